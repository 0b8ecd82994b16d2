package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/nextkey-go/nextkey/corpus"
	"github.com/nextkey-go/nextkey/internal/limit"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/source"
)

const (
	stdinArgument = "-"
	stdinName     = "<stdin>"
	corpusPrefix  = "corpus:"
)

// fileArguments accepts one FILE, or several.
func fileArguments(several bool) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		schema, _ := cmd.Flags().GetString("schema")
		switch {
		case len(args) == 0:
			return usageError(cmd, fmt.Errorf("%s needs a scenario: a file, - or corpus:NAME", cmd.Name()))
		case slices.ContainsFunc(args, isMisplacedDSN):
			return usageError(cmd, errors.New("a DSN stands where a scenario belongs: it goes after its flag"))
		case len(args) > 1 && !several:
			return usageError(cmd, fmt.Errorf("%s takes one scenario, not %d", cmd.Name(), len(args)))
		}
		return stdinOnce(cmd, append([]string{schema}, args...))
	}
}

// stdinOnce refuses files of which more than one is standard input.
func stdinOnce(cmd *cobra.Command, files []string) error {
	if first := slices.Index(files, stdinArgument); first >= 0 && slices.Contains(files[first+1:], stdinArgument) {
		return usageError(cmd, errors.New("standard input can be read only once"))
	}
	return nil
}

func isPath(file string) bool { return file != stdinArgument && !strings.HasPrefix(file, corpusPrefix) }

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

// readAs reads a FILE argument and parses it.
func readAs[T any](a *app, file string, parse func(name string, data []byte) (*T, error)) (*T, error) {
	data, err := a.read(file)
	if err != nil {
		return nil, err
	}
	return parse(nameOf(file), data)
}

// interruptible is a reader that gives up at Ctrl-C, since a terminal or a pipe can keep it waiting for ever.
type interruptible struct {
	ctx context.Context
	io.Reader
}

func (r interruptible) Read(p []byte) (int, error) {
	own := make([]byte, len(p))
	n, err := limit.Await(r.ctx, func() (int, error) { return r.Reader.Read(own) })
	return copy(p, own[:n]), err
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
	_, corpusErr := corpus.Read(file)
	if corpusErr == nil && errors.Is(err, fs.ErrNotExist) {
		err = fmt.Errorf("%w (did you mean %s%s?)", err, corpusPrefix, strings.TrimSuffix(file, ".sql"))
	}
	return &source.Error{Pos: source.Pos{File: nameOf(file)}, Err: err}
}

// scenariosIn lists the .sql files under a directory in lexical order, but for hidden ones and the schema.
func scenariosIn(dir, schema string) (files []string, err error) {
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
		if !sameFile(path, schema) {
			files = append(files, path)
		}
		return nil
	})
	if err == nil && len(files) == 0 {
		err = source.Errorf(source.Pos{File: dir}, "this directory has no .sql files")
	}
	return files, err
}

func sameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}
