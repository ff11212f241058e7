package columnar

import (
	"bytes"
	"errors"
	"io"
	"math/bits"
	"slices"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/ipc"
	"github.com/apache/arrow/go/v15/arrow/memory"
)

const (
	arrowMagic   = "ARROW1"
	continuation = "\xff\xff\xff\xff" // starts each message
)

// IsArrow reports whether a file starts as an Arrow file or stream does.
func IsArrow(start []byte) bool {
	return bytes.HasPrefix(start, []byte(arrowMagic+"\x00\x00")) || bytes.HasPrefix(start, []byte(continuation)) || isOldStream(start)
}

// isOldStream knows a stream from before Arrow 0.15, which has no mark, by its first two words:
// a length that pads the message to 8 bytes, and the small offset of its root, which no text has.
func isOldStream(start []byte) bool {
	if len(start) < 8 {
		return false
	}
	length, root := little.Uint32(start), little.Uint32(start[4:])
	return length%8 == 4 && length <= maxMetadataBytes && root%4 == 0 && 0 < root && root < ' '
}

// An arrowReader cuts the batches that the library reads into pieces.
type arrowReader struct {
	Reader
	library  *ipc.Reader
	messages *messages
	memory   cappedAllocator
	done     int // rows of the current batch
}

// OpenArrow reads the schema of an Arrow IPC file or stream, which includes Feather 2.
func OpenArrow(file *io.SectionReader, limits Limits) (_ *Reader, err error) {
	defer asDamage(&err)
	a := &arrowReader{memory: cappedAllocator{left: limits.Unpacked}}
	if a.messages, err = openMessages(file, limits); err != nil {
		return nil, cutShort(err)
	}
	if a.library, err = ipc.NewReaderFromMessageReader(a.messages, ipc.WithAllocator(&a.memory)); err != nil {
		return nil, errors.New("its schema cannot be read")
	}
	for _, f := range a.library.Schema().Fields() {
		if isFlat(f.Type) {
			a.names = append(a.names, f.Name)
		} else {
			a.Nested = append(a.Nested, f.Name)
		}
	}
	a.read = a.readRows
	return &a.Reader, nil
}

func (a *arrowReader) readRows(rows int) ([]Column, error) {
	a.memory.nextRound(a.Passing)
	for a.library.Record() == nil || a.done == int(a.library.Record().NumRows()) {
		if a.done = 0; !a.library.Next() {
			return nil, a.whyStopped()
		}
	}
	batch, from := a.library.Record(), a.done
	a.done = min(from+rows, int(batch.NumRows()))
	var columns []Column
	for _, values := range batch.Columns() {
		if !isFlat(values.DataType()) {
			continue
		}
		c := columnOf(values, from, a.done)
		if err := a.messages.limits.checkCells(a.names[len(columns)], c.Text); err != nil {
			return nil, err
		}
		columns = append(columns, c)
	}
	return columns, nil
}

// whyStopped puts the cause in our words, since the library's are those of a panic.
func (a *arrowReader) whyStopped() error {
	switch {
	case a.memory.left < 0:
		return ErrUnpacked
	case a.library.Err() == nil:
		a.Unfinished = a.messages.unfinished
		return io.EOF
	case a.messages.err != nil:
		return a.messages.err
	}
	return errMisfit
}

// A cappedAllocator panics, which the library recovers from, where running out of memory would be fatal.
type cappedAllocator struct {
	memory.GoAllocator
	left int64
	// Fresh memory costs more than reading does. So what was freed in one round may serve in a later one.
	reuses       bool
	freed, spare [][]byte
}

const largestReused = 1 << 20 // bytes

func (a *cappedAllocator) nextRound(reuse bool) {
	if a.reuses = reuse; reuse {
		a.spare = append(a.spare, a.freed...)
	}
	a.freed = nil
}

func (a *cappedAllocator) Allocate(size int) []byte {
	if a.left -= int64(size); a.left < 0 {
		panic(ErrUnpacked)
	}
	if !a.reuses || size >= largestReused {
		return a.GoAllocator.Allocate(size)
	}
	room := 1 << bits.Len(uint(size)) // few sizes, so that few buffers are spare
	at := slices.IndexFunc(a.spare, func(buffer []byte) bool { return cap(buffer) == room })
	if at < 0 {
		return a.GoAllocator.Allocate(room)[:size]
	}
	buffer := a.spare[at][:size]
	a.spare = slices.Delete(a.spare, at, at+1)
	clear(buffer)
	return buffer
}

func (a *cappedAllocator) Reallocate(size int, old []byte) []byte {
	grown := a.Allocate(size)
	copy(grown, old)
	a.Free(old)
	return grown
}

func (a *cappedAllocator) Free(buffer []byte) {
	if a.left >= 0 {
		a.left += int64(len(buffer))
	}
	if len(buffer) < largestReused {
		a.freed = append(a.freed, buffer)
	}
}

// isFlat reports whether a type holds one number or one text in each row.
func isFlat(t arrow.DataType) bool {
	switch t := t.(type) {
	case arrow.ExtensionType:
		return isFlat(t.StorageType())
	case *arrow.DictionaryType:
		return isFlat(t.ValueType)
	case arrow.NestedType:
		return false
	}
	return true
}
