package parse

import "cmp"

// reachOfProgram takes a stored program's definition after its kind. Each statement and expression in it is
// checked as if it were sent alone.
func (c reachCheck) reachOfProgram(r *Reader) string {
	r.Accept("IF NOT EXISTS")
	var header []Token
	if r.Ahead(1).Is("(") {
		header = append([]Token{r.Next()}, r.Group()...)
		r.skipCharacteristics()
	} else {
		header = r.Until("FOR")
		r.Expect("FOR EACH ROW")
		if r.Accept("FOLLOWS", "PRECEDES") {
			r.Next()
		}
	}
	reason := c.reachOfDefinition(r.over(header))
	for reason == "" && !r.Done() {
		reason = c.reachOfPart(r)
	}
	if reason == "" && r.Err() != nil {
		return unreadable
	}
	return reason
}

// skipCharacteristics takes what stands between a routine's parameters and its body.
func (r *Reader) skipCharacteristics() {
	if r.Accept("RETURNS") {
		r.Next()
		if r.Sees("(") {
			r.Group()
		}
	}
	for {
		switch {
		case r.Accept("COMMENT", "CHARSET", "CHARACTER SET", "COLLATE"):
			r.Next()
		case !r.Accept("UNSIGNED", "SIGNED", "ZEROFILL", "BINARY", "DETERMINISTIC", "NOT DETERMINISTIC", "LANGUAGE SQL", "CONTAINS SQL",
			"NO SQL", "READS SQL DATA", "MODIFIES SQL DATA", "SQL SECURITY DEFINER", "SQL SECURITY INVOKER"):
			return
		}
	}
}

// reachOfPart takes a program's next statement, or the words that steer it.
func (c reachCheck) reachOfPart(r *Reader) string {
	switch {
	case r.Ahead(1).Is(":"):
		r.Next()
		r.Next()
	case r.Accept(";", "BEGIN", "LOOP", "REPEAT", "ELSE", "THEN"):
	case r.Accept("WHILE"):
		reason := c.reachOfExpr(r, r.UntilWord("DO"))
		r.Expect("DO")
		return reason
	case r.Accept("IF", "ELSEIF", "CASE WHEN", "CASE", "WHEN", "UNTIL", "RETURN"):
		return c.reachOfExpr(r, r.UntilWord("THEN", "WHEN"))
	case r.Accept("DECLARE CONTINUE HANDLER FOR", "DECLARE EXIT HANDLER FOR"):
		for more := true; more; more = r.Accept(",") {
			r.Accept("SQLSTATE VALUE", "SQLSTATE", "NOT")
			r.Next()
		}
	case r.Accept("DECLARE"):
		r.Until("CURSOR", "DEFAULT", ";")
		if !r.Accept("CURSOR FOR") && r.Accept("DEFAULT") {
			return c.reachOfExpr(r, r.Until(";"))
		}
	case r.Accept("END", "LEAVE", "ITERATE", "OPEN", "FETCH", "CLOSE", "SIGNAL", "RESIGNAL", "GET"):
		r.Until(";", "(") // these take only names and literals
		if r.Sees("(") {
			return unreadable
		}
	default:
		tokens := r.Until(";")
		if len(tokens) == 0 {
			return unreadable
		}
		return c.reach(r.over(tokens))
	}
	return ""
}

func (c reachCheck) reachOfExpr(r *Reader, tokens []Token) string {
	return cmp.Or(reachOfTokens(tokens), c.reachOfTree(r, r.Expr(tokens)))
}

// reachOfCall takes a CALL after its first word. Only the scratch database's procedures go by a bare name.
func (c reachCheck) reachOfCall(r *Reader) string {
	name := r.Next()
	if r.Sees(".") {
		return namesSchema(name.Text)
	}
	if r.Accept("(") {
		for more := !r.Sees(")"); more; more = r.Accept(",") {
			if reason := c.reachOfExpr(r, r.Until(",")); reason != "" {
				return reason
			}
		}
		r.Expect(")")
	}
	if r.Finish() != nil {
		return unreadable
	}
	return ""
}
