package dataset

import (
	"errors"
	"io"
	"iter"
	"maps"
	"slices"

	"github.com/adit-tunnel/adit/dataset/internal/grid"
	"github.com/adit-tunnel/adit/internal/fault"
	"github.com/adit-tunnel/adit/internal/finding"
	"github.com/adit-tunnel/adit/internal/numeric"
)

// Read reads a whole table, of up to 20 million cells.
func Read(path string, o ReadOptions) (*Table, error) {
	t, err := ReadRuns([]string{path}, o)
	if err != nil {
		return nil, err
	}
	return t.withoutExcluded(), nil
}

func read(path string, s grid.Options) (*Table, error) {
	var chunks []*Table
	size := 0
	for chunk, err := range readChunks(path, s) {
		if err != nil {
			return nil, err
		}
		if size += chunk.bytes(); size > grid.MaxTableBytes {
			return nil, fault.Inputf("%s is larger than the %d MB, or %d million numbers, that adit holds at once; keep fewer rows or columns",
				path, grid.MaxTableBytes>>20, grid.MaxTableBytes>>20/8)
		}
		chunks = append(chunks, chunk)
	}
	t := join(chunks)
	for j, c := range t.Columns {
		if !slices.ContainsFunc(numeric.UpTo(len(c.Text)), c.isText) {
			t.Columns[j].Text = nil
		}
	}
	return t, nil
}

// Chunks reads a table of any length piece by piece, in bounded memory. There
// is at least one piece, all have the same columns, and each is the caller's to
// keep. Lines count from the start of the file, and a note comes with one piece
// only. An error ends the sequence.
func Chunks(path string, o ReadOptions) iter.Seq2[*Table, error] { return chunks(path, o, false) }

// PassingChunks is Chunks for a caller that keeps nothing of a piece once it asks for the next, so that their memory can serve again. Not promised.
func PassingChunks(path string, o ReadOptions) iter.Seq2[*Table, error] { return chunks(path, o, true) }

func chunks(path string, o ReadOptions, passing bool) iter.Seq2[*Table, error] {
	return func(yield func(*Table, error) bool) {
		s, err := o.check([]string{path}, 0)
		if err != nil {
			yield(nil, err)
			return
		}
		s.Passing = passing
		for chunk, err := range readChunks(path, s) {
			if err == nil {
				chunk = chunk.withoutExcluded()
			}
			if !yield(chunk, err) {
				return
			}
		}
	}
}

func readChunks(path string, s grid.Options) iter.Seq2[*Table, error] {
	type result struct {
		chunk *Table
		err   error
	}
	return func(yield func(*Table, error) bool) {
		file, err := openFile(path)
		if err != nil {
			yield(nil, err)
			return
		}
		defer func() { _ = file.Close() }() // nothing was written

		// The next piece is read while the caller works on this one.
		results, stop := make(chan result), make(chan struct{})
		defer close(stop)
		go func() {
			defer close(results)
			file.produce(s, func(chunk *Table, err error) bool {
				select {
				case results <- result{chunk, err}:
					return true
				case <-stop:
					return false
				}
			})
		}()
		for r := range results {
			if !yield(r.chunk, r.err) {
				return
			}
		}
	}
}

func (f *file) produce(s grid.Options, yield func(*Table, error) bool) {
	source, err := f.open(s)
	if err != nil {
		yield(nil, err)
		return
	}
	unseen := maps.Clone(s.Exclude)
	for rows, unpacked, first := 0, int64(0), true; ; first = false {
		piece, err := source.Next()
		last := errors.Is(err, io.EOF)
		if err != nil && !last {
			yield(nil, err)
			return
		}
		chunk := tableOf(piece)
		for _, f := range numeric.Keep(piece.Findings, isExclusion) {
			for _, line := range f.Place.Lines {
				delete(unseen, line)
			}
		}
		if last && len(unseen) > 0 {
			yield(nil, fault.Inputf("cannot exclude line %d: it holds no run in %s; number the lines as the warnings do", slices.Min(slices.Collect(maps.Keys(unseen))), chunk.where()))
			return
		}
		if unpacked += int64(chunk.bytes()); f.size > 0 && unpacked > f.mostUnpacked() {
			yield(nil, f.unpacksTooFar())
			return
		}
		chunk.before, rows = rows, rows+chunk.Rows()
		if wanted := first && last || chunk.Rows() > 0 || chunk.Notes != nil; wanted && !yield(chunk, nil) || last {
			return
		}
	}
}

func tableOf(piece grid.Piece) *Table {
	t := &Table{Source: piece.Source, Format: piece.Format, origin: piece.Origin, lines: piece.Lines}
	for _, c := range piece.Columns {
		t.Columns = append(t.Columns, Column(c))
	}
	t.hold(piece.Findings)
	return t
}

// bytes estimates the memory that a table takes.
func (t *Table) bytes() int {
	const number, stringHeader = 8, 16
	size := 0
	for _, c := range t.Columns {
		size += number*len(c.Values) + stringHeader*len(c.Text)
		for _, text := range c.Text {
			size += len(text)
		}
	}
	return size
}

// join puts chunks together, letting go of each column as soon as it is copied.
func join(chunks []*Table) *Table {
	if len(chunks) == 1 {
		return chunks[0]
	}
	t, last := *chunks[0], chunks[len(chunks)-1]
	starts := append(numeric.Map(chunks, func(chunk *Table) int { return chunk.before }), last.before+last.Rows())
	t.lines = slices.Concat(numeric.Map(chunks, func(chunk *Table) []int { return chunk.lines })...)
	t.hold(slices.Concat(numeric.Map(chunks, func(chunk *Table) []finding.Finding { return finding.In(chunk) })...))
	for j := range t.Columns {
		t.Columns[j] = stack(numeric.Map(chunks, func(chunk *Table) (c Column) {
			c, chunk.Columns[j] = chunk.Columns[j], c
			return c
		}), starts)
	}
	return &t
}
