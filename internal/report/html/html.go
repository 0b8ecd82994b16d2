// Package html writes results as one self-contained page.
//
// Everything on the page is laid out here, by templates that escape what they are given. The scripts receive no
// data: they only choose which of the drawn parts to show, so the page reads well without them too.
package html

import (
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"io"
	"io/fs"
	"strings"
	"sync"

	"github.com/nextkey-go/nextkey/internal/phrase"
	"github.com/nextkey-go/nextkey/internal/report"
)

//go:embed assets templates
var files embed.FS

var templates = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("").Funcs(template.FuncMap{
		"sentence": phrase.Sentence,
		"grouped":  phrase.Grouped[int],
	}).ParseFS(files, "templates/*.html"))
})

// document is what surrounds a page's body.
type document struct {
	Title, Policy string
	Style         template.CSS
	Script        template.JS
	Body          template.HTML
}

// write fills the named template with a view, and writes the whole document.
func write[View any](w io.Writer, title, name string, view View) error {
	var body strings.Builder
	if err := templates().ExecuteTemplate(&body, name, view); err != nil {
		return err
	}
	style, script := bundle("assets/*.css"), bundle("assets/*.js")
	return templates().ExecuteTemplate(w, "document", document{
		Title: report.Safe(title),
		Policy: fmt.Sprintf("default-src 'none'; style-src %s; script-src %s; base-uri 'none'; form-action 'none'",
			hashSource(style), hashSource(script)),
		Style:  template.CSS(style),
		Script: template.JS(script),
		// Escaping leaves control and bidi characters as they are. Spelling them out adds no markup.
		Body: template.HTML(report.SafeLines(body.String())),
	})
}

// bundle joins embedded files. Its line ends are those that a browser hashes, however the files were checked out.
func bundle(pattern string) string {
	var joined strings.Builder
	names, _ := fs.Glob(files, pattern) // the pattern is well formed
	for _, name := range names {
		text, _ := files.ReadFile(name) // and the file is embedded
		joined.Write(text)
	}
	return strings.ReplaceAll(joined.String(), "\r\n", "\n")
}

// hashSource is the source expression with which a Content-Security-Policy allows just this text.
func hashSource(text string) string {
	sum := sha256.Sum256([]byte(text))
	return "'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
}
