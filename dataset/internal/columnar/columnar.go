// Package columnar reads and writes Arrow IPC and Parquet files a few rows at a time.
//
// Arrow's own reader decodes Arrow, a batch at a time. It allocates whatever
// size a file states, and running out of memory cannot be recovered from, so
// each message is checked first and the allocator has a cap.
//
// parquet-go writes Parquet and parses its metadata. It also reads by page, but
// the pages are decoded here, which opens more of the public test files and
// bounds what a damaged one can allocate.
package columnar

import (
	"errors"
	"io"
	"math"
	"slices"

	"github.com/adit-tunnel/adit/internal/fault"
)

// A Column has either Values, with NaN for null, or Text, with "" for null.
type Column struct {
	Name   string
	Values []float64
	Text   []string
}

// Limits bound what a file may make a reader do.
type Limits struct {
	Columns, CellBytes int
	// Unpacked bounds the size of the whole table, and so of the batch or the pages in memory.
	Unpacked int64
}

const (
	maxMetadataBytes = 32 << 20
	maxPageBytes     = 128 << 20 // of Parquet, as stored and as decoded
	maxTextBytes     = 64 << 20  // of Parquet, in the rows of one call of Next
	maxNesting       = 32
)

// ErrUnpacked is returned for a file that is past Limits.Unpacked.
var ErrUnpacked = errors.New("unpacks too far")

// A Reader reads the flat columns of a file. Its errors are bad input where
// they say what to do, and otherwise describe damage.
type Reader struct {
	// Nested names the columns of lists and the like, which are left out.
	Nested []string
	// Unfinished is set at the end of a stream that lacks its end mark. The format
	// allows that, but a writer that was killed leaves the same.
	Unfinished bool
	// Passing lets Next overwrite the columns of the call before the last. The caller sets it.
	Passing bool

	names []string
	read  func(rows int) ([]Column, error)
}

// Width is the number of columns.
func (r *Reader) Width() int { return len(r.names) }

// Next returns up to rows rows. At the end it returns empty columns and io.EOF.
func (r *Reader) Next(rows int) (columns []Column, err error) {
	defer asDamage(&err)
	columns, err = r.read(rows)
	if errors.Is(err, io.EOF) {
		columns = make([]Column, len(r.names))
	}
	for j := range columns {
		columns[j].Name = r.names[j]
	}
	return columns, err
}

// asDamage turns a panic into an error. Every offset in a file is used as an
// index into a slice, so the runtime's bounds checks are the checks of the format.
func asDamage(err *error) {
	if cause := recover(); cause != nil {
		*err = errMisfit
	}
}

// cutShort keeps the end of a part of the file from passing for the end of the table.
func cutShort(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return errors.New("a part of it ends too soon")
	}
	return err
}

// readAt reads a range that the file itself has stated.
func readAt(file *io.SectionReader, offset, length int64) ([]byte, error) {
	return readInto(nil, file, offset, length)
}

// readInto is readAt, into the buffer if that is long enough.
func readInto(buffer []byte, file *io.SectionReader, offset, length int64) ([]byte, error) {
	if !isWithin(file, offset, length) {
		return nil, errors.New("it points past its own end")
	}
	data := slices.Grow(buffer[:0], int(length))[:length]
	_, err := io.ReadFull(io.NewSectionReader(file, offset, length), data)
	return data, cutShort(err)
}

func isWithin(file *io.SectionReader, offset, length int64) bool {
	return offset >= 0 && length >= 0 && length <= file.Size()-offset
}

func readMetadata(file *io.SectionReader, offset, length int64) ([]byte, error) {
	if length > maxMetadataBytes && isWithin(file, offset, length) {
		return nil, errMetadataSize
	}
	return readAt(file, offset, length)
}

// readFooter reads the metadata of a file that ends with it, its length and a magic word.
func readFooter(file *io.SectionReader, magic string) ([]byte, error) {
	end := file.Size() - int64(4+len(magic))
	tail, err := readAt(file, end, int64(4+len(magic)))
	if err != nil || string(tail[4:]) != magic {
		return nil, errors.New("its end is missing")
	}
	length := int64(little.Uint32(tail))
	return readMetadata(file, end-length, length)
}

var (
	errMisfit       = errors.New("its parts do not fit together")
	errMetadataSize = fault.Inputf("its description of itself is larger than adit reads; if it is sound, write it with fewer columns or row groups")
)

// A budget counts down the bytes that may still be allocated.
type budget int64

func (b *budget) spend(bytes int64) error {
	if bytes < 0 {
		return errors.New("it states a negative size")
	}
	if bytes > int64(*b) {
		return ErrUnpacked
	}
	*b -= budget(bytes)
	return nil
}

func (l Limits) checkColumns(n int) error {
	if n > l.Columns {
		return fault.Inputf("it has more than the %d columns that adit reads; keep fewer", l.Columns)
	}
	return nil
}

func (l Limits) checkCells(name string, cells []string) error {
	if slices.ContainsFunc(cells, func(cell string) bool { return len(cell) > l.CellBytes }) {
		return fault.Inputf("column %q has a cell longer than the %d kB that adit reads; drop the column", name, l.CellBytes>>10)
	}
	return nil
}

// lookUp replaces indices by their entries in a dictionary, and a negative index by null.
func lookUp(dictionary Column, indices []int) Column {
	if dictionary.Text != nil {
		return Column{Text: pick(dictionary.Text, indices, "")}
	}
	return Column{Values: pick(dictionary.Values, indices, null)}
}

var null = math.NaN()

func pick[T float64 | string](entries []T, indices []int, missing T) []T {
	picked := make([]T, len(indices))
	for i, index := range indices {
		if picked[i] = missing; index >= 0 {
			picked[i] = entries[index]
		}
	}
	return picked
}

func (c *Column) rows() int { return len(c.Values) + len(c.Text) }
