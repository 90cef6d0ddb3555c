package crash

import (
	"math"
	"slices"
)

// saddle is the search for min over u, max over v, of f(u) + u'Kv - g(v), by the primal-dual hybrid gradient method
// with reflection, Halpern's anchor and restarts. The outer side u is the longer one, so that most of it can rest:
// between two full sweeps, only the outer variables that move or are near to moving take part.
type saddle struct {
	k            *matrix
	outer, inner side
	norm         float64
	balance      float64 // the inner step over the outer one, rooted

	active      []int32
	base        []float64 // K' times the outer anchors
	point, sum  []float64 // scratch, of the inner side
	gradients   []float64 // of the outer side, at the last full sweep
	steps, age  int       // in all, and since the restart
	first, last float64   // the residual after the restart, and at the last check
	work        float64   // in full sweeps
}

// overhead is the work of a step over no outer variables, in full sweeps.
const overhead = 0.1

func newSaddle(k *matrix, outer, inner side) *saddle {
	s := &saddle{
		k: k, outer: outer, inner: inner, norm: k.deflate(), active: slices.Clone(k.all),
		base: make([]float64, k.width), point: make([]float64, k.width), sum: make([]float64, k.width),
		gradients: make([]float64, len(k.lines)),
	}
	s.setBalance(outer.slope(&inner) / inner.slope(&outer))
	s.restart()
	return s
}

func (s *saddle) setBalance(balance float64) {
	s.balance, s.outer.size, s.inner.size = balance, 1/(s.norm*balance), balance/s.norm
}

// run takes some steps, the last over all variables.
func (s *saddle) run(steps int) {
	for range steps - 1 {
		s.step(s.active)
	}
	s.step(s.k.all)
}

// step moves the listed outer variables and all inner ones. The sweep sums their distances from the anchors, which are
// mostly zero, and small enough for float32.
func (s *saddle) step(list []int32) {
	outer, inner, size, share := s.outer.variables, s.inner.variables, s.outer.size, 1/float64(s.age+2)
	for i := range inner {
		s.point[i] = inner[i].now
	}
	s.k.sweep(list, s.point, s.sum, func(j int, gradient float64) float64 {
		v := &outer[j]
		reflection := v.step(size, gradient)
		v.pull(reflection, share)
		return reflection - v.anchor
	})
	for i := range inner {
		v := &inner[i]
		v.pull(v.step(s.inner.size, -s.base[i]-s.sum[i]), share)
	}
	s.steps, s.age, s.work = s.steps+1, s.age+1, s.work+overhead+float64(len(list))/float64(len(outer))
}

// residual returns the length of the last step. The pull has overwritten its start, which is recovered here.
func (s *saddle) residual() float64 {
	share := 1 / float64(s.age+1)
	start := func(v *variable) float64 { return 2*v.next - (v.now-share*v.anchor)/(1-share) }
	return math.Hypot(s.outer.distance(start)/math.Sqrt(s.outer.size), s.inner.distance(start)/math.Sqrt(s.inner.size))
}

// adapt restarts from the last result if the residual has fallen enough, or the anchor is old.
func (s *saddle) adapt(r float64) {
	const sufficient, necessary, old = 0.2, 0.8, 0.36
	due := r <= sufficient*s.first || r <= necessary*s.first && r > s.last || float64(s.age) >= old*float64(s.steps)
	if s.last = r; !due {
		return
	}
	anchor := func(v *variable) float64 { return v.anchor }
	if ratio := s.inner.distance(anchor) / s.outer.distance(anchor); ratio > 0 && !math.IsInf(ratio, 0) {
		s.setBalance(math.Sqrt(s.balance * ratio))
	}
	s.first = r
	s.restart()
}

func (s *saddle) restart() {
	s.outer.restart()
	s.inner.restart()
	s.age = 0
	s.k.sweep(s.k.all, s.point, s.base, func(j int, _ float64) float64 { return s.outer.variables[j].anchor })
	s.work++
}

// rest leaves out the outer variables that are still, and further from moving than their gradients have lately come.
// It follows a full sweep.
func (s *saddle) rest() {
	const reach = 3
	outer, size, change := s.outer.variables, s.outer.size, 0.0
	for j := range outer {
		gradient := (outer[j].next - outer[j].trial) / size
		change += (gradient - s.gradients[j]) * (gradient - s.gradients[j])
		s.gradients[j] = gradient
	}
	margin := reach * size * math.Sqrt(change/float64(len(outer)))
	s.active = s.active[:0]
	for j := range outer {
		v := &outer[j]
		depth, _ := v.depth(size, s.outer.isPrices)
		if s.outer.isPrices {
			depth = -depth
		}
		if depth > -margin || v.now != v.anchor || v.next != v.anchor {
			s.active = append(s.active, int32(j))
		}
	}
}
