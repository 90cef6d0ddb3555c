package planted

import (
	"math"
	"math/rand/v2"

	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/internal/colmajor"
)

// Application is a kind of model in the form that its users state it, on made-up data of a given size.
type Application struct {
	Name  string
	Dual  bool // its dual has the smaller core
	state func(s *statement, size int)
}

// Applications lists them all.
var Applications = []Application{
	{"quantile regression", true, func(s *statement, size int) {
		fit := append(s.columns(5, 0, 0, inf), s.columns(5, 0, 0, inf)...)
		for range size {
			x, y := s.features(5)
			i := s.row(y, y, fit, append(x, scaled(x, -1)...))
			s.set(i, s.columns(1, 0.3, 0, inf)[0], 1)
			s.set(i, s.columns(1, 0.7, 0, inf)[0], -1)
		}
	}},
	{"1-norm", true, func(s *statement, size int) {
		fit := s.columns(6, 0, -inf, inf)
		for range size {
			x, y := s.features(6)
			t := s.columns(1, 1, -inf, inf)[0]
			s.set(s.row(-inf, y, fit, x), t, -1)
			s.set(s.row(-inf, -y, fit, scaled(x, -1)), t, -1)
		}
	}},
	{"value at risk", true, func(s *statement, size int) { s.risk(size, false) }},
	{"limit on value at risk", false, func(s *statement, size int) { s.risk(3*size, true) }},
	{"kernel classifier", true, func(s *statement, size int) {
		plus, minus, bias := s.columns(size, 1, 0, inf), s.columns(size, 1, 0, inf), s.columns(1, 0, -inf, inf)[0]
		for k := range size {
			sign := math.Copysign(1, math.Sin(9*float64(k)/float64(size))+0.3*s.NormFloat64())
			line := scaled(bump(size, k, float64(size)/12), sign)
			i := s.row(1, inf, append(plus, minus...), append(line, scaled(line, -1)...))
			s.set(i, bias, sign)
			s.set(i, s.columns(1, 2, 0, inf)[0], 1)
		}
	}},
	{"deconvolution", false, func(s *statement, size int) {
		halves, spikes := append(s.columns(size, 1, 0, inf), s.columns(size, 1, 0, inf)...), s.Perm(size)[:1+size/30]
		for k := range size {
			line, seen := bump(size, k, 4), 0.01*(2*s.Float64()-1)
			for _, at := range spikes {
				seen += line[at] * float64(at%5-2)
			}
			s.row(seen-0.01, seen+0.01, halves, append(line, scaled(line, -1)...))
		}
	}},
	{"minimax", false, func(s *statement, size int) {
		fit, worst := s.columns(12, 0, -inf, inf), s.columns(1, 1, -inf, inf)[0]
		for k := range 8 * size {
			at, line := math.Pi*float64(k)/float64(8*size), make([]float64, len(fit))
			for d := range line {
				line[d] = math.Cos(float64(d) * at)
			}
			s.set(s.row(-inf, math.Abs(at-1), fit, line), worst, -1)
			s.set(s.row(math.Abs(at-1), inf, fit, line), worst, 1)
		}
	}},
	{"minimax of named residuals", false, func(s *statement, size int) {
		fit, worst := s.columns(12, 0, -inf, inf), s.columns(1, 1, -inf, inf)[0]
		for _, residual := range s.columns(8*size, 0, -inf, inf) {
			x, y := s.features(len(fit))
			s.set(s.row(y, y, fit, x), residual, 1)
			s.row(-inf, 0, []int{residual, worst}, []float64{1, -1})
			s.row(0, inf, []int{residual, worst}, []float64{1, 1})
		}
	}},
	{"decision process", false, func(s *statement, size int) {
		values := s.columns(size/4, 1, -inf, inf)
		for state := range values {
			for range 14 {
				line, total := bump(len(values), s.IntN(len(values)), 3), 0.0
				for _, x := range line {
					total += x
				}
				line = scaled(line, -0.9/total)
				line[state]++
				s.row(s.Float64(), inf, values, line)
			}
		}
	}},
}

// Model returns the model, with its rows and columns shuffled. For Infeasible or Unbounded, it gets some further rows
// or columns that make it so.
func (a Application) Model(size int, seed uint64, status model.Status) *model.Problem {
	s := &statement{Rand: rand.New(rand.NewPCG(seed, 4))}
	a.state(s, size)
	switch status {
	case model.Infeasible:
		s.row(1, inf, []int{0, 1}, []float64{1, 1})
		s.row(1, inf, []int{1, 2}, []float64{-1, 1})
		s.row(-inf, 1, []int{0, 2}, []float64{1, 1})
	case model.Unbounded:
		ray := append(s.columns(2, 0, 0, inf), s.columns(1, -1, 0, inf)...)
		for i, line := range [][]float64{{1, -1, 0}, {0, 1, -1}, {2, -1, -1}} {
			for k, x := range line {
				s.set(i, ray[k], x)
			}
		}
	}
	return s.problem()
}

// statement collects a model entry by entry.
type statement struct {
	*rand.Rand
	model.Problem
	entries []entry
}

type entry struct {
	row, column int
	value       float64
}

func (s *statement) set(i, j int, value float64) { s.entries = append(s.entries, entry{i, j, value}) }

func (s *statement) columns(count int, cost, lower, upper float64) []int {
	list := make([]int, count)
	for k := range list {
		list[k], s.Cost, s.Lower, s.Upper = len(s.Cost), append(s.Cost, cost), append(s.Lower, lower), append(s.Upper, upper)
	}
	return list
}

func (s *statement) row(lower, upper float64, columns []int, values []float64) int {
	for k, j := range columns {
		s.set(len(s.RowLower), j, values[k])
	}
	s.RowLower, s.RowUpper = append(s.RowLower, lower), append(s.RowUpper, upper)
	return len(s.RowLower) - 1
}

// features returns an intercept and some normal numbers, and a noisy sum of them.
func (s *statement) features(count int) (x []float64, y float64) {
	x, y = make([]float64, count), s.NormFloat64()
	for k := range x {
		if x[k] = 1; k > 0 {
			x[k] = s.NormFloat64()
		}
		y += x[k]
	}
	return x, y
}

// risk states a portfolio whose conditional value at risk is the objective, or else is limited.
func (s *statement) risk(scenarios int, limited bool) {
	weights := s.columns(6, 0, 0, 0.5)
	risk := append(s.columns(1, 1, -inf, inf), s.columns(scenarios, 10/float64(scenarios), 0, inf)...)
	for _, excess := range risk[1:] {
		returns, _ := s.features(7)
		i := s.row(0, inf, weights, returns[1:])
		s.set(i, risk[0], 1)
		s.set(i, excess, 1)
	}
	s.row(1, 1, weights, []float64{1, 1, 1, 1, 1, 1})
	if limited {
		s.row(-inf, 0.95, risk, s.Cost[risk[0]:])
		clear(s.Cost)
		copy(s.Cost, []float64{-1, -2, -3, -4, -5, -6})
	}
}

func bump(size, centre int, width float64) []float64 {
	line := make([]float64, size)
	for k := range line {
		distance := float64(k-centre) / width
		line[k] = 1 / (1 + distance*distance)
	}
	return line
}

// problem returns the model with its rows and columns shuffled.
func (s *statement) problem() *model.Problem {
	rows, cols := s.Perm(len(s.RowLower)), s.Perm(len(s.Cost))
	moved := func(values []float64, to []int) []float64 {
		out := make([]float64, len(values))
		for k, x := range values {
			out[to[k]] = x
		}
		return out
	}
	a := colmajor.Gather(len(rows), len(cols), func(add func(i, j int, value float64)) {
		for _, e := range s.entries {
			if e.value != 0 {
				add(rows[e.row], cols[e.column], e.value)
			}
		}
	})
	return &model.Problem{
		Maximize: s.Maximize, Offset: s.Offset, A: a.Gonum(), Cost: moved(s.Cost, cols),
		Lower: moved(s.Lower, cols), Upper: moved(s.Upper, cols),
		RowLower: moved(s.RowLower, rows), RowUpper: moved(s.RowUpper, rows),
	}
}
