package blackbox

import (
	"encoding/binary"
	"reflect"
	"testing"

	"github.com/nextkey-go/nextkey/internal/innodb"
)

func TestModeIsOneBitAField(t *testing.T) {
	for field := range reflect.TypeFor[innodb.Features]().Fields() {
		if field.Type.Kind() != reflect.Bool || !field.IsExported() {
			t.Errorf("a schedule cannot hold the feature %s", field.Name)
		}
	}
	if size := binary.Size(mode{}); size < 0 || size > 64 {
		t.Errorf("a mode has %d flags", size)
	}
}

func TestDecodeRefusesOtherWords(t *testing.T) {
	for _, word := range []string{
		"", "serializable", "fast.0.s0", "invariant..s0", "invariant.zzzzzzzzzzzz.s0", "invariant.0.s", "invariant.0.x1",
		"invariant.0.s-1", "invariant.0.s99999999999999999999", "invariant.0.s0.s1",
	} {
		if _, err := decode(word); err == nil {
			t.Errorf("%q is taken for a schedule", word)
		}
	}
}
