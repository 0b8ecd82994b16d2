package world

import (
	"cmp"

	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/compile"
)

// Then returns the server after one more statement of the set-up, sent on a new connection. Unless purge is
// asked for, the records that it deletes stay in their indexes.
func (b *Base) Then(text source.Text, purge bool) (*Base, error) {
	m := innodb.New(innodb.Config{Context: b.ctx, Profile: b.Profile, SettingUp: true})
	m.Load(b.Data)
	m.Connect(1, b.Settings.Isolation)
	var failure error
	m.Observe = func(e *innodb.Event) {
		if e.Kind == innodb.Finished {
			failure = e.Result.Err
		}
	}
	statement, err := b.prepare(text, m.Catalog(), compile.Statement, compile.Options{Setup: true})
	if err != nil {
		return nil, err
	}
	m.Send(0, statement)
	m.Advance(0, innodb.Unlimited)
	if err := cmp.Or(m.Err, failure); err != nil {
		return nil, err
	}
	if purge {
		m.PurgeAll()
	}
	edited := *b
	edited.Data = new(innodb.State)
	m.Save(edited.Data)
	return &edited, nil
}
