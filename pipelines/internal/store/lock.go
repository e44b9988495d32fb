package store

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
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
// fails, or is local to each node.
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

// beat rewrites the record, so that the file server's clock dates it.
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

// A holder is what can be seen of a lock whose process is not known to be dead.
type holder struct {
	lockRecord
	name    string
	touched time.Time
	certain bool // flock shows it alive
}

func readHolder(file *os.File, name string) (*holder, error) {
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	h := &holder{name: name, touched: info.ModTime()}
	if data, err := io.ReadAll(file); err == nil {
		_ = json.Unmarshal(data, &h.lockRecord) // empty while it is being made
	}
	return h, nil
}

// probe returns who holds a lock, or nil. It removes the lock of a dead holder, and
// one that was last touched at silentSince.
func (f folder) probe(name string, silentSince time.Time) (*holder, error) {
	path := f.path(locksDir + "/" + name)
	file, err := os.OpenFile(path, os.O_RDWR, 0)
	if errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ESTALE) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	defer file.Close()
	lockErr := flock(file, syscall.LOCK_EX|syscall.LOCK_NB)
	h, err := readHolder(file, name)
	if errors.Is(err, syscall.ESTALE) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	patience := lease
	if h.PID == 0 {
		patience = 2 * time.Second
	}
	h.certain = errors.Is(lockErr, syscall.EWOULDBLOCK)
	dead := lockErr == nil && h.Kernel == thisKernel() || time.Since(h.touched) > patience || h.touched.Equal(silentSince)
	if h.certain || !dead {
		return h, nil
	}
	if isAt(file, path) {
		if err := os.Remove(path); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return nil, err
		}
	}
	return nil, nil
}

// watch waits until a holder shows a sign of life, or is gone.
func (f folder) watch(ctx context.Context, h *holder) (alive bool, err error) {
	start, pause := time.Now(), 2*time.Millisecond
	for {
		select {
		case <-ctx.Done():
			return false, context.Cause(ctx)
		case <-time.After(pause + rand.N(pause)):
		}
		pause = min(2*pause, 200*time.Millisecond)
		var silentSince time.Time
		if time.Since(start) > lease { // by our own clock, in case the server's is ahead
			silentSince = h.touched
		}
		now, err := f.probe(h.name, silentSince)
		if now == nil {
			return false, err
		}
		// A process that was just killed, or another probe, holds flock for a moment.
		signOfLife := now.certain && time.Since(start) > 300*time.Millisecond
		if signOfLife || !now.touched.Equal(h.touched) {
			return true, nil
		}
	}
}

// lockFolder waits for the folder's own lock.
func (f folder) lockFolder(ctx context.Context, shard Shard) (*lock, error) {
	for {
		if l, err := f.tryLock(folderLock, shard); l != nil || err != nil {
			return l, err
		}
		h, err := f.probe(folderLock, time.Time{})
		if h != nil {
			_, err = f.watch(ctx, h)
		}
		if err != nil {
			return nil, err
		}
	}
}

// shardLocks lists the locks of shards.
func (f folder) shardLocks() (locks []string, err error) {
	names, err := f.list(locksDir)
	for _, name := range names {
		if shardName.MatchString(name) {
			locks = append(locks, name)
		}
	}
	return locks, err
}

// anyRun returns the holder of some shard, of first if it has one, or nil.
func (f folder) anyRun(first Shard) (*holder, error) {
	names, err := f.shardLocks()
	if err != nil {
		return nil, err
	}
	for _, name := range append([]string{first.name()}, names...) {
		if h, err := f.probe(name, time.Time{}); h != nil || err != nil {
			return h, err
		}
	}
	return nil, nil
}

// Runs lists the runs that seem to be writing to the folder. It only reads, so
// one that died on another machine is listed for half a minute more.
func (s *Snapshot) Runs() ([]Run, error) {
	names, err := s.folder.shardLocks()
	host, _ := os.Hostname()
	var runs []Run
	for _, name := range names {
		file, err := os.Open(s.folder.path(locksDir + "/" + name))
		if err != nil {
			continue // it has just ended
		}
		h, err := readHolder(file, name)
		file.Close()
		if err != nil || h.PID <= 0 {
			continue
		}
		here := h.Host == host && h.Kernel == thisKernel()
		if here && !errors.Is(syscall.Kill(h.PID, 0), syscall.ESRCH) || !here && time.Since(h.touched) < lease {
			runs = append(runs, h.Run)
		}
	}
	return runs, err
}
