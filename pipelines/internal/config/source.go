package config

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"slices"
	"unicode/utf8"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/hashicorp/hcl/v2/hclwrite"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

const (
	maxFileBytes = 1 << 20
	maxNesting   = 5000 // tokens; HCL's parser recurses, and a stack overflow cannot be caught
)

// ReadFile returns the bytes of an HCL file, or an [*Invalid].
func ReadFile(path string) ([]byte, error) { return readWith(openFile, path) }

func openFile(path string) (io.ReadCloser, error) { return os.Open(path) }

func readWith(open func(string) (io.ReadCloser, error), path string) (raw []byte, err error) {
	f, err := open(path)
	if err == nil {
		defer f.Close()
		raw, err = io.ReadAll(io.LimitReader(f, maxFileBytes+1))
	}
	if err != nil {
		return nil, &Invalid{fmt.Sprintf("cannot read the pipeline: %v; name an HCL file, or write one with `percolate init`", err)}
	}
	if len(raw) > maxFileBytes {
		return nil, &Invalid{fmt.Sprintf("%s is over 1 MiB, which is too large for a pipeline; name an HCL file", path)}
	}
	return raw, nil
}

// Format returns a file's text in the standard layout, as UTF-8 with LF line
// ends. A file with syntax errors gives an [*Invalid].
func Format(name string, raw []byte) ([]byte, error) {
	r := newReport(name)
	text := normalize(raw)
	if r.parse(text) == nil {
		return nil, r.err()
	}
	return hclwrite.Format(text), nil
}

// normalize undoes what editors do to a file: a BOM, UTF-16, and CR in line ends.
func normalize(raw []byte) []byte {
	text, _, err := transform.Bytes(unicode.BOMOverride(transform.Nop), raw)
	if err != nil {
		text = raw // the parser points at what it cannot read
	}
	text = bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n"))
	return bytes.ReplaceAll(text, []byte("\r"), []byte("\n"))
}

// parse returns the body of a file, or nil once it has reported why not.
func (r *report) parse(text []byte) *hclsyntax.Body {
	name := r.name
	if bytes.IndexByte(text, 0) >= 0 {
		r.errorf(hcl.Range{}, "Not a text file", "%s holds zero bytes. Name an HCL file, saved as UTF-8.", name)
		return nil
	}
	r.files[name] = &hcl.File{Bytes: text}
	tokens, _ := hclsyntax.LexConfig(text, name, hcl.InitialPos)
	if d := beyondParser(tokens); d != nil {
		r.add(d)
		return nil
	}
	file, diags := hclsyntax.ParseConfig(text, name, hcl.InitialPos)
	if diags.HasErrors() {
		r.add(withoutEchoes(diags, tokens)...)
		return nil
	}
	r.files[name] = file
	return file.Body.(*hclsyntax.Body)
}

// beyondParser finds what would crash or stall HCL. It bounds the parser's recursion
// by the tokens since the last comma or equals sign, summed over the open brackets.
func beyondParser(tokens hclsyntax.Tokens) *hcl.Diagnostic {
	depth, base := 0, 0
	var outer []int
	for _, token := range tokens {
		switch token.Type {
		case hclsyntax.TokenNewline, hclsyntax.TokenComment:
		case hclsyntax.TokenComma, hclsyntax.TokenEqual:
			depth = base
		case hclsyntax.TokenOBrace, hclsyntax.TokenOBrack, hclsyntax.TokenOParen, hclsyntax.TokenTemplateInterp, hclsyntax.TokenTemplateControl:
			depth++
			outer, base = append(outer, base), depth
		case hclsyntax.TokenCBrace, hclsyntax.TokenCBrack, hclsyntax.TokenCParen, hclsyntax.TokenTemplateSeqEnd:
			if n := len(outer); n > 0 {
				depth, base, outer = base, outer[n-1], outer[:n-1]
			}
			if len(outer) == 0 && token.Type == hclsyntax.TokenCBrace {
				depth = 0
			}
		default:
			depth++
		}
		if depth > maxNesting {
			return diagnostic(hcl.DiagError, token.Range, "Expression too long", "Split it into several `locals`.")
		}
		if token.Type == hclsyntax.TokenNumberLit && hugeExponent.Match(token.Bytes) {
			return outOfRange(token.Range)
		}
	}
	return nil
}

// withoutEchoes keeps the first syntax error of each line, and none after an
// unclosed string, which turns the rest of the file inside out.
func withoutEchoes(diags hcl.Diagnostics, tokens hclsyntax.Tokens) hcl.Diagnostics {
	var kept hcl.Diagnostics
	seen := map[int]bool{}
	slices.SortStableFunc(diags, func(a, b *hcl.Diagnostic) int { return subject(a).Start.Line - subject(b).Start.Line })
	for _, d := range diags {
		if line := subject(d).Start.Line; !seen[line] {
			seen[line] = true
			kept = append(kept, explainSyntax(d, tokens))
		}
		if d.Summary == unclosedString {
			break
		}
	}
	return kept
}

const unclosedString = "Invalid multi-line string" // HCL's summary

// explainSyntax rewords those of the parser's messages that miss the cause.
func explainSyntax(d *hcl.Diagnostic, tokens hclsyntax.Tokens) *hcl.Diagnostic {
	at := subject(d)
	token := tokens[max(0, slices.IndexFunc(tokens, func(t hclsyntax.Token) bool { return t.Range == at }))]
	switch {
	case d.Summary == unclosedString:
		at.End = at.Start // or the next line is shown too
		return diagnostic(hcl.DiagError, at, "Unclosed string", `Add the closing ".`)
	case token.Range == at && token.Type == hclsyntax.TokenInvalid:
		character, _ := utf8.DecodeRune(token.Bytes)
		return diagnostic(hcl.DiagError, at, "Invalid character",
			fmt.Sprintf("Column %d holds %#U, which HCL does not use. If it was pasted, type it again as a plain space, quote or hyphen.", at.Start.Column, character))
	case token.Type == hclsyntax.TokenEOF:
		if bracket, ok := unclosed(tokens); ok {
			return diagnostic(hcl.DiagError, bracket.Range, "Unclosed bracket", fmt.Sprintf("The file ends before this %s is closed. Add the closing one.", bracket.Bytes))
		}
	}
	return d
}

// unclosed returns the last bracket that is still open at the end.
func unclosed(tokens hclsyntax.Tokens) (hclsyntax.Token, bool) {
	closed := 0
	for _, token := range slices.Backward(tokens) {
		switch token.Type {
		case hclsyntax.TokenCBrace, hclsyntax.TokenCBrack, hclsyntax.TokenCParen:
			closed++
		case hclsyntax.TokenOBrace, hclsyntax.TokenOBrack, hclsyntax.TokenOParen:
			if closed--; closed < 0 {
				return token, true
			}
		}
	}
	return hclsyntax.Token{}, false
}
