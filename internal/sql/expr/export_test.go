package expr

// ArgumentCounts returns the least and the most arguments of each named function.
func ArgumentCounts() map[string][2]int {
	counts := map[string][2]int{}
	for name, fn := range functions {
		counts[name] = [2]int{fn.least, fn.most}
	}
	return counts
}
