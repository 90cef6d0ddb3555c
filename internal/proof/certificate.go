package proof

import "math"

// farkas checks the proof of infeasibility. With d = (-A'y, y) and z = (x, A x), d'z is zero for every x; so there is
// no feasible x if the least value of d'z within the bounds is positive.
func (c *Checker) farkas(a *Answer) bool {
	if c.Margin = c.crossing(); c.Margin > 0 {
		return true
	}
	if !c.vector("Farkas multiplier", a.Farkas, c.cols, c.rows) {
		return false
	}
	if c.plainSums(nil, a.Farkas); !c.contradicts(a) {
		if c.compensatedSums(nil, a.Farkas); !c.contradicts(a) {
			return false
		}
	}
	return true
}

// crossing returns the most by which a lower bound exceeds its upper bound.
func (c *Checker) crossing() (most float64) {
	for k := range c.cols + c.rows {
		lower, upper := c.m.columnBounds(k)
		if k >= c.cols {
			lower, upper = c.m.rowBounds(k - c.cols)
		}
		if lower > upper {
			most = max(most, lower-upper)
		}
	}
	return most
}

func (c *Checker) contradicts(a *Answer) bool {
	const unbacked = "the Farkas vector puts the weight %[2]v on a bound that %[1]s lacks"
	var least Sum
	var lowest, lacking worst
	var terms, atPoint, forgiven float64
	for i, y := range a.Farkas {
		if y == 0 {
			continue
		}
		bound := c.m.rowBound(i, y)
		if math.Abs(bound) == inf {
			return c.reject(unbacked, c.cols+i, y)
		}
		least.Add(y, bound)
		terms += math.Abs(y * bound)
		lowest.see(c.cols+i, -y*bound)
	}
	zero := vanishes(c.Feasibility)
	for j, size := range c.ColumnSize {
		d := -c.Product[j]
		bound := c.m.columnBound(j, d)
		share := math.Abs(d) / size
		if size < faint {
			product, size := magnifiedDot(c.m.A.Col(j), a.Farkas)
			bound, share = c.m.columnBound(j, -product), math.Abs(product)/size
		}
		switch {
		case math.IsNaN(share) && size == 0:
		case share <= zero && (c.slip > 0 || !(d*bound > 0)):
			forgiven, terms = max(forgiven, share), terms+size*min(math.Abs(bound), 1)
			atPoint += size * math.Abs(entry(a.X, j, 0))
		case math.Abs(bound) == inf:
			lacking.see(j, share)
		default:
			if least.Add(d, bound); c.slip == 0 {
				least.Add(-c.productLow[j], bound)
				size = math.Abs(d)
			}
			terms += size * math.Abs(bound)
			lowest.see(j, -d*bound)
		}
	}
	if j := lacking.at; lacking.residual > 0 {
		return c.reject(unbacked, j, -c.Product[j])
	}
	if c.Margin = least.Value(); c.Margin > significant(forgiven+c.slip)*terms+faint {
		c.Doubtful = max(terms, atPoint) > illCertified*c.Margin || c.suspect(forgiven)
		return true
	}
	if lowest.residual > 0 {
		return c.reject("the Farkas vector gives no contradiction: its margin is %.3[2]g, and %[1]s lowers it most",
			lowest.at, c.Margin)
	}
	return c.reject("the Farkas vector gives no contradiction: its margin is %.3[2]g", 0, c.Margin)
}

// significant returns the fraction of its terms by which a certificate's strict inequality must hold, given the largest
// fraction that was forgiven in a sum that must vanish. Less than epsilon may be the rounding of the model's data.
func significant(forgiven float64) float64 { return max(epsilon, clearance*forgiven) }

// ray checks that r meets no bound and improves the objective.
func (c *Checker) ray(r []float64) bool {
	if !c.vector("ray entry", r, 0, c.cols) {
		return false
	}
	if c.plainSums(r, nil); c.escapes(r) {
		return true
	}
	c.compensatedSums(r, nil)
	return c.escapes(r)
}

func (c *Checker) escapes(r []float64) bool {
	const towards = "the ray moves %[1]s by %[2]v, towards its bound %[3]v"
	var slope Sum
	terms := 0.0
	for j, move := range r {
		if bound := c.m.columnBound(j, -move); move != 0 && math.Abs(bound) < inf {
			return c.reject(towards, j, move, bound)
		}
		slope.Add(c.m.Cost[j], move)
		terms += math.Abs(c.m.Cost[j] * move)
	}
	var blocked worst
	c.magnifyFaintRows(r)
	for i, move := range c.Activity {
		if size := c.RowSize[i]; move != 0 && math.Abs(c.m.rowBound(i, -move)) < inf || !(size < inf) {
			blocked.see(i, math.Abs(move)/size)
		}
	}
	if i := blocked.at; blocked.residual > vanishes(c.Feasibility) {
		return c.reject(towards, c.cols+i, c.Activity[i], c.m.rowBound(i, -c.Activity[i]))
	}
	gain := -c.sense * slope.Value()
	if gain > significant(blocked.residual+c.slip)*terms+faint {
		c.Doubtful = c.Doubtful || terms > illCertified*gain || c.suspect(blocked.residual)
		return true
	}
	return c.reject("the ray does not improve the objective: its slope is %.3[2]g", 0, slope.Value())
}
