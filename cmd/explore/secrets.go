package main

import (
	"os"
	"regexp"
	"strconv"
	"strings"
)

// dsnPattern matches a DSN with a password, in either form and also after a flag's name, and captures the password.
var dsnPattern = regexp.MustCompile(`(?s)^(?:[^:]*://[^:]*:(.+)@|[^:]*:(.+)@(?:(?:tcp[46]?|unix)\b|/|[\w.-]+(?::\d+|/)))`)

// hidePasswords masks, in a message, the password of each argument that is a DSN. One in the wrong place gets quoted
// as a file, a command or another flag's value.
func hidePasswords(message string, args []string) string {
	for _, arg := range args {
		match := dsnPattern.FindStringSubmatch(arg)
		if match == nil {
			continue
		}
		password := ":" + match[1] + match[2] + "@"
		quoted := strconv.Quote(password)
		for _, spelling := range []string{password, quoted[1 : len(quoted)-1], strings.ToLower(password)} {
			message = strings.ReplaceAll(message, spelling, ":***@")
		}
	}
	return message
}

// isMisplacedDSN reports whether a FILE argument is a DSN with a password, which reports would show as the file's name.
func isMisplacedDSN(file string) bool {
	_, err := os.Stat(file)
	return err != nil && dsnPattern.MatchString(file)
}
