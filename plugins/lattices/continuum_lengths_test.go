package lattices

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/percolate/percolate/internal/formats/input"
)

var lengthFiles = []struct{ text, column, want string }{
	{"1.5\n2\n\n3e1\n", "", "[1.5 2 30]"},
	{"7", "1", "[7]"},
	{"# from an image\r\n\"Length (µm)\"\r\n 1.5\r\n2\r\n", "length (µm)", "[1.5 2]"},
	{"\ufefflength\n12,5\n3\n", "", "[12.5 3]"},
	{"length, um\n12.5\n3\n", "", "[12.5 3]"},
	{" ,Area,Angle,Length\n1,8,30,2.5\n2,9,40,3.5\n", "", "[2.5 3.5]"},
	{"wire;um\na;2,5\nb;3\n", "um", "[2.5 3]"},
	{"wire,length_um\n1,12\n2,13\n", "", "[12 13]"},
	{"1 20\n2 30\n", "2", "[20 30]"},
	{"id,l\n1,20\n2,30\n", "l", "[20 30]"},
	{"\x93NUMPY\x01\x00\x3a\x00{'descr': '|u1', 'fortran_order': False, 'shape': (3,), }\n\x02\x03\x05", "", "[2 3 5]"},

	{"id,l\n1,20\n2,30\n", "", "say which holds the lengths with lengths_column"},
	{"12,5\n13,1\n", "", "it has 2 columns"},
	{"name,diameter_nm\na,50\nb,60\n", "", "say which holds the lengths"},
	{"wire,length_um\n1,12 um\n2,13 um\n", "", "is not a number"},
	{"id,Length\n1,20\n2,30\n3,25\nSD,5\n", "", `line 5 has "SD"`},
	{" ,Label,Length\n1,a,20\n2,a,30\n3,Mean,25\n", "", `line 4 has "Mean"`},
	{"length,count\n20,9\n30,1\n", "", "histogram"},
	{"id,l\n1,20\n2,30\n", "m", `no column "m"`},
	{"l\n20\n", "m", `no column "m"`},
	{"20\n", "2", "no column 2"},
	{"l\n12,500\n", "", "decimals or thousands"},
	{"2\n0\n", "", "line 2: the length is 0"},
	{"-2\n1\n", "", "line 1: the length is -2"},
	{"2\ninf\n", "", "the length is +Inf"},
	{"nan\n2\n", "", "line 1: the length is missing"},
	{"NA\n2\n", "", `line 1: the length, "NA", is not a number`},
	{"2um\n3\n", "", `line 1: the length, "2um", is not a number`},
	{"2\nlong\n", "", `line 2: the length, "long", is not a number`},
	{"2\n3\n4 5\n", "", "line 3"},
	{"id,length\n1,2\n2,\n3,4\n4,5\n", "", "line 3"},
	{"id,length\n1,2\n2,NA\n3,4\n", "", "the length is missing"},
	{"id,length\n1,2\n2,-1\n", "", `line 3, column "length": the length is -1`},
	{"length\n", "", "no lengths"},
	{"", "", "empty"},
}

func TestFilesOfLengths(t *testing.T) {
	for _, test := range lengthFiles {
		list := lengthList{longest: 100}
		err := list.read(string(measured(t, test.text).Lengths), test.column)
		got := fmt.Sprint(list.lengths)
		if err != nil {
			got = err.Error()
		}
		if !strings.Contains(got, test.want) {
			t.Errorf("%q: got %s, want %s", test.text, got, test.want)
		}
	}
}

func FuzzLengths(f *testing.F) {
	for _, test := range lengthFiles {
		f.Add([]byte(test.text), test.column)
	}
	f.Fuzz(func(t *testing.T, text []byte, column string) {
		list := lengthList{longest: 100}
		err := list.readFile(t.Context(), input.FromBytes("lengths.csv", text, 1<<26), column)
		if err == nil && !(slices.Min(list.lengths) > 0 && slices.Max(list.lengths) <= 100) {
			t.Errorf("the lengths are %v", list.lengths)
		}
	})
}
