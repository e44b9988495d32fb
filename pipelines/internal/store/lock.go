package store

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"
	"sync"
	"syscall"
	"time"
)

// ErrBusy is wrapped by the error of an Open that a live run stands in the way of.
var ErrBusy = errors.New("the folder is in use")

// A lock is a file created exclusively, which its holder keeps under flock and
// touches regularly. On the holder's machine flock tells at once whether it lives.
// Elsewhere only the touches can: Lustre and NFS may be mounted so that flock
// fails, or is local to each node. A time stamp is only ever compared with an
// earlier one of the same file, since the clock that made it may be far from ours.
const (
	heartbeat  = 4 * time.Second
	lease      = 30 * time.Second
	folderLock = "folder" // held briefly, to enter and leave and to change what shards share
)

// Run describes the process that holds a lock.
type Run struct {
	Shard   Shard     `json:"shard"`
	Host    string    `json:"host"`
	PID     int       `json:"pid"`
	Started time.Time `json:"started"`
}

func (r Run) String() string {
	return fmt.Sprintf("shard %s, process %d on %s, started %s", r.Shard, r.PID, r.Host, r.Started.Format(time.DateTime+" MST"))
}

type lockRecord struct {
	Run
	Kernel string `json:"kernel"` // within which its flock is seen; empty if it has none
}

var thisKernel = sync.OnceValue(func() string {
	host, _ := os.Hostname()
	if id, err := os.ReadFile("/proc/sys/kernel/random/boot_id"); err == nil {
		return strings.TrimSpace(string(id))
	}
	return host
})

type lock struct {
	path string
	file *os.File
	stop chan struct{}
}

func flock(file *os.File, how int) error {
	for {
		if err := syscall.Flock(int(file.Fd()), how); !errors.Is(err, syscall.EINTR) {
			return err
		}
	}
}

// isAt reports whether path still names the open file.
func isAt(file *os.File, path string) bool {
	open, err1 := file.Stat()
	named, err2 := os.Stat(path)
	return err1 == nil && err2 == nil && os.SameFile(open, named)
}

// tryLock returns nil if the lock exists already.
func (f folder) tryLock(name string, shard Shard) (*lock, error) {
	path := f.path(locksDir + "/" + name)
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o666)
	if errors.Is(err, fs.ErrExist) {
		return nil, nil
	} else if err != nil {
		return nil, explainFull(err)
	}
	host, _ := os.Hostname()
	me := lockRecord{Run: Run{shard, host, os.Getpid(), time.Now().UTC().Truncate(time.Second)}}
	if flock(file, syscall.LOCK_EX) == nil {
		me.Kernel = thisKernel()
	}
	l := &lock{path, file, make(chan struct{})}
	record, _ := json.Marshal(me)
	if _, err = file.Write(record); err == nil && me.Kernel == "" {
		err = file.Sync() // other nodes have nothing else to go by
	}
	if err != nil || !isAt(file, path) {
		l.release()
		return nil, explainFull(err)
	}
	go l.beat(record)
	return l, nil
}

// beat rewrites the record, which gives the file a new time stamp.
func (l *lock) beat(record []byte) {
	for wait := time.Duration(0); ; wait = heartbeat {
		select {
		case <-l.stop:
			return
		case <-time.After(max(wait, 200*time.Millisecond)):
		}
		// If this fails for long the lock is lost, which check notices.
		_, _ = l.file.WriteAt(record, 0)
		_ = l.file.Sync()
	}
}

// check fails if the lock was taken away, as from a node that was cut off.
func (l *lock) check() error {
	if !isAt(l.file, l.path) {
		return fmt.Errorf("the lock %s was removed while this run held it; stopping, since another run may have taken over", l.path)
	}
	return nil
}

func (l *lock) release() {
	if isAt(l.file, l.path) {
		os.Remove(l.path) // if it stays, the next run finds its holder dead
	}
	close(l.stop)
	l.file.Close()
}
