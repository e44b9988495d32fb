package network

import (
	"regexp"
	"slices"
	"strings"

	"github.com/percolate/percolate/internal/formats/input"
)

// delimiters are in order of preference: the earlier are rarer inside a field.
var delimiters = []struct {
	char         byte
	name, plural string
}{{'\t', "tab", "tabs"}, {';', "semicolon", "semicolons"}, {'|', "|", "bars"}, {',', "comma", "commas"}, {spaces, "space", "spaces"}}

func parseDelimiter(text string) (byte, error) {
	for _, d := range delimiters {
		if text == d.name {
			return d.char, nil
		}
	}
	if text == `\t` {
		return '\t', nil
	}
	if len(text) != 1 || strings.ContainsAny(text, "\"'\r\n") {
		return 0, input.Problemf("set {delimiter} to comma, semicolon, tab, space or one character", "%q cannot part fields", text)
	}
	return text[0], nil
}

func describeDelimiter(char byte) string {
	for _, d := range delimiters {
		if d.char == char {
			return d.plural
		}
	}
	return input.Quote(string(char))
}

// A sampled line is one of a file's first, by which its layout is judged.
type sampled struct {
	number int
	text   string
}

// rows splits lines, leaving out those that are empty or cannot be split alone.
func (s *splitter) rows(sample []sampled) []row {
	var rows []row
	for _, l := range sample {
		if fields, err := s.split([]byte(l.text)); err == nil && filled(fields) > 0 {
			rows = append(rows, newRow(l.number, fields))
		}
	}
	return rows
}

var (
	plainComma      = regexp.MustCompile(`\D,|,\D|^,|,$`)
	cutInsideQuotes = regexp.MustCompile(`^[^"]*("[^"]*"[^"]*)*[\s,;|]"[^"]*$`)
)

// guessDelimiter takes the one that starts the most lines with two whole numbers
// or, where the ids are names, the first that splits most lines.
func guessDelimiter(sample []sampled, s splitter) (byte, error) {
	split, numeric := map[byte]int{}, map[byte]int{}
	onlyDecimalCommas := true
	for _, d := range delimiters {
		s.delimiter = d.char
		for _, r := range s.rows(sample) {
			if len(r.fields) >= 2 && !slices.ContainsFunc(r.fields, cutInsideQuotes.MatchString) {
				split[d.char]++
			}
			if isWhole(r.at(0)) && isWhole(r.at(1)) {
				numeric[d.char]++
			}
		}
	}
	for _, l := range sample[len(sample)/2:] {
		onlyDecimalCommas = onlyDecimalCommas && !plainComma.MatchString(l.text)
	}
	best, most := delimiters[0].char, 0
	for _, d := range delimiters {
		if numeric[d.char] > numeric[best] {
			best = d.char
		}
		if d.char != spaces {
			most = max(most, split[d.char])
		}
	}
	// An empty field between tabs must not pass for wide spacing.
	if best == spaces && 2*numeric['\t'] >= numeric[spaces] && split['\t'] >= numeric[spaces] {
		return '\t', nil
	}
	if numeric[best] > 0 && 2*numeric[best] > most {
		return best, nil
	}
	for _, d := range delimiters {
		if best = d.char; split[best] == most && most > 0 && 2*most >= split[spaces] {
			break
		}
	}
	var rival byte
	switch {
	case best != ',' && best != '\t' && best != spaces && split[','] == most && !onlyDecimalCommas:
		rival = ','
	case best == ',' && onlyDecimalCommas && split[spaces] >= most && numeric[','] == 0:
		rival = spaces
	default:
		return best, nil
	}
	last := sample[len(sample)-1]
	return 0, input.Problemf("say which with {delimiter comma}, semicolon or space", "line %d, %s, may be parted by %s or by %s",
		last.number, input.Quote(last.text), describeDelimiter(best), describeDelimiter(rival))
}
