package parse

import (
	"fmt"

	"vitess.io/vitess/go/vt/sqlparser"
)

// Whatever reads a syntax tree recurses, so its height is bounded here.
const (
	maxNesting = 200  // parentheses, CASEs and prefix operators inside one another
	maxHeight  = 5000 // of the tree, which a flat chain such as a OR b OR c adds to
)

func (r *Reader) checkNesting() {
	var open []int // for each open parenthesis or CASE, the depth outside it
	depth, prefixes := 0, 0
	for i, t := range r.tokens {
		switch {
		case t.Is("("), t.Is("CASE") && (i == 0 || !r.tokens[i-1].Is("END")):
			open = append(open, depth)
			depth, prefixes = depth+prefixes+1, 0
		case t.Is(")", "END") && len(open) > 0:
			depth, prefixes = open[len(open)-1], 0
			open = open[:len(open)-1]
		case t.Is("NOT", "!", "-", "+", "~", "BINARY"):
			prefixes++
		default:
			prefixes = 0
		}
		if depth+prefixes > maxNesting {
			r.Fail(t, fmt.Errorf("nesting is too deep: the limit is %d levels", maxNesting))
			return
		}
	}
}

func (r *Reader) checkHeight(tree sqlparser.SQLNode, tokens []Token) {
	if len(tokens) < maxHeight {
		return
	}
	height := 0
	sqlparser.Rewrite(tree, func(*sqlparser.Cursor) bool {
		if height >= maxHeight {
			r.Fail(tokens[0], fmt.Errorf("an expression is too long: the limit is a chain of %d operators", maxHeight))
			return false
		}
		height++
		return true
	}, func(*sqlparser.Cursor) bool {
		height--
		return r.err == nil
	})
}
