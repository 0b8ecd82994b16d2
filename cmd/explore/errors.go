package main

import (
	"errors"
	"fmt"
	"os"

	"github.com/nextkey-go/nextkey/internal/limit"
	"github.com/nextkey-go/nextkey/internal/source"
)

// internalError is a bug of ours, as opposed to bad input.
type internalError struct {
	cause string
	stack []byte
}

func (e *internalError) Error() string {
	text := fmt.Sprintf("internal error: %s\nThis is a bug in Nextkey, not in your input. Please report it with the scenario.", e.cause)
	if os.Getenv("NEXTKEY_DEBUG") == "" {
		return text + "\nSet NEXTKEY_DEBUG=1 to see where it happened."
	}
	return text + "\n" + string(e.stack)
}

func statusOf(err error) status {
	if _, ours := errors.AsType[*internalError](err); ours {
		return ourFault
	}
	if _, stopped := limit.Reached(err); stopped {
		return incomplete
	}
	return badInput
}

// errorText starts with the error's place if it has one, which is where editors and CI look for it.
func errorText(err error) string {
	if hasPlace(err) {
		return err.Error()
	}
	return "explore: " + err.Error()
}

// placed gives an error its file, if it names no place of its own.
func placed(file string, err error) error {
	if hasPlace(err) {
		return err
	}
	return &source.Error{Pos: source.Pos{File: nameOf(file)}, Err: err}
}

func hasPlace(err error) bool {
	known, ok := errors.AsType[*source.Error](err)
	return ok && known.Pos.File != ""
}
