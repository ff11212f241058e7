package models_test

import (
	"context"
	"fmt"
	"log"

	"github.com/adit-tunnel/adit/dataset"
	"github.com/adit-tunnel/adit/models"
)

// Train a network on a table of runs, and score it on the runs that it has not seen.
func ExampleTrain() {
	table, err := dataset.Read("../examples/pecine/closed-form-runs.csv", dataset.ReadOptions{})
	if err != nil {
		log.Fatal(err)
	}
	surrogate, err := models.Train(context.Background(), table, models.TrainOptions{
		Inputs: []string{"GSI", "UCS", "mi"}, Outputs: []string{"Y"}, Hidden: []int{8},
	})
	if err != nil {
		log.Fatal(err)
	}
	test := surrogate.Fits()[0].Test
	fmt.Printf("R² on %d test runs: %.2f\n", test.Runs, *test.R2)

	y := [][]float64{make([]float64, 1)}
	surrogate.Predict([][]float64{{29}, {70}, {7}}, y)
	fmt.Printf("Y at GSI 29, UCS 70 and mi 7: %.1f %s\n", y[0][0], surrogate.Outputs()[0].Unit)
	// Output:
	// R² on 19 test runs: 1.00
	// Y at GSI 29, UCS 70 and mi 7: 2.6 cm
}
