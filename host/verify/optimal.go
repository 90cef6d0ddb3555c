package verify

import "math"

// point checks that X is feasible, and that the objective and the activities are those of X.
func (c *checker) point() error {
	if err := c.vector("value", c.s.X, 0, c.a.Cols); err != nil {
		return err
	}
	c.values = c.extend(c.s.X)
	var w worst
	for k, v := range c.values {
		lower, upper := c.bounds(k)
		w.see(k, max(v.relative(lower-v.value, lower), v.relative(v.value-upper, upper)))
	}
	c.residuals.Primal = w.residual
	if w.residual > c.feasibility {
		lower, upper := c.bounds(w.at)
		return rejected("%s is %v, outside its bounds [%v, %v]", c.name(w.at), c.values[w.at].value, lower, upper)
	}
	c.objective.add(c.p.Offset)
	for j, x := range c.s.X {
		c.objective.add(c.p.Cost[j] * x)
	}
	if z := c.objective; !(z.relative(math.Abs(z.value-c.s.Objective), z.value) <= c.optimality) {
		return rejected("the objective is given as %v, but the values make it %v", c.s.Objective, z.value)
	}
	return c.stated("activity", c.s.Activities, c.a.Cols, c.values[c.a.Cols:], c.feasibility)
}

// duals checks that the duals bound the objective, and that the point attains that bound.
func (c *checker) duals() error {
	if err := c.vector("dual", c.s.Duals, c.a.Cols, c.a.Rows); err != nil {
		return err
	}
	multipliers := c.multipliers(c.p.Cost, c.s.Duals)
	var wrongSign, widest worst
	var gap sum
	for k, d := range multipliers {
		cost := 0.0
		if k < c.a.Cols {
			cost = c.p.Cost[k]
		}
		size, bound := d.relative(math.Abs(d.value), cost), c.active(k, c.sense*d.value)
		// A multiplier that is zero within the tolerance is not charged for its distance from a bound.
		if math.IsInf(bound, 0) || size <= c.optimality {
			if c.values[k].relative(math.Abs(c.values[k].value-bound), 0) > c.feasibility {
				wrongSign.see(k, size)
			}
			continue
		}
		share := math.Abs(d.value * (c.values[k].value - bound))
		widest.see(k, share)
		gap.value += share
		gap.size += math.Abs(d.value) * c.values[k].size
	}
	c.residuals.Dual = wrongSign.residual
	c.residuals.Gap = gap.relative(gap.value, c.objective.value)
	if k := wrongSign.at; wrongSign.residual > c.optimality {
		return rejected("%s has the multiplier %v, whose sign needs a bound that it lacks", c.name(k), multipliers[k].value)
	}
	if k := widest.at; !(c.residuals.Gap <= c.optimality) {
		return rejected("the duals leave a gap of %.3g; %s adds the most, being %v with the multiplier %v",
			gap.value, c.name(k), c.values[k].value, multipliers[k].value)
	}
	return c.stated("reduced cost", c.s.ReducedCosts, 0, multipliers[:c.a.Cols], c.optimality)
}

// stated checks derived values, if the solution gives them, against those computed here.
func (c *checker) stated(what string, given []float64, first int, computed []sum, tolerance float64) error {
	if given == nil {
		return nil
	}
	if err := c.vector(what, given, first, len(computed)); err != nil {
		return err
	}
	var w worst
	for k, v := range computed {
		w.see(k, v.relative(math.Abs(given[k]-v.value), v.value))
	}
	if w.residual > tolerance {
		return rejected("the %s of %s is given as %v, but is %v", what, c.name(first+w.at), given[w.at], computed[w.at].value)
	}
	return nil
}
