package web

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"github.com/adit-tunnel/adit/cmd/adit/internal/tomledit"
	"github.com/adit-tunnel/adit/internal/charset"
	"github.com/adit-tunnel/adit/internal/fault"
	"github.com/adit-tunnel/adit/study"
)

// draftEnding follows the name of a study, in that of the file which holds its text until it is saved.
const draftEnding = ".adit-draft"

var errChangedElsewhere = errors.New("the study was changed in another window or program, and is now shown as it stands; make your last change again")

// A desk is the work on one study. Its text is read from the folder each time, so that no copy can go stale.
type desk struct {
	path   string
	folder folder
	editor *study.Editor

	mutex    sync.Mutex
	earlier  []string // texts to go back to, the latest last
	notice   string   // what the change in hand has to say
	lastKeys string   // of the last edit: typing or sliding in one field is one step back
	job      *job
	outcomes map[string]*outcome // the latest of each kind of job
}

func (s *Server) desk(name string) (*desk, error) {
	path := filepath.FromSlash(name)
	if !strings.EqualFold(filepath.Ext(path), ".toml") || !filepath.IsLocal(path) {
		return nil, fault.Inputf("%q is not a study in this folder; choose one from the list", name)
	}
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.desks[path] == nil {
		s.desks[path] = &desk{path: path, folder: s.folder, editor: study.NewEditor(s.folder.mayRead), outcomes: map[string]*outcome{}}
	}
	return s.desks[path], nil
}

// A reading is the text of a study at one moment, and what adit makes of it.
type reading struct {
	*study.Draft
	text   string
	values map[string]any // nil if the text is not TOML
}

func (d *desk) readText(path string) (string, error) {
	content, err := d.folder.read(path)
	if err != nil {
		return "", err
	}
	text, err := charset.Decode(content, "")
	if err != nil {
		return "", fault.Inputf("%s is not text in a known encoding; save the study as UTF-8", path)
	}
	return text, nil
}

// text is that of the draft, or else of the saved study.
func (d *desk) text() (string, error) {
	text, err := d.readText(d.path + draftEnding)
	if errors.Is(err, fs.ErrNotExist) {
		text, err = d.readText(d.path)
	}
	if errors.Is(err, fs.ErrNotExist) {
		return "", fault.Inputf("there is no study %s in this folder; choose one from the list", d.path)
	}
	return text, err
}

func (d *desk) read() (reading, error) {
	text, err := d.text()
	if err != nil {
		return reading{}, err
	}
	return d.understand(text), nil
}

func (d *desk) understand(text string) reading {
	r := reading{Draft: d.editor.Read(d.path, text), text: text}
	r.values, _ = tomledit.Decode(text) // the draft has the fault
	return r
}

func revisionOf(text string) string { return fmt.Sprintf("%x", sha256.Sum256([]byte(text))) }

// basis changes whenever the text does, or a file that it names. It is empty for a study that cannot be analysed.
func (r reading) basis() string {
	if r.Study == nil {
		return ""
	}
	hash := sha256.New()
	fmt.Fprint(hash, revisionOf(r.text))
	for _, path := range r.Study.Files()[1:] {
		opened, err := os.Open(path) // the editor has allowed it
		if err != nil {
			return ""
		}
		size, err := io.Copy(hash, opened)
		if errors.Join(err, opened.Close()) != nil {
			return ""
		}
		fmt.Fprint(hash, size)
	}
	return fmt.Sprintf("%x", hash.Sum(nil))
}

// keep stores text as the draft. There is none while the text is that of the saved study.
func (d *desk) keep(text string) error {
	if saved, err := d.readText(d.path); err == nil && saved == text {
		return d.dropDraft()
	}
	since, wasOvertaken := d.overtaken()
	if err := d.folder.replace(d.path+draftEnding, []byte(text)); err != nil || !wasOvertaken {
		return err
	}
	return d.folder.root.Chtimes(d.path+draftEnding, time.Time{}, since) // so that it stays overtaken
}

// overtaken reports whether another program has changed the saved study since the time of the draft.
func (d *desk) overtaken() (since time.Time, is bool) {
	saved, savedErr := d.folder.root.Stat(d.path)
	draft, draftErr := d.folder.root.Stat(d.path + draftEnding)
	if savedErr != nil || draftErr != nil {
		return since, false
	}
	return draft.ModTime(), saved.ModTime().After(draft.ModTime())
}

func (d *desk) dropDraft() error {
	if err := d.folder.root.Remove(d.path + draftEnding); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}

// textAsShown refuses a request from a page that shows another text, since its edits could land in the wrong place.
func (d *desk) textAsShown(r *http.Request) (string, error) {
	text, err := d.text()
	if err == nil && revisionOf(text) != r.URL.Query().Get("revision") {
		err = errChangedElsewhere
	}
	return text, err
}

// change puts what rewrite makes of the text in its place. Changes in a row with the same keys are one step back.
func (d *desk) change(r *http.Request, keys string, rewrite func(text string) (string, error)) (*studyView, error) {
	const mostSteps = 100
	d.mutex.Lock()
	defer d.mutex.Unlock()
	before, err := d.textAsShown(r)
	if err != nil {
		return nil, err
	}
	d.notice = ""
	after, err := rewrite(before)
	if err != nil {
		return nil, err
	}
	if err := d.keep(after); err != nil {
		return nil, err
	}
	if after != before && (keys == "" || keys != d.lastKeys) {
		d.earlier, d.lastKeys = append(d.earlier[max(len(d.earlier)-mostSteps, 0):], before), keys
	}
	view := d.view(d.understand(after))
	view.Notice = d.notice
	return view, nil
}

func (d *desk) edit(r *http.Request) (any, error) {
	edits, err := decode[[]tomledit.Edit](r)
	if err != nil {
		return nil, err
	}
	keys := ""
	if len(edits) == 1 && edits[0].Value != nil {
		keys = fmt.Sprintf("%q", edits[0].Key)
	}
	return d.change(r, keys, func(text string) (string, error) {
		text, err := tomledit.Apply(text, edits...)
		if err != nil || len(edits) == 0 || edits[0].Key[0] != "model" {
			return text, err
		}
		return d.withGuessedRoles(text) // an option may have made the table readable
	})
}

func (d *desk) replaceText(r *http.Request) (any, error) {
	typed, err := decode[string](r)
	if err != nil {
		return nil, err
	}
	return d.change(r, "text", func(text string) (string, error) {
		if strings.Contains(text, "\r\n") { // a browser's text box drops the \r
			typed = strings.ReplaceAll(typed, "\n", "\r\n")
		}
		return typed, nil
	})
}

func (d *desk) discard(r *http.Request) (any, error) {
	return d.change(r, "", func(string) (string, error) { return d.readText(d.path) })
}

func (d *desk) undo(r *http.Request) (any, error) {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	text, err := d.textAsShown(r)
	if err != nil {
		return nil, err
	}
	if last := len(d.earlier) - 1; last >= 0 {
		if err := d.keep(d.earlier[last]); err != nil {
			return nil, err
		}
		text, d.earlier, d.lastKeys = d.earlier[last], d.earlier[:last], ""
	}
	return d.view(d.understand(text)), nil
}

// beside is the path of a file in the study's own folder.
func (d *desk) beside(name string) string { return filepath.Join(filepath.Dir(d.path), name) }

// model is the value of a key of [model], or nil.
func (r reading) model(key string) any {
	section, _ := r.values["model"].(map[string]any)
	return section[key]
}

// modelList is the value of a key of [model] that holds a list.
func (r reading) modelList(key string) []any {
	list, _ := r.model(key).([]any)
	return list
}
