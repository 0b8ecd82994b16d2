package compare

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/phrase"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/spec"
)

// conclusion says what each variant changes against the baseline, what they all allow, and what to do about it.
func conclusion(c *result.Comparison) string {
	base := baseline(c.Variants)
	var sentences []string
	for _, v := range c.Variants {
		if change := changes(base.Check, v.Check); change != "" {
			sentences = append(sentences, fmt.Sprintf("Compared with %s, %s %s.", base.Label, v.Label, change))
		}
	}
	if shared := sharedHarms(c.Variants); len(shared) > 0 {
		sentences = append(sentences, fmt.Sprintf("%s allow %s.", everyOne(c), phrase.Listed(shared, "and")))
	}
	return strings.Join(append(sentences, advice(c)), " ")
}

// baseline is the first variant at the server's default level, or else the first.
func baseline(variants []result.Variant) result.Variant {
	return variants[max(0, slices.IndexFunc(variants, func(v result.Variant) bool {
		return v.Check.Isolation == spec.RepeatableRead.String()
	}))]
}

func everyOne(c *result.Comparison) string {
	if len(c.Variants) == 2 {
		return "Both"
	}
	return "All of them"
}

func verdictOn(c *result.Check, property string) result.Verdict {
	if i := slices.IndexFunc(c.Properties, func(p result.Property) bool { return p.Name == property }); i >= 0 {
		return c.Properties[i].Verdict
	}
	return ""
}

// harms names what a check's violations are, for those that pass a test.
func harms(c *result.Check, counts func(property string) bool) (names []string) {
	for _, p := range c.Properties {
		if name := harm(p); p.Verdict == result.Violated && counts(p.Name) && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

// harm is a violation as the object of "allows".
func harm(p result.Property) string {
	switch p.Name {
	case "invariant":
		return "a broken invariant"
	case "binlog-consistent":
		return "a replica that differs from its source"
	case "completes":
		return "a transaction that is given up"
	case "error-free":
		return "a failing statement"
	}
	name := cmp.Or(p.Anomaly, p.Name+" violation")
	if strings.ContainsAny(name[:1], "aeiou") {
		return "an " + name
	}
	return "a " + name
}

func changes(base, other *result.Check) string {
	removed := harms(base, func(property string) bool { return verdictOn(other, property) == result.Holds })
	allowed := harms(other, func(property string) bool { return verdictOn(base, property) == result.Holds })
	var parts []string
	if len(removed) > 0 {
		for i, name := range removed {
			_, noun, _ := strings.Cut(name, " ")
			removed[i] = "the " + noun
		}
		parts = append(parts, "removes "+phrase.Listed(removed, "and"))
	}
	if len(allowed) > 0 {
		parts = append(parts, "allows "+phrase.Listed(allowed, "and"))
	}
	return strings.Join(parts, " but ")
}

// sharedHarms names the properties that every variant violates: by the anomaly where that is the same too.
func sharedHarms(variants []result.Variant) (names []string) {
	for _, p := range variants[0].Check.Properties {
		name, everywhere := harm(p), true
		for _, v := range variants {
			everywhere = everywhere && verdictOn(v.Check, p.Name) == result.Violated
			if !slices.Contains(harms(v.Check, func(property string) bool { return property == p.Name }), harm(p)) {
				name = "a violation of " + p.Name
			}
		}
		if everywhere && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

func advice(c *result.Comparison) string {
	labels := map[result.Verdict][]string{}
	for _, v := range c.Variants {
		labels[v.Check.Verdict] = append(labels[v.Check.Verdict], v.Label)
	}
	safe, unsafe, undecided := labels[result.Holds], labels[result.Violated], labels[result.Incomplete]
	switch {
	case len(undecided) > 0:
		return "The search stopped before it could tell whether " + phrase.Listed(undecided, "or") +
			" is safe: raise the limits, or make the scenario smaller."
	case len(safe) == 0:
		return cure(c)
	case len(unsafe) > 0:
		return fmt.Sprintf("Use %s for these transactions, or change them before you use %s.",
			phrase.Listed(safe, "or"), phrase.Listed(unsafe, "or"))
	case len(c.Differences) > 0:
		return everyOne(c) + " keep every property checked, but their outcomes differ: " +
			"make sure that your application accepts those before you switch."
	case !c.Complete():
		return everyOne(c) + " keep every property checked, but the search stopped before all outcomes were compared."
	}
	return everyOne(c) + " keep every property checked and have the same outcomes: these transactions are safe on each."
}

// cure is the advice when no variant is safe.
func cure(c *result.Comparison) string {
	const start = "Switching alone does not make these transactions safe: change them"
	beyondRetry := func(p result.Property) bool { return p.Verdict != result.Holds && p.Anomaly != "deadlock" }
	var onlyDeadlocks []string
	for _, v := range c.Variants {
		if !slices.ContainsFunc(v.Check.Properties, beyondRetry) {
			onlyDeadlocks = append(onlyDeadlocks, v.Label)
		}
	}
	switch len(onlyDeadlocks) {
	case 0:
		return start + " (explore check explains each violation)."
	case len(c.Variants):
		return start + ", or retry on error 1213" + checkRetry(c)
	}
	return start + ", or use " + phrase.Listed(onlyDeadlocks, "or") + " and retry on error 1213" + checkRetry(c)
}

// checkRetry ends the advice to retry, which the verdicts vouch for only if the sessions did retry.
func checkRetry(c *result.Comparison) string {
	if strings.HasPrefix(c.Variants[0].Check.OnError, string(scenario.Retry)) {
		return "."
	}
	return " (--on-error 'retry 1' checks that)."
}

func workloadConclusion(c *result.Comparison) string {
	var sentences []string
	for _, w := range c.Workloads {
		var parts, unsafe []string
		for _, level := range w.Levels {
			var names []string
			for _, weakest := range w.Weakest {
				if weakest.Isolation == level.Isolation {
					names = append(names, weakest.Template)
				}
			}
			if len(names) == len(w.Templates) {
				names = []string{"every template"}
			}
			if names != nil {
				parts = append(parts, phrase.Listed(names, "and")+" at "+level.Isolation)
			}
		}
		for _, weakest := range w.Weakest {
			if weakest.Isolation == "" {
				unsafe = append(unsafe, weakest.Template)
			}
		}
		if parts != nil {
			sentences = append(sentences, fmt.Sprintf("On %s, run %s.", w.Engine, strings.Join(parts, "; ")))
		}
		if unsafe != nil && c.Complete() {
			sentences = append(sentences, fmt.Sprintf("None of these levels makes %s safe on %s beside the rest: `explore fix` looks for an edit, and `--props` narrows what counts.",
				phrase.Listed(unsafe, "or"), w.Engine))
		}
	}
	if !c.Complete() {
		sentences = append(sentences, "A limit stopped some searches, so larger sets and weaker levels may be safe too.")
	}
	return strings.Join(sentences, " ")
}
