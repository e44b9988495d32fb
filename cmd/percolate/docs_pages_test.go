package main

import (
	"fmt"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

const repositoryRoot = "../.."

// A page is one Markdown file of the manual.
type page struct {
	name    string // from the repository's root
	prose   string // everything outside the blocks
	anchors []string
	blocks  []codeBlock
}

// A codeBlock is fenced. Its info is what follows the opening fence, and its
// section is the anchor of the heading above it.
type codeBlock struct {
	info, section, text string
	line                int
}

func (b codeBlock) String() string { return fmt.Sprint("line ", b.line) }

var (
	heading     = regexp.MustCompile(`^#+ (.*)`)
	punctuation = regexp.MustCompile(`[^\pL\pN_ -]`)
	codeSpan    = regexp.MustCompile("`[^`]+`")
	linkTarget  = regexp.MustCompile(`(?:\]\(|<img src="|<a href=")([^)"\s]+)`)
)

func readManual(t *testing.T) []page {
	t.Helper()
	var pages []page
	for _, pattern := range []string{"README.md", "docs/*.md", "examples/*/README.md"} {
		files, _ := filepath.Glob(filepath.Join(repositoryRoot, pattern))
		if len(files) == 0 {
			t.Fatalf("no page matches %s", pattern)
		}
		for _, file := range files {
			pages = append(pages, readPage(t, file))
		}
	}
	return pages
}

func readPage(t *testing.T, file string) page {
	t.Helper()
	text, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	p := page{name: strings.TrimPrefix(file, repositoryRoot+"/")}
	var open *codeBlock
	var section string
	for i, line := range slices.Collect(strings.Lines(string(text))) {
		switch info, fence := strings.CutPrefix(strings.TrimSpace(line), "```"); {
		case fence && open == nil:
			open = &codeBlock{info: info, section: section, line: i + 1}
		case fence:
			p.blocks, open = append(p.blocks, *open), nil
		case open != nil:
			open.text += line
		default:
			p.prose += line
			if title := heading.FindStringSubmatch(line); title != nil {
				section = strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(title[1]), ""), " ", "-") // as on GitHub
				p.anchors = append(p.anchors, section)
			}
		}
	}
	if open != nil {
		t.Fatalf("%s: the block at %s never ends", p.name, open)
	}
	return p
}

func TestManualLinksResolve(t *testing.T) {
	pages := readManual(t)
	anchors := map[string][]string{}
	for _, p := range pages {
		anchors[p.name] = p.anchors
	}
	inReadme := map[string]bool{}
	for _, p := range pages {
		for _, link := range linkTarget.FindAllStringSubmatch(codeSpan.ReplaceAllString(p.prose, ""), -1) {
			if strings.Contains(link[1], "://") {
				continue
			}
			file, anchor, _ := strings.Cut(link[1], "#")
			target := p.name
			if file != "" {
				target = path.Join(path.Dir(p.name), file)
			}
			inReadme[target] = inReadme[target] || p.name == "README.md"
			if _, err := os.Stat(filepath.Join(repositoryRoot, target)); err != nil {
				t.Errorf("%s links to %s, which does not exist", p.name, link[1])
			} else if anchor != "" && !slices.Contains(anchors[target], anchor) {
				t.Errorf("%s links to %s, but the anchors there are %q", p.name, link[1], anchors[target])
			}
		}
	}
	for _, p := range pages {
		if path.Dir(p.name) == "docs" && !inReadme[p.name] {
			t.Errorf("README.md does not link to %s", p.name)
		}
	}
}
