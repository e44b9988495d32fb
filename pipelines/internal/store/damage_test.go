package store

import (
	"bytes"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

var harms = map[string]func(path string) error{
	"a flipped bit": func(path string) error {
		data := must(os.ReadFile(path))
		data[len(data)/2] ^= 4
		return os.WriteFile(path, data, 0o666)
	},
	"a cut":    func(path string) error { return os.Truncate(path, must(os.Stat(path)).Size()-9) },
	"deletion": os.Remove,
}

func TestDamageToAnyFileIsNamedAndRepaired(t *testing.T) {
	start, study := t.TempDir(), testStudy(20)
	run(t, start, study, Shard{0, 2})
	run(t, start, study, Shard{1, 2})
	check(t, fs.WalkDir(os.DirFS(start), ".", func(rel string, d fs.DirEntry, err error) error {
		for how, harm := range harms {
			if err != nil || d.IsDir() || how == "deletion" && strings.HasSuffix(rel, ".spare") {
				continue
			}
			t.Run(how+" in "+rel, func(t *testing.T) { checkRepair(t, copyFolder(t, start), rel, study, harm) })
		}
		return err
	}))
}

func TestDeletedTablesAreMadeAgain(t *testing.T) {
	for gone, lost := range map[string]int64{samplesTable.Dir(): 30, meanTable.Dir(): 0, tablesDir: 30} {
		dir, study := t.TempDir(), testStudy(20)
		run(t, dir, study, Whole)
		check(t, os.RemoveAll(filepath.Join(dir, gone)))
		wantCommitted(t, run(t, dir, study, Whole), lost)
		checkWhole(t, dir, study)
	}
}

func checkRepair(t *testing.T, dir, rel string, study Study, harm func(string) error) {
	path := filepath.Join(dir, rel)
	check(t, harm(path))
	s := must(Read(dir))
	whole, damaged, err := s.Verify(t.Context(), true)
	if err != nil || len(damaged) != 1 || damaged[0].Path != path {
		t.Fatalf("Verify: %v, %v", damaged, err)
	}
	var lost int64
	for _, table := range []Ref{samplesTable, pathsTable, meanTable} {
		_, err := scanLines(s, table)
		if !strings.HasPrefix(rel, table.Dir()) {
			check(t, err)
			continue
		}
		wantError(t, err, path, "percolate run")
		if table != meanTable {
			lost = 15
		}
	}
	if complete := whole.Complete(samplesTable) && whole.Complete(pathsTable); complete != (lost == 0) {
		t.Error("what a damaged file holds is not counted as missing")
	}
	w := run(t, dir, study, Whole)
	wantNote(t, w, path)
	wantCommitted(t, w, lost)
	checkWhole(t, dir, study)
	sameLines(t, "the reduction", globLines(t, dir, meanTable), []string{"30"})
}

func TestNoFlippedBitOfADocumentGoesUnseen(t *testing.T) {
	f, doc := unsynced(t.TempDir()), document{"a.json", "b.json"}
	check(t, f.save(doc, []byte(`{"seed":1}`)))
	data := must(os.ReadFile(f.path(doc.path)))
	for bit := range 8 * len(data) {
		flipped := slices.Clone(data)
		flipped[bit/8] ^= 1 << (bit % 8)
		check(t, os.WriteFile(f.path(doc.path), flipped, 0o666))
		var got map[string]int
		if flaw, err := f.load(doc, &got); flaw == nil || err != nil || got["seed"] != 1 {
			t.Fatalf("%q reads as %v: %v, %v", flipped, got, flaw, err)
		}
	}
}

func TestBothCopiesLost(t *testing.T) {
	own := (&ledger{name: Whole.name()}).document()
	for doc, lost := range map[document]int64{catalogDocument: 0, own: 30} {
		f := unsynced(t.TempDir())
		run(t, f.root, testStudy(20), Whole)
		check(t, os.Truncate(f.path(doc.path), 10))
		check(t, os.Truncate(f.path(doc.spare), 0))
		s, err := Read(f.root)
		if err == nil {
			_, err = scanLines(s, samplesTable)
		}
		wantError(t, err, f.path(doc.path), "spare copy cannot be read")
		wantCommitted(t, run(t, f.root, testStudy(20), Whole), lost)
		checkWhole(t, f.root, testStudy(20))
		if aside := must(f.list(asideDir)); lost > 0 && len(aside) < 2 {
			t.Errorf("the lost ledger's files are not set aside: %q", aside)
		}
	}
}

func TestDamageDuringARunIsNotCopied(t *testing.T) {
	dir := t.TempDir()
	w := open(t, dir, testStudy(20), Whole)
	check(t, doTask(w, batches(w, 1)[0]))
	check(t, w.Commit(t.Context()))
	path := tableFiles(t, dir, samplesTable)[0]
	check(t, harms["a flipped bit"](path))
	wantError(t, fill(w, 1), path, "checksum")
	wantError(t, w.Close(), path)
	run(t, dir, testStudy(20), Whole)
	checkWhole(t, dir, testStudy(20))
}

func TestStrayCopyIsSetAside(t *testing.T) {
	dir := t.TempDir()
	run(t, dir, testStudy(20), Whole)
	path := tableFiles(t, dir, samplesTable)[0]
	stray := filepath.Join(filepath.Dir(path), "copy.parquet")
	check(t, os.Link(path, stray))
	if _, damaged, err := must(Read(dir)).Verify(t.Context(), false); err != nil || len(damaged) != 1 || damaged[0].Path != stray {
		t.Errorf("Verify: %v, %v", damaged, err)
	}
	wantNote(t, run(t, dir, testStudy(20), Whole), stray)
	checkWhole(t, dir, testStudy(20))
	must(os.Stat(filepath.Join(dir, asideDir, "copy.parquet.aside")))
}

func TestFoldersCopiedOverOneAnother(t *testing.T) {
	dir, other := t.TempDir(), t.TempDir()
	run(t, dir, testStudy(20), Shard{0, 2})
	run(t, other, testStudy(20), Shard{0, 3})
	for _, rel := range []string{samplesTable.Dir(), pathsTable.Dir(), ledgersDir + "/0-of-3"} {
		check(t, os.CopyFS(filepath.Join(dir, rel), os.DirFS(filepath.Join(other, rel))))
	}
	_, err := scanLines(must(Read(dir)), samplesTable)
	wantError(t, err, "repeats samples")
	run(t, dir, testStudy(20), Whole)
	checkWhole(t, dir, testStudy(20))
}

func TestNewerFormatIsRefused(t *testing.T) {
	f := unsynced(t.TempDir())
	run(t, f.root, testStudy(4), Whole)
	for _, rel := range []string{catalogDocument.path, catalogDocument.spare} {
		data := bytes.Replace(must(os.ReadFile(f.path(rel))), []byte(`"format":1`), []byte(`"format":2`), 1)
		check(t, os.WriteFile(f.path(rel), data, 0o666))
	}
	_, err := Read(f.root)
	wantError(t, err, "has format 2")
	_, err = Open(t.Context(), f.root, testStudy(4), Whole)
	wantError(t, err, "has format 2")
}

// The fixture was left by shards 0/2 and 1/2 of testStudy(12), then by shard 0/2 of
// testStudy(6, 0.25, 0.5), and then of testStudy(8). It must never be made anew.
func TestFormat1StaysReadable(t *testing.T) {
	dir := copyFolder(t, filepath.Join("testdata", "format1"))
	checkWhole(t, dir, testStudy(8))
	sameLines(t, "the reduction", must(scanLines(must(Read(dir)), meanTable)), []string{"12"})
	wantCommitted(t, run(t, dir, testStudy(14), Whole), 3)
	checkWhole(t, dir, testStudy(14))
	wantCommitted(t, run(t, dir, testStudy(6, 0.25, 0.5), Whole), 4)
	checkWhole(t, dir, testStudy(6, 0.25, 0.5))
}
