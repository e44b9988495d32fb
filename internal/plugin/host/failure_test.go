package host_test

import (
	"context"
	"errors"
	"fmt"
	"testing"
	"time"

	"github.com/percolate/percolate/internal/plugin/host"
	"github.com/percolate/percolate/internal/plugin/protocol"
)

func shell(script string) host.Source {
	return host.Source{Command: []string{"sh", "-c", script}}
}

func impatient(source host.Source, limit time.Duration) host.Source {
	source.Timeout = limit
	return source
}

func TestAPluginThatCannotStartIsNamedWithTheCause(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		source host.Source
		want   []string
	}{
		{shell(`echo "1|0|unix|nowhere|grpc"; sleep 600`), []string{"is too old", "protocol 0"}},
		{shell(`echo "1|2|unix|nowhere|grpc"; sleep 600`), []string{"is too new", "protocol 2"}},
		{shell(`echo "1|1|unix|nowhere|netrpc"; sleep 600`), []string{"instead of"}},
		{shell(`echo "1|1|unix|$PLUGIN_UNIX_SOCKET_DIR/nothing|grpc"; sleep 600`), []string{"broke its connection", "no such file"}},
		{shell(`echo "loading $((6*7)) files"; sleep 600`), []string{`printed "loading 42 files" before the handshake`}},
		{shell(`printf "bye $((6*7))"`), []string{`printed "bye 42"`}},
		{shell(`echo "no module $((6*7))" >&2; sleep 600 & exit 4`), []string{"no handshake", "exit status 4", "no module 42"}},
		{impatient(shell("sleep 600"), 100*time.Millisecond), []string{"seems to hang", "within 100ms"}},
		{impatient(self("rogue", "mute"), time.Second), []string{"seems to hang", "within 1s"}},
		{self("rogue", "type"), []string{"describes itself wrongly", `column "x" has the type "uint8"`}},
		{self("rogue", "json"), []string{"answered describe with the wrong JSON"}},
		{self("fixtures"), []string{"serves no observable of that name", `lattice "chain"`}},
		{host.Source{Command: []string{"./absent"}}, []string{"there is no file", "/absent"}},
		{host.Source{Command: []string{"percolate-absent"}}, []string{"write ./percolate-absent"}},
	} {
		_, err := benchOf(t, c.source).Find(t.Context(), protocol.Observable, "rogue")
		wantError(t, err, append(c.want, `plugin "rogue"`)...)
	}
}

var faults = map[string][]string{
	"error": {"failed: the solver diverged"},
	"panic": {"failed: panic: a bug", "fixtures_test.go"},
	"crash": {"died (exit status 2)", "panic: a bug elsewhere"},
	"exit":  {"died (exit status 3)", "famous last words"},
	"kill":  {"died (signal: killed"},
}

func TestABadLatticeIsNamedWithTheCause(t *testing.T) {
	cases := map[string][]string{
		"range":      {"sent a bad lattice", "ends at site 5, outside the range"},
		"labels":     {"4 labels for 5 sites"},
		"undeclared": {`sent a table "mask"`},
		"nan":        {"gave site 3 the weight NaN"},
		"short":      {"sent 4 weights, but the lattice has 5"},
		"uniform":    {"calls its weights uniform"},
	}
	for fault, want := range faults {
		cases[fault] = want
	}
	for fault, want := range cases {
		for _, random := range []bool{false, true} {
			l := newBench(t).lattice("chain", fmt.Sprintf(`"weights": true, "random": %v, "fault": %q`, random, fault))
			_, _, err := draw(t.Context(), l, 0)
			wantError(t, err, append(want, `lattice plugin "chain"`)...)
		}
	}
}

func (b *bench) measure(name, params string, samples int64) error {
	l := b.square("[32]")
	m, err := b.observable(name, params, engineOn(l, "engine.e", nil)).Measurer(b.Context(), 0)
	check(b, err)
	defer m.Close()
	if err := b.sample(l, 32, samples, nil, m.Add); err != nil {
		return err
	}
	_, err = m.Flush()
	return err
}

func TestAFailedMeasureNamesItsSample(t *testing.T) {
	for fault, want := range faults {
		where := "size 32, samples 0 to "
		if fault == "error" || fault == "panic" {
			where = "size 32, sample 7: "
		}
		wantError(t, newBench(t).measure("echo", fmt.Sprintf(`"fault": %q`, fault), 90), append(want, where, `observable plugin "echo"`)...)
	}
	wantError(t, newBench(t).measure("echo", `"fault": "column"`, 8), "sample 7", `column "step" is declared as int64, but is set as float64`)
	wantError(t, newBench(t).measure("unnumbered", "", 1), `number is sent only if Reads names the column "bond"`)
	for fault, want := range map[string]string{
		"schema":  "wrong schema: (x float64) instead of (x int64)",
		"count":   "answered 2 samples with 1 rows",
		"rows":    `sent 0 rows of table "more", which its column n_more does not add up to`,
		"garbage": "not an Arrow IPC stream",
		"leave":   "ended the exchange without an answer",
	} {
		wantError(t, benchOf(t, self("rogue", fault)).measure("rogue", "", 2), want, `observable plugin "rogue"`)
	}
}

func TestAFailedReducerStopsItsSender(t *testing.T) {
	input, rows := newBench(t).echoRows()
	for fault, want := range faults {
		r, err := newBench(t).observable("copier", fmt.Sprintf(`"fault": %q`, fault), input).Reducer(t.Context(), 0)
		check(t, err)
		wantError(t, r.Send(0, rows), append(want, `observable plugin "copier"`)...)
		r.Close()
	}
}

func TestAHungPluginIsGivenUp(t *testing.T) {
	t.Parallel()
	b := benchOf(t, impatient(self("fixtures"), 3*time.Second))
	l := b.lattice("chain", `"weights": true, "fault": "hang"`)

	ctx, cancel := context.WithCancel(t.Context())
	time.AfterFunc(20*time.Millisecond, cancel)
	if _, _, err := draw(ctx, l, 0); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled draw gave: %v", err)
	}
	watched, stop := b.Watch(t.Context())
	defer stop()
	_, _, err := draw(t.Context(), l, 0)
	wantError(t, err, `lattice plugin "chain" seems to hang: it did not answer within 3s`)
	<-watched.Done()
	wantError(t, context.Cause(watched), `serving lattice "chain", seems to hang`)
}

func TestAProcessThatServesTheBuiltinsStartsNoOther(t *testing.T) {
	t.Setenv(protocol.BuiltinKey, "1")
	_, err := newBench(t).Find(t.Context(), protocol.Lattice, "hypercubic")
	wantError(t, err, "was itself started to serve them")
}
