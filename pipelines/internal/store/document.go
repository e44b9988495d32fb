package store

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
)

// A document is a JSON file with a checksum. It has a spare, written just after
// it, so that one flipped bit cannot cost a study. Nothing acts on a change until
// both are written, so either describes a state that is whole.
type document struct{ path, spare string }

type envelope struct {
	Format int             `json:"format"`
	SHA256 string          `json:"sha256"` // of Body, as it stands in the file
	Body   json.RawMessage `json:"body"`
}

func digest(data []byte) string { return fmt.Sprintf("%x", sha256.Sum256(data)) }

// digestOf hashes values that are known to have a JSON form.
func digestOf(values ...any) string {
	data, err := json.Marshal(values)
	if err != nil {
		panic(err)
	}
	return digest(data)
}

func seal(body []byte) []byte {
	return fmt.Appendf(nil, "{\"format\":%d,\"sha256\":%q,\"body\":\n%s\n}\n", Format, digest(body), body)
}

// save writes both copies of a document, unless they say the same already.
func (f folder) save(doc document, body []byte) error {
	data := seal(body)
	for _, rel := range []string{doc.path, doc.spare} {
		if old, err := os.ReadFile(f.path(rel)); err == nil && bytes.Equal(old, data) {
			continue
		}
		if err := f.replace(rel, doc.spare+".new", data); err != nil {
			return err
		}
	}
	return nil
}

// load reads a document into v. If only the spare is whole, it says what is wrong
// with the original. The error is fs.ErrNotExist if there is no document, and a
// *Damage if neither copy is whole.
func (f folder) load(doc document, v any) (flaw *Damage, err error) {
	body, err := f.unseal(doc.path)
	if errors.Is(err, fs.ErrNotExist) && f.exists(doc.spare) {
		// Either both were written just now, or the original was deleted.
		if body, err = f.unseal(doc.path); errors.Is(err, fs.ErrNotExist) {
			err = &Damage{f.path(doc.path), isMissing}
		}
	}
	var newer *newerFormat
	if errors.As(err, &newer) {
		// A flipped bit can raise the number, but not in both copies.
		if spare, spareErr := f.unseal(doc.spare); spareErr == nil && bytes.Equal(spare, body) {
			err = &Damage{f.path(doc.path), "has been altered"}
		}
	}
	if errors.As(err, &flaw) {
		if body, err = f.unseal(doc.spare); err != nil {
			return nil, &Damage{flaw.Path, flaw.Problem + ", and its spare copy cannot be read either"}
		}
	}
	if err != nil {
		return nil, err
	}
	if err := json.Unmarshal(body, v); err != nil {
		return nil, fmt.Errorf("%s: %w", f.path(doc.path), err)
	}
	return flaw, nil
}

// spareFlaw returns what is wrong with a document's spare, if it has one.
func (f folder) spareFlaw(doc document) *Damage {
	_, err := f.unseal(doc.spare)
	if _, newer := errors.AsType[*newerFormat](err); newer {
		return &Damage{f.path(doc.spare), "has been altered"}
	}
	flaw, _ := errors.AsType[*Damage](err)
	return flaw
}

type newerFormat struct {
	path   string
	format int
}

func (e *newerFormat) Error() string {
	return fmt.Sprintf("%s has format %d, and this percolate reads only up to %d; use a newer one", e.path, e.format, Format)
}

func (f folder) unseal(rel string) (body []byte, err error) {
	data, err := os.ReadFile(f.path(rel))
	if err != nil {
		return nil, err
	}
	var e envelope
	switch err := json.Unmarshal(data, &e); {
	case err == nil && e.Format > Format:
		return e.Body, &newerFormat{f.path(rel), e.Format}
	case err != nil || !bytes.Equal(data, seal(e.Body)):
		return nil, &Damage{f.path(rel), "has been cut short or altered"}
	}
	return e.Body, nil
}
