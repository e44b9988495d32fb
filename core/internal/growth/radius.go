package growth

// radiusSquared returns the squared radius of gyration of the sites at these places:
// the sum over pairs of axes of their vectors' product, times the covariance of their coordinates.
// Each product is converted, which forbids fusing it: that would differ between processors.
func (l *Lattice) radiusSquared(places []uint64) (total float64) {
	n := float64(len(places))
	for a := range l.Axes {
		for b := range a + 1 {
			if metric := l.metric(a, b); metric != 0 {
				sumA, sumB, products := l.moments(places, a, b)
				total += float64(metric * (products/n - float64((sumA/n)*(sumB/n))))
			}
		}
	}
	return total
}

// metric returns the product of two axes' vectors, twice if they differ.
func (l *Lattice) metric(a, b int) (product float64) {
	if l.Vectors == nil {
		if a == b {
			return 1
		}
		return 0
	}
	for i, x := range l.Vectors[a] {
		product += float64(x * l.Vectors[b][i])
	}
	if a != b {
		product *= 2
	}
	return product
}

// moments sums the sites' coordinates along two axes, and their products.
func (l *Lattice) moments(places []uint64, a, b int) (sumA, sumB, products float64) {
	if l.Sites > 1 {
		for _, place := range places {
			site := l.cellSite(place)
			x := float64(l.coordinate(place, a)) + (l.Positions[a][site] - l.Positions[a][0])
			y := float64(l.coordinate(place, b)) + (l.Positions[b][site] - l.Positions[b][0])
			sumA, sumB, products = sumA+x, sumB+y, products+float64(x*y)
		}
		return sumA, sumB, products
	}
	const exactRun = 1 << (62 - 2*(maxAxisBits-1)) // so many products fit a word
	for ; len(places) > 0; places = places[min(exactRun, len(places)):] {
		sums := sumFields(places[:min(exactRun, len(places))], l.field(a), l.field(b), l.extent())
		sumA, sumB, products = sumA+float64(sums.a), sumB+float64(sums.b), products+float64(sums.products)
	}
	return sumA, sumB, products
}
