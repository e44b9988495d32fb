package outfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"testing"
)

func TestFileAppearsWholeOrNotAtAll(t *testing.T) {
	dir := t.TempDir()
	file, link := filepath.Join(dir, "file"), filepath.Join(dir, "link")
	if err := os.Symlink(file, link); err != nil {
		t.Fatal(err)
	}
	broken := errors.New("broken")
	for _, step := range []struct {
		path, text, want string
		err              error
	}{{file, "first", "first", nil}, {file, "half", "first", broken}, {link, "new", "new", nil}} {
		err := Write(step.path, nil, func(w io.Writer) error {
			_, err := io.WriteString(w, step.text)
			return errors.Join(err, step.err)
		})
		got, _ := os.ReadFile(file)
		entries, _ := os.ReadDir(dir)
		if !errors.Is(err, step.err) || string(got) != step.want || len(entries) != 2 {
			t.Errorf("after writing %q: error %v, the file holds %q, and the folder %v", step.text, err, got, entries)
		}
	}
}
