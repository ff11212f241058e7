// Adit turns a small table of slow numerical runs into a failure probability.
package main

import (
	"os"

	_ "github.com/adit-tunnel/adit/cmd/adit/internal/ballast"
	"github.com/adit-tunnel/adit/cmd/adit/internal/cli"
)

func main() { os.Exit(cli.Main(os.Args[1:], os.Stdout, os.Stderr)) }
