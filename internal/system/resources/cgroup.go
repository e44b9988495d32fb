package resources

import (
	"io/fs"
	"path"
	"slices"
	"strings"
)

// applyCgroups lowers the grant to the limits of the process's control groups,
// and of all their ancestors. root is the whole file system.
func (g *Grant) applyCgroups(root fs.FS) {
	read := func(name ...string) string {
		text, _ := fs.ReadFile(root, strings.TrimPrefix(path.Join(name...), "/")) // no file, no limit
		return strings.TrimSpace(string(text))
	}
	for _, dir := range cgroupFolders(read("proc/self/mountinfo"), read("proc/self/cgroup")) {
		quota, period, _ := strings.Cut(read(dir, "cpu.max"), " ")
		g.limit("the cgroup", cpusOfQuota(quota, period), number(read(dir, "memory.max")))
		g.limit("the cgroup", 0, number(read(dir, "memory.high")))
		g.limit("the cgroup", cpusOfQuota(read(dir, "cpu.cfs_quota_us"), read(dir, "cpu.cfs_period_us")),
			number(read(dir, "memory.limit_in_bytes")))
	}
}

// cpusOfQuota rounds up, so that a fraction of a CPU is not left idle.
func cpusOfQuota(quota, period string) int {
	q, p := number(quota), number(period)
	if q <= 0 || p <= 0 {
		return 0
	}
	return int((q + p - 1) / p)
}

// cgroupFolders lists the folders of the process's groups and their ancestors.
// The formats of its arguments are in proc_pid_mountinfo(5) and cgroups(7).
func cgroupFolders(mountinfo, membership string) []string {
	var folders []string
	for mount := range strings.Lines(mountinfo) {
		head, tail, _ := strings.Cut(mount, " - ")
		where, what := strings.Fields(head), strings.Fields(tail)
		if len(where) < 5 || len(what) < 3 {
			continue
		}
		group, found := groupIn(membership, what[0], strings.Split(what[2], ","))
		if !found {
			continue
		}
		// A container sees only a subtree, whose root is where[3].
		below, inside := strings.CutPrefix(group+"/", strings.TrimSuffix(where[3], "/")+"/")
		if !inside {
			below = ""
		}
		for dir := path.Clean("/" + below); ; dir = path.Dir(dir) {
			folders = append(folders, path.Join(where[4], dir))
			if dir == "/" {
				break
			}
		}
	}
	return folders
}

// groupIn returns the process's group in the hierarchy that is mounted with
// this file system and these options.
func groupIn(membership, fileSystem string, options []string) (string, bool) {
	for line := range strings.Lines(membership) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		if len(fields) < 3 {
			continue
		}
		controller, _, _ := strings.Cut(fields[1], ",")
		if fileSystem == "cgroup2" && controller == "" || fileSystem == "cgroup" && slices.Contains(options, controller) {
			return fields[2], true
		}
	}
	return "", false
}
