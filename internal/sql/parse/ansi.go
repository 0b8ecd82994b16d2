package parse

import "strings"

// Backticked respells a statement that was written for ANSI_QUOTES, with its names in backticks.
func Backticked(sql string) string {
	var respelt strings.Builder
	for sql != "" {
		piece := sql[:pieceLength(sql)]
		sql = sql[len(piece):]
		if len(piece) > 1 && piece[0] == '"' && piece[len(piece)-1] == '"' {
			piece = Quote(strings.ReplaceAll(piece[1:len(piece)-1], `""`, `"`))
		}
		respelt.WriteString(piece)
	}
	return respelt.String()
}

// pieceLength measures the quoted text, the comment or else the one byte that a text starts with.
func pieceLength(sql string) int {
	through := func(from int, end string) int {
		if at := strings.Index(sql[from:], end); at >= 0 {
			return from + at + len(end)
		}
		return len(sql)
	}
	switch quote := sql[0]; {
	case quote == '#', strings.HasPrefix(sql, "--") && (len(sql) == 2 || sql[2] <= ' '):
		return through(1, "\n")
	case strings.HasPrefix(sql, "/*") && !strings.HasPrefix(sql, "/*!") && !strings.HasPrefix(sql, "/*M!"):
		return through(len("/*"), "*/")
	case quote == '\'', quote == '"', quote == '`':
		for i := 1; i < len(sql); i++ {
			switch {
			case sql[i] == '\\' && quote == '\'', sql[i] == quote && i+1 < len(sql) && sql[i+1] == quote:
				i++
			case sql[i] == quote:
				return i + 1
			}
		}
		return len(sql)
	}
	return 1
}
