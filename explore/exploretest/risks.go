package exploretest

// Risks also looks for what breaks with another plan, other rows or one more session, and for errors that only a race
// gives. Each risk is logged with its schedule, and fails no test.
func Risks() Option { return func(c *config) { c.risks = true } }

// Strict is [Risks], and a risk fails the test.
func Strict() Option { return func(c *config) { c.risks, c.strict = true, true } }
