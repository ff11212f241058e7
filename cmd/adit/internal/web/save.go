package web

import (
	"bytes"
	"maps"
	"mime"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/adit-tunnel/adit/cmd/adit/internal/report"
	"github.com/adit-tunnel/adit/dataset"
	"github.com/adit-tunnel/adit/internal/fault"
	"github.com/adit-tunnel/adit/internal/terminal"
	"github.com/adit-tunnel/adit/study"
)

// A product is a file made from the outcome of a job. Its name is that of the study, with an ending.
type product struct {
	kind, ending string
	write        func(o *outcome, studyPath, path string) error
}

var (
	savedProducts = []product{
		{jobRun, "-report.html", writeReport},
		{jobRun, "-results.xlsx", func(o *outcome, studyPath, path string) error {
			return dataset.WriteWorkbook(path, report.Sheets([]*study.Result{o.resultAs(studyPath)}))
		}},
		{jobAlarm, "-alarms.html", writeReport},
		{jobAlarm, "-alarms.xlsx", func(o *outcome, studyPath, path string) error {
			return dataset.WriteWorkbook(path, report.AlarmSheets(o.resultAs(studyPath)))
		}},
	}
	checkRunsProduct = product{jobSuggest, "-check-runs.xlsx", func(o *outcome, _, path string) error { return dataset.Write(path, o.planned) }}
)

// resultAs gives the result under the name that its study is saved by.
func (o *outcome) resultAs(studyPath string) *study.Result {
	result := *o.result
	result.Study.Path = studyPath
	return &result
}

// writeReport names the command that gives the same numbers.
func writeReport(o *outcome, studyPath, path string) error {
	describe, args := report.ForRun, []string{o.request.Kind, studyPath}
	if o.request.Kind == jobAlarm {
		describe, args = report.ForAlarms, append(args, "--quantity", o.request.Quantity, "--sd", terminal.Rounded(o.request.SD, 15))
	}
	var page bytes.Buffer
	if err := describe(o.resultAs(studyPath)).WriteHTML(&page, report.CommandLine(args)); err != nil {
		return err
	}
	return os.WriteFile(path, page.Bytes(), 0o600)
}

// render gives what write puts in a file of that name.
func (f folder) render(name string, write func(path string) error) (file, error) {
	rendered := file{name: name}
	err := f.withScratch(name, func(path string) (err error) {
		if err = write(path); err == nil {
			rendered.content, err = f.root.ReadFile(path)
		}
		return err
	})
	return rendered, err
}

// produce gives no file unless the product's outcome is that of the study as it stands. The mutex must be held.
func (d *desk) produce(p product, r reading, studyPath string) ([]file, error) {
	o := d.outcomes[p.kind]
	if o == nil || o.basis == "" || o.basis != r.basis() {
		return nil, nil
	}
	made, err := d.folder.render(stemOf(filepath.Base(studyPath))+p.ending, func(path string) error { return p.write(o, studyPath, path) })
	return []file{made}, err
}

func (d *desk) download(request *http.Request) (any, error) {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	r, err := d.read()
	if err != nil {
		return nil, err
	}
	for _, p := range append(slices.Clone(savedProducts), checkRunsProduct) {
		if p.ending != request.URL.Query().Get("ending") {
			continue
		}
		made, err := d.produce(p, r, d.path)
		if made != nil {
			return made[0], err
		}
	}
	return nil, fault.Inputf("the study has changed since that was worked out; run it again")
}

func (f file) send(w http.ResponseWriter) {
	w.Header().Set("Content-Type", contentTypes[filepath.Ext(f.name)])
	w.Header().Set("Content-Disposition", mime.FormatMediaType("inline", map[string]string{"filename": f.name}))
	w.Header().Set("Content-Security-Policy", filePolicy)
	_, _ = w.Write(f.content) // a browser that has left needs no answer
}

type saveRequest struct {
	Name    string   `json:"name"`    // of the study, with or without .toml
	Replace []string `json:"replace"` // the files that the user has agreed to overwrite
}

type saveReply struct {
	// InTheWay lists the files to ask about. While there are any, nothing is written.
	InTheWay []existingFile `json:"inTheWay"`
	Written  []string       `json:"written"`
	// NotRenewed lists the products of an earlier save that stay beside the study.
	NotRenewed []string `json:"notRenewed"`
	Study      string   `json:"study"`
}

type existingFile struct {
	Name    string    `json:"name"`
	Changed time.Time `json:"changed"`
}

// save also hands the work over to the desk of the study's new name.
func (s *Server) save(d *desk, request *http.Request) (any, error) {
	reply, err := d.save(request)
	if err != nil || len(reply.Written) == 0 {
		return reply, err
	}
	renamed, err := s.desk(reply.Study)
	if err != nil {
		return nil, err
	}
	d.mutex.Lock()
	outcomes, earlier := maps.Clone(d.outcomes), slices.Clone(d.earlier)
	d.mutex.Unlock()
	renamed.mutex.Lock()
	defer renamed.mutex.Unlock()
	renamed.outcomes, renamed.earlier, renamed.lastKeys = outcomes, earlier, ""
	return reply, nil
}

// save writes the study, and beside it each product that is up to date.
func (d *desk) save(request *http.Request) (reply saveReply, err error) {
	wanted, err := decode[saveRequest](request)
	if err != nil {
		return reply, err
	}
	if wanted.Name != plainName(wanted.Name) {
		return reply, fault.Inputf(`%q cannot be the name of a file; give one with no dot or space at its ends, and none of < > : " / \ | ? *`, wanted.Name)
	}
	if !(file{name: wanted.Name}).isStudy() {
		wanted.Name += ".toml"
	}
	d.mutex.Lock()
	defer d.mutex.Unlock()
	text, err := d.textAsShown(request)
	if err != nil {
		return reply, err
	}
	r, studyPath := d.understand(text), d.beside(wanted.Name)
	reply = saveReply{Study: filepath.ToSlash(studyPath), Written: []string{}, NotRenewed: []string{}}
	files := []file{{wanted.Name, []byte(text)}}
	for _, p := range savedProducts {
		made, err := d.produce(p, r, studyPath)
		if err != nil {
			return reply, err
		}
		if files = append(files, made...); made == nil && d.folder.has(stemOf(studyPath)+p.ending) {
			reply.NotRenewed = append(reply.NotRenewed, stemOf(wanted.Name)+p.ending)
		}
	}
	if reply.InTheWay, err = d.inTheWay(files, wanted.Replace, r); err != nil || len(reply.InTheWay) > 0 {
		return reply, err
	}
	for _, f := range files {
		if err := d.folder.replace(d.beside(f.name), f.content); err != nil {
			return reply, err
		}
		reply.Written = append(reply.Written, f.name)
	}
	return reply, d.dropDraft()
}

// inTheWay lists the files that would lose their content, and refuses to touch a file that the study reads or another's draft.
func (d *desk) inTheWay(files []file, agreed []string, r reading) ([]existingFile, error) {
	existing := []existingFile{}
	for _, f := range files {
		path := d.beside(f.name)
		if err := d.folder.mayRead(path); err != nil {
			return nil, err
		}
		if !strings.EqualFold(path, d.path) && d.folder.has(path+draftEnding) {
			return nil, fault.Inputf("%s is another study, with changes that are not saved; choose another name", f.name)
		}
		info, err := d.folder.root.Stat(path)
		if err != nil {
			continue
		}
		if r.Study != nil && slices.ContainsFunc(r.Study.Files()[1:], func(input string) bool {
			other, err := os.Stat(input)
			return err == nil && os.SameFile(info, other)
		}) {
			return nil, fault.Inputf("%s is a file that the study reads, and would be overwritten; choose another name", f.name)
		}
		if old, _ := d.folder.read(path); !bytes.Equal(old, f.content) && !slices.Contains(agreed, f.name) {
			existing = append(existing, existingFile{f.name, info.ModTime()})
		}
	}
	return existing, nil
}
