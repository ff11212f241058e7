package rare

import (
	"slices"

	"github.com/adit-tunnel/adit/internal/numeric/colmajor"
)

// A cloud holds particles by column: their points of standard-normal space, and then all else
// that their density depends on. The misfits and violations are nil if there are no readings.
type cloud [][]float64

func newCloud(u [][]float64, scores, misfits, violations []float64) cloud {
	return slices.Concat(u, cloud{scores, misfits, violations})
}

func (c cloud) u() [][]float64        { return c[:len(c)-3] }
func (c cloud) scores() []float64     { return c[len(c)-3] }
func (c cloud) misfits() []float64    { return c[len(c)-2] }
func (c cloud) violations() []float64 { return c[len(c)-1] }

func (c cloud) size() int {
	if c == nil {
		return 0
	}
	return len(c[0])
}

func (c cloud) pick(places []int) cloud { return colmajor.Pick(c, places) }

// pickInto is pick, in the storage of an old cloud.
func (c cloud) pickInto(old *cloud, places []int) cloud {
	*old = c.roomFor(len(places), *old)
	for j, column := range *old {
		from := c[j]
		for at, i := range places[:len(column)] {
			column[at] = from[i]
		}
	}
	return *old
}

// roomFor gives room for n particles with the same columns, in the storage of an old cloud, which may be nil.
func (c cloud) roomFor(n int, old cloud) cloud {
	room := resized(old, len(c))
	for j, column := range c {
		if column == nil {
			room[j] = nil
		} else {
			room[j] = resized(room[j], n)
		}
	}
	return room
}

// resized is never nil, and holds stale values.
func resized[T any](s []T, n int) []T { return slices.Grow(s[:0], n+1)[:n] }

// halfSquares gives |u|²/2.
func (c cloud) halfSquares() []float64 {
	halves := make([]float64, c.size())
	for _, column := range c.u() {
		for i, z := range column {
			halves[i] += z * z / 2
		}
	}
	return halves
}

// points picks n of the particles' points evenly, or all if there are no more.
func (c cloud) points(n int) [][]float64 {
	points := colmajor.New(min(n, c.size()), len(c.u()))
	for i, point := range points {
		colmajor.Row(c.u(), i*c.size()/len(points), point)
	}
	return points
}
