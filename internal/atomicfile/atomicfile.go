// Package atomicfile writes a file whole or not at all.
package atomicfile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/adit-tunnel/adit/internal/fault"
)

// Write replaces the file at path with what fill writes. After an error, a
// kill or a power cut, path holds either its old content or all of the new.
func Write(path string, fill func(io.Writer) error) error {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	old, err := os.Stat(path)
	exists := err == nil
	switch {
	case exists && old.IsDir():
		return fault.Inputf("cannot write %s: it is a folder; give a file name", path)
	case exists && !old.Mode().IsRegular():
		return writeDevice(path, fill)
	}

	name := filepath.Join(filepath.Dir(path), ".adit-"+rand.Text()[:10]+".tmp")
	temporary, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return describe(path, err)
	}
	defer func() { _ = os.Remove(name) }() // already gone after a successful rename
	if exists {
		_ = temporary.Chmod(old.Mode().Perm()) // some file systems keep no modes
	}
	if err := buffered(path, temporary, fill); err != nil {
		_ = temporary.Close()
		return err
	}
	if err := errors.Join(temporary.Sync(), temporary.Close()); err != nil {
		return describe(path, err)
	}
	return describe(path, replace(name, path))
}

// WriteBytes is Write for content that is already in memory.
func WriteBytes(path string, content []byte) error {
	return Write(path, func(w io.Writer) error {
		_, err := w.Write(content)
		return err
	})
}

// Replaces reports whether writing to path would replace one of the others, under whatever name.
func Replaces(path string, others []string) bool {
	target, err := os.Stat(path)
	return err == nil && target.Mode().IsRegular() && slices.ContainsFunc(others, func(name string) bool {
		other, err := os.Stat(name)
		return err == nil && os.SameFile(target, other)
	})
}

// writeDevice serves a pipe or a device such as /dev/null, which a rename would destroy.
func writeDevice(path string, fill func(io.Writer) error) error {
	device, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return describe(path, err)
	}
	return errors.Join(buffered(path, device, fill), describe(path, device.Close()))
}

func buffered(path string, file *os.File, fill func(io.Writer) error) error {
	buffer := bufio.NewWriterSize(file, 1<<16)
	filled := fill(buffer)
	// A failed write is sticky, so Flush reports it even if fill wrapped or dropped it.
	if err := buffer.Flush(); err != nil {
		return describe(path, err)
	}
	return filled
}

// describe names the user's file in place of the temporary one.
func describe(path string, err error) error {
	if cause := errors.Unwrap(err); cause != nil {
		err = cause
	}
	switch {
	case err == nil:
		return nil
	case errors.Is(err, fs.ErrNotExist):
		return fault.Inputf("cannot write %s: its folder does not exist; create it or choose another", path)
	case errors.Is(err, fs.ErrPermission):
		return fault.Inputf("cannot write %s: %w; close it in other programs or choose another place", path, err)
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}
