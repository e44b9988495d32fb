package resources

import (
	"testing"
	"testing/fstest"
)

func machine() Grant { return Grant{64, 1 << 40, "this machine", "this machine"} }

func TestCgroups(t *testing.T) {
	const unified = "30 1 0:2 / /sys/fs/cgroup rw - cgroup2 cgroup2 rw\n"
	for name, c := range map[string]struct {
		files map[string]string
		want  Grant
	}{
		"none": {nil, machine()},
		"version 2, limited by an ancestor": {map[string]string{
			"proc/self/mountinfo":               unified,
			"proc/self/cgroup":                  "0::/job/step\n",
			"sys/fs/cgroup/job/step/memory.max": "max\n",
			"sys/fs/cgroup/job/step/cpu.max":    "250000 100000\n",
			"sys/fs/cgroup/job/memory.max":      "4096\n",
			"sys/fs/cgroup/job/cpu.max":         "max 100000\n",
			"sys/fs/cgroup/other/memory.max":    "1\n",
		}, Grant{3, 4096, "the cgroup", "the cgroup"}},
		"version 1, in a container": {map[string]string{
			"proc/self/mountinfo": "31 1 0:3 /box /cg/cpu rw shared:9 - cgroup cgroup rw,cpu,cpuacct\n" +
				"32 1 0:4 /box /cg/memory rw - cgroup cgroup rw,memory\n",
			"proc/self/cgroup":                      "2:cpu,cpuacct:/box\n1:memory:/box/inner\n0::/\n",
			"cg/cpu/cpu.cfs_quota_us":               "50000\n",
			"cg/cpu/cpu.cfs_period_us":              "100000\n",
			"cg/memory/memory.limit_in_bytes":       "9223372036854771712\n",
			"cg/memory/inner/memory.limit_in_bytes": "8192\n",
		}, Grant{1, 8192, "the cgroup", "the cgroup"}},
		"version 1, unlimited": {map[string]string{
			"proc/self/mountinfo":      "31 1 0:3 / /cg/cpu rw - cgroup cgroup rw,cpu\n",
			"proc/self/cgroup":         "2:cpu:/\n",
			"cg/cpu/cpu.cfs_quota_us":  "-1\n",
			"cg/cpu/cpu.cfs_period_us": "100000\n",
		}, machine()},
	} {
		root := fstest.MapFS{}
		for file, text := range c.files {
			root[file] = &fstest.MapFile{Data: []byte(text)}
		}
		got := machine()
		if got.applyCgroups(root); got != c.want {
			t.Errorf("%s: got %+v, want %+v", name, got, c.want)
		}
	}
}

func TestSlurm(t *testing.T) {
	for _, c := range []struct {
		env  map[string]string
		want Grant
	}{
		{nil, machine()},
		{map[string]string{"SLURM_CPUS_PER_TASK": "4", "SLURM_CPUS_ON_NODE": "8", "SLURM_MEM_PER_CPU": "100"}, Grant{4, 400 << 20, "Slurm", "Slurm"}},
		{map[string]string{"SLURM_CPUS_ON_NODE": "8", "SLURM_MEM_PER_NODE": "0"}, Grant{8, 1 << 40, "Slurm", "this machine"}},
		{map[string]string{"SLURM_CPUS_PER_TASK": "128", "SLURM_MEM_PER_NODE": "2048"}, Grant{64, 2 << 30, "this machine", "Slurm"}},
	} {
		got := machine()
		if got.applySlurm(func(name string) string { return c.env[name] }); got != c.want {
			t.Errorf("%v: got %+v, want %+v", c.env, got, c.want)
		}
	}
}

func TestFormatBytes(t *testing.T) {
	for bytes, want := range map[int64]string{0: "0 B", 999: "999 B", 999_600: "1 MB", 1_520_000_000: "1.52 GB", unknownMemory: "9.22 EB"} {
		if got := FormatBytes(bytes); got != want {
			t.Errorf("FormatBytes(%d) = %q, want %q", bytes, got, want)
		}
	}
}
