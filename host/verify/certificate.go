package verify

import "math"

// farkas checks the proof of infeasibility. With d = (-A'y, y) and z = (x, A x), d'z is zero for every x; so there is
// no feasible x if the least value of d'z within the bounds is positive.
func (c *checker) farkas() error {
	for k := range c.a.Cols + c.a.Rows {
		if lower, upper := c.bounds(k); lower > upper {
			return nil
		}
	}
	if err := c.vector("Farkas multiplier", c.s.Farkas, c.a.Cols, c.a.Rows); err != nil {
		return err
	}
	multipliers := c.multipliers(nil, c.s.Farkas)
	var least sum
	var unbacked, lowest worst
	for k, d := range multipliers {
		if d.value == 0 {
			continue
		}
		bound := c.active(k, d.value)
		switch share := math.Abs(d.value) / max(d.size, math.Abs(d.value)); {
		case math.IsInf(bound, 0):
			unbacked.see(k, share)
		case share > rounding || d.value*bound > 0:
			least.add(d.value * bound)
			least.size += rounding / significance * d.size * math.Abs(bound)
			lowest.see(k, -d.value*bound)
		}
	}
	if k := unbacked.at; unbacked.residual > cancellation {
		return rejected("the Farkas vector puts the weight %v on a bound that %s lacks", multipliers[k].value, c.name(k))
	}
	if least.value > significance*least.size {
		return nil
	}
	if lowest.residual > 0 {
		return rejected("the Farkas vector gives no contradiction: its margin is %.3g, and %s lowers it most", least.value,
			c.name(lowest.at))
	}
	return rejected("the Farkas vector gives no contradiction: its margin is %.3g", least.value)
}

// ray checks that the ray meets no bound and improves the objective.
func (c *checker) ray() error {
	if err := c.vector("ray entry", c.s.Ray, 0, c.a.Cols); err != nil {
		return err
	}
	moves := c.extend(c.s.Ray)
	var blocked worst
	for k, v := range moves {
		if v.value != 0 && !math.IsInf(c.active(k, -v.value), 0) {
			blocked.see(k, math.Abs(v.value)/max(v.size, math.Abs(v.value)))
		}
	}
	if k := blocked.at; blocked.residual > cancellation {
		return rejected("the ray moves %s by %v, towards its bound %v", c.name(k), moves[k].value,
			c.active(k, -moves[k].value))
	}
	var slope sum
	for j, r := range c.s.Ray {
		slope.add(c.p.Cost[j] * r)
	}
	if -c.sense*slope.value > significance*slope.size {
		return nil
	}
	return rejected("the ray does not improve the objective: its slope is %.3g", slope.value)
}
