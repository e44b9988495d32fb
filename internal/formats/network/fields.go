package network

import (
	"bytes"
	"errors"
	"slices"
)

// spaces, as a delimiter, stands for any run of spaces and tabs.
const spaces = ' '

// maxTuple bounds the search for a closing bracket, in bytes.
const maxTuple = 1 << 10

var (
	errOpenQuote  = errors.New("a quote opens and never closes")
	errAfterQuote = errors.New("text follows a closing quote; double any quote inside quotes")
)

// splitter cuts lines into fields. encoding/csv has no runs of spaces, single
// quotes or trailing comments, and allocates for every row.
type splitter struct {
	delimiter byte
	comments  string // as in Options
	tuples    bool   // an id may be like (0, 1), as NetworkX writes the nodes of a grid

	fields   [][]byte
	unquoted []byte
}

func isSpace(c byte) bool { return c == ' ' || c == '\t' }

// isComment reports whether a whole line is one.
func (s *splitter) isComment(text []byte) bool {
	switch text = trim(text); {
	case len(text) == 0 || s.comments == "none":
		return false
	case s.comments != "":
		return bytes.HasPrefix(text, []byte(s.comments))
	case text[0] == '#':
		return !slices.ContainsFunc(spreadsheetErrors, func(e string) bool { return bytes.HasPrefix(text, []byte(e)) })
	}
	return text[0] == '%' || bytes.HasPrefix(text, []byte("//"))
}

func (s *splitter) skipSpaces(text []byte) []byte {
	for len(text) > 0 && isSpace(text[0]) && (text[0] != s.delimiter || s.delimiter == spaces) {
		text = text[1:]
	}
	return text
}

func (s *splitter) ends(c byte) bool { return c == s.delimiter || c == '\t' && s.delimiter == spaces }

// split returns a line's fields, which are valid until the next call.
func (s *splitter) split(text []byte) ([][]byte, error) {
	s.fields, s.unquoted = s.fields[:0], s.unquoted[:0]
	for {
		if text = s.skipSpaces(text); len(text) == 0 && s.delimiter == spaces {
			return s.fields, nil
		}
		field, rest, err := s.cutQuoted(text)
		if err != nil {
			return nil, err
		}
		if rest == nil {
			end := s.fieldEnd(text)
			var last bool
			if field, last = s.cutComment(text[:end]); last && len(field) == 0 {
				return s.fields, nil
			} else if !last {
				rest = text[end:]
			}
		}
		s.fields = append(s.fields, trim(field))
		if len(rest) == 0 {
			return s.fields, nil
		}
		text = rest[1:]
	}
}

func (s *splitter) fieldEnd(text []byte) (end int) {
	for nested := s.tuples; end < len(text) && !s.ends(text[end]); end++ {
		if nested && (text[end] == '(' || text[end] == '{') {
			length := afterBrackets(text[end:])
			end, nested = end+max(length-1, 0), length > 0
		}
	}
	return end
}

// afterBrackets returns the length of the tuple or dict with which text starts, or 0.
func afterBrackets(text []byte) int {
	for i, depth := 0, 0; i < min(len(text), maxTuple); i++ {
		switch text[i] {
		case '(', '{':
			depth++
		case ')', '}':
			if depth--; depth == 0 {
				return i + 1
			}
		}
		if depth <= 0 {
			break
		}
	}
	return 0
}

// cutQuoted returns a nil rest if text does not start with a quoted field. An
// apostrophe is a quote only where a second one ends the field.
func (s *splitter) cutQuoted(text []byte) (field, rest []byte, err error) {
	if len(text) == 0 || text[0] != '"' && text[0] != '\'' {
		return nil, nil, nil
	}
	quote, start := text[0], len(s.unquoted)
	err = errOpenQuote
	for i := 1; i < len(text); i++ {
		if text[i] == quote {
			if i++; i == len(text) || text[i] != quote {
				switch rest = s.skipSpaces(text[i:]); {
				case len(rest) == 0 || len(rest) < len(text[i:]) && rest[0] == '#' && s.delimiter != spaces:
					return s.unquoted[start:], rest[:0], nil
				case s.delimiter == spaces && isSpace(text[i]):
					return s.unquoted[start:], text[i:], nil
				case rest[0] == s.delimiter:
					return s.unquoted[start:], rest, nil
				}
				err = errAfterQuote
				break
			}
		}
		s.unquoted = append(s.unquoted, text[i])
	}
	if quote == '\'' {
		err = nil
	}
	return nil, nil, err
}

// cutComment removes a comment that starts in this field, and reports whether one does.
// Unless the user has said what starts one, it does so only where no id can be meant.
func (s *splitter) cutComment(field []byte) ([]byte, bool) {
	switch {
	case len(field) == 0 || len(s.fields) == 0 || s.comments == "none":
	case s.comments != "":
		for i := range field {
			if (i == 0 || isSpace(field[i-1])) && bytes.HasPrefix(field[i:], []byte(s.comments)) {
				return field[:i], true
			}
		}
	case s.delimiter == spaces:
		if len(s.fields) >= 2 && (field[0] == '#' || field[0] == '{') { // NetworkX ends a row with a dict
			return nil, true
		}
	default:
		if i := bytes.IndexByte(field, '#'); i > 0 && isSpace(field[i-1]) && !bytes.Contains(s.fields[0], []byte("#")) {
			if _, form := parseWhole(trim(field[:i])); form != word {
				return field[:i], true
			}
		}
	}
	return field, false
}

// filled returns the number of fields, not counting empty ones at the end.
func filled[T string | []byte](fields []T) int {
	n := len(fields)
	for n > 0 && len(fields[n-1]) == 0 {
		n--
	}
	return n
}

// A row is a line's fields, copied.
type row struct {
	line   int
	fields []string
}

func newRow(line int, fields [][]byte) row {
	r := row{line, make([]string, len(fields))}
	for i, field := range fields {
		r.fields[i] = string(field)
	}
	return r
}

// at returns a field, which is empty if the row is too short.
func (r row) at(column int) string {
	if column < len(r.fields) {
		return r.fields[column]
	}
	return ""
}

// numeric reports whether the row has two whole numbers side by side, as most bonds do.
func (r row) numeric() bool {
	for i := range len(r.fields) - 1 {
		if isWhole(r.fields[i]) && isWhole(r.fields[i+1]) {
			return true
		}
	}
	return false
}
