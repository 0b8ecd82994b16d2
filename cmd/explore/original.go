package main

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
)

// original is a file that --write may replace, as it was before the search.
type original struct {
	path string // past any symbolic links
	mode os.FileMode
	data []byte
}

func openOriginal(file string) (*original, error) {
	if !isPath(file) {
		return nil, errors.New("--write needs a file of your own; with --format json, each fix has the whole fixed text")
	}
	info, err := os.Stat(file)
	switch {
	case err != nil:
		return nil, fileError(file, err)
	case !info.Mode().IsRegular():
		return nil, fileError(file, errors.New("--write needs a regular file"))
	case info.Mode()&0o200 == 0:
		return nil, fileError(file, errors.New("the file is read-only, so --write leaves it alone"))
	}
	o := &original{mode: info.Mode().Perm()}
	o.path, err = filepath.EvalSymlinks(file)
	if err == nil {
		o.data, err = os.ReadFile(o.path)
	}
	if err != nil {
		return nil, fileError(file, err)
	}
	return o, nil
}

// replace writes beside the file and then renames, so that a crash or a full disk leaves the old text or the new.
func (o *original) replace(data []byte) error {
	next, err := os.CreateTemp(filepath.Dir(o.path), ".explore-fix-*")
	if err != nil {
		return err
	}
	defer os.Remove(next.Name())
	_, err = next.Write(data)
	err = errors.Join(err, next.Chmod(o.mode), next.Sync(), next.Close())
	if err != nil {
		return err
	}
	now, err := os.ReadFile(o.path)
	if err != nil {
		return err
	}
	if !bytes.Equal(now, o.data) {
		return errors.New("someone saved the file during the search")
	}
	return os.Rename(next.Name(), o.path)
}
