package main

// The kernels of this file serve the small-model path, whose rows and columns are padded to multiples of 4.

// along runs body on each vector of so many entries.
func along(count scalar, body func(at element, k int)) { loop(count, 2, 2, body) }

// noKey and positionMask are those of package stack.
const noKey, positionMask = 0x1p1000, 1<<16 - 1

// keyMaker returns a function that turns each next vector of scores into keys.
func keyMaker() func(score vector) vector {
	most, mask, two := constant(noKey), everywhere("$%d", positionMask), everywhere("$2")
	positions := trn[0].of(zero.of(), everywhere("$1"))
	return func(score vector) vector {
		key := or.update(andNot.update(fminnm.update(score, most), mask), positions)
		add64.update(positions, two)
		return key
	}
}

// partsOfSide returns the pointers to the vectors of a side, which have so many entries each.
func partsOfSide(size scalar) (value, lower, upper, weight, keys scalar) {
	value = base("side")
	lower = beyond(value, size)
	upper = beyond(lower, size)
	weight = beyond(upper, size)
	return value, lower, upper, weight, beyond(weight, size)
}

func price() {
	begin("priceAsm", "(side []float64, size int, tolerance float64) (best float64)")
	size, tolerance, toKey, best := integer("size"), broadcast("tolerance"), keyMaker(), zeros(2)
	value, lower, upper, weight, _ := partsOfSide(size)
	along(size, func(at element, k int) {
		outside := violation(load(at(value)), load(at(lower)), load(at(upper)))
		key := toKey(fdiv.of(fmul.of(outside, outside), load(at(weight))))
		fmax.update(best[k], and.update(key, fcmgt.of(outside, tolerance)))
	})
	result("best", reduced(fmax, fmaxp, best))
}

func ratioKeys() {
	begin("ratiosAsm", "(side, line []float64, sign, pivot, tolerance float64) (least float64)")
	size, line, toKey := length("line"), base("line"), keyMaker()
	sign, pivot, tolerance := broadcast("sign"), broadcast("pivot"), broadcast("tolerance")
	none, never, least := zero.of(), constant(noKey), []vector{constant(noKey), constant(noKey)}
	value, lower, upper, _, keys := partsOfSide(size)
	along(size, func(at element, k int) {
		v, rate := load(at(value)), fmul.of(load(at(line)), sign)
		room := choose(fcmgt.of(rate, none), fsub.of(load(at(upper)), v), fsub.of(v, load(at(lower))))
		step := fdiv.update(fadd.update(fmax.update(room, none), tolerance), fabs.into(rate, rate))
		key := toKey(choose(fcmgt.of(rate, pivot), step, never))
		store(key, at(keys))
		fmin.update(least[k], key)
	})
	result("least", reduced(fmin, fminp, least))
}

func nextKey() {
	begin("nextAsm", "(keys []float64, after float64) (least float64)")
	keys, after, never := base("keys"), broadcast("after"), constant(noKey)
	least := []vector{constant(noKey), constant(noKey)}
	along(length("keys"), func(at element, k int) {
		key := load(at(keys))
		fmin.update(least[k], choose(fcmgt.of(key, after), key, never))
	})
	result("least", reduced(fmin, fminp, least))
}

func exchange() {
	begin("exchangeAsm", "(v, row, d []float64, q int, inverse, dq float64)")
	v, row, d, inverse, dq := base("v"), base("row"), base("d"), broadcast("inverse"), broadcast("dq")
	factor, none, one := fneg.of(inverse), zero.of(), constant(1)
	along(length("v"), func(at element, _ int) {
		vj := fmul.of(load(at(row)), factor)
		store(vj, at(v))
		store(none, at(row))
		store(fmla.into(load(at(d)), dq, vj), at(d))
	})
	q := integer("q")
	for k, entry := range []vector{fsub.of(inverse, one), one, fmul.of(dq, inverse)} {
		emit("FMOVD F%d, (R%d)(R%d<<3)", entry, base([]string{"v", "row", "d"}[k]), q)
	}
}

// together is how many rows a kernel takes at once: they share the loads of other vectors, and their sums do not wait
// for each other.
const together = 4

// byRows runs body on each group of rows of a matrix, which must move each pointer to the end of its row.
func byRows(matrix string, height, width scalar, body func(rows []scalar)) {
	rows := []scalar{base(matrix)}
	repeat(height, together, func() {
		for k := range together - 1 {
			rows = append(rows, beyond(rows[k], width))
		}
		body(rows)
		emit("MOVD R%d, R%d", rows[together-1], rows[0])
	})
}

// storeTotals joins the lanes of each row's vector, stores the results, and moves the pointer on.
func storeTotals(pairwise instruction, totals []vector, to scalar) {
	for k := 0; k < together; k += 2 {
		store(pairwise.update(totals[k], totals[k+1]), address{to, 8 * k})
	}
	advance(to, 8*together)
}

// sweep emits the pass over some rows that both sweeps make. It hands the new entries to square.
func sweep(rows []scalar, width, q, value scalar, square func(at element, entries []vector)) {
	var factors []vector
	for _, row := range rows {
		factors = append(factors, newVector())
		emit("FMOVD (R%d)(R%d<<3), F%d", row, q, factors[len(factors)-1])
	}
	v, x, sums := base("v"), base("x"), zeros(together)
	along(width, func(at element, _ int) {
		vj, xj := load(at(v)), load(at(x))
		var entries []vector
		for _, row := range rows {
			entries = append(entries, load(at(row)))
		}
		for i, entry := range entries {
			store(fmlaBy[0].into(entry, vj, factors[i]), at(rows[i]))
			fmla.into(sums[i], entry, xj)
		}
		square(at, entries)
	})
	storeTotals(faddp, sums, value)
}

func sweepRows() {
	begin("sweepRowsAsm", "(t, v, x, value, weight []float64, q int)")
	width, q, value, weight, half := length("v"), integer("q"), base("value"), base("weight"), constant(0.5)
	byRows("t", length("value"), width, func(rows []scalar) {
		squares := several(together, func() vector { return copied(half) }) // the two lanes make 1
		sweep(rows, width, q, value, func(_ element, entries []vector) {
			for i, entry := range entries {
				fmla.into(squares[i], entry, entry)
			}
		})
		storeTotals(faddp, squares, weight)
	})
}

func sweepColumns() {
	begin("sweepColumnsAsm", "(t, v, x, value, weight []float64, q int)")
	width, q, value := length("v"), integer("q"), base("value")
	scope(func() {
		weight, one := base("weight"), constant(1)
		along(width, func(at element, _ int) { store(one, at(weight)) })
	})
	byRows("t", length("value"), width, func(rows []scalar) {
		weight := base("weight")
		sweep(rows, width, q, value, func(at element, entries []vector) {
			squares := load(at(weight))
			for _, entry := range entries {
				fmla.into(squares, entry, entry)
			}
			store(squares, at(weight))
		})
	})
}

func rowMaxima() {
	begin("rowMaximaAsm", "(dst, a []float64, width int)")
	dst, width := base("dst"), integer("width")
	byRows("a", length("dst"), width, func(rows []scalar) {
		most := zeros(together)
		along(width, func(at element, _ int) {
			for i, row := range rows {
				fmax.update(most[i], fabs.of(load(at(row))))
			}
		})
		storeTotals(fmaxp, most, dst)
	})
}

func columnMaxima() {
	begin("columnMaximaAsm", "(dst, a, rowScale []float64)")
	a, scales, width := base("a"), base("rowScale"), length("dst")
	repeat(length("rowScale"), 1, func() {
		dst, scale := base("dst"), next(scales)
		along(width, func(at element, _ int) {
			store(fmax.of(load(at(dst)), fabs.of(fmul.of(load(at(a)), scale))), at(dst))
		})
	})
}

func rescale() {
	begin("rescaleAsm", "(dst, a, rowScale, columnScale []float64, drop float64)")
	dst, a, scales, width, drop := base("dst"), base("a"), base("rowScale"), length("columnScale"), broadcast("drop")
	repeat(length("rowScale"), 1, func() {
		columnScale, scale := base("columnScale"), next(scales)
		along(width, func(at element, _ int) {
			store(flushed(fmul.of(fmul.of(load(at(a)), scale), load(at(columnScale))), drop), at(dst))
		})
	})
}

func rowSums() {
	begin("rowSumsAsm", "(sums, sizes, a, x []float64)")
	sums, sizes, width := base("sums"), base("sizes"), length("x")
	byRows("a", length("sums"), width, func(rows []scalar) {
		x, sum, size := base("x"), zeros(together), zeros(together)
		along(width, func(at element, _ int) {
			xj := load(at(x))
			for i, row := range rows {
				addTerm(sum[i], size[i], fmul.of(load(at(row)), xj))
			}
		})
		storeTotals(faddp, sum, sums)
		storeTotals(faddp, size, sizes)
	})
}

func columnSums() {
	begin("columnSumsAsm", "(sums, sizes, a, y []float64)")
	a, y, width := base("a"), base("y"), length("sums")
	repeat(length("y"), 1, func() {
		row, sums, sizes, yi, unused := copyOf(a), base("sums"), base("sizes"), next(y), newLabel("unused")
		emit("FCMPD $(0.0), F%d", yi)
		emit("BEQ %s", unused)
		along(width, func(at element, _ int) { addTermAt(at(sums), at(sizes), fmul.of(load(at(row)), yi)) })
		place(unused)
		skip(a, width)
	})
}
