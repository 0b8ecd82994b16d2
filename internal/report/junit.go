package report

import (
	"encoding/xml"
	"io"
	"strings"
	"time"

	"github.com/nextkey-go/nextkey/explore/result"
)

// JUnit gathers checks into one XML document: a suite for each file, a case for each property.
// The zero value is ready to use.
type JUnit struct {
	Strict bool // a risk is a failure
	suites []junitSuite
}

type junitCounts struct {
	Tests    int `xml:"tests,attr"`
	Failures int `xml:"failures,attr"`
	Errors   int `xml:"errors,attr"`
}

type junitSuite struct {
	Name string `xml:"name,attr"`
	junitCounts
	Seconds float64     `xml:"time,attr"`
	Cases   []junitCase `xml:"testcase"`
}

type junitCase struct {
	Name    string        `xml:"name,attr"`
	Class   string        `xml:"classname,attr"`
	File    string        `xml:"file,attr"`
	Seconds float64       `xml:"time,attr"` // an equal share, since one search decides them all
	Failure *junitProblem `xml:"failure"`
	Error   *junitProblem `xml:"error"`
	Output  *junitOutput  `xml:"system-out"`
}

type junitOutput struct {
	Text string `xml:",cdata"`
}

type junitProblem struct {
	Type    string `xml:"type,attr"`
	Message string `xml:"message,attr"`
	Text    string `xml:",cdata"`
}

// Add takes a file's check. An incomplete verdict is an error, since CI counts a skipped test as fine.
func (j *JUnit) Add(c *result.Check, took time.Duration) {
	var cases []junitCase
	for _, property := range c.Properties {
		test, p := junitCase{Name: Safe(property.Name)}, newPage(Style{})
		switch standing := standingOf(property); {
		case standing == Undecided:
			p.stopped(c.Stopped)
			test.Error = &junitProblem{"incomplete", "the search stopped before the verdict was known", p.String()}
		case standing == Failed && property.Verdict == result.Holds:
			test.Failure = &junitProblem{Type: "unexpected", Message: Safe(p.wording.surprise(property))}
		case standing == Failed:
			p.subject(c.Subject)
			p.violation(property, nil, nil)
			test.Failure = &junitProblem{"violated", Safe(property.Anomaly), p.String()}
		}
		cases = append(cases, test)
	}
	j.addSuite(c.File, took, append(cases, j.risks(c)...)...)
}

// risks returns one case for all of a check's risks, so that its name doesn't change with them.
func (j *JUnit) risks(c *result.Check) []junitCase {
	if c.RiskSearch == nil || len(c.Risks) == 0 && !j.Strict {
		return nil
	}
	test, p := junitCase{Name: "risks"}, newPage(Style{})
	p.risks(c)
	p.explainRisks(c.Risks, nil)
	p.gap()
	p.text(0, plain.of(RiskCoverage(c)))
	switch {
	case j.Strict && len(c.Risks) > 0:
		test.Failure = &junitProblem{"risk", Safe(c.Risks[0].Summary), p.String()}
	case j.Strict && risksCutShort(c):
		test.Error = &junitProblem{"incomplete", "a limit ended the search for risks", p.String()}
	default:
		test.Output = &junitOutput{p.String()}
	}
	return []junitCase{test}
}

// AddError takes a file that could not be checked.
func (j *JUnit) AddError(file string, err error) {
	message, _, _ := strings.Cut(err.Error(), "\n")
	j.addSuite(file, 0, junitCase{Name: "scenario", Error: &junitProblem{"unchecked", Safe(message), SafeLines(err.Error())}})
}

func (j *JUnit) addSuite(file string, took time.Duration, cases ...junitCase) {
	suite := junitSuite{Name: Safe(file), Seconds: float64(took.Milliseconds()) / 1000}
	for _, test := range cases {
		test.Class, test.File = suite.Name, suite.Name
		test.Seconds = float64(took.Milliseconds()/int64(len(cases))) / 1000
		suite.count(test)
		suite.Cases = append(suite.Cases, test)
	}
	j.suites = append(j.suites, suite)
}

func (c *junitCounts) count(test junitCase) {
	c.Tests++
	if test.Failure != nil {
		c.Failures++
	}
	if test.Error != nil {
		c.Errors++
	}
}

// Write writes the document.
func (j *JUnit) Write(w io.Writer) error {
	document := struct {
		XMLName xml.Name `xml:"testsuites"`
		junitCounts
		Suites []junitSuite `xml:"testsuite"`
	}{Suites: j.suites}
	for _, suite := range j.suites {
		for _, test := range suite.Cases {
			document.count(test)
		}
	}
	body, err := xml.MarshalIndent(document, "", "  ")
	if err == nil {
		_, err = io.WriteString(w, xml.Header+string(body)+"\n")
	}
	return err
}
