package config

import (
	"crypto/sha256"
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// Kind is the first word of a stage's block and of its address.
type Kind string

// The kinds of stage.
const (
	KindLattice    Kind = "lattice"
	KindEngine     Kind = "engine"
	KindObservable Kind = "observable"
)

// Address names a stage. In JSON it is a string.
type Address struct {
	Kind Kind
	Name string
	Key  string // empty unless the block has for_each
}

// String returns the address as HCL spells it: engine.square, or engine.cubic["3d"].
func (a Address) String() string {
	s := string(a.Kind) + "." + a.Name
	if a.Key != "" {
		s += "[" + strconv.Quote(a.Key) + "]"
	}
	return s
}

// maxPath leaves room for a table's name and a suffix within a file name's 255 bytes.
const maxPath = 120

// Path returns one file name for the stage: engine.square, or engine.cubic@3d.
// It holds nothing that a shell, a glob or Hive partitioning would interpret,
// and the stages of a pipeline differ in it by more than case.
func (a Address) Path() string {
	path := string(a.Kind) + "." + escapePath(a.Name)
	if a.Key != "" {
		path += "@" + escapePath(a.Key)
	}
	if len(path) > maxPath {
		sum := sha256.Sum256([]byte(path))
		path = fmt.Sprintf("%s+%x", path[:maxPath-17], sum[:8])
	}
	return path
}

// escapePath writes odd bytes as +XX, since some readers decode %XX in paths.
func escapePath(s string) string {
	var b strings.Builder
	for _, c := range []byte(s) {
		if c == '_' || c == '-' || '0' <= c && c <= '9' || 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z' {
			b.WriteByte(c)
		} else {
			fmt.Fprintf(&b, "+%02X", c)
		}
	}
	return b.String()
}

// MarshalText implements encoding.TextMarshaler.
func (a Address) MarshalText() ([]byte, error) { return []byte(a.String()), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (a *Address) UnmarshalText(text []byte) error {
	parsed, err := ParseTableAddress(string(text))
	if err == nil && parsed.Table != "" {
		err = fmt.Errorf("%s is the address of a table, not of a stage", text)
	}
	*a = parsed.Stage
	return err
}

// TableAddress names one table of a stage.
type TableAddress struct {
	Stage Address `json:"stage"`
	Table string  `json:"table"`
}

func (t TableAddress) String() string {
	if t.Table == "" {
		return t.Stage.String()
	}
	return t.Stage.String() + "." + t.Table
}

var addressPattern = regexp.MustCompile(`^(lattice|engine|observable)\.([^.\[\]]+)(?:\[(.+)\])?(?:\.([^.\[\]]+))?$`)

// ParseTableAddress reads KIND.NAME[KEY].TABLE, where the key and the table are
// optional. So are the key's quotes, which a shell would take away.
func ParseTableAddress(s string) (TableAddress, error) {
	m := addressPattern.FindStringSubmatch(s)
	if m == nil {
		return TableAddress{}, fmt.Errorf("%q is not an address; write KIND.NAME or KIND.NAME.TABLE, as in engine.square.samples", s)
	}
	key := m[3]
	if unquoted, err := strconv.Unquote(key); err == nil && key[0] == '"' {
		key = unquoted
	}
	return TableAddress{Address{Kind(m[1]), m[2], key}, m[4]}, nil
}
