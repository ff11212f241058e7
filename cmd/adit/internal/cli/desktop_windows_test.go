package cli

import (
	"bufio"
	"io"
	"net/http"
	"os"
	"os/exec"
	"strings"
	"testing"
)

// This stands in for Explorer, which adit knows by the name of its parent. It ends adit when its own input ends.
func init() {
	programs["explorer"] = func() {
		adit := exec.Command("adit", os.Args[1:]...)
		adit.Stdout = os.Stdout
		if adit.Start() == nil {
			_, _ = io.Copy(io.Discard, os.Stdin)
			_ = adit.Process.Kill()
			_ = adit.Wait()
		}
	}
}

func TestDoubleClickServesAFolder(t *testing.T) {
	if os.Getenv("WINEPREFIX") == "" {
		t.Skip("it would open a browser, and make a folder under Documents")
	}
	dragged := t.TempDir()
	for want, args := range map[string][]string{`Documents\adit`: nil, dragged: {dragged}} {
		explorer := exec.Command("explorer", args...)
		stdin, _ := explorer.StdinPipe()
		stdout, _ := explorer.StdoutPipe()
		if err := explorer.Start(); err != nil {
			t.Fatal(err)
		}
		address, _ := bufio.NewReader(stdout).ReadString('\n')
		var listing []byte
		response, err := http.Get(strings.TrimSpace(address) + "api/folder")
		if err == nil {
			listing, _ = io.ReadAll(response.Body)
			_ = response.Body.Close()
		}
		if !strings.Contains(string(listing), strings.ReplaceAll(want, `\`, `\\`)+`"`) {
			t.Errorf("it printed %q, and serves %.200s (%v); want the folder %s", address, listing, err, want)
		}
		_ = stdin.Close()
		_ = explorer.Wait()
	}
}
