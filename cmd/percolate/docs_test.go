package main

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/percolate/percolate/internal/dev/testenv"
)

// followedElsewhere are the sections that followPluginManual runs.
var followedElsewhere = []string{"docs/plugins.md#in-python", "docs/plugins.md#in-go", "docs/plugins.md#the-study"}

// TestManualExamples tries each page's fenced blocks in order, in a temporary folder
// with a copy of examples. What follows the opening fence says how:
//
//   - sh, python: it is run.
//   - sh slow: its syntax and flags are checked, and the examples, packages and tests that it
//     names. This is for commands that take long, run the tests, or need the reader's own files.
//   - text output: it must be among what the last sh block printed.
//   - hcl: it is validated, with any lattice and engine that it lacks. One with a plugin block is only parsed.
//
// It is not parallel, because testenv.Slurm sets the environment.
func TestManualExamples(t *testing.T) {
	for _, p := range readManual(t) {
		t.Run(p.name, func(t *testing.T) {
			dir := t.TempDir()
			if p.name != "docs/tutorial.md" { // which starts in an empty folder
				if err := os.CopyFS(filepath.Join(dir, "examples"), os.DirFS(filepath.Join(repositoryRoot, "examples"))); err != nil {
					t.Fatal(err)
				}
			}
			var printed string
			for _, block := range p.blocks {
				if slices.Contains(followedElsewhere, p.name+"#"+block.section) {
					continue
				}
				t.Run(block.String(), func(t *testing.T) {
					w := &workspace{TB: t, dir: dir}
					switch block.info {
					case "sh":
						printed = runShellBlock(t, w, block.text)
					case "sh slow":
						w.checkShellBlock(block.text)
					case "text output":
						if !strings.Contains(printed, strings.TrimSpace(block.text)) {
							t.Errorf("the page shows\n%sbut its commands print\n%s", block.text, printed)
						}
					case "python":
						w.withPythonPackage()
						w.startProgram(testenv.Python(t, "duckdb", "pyarrow"), "-c", block.text).expect(0)
					case "hcl":
						w.checkPipelineBlock(block.text)
					case "text", "json", "csv", "go":
						if command := shownCommand.FindString(block.text); command != "" {
							t.Errorf("%q belongs in an sh block, where it is tested", command)
						}
					default:
						t.Errorf("unknown kind of block %q", block.info)
					}
				})
			}
			w := &workspace{TB: t, dir: dir}
			for _, span := range codeSpan.FindAllString(p.prose, -1) {
				if strings.HasPrefix(span, "`go ") {
					w.checkGoCommand(splitWords(strings.Trim(span, "`"))[1:])
				}
			}
		})
	}
}

var (
	shownCommand = regexp.MustCompile(`(?m)^[ \t]*(percolate|go) [a-z]+\b[^|<>;&#\n]*`)
	shellWord    = regexp.MustCompile(`(?:[^\s'"]|'[^']*'|"[^"]*")+`)
	quoted       = regexp.MustCompile(`'([^']*)'|"([^"]*)"`)
	jobID        = regexp.MustCompile(`(?m)^\d+$`)
)

func splitWords(command string) []string {
	words := shellWord.FindAllString(command, -1)
	for i, word := range words {
		words[i] = quoted.ReplaceAllString(word, "$1$2")
	}
	return words
}

// runShellBlock returns all that the commands print.
func runShellBlock(t *testing.T, w *workspace, script string) string {
	submits := slices.ContainsFunc(shownCommand.FindAllString(script, -1), func(command string) bool {
		return strings.Contains(command, "percolate submit") && !strings.Contains(command, "--dry-run")
	})
	if submits {
		testenv.Slurm(t)
	}
	if strings.Contains(script, "python3") {
		w.withPython()
	}
	shell := w.startProgram(testenv.Program(t, "bash"), "-eo", "pipefail", "-c", script).expect(0)
	if submits {
		jobs := jobID.FindAllString(shell.stdout.String(), -1)
		if len(jobs) == 0 {
			t.Fatalf("no job was submitted:\n%s", &shell.stderr)
		}
		cluster{w}.finish(jobs[len(jobs)-1], "0")
	}
	return shell.stdout.String() + shell.stderr.String()
}

// checkShellBlock checks commands as far as that can be done without running them.
func (w *workspace) checkShellBlock(script string) {
	w.startProgram(testenv.Program(w, "bash"), "-n", "-c", script).expect(0)
	script = strings.NewReplacer("\\\n", " ", "go run ./cmd/percolate", "percolate").Replace(script)
	for _, command := range shownCommand.FindAllString(script, -1) {
		if words := splitWords(command); words[0] == "go" {
			w.checkGoCommand(words[1:])
		} else {
			w.checkPercolateCommand(words[1:])
		}
	}
}

// checkPercolateCommand parses the arguments, and validates any example that they name.
func (w *workspace) checkPercolateCommand(args []string) {
	cmd, rest, err := newRootCommand().Find(args)
	if err == nil {
		err = cmd.ParseFlags(rest)
	}
	if err == nil {
		err = cmd.ValidateArgs(cmd.Flags().Args())
	}
	if err != nil {
		w.Fatalf("percolate %q: %v", args, err)
	}
	if file := cmd.Flags().Arg(0); strings.HasPrefix(file, "examples/") && strings.HasSuffix(file, ".hcl") {
		validate := []string{"validate", file}
		for i, arg := range args {
			if arg == "--var" && !strings.Contains(args[i+1], "$") {
				validate = append(validate, arg, args[i+1])
			}
		}
		w.run(validate...)
	}
}

var testFunction = regexp.MustCompile(`(?m)^func ((?:Test|Benchmark)\w+)`)

// checkGoCommand checks that the packages exist, and that -run and -bench select
// something there: go test passes if they do not.
func (w *workspace) checkGoCommand(args []string) {
	var functions []string
	for _, arg := range args {
		if !strings.HasPrefix(arg, "./") || strings.HasSuffix(arg, "...") {
			continue
		}
		files, _ := filepath.Glob(filepath.Join(repositoryRoot, arg, "*.go"))
		if len(files) == 0 {
			w.Errorf("go %q: there is no package %s", args, arg)
		}
		for _, file := range files {
			source, err := os.ReadFile(file)
			w.check(err)
			for _, match := range testFunction.FindAllStringSubmatch(string(source), -1) {
				functions = append(functions, match[1])
			}
		}
	}
	for i := 1; i < len(args); i++ {
		prefix := map[string]string{"-run": "Test", "-bench": "Benchmark"}[args[i-1]]
		if prefix == "" || args[i] == "^$" || args[i] == "-" { // the idioms for none
			continue
		}
		top, _, _ := strings.Cut(args[i], "/")
		pattern, err := regexp.Compile(top)
		w.check(err)
		if !slices.ContainsFunc(functions, func(name string) bool { return strings.HasPrefix(name, prefix) && pattern.MatchString(name) }) {
			w.Errorf("go %q: no %s matches %s", args, prefix, args[i])
		}
	}
}

var (
	latticeBlock    = regexp.MustCompile(`(?m)^lattice "\w+" "(\w+)"`)
	engineReference = regexp.MustCompile(`\bengine\.(\w+)`)
)

// checkPipelineBlock validates an example. To a fragment it first adds the
// engines and lattices that it lacks.
func (w *workspace) checkPipelineBlock(text string) {
	w.write("example.hcl", text)
	w.run("fmt", "--check", "example.hcl")
	if strings.Contains(text, `plugin "`) { // validate would start its program
		return
	}
	if !strings.Contains(text, `engine "`) {
		var names []string
		for _, match := range append(latticeBlock.FindAllStringSubmatch(text, -1), engineReference.FindAllStringSubmatch(text, -1)...) {
			names = append(names, match[1])
		}
		if len(names) == 0 {
			names = []string{"square"}
		}
		slices.Sort(names)
		for seed, name := range slices.Compact(names) {
			if !strings.Contains(text, `" "`+name+`" {`) {
				text += fmt.Sprintf("lattice \"hypercubic\" %q {\ndimension = 2\nsizes = [8]\nsamples = 1\nseed = %d\n}\n", name, seed)
			}
			text += fmt.Sprintf("engine \"matching\" %q { input = lattice.%[1]s }\n", name)
		}
	}
	w.write("example.hcl", text)
	w.run("validate", "example.hcl")
}
