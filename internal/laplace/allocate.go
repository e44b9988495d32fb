package laplace

func allocate[T any](n int32) []T { return make([]T, n) }
