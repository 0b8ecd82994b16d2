package blackbox

import "github.com/nextkey-go/nextkey/internal/world"

// Started returns the model of programs that have only just started.
func (e *Explorer) Started() (*world.Model, error) {
	if err := e.startTrees(); err != nil {
		return nil, err
	}
	return e.model(e.trees)
}

// Restart forgets what the programs do, and starts each again. From now on nothing is run twice.
func (e *Explorer) Restart() error {
	e.schedule = new(schedule)
	for _, t := range e.trees {
		t.nodes = nil
		if err := t.discover(new(node)); err != nil {
			return err
		}
	}
	return nil
}

// MoveOf returns a client's next move, if it can make one.
func MoveOf(client int, m *world.Model, w *world.World) (world.Move, bool) {
	return choice{of: client}.in(m, w)
}
