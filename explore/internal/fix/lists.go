package fix

import "slices"

func appendNew[T comparable](list []T, members ...T) []T {
	for _, member := range members {
		if !slices.Contains(list, member) {
			list = append(list, member)
		}
	}
	return list
}

func filter[T any](list []T, keep func(T) bool) (kept []T) {
	for _, member := range list {
		if keep(member) {
			kept = append(kept, member)
		}
	}
	return kept
}
