package diagnose

import (
	"testing"

	"github.com/nextkey-go/nextkey/internal/collector"
)

func TestMain(m *testing.M) {
	collector.Tune()
	m.Run()
}
