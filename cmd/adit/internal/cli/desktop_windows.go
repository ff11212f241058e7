package cli

import (
	"os"
	"path/filepath"

	"github.com/inconshreveable/mousetrap"
	"github.com/spf13/cobra"
	"golang.org/x/sys/windows"
)

func init() { cobra.MousetrapHelpText = "" } // or cobra would refuse to start from Explorer

func openBrowser(address string) error {
	return windows.ShellExecute(0, windows.StringToUTF16Ptr("open"), windows.StringToUTF16Ptr(address), nil, nil, windows.SW_SHOWNORMAL)
}

// doubleClickArguments turns a start from Explorer into `adit serve`. Its folder is the one dragged onto the
// program, that of a dragged file, or else Documents\adit: the program's own may be Downloads, or closed to writing.
func doubleClickArguments(args []string) (_ []string, fromExplorer bool) {
	if !mousetrap.StartedByExplorer() {
		return args, false
	}
	if len(args) == 0 {
		documents, _ := windows.KnownFolderPath(windows.FOLDERID_Documents, windows.KF_FLAG_CREATE) // without one, the current folder serves
		folder := filepath.Join(documents, "adit")
		_ = os.Mkdir(folder, 0o777) // serve reports a folder that is missing
		return []string{"serve", folder}, true
	}
	switch info, err := os.Stat(args[0]); {
	case err != nil || !filepath.IsAbs(args[0]): // a shortcut with a command of its own
		return args, true
	case info.IsDir():
		return []string{"serve", args[0]}, true
	}
	return []string{"serve", filepath.Dir(args[0])}, true
}
