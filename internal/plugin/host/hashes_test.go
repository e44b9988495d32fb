package host

import (
	"os"
	"path/filepath"
	"testing"
)

func TestHashesSeeAnEditedModule(t *testing.T) {
	for module, file := range map[string]string{"plugin": "plugin.py", "lab.plugin": "lab/plugin.py", "lab": "lab/__main__.py"} {
		dir := t.TempDir()
		hashWith := func(text string) string {
			path := filepath.Join(dir, file)
			if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
				t.Fatal(err)
			}
			if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
				t.Fatal(err)
			}
			return Source{Command: []string{"python", "-m", module}}.hashes(dir, "python").Program
		}
		if before := hashWith("1"); before == hashWith("2") || before != hashWith("1") {
			t.Errorf("the hash of -m %s does not follow %s", module, file)
		}
	}
}
