package verify

import "math"

// sum is a computed value with the total magnitude of its terms, which bounds its rounding error.
type sum struct{ value, size float64 }

func (s *sum) add(term float64) {
	s.value += term
	s.size += math.Abs(term)
}

// relative returns an error in s as a fraction of max(1, |reference|), less what rounding explains.
func (s sum) relative(err, reference float64) float64 {
	if math.IsInf(s.size, 0) || math.IsNaN(s.size) {
		return math.Inf(1)
	}
	return max(0, err-rounding*s.size) / max(1, math.Abs(reference))
}

// worst keeps the largest residual seen and its variable.
type worst struct {
	residual float64
	at       int
}

func (w *worst) see(k int, residual float64) {
	if math.IsNaN(residual) {
		residual = math.Inf(1)
	}
	if residual > w.residual {
		w.residual, w.at = residual, k
	}
}

// extend returns x followed by A x.
func (c *checker) extend(x []float64) []sum {
	out := make([]sum, c.a.Cols+c.a.Rows)
	for j, xj := range x {
		out[j].value = xj
		if xj == 0 {
			continue
		}
		col := c.a.Col(j)
		rows := out[c.a.Cols:][:len(col)]
		for i, a := range col {
			rows[i].add(a * xj)
		}
	}
	return out
}

// multipliers returns cost - A'y followed by y. A nil cost is zero.
func (c *checker) multipliers(cost, y []float64) []sum {
	out := make([]sum, c.a.Cols+c.a.Rows)
	var used []int
	for i, yi := range y {
		out[c.a.Cols+i].value = yi
		if yi != 0 {
			used = append(used, i)
		}
	}
	for j := range c.a.Cols {
		var value, size float64
		if cost != nil {
			value, size = cost[j], math.Abs(cost[j])
		}
		col := c.a.Col(j)
		for _, i := range used {
			term := col[i] * y[i]
			value -= term
			size += math.Abs(term)
		}
		out[j] = sum{value, size}
	}
	return out
}
