package cli

import (
	"cmp"
	"context"

	"github.com/spf13/cobra"

	"github.com/adit-tunnel/adit/cmd/adit/internal/predict"
	"github.com/adit-tunnel/adit/dataset"
	"github.com/adit-tunnel/adit/internal/fault"
	"github.com/adit-tunnel/adit/internal/spec"
	"github.com/adit-tunnel/adit/internal/terminal"
	"github.com/adit-tunnel/adit/models"
)

type predictFlags struct {
	dataset.ReadOptions
	inputs, outputs []string
	output          string
	threads         int
}

func (a *app) predictCommand() *cobra.Command {
	var flags predictFlags
	cmd := &cobra.Command{
		Use:   "predict MODEL TABLE",
		Short: "Evaluate a saved model or an ONNX file on every row of a table",
		Long: `Predict finds the model's inputs among the columns of the table, by name, and
prints them with the model's outputs as CSV, in the model's units. The table's
other columns follow. It may be of any length. Rows outside the training range
are counted in a warning.`,
		Example: `  adit predict section14.adit sections.xlsx
  adit predict section14.adit draws.arrow -o responses.parquet
  adit predict net.onnx sections.csv --inputs GSI,UCS,mi --outputs Y`,
		RunE: func(cmd *cobra.Command, args []string) error {
			return a.predict(cmd.Context(), args[0], args[1], flags)
		},
	}
	cmd.Flags().StringVarP(&flags.output, "output", "o", "", "`file` to write: .csv, .tsv, .xlsx, .arrow or .parquet")
	cmd.Flags().StringSliceVar(&flags.inputs, "inputs", nil, "`names` of an ONNX file's inputs, in its order")
	cmd.Flags().StringSliceVar(&flags.outputs, "outputs", nil, "`names` of an ONNX file's outputs, in its order")
	addThreadsFlag(cmd, &flags.threads)
	addTableFlags(cmd, &flags.ReadOptions)
	return cmd
}

func (a *app) predict(ctx context.Context, modelPath, tablePath string, flags predictFlags) error {
	model, err := flags.openModel(modelPath)
	if err = cmp.Or(err, checkOutput(flags.output, append(modelFiles(modelPath), tablePath)...)); err != nil {
		return err
	}
	job := predict.New(model, predict.Options{Threads: flags.threads, Progress: a.progress("predicting")})
	results := job.Map(ctx, dataset.PassingChunks(tablePath, flags.ReadOptions))
	if flags.output == "" {
		err = dataset.WriteCSVChunks(a.stdout, results)
	} else {
		err = dataset.WriteChunks(flags.output, results)
	}
	a.endProgress()
	if err != nil {
		return err
	}
	for _, conversion := range job.Conversions() {
		a.remark("%s", conversion)
	}
	a.warnAll(job.Warnings())
	if flags.output != "" {
		a.remark("Wrote %s to %s", terminal.CountOf(job.Rows(), "row"), flags.output)
	}
	return nil
}

func (flags predictFlags) openModel(path string) (models.Model, error) {
	if spec.IsONNX(path) {
		return models.LoadONNX(path, flags.inputs, flags.outputs)
	}
	model, err := models.Load(path)
	if err != nil {
		return nil, err
	}
	if len(flags.inputs)+len(flags.outputs) > 0 {
		return nil, fault.Inputf("%s names its own inputs (%s) and outputs; leave out --inputs and --outputs, which are for ONNX files",
			path, headings(model.Inputs()))
	}
	return model, nil
}
