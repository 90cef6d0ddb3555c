package factored

// Columns sets Entering to a sum of columns of Y, each times its weight, and collects it. No two of the variables may
// have the same source.
func (b *Basis) Columns(variables []int32, weights []float64) {
	for k, v := range variables {
		b.subtractSource(b.Sources[v], -weights[k])
	}
	b.solve(b.Entering, b.Drop)
}

// Rows sets Leaving to the sum of what Row gives for some positions, each times its weight.
func (b *Basis) Rows(positions []int32, weights []float64) {
	for k, at := range positions {
		b.byPosition.Add(at, weights[k])
	}
	b.price(b.Leaving, b.Drop)
}
