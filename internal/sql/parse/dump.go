package parse

import (
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/spec"
)

// Object is what a CREATE, ALTER or DROP is about.
type Object struct {
	Verb, Kind string // in upper case, such as CREATE and VIEW
	Name       string
	Table      string // of a trigger that is created
}

var objectKinds = strings.Fields("TABLE TABLES INDEX VIEW TRIGGER PROCEDURE FUNCTION EVENT PACKAGE SEQUENCE " +
	"DATABASE SCHEMA USER ROLE TABLESPACE LOGFILE SERVER")

// ObjectOf returns the zero Object for any other statement.
func ObjectOf(text source.Text, profile *spec.Profile) Object {
	r := NewReader(text, profile)
	verb := r.Next()
	if !verb.Is("CREATE", "ALTER", "DROP") {
		return Object{}
	}
	r.Until(objectKinds...)
	kind := r.Next()
	r.Accept("IF EXISTS", "IF NOT EXISTS")
	o := Object{Verb: strings.ToUpper(verb.Text), Kind: strings.ToUpper(kind.Text), Name: r.TableName().Text}
	if verb.Is("CREATE") && kind.Is("TRIGGER") {
		r.Until("ON")
		r.Next()
		o.Table = r.TableName().Text
	}
	return o
}

// Portable returns a definition without what ties it to the server that it was dumped from:
// its tablespace, its directories and its definer.
func Portable(text source.Text, profile *spec.Profile) string {
	r := NewReader(text, profile)
	if !r.Accept("CREATE") {
		return text.SQL
	}
	var cuts []Edit
	cut := func(from Token) { cuts = append(cuts, Edit{Span{int(from.Offset), r.lastEnd()}, ""}) }
	r.Until(append([]string{"DEFINER"}, objectKinds...)...)
	switch first := r.Peek(); {
	case r.Accept("DEFINER ="):
		r.Until("SQL", "VIEW", "TRIGGER", "PROCEDURE", "FUNCTION")
		if !r.Done() {
			cut(first)
		}
	case r.Accept("TABLE"):
		r.Until("(")
		r.Group()
		for !r.Done() {
			option := r.Peek()
			if !r.Accept("TABLESPACE", "DATA DIRECTORY", "INDEX DIRECTORY") {
				r.Next()
				continue
			}
			r.Accept("=")
			r.Next()
			cut(option)
		}
	}
	return Edited(text.SQL, cuts)
}

// Names lists the words of a statement that could name something, in lower case.
func Names(text source.Text, profile *spec.Profile) (names []string) {
	for _, t := range NewReader(text, profile).tokens {
		if t.IsName() {
			names = append(names, strings.ToLower(t.Text))
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}
