package network

import (
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// testdata/others holds what SciPy, DuckDB and pyarrow write.

func other(t testing.TB, name string) string {
	data, err := os.ReadFile(filepath.Join("testdata", "others", name))
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

// outcome spells a network, or else the error.
func outcome(text string, o Options) string {
	n, err := readText("a.dat", text, o)
	if err != nil {
		return err.Error()
	}
	return fmt.Sprintf("%d %s %v %q %v", n.Nodes(), spell(n), n.Weights, n.UnusedWeights, n.Notes)
}

func npyOf[T bool | int16 | float32](shape string, fortran bool, values ...T) string {
	descr := map[string]string{"[]bool": "|b1", "[]int16": ">i2", "[]float32": ">f4"}[fmt.Sprintf("%T", values)]
	header := fmt.Sprintf("{'descr': '%s', 'fortran_order': %s, 'shape': (%s), }\n", descr, map[bool]string{false: "False", true: "True"}[fortran], shape)
	data, _ := binary.Append(nil, binary.BigEndian, values)
	return "\x93NUMPY\x01\x00" + string([]byte{byte(len(header)), 0}) + header + string(data)
}

// matOf writes a sparse logical matrix as MATLAB does: big-endian here, with spare room, and with bytes called doubles.
func matOf(rows, starts []int32) string {
	element := func(kind int32, content []byte) []byte {
		tag, _ := binary.Append(nil, binary.BigEndian, []int32{kind, int32(len(content))})
		return slices.Concat(tag, content, make([]byte, -len(content)&7))
	}
	ints := func(values ...int32) []byte {
		content, _ := binary.Append(nil, binary.BigEndian, values)
		return element(5, content)
	}
	return fmt.Sprintf("%-124s\x01\x00MI%s", "MATLAB 5.0 MAT-file",
		element(14, slices.Concat(ints(0x205, 3), ints(3, 3), element(1, []byte("A")), ints(rows...), ints(starts...), element(9, []byte{1, 1}))))
}

type arrayCase struct {
	text    string
	options Options
	want    string
}

func arrayCases(t testing.TB) []arrayCase {
	mat, byRow := other(t, "matrices.mat"), []string{"1", "2"}
	return []arrayCase{
		{other(t, "csr.npz"), Options{Weights: "value"}, `5 0~1 1~2 3~1 [0.5 1.5 2.5] "" [ignored the diagonal, with 1 value]`},
		{other(t, "csc.npz"), Options{Weights: "value"}, "5 1~0 2~1 3~1 [0.5 1.5 2.5]"},
		{other(t, "coo.npz"), Options{}, `5 0~1 1~2 3~1 [] "the values of the matrix"`},
		{other(t, "vast.npz"), Options{}, `1000000000 0~7 7~999999999 [] ""`},
		{other(t, "repeated.npz"), Options{}, "2 0~1 0~1"},
		{other(t, "repeated.npz"), Options{Weights: "value"}, "sum_duplicates"},
		{other(t, "dia.npz"), Options{}, `format "dia", which is not read`},
		{other(t, "csr.npz"), Options{Array: "data"}, "parts of one sparse matrix"},
		{other(t, "csr.npz"), Options{Weights: "w"}, "say --weights value"},
		{other(t, "csr.npz"), Options{Columns: byRow}, "remove --columns"},

		{mat, Options{}, `the arrays "A", "L", "Z", "wide", "D", "E"`},
		{mat, Options{Array: "A", Weights: "value"}, "5 2~1 3~2 4~2 [0.5 1.5 2.5]"},
		{mat, Options{Array: "D", Weights: "value"}, "5 2~1 3~2 4~2 [0.5 1.5 2.5]"},
		{mat, Options{Array: "L"}, `5 2~1 3~2 4~2 [] ""`},
		{mat, Options{Array: "Z"}, "5 2~1 3~2 4~2 []"},
		{mat, Options{Array: "Z", Weights: "value"}, "complex"},
		{mat, Options{Array: "wide"}, "2 × 5, but a network's is square"},
		{mat, Options{Array: "E", Weights: "3"}, "4 1~2 2~3 4~2 1~4 [0.5 1.5 2.5 1]"},
		{mat, Options{Array: "E"}, `4 1~2 2~3 4~2 1~4 [] "column 3" []`},
		{matOf([]int32{1, 0, 99}, []int32{0, 1, 1, 2}), Options{}, "3 2~1 1~3 []"},
		{matOf([]int32{1, 3, 0}, []int32{0, 1, 1, 2}), Options{}, "damaged"},
		{matOf([]int32{1, 0, 0}, []int32{0, 2, 1, 2}), Options{}, "damaged"},

		{npyOf[int16]("3, 2", false, 5, 6, 6, -7, 5, 8), Options{}, "4 5~6 6~-7 5~8"},
		{npyOf[int16]("3, 2", true, 5, 6, 5, 6, -7, 8), Options{}, "4 5~6 6~-7 5~8"},
		{npyOf[int16]("2, 4", false, 1, 2, 3, 4, 2, 3, 4, 1), Options{}, "4 1~2 2~3 3~4 4~1"},
		{npyOf[int16]("2, 4", true, 1, 2, 2, 3, 3, 4, 4, 1), Options{}, "4 1~2 2~3 3~4 4~1"},
		{npyOf[int16]("2, 3", false, 1, 2, 3, 2, 3, 4), Options{}, "several ways"},
		{npyOf[int16]("2, 2", false, 1, 2, 3, 4), Options{Columns: byRow}, "4 1~2 3~4"},
		{npyOf[int16]("3, 3", false, 0, 1, 0, 1, 0, 1, 0, 1, 0), Options{}, "may be an adjacency matrix"},
		{npyOf[int16]("3, 3", false, 0, 5, 6, 1, 6, 7, 2, 7, 8), Options{Strict: true}, "counts the rows"},
		{npyOf[int16]("3, 3", false, 5, 6, 7, 6, 8, 7, 7, 8, 9), Options{Strict: true}, "may be triangles"},
		{npyOf[int16]("1, 4", false, 0, 5, 6, 9), Options{Columns: []string{"2", "3"}, Weights: "4"}, "2 5~6 [9]"},
		{npyOf[int16]("1, 4", false, 0, 5, 6, 9), Options{}, "looks like an image"},
		{npyOf("10, 2", false, append(make([]int16, 19), 1)...), Options{}, "only 2 values, like an image"},
		{npyOf("4, 4", false, append(make([]int16, 14), 1, 0)...), Options{}, "not symmetric"},
		{npyOf[int16]("1, 1, 2", false, 0, 1), Options{}, "it is an image and not a network; for an image, remove --source"},
		{npyOf[int16]("0, 2", false), Options{}, "no bonds"},
		{npyOf[int16]("999999999, 2", false), Options{}, "more than the file holds"},
		{npyOf[int16]("1, 2", false, 1, 2, 3), Options{}, "more data"},
		{npyOf("2, 2", false, false, true, true, false), Options{}, "2 1~0"},
		{npyOf[float32]("1, 2", false, 1, 2.5), Options{}, "row 1: 2.5 is no exact whole number"},
		{npyOf[float32]("1, 2", false, 1, 1<<24), Options{}, "no exact whole number"},
	}
}

func TestArrays(t *testing.T) {
	for i, c := range arrayCases(t) {
		got := outcome(c.text, c.options)
		if !strings.Contains(got, c.want) {
			t.Errorf("case %d: got %s, want %s", i, got, c.want)
		}
		for length := len(c.text) - 1; length > 32 && !strings.HasPrefix(got, "a.dat"); length -= 1 + length/8 {
			if n, err := readText("a.dat", c.text[:length], c.options); err == nil && outcome(c.text[:length], c.options) != got {
				t.Errorf("case %d: its first %d bytes were read as %q", i, length, spell(n))
			}
		}
	}
}

func FuzzArrays(f *testing.F) {
	for _, c := range arrayCases(f) {
		f.Add(c.text, c.options.Array, c.options.Weights)
	}
	f.Fuzz(func(t *testing.T, text, name, weights string) {
		checkSound(t, "a.npy", text, Options{Array: name, Weights: weights})
		checkSound(t, "a.npy", text, Options{Array: name, Windings: []string{weights}})
	})
}
