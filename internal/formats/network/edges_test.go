package network

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"pgregory.net/rapid"

	"github.com/percolate/percolate/internal/dev/property"
	"github.com/percolate/percolate/internal/formats/input"
)

const testMemory = 64 << 20

func readText(name, text string, o Options) (*Network, error) {
	return Read(context.Background(), input.FromBytes(name, []byte(text), testMemory), o)
}

// spell writes the bonds as "u~v u~v".
func spell(n *Network) string {
	bonds := make([]string, len(n.U))
	for i, u := range n.U {
		bonds[i] = n.ID(u) + "~" + n.ID(n.V[i])
	}
	return strings.Join(bonds, " ")
}

func encode(e encoding.Encoding, text string) string {
	encoded, err := e.NewEncoder().String(text)
	if err != nil {
		panic(err)
	}
	return encoded
}

func numberedRows(format string, count int) string {
	var text strings.Builder
	for i := range count {
		fmt.Fprintf(&text, format, i+1, 7*i%count+1, 3*i%count+1)
	}
	return text.String()
}

const (
	numbered = "1~2 2~30 30~-4"
	named    = "a~b b~c c~a"
)

// A saving is a file, and the bonds that it holds.
type saving struct {
	name, text, bonds string
	note              string // a phrase of its only note, if it has one
	options           Options
}

var savings = []saving{
	{name: "commas", text: "1,2\n2,30\n30,-4\n", bonds: numbered},
	{name: "no last line end", text: "1,2\n2,30\n30,-4", bonds: numbered},
	{name: "semicolons", text: "u;v\n1;2\n2;30\n30;-4\n", bonds: numbered},
	{name: "tabs", text: "1\t2\n2\t30\n30\t-4\n", bonds: numbered},
	{name: "aligning tabs", text: "1\t\t2\n2\t\t30\n30\t\t-4\n", bonds: numbered},
	{name: "aligning spaces", text: "   1    2\n   2   30\n  30   -4  \n", bonds: numbered},
	{name: "tabs and spaces", text: "1\t2\n2 30\n30 \t-4\n", bonds: numbered},
	{name: "tabs and spaces in a row", text: "1 2\t0.5\n2 30\t0.5\n30 -4\t1\n", bonds: numbered},
	{name: "bars", text: "1|2\n2|30\n30|-4\n", bonds: numbered},
	{name: "spaces after commas", text: "source, target\n1, 2\n2 , 30\n30,\u00a0-4\n", bonds: numbered},
	{name: "sep line", text: "sep=:\n1:2\n2:30\n30:-4\n", bonds: numbered},
	{name: "CRLF", text: "u,v\r\n1,2\r\n2,30\r\n30,-4\r\n\x1a", bonds: numbered},
	{name: "CR", text: "u,v\r1,2\r2,30\r30,-4\r", bonds: numbered},
	{name: "BOM", text: "\ufeff1,2\n2,30\n30,-4\n", bonds: numbered},
	{name: "UTF-16", text: encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "u\tv\r\n1\t2\r\n2\t30\r\n30\t-4\r\n"), bonds: numbered},
	{name: "UTF-16 big-endian", text: encode(unicode.UTF16(unicode.BigEndian, unicode.UseBOM), "1,2\n2,30\n30,-4"), bonds: numbered},
	{name: "UTF-16 unmarked", text: encode(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), "1,2\n2,30\n30,-4"), bonds: numbered},
	{name: "UTF-32", text: encode(utf32.UTF32(utf32.BigEndian, utf32.UseBOM), "1,2\n2,30\n30,-4"), bonds: numbered},
	{name: "Windows-1252", text: encode(charmap.Windows1252, "Köln;Genève\nGenève;Bern\n"), bonds: "Köln~Genève Genève~Bern", note: "Windows-1252"},
	{name: "two spellings of an accent", text: "a,\u00e9\ne\u0301,b\n", bonds: "a~é é~b"},
	{name: "quotes", text: "\"from\",\"to\"\n\"1\",\"2\"\n \"2\" , 30\n30,\"-4\"\n", bonds: numbered},
	{name: "single quotes", text: "'a' 'b'\n'b' c\nc 'a'\n", bonds: named},
	{name: "apostrophes", text: "'s-Hertogenbosch,O'Hare\nO'Hare,b\n", bonds: "'s-Hertogenbosch~O'Hare O'Hare~b"},
	{name: "delimiters in quotes", text: "\"Doe, J\",\"say \"\"x\"\"\"\nb,\"Doe, J\"\n", bonds: `Doe, J~say "x" b~Doe, J`},
	{name: "lines in quotes", text: "u,v,note\n1,2,\"one\n7,8,9\ntwo\"\n2,30,x\n30,-4,\n", bonds: numbered, note: "line 2: a quoted field runs over"},
	{name: "blank rows", text: "\n\nu,v\n,\n1,2\n \t\n2,30\n,,,\n30,-4\n\n", bonds: numbered},
	{name: "trailing delimiters", text: "u,v,\n1,2,\n2,30\n30,-4,,\n", bonds: numbered},
	{name: "title rows", text: "Sand pack, run 3\nExported 2024-01-05\n\nsource,target\n1,2\n2,30\n30,-4\n", bonds: numbered, note: "2 title rows"},
	{name: "spreadsheet title", text: "Sand pack;;\n;;\nleft;right;\n1;2;\n2;30;\n30;-4;\n", bonds: numbered, note: "1 title row"},
	{name: "title without header", text: "My network of pores\n1 2\n2 30\n30 -4\n", bonds: numbered, note: "1 title row"},
	{name: "title with a number", text: "Sample,42\nleft,right\n1,2\n2,30\n30,-4\n", bonds: numbered, note: "1 title row"},
	{name: "title over names", text: "Friends in 2024\nsource,target\na,b\nb,c\nc,a\n", bonds: named, note: "1 title row"},
	{name: "count of bonds", text: "3\n1 2\n2 30\n30 -4\n", bonds: numbered, note: "1 title row"},
	{name: "skip", text: "9 9\n8 8\n1 2\n2 30\n30 -4\n", bonds: numbered, options: Options{Skip: 2}},
	{name: "comments", text: "# a graph\n% of pores\n// by hand\n1 2\n  # half way\n2 30 # checked\n30 -4 #too\n", bonds: numbered},
	{name: "comments after commas", text: "1,2 # one, two\n2,30,# three\n30,\"-4\" # four\n", bonds: numbered},
	{name: "own comments", text: "! graph\na,b ! one\nb,c\nc,a\n", bonds: named, options: Options{Comments: "!"}},
	{name: "row left out", text: "1,2\n#2,7\n2,30\n30,-4\n", bonds: numbered, note: "line 2 looks like a bond"},
	{name: "header in a comment", text: "# Nodes: 4\n# weight source target\n9 1 2\n9 2 30\n9 30 -4\n", bonds: numbered},
	{name: "SNAP", text: "# Directed graph\n# FromNodeId\tToNodeId\n1\t2\n2\t30\n30\t-4\n", bonds: numbered},
	{name: "column called #", text: "#,u,v\n7,1,2\n8,2,30\n9,30,-4\n", bonds: numbered},
	{name: "# inside ids", text: "a#1,b#2\nb#2,c#\n", bonds: "a#1~b#2 b#2~c#"},
	{name: "# inside ids, with spaces", text: "a#1 b#2\nb#2 c#\n", bonds: "a#1~b#2 b#2~c#"},
	{name: "spaced # inside ids", text: "Pore #1,Pore #2\nPore #2,Pore # 3\n", bonds: "Pore #1~Pore #2 Pore #2~Pore # 3"},
	{name: "# starts ids", text: "#1,#2\n#2,#3\n", bonds: "#1~#2 #2~#3", options: Options{Comments: "none"}},
	{name: "quoted # starts ids", text: "\"#1\",#2\n\"#2\",#3\n", bonds: "#1~#2 #2~#3"},
	{name: "extra columns", text: "1,2,0.5,x y\n2,30,1,\n30,-4,2,z;z\n", bonds: numbered},
	{name: "named among extras", text: "length,Target,kind,Source\n5,2,x,1\n6,30,y,2\n7,-4,z,30\n", bonds: numbered},
	{name: "OpenPNM", text: "throat.diameter,throat.conns[0],throat.conns[1]\n1.5,1,2\n1,2,30\n1,30,-4\n", bonds: numbered},
	{name: "pandas index", text: ",left,right\n0,1,2\n1,2,30\n2,30,-4\n", bonds: numbered, note: `taken to be "left" and "right"`},
	{name: "pandas without names", text: ",0,1\n0,1,2\n1,2,30\n2,30,-4\n", bonds: numbered},
	{name: "R", text: "\"\",\"V1\",\"V2\",\"V3\"\n\"1\",1,2,5\n\"2\",2,30,5\n\"3\",30,-4,5\n", bonds: numbered},
	{name: "NetworkX", text: "1 2 {}\n2 30 {'weight': 3, 'kind': 'a'}\n30 -4 {}\n", bonds: numbered},
	{name: "NetworkX's grid", text: "(0, 0) (0, 1) {'w': 1, 'k': 2}\n(0, 1) ((1, 2), 3) {'w': 1, 'k': 2}\nin (0, 0) {}\n", bonds: "(0, 0)~(0, 1) (0, 1)~((1, 2), 3) in~(0, 0)"},
	{name: "tuples and commas", text: "(0, 0),(0, 1),0.5\n(0, 1),(0, 0.5),1\n", bonds: "(0, 0)~(0, 1) (0, 1)~(0, 0.5)"},
	{name: "netlist with its columns", text: "* film\nR1 1 2 5\nR2 2 30 5\nR3 30 -4 5\n", bonds: numbered, note: "1 title row", options: Options{Columns: []string{"2", "3"}}},
	{name: "below Avizo's header", text: "# Avizo 3D ASCII 3.0\ndefine EDGE 3\n@1\n1 2\n2 30\n30 -4\n", bonds: numbered, options: Options{Skip: 3}},
	{name: "dump of two atoms", text: "ITEM: TIMESTEP\n0\nITEM: ENTRIES a b type\n1 2 1\n2 30 1\n30 -4 2\n", bonds: numbered, options: Options{Skip: 3}},
	{name: "like JSON", text: "[[a]] b\nb [[a]]x\n", bonds: "[[a]]~b b~[[a]]x", options: Options{Format: "edges"}},
	{name: "control characters", text: "1\x012\n2\x0130\n30\x01-4\n", bonds: numbered, options: Options{Delimiter: "\x01"}},
	{name: "chosen by name", text: "x,y,z\n2,0,1\n30,0,2\n-4,0,30\n", bonds: numbered, options: Options{Columns: []string{"z", "X"}}},
	{name: "chosen by number", text: "a 1 2\nb 2 30 more\nc 30 -4\n", bonds: numbered, options: Options{Columns: []string{"2", "3"}}},
	{name: "optional last column", text: "u,v,note\n1,2,x\n2,30\n30,-4,y\n", bonds: numbered, note: "line 3 has fewer fields"},
	{name: "rare last column", text: "u,v,note\n1,2\n2,30\n30,-4,y\n", bonds: numbered},
	{name: "joined files", text: "u,v\n1,2\n\ufeffu,v\n2,30\n30,-4\n", bonds: numbered, note: "1 repeat of the header"},
	{name: "3.0 for 3", text: "1.0,2\n2.00,+30\n30.,−4.0\n", bonds: numbered},
	{name: "decimal commas", text: "1,0;2,0;0,5\n2,0;30,0;1,5\n30,0;-4,0;2\n", bonds: numbered},
	{name: "decimal commas and spaces", text: "1 2 0,5\n2 30 1,5\n30 -4 2,5\n", bonds: numbered},
	{name: "decimal commas and names", text: "a;b;0,5\nb;c;1,5\nc;a;2,5\n", bonds: named},
	{name: "numpy.savetxt", text: "1.000000000000000000e+00 2.000000000000000000e+00\n2e+00 3.0e+01\n3e+1 -4.0E0\n", bonds: numbered},
	{name: "R's large numbers", text: "99999,1e+05\n100000,1.2e+07\n", bonds: "99999~100000 100000~12000000"},
	{name: "long ids", text: "9007199254740993,9007199254740992\n9007199254740992,18446744073709551615\n",
		bonds: "9007199254740993~9007199254740992 9007199254740992~18446744073709551615"},
	{name: "leading zeros", text: "007,008\n008,010\n", bonds: "007~008 008~010"},
	{name: "leading zeros by value", text: "007,8\n08,7\n8,9\n", bonds: "7~8 8~7 8~9", note: "parallel", options: Options{IDs: "numbers"}},
	{name: "as written", text: "1.1,1.10\n1.10,NA\nNA,1.0\n", bonds: "1.1~1.10 1.10~NA NA~1.0", options: Options{IDs: "text"}},
	{name: "names", text: "a,b\nb,c\nc,a\n", bonds: named},
	{name: "names with spaces", text: "New York,St Paul\nSt Paul,Rome\n", bonds: "New York~St Paul St Paul~Rome"},
	{name: "names under a header", text: "Node A\tNode B\na\tb\nb\tc\nc\ta\n", bonds: named},
	{name: "names under unknown names", text: "gene1,gene2\na,b\nb,c\nc,a\n", bonds: named},
	{name: "names over weights", text: "left,right,w\na,b,1\nb,c,2\nc,a,3\n", bonds: named, note: "taken to be"},
	{name: "names that look like a header", text: "u,v\nv,w\n", bonds: "u~v v~w"},
	{name: "numbered names", text: "node1,node2\nnode2,node3\n", bonds: "node1~node2 node2~node3"},
	{name: "header's names later on", text: "s,t\nt,u\nu,v\n", bonds: "s~t t~u u~v"},
	{name: "first bond on its own", text: "left,right\na,b\nb,c\n", bonds: "left~right a~b b~c", note: "appear nowhere else"},
	{name: "header said", text: "left,right\na,b\nb,c\nc,a\n", bonds: named, options: Options{Header: "yes"}},
	{name: "header of numbers said", text: "0,1\n1,2\n2,30\n30,-4\n", bonds: numbered, options: Options{Header: "yes"}},
	{name: "no header said", text: "from,to\nto,1\n", bonds: "from~to to~1", options: Options{Header: "no"}},
	{name: "named terminals", text: "in,out\nin,1\n1,2\n2,out\n", bonds: "in~out in~1 1~2 2~out", options: Options{Source: []string{"in"}, Target: []string{"out"}}},
	{name: "named terminal first", text: "in,1\n1,2\n2,3\n", bonds: "in~1 1~2 2~3", options: Options{Source: []string{"in"}}},
	{name: "stray name", text: "1,2\n2,3\nTotal,2\n", bonds: "1~2 2~3 Total~2", note: `line 3: the id "Total" is text`},
	{name: "first bond of letters on its own", text: "a,b\nc,d\nd,e\n", bonds: "a~b c~d d~e", note: "appear nowhere else"},
	{name: "first row left out", text: "name,source,target\n#1,7,8\n3,1,2\n4,2,30\n5,30,-4\n", bonds: numbered, note: "line 2 looks like a bond"},
	{name: "tripled bond", text: "u,v,w\n0,1,1\n0,1,1\n0,1,1\n", bonds: "0~1 0~1 0~1", note: "parallel"},
	{name: "star with weights", text: "a hub 1\nb hub 2\nc hub 2\nd hub 3\n", bonds: "a~hub b~hub c~hub d~hub"},
	{name: "atoms that may be a header", text: "H1 H2\nO1 O2\nO3 O4\n", bonds: "O1~O2 O3~O4", note: "may be a bond", options: Options{Sides: true}},
	{name: "sure header without terminals", text: "u,v\na,b\nb,c\nc,a\n", bonds: named, options: Options{Sides: true}},
	{name: "header over numbers without terminals", text: "atom1,atom2\n1,2\n", bonds: "1~2", options: Options{Sides: true}},
	{name: "lone nodes", text: "1 2\n2 3\n998 1000\n", bonds: "1~2 2~3 998~1000", note: "no bond names 995 of the ids from 1 to 1000", options: Options{Sides: true}},
	{name: "one bond", text: "a b", bonds: "a~b"},
	{name: "chain with whole weights", text: "1 2 5\n2 3 7\n3 4 1\n4 5 1\n", bonds: "1~2 2~3 3~4 4~5"},
}

func TestWaysOfSaving(t *testing.T) {
	for _, s := range savings {
		n, err := readText("bonds.csv", s.text, s.options)
		if err != nil {
			t.Errorf("%s: %v", s.name, err)
		} else if notes := strings.Join(n.Notes, "\n"); spell(n) != s.bonds || !strings.Contains(notes, s.note) || len(n.Notes) != min(1, len(s.note)) {
			t.Errorf("%s: read %s as %q, with the notes %q", s.name, n.Format, spell(n), n.Notes)
		}
	}
}

var refusals = []struct {
	text, cause string
	options     Options
}{
	{text: "from,to\n", cause: "no bonds"},
	{text: "u,v\n", cause: "no bonds", options: Options{Sides: true}},
	{text: "atom1,atom2\n", cause: "no bonds", options: Options{Terminals: none}},
	{text: "N1 N2\nO1 O2\n", cause: "read as a header, but may be a bond", options: Options{Terminals: none, Strict: true}},
	{text: "u,v,weight\n", cause: "no bonds"},
	{text: "left,right\n", cause: "no bonds", options: Options{Source: []string{"1"}}},
	{text: "ITEM: TIMESTEP\n0\nITEM: ENTRIES type a b\n1 1 2\n1 2 3\n2 3 4\n", cause: "LAMMPS dump", options: Options{Skip: 3}},
	{text: "1,2\n", cause: "only npz and MATLAB files have named arrays", options: Options{Array: "a"}},
	{text: "\x89HDF\r\n\x1a\n\x00\x00", cause: "HDF5", options: Options{Format: "edges", Columns: []string{"1", "2"}}},
	{text: "1;2;2.500,25\n", cause: "marks between thousands", options: Options{Weights: "3"}},
	{text: "# nothing\n", cause: "every line is a comment"},
	{text: "1\n2\n", cause: `line 1, "1", does not hold two ids`},
	{text: "1,2\n2,3\n3\n", cause: `line 3: "3" has 1 field`},
	{text: "1,2\n2,\n3,4\n", cause: "line 2: an id is missing"},
	{text: "2,\n2,3\n3,4\n", cause: "line 1"},
	{text: ",9\n2,3\n3,4\n", cause: "line 1"},
	{text: "1\t2\t5\n2\t\t5\n3\t4\t5\n", cause: "line 2: an id is missing"},
	{text: "1 2 5\n2 5\n3 4 5\n", cause: `line 2: "2 5" has 2 fields, but the other rows have 3`},
	{text: "1,2\n1,234,5\n3,4\n", cause: "line 2: \"1,234,5\" has 3 fields"},
	{text: "1,2\n2,3\n3;4\n", cause: `line 3: "3;4" has 1 field parted by commas`},
	{text: "1,2\n2,NA\n", cause: `line 2: the id "NA" stands for a missing value`},
	{text: "1,2\n#N/A,2\n", cause: `line 2: the id "#N/A"`},
	{text: "0.5,1,2\n0.7,2,3\n", cause: `line 1: the id "0.5" is not a whole number`},
	{text: "1,2\n2,1.23457E+11\n", cause: "line 2: the id \"1.23457E+11\" seems to have been rounded"},
	{text: "1,2\n2,9007199254740993.0\n", cause: "rounded"},
	{text: "1;999\n999;1.000\n", cause: `line 2: the mark in the id "1.000"`},
	{text: "7,8\n8,007\n", cause: `line 2: the ids "007" and "7" may be one node or two`},
	{text: "1000,8\n8,1e3\n", cause: "one node or two"},
	{text: "(1, 2)\n(2, 3)\n", cause: "line 1: the id \"(1\" has half a pair of brackets"},
	{text: "1,2\n\"2,3\n3,4\n", cause: "line 2: a quote opens and never closes"},
	{text: "\"1,2\n2,3\n3,4\n", cause: "line 1: a quote opens and never closes"},
	{text: "1,2\n\"2,3\n3\",4\n", cause: "line 2: an id runs over several lines"},
	{text: "1,2\n\"2\"x,3\n", cause: "line 2: text follows a closing quote"},
	{text: "1,2\n2,\x003\n", cause: "line 2 has a zero byte"},
	{text: "a,#1\n#1,b\n", cause: `line 2 may be a comment, or a bond from "#1"`},
	{text: "a,b\n#1,b\n", cause: "line 2 may be a comment"},
	{text: "#1,2\n2,3\n", cause: "line 1 may be a comment", options: Options{Source: []string{"#1"}}},
	{text: "a,b # first\nb,c\n", cause: `line 1: the id "b # first" may end in a comment`},
	{text: "source,target\nsource,1\n1,target\n", cause: "line 1 may be a header, or a bond"},
	{text: "a,b,x;y\nb,c,y;z\n", cause: "may be parted by semicolons or by commas"},
	{text: "a b 0,5\nb c 1,5\n", cause: "may be parted by commas or by spaces"},
	{text: "source,target,u,v\n1,2,3,4\n", cause: `the ends may be "source" and "target", or "u" and "v"`},
	{text: "\"u\" \"v\"\n\"1\" 5 7\n\"2\" 7 9\n", cause: "the header on line 1 has 2 fields, but the rows have 3"},
	{text: numberedRows("%d %d %d\n", 20), cause: "the first column counts the rows"},
	{text: "20 20\n" + numberedRows("%[2]d %[3]d\n", 20), cause: "line 1 was read as a bond, but may give the numbers"},
	{text: "0 1 0\n1 0 1\n0 1 0\n", cause: "like an adjacency matrix"},
	{text: ",0,1,2\n0,0,1,0\n1,1,0,1\n2,0,1,0\n", cause: "like an adjacency matrix"},
	{text: ",a,b,c\na,0,1,0\nb,1,0,1\nc,0,1,0\n", cause: "like an adjacency matrix"},
	{text: "column_0,column_1,column_2\n0,1,0\n1,0,1\n0,1,0\n", cause: "like an adjacency matrix"},
	{text: "0,1,2\n0,1,0\n1,0,1\n0,1,0\n", cause: "like an adjacency matrix"},
	{text: "from_junction,to_junction,p1,p2\n1,2,4,3\n", cause: `the ends may be "p1" and "p2", or "from_junction" and "to_junction"`},
	{text: "20 20 20\n" + numberedRows("%[2]d %[3]d 1\n", 20), cause: "line 1 was read as a bond, but may give the numbers"},
	{text: numberedRows("%[2]d -> %[3]d\n", 20), cause: `the second column, with "->", may stand between the ends`},
	{text: strings.Repeat("A pp B\nB pd C\nC pp A\n", 4), cause: "may stand between the ends"},
	{text: "1 2 3 4 5 6 7 8 9 1\n2 3 4 5 6 7 8 9 1 5\n", cause: "may each hold one end of 10 bonds"},
	{text: "u,v\ns,u\nu,v\nv,t\n", cause: "a later row may repeat the header, or be a bond", options: Options{Header: "yes"}},
	{text: "left,right\na,b\nb,c\n", cause: "appear nowhere else", options: Options{Strict: true}},
	{text: "u,v\n1,2\n", cause: `no column "w", only "u", "v"`, options: Options{Weights: "w"}},
	{text: "1,2\n", cause: "no column 3", options: Options{Columns: []string{"1", "3"}}},
	{text: "1,2,x\n", cause: `line 1: the weight, "x", is not a number`, options: Options{Weights: "3"}},
	{text: "1,2,inf\n", cause: "must be finite", options: Options{Weights: "3"}},
	{text: "1;2;1,5\n2;3;1.200\n", cause: "line 2: the weights", options: Options{Weights: "3"}},
	{text: "1\t2\t900\n2\t3\t1,200\n", cause: "decimals or thousands", options: Options{Weights: "3"}},
	{text: "u,v,w\n1,2,0,5\n2,3,1,5\n", cause: "has 3 fields, but the rows have 4", options: Options{Weights: "w"}},
	{text: "1,2\n", cause: `"maybe" is not understood; set --header to yes or no`, options: Options{Header: "maybe"}},
	{text: "\xd0\xcf\x11\xe0...", cause: "save the sheet as CSV"},
	{text: "<?xml version=\"1.0\"?>\n<graphml>", cause: "looks like GraphML"},
	{text: "{\n \"nodes\": [1, 2],", cause: "looks like JSON"},
	{text: "*Vertices 3\n1 a\n2 b", cause: "looks like Pajek"},
}

func TestRefusalsNameTheirCause(t *testing.T) {
	for _, r := range refusals {
		if n, err := readText("bonds.csv", r.text, r.options); err == nil {
			t.Errorf("%q was read as %q, with the notes %q", r.text, spell(n), n.Notes)
		} else if !strings.Contains(err.Error(), r.cause) {
			t.Errorf("%q: the error does not say %q: %v", r.text, r.cause, err)
		}
	}
}

func TestLayoutIsCheckedBeyondTheSample(t *testing.T) {
	body := numberedRows("%[2]d,%[3]d\n", 2*sampleLines)
	for text, cause := range map[string]string{
		"in,out\n" + body + "1,out\n": "line 1 may be a header",
		body + "1,2,3\n":              fmt.Sprint("line ", 2*sampleLines+1),
	} {
		if _, err := readText("bonds.csv", text, Options{}); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("the error does not say %q: %v", cause, err)
		}
	}
}

// TestMixedHabits draws several ways of saving at once. A file may be refused, but
// never misread; one with a known header and a few rows is always read.
func TestMixedHabits(t *testing.T) {
	property.Check(t, 100, func(t *rapid.T) {
		pick := func(label string, choices ...string) string { return rapid.SampledFrom(choices).Draw(t, label) }
		delimiter, end := pick("delimiter", ",", ";", "\t", " ", ", ", "   "), pick("line end", "\n", "\r\n", "\r", "\n\n")
		id, spelling := pick("id", "%d", "-%d", "n%d", "p#%d", "é%d"), pick("spelling", "%s", `"%s"`)
		if strings.HasSuffix(id, "%d") && len(id) <= 3 && id[0] != 'n' && rapid.Bool().Draw(t, "float") {
			spelling = "%s.0"
		}
		extra, header := pick("extra", "", "0.5", "kind", `"a, b; c"`), pick("header", "", "source target", "u v", "Node1 Node2", "left right")
		join := func(fields ...string) string {
			return strings.Join(slices.DeleteFunc(fields, func(f string) bool { return f == "" }), delimiter) + end
		}
		text := pick("mark", "", "\ufeff") + pick("top", "", "# made by hand"+end, "Network"+end, "Exported on 5 May, by me; v2 final"+end)
		if header != "" {
			text += join(append(strings.Fields(header), strings.Repeat("more", min(1, len(extra))))...)
		}
		var want []string
		for range rapid.IntRange(1, 30).Draw(t, "bonds") {
			u, v := fmt.Sprintf(id, rapid.IntRange(1, 12).Draw(t, "u")), fmt.Sprintf(id, rapid.IntRange(1, 12).Draw(t, "v"))
			text, want = text+join(fmt.Sprintf(spelling, u), fmt.Sprintf(spelling, v), extra), append(want, u+"~"+v)
		}
		n, err := readText("bonds.txt", text, Options{Strict: true})
		if err != nil && header == "source target" && len(want) > 2 {
			t.Fatalf("%q: %v", text, err)
		}
		if err == nil && spell(n) != strings.Join(want, " ") {
			t.Fatalf("%q was read as %s: %q", text, n.Format, spell(n))
		}
	})
}
