//go:build !windows

package cli

import (
	"os/exec"
	"runtime"
)

func openBrowser(address string) error {
	opener := exec.Command("xdg-open", address)
	if runtime.GOOS == "darwin" {
		opener = exec.Command("open", address)
	}
	if err := opener.Start(); err != nil {
		return err
	}
	go func() { _ = opener.Wait() }() // it may last as long as the browser does
	return nil
}

func doubleClickArguments(args []string) ([]string, bool) { return args, false }
