package cli

import (
	"encoding/json"
	"errors"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"
)

// programs are put on the PATH of the tests.
var programs = map[string]func(){"adit": func() { os.Exit(Main(os.Args[1:], os.Stdout, os.Stderr)) }}

func TestMain(m *testing.M) { testscript.Main(m, programs) }

func waitForFiles(pattern string) {
	for end := time.Now().Add(5 * time.Minute); time.Now().Before(end); time.Sleep(50 * time.Millisecond) {
		if found, _ := filepath.Glob(pattern); len(found) > 0 {
			return
		}
	}
}

func TestScripts(t *testing.T) {
	examples, err := filepath.Abs("../../../../examples")
	if err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, testscript.Params{
		Dir:                 "testdata",
		RequireExplicitExec: true,
		Setup: func(env *testscript.Env) error {
			env.Setenv("EXAMPLES", examples)
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"refused": refused, "json": checkJSON},
	})
}

// refused ARGS... runs adit and expects exit 2, with no result and no stack trace.
func refused(ts *testscript.TestScript, _ bool, args []string) {
	var exit *exec.ExitError
	if err := ts.Exec("adit", args...); !errors.As(err, &exit) || exit.ExitCode() != exitBadInput {
		ts.Fatalf("want exit 2, got %v", err)
	}
	if ts.ReadFile("stdout") != "" || strings.Contains(ts.ReadFile("stderr"), "goroutine") {
		ts.Fatalf("a refusal printed a result or a stack trace")
	}
}

// json PATH VALUE [TOLERANCE] checks one field of the JSON on stdout. In a
// list, a step of the path is an index, or an element's name or code.
func checkJSON(ts *testscript.TestScript, _ bool, args []string) {
	var node any
	ts.Check(json.Unmarshal([]byte(ts.ReadFile("stdout")), &node))
	for step := range strings.SplitSeq(args[0], ".") {
		var found bool
		if node, found = child(node, step); !found {
			ts.Fatalf("%s: there is no %q", args[0], step)
		}
	}
	text, _ := json.Marshal(node)
	got := strings.Trim(string(text), `"`)
	if len(args) == 2 && got == args[1] {
		return
	}
	if number, isNumber := node.(float64); isNumber && len(args) == 3 {
		want, err := strconv.ParseFloat(args[1], 64)
		ts.Check(err)
		tolerance, err := strconv.ParseFloat(args[2], 64)
		ts.Check(err)
		if math.Abs(number-want) <= tolerance {
			return
		}
	}
	ts.Fatalf("%s is %s, want %s", args[0], got, strings.Join(args[1:], " ± "))
}

func child(node any, step string) (any, bool) {
	if object, ok := node.(map[string]any); ok {
		value, found := object[step]
		return value, found
	}
	list, _ := node.([]any)
	for i, element := range list {
		object, _ := element.(map[string]any)
		if strconv.Itoa(i) == step || object["name"] == step || object["code"] == step {
			return element, true
		}
	}
	return nil, false
}
