package diagnose

import (
	"iter"
	"slices"
)

func costsOf[T any](options [][]T, cost func(T) int) [][]int {
	costs := make([][]int, len(options))
	for i := range options {
		for _, option := range options[i] {
			costs[i] = append(costs[i], cost(option))
		}
	}
	return costs
}

func pick[T any](options [][]T, picks []int) []T {
	picked := make([]T, len(options))
	for i := range options {
		picked[i] = options[i][picks[i]]
	}
	return picked
}

// combinations yields each way to pick one option of each choice so that their costs add up to a total. The slice is
// valid only until the next.
func combinations(costs [][]int, total int) iter.Seq[[]int] {
	return func(yield func([]int) bool) {
		picks := make([]int, len(costs))
		var from func(choice, left int) bool
		from = func(choice, left int) bool {
			if choice == len(costs) {
				return left > 0 || yield(picks)
			}
			for option, cost := range costs[choice] {
				picks[choice] = option
				if cost <= left && !from(choice+1, left-cost) {
					return false
				}
			}
			return true
		}
		from(0, total)
	}
}

// ascending yields all combinations, the cheapest first.
func ascending(costs [][]int) iter.Seq[[]int] {
	return func(yield func([]int) bool) {
		most := 0
		for _, options := range costs {
			most += slices.Max(options)
		}
		for total := range most + 1 {
			for picks := range combinations(costs, total) {
				if !yield(picks) {
					return
				}
			}
		}
	}
}
