package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/nextkey-go/nextkey/corpus"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/source"
)

const (
	stdinArgument = "-"
	stdinName     = "<stdin>"
	corpusPrefix  = "corpus:"
)

// nameOf returns what errors and reports call a FILE argument.
func nameOf(file string) string {
	if file == stdinArgument {
		return stdinName
	}
	return file
}

// read returns the content of a FILE argument. It stops just past the size limit, which the parser then reports.
func (a *app) read(file string) ([]byte, error) {
	if name, builtIn := strings.CutPrefix(file, corpusPrefix); builtIn {
		return readCorpus(name)
	}
	in := a.stdin
	if file != stdinArgument {
		opened, err := os.Open(file)
		if err != nil {
			return nil, fileError(file, err)
		}
		defer opened.Close()
		in = opened
	}
	data, err := io.ReadAll(io.LimitReader(in, scenario.MaxFileSize+1))
	if err != nil {
		return nil, fileError(file, err)
	}
	return data, nil
}

func readCorpus(name string) ([]byte, error) {
	data, err := corpus.Read(name)
	if err != nil {
		return nil, fmt.Errorf("%w; 'explore corpus' lists them", err)
	}
	return data, nil
}

func fileError(file string, err error) error {
	if ofPath, ok := errors.AsType[*fs.PathError](err); ok {
		file, err = ofPath.Path, ofPath.Err
	}
	if _, unknown := corpus.Read(file); unknown == nil && errors.Is(err, fs.ErrNotExist) {
		err = fmt.Errorf("%w (did you mean %s%s?)", err, corpusPrefix, strings.TrimSuffix(file, ".sql"))
	}
	return &source.Error{Pos: source.Pos{File: nameOf(file)}, Err: err}
}

// scenariosIn lists the .sql files under a directory in lexical order, but for hidden ones and the schema.
func scenariosIn(dir, schema string) (files []string, err error) {
	schemaInfo, _ := os.Stat(schema) // without a schema this is nil, which is the same as no file
	err = fs.WalkDir(os.DirFS(dir), ".", func(path string, entry fs.DirEntry, err error) error {
		hidden := path != "." && strings.HasPrefix(filepath.Base(path), ".")
		path = filepath.Join(dir, path)
		switch {
		case err != nil:
			return &source.Error{Pos: source.Pos{File: path}, Err: errors.Unwrap(err)}
		case hidden && entry.IsDir():
			return fs.SkipDir
		case hidden || entry.IsDir() || !strings.EqualFold(filepath.Ext(path), ".sql"):
			return nil
		}
		if info, _ := os.Stat(path); !os.SameFile(info, schemaInfo) {
			files = append(files, path)
		}
		return nil
	})
	if err == nil && len(files) == 0 {
		err = source.Errorf(source.Pos{File: dir}, "this directory has no .sql files")
	}
	return files, err
}
