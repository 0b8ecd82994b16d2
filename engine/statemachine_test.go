package engine_test

import (
	"fmt"
	"testing"

	"pgregory.net/rapid"

	"github.com/nextkey-go/nextkey/engine"
	"github.com/nextkey-go/nextkey/props"
)

const accounts = `CREATE TABLE account (id INT PRIMARY KEY, balance INT NOT NULL);
INSERT INTO account VALUES (1, 100), (2, 100), (3, 100);`

var conserved = props.Always("conserved", func(d props.Data) bool { return d.Int("SELECT SUM(balance) FROM account") == 300 })

// bank is a rapid state machine. Its tellers make transfers, and the server takes any of its moves in between.
type bank struct {
	server *engine.State
	todo   map[string][]string // the rest of each teller's transfer
}

// Teller sends an idle teller's next statement. After an error, such as a deadlock or a timeout, that is a ROLLBACK.
func (b *bank) Teller(t *rapid.T) {
	name := rapid.SampledFrom([]string{"ann", "bob", "cy"}).Draw(t, "teller")
	if b.server.Status(name) != engine.Idle {
		t.Skip("busy")
	}
	if last, _ := b.server.Answer(name); last.Error != 0 {
		b.todo[name] = []string{"ROLLBACK"}
	} else if len(b.todo[name]) == 0 {
		const add = "UPDATE account SET balance = balance + %d WHERE id = %d"
		id := rapid.IntRange(1, 3)
		b.todo[name] = []string{"BEGIN", fmt.Sprintf(add, -10, id.Draw(t, "from")), fmt.Sprintf(add, 10, id.Draw(t, "to")), "COMMIT"}
	}
	send := b.server.Send
	if rapid.Bool().Draw(t, "step by step") {
		send = b.server.Start
	}
	b.server, b.todo[name] = must(send(name, b.todo[name][0])), b.todo[name][1:]
}

// Server takes a step of a statement, or lets a wait time out.
func (b *bank) Server(t *rapid.T) {
	moves := b.server.Moves()
	if len(moves) == 0 {
		t.Skip("nothing to do")
	}
	b.server = must(b.server.Apply(rapid.SampledFrom(moves).Draw(t, "move")))
}

// Check runs after every action.
func (b *bank) Check(t *rapid.T) {
	if !must(conserved.TrueOf(b.server)) {
		t.Fatalf("money is lost: %v", must(b.server.Query("SELECT * FROM account")))
	}
}

func TestTransfersConserveMoney(t *testing.T) {
	start := must(engine.New(accounts, engine.Options{}))
	rapid.Check(t, func(t *rapid.T) {
		t.Repeat(rapid.StateMachineActions(&bank{start, map[string][]string{}}))
	})
}
