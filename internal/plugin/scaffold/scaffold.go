// Package scaffold writes the folder of a new plugin.
package scaffold

import (
	"bytes"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"strings"
	"text/template"

	"github.com/percolate/percolate"
	"github.com/percolate/percolate/internal/plugin/host"
	"github.com/percolate/percolate/internal/plugin/protocol"
)

//go:embed templates
var templates embed.FS

const (
	sdkFolder    = "percolate-sdk"
	pythonHelper = "percolate_plugin.py"
)

// Plugin is what to write.
type Plugin struct {
	Kind   protocol.Kind
	Name   string
	Python bool
}

// Program returns the name of the file that runs the plugin.
func (p Plugin) Program() string {
	if p.Python {
		return "plugin.py"
	}
	return host.ProgramPrefix + p.Name
}

// Check returns an error if there can be no such plugin.
func (p Plugin) Check() error {
	if p.Kind != protocol.Lattice && p.Kind != protocol.Observable {
		return fmt.Errorf("a plugin is a lattice or an observable, not %q", p.Kind)
	}
	if !host.ValidName.MatchString(p.Name) {
		return fmt.Errorf("the name %q must be a letter followed by letters, digits, _ or -", p.Name)
	}
	return nil
}

// Write makes dir, which must not exist, and fills it. If that fails, nothing is left.
func (p Plugin) Write(dir string) error {
	files, err := p.files()
	if err != nil {
		return err
	}
	if err := os.Mkdir(dir, 0o777); errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s exists already; choose another name, or move it", dir)
	} else if err != nil {
		return err
	}
	for name, content := range files {
		name = filepath.Join(dir, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(name), 0o777), os.WriteFile(name, content, 0o666)); err != nil {
			return errors.Join(err, os.RemoveAll(dir))
		}
	}
	return nil
}

func (p Plugin) files() (files map[string][]byte, err error) {
	kind := string(p.Kind)
	from := map[string]string{"study.hcl": kind + ".hcl"}
	if p.Python {
		from[p.Program()] = kind + ".py"
		files = map[string][]byte{}
		files[pythonHelper], err = percolate.SDKSource.ReadFile("plugins/sdk/python/" + pythonHelper)
	} else {
		from["main.go"], from["main_test.go"] = kind+".go", "test.go"
		files, err = module(p.Program())
	}
	if err != nil {
		return nil, err
	}
	for name, source := range from {
		var text bytes.Buffer
		parsed, err := template.New(source+".tmpl").Delims("<<", ">>").ParseFS(templates, "templates/"+source+".tmpl")
		if err == nil {
			err = parsed.Execute(&text, p)
		}
		if err != nil {
			return nil, err
		}
		files[name] = text.Bytes()
	}
	return files, nil
}

var moduleLine = regexp.MustCompile(`^module (\S+)`)

// module returns a Go module that holds a copy of the SDK. It requires all that
// percolate does, at the same versions, so that one go.sum serves.
func module(name string) (map[string][]byte, error) {
	files := map[string][]byte{}
	err := fs.WalkDir(percolate.SDKSource, ".", func(file string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
		case entry.Name() == "testdata", entry.Name() == "python":
			return fs.SkipDir
		case !entry.IsDir() && !strings.HasSuffix(file, "_test.go"):
			files[path.Join(sdkFolder, file)], err = percolate.SDKSource.ReadFile(file)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	ours := files[sdkFolder+"/go.mod"]
	line := moduleLine.FindSubmatch(ours)
	files["go.mod"] = fmt.Appendf(nil, "module %s%s\nrequire %s v0.0.0\n\nreplace %[3]s => ./%s\n", name, ours[len(line[0]):], line[1], sdkFolder)
	files["go.sum"] = files[sdkFolder+"/go.sum"]
	return files, nil
}
