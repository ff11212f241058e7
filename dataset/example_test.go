package dataset_test

import (
	"fmt"
	"slices"

	"github.com/adit-tunnel/adit/dataset"
)

func ExampleRead() {
	table, err := dataset.Read("../examples/pecine/closed-form-runs.csv", dataset.ReadOptions{})
	if err != nil {
		panic(err)
	}
	ucs, err := table.Column("UCS")
	if err != nil {
		panic(err)
	}
	fmt.Println(table.Rows(), "runs up to", slices.Max(ucs.Values), ucs.Unit)
	// Output: 125 runs up to 110 MPa
}
