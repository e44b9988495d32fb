package host

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"github.com/percolate/percolate/internal/plugin/protocol"
)

// A tree is a JSON value: nil, a bool, a string, a []tree, a map[string]tree,
// an int64 for every whole number that fits, or a float64.
type tree = any

// decode returns nil for what is not JSON.
func decode(raw json.RawMessage) tree {
	decoder := json.NewDecoder(bytes.NewReader(raw))
	decoder.UseNumber()
	var value tree
	_ = decoder.Decode(&value)
	return withNumbers(value)
}

func withNumbers(value tree) tree {
	switch value := value.(type) {
	case json.Number:
		if whole, err := value.Int64(); err == nil {
			return whole
		}
		number, err := value.Float64()
		if err != nil {
			return value.String()
		} else if number == math.Trunc(number) && math.Abs(number) < 1<<63 {
			return int64(number)
		}
		return number
	case []tree:
		for i := range value {
			value[i] = withNumbers(value[i])
		}
	case map[string]tree:
		for name := range value {
			value[name] = withNumbers(value[name])
		}
	}
	return value
}

func encode(fields map[string]tree) protocol.Values {
	values := protocol.Values{}
	for name, value := range fields {
		values[name], _ = json.Marshal(value) // a tree always can be
	}
	return values
}

var typeWords = map[protocol.Type]string{
	protocol.Int: "a whole number", protocol.Number: "a number", protocol.Bool: "true or false",
	protocol.String: "text in quotes", protocol.File: "a file's path, in quotes", protocol.Object: "an object, as in { name = value }",
}

// paramChecker checks a block's attributes against their declaration.
type paramChecker struct {
	dir      string
	problems []protocol.Diagnostic
	files    map[string]os.FileInfo // as they were when their sums were taken
}

// checkParams returns the values to send, and their canonical forms.
func (p *Plugin) checkParams(given protocol.Values) (c *paramChecker, sent protocol.Values, canonical map[string]tree) {
	c = &paramChecker{dir: p.dir, files: map[string]os.FileInfo{}}
	fields := map[string]tree{}
	for name, raw := range given {
		fields[name] = decode(raw)
	}
	full, canonical := c.object(p.Params, "", fields)
	return c, encode(full), canonical
}

// withRole returns those of the canonical values that have one of these roles.
func (p *Plugin) withRole(canonical map[string]tree, roles ...protocol.Role) map[string]tree {
	chosen := map[string]tree{}
	for _, param := range p.Params {
		if value, ok := canonical[param.Name]; ok && slices.Contains(roles, cmp.Or(param.Role, protocol.Physics)) {
			chosen[param.Name] = value
		}
	}
	return chosen
}

func (c *paramChecker) complain(path, cure, format string, args ...any) {
	attribute := path[:strings.IndexAny(path+".", ".[")]
	c.problems = append(c.problems, protocol.Diagnostic{Attribute: attribute, Cause: fmt.Sprintf(format, args...), Cure: cure})
}

// object fills in the defaults of full, and leaves them out of canonical.
func (c *paramChecker) object(params []protocol.Param, prefix string, given map[string]tree) (full, canonical map[string]tree) {
	full, canonical = map[string]tree{}, map[string]tree{}
	var known []string
	for _, p := range params {
		known = append(known, p.Name)
		path := prefix + p.Name
		var atDefault tree
		if value := decode(p.Default); value != nil {
			full[p.Name], atDefault = c.value(p, p.Type, path, value)
		}
		switch {
		case given[p.Name] != nil:
			var value tree
			if full[p.Name], value = c.value(p, p.Type, path, given[p.Name]); !reflect.DeepEqual(value, atDefault) {
				canonical[p.Name] = value
			}
		case p.Required:
			c.complain(path, strings.TrimSuffix("give "+typeInWords(p.Type)+": "+p.Help, ": "), "`%s` is required", path)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(given)) {
		if !slices.Contains(known, name) {
			c.complain(prefix+name, "the names are: "+strings.Join(known, ", "), "`%s` is unknown", prefix+name)
		}
	}
	return full, canonical
}

func typeInWords(t protocol.Type) string {
	switch element := t.Element(); {
	case element == "":
		return typeWords[t]
	case t == protocol.ListOf(element):
		return "a list in [ ]"
	default:
		return typeInWords(element) + ", or a list"
	}
}

func (c *paramChecker) value(p protocol.Param, t protocol.Type, path string, given tree) (full, canonical tree) {
	element := t.Element()
	if list, ok := given.([]tree); ok && element != "" {
		fulls, canonicals := make([]tree, len(list)), make([]tree, len(list))
		for i, before := 0, len(c.problems); i < len(list) && len(c.problems) < before+5; i++ {
			fulls[i], canonicals[i] = c.value(p, element, fmt.Sprintf("%s[%d]", path, i), list[i])
		}
		return fulls, canonicals
	} else if t == protocol.OneOrListOf(element) {
		return c.value(p, element, path, given)
	}
	switch value := given.(type) {
	case int64:
		if t == protocol.Int || t == protocol.Number {
			c.checkRange(p, path, float64(value))
			return given, given
		} else if t == protocol.String && p.Choices == nil { // such as a node's id
			return fmt.Sprint(value), fmt.Sprint(value)
		}
	case float64:
		if t == protocol.Number {
			c.checkRange(p, path, value)
			return given, given
		}
	case bool:
		if t == protocol.Bool {
			return given, given
		}
	case string:
		if t == protocol.File {
			return c.file(path, value)
		}
		if t == protocol.String {
			if len(p.Choices) > 0 && !slices.Contains(p.Choices, value) {
				c.complain(path, `use one of "`+strings.Join(p.Choices, `", "`)+`"`, "`%s` cannot be %.60q", path, value)
			}
			return given, given
		}
	case map[string]tree:
		if t == protocol.Object {
			return c.object(p.Fields, path+".", value)
		}
	}
	text, _ := json.Marshal(given)
	c.complain(path, "it must be "+typeInWords(t), "`%s` cannot be %.60s", path, text)
	return nil, nil
}

func (c *paramChecker) checkRange(p protocol.Param, path string, value float64) {
	if p.Min != nil && value < *p.Min || p.Max != nil && value > *p.Max {
		c.complain(path, "it must be "+p.Range(), "`%s` cannot be %v", path, value)
	}
}

// file returns a file's absolute path, and its checksum.
func (c *paramChecker) file(path, name string) (full, canonical tree) {
	name = resolve(c.dir, name)
	sum, err := c.sum(name)
	if err != nil {
		c.complain(path, "a path starts from the HCL file's folder", "`%s` cannot be read: %v", path, err)
		return nil, nil
	}
	return name, "sha256:" + sum
}

// sum covers a file, or the plain files in a folder that are not hidden.
func (c *paramChecker) sum(name string) (string, error) {
	info, err := os.Stat(name)
	switch {
	case err != nil:
		return "", err
	case info.Mode().IsRegular():
		c.files[name] = info
		return checksum(name)
	case !info.IsDir():
		return "", fmt.Errorf("%s is not a plain file", name)
	}
	entries, err := os.ReadDir(name)
	hash := sha256.New()
	for _, entry := range entries {
		member := filepath.Join(name, entry.Name())
		if info, err := os.Stat(member); err != nil || !info.Mode().IsRegular() || entry.Name()[0] == '.' {
			continue
		}
		sum, err := c.sum(member)
		if err != nil {
			return "", err
		}
		fmt.Fprintf(hash, "%q %s\n", entry.Name(), sum)
	}
	return fmt.Sprintf("%x", hash.Sum(nil)), err
}

// checkFiles refuses to go on with a file that no longer has the sum by which its results are known.
func checkFiles(files map[string]os.FileInfo) error {
	for name, then := range files {
		if now, err := os.Stat(name); err != nil || now.Size() != then.Size() || !now.ModTime().Equal(then.ModTime()) {
			return fmt.Errorf("%s changed while it was in use", name)
		}
	}
	return nil
}
