package dataset

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/ipc"
	"github.com/apache/arrow/go/v15/arrow/memory"
	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/compress"

	"github.com/adit-tunnel/adit/dataset/internal/grid"
	"github.com/adit-tunnel/adit/internal/fault"
)

// The files here are written by the Arrow and Parquet libraries.

func arrowFile(t testing.TB, asStream bool, batches []arrow.Record, options ...ipc.Option) string {
	t.Helper()
	file, err := os.Create(filepath.Join(t.TempDir(), "runs.data"))
	if err != nil {
		t.Fatal(err)
	}
	options = append(options, ipc.WithSchema(batches[0].Schema()))
	var w interface {
		Write(arrow.Record) error
		Close() error
	} = ipc.NewWriter(file, options...)
	if !asStream {
		w, err = ipc.NewFileWriter(file, options...)
	}
	for _, batch := range batches {
		err = errors.Join(err, w.Write(batch))
	}
	if err := errors.Join(err, w.Close(), file.Close()); err != nil {
		t.Fatal(err)
	}
	return file.Name()
}

// everyArrowType has a column of each type with a null in its second row, and says how two batches of it read.
func everyArrowType(t testing.TB) (batch arrow.Record, want string) {
	types := arrow.PrimitiveTypes
	var fields []arrow.Field
	var arrays []arrow.Array
	var wants []string
	for _, c := range []struct {
		kind        arrow.DataType
		first, last string // as JSON, and as read
	}{
		{types.Int8, "-128", "7"}, {types.Int16, "-300", "7"}, {types.Int32, "-70000", "7"}, {types.Int64, "-5000000000", "7"},
		{arrow.ListOf(types.Int32), "[1,2]", "[]"},
		{types.Uint8, "255", "7"}, {types.Uint16, "65535", "7"}, {types.Uint32, "4000000000", "7"}, {types.Uint64, "5000000000", "7"},
		{arrow.StructOf(arrow.Field{Name: "s", Type: arrow.BinaryTypes.String}), `{"s":"a"}`, `{"s":"b"}`},
		{arrow.FixedWidthTypes.Float16, "-1.5", "0.25"}, {types.Float32, "0.125", "7"}, {types.Float64, "0.1", "1e+300"},
		{&arrow.Decimal128Type{Precision: 9, Scale: 2}, "-12.25", "0.5"},
		{arrow.BinaryTypes.String, `"marl"`, `"σ"`}, {arrow.BinaryTypes.LargeString, `"marl"`, `"σ"`},
		{arrow.BinaryTypes.StringView, `"longer than twelve bytes"`, `"short"`},
		{&arrow.DictionaryType{IndexType: types.Int8, ValueType: arrow.BinaryTypes.String}, `"II"`, `"IV"`},
		{&arrow.DictionaryType{IndexType: types.Uint16, ValueType: types.Float64}, "2.5", "3.5"},
		{arrow.FixedWidthTypes.Date32, `"2024-05-01"`, `"1970-01-02"`},
		{arrow.Null, "null", "null"},
	} {
		values, _, err := array.FromJSON(memory.DefaultAllocator, c.kind, strings.NewReader("["+c.first+",null,"+c.last+"]"))
		if err != nil {
			t.Fatal(err)
		}
		name := c.kind.Name() + strconv.Itoa(len(fields))
		fields, arrays = append(fields, arrow.Field{Name: name, Type: c.kind, Nullable: true}), append(arrays, values)
		if _, nested := c.kind.(arrow.NestedType); !nested {
			wants = append(wants, name+":"+strings.Repeat(strings.ReplaceAll(" "+c.first+" _ "+c.last, "null", "_"), 2))
		}
	}
	return array.NewRecord(arrow.NewSchema(fields, nil), arrays, 3), strings.Join(wants, " | ")
}

var arrowCompressions = map[string][]ipc.Option{"plain": nil, "lz4": {ipc.WithLZ4()}, "zstd": {ipc.WithZstd()}}

func TestArrowTypes(t *testing.T) {
	batch, want := everyArrowType(t)
	for name, options := range arrowCompressions {
		for _, asStream := range []bool{false, true} {
			t.Run(name, func(t *testing.T) {
				table := mustRead(t, arrowFile(t, asStream, []arrow.Record{batch, batch}, options...), ReadOptions{})
				expect(t, table, want, `left out: "list4", "struct9"`)
			})
		}
	}
}

// Before Arrow 0.15 a message started with its length alone, and was padded to make up for that.
func TestOldArrowStream(t *testing.T) {
	stream := content(t, arrowFile(t, true, []arrow.Record{arrowColumn(t, arrow.PrimitiveTypes.Float64, "[1.5,2.5]")}))
	var old []byte
	for _, body := range []int{0, 2 * 8} {
		end := 8 + int(binary.LittleEndian.Uint32(stream[4:]))
		old = slices.Concat(binary.LittleEndian.AppendUint32(old, uint32(end-4)), stream[8:end], make([]byte, 4), stream[end:end+body])
		stream = stream[end+body:]
	}
	expect(t, mustRead(t, saved(t, "runs.stream", string(old)+"\x00\x00\x00\x00"), ReadOptions{}), "u: 1.5 2.5", "")
}

// One batch is longer than a chunk.
func TestLongArrowBatch(t *testing.T) {
	const rows = grid.PieceCells + 3
	value := func(i int) float64 { return float64(i % 1001) }
	numbers, labels := array.NewFloat64Builder(memory.DefaultAllocator), array.NewStringBuilder(memory.DefaultAllocator)
	for i := range rows {
		if numbers.Append(value(i)); i%7 == 0 {
			labels.AppendNull()
		} else {
			labels.Append("abc"[:1+i%3])
		}
	}
	schema := arrow.NewSchema([]arrow.Field{{Name: "x", Type: numbers.Type()}, {Name: "s", Type: labels.Type(), Nullable: true}}, nil)
	batch := array.NewRecord(schema, []arrow.Array{numbers.NewArray(), labels.NewArray()}, rows)
	for name, options := range arrowCompressions {
		i := 0
		for chunk, err := range Chunks(arrowFile(t, false, []arrow.Record{batch}, options...), ReadOptions{}) {
			if err != nil || chunk.Rows() > grid.PieceCells {
				t.Fatalf("%s: a chunk is too long, or: %v", name, err)
			}
			for k, v := range chunk.Columns[0].Values {
				if label := chunk.Columns[1].Text[k]; v != value(i) || len(label) != min(i%7, 1)*(1+i%3) || chunk.Line(k) != i+1 {
					t.Fatalf("%s: row %d is %v, %q", name, i, v, label)
				}
				i++
			}
		}
		if i != rows {
			t.Errorf("%s: read %d of %d rows", name, i, rows)
		}
	}
}

func arrowColumn(t testing.TB, kind arrow.DataType, json string) arrow.Record {
	t.Helper()
	values, _, err := array.FromJSON(memory.DefaultAllocator, kind, strings.NewReader(json))
	must(t, err)
	return array.NewRecord(arrow.NewSchema([]arrow.Field{{Name: "u", Type: kind, Nullable: true}}, nil), []arrow.Array{values}, int64(values.Len()))
}

// splitStream cuts a stream into its messages, the last of which is the end mark.
func splitStream(t *testing.T, path string) (messages []string) {
	stream := content(t, path)
	source := bytes.NewReader(stream)
	for reader := ipc.NewMessageReader(source); source.Len() > 0; {
		start := len(stream) - source.Len()
		if _, err := reader.Message(); !errors.Is(err, io.EOF) {
			must(t, err)
		}
		messages = append(messages, string(stream[start:len(stream)-source.Len()]))
	}
	return messages
}

func TestUnusualArrowStreams(t *testing.T) {
	labels := &arrow.DictionaryType{IndexType: arrow.PrimitiveTypes.Int8, ValueType: arrow.BinaryTypes.String}
	batches := []arrow.Record{arrowColumn(t, labels, `[null]`), arrowColumn(t, labels, `["a"]`), arrowColumn(t, labels, `["a","b"]`), arrowColumn(t, labels, `["c"]`)}
	const want = `u: _ "a" "a" "b" "c"`
	for _, deltas := range []bool{false, true} {
		messages := splitStream(t, arrowFile(t, true, batches, ipc.WithDictionaryDeltas(deltas)))
		read := func(messages []string) *Table {
			return mustRead(t, saved(t, "runs.arrows", strings.Join(messages, "")), ReadOptions{})
		}
		expect(t, read(messages), want, "")
		expect(t, read(messages[:len(messages)-1]), want, "lacks the mark")
		expect(t, read(slices.Delete(messages, 1, 2)), want, "") // no dictionary before the batch of nulls
	}
}

// The library loads the columns that are left out too.
func TestNestedArrowColumnsDoNoHarm(t *testing.T) {
	number := arrow.PrimitiveTypes.Int32
	label := &arrow.DictionaryType{IndexType: number, ValueType: arrow.BinaryTypes.String}
	either := []arrow.Field{{Name: "a", Type: number}, {Name: "b", Type: arrow.BinaryTypes.String}}
	u := arrowColumn(t, number, "[7]")
	for _, nested := range []arrow.Record{
		arrowColumn(t, arrow.MapOf(arrow.BinaryTypes.String, number), `[[{"key":"a","value":1}]]`),
		arrowColumn(t, arrow.ListOf(label), `[["a","b"]]`), arrowColumn(t, arrow.ListViewOf(number), `[[1]]`),
		arrowColumn(t, arrow.FixedSizeListOf(2, number), `[[1,2]]`), arrowColumn(t, arrow.RunEndEncodedOf(number, number), `[1]`),
		arrowColumn(t, arrow.DenseUnionOf(either, []int8{0, 1}), `[[1,"a"]]`), arrowColumn(t, arrow.SparseUnionOf(either, []int8{0, 1}), `[[0,1]]`),
	} {
		schema := arrow.NewSchema([]arrow.Field{{Name: "nested", Type: nested.Column(0).DataType()}, u.Schema().Field(0)}, nil)
		batch := array.NewRecord(schema, []arrow.Array{nested.Column(0), u.Column(0)}, 1)
		expect(t, mustRead(t, arrowFile(t, false, []arrow.Record{batch}), ReadOptions{}), "u: 7", `left out: "nested"`)
	}
}

// patched reads a file in which the last occurrence of some bytes is replaced.
func patched(t *testing.T, path, from, to string) error {
	t.Helper()
	data := content(t, path)
	at := bytes.LastIndex(data, []byte(from))
	if at < 0 {
		t.Fatalf("the file has no %q", from)
	}
	copy(data[at:], to)
	_, err := Read(saved(t, "runs.data", string(data)), ReadOptions{})
	return err
}

func TestStatedSizesOfArrow(t *testing.T) {
	path := arrowFile(t, true, []arrow.Record{arrowColumn(t, arrow.PrimitiveTypes.Float64, "["+strings.Repeat("1,", 99)+"1]")}, ipc.WithZstd())
	stated := func(size uint64) string {
		return string(binary.LittleEndian.AppendUint64(nil, size)) + "\x28\xb5\x2f\xfd"
	}
	for _, size := range []uint64{792, 808, 1 << 29, 1 << 40, 1 << 63} {
		refused(t, patched(t, path, stated(800), stated(size)), "damaged")
	}
}

func TestFeaturesThatWeLack(t *testing.T) {
	decimals := arrowFile(t, true, []arrow.Record{arrowColumn(t, &arrow.Decimal256Type{Precision: 9, Scale: 2}, "[]")})
	plain := optionalParquet(t, []float64{1.5, 2.5})
	_, encrypted := Read(saved(t, "runs.parquet", "PARE\x2e\x00\x00\x00\x9a"), ReadOptions{})
	const encodings = "\x15\x00\x15\x06\x15\x06" // of a page's values, definition levels and repetition levels
	for _, c := range []struct {
		err  error
		says string
	}{
		{patched(t, decimals, "\x00\x01\x00\x00\x02\x00\x00\x00\x09", "\x40\x00"), `column "u" has a type that adit does not read`},
		{patched(t, plain, encodings, "\x15\x16"), "encoding that adit does not read (number 11)"},
		{patched(t, plain, encodings, "\x15\x00\x15\x08"), "encoding that adit does not read (number 4)"},
		{encrypted, "an encrypted Parquet file"},
	} {
		if refused(t, c.err, c.says); strings.Contains(c.err.Error(), "damaged") {
			t.Errorf("a sound file is called damaged: %v", c.err)
		}
	}
}

func optionalParquet[T any](t *testing.T, values []T, options ...parquet.WriterOption) string {
	t.Helper()
	type row struct {
		U *T `parquet:"u"`
	}
	var rows []row
	for _, v := range values {
		rows = append(rows, row{&v})
	}
	var file bytes.Buffer
	must(t, parquet.Write(&file, rows, append(options, parquet.DataPageVersion(1))...))
	return saved(t, "runs.parquet", file.String())
}

// If a column does not seem optional, the levels that mark its nulls pass for values.
func TestDamagedRepetition(t *testing.T) {
	for _, path := range []string{
		optionalParquet(t, []float64{1.5, 2.5, 3.5}), optionalParquet(t, []int64{1, 2, 3}),
		optionalParquet(t, []float64{1.5, 2.5, 3.5}, parquet.DefaultEncoding(&parquet.RLEDictionary)),
	} {
		for _, repetition := range []string{"\x00", "\x06"} {
			refused(t, patched(t, path, "\x02\x18\x01u", repetition), "damaged")
		}
	}
}

// DuckDB writes each column of 122,880 rows as one page.
func TestWideParquetWithLongPages(t *testing.T) {
	const rows, width = 122_880, 140
	group := parquet.Group{}
	for j := range width {
		group[strconv.Itoa(j)] = parquet.Encoded(parquet.Int(32), &parquet.DeltaBinaryPacked)
	}
	var file bytes.Buffer
	w := parquet.NewWriter(&file, parquet.NewSchema("table", group), parquet.PageBufferSize(8*rows))
	values := slices.Repeat([]parquet.Value{parquet.Int32Value(7)}, rows)
	for _, column := range w.ColumnWriters() {
		_, err := column.WriteRowValues(values)
		must(t, err)
	}
	must(t, w.Close())
	for chunk, err := range Chunks(saved(t, "runs.parquet", file.String()), ReadOptions{}) {
		if must(t, err); chunk.Columns[width-1].Values[0] != 7 {
			t.Errorf("read %v, want 7", chunk.Columns[width-1].Values[0])
		}
		break // which has a page of every column
	}
}

type parquetRow struct {
	Plain    float64   `parquet:"plain [mm]"`
	Optional *float32  `parquet:"optional"`
	Split    float64   `parquet:"split,split"`
	List     []int32   `parquet:"list,list"`
	Delta    int64     `parquet:"delta,delta"`
	Small    int32     `parquet:"small,delta"`
	Unsigned uint32    `parquet:"unsigned,dict"`
	Decimal  int64     `parquet:"decimal,decimal(2:12)"`
	Label    string    `parquet:"label,dict"`
	Prefixed string    `parquet:"prefixed,delta"`
	Numeral  string    `parquet:"numeral"`
	Flag     bool      `parquet:"flag"`
	Time     time.Time `parquet:"time,timestamp(millisecond)"`
}

// parquetFile writes rows made from their number, in several pages and row groups, and returns what they should read as.
func parquetFile(t testing.TB, rows int, options ...parquet.WriterOption) (path string, want *Table) {
	want = &Table{}
	for heading := range strings.SplitSeq("plain [mm],optional,split,delta,small,unsigned,decimal,label,prefixed,numeral,flag,time", ",") {
		want.Columns = append(want.Columns, Column{Name: heading})
	}
	data := make([]parquetRow, rows)
	for i := range data {
		r := parquetRow{
			Plain: 1 / float64(i+1), Split: math.Sqrt(float64(i)), List: []int32{1, 2}, Delta: int64(i*i*i - 5000), Small: int32(100 - 7*i),
			Unsigned: 4e9 + uint32(i/20%5), Decimal: int64(25*i - 100), Label: "abc"[i%3:], Prefixed: "run " + strconv.Itoa(i),
			Numeral: strconv.Itoa(i) + ".5", Flag: i%3 == 0, Time: time.Unix(int64(3600*i), 0).UTC(),
		}
		optional := math.NaN()
		if i%4 != 1 {
			optional, r.Optional = float64(i)/8, new(float32(i)/8)
		}
		for j, v := range map[int]float64{0: r.Plain, 1: optional, 2: r.Split, 3: float64(r.Delta), 4: float64(r.Small),
			5: float64(r.Unsigned), 6: float64(r.Decimal) / 100, 9: float64(i) + 0.5} {
			want.Columns[j].Values = append(want.Columns[j].Values, v)
		}
		for j, s := range map[int]string{7: r.Label, 8: r.Prefixed, 10: strconv.FormatBool(r.Flag), 11: r.Time.Format(time.DateTime)} {
			want.Columns[j].Text = append(want.Columns[j].Text, s)
		}
		data[i] = r
	}
	var file bytes.Buffer
	if err := parquet.Write(&file, data, append(options, parquet.PageBufferSize(1<<10), parquet.MaxRowsPerRowGroup(300))...); err != nil {
		t.Fatal(err)
	}
	return saved(t, "runs.data", file.String()), want
}

func TestParquetEncodings(t *testing.T) {
	for _, codec := range []compress.Codec{&parquet.Uncompressed, &parquet.Snappy, &parquet.Gzip, &parquet.Brotli, &parquet.Zstd, &parquet.Lz4Raw} {
		for _, version := range []int{1, 2} {
			t.Run(codec.String(), func(t *testing.T) {
				path, want := parquetFile(t, 400, parquet.Compression(codec), parquet.DataPageVersion(version))
				expect(t, mustRead(t, path, ReadOptions{}), show(want), `left out: "list"`)
			})
		}
	}
}

func TestLibrariesReadWhatWeWrite(t *testing.T) {
	table := &Table{Columns: []Column{{Name: "z", Unit: "mm", Values: []float64{0.1, math.NaN()}}, {Name: "a", Text: []string{"=1+1", "σ"}}}}
	written := func(name string) *bytes.Reader {
		path := filepath.Join(t.TempDir(), name)
		if err := Write(path, table); err != nil {
			t.Fatal(err)
		}
		return bytes.NewReader(content(t, path))
	}

	arrowReader, err := ipc.NewFileReader(written("runs.arrow"))
	if err != nil {
		t.Fatal(err)
	}
	batch, err := arrowReader.Record(0)
	if err != nil || batch.ColumnName(0) != "z [mm]" || batch.Column(0).String() != "[0.1 (null)]" || batch.Column(1).String() != `["=1+1" "σ"]` {
		t.Errorf("Arrow reads %v, %v", batch, err)
	}

	type row struct {
		Z *float64 `parquet:"z [mm]"`
		A *string  `parquet:"a"`
	}
	file := written("runs.parquet")
	rows, err := parquet.Read[row](file, file.Size())
	if err != nil || len(rows) != 2 || *rows[0].Z != 0.1 || rows[1].Z != nil || *rows[1].A != "σ" {
		t.Errorf("Parquet reads %v, %v", rows, err)
	}
}

func content(t testing.TB, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// A file that is cut short is refused, or gets a warning if it is a stream that ends between batches. One with changed bytes may still
// be a sound file, but must neither crash the reader nor give a ragged table.
func TestDamagedFiles(t *testing.T) {
	trials := 150
	if os.Getenv("ADIT_LONG") != "" {
		trials = 3000
	}
	batch, _ := everyArrowType(t)
	paths := map[string]string{
		"Arrow file":   arrowFile(t, false, []arrow.Record{batch}),
		"Arrow stream": arrowFile(t, true, []arrow.Record{batch, batch}, ipc.WithZstd()),
		"workbook":     workbookOf(t, "", `<row><c t="s"><v>0</v></c></row><row><c><v>1.5</v></c></row>`),
	}
	paths["Parquet"], _ = parquetFile(t, 20, parquet.DataPageVersion(1))
	paths["Parquet with lz4"], _ = parquetFile(t, 20, parquet.Compression(&parquet.Lz4Raw))
	for name, path := range paths {
		t.Run(name, func(t *testing.T) {
			sound, random := content(t, path), rand.New(rand.NewPCG(1, 2))
			read := func(data []byte) (*Table, error) {
				if err := os.WriteFile(path, data, 0o600); err != nil {
					t.Fatal(err)
				}
				return Read(path, ReadOptions{})
			}
			for i := range trials {
				const magic = 8
				if i < len(sound) {
					table, err := read(sound[:len(sound)-1-i*(len(sound)-magic)/min(trials, len(sound))])
					if err != nil || !strings.Contains(strings.Join(table.Notes, ""), "lacks the mark") {
						refused(t, err, "damaged or incomplete")
					}
				}
				damaged := slices.Clone(sound)
				at := magic + random.IntN(len(sound)-magic)
				copy(damaged[at:], [][]byte{{byte(random.Uint32())}, {0}, {0xff, 0xff, 0xff, 0x7f}, {0xfe, 0xff, 0xff, 0xff, 0x07}}[i%4])
				if table, err := read(damaged); err == nil {
					checkInvariants(t, table)
				} else if !fault.IsInput(err) {
					t.Fatalf("damage at byte %d: %v", at, err)
				}
			}
		})
	}
}

// The pause lets the reader run ahead as far as it can, while the piece is still in use.
func TestAPassingChunkHoldsUntilTheNext(t *testing.T) {
	const batches, rows = 12, 100
	var records []arrow.Record
	for b := range batches {
		numbers, labels := array.NewFloat64Builder(memory.DefaultAllocator), array.NewStringBuilder(memory.DefaultAllocator)
		for i := range rows {
			numbers.Append(float64(b*rows + i))
			labels.Append(string(rune('a' + b)))
		}
		schema := arrow.NewSchema([]arrow.Field{{Name: "x", Type: numbers.Type()}, {Name: "s", Type: labels.Type()}}, nil)
		record := array.NewRecord(schema, []arrow.Array{numbers.NewArray(), labels.NewArray()}, rows)
		records = append(records, record, record.NewSlice(0, 0))
	}
	for name, options := range arrowCompressions {
		i, places := 0, map[*float64]bool{}
		var first []string
		for chunk, err := range PassingChunks(arrowFile(t, false, records, options...), ReadOptions{}) {
			if err != nil {
				t.Fatal(err)
			}
			time.Sleep(time.Millisecond)
			for _, v := range chunk.Columns[0].Values {
				if i++; v != float64(i-1) {
					t.Fatalf("%s: row %d is %v", name, i, v)
				}
			}
			first, places[&chunk.Columns[0].Values[0]] = append(first, chunk.Columns[1].Text[0]), true
		}
		if labels := strings.Join(first, ""); labels != "abcdefghijkl" || len(places) == batches {
			t.Errorf("%s: the labels are %q, and the numbers lay in %d places", name, labels, len(places))
		}
	}
}
