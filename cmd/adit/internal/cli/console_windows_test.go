package cli

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/sys/windows"
)

const closingVariable = "ADIT_TEST_CLOSING"

// In the adit that the test starts, this does what Windows does when the
// console's window is closed: it calls CtrlRoutine on a thread of the process.
func init() {
	started := os.Getenv(closingVariable)
	if started == "" {
		return
	}
	_ = os.Unsetenv(closingVariable) // the supervisor has a console of its own
	go func() {
		waitForFiles(started)
		kernel := windows.NewLazySystemDLL("kernel32.dll")
		_, _, _ = kernel.NewProc("CreateThread").Call(0, 0, kernel.NewProc("CtrlRoutine").Addr(), windows.CTRL_CLOSE_EVENT, 0, 0)
	}()
}

func TestClosingTheConsoleLeavesTheSolverRunning(t *testing.T) {
	dir := t.TempDir()
	for name, content := range map[string]string{
		"study.toml": "[model]\ncommand = ['run.bat', '{{x}}']\nfiles = ['run.bat']\n[variables]\nx = { dist = 'normal', mean = 3, sd = 1 }\n",
		"design.csv": "x\n4\n",
		"run.bat":    "@echo off\r\necho start>>..\\..\\..\\..\\diary\r\n:wait\r\nif exist ..\\..\\..\\..\\hold goto wait\r\necho y = %1 >results.txt\r\n",
		"hold":       "",
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	solve := func(environment ...string) string {
		adit := exec.Command("adit", "solve", "study.toml", "design.csv")
		adit.Dir, adit.Env = dir, append(os.Environ(), environment...)
		output, _ := adit.CombinedOutput()
		return string(output)
	}
	if output := solve(closingVariable + "=diary"); output != "" {
		t.Errorf("adit wound up its work, and said %q", output)
	}
	if err := os.Remove(filepath.Join(dir, "hold")); err != nil {
		t.Fatal(err)
	}
	output := solve()
	if diary, _ := os.ReadFile(filepath.Join(dir, "diary")); !strings.Contains(output, "4,4,ok") || strings.Count(string(diary), "start") != 1 {
		t.Errorf("got %q and the starts %q, want the result of one start", output, diary)
	}
}
