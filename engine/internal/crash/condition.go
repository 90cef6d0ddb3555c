package crash

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/gpusimplex/gpusimplex/engine/internal/simd"
)

// equilibrate gives the lines length 1, and then the vectors across them. It returns the factors of both.
func (k *matrix) equilibrate() (outer, inner []float64) {
	outer, inner = make([]float64, len(k.lines)), make([]float64, k.width)
	k.team.Each(len(k.lines), len(k.parts), func(p, first, end int) {
		for j := first; j < end; j++ {
			outer[j] = inverseRoot(float64(k.lines[j].square()))
			k.lines[j].addSquares(k.parts[p].sum, float32(outer[j]*outer[j]))
		}
	})
	k.total(inner, len(k.parts))
	for i, square := range inner {
		inner[i] = inverseRoot(square)
		k.x[i] = float32(inner[i])
	}
	k.team.Each(len(k.lines), len(k.parts), func(_, first, end int) {
		for j := first; j < end; j++ {
			k.lines[j].scale(k.x, float32(outer[j]))
		}
	})
	return outer, inner
}

func inverseRoot(square float64) float64 {
	if square < 1e-20 {
		return 1
	}
	return 1 / math.Sqrt(square)
}

func (l *line) square() (sum float32) {
	if l.dense {
		return (&simd.Quartet{l.values, l.values, l.values, l.values}).Dots(l.values)[0]
	}
	for _, x := range l.values {
		sum += x * x
	}
	return sum
}

func (l *line) addSquares(squares []float32, weight float32) {
	if l.dense {
		for i, x := range l.values[:len(squares)] {
			squares[i] += x * x * weight
		}
	}
	for e, i := range l.at {
		squares[i] += l.values[e] * l.values[e] * weight
	}
}

func (l *line) scale(factors []float32, factor float32) {
	if values := l.values; l.dense {
		for i, across := range factors[:len(values)] {
			values[i] *= factor * across
		}
	}
	for e, i := range l.at {
		l.values[e] *= factor * factors[i]
	}
}

// norm estimates the largest singular value from below, with its vectors, by the power method.
func (k *matrix) norm() (value float64, left, right []float64) {
	const mostSweeps, settled = 30, 1.015
	left, right = make([]float64, len(k.lines)), make([]float64, k.width)
	random := rand.New(rand.NewPCG(1, 1))
	for i := range right {
		right[i] = 1 + random.NormFloat64()
	}
	floats.Scale(1/floats.Norm(right, 2), right)
	for range mostSweeps {
		k.sweep(k.all, right, right, func(j int, product float64) float64 {
			left[j] = product
			return product
		})
		before, length := value, floats.Norm(left, 2)
		value = floats.Norm(right, 2) / length
		floats.Scale(1/length, left)
		if floats.Scale(1/(length*value), right); !(value > settled*before) {
			break
		}
	}
	return value, left, right
}

// deflate returns an estimate of the norm, whose inverse is the longest safe step. A matrix of mostly one sign has one
// singular value far above the rest. That part, s a b', is then carried by two free variables p and q instead:
// u'Kv becomes u'(K - s a b')v + t p b'v + t q a'u - (t t/s) p q, which has the same saddle points and a norm near t.
func (k *matrix) deflate() float64 {
	const shortfall, outlier = 1.1, 1.5
	s, a, b := k.norm()
	if bulk := 1 + math.Sqrt(float64(k.width)/float64(len(k.lines))); !(s > outlier*bulk) {
		return shortfall * s
	}
	k.left = a
	floats.ScaleTo(k.right, -s, b)
	rest, _, _ := k.norm()
	t, spare := 0.9*rest, k.lines[len(k.lines)-1].values
	for i, entry := range b {
		spare[i] = float32(t * entry)
	}
	k.right[k.width-1], spare[k.width-1] = t, float32(-t*t/s)
	return shortfall * max(rest, t+t*t/s/1.5)
}
