package network

import (
	"errors"
	"hash/maphash"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/percolate/percolate/internal/formats/delimited"
	"github.com/percolate/percolate/internal/formats/input"
)

// ids numbers nodes in order of appearance. An id is a whole number, however
// it is spelled, or else a name.
type ids struct {
	mode   string
	values []int64 // by node: the id, or its index in names
	isName []bool  // by node
	names  []name

	// Small numbers, the usual case, need no hashing. Both hold a node plus one.
	small      []int32
	smallLimit int64
	large      map[int64]int32

	// slots is a hash table of names, open to the prefetching of a batch as a map
	// is not. A slot has a hash above a name's index plus one, or is 0.
	slots  []uint64
	legacy bool // some name was not UTF-8
}

type name struct {
	text  string
	node  int32
	first place
}

var nameSeed = maphash.MakeSeed()

const keepAsText = "if the ids are names, to be taken as they are written, say {ids text}"

func newIDs(mode string, fileSize int64) *ids {
	return &ids{mode: mode, smallLimit: min(fileSize, 1<<27), large: map[int64]int32{}, slots: make([]uint64, 16)}
}

func (d *ids) add(value int64, isName bool) int32 {
	d.values, d.isName = append(doubled(d.values), value), append(d.isName, isName)
	return int32(len(d.values))
}

// number returns the node with this id, which is added if it is new.
func (d *ids) number(id int64) int32 {
	if id < 0 || id >= d.smallLimit {
		node := d.large[id]
		if node == 0 {
			node = d.add(id, false)
			d.large[id] = node
		}
		return node - 1
	}
	if missing := int(id) + 1 - len(d.small); missing > 0 {
		d.small = append(d.small, make([]int32, missing)...)
	}
	if d.small[id] == 0 {
		d.small[id] = d.add(id, false)
	}
	return d.small[id] - 1
}

func (d *ids) findNumber(id int64) (int32, bool) {
	node := d.large[id]
	if id >= 0 && id < int64(len(d.small)) {
		node = d.small[id]
	}
	return node - 1, node != 0
}

// asNumber returns the number that text stands for, if it does.
func (d *ids) asNumber(text []byte) (int64, bool) {
	id, form := delimited.ParseWhole(text)
	return id, form == delimited.Whole && d.mode != "text" || d.mode == "numbers" && (form == delimited.Coded || form == delimited.Rounded && id != 0)
}

// probe returns the slot that holds a name, or else the empty one that would.
func probe[T string | []byte](d *ids, text T, hash uint32) *uint64 {
	for i := int(hash); ; i++ {
		slot := &d.slots[i&(len(d.slots)-1)]
		if *slot == 0 || uint32(*slot>>32) == hash && d.names[uint32(*slot)-1].text == string(text) {
			return slot
		}
	}
}

func (d *ids) nodeIn(slot *uint64) (int32, bool) {
	if *slot == 0 {
		return 0, false
	}
	return d.names[uint32(*slot)-1].node, true
}

func (d *ids) findName(text string) (int32, bool) {
	text = delimited.Normalise(text)
	return d.nodeIn(probe(d, text, uint32(maphash.String(nameSeed, text))))
}

// name returns the node with this name, which is added if it is new.
func (d *ids) name(text []byte, hash uint32, at place) (int32, error) {
	if node, ok := d.nodeIn(probe(d, text, hash)); ok {
		return node, nil
	}
	d.legacy = d.legacy || !utf8.Valid(text)
	key := delimited.Normalise(string(text))
	hash = uint32(maphash.String(nameSeed, key))
	slot := probe(d, key, hash)
	if node, ok := d.nodeIn(slot); ok {
		return node, nil
	}
	if err := d.checkName(key); err != nil {
		return 0, err
	}
	node := d.add(int64(len(d.names)), true) - 1
	d.names = append(doubled(d.names), name{key, node, at})
	if *slot = uint64(hash)<<32 | uint64(len(d.names)); 2*len(d.names) > len(d.slots) {
		d.grow()
	}
	return node, nil
}

func (d *ids) grow() {
	old := d.slots
	d.slots = make([]uint64, 2*len(old))
	for _, slot := range old {
		for i := int(slot >> 32); slot != 0; i++ {
			if free := &d.slots[i&(len(d.slots)-1)]; *free == 0 {
				*free, slot = slot, 0
			}
		}
	}
}

// doubled makes room for one more. Append alone grows a large slice by a quarter,
// and so copies it four times over.
func doubled[T any](s []T) []T {
	if len(s) == cap(s) {
		return slices.Grow(s, len(s))
	}
	return s
}

func (d *ids) checkName(text string) error {
	unbalanced := func(pair string) bool { return strings.Count(text, pair[:1]) != strings.Count(text, pair[1:]) }
	switch form := delimited.FormOf(text); {
	case text == "":
		return errors.New("an id is missing; mend the row, or remove it")
	case strings.ContainsAny(text, "\r\n"):
		return errors.New("an id runs over several lines: a quote is missing or astray")
	case d.mode == "text":
		return nil
	case slices.Contains(delimited.MissingValues, text) || slices.Contains(delimited.SpreadsheetErrors, text):
		return input.Problemf("mend the row; "+keepAsText, "the id %q stands for a missing value", text)
	case form == delimited.Fraction:
		return input.Problemf("choose the ends with {columns 1,2}, or remove any marks between thousands; "+keepAsText, "the id %s is not a whole number, and may be a coordinate or a weight", input.Quote(text))
	case form == delimited.Rounded:
		return input.Problemf("save the ids in full, or say {ids numbers} if they are exact", "the id %s seems to have been rounded, which merges nodes", input.Quote(text))
	case strings.ContainsAny(text, "()[]{}") && (unbalanced("()") || unbalanced("[]") || unbalanced("{}")):
		return input.Problemf("remove the brackets, or put each id in double quotes; "+keepAsText, "the id %s has half a pair of brackets", input.Quote(text))
	}
	return nil
}

// find returns the node with this id, if there is one.
func (d *ids) find(text string) (int32, bool) {
	if node, ok := d.findName(text); ok {
		return node, true
	}
	if id, form := delimited.ParseWhole([]byte(text)); form == delimited.Whole || form == delimited.Coded {
		return d.findNumber(id)
	}
	return 0, false
}

func (d *ids) has(text string) bool {
	_, ok := d.find(text)
	return ok
}

func (d *ids) label(node int32) string {
	if d.isName[node] {
		return d.names[d.values[node]].text
	}
	return strconv.FormatInt(d.values[node], 10)
}

// checkIDs looks for one node under two spellings, and for stray text among numbers.
func (n *Network) checkIDs() error {
	d := n.ids
	if d.legacy {
		n.note("the text is not UTF-8, and was read as Windows-1252")
	}
	if d.mode != "" {
		return nil
	}
	spellings := map[int64]string{}
	var words []name
	for _, id := range d.names {
		value, form := delimited.ParseWhole([]byte(strings.TrimPrefix(id.text, "'")))
		if form == delimited.Word && !n.isTerminal(id.text) && len(words) <= n.Nodes()/2 {
			words = append(words, id)
		}
		if form != delimited.Whole && form != delimited.Coded {
			continue
		}
		other, ok := spellings[value]
		if node, found := d.findNumber(value); found {
			other, ok = d.label(node), true
		}
		if ok {
			return input.Problemf("say {ids numbers} if they are one, or {ids text} if they are two",
				"%s: the ids %s and %s may be one node or two", id.first, input.Quote(id.text), input.Quote(other))
		}
		spellings[value] = id.text
	}
	if numbers := n.Nodes() - len(d.names) + len(spellings); len(words) > 0 && len(words) <= numbers {
		return n.doubt("if that is meant, say {ids numbers}", "%s: the id %s is text, among ids that are numbers (%s in all)",
			words[0].first, input.Quote(words[0].text), input.Count(len(words), "such name"))
	}
	return nil
}

// noteGaps tells of the nodes that a list of bonds has most likely lost.
func (n *Network) noteGaps() {
	ids := n.Numbers()
	if len(ids) == 0 || n.Bare > 0 || n.reservoirs || !n.options.lacksTerminals() {
		return
	}
	least, most := slices.Min(ids), slices.Max(ids)
	if missing := uint64(most-least) - uint64(len(ids)-1); missing > 0 {
		n.note("no bond names %d of the ids from %d to %d; if those are lone nodes, they are not counted, as only a matrix can hold them", missing, least, most)
	}
}
