package fix

func filter[T any](list []T, keep func(T) bool) (kept []T) {
	for _, member := range list {
		if keep(member) {
			kept = append(kept, member)
		}
	}
	return kept
}
