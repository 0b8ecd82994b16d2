package props_test

import (
	"context"
	"fmt"
	"log"

	"github.com/nextkey-go/nextkey/explore"
	"github.com/nextkey-go/nextkey/props"
)

// Two doctors each go off call if the other is still on.
func Example() {
	s, err := explore.Parse("rota.sql", []byte(`
CREATE TABLE doctor (id INT PRIMARY KEY, on_call BOOL);
INSERT INTO doctor VALUES (1, TRUE), (2, TRUE);
-- session D x2
BEGIN;
SELECT SUM(on_call) INTO @n FROM doctor;
UPDATE doctor SET on_call = FALSE WHERE id = @session AND @n > 1;
COMMIT;`))
	if err != nil {
		log.Fatal(err)
	}
	onCall := func(d props.Data) int64 { return d.Int("SELECT SUM(on_call) FROM doctor") }
	s, err = s.WithProperties(
		props.DeadlockFree,
		props.Always("covered", func(d props.Data) bool { return onCall(d) > 0 }),
		props.Sometimes("one rests", func(d props.Data) bool { return onCall(d) == 1 }),
	)
	if err != nil {
		log.Fatal(err)
	}
	c, err := explore.Check(context.Background(), s, explore.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, p := range c.Properties {
		fmt.Println(p.Name, p.Verdict)
	}
	fmt.Println(c.Properties[1].Finding.Notes[0])
	// Output:
	// deadlock-free holds
	// covered violated
	// one rests holds
	// It asks `SELECT SUM(on_call) FROM doctor`, which gives 0.
}
