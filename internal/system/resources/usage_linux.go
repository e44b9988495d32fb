package resources

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"
)

func footprintOf(pid int) (f footprint) {
	text, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid)) // a process that has ended holds nothing
	var mapped int64
	fields := map[string]*int64{"RssAnon:": &f.resident, "VmHWM:": &f.peak, "RssFile:": &mapped, "VmSize:": &f.address, "VmData:": &f.data}
	for line := range strings.Lines(string(text)) {
		if words := strings.Fields(line); len(words) == 3 && fields[words[0]] != nil {
			*fields[words[0]] = number(words[1]) << 10
		}
	}
	f.peak = max(f.peak-mapped, f.resident)
	return f
}

// descendants lists the processes that pid has started, and those that they have.
func descendants(pid int) (all []int) {
	lists, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/children", pid))
	for _, list := range lists {
		text, _ := os.ReadFile(list)
		for word := range strings.FieldsSeq(string(text)) {
			child := int(number(word))
			all = append(append(all, child), descendants(child)...)
		}
	}
	return all
}

// cpuTimeOf reads another process's CPU clock, as clock_getcpuclockid names it.
func cpuTimeOf(pid int) time.Duration {
	const scheduled = 2
	return clock(^int32(pid)<<3 | scheduled)
}
