package expr

import (
	"slices"

	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// mergePatchJSON is JSON_MERGE_PATCH. A NULL is an unknown document, which a later patch may replace as a whole.
func mergePatchJSON(f *frame) value.Value {
	var merged value.Document
	for i, arg := range f.args {
		if arg.IsNull() {
			merged = ""
			continue
		}
		switch patch := f.document(i); {
		case i == 0 || patch[0] != '{':
			merged = patch
		case merged != "":
			merged = patched(merged, patch)
		}
	}
	if merged == "" {
		return value.Null
	}
	return merged.Value(f.rules)
}

// patched follows RFC 7396.
func patched(d, patch value.Document) value.Document {
	if patch[0] != '{' {
		return patch
	}
	if d[0] != '{' {
		d = "{}"
	}
	members := d.Members()
	for _, change := range patch.Members() {
		switch at := memberNamed(members, change.Key); {
		case change.Value == "null":
			members = slices.DeleteFunc(members, func(m value.Member) bool { return m.Key == change.Key })
		case at < 0:
			members = append(members, value.Member{Key: change.Key, Value: patched("null", change.Value)})
		default:
			members[at].Value = patched(members[at].Value, change.Value)
		}
	}
	return d.WithMembers(members)
}

func memberNamed(members []value.Member, key string) int {
	return slices.IndexFunc(members, func(m value.Member) bool { return m.Key == key })
}

// mergePreservingJSON is JSON_MERGE_PRESERVE and JSON_MERGE.
func mergePreservingJSON(f *frame) value.Value {
	merged := f.document(0)
	for i := 1; i < len(f.args); i++ {
		merged = joined(merged, f.document(i))
	}
	return merged.Value(f.rules)
}

func joined(a, b value.Document) value.Document {
	if a[0] != '{' || b[0] != '{' {
		return value.Document("[]").WithMembers(append(elements(a), elements(b)...))
	}
	members := a.Members()
	for _, added := range b.Members() {
		if at := memberNamed(members, added.Key); at >= 0 {
			members[at].Value = joined(members[at].Value, added.Value)
		} else {
			members = append(members, added)
		}
	}
	return a.WithMembers(members)
}

// elements takes what is no array as an array of one.
func elements(d value.Document) []value.Member {
	if d[0] == '[' {
		return d.Members()
	}
	return []value.Member{{Value: d}}
}
