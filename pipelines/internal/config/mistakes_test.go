package config

import (
	"errors"
	"flag"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"

	_ "github.com/percolate/percolate/internal/plugin/builtin" // serves the built-in plugins
)

var update = flag.Bool("update", false, "rewrite the messages in testdata/mistakes")

// loadText loads text as study.hcl, in a folder that becomes the current one.
func loadText(t *testing.T, text string, options Options) (*Pipeline, error) {
	t.Helper()
	t.Chdir(t.TempDir())
	if err := os.WriteFile("study.hcl", []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return Load(t.Context(), "study.hcl", options)
}

func mustLoad(t *testing.T, text string, options Options) *Pipeline {
	t.Helper()
	p, err := loadText(t, text, options)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// mistakes returns the message for a file that must be refused.
func mistakes(t *testing.T, text string, options Options) string {
	t.Helper()
	_, err := loadText(t, text, options)
	if !errors.As(err, new(*Invalid)) {
		t.Fatalf("got %v, want the file's mistakes", err)
	}
	return err.Error()
}

// estimate is a figure that changes whenever the engine is tuned.
var estimate = regexp.MustCompile(`about [0-9.]+ .B[^\n]*(\n.+)?`)

// Each archive holds a file and all that is said of it. Lines of its comment
// that start with --var are passed on.
func TestMistakes(t *testing.T) {
	paths, _ := filepath.Glob("testdata/mistakes/*.txtar")
	if len(paths) == 0 {
		t.Fatal("no cases")
	}
	for _, path := range paths {
		path, _ = filepath.Abs(path)
		t.Run(strings.TrimSuffix(filepath.Base(path), ".txtar"), func(t *testing.T) {
			archive, err := txtar.ParseFile(path)
			if err != nil {
				t.Fatal(err)
			}
			options := Options{Vars: map[string]string{}, Memory: 1e9}
			for _, m := range regexp.MustCompile(`(?m)^--var (\w+)=(.*)`).FindAllStringSubmatch(string(archive.Comment), -1) {
				options.Vars[m[1]] = m[2]
			}
			got := estimate.ReplaceAllString(mistakes(t, string(archive.Files[0].Data), options), "about ...") + "\n"
			if *update {
				archive.Files = append(archive.Files[:1], txtar.File{Name: "message", Data: []byte(got)})
				if err := os.WriteFile(path, txtar.Format(archive), 0o666); err != nil {
					t.Fatal(err)
				}
			}
			if want := string(archive.Files[1].Data); got != want {
				t.Errorf("got:\n%s\nwant (or run with -update):\n%s", got, want)
			}
		})
	}
}
