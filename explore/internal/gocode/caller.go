package gocode

import (
	"database/sql"
	"os"
	"path"
	"path/filepath"
	"reflect"
	"regexp"
	"runtime"
	"strings"
	"sync"

	"github.com/nextkey-go/nextkey/explore/internal/sqldriver"
	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/source"
)

// site is where a statement comes from.
type site struct {
	pos source.Pos // zero if no line of the user's is on the stack
	// stray is set on a goroutine other than the one that the function was called on.
	stray bool
}

var (
	sites sync.Map // a stack's digest to its site

	ownPackage    = reflect.TypeFor[site]().PkgPath() + "."
	driverPackage = reflect.TypeFor[sqldriver.Pool]().PkgPath() + "."
	// goRoot is the standard library's folder. It is empty in a build with -trimpath.
	goRoot = strings.TrimSuffix(path.Dir(declaration(sql.OpenDB).File), "database/sql")
	// dependency matches a file of the module cache, or a vendored one.
	dependency = regexp.MustCompile(`@v\d+\.\d+\.\d+[^/]*/|/vendor/`)
)

// callSite finds the innermost line of the user's own code, so that a call through an ORM points at its caller.
func callSite() site {
	var buffer [48]uintptr
	stack := buffer[:]
	n := runtime.Callers(2, stack)
	for n == len(stack) {
		stack = make([]uintptr, 4*n)
		n = runtime.Callers(2, stack)
	}
	var h digest.Hasher
	for _, pc := range stack[:n] {
		h.Word(uint64(pc))
	}
	known, ok := sites.Load(h.Sum())
	if !ok {
		known, _ = sites.LoadOrStore(h.Sum(), siteOf(append([]uintptr(nil), stack[:n]...)))
	}
	return known.(site)
}

func siteOf(stack []uintptr) site {
	s := site{stray: true}
	frames := runtime.CallersFrames(stack)
	for more := true; more; {
		var frame runtime.Frame
		frame, more = frames.Next()
		if frame.Function == ownPackage+"(*execution).run" {
			s.stray = false
		}
		if s.pos.Line == 0 && isUsers(&frame) {
			s.pos = source.Pos{File: shortPath(frame.File), Line: frame.Line}
		}
	}
	return s
}

func isUsers(frame *runtime.Frame) bool {
	if strings.HasSuffix(frame.File, "_test.go") {
		return true
	}
	for _, prefix := range []string{ownPackage, driverPackage, "database/sql.", "runtime.", "reflect.", "sync."} {
		if strings.HasPrefix(frame.Function, prefix) {
			return false
		}
	}
	return !dependency.MatchString(frame.File) && (goRoot == "" || !strings.HasPrefix(frame.File, goRoot))
}

// declaration returns where a function is written. For a method value Go knows only the name, which stands as the file.
func declaration(function any) source.Pos {
	f := runtime.FuncForPC(reflect.ValueOf(function).Pointer())
	if method, ok := strings.CutSuffix(f.Name(), "-fm"); ok {
		return source.Pos{File: path.Base(method)}
	}
	file, line := f.FileLine(f.Entry())
	return source.Pos{File: file, Line: line}
}

// placeOf is declaration, for a message.
func placeOf(function any) source.Pos {
	pos := declaration(function)
	pos.File = shortPath(pos.File)
	return pos
}

// shortPath names a file of the package under test as go test does.
func shortPath(file string) string {
	if dir, err := os.Getwd(); err == nil {
		if relative, err := filepath.Rel(dir, file); err == nil && filepath.IsLocal(relative) {
			return relative
		}
	}
	return file
}
