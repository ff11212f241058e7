package web

import (
	"net/http"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"github.com/adit-tunnel/adit/cmd/adit/internal/tomledit"
	"github.com/adit-tunnel/adit/internal/fault"
)

// A studyView is all that the page shows of a study, apart from its table and its results. static/types.js has the same types.
type studyView struct {
	Path     string         `json:"path"`
	Text     string         `json:"text"`
	Revision string         `json:"revision"`
	Values   map[string]any `json:"values"`
	Faults   []faultView    `json:"faults"`
	// Basis is empty while the study cannot be analysed. An outcome with another basis is out of date.
	Basis string `json:"basis"`

	Variables []sketch `json:"variables"`
	Outputs   []sketch `json:"outputs"`
	Limits    []sketch `json:"limits"`

	Exists  bool `json:"exists"`  // as a saved file
	Unsaved bool `json:"unsaved"` // it has a draft
	// Overtaken means that the saved file is newer than the draft.
	Overtaken bool   `json:"overtaken"`
	CanUndo   bool   `json:"canUndo"`
	Notice    string `json:"notice"` // what the last change did, where that is not plain to see
}

type faultView struct {
	Key     []string `json:"key"` // of the statement at fault; empty for the study as a whole
	Line    int      `json:"line"`
	Message string   `json:"message"`
	Blank   bool     `json:"blank"` // a value that is yet to be given
}

func (d *desk) show(*http.Request) (any, error) {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	r, err := d.read()
	if err != nil {
		return nil, err
	}
	return d.view(r), nil
}

func (d *desk) view(r reading) *studyView {
	_, overtaken := d.overtaken()
	return &studyView{
		Path: filepath.ToSlash(d.path), Text: r.text, Revision: revisionOf(r.text), Values: r.values, Faults: d.locateFaults(r), Basis: r.basis(),
		Variables: sketches(r.Variables), Outputs: sketches(r.Outputs), Limits: sketches(r.Limits),
		Exists: d.folder.has(d.path), Unsaved: d.folder.has(d.path + draftEnding), Overtaken: overtaken, CanUndo: len(d.earlier) > 0,
	}
}

// placeInStudy follows the study's path at the start of an error: the line, and the label of what stands there.
var placeInStudy = regexp.MustCompile(`^(?: line (\d+))?(?:, (?:"(?:[^"\\]|\\.)*"|[^:"])*)?: `)

// locateFaults turns the place of each fault into a key.
func (d *desk) locateFaults(r reading) []faultView {
	keys, views := tomledit.KeysByLine(r.text), []faultView{}
	for _, err := range r.Faults {
		v := faultView{Key: []string{"model"}, Message: err.Error()} // what is not in the study is in its table or model
		rest, inStudy := strings.CutPrefix(v.Message, d.path)
		if place := placeInStudy.FindStringSubmatch(rest); inStudy && place != nil {
			v.Line, _ = strconv.Atoi(place[1])
			v.Key, v.Message = append([]string{}, keys[v.Line]...), rest[len(place[0]):]
		}
		v.Message, v.Blank = forThePage(v.Message), strings.Contains(v.Message, "is still "+strconv.Quote(fault.Blank))
		views = append(views, v)
	}
	return views
}
