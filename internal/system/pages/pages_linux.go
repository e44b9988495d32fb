package pages

import "syscall"

// adviseHuge is only advice: a refusal costs speed and nothing else.
func adviseHuge(bytes []byte) { _ = syscall.Madvise(bytes, syscall.MADV_HUGEPAGE) }
