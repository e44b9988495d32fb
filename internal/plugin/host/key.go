package host

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/percolate/percolate/core"
)

// This file is frozen: stored results depend on every byte that it hashes.
// docs/protocol.md specifies it.

// identity is the part of a key that a lattice's samples share. It leaves room
// for a seed, a size and an index in one block of SHA-256.
type identity [24]byte

func newIdentity(plugin string, physics map[string]tree) identity {
	sum := sha256.Sum256(appendCanonical([]byte("percolate sample 1\n"+plugin+"\n"), physics))
	return identity(sum[:])
}

// Key returns a sample's key.
func (l *Lattice) Key(seed, size, index int64) core.Key {
	var block [48]byte
	copy(block[:], l.identity[:])
	binary.LittleEndian.PutUint64(block[24:], uint64(seed))
	binary.LittleEndian.PutUint64(block[32:], uint64(size))
	binary.LittleEndian.PutUint64(block[40:], uint64(index))
	sum := sha256.Sum256(block[:])
	return core.Key(sum[:])
}

// appendCanonical is like JSON, but has one spelling that no library can change:
// a string is its length and its bytes, and a fraction is its shortest digits.
func appendCanonical(text []byte, value tree) []byte {
	switch value := value.(type) {
	case bool:
		return strconv.AppendBool(text, value)
	case int64:
		return strconv.AppendInt(text, value, 10)
	case float64:
		return strconv.AppendFloat(text, value, 'e', -1, 64)
	case string:
		return fmt.Appendf(text, "%d:%s", len(value), value)
	case []tree:
		text = append(text, '[')
		for _, element := range value {
			text = append(appendCanonical(text, element), ',')
		}
		return append(text, ']')
	case map[string]tree:
		text = append(text, '{')
		for _, name := range slices.Sorted(maps.Keys(value)) {
			text = append(appendCanonical(append(text, name+"="...), value[name]), ',')
		}
		return append(text, '}')
	}
	return append(text, "null"...)
}
