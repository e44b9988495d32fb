package run

import (
	"regexp"
	"strings"

	"github.com/percolate/percolate/pipelines/internal/progress"
)

// counted writes a number with its noun.
func counted(n int64, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return progress.Count(n) + " " + noun
}

func countSamples(n int64) string { return counted(n, "sample") }

var plainWord = regexp.MustCompile(`^[\w./@+-]+$`)

// shellWord quotes text if it could not otherwise be pasted into a shell.
func shellWord(text string) string {
	if plainWord.MatchString(text) {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}
