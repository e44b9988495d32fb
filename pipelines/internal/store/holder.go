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
	"slices"
	"syscall"
	"time"
)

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
// one whose time stamp is still silentSince, which the caller saw a lease ago.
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
	h.certain = errors.Is(lockErr, syscall.EWOULDBLOCK)
	dead := lockErr == nil && h.Kernel == thisKernel() || h.touched.Equal(silentSince)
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

// watch waits until a shard's holder shows a sign of life, or is gone. The folder's
// lock is held. Shards often die together, so one lease serves for all their locks.
func (f folder) watch(ctx context.Context, h *holder) (alive bool, err error) {
	names, err := f.shardLocks()
	if err != nil {
		return false, err
	}
	return f.await(ctx, h, f.look(names), waitMessage(ctx))
}

// await waits until h shows a sign of life, or is gone. If that takes a lease, it
// also removes the locks of the others that were silent throughout.
func (f folder) await(ctx context.Context, h *holder, others []*holder, tell func(*holder)) (alive bool, err error) {
	// Only pauses count: while the file server stalls, the holder cannot touch its lock.
	var waited time.Duration
	for step := 2 * time.Millisecond; ; step = min(2*step, 200*time.Millisecond) {
		pause := step + rand.N(step)
		if err := sleep(ctx, pause); err != nil {
			return false, err
		}
		var silentSince time.Time
		if waited += pause; waited > lease {
			silentSince = h.touched
			for _, other := range others {
				if _, err := f.probe(other.name, other.touched); err != nil {
					return false, err
				}
			}
		}
		now, err := f.probe(h.name, silentSince)
		if now == nil {
			return false, err
		}
		tell(now)
		// A process that was just killed, or another probe, holds flock for a moment.
		signOfLife := now.certain && waited > 300*time.Millisecond
		if signOfLife || !now.touched.Equal(h.touched) {
			return true, nil
		}
	}
}

func sleep(ctx context.Context, pause time.Duration) error {
	select {
	case <-ctx.Done():
		return context.Cause(ctx)
	case <-time.After(pause):
		return nil
	}
}

type messagesKey struct{}

// WithMessages returns a context under which a long wait for a lock is explained to w.
func WithMessages(ctx context.Context, w io.Writer) context.Context {
	return context.WithValue(ctx, messagesKey{}, w)
}

// waitMessage returns a function to call while waiting. It speaks once, after a second.
func waitMessage(ctx context.Context) func(*holder) {
	w, _ := ctx.Value(messagesKey{}).(io.Writer)
	start := time.Now()
	return func(h *holder) {
		if w == nil || time.Since(start) < time.Second {
			return
		}
		who := "another run"
		if h.PID > 0 { // or else the lock is still empty
			who += " (" + h.String() + ")"
		}
		fmt.Fprintf(w, "Waiting for the lock of %s. If that run has died, this one takes over after %.0f s of silence.\n", who, lease.Seconds())
		w = nil
	}
}

// lockFolder waits for the folder's own lock.
func (f folder) lockFolder(ctx context.Context, shard Shard) (*lock, error) {
	tell := waitMessage(ctx)
	for {
		if l, err := f.tryLock(folderLock, shard); l != nil || err != nil {
			return l, err
		}
		h, err := f.probe(folderLock, time.Time{})
		if h != nil {
			_, err = f.await(ctx, h, nil, tell)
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

// anyRun returns the holder of some shard, of first if it has one, or nil. It does
// not wait, so one that died on another machine counts until a run has watched it.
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

// look returns the holders of those locks that can be read. It changes nothing.
func (f folder) look(names []string) (holders []*holder) {
	for _, name := range names {
		file, err := os.Open(f.path(locksDir + "/" + name))
		if err != nil {
			continue // it has just ended
		}
		if h, err := readHolder(file, name); err == nil {
			holders = append(holders, h)
		}
		file.Close()
	}
	return holders
}

// Glance is the longest that [Snapshot.Runs] watches the lock of another machine.
const Glance = 2 * heartbeat

// Runs lists the runs that are writing to the folder, and those of other machines
// that did not touch their locks for a Glance. It only reads.
func (s *Snapshot) Runs(ctx context.Context) (running, silent []Run, err error) {
	names, err := s.folder.shardLocks()
	if err != nil {
		return nil, nil, err
	}
	host, _ := os.Hostname()
	holders := slices.DeleteFunc(s.folder.look(names), func(h *holder) bool { return h.PID <= 0 })
	alive := map[*holder]bool{} // of those that are settled
	for _, h := range holders {
		if h.Host == host && h.Kernel == thisKernel() {
			alive[h] = !errors.Is(syscall.Kill(h.PID, 0), syscall.ESRCH)
		}
	}
	const pause = heartbeat / 8
	for waited := time.Duration(0); len(alive) < len(holders) && waited < Glance; waited += pause {
		if err := sleep(ctx, pause); err != nil {
			return nil, nil, err
		}
		for _, h := range holders {
			if _, settled := alive[h]; settled {
				continue
			}
			if now := s.folder.look([]string{h.name}); now == nil || !now[0].touched.Equal(h.touched) {
				alive[h] = now != nil
			}
		}
	}
	for _, h := range holders {
		if lives, settled := alive[h]; lives {
			running = append(running, h.Run)
		} else if !settled {
			silent = append(silent, h.Run)
		}
	}
	return running, silent, nil
}
