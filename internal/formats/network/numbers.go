package network

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/percolate/percolate/internal/formats/input"
)

// form says how far some text is a whole number.
type form uint8

const (
	word     form = iota
	whole         // 3, +3, 3.0, 3,0 or 1e+05
	coded         // 007 or 1e3: a number, or a name that looks like one
	long          // digits beyond an int64
	rounded       // 1.23457E+11: a whole number that has lost its last digits
	fraction      // 0.5
)

// isExact reports whether the text gives a whole number in full.
func (f form) isExact() bool { return f == whole || f == coded }

const unicodeMinus = "−"

func cutDigits(b []byte) (digits, rest []byte) {
	i := 0
	for i < len(b) && b[i]-'0' <= 9 {
		i++
	}
	return b[:i], b[i:]
}

func cutSign(b []byte) (sign int64, rest []byte) {
	if len(b) > 0 && (b[0] == '-' || b[0] == '+') {
		return int64(',') - int64(b[0]), b[1:] // ',' lies between '+' and '-'
	}
	if rest, ok := bytes.CutPrefix(b, []byte(unicodeMinus)); ok {
		return -1, rest
	}
	return 1, b
}

// parseWhole works on the digits, since a float64 would round long ids.
func parseWhole(b []byte) (int64, form) {
	if n := len(b); n > 0 && n < 19 && (b[0] != '0' || n == 1) {
		var value int64
		for _, c := range b {
			if c -= '0'; c > 9 {
				return parseSpelled(b)
			}
			value = 10*value + int64(c)
		}
		return value, whole
	}
	return parseSpelled(b)
}

func parseSpelled(b []byte) (int64, form) {
	sign, b := cutSign(b)
	before, b := cutDigits(b)
	var after []byte
	pointed := len(b) > 0 && (b[0] == '.' || b[0] == ',')
	if pointed {
		after, b = cutDigits(b[1:])
	}
	result, point, scaled := whole, len(before), len(b) > 1 && b[0]|0x20 == 'e'
	if scaled {
		exponent, err := strconv.ParseInt(string(b[1:]), 10, 16)
		if err != nil {
			return 0, word
		}
		if !pointed && b[1]-'0' <= 9 {
			result = coded
		}
		point, b = point+int(exponent), nil
	}
	count := len(before) + len(after)
	if len(b) > 0 || count == 0 {
		return 0, word
	}
	if len(before) > 1 && before[0] == '0' {
		result = coded
	}
	var value int64
	for i := range max(count, point) {
		var digit int64
		if i < len(before) {
			digit = int64(before[i] - '0')
		} else if i < count {
			digit = int64(after[i-len(before)] - '0')
		}
		switch {
		case i >= point && digit != 0:
			return 0, fraction
		case i >= point:
		case value <= (math.MaxInt64-digit)/10:
			value = 10*value + digit
		case result == coded:
			return 0, word
		case pointed || scaled:
			return 0, rounded
		default:
			return 0, long
		}
	}
	// R writes 1200000 as 1.2e+06, but more digits, or a spreadsheet's E, mean rounding.
	cut := point > count && (count >= 4 || pointed && point >= 12)
	if result == whole && (pointed || scaled) && (cut || value >= 1<<53) {
		result = rounded
	}
	return sign * value, result
}

func formOf(text string) form {
	_, f := parseWhole([]byte(text))
	return f
}

func isNumber(text string) bool { return formOf(text) != word }

func isWhole(text string) bool { return isNumber(text) && formOf(text) != fraction }

// couldBeThousands reports whether text is like 1.000 or 12,345.
func couldBeThousands(text []byte) bool {
	n := len(text)
	return n >= 5 && n <= 7 && (text[n-4] == '.' || text[n-4] == ',') && text[0] != '0'
}

var groupedDigits = regexp.MustCompile(`^-?\d{1,3}(?:[.,'\pZ]\d{3})+(?:[.,]\d*)?$`)

// decimals reads a column of numbers, whose decimal mark must not change.
type decimals struct {
	quantity     string // what they are, unless weights, of which only the order counts
	point, comma string // an example of each
	plain        bool   // some number has no mark
	decimalComma bool   // some comma cannot be between thousands
	decimalPoint bool   // nor can some point
}

func (d *decimals) parse(field []byte) (float64, error) {
	text := string(field)
	switch {
	case strings.Contains(text, ","):
		d.comma, d.decimalComma = text, d.decimalComma || !couldBeThousands(bytes.TrimPrefix(field, []byte("-")))
		text = strings.Replace(text, ",", ".", 1)
	case strings.Contains(text, "."):
		d.point, d.decimalPoint = text, d.decimalPoint || !couldBeThousands(field)
	default:
		d.plain = true
	}
	value, err := strconv.ParseFloat(strings.Replace(text, unicodeMinus, "-", 1), 64)
	switch noun := d.noun(); {
	case d.quantity != "" && text == "":
		return 0, fmt.Errorf("the %s is missing", noun)
	case d.quantity != "" && (errors.Is(err, strconv.ErrRange) || err == nil && value == 0 && underflows(text)):
		return 0, fmt.Errorf("the %s, %s, is beyond the range of a float64", noun, input.Quote(field))
	case err != nil && groupedDigits.Match(field):
		return 0, fmt.Errorf("the %s, %s, has marks between thousands; write the %[1]ss without them", noun, input.Quote(field))
	case err != nil || strings.ContainsAny(text, "_xX"):
		return 0, fmt.Errorf("the %s, %s, is not a number", noun, input.Quote(field))
	case d.point != "" && d.comma != "":
		return 0, fmt.Errorf("the %ss %s and %s have different decimal marks; write them alike, without marks between thousands", noun, input.Quote(d.point), input.Quote(d.comma))
	}
	return value, nil
}

// underflows reports whether a number that was read as 0 has any other digit.
func underflows(text string) bool {
	digits, _, _ := strings.Cut(strings.ToLower(text), "e")
	return strings.ContainsAny(digits, "123456789")
}

func (d *decimals) noun() string { return cmp.Or(d.quantity, "weight") }

// checkMarks lets weights pass that all have a comma, since both readings put them in one order.
func (d *decimals) checkMarks() error {
	if d.comma != "" && (d.plain || d.quantity != "") && !d.decimalComma {
		return fmt.Errorf("the comma in the %s %s may mark decimals or thousands; write the %[1]ss with a decimal point", d.noun(), input.Quote(d.comma))
	}
	return nil
}
