package presolve

// removeDominated removes the lines whose outputs can only lie on one vertical piece, whatever the inputs across them
// (Andersen and Andersen). That fixes their inputs, so the inverse is that of a fixed line. It looks at the empty
// lines, and at the short columns, such as the one that a modelling tool puts between an absolute value and its bound.
// An empty line that has no such piece stays: it is an infeasible row, or a ray.
func (r *Reduced) removeDominated(c *counts) {
	for side, lines := range r.Lines {
		step := &fixed{side: side, dominated: true}
		for _, v := range lines {
			if c.count[v] == 0 || side == Columns && c.count[v] > 1 && c.count[v] < mostCounted {
				step.consider(r, v)
			}
		}
		step.apply(r)
	}
}

// outputRange returns where the output of a column, or of an empty row, can lie.
func (r *Reduced) outputRange(v int32) (least, most float64) {
	if r.Side(v) == Rows {
		return 0, 0
	}
	for i, x := range r.A.Col(int(v)).All() {
		if row := int32(r.A.Cols + i); !r.removed[row] {
			lower, upper := r.Curve(row).Domain()
			if x < 0 {
				lower, upper = upper, lower
			}
			if least, most = least-x*upper, most-x*lower; least == -infinity && most == infinity {
				break
			}
		}
	}
	return least, most
}
