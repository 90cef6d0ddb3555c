package main

import (
	"fmt"
	"math"
	"strings"
)

// The kernels of this file take slices whose length is a positive multiple of 8: a turn of four vectors.
const turn = 4

// negligible is simd.Negligible.
const negligible = 0x1p-500

// pass runs body on each vector of float64 of the named slice, and of others that are as long.
func pass(name string, body func(at element, k int)) { loop(length(name), 2, turn, body) }

// flushed zeroes the entries of v whose size is below the least.
func flushed(v, least vector) vector { return andNot.update(v, facgt.of(least, v)) }

// violation returns how far some values lie outside their intervals.
func violation(value, lower, upper vector) vector {
	return fmax.update(fsub.update(lower, value), fsub.into(upper, value, upper))
}

func subtract(sources ...string) {
	begin(fmt.Sprint("subtract", len(sources), "Asm"),
		"(dst, "+strings.Join(sources, ", ")+" []float64, w"+strings.Join(sources, ", w")+" float64)")
	dst := base("dst")
	var slices []scalar
	var weights []vector
	for _, s := range sources {
		slices, weights = append(slices, base(s)), append(weights, broadcast("w"+s))
	}
	pass("dst", func(at element, _ int) {
		v := load(at(dst))
		for k, s := range slices {
			fmls.into(v, load(at(s)), weights[k])
		}
		store(v, at(dst))
	})
}

func dot() {
	begin("dotAsm", "(a, b []float64) (sum float64)")
	a, b, sums := base("a"), base("b"), zeros(turn)
	pass("a", func(at element, k int) { fmla.into(sums[k], load(at(a)), load(at(b))) })
	result("sum", reduced(fadd, faddp, sums))
}

func scale() {
	begin("scaleAsm", "(x []float64, factor, drop float64)")
	x, factor, drop := base("x"), broadcast("factor"), broadcast("drop")
	pass("x", func(at element, _ int) { store(fmul.of(flushed(load(at(x)), drop), factor), at(x)) })
}

func scores() {
	begin("scoresAsm", "(dst, value, lower, upper, weight []float64, tolerance float64) (least float64)")
	dst, value, lower, upper, weight := base("dst"), base("value"), base("lower"), base("upper"), base("weight")
	tolerance, least := broadcast("tolerance"), zeros(turn)
	pass("dst", func(at element, k int) {
		outside := violation(load(at(value)), load(at(lower)), load(at(upper)))
		score := fdiv.of(fmul.of(fneg.of(outside), outside), load(at(weight)))
		store(and.update(score, fcmgt.of(outside, tolerance)), at(dst))
		fminnm.update(least[k], score)
	})
	result("least", reduced(fmin, fminp, least))
}

func ratios() {
	begin("ratiosAsm", "(dst, value, lower, upper, line []float64, sign, pivot, tolerance float64) (least float64)")
	dst, value, lower, upper, line := base("dst"), base("value"), base("lower"), base("upper"), base("line")
	sign, pivot, tolerance := broadcast("sign"), broadcast("pivot"), broadcast("tolerance")
	none, one, infinity := zero.of(), constant(1), constant(math.Inf(1))
	least := several(turn, func() vector { return constant(math.Inf(1)) })
	pass("dst", func(at element, k int) {
		v, rate := load(at(value)), fmul.of(load(at(line)), sign)
		room := choose(fcmgt.of(none, rate), fsub.of(load(at(upper)), v), fsub.of(v, load(at(lower))))
		inverse := fdiv.of(one, fabs.into(rate, rate))
		step := choose(fcmgt.of(rate, pivot), fmul.update(fmax.update(room, none), inverse), infinity)
		store(step, at(dst))
		fminnm.update(least[k], fmla.into(step, tolerance, inverse))
	})
	result("least", reduced(fmin, fminp, least))
}

// atMost looks at single entries only in the turns that have some to list. There it writes every index, and counts
// those that stay.
func atMost() {
	begin("atMostAsm", "(dst []int32, x []float64, limit float64) (count int)")
	dst, x, limit, count, index := base("dst"), base("x"), broadcast("limit"), word("$0"), word("$0")
	repeat(length("x"), 2*turn, func() {
		within, found, none := loadAll(address{x, 0}, turn), newScalar(), newLabel("none")
		for _, v := range within {
			fcmge.into(v, limit, v)
		}
		emit("FMOVD F%d, R%d", reduced(or, umaxp32, within), found)
		emit("CBZ R%d, %s", found, none)
		for k := range 2 * turn {
			emit("ADD $%d, R%d, R%d", k, index, found)
			emit("MOVW R%d, (R%d)(R%d<<2)", found, dst, count)
			emit("FMOVD %v, F%d", address{x, 8 * k}, within[0])
			emit("FCMPD F%d, F%d", limit, within[0])
			emit("CINC LS, R%d, R%d", count, count)
		}
		place(none)
		advance(x, turn*vectorBytes)
		advance(index, 2*turn)
	})
	emit("MOVD R%d, %s", count, argument("count", "", 0))
}

func steepen() {
	begin("steepenAsm", "(weight, w, v []float64, half float64)")
	weight, w, v, half, one := base("weight"), base("w"), base("v"), broadcast("half"), constant(1)
	pass("weight", func(at element, _ int) {
		vj := load(at(v))
		wj := fmls.into(load(at(w)), half, vj)
		store(wj, at(w))
		updated, least := fmls.into(load(at(weight)), fadd.of(vj, vj), wj), fmla.into(copied(one), vj, vj)
		store(fmax.update(updated, least), at(weight))
	})
}

func project() {
	begin("projectAsm", "(sums *[3]float64, col, u, v, rowU, rowV, rowSquare []float64, weightU, weightV float64)")
	col, u, v := base("col"), base("u"), base("v")
	rows := []scalar{base("rowU"), base("rowV"), base("rowSquare")}
	weightU, weightV, least := broadcast("weightU"), broadcast("weightV"), constant(negligible)
	sums := several(3, func() []vector { return zeros(2) })
	pass("col", func(at element, k int) {
		x := load(at(col))
		small := facgt.of(least, x)
		kept := func(v vector) vector { return andNot.update(v, small) }
		for sum, other := range []vector{kept(load(at(u))), kept(load(at(v))), kept(x)} {
			fmla.into(sums[sum][k%2], x, other)
		}
		for row, weight := range []vector{weightU, weightV, x} {
			store(fmla.into(load(at(rows[row])), x, weight), at(rows[row]))
		}
	})
	out := integer("sums")
	for k, sum := range sums {
		emit("FMOVD F%d, %v", reduced(fadd, faddp, sum), address{out, 8 * k})
	}
}

func raise() {
	begin("raiseAsm", "(largest, x []float64, factor float64)")
	largest, x, factor, least := base("largest"), base("x"), broadcast("factor"), constant(negligible)
	pass("largest", func(at element, _ int) {
		size, old := fabs.of(load(at(x))), load(at(largest))
		candidate := fmul.of(size, factor)
		store(choose(and.of(fcmge.of(size, least), fcmgt.of(candidate, old)), candidate, old), at(largest))
	})
}

func largest() {
	begin("largestAsm", "(x, factors []float64) (largest float64)")
	x, factors, least, most := base("x"), base("factors"), constant(negligible), zeros(turn)
	pass("x", func(at element, k int) {
		size := fabs.of(load(at(x)))
		fmaxnm.update(most[k], and.of(fcmge.of(size, least), fmul.of(size, load(at(factors)))))
	})
	result("largest", reduced(fmax, fmaxp, most))
}

func product() {
	begin("productAsm", "(dst, x, factors []float64, factor float64)")
	dst, x, factors, factor, least := base("dst"), base("x"), base("factors"), broadcast("factor"), constant(negligible)
	pass("dst", func(at element, _ int) {
		v := load(at(x))
		store(and.of(facge.of(v, least), fmul.of(fmul.of(v, load(at(factors))), factor)), at(dst))
	})
}

func devex() {
	begin("devexAsm", "(weight, v []float64, chosen float64)")
	weight, v, chosen := base("weight"), base("v"), broadcast("chosen")
	pass("weight", func(at element, _ int) {
		vj, old := load(at(v)), load(at(weight))
		candidate := fmul.of(fmul.of(vj, vj), chosen)
		store(choose(fcmgt.of(candidate, old), candidate, old), at(weight))
	})
}
