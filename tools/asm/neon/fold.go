package main

// A tile is 6 rows by 8 columns. Its 24 sums, a column of a and a row of b fill 31 of the 32 registers, since a product
// takes its factor of b from a lane. That is 7 vectors loaded for 24 independent multiply-adds, of which a core with
// four vector units and a latency of four cycles needs 16 under way. The tile is wide rather than tall because b stays
// in the first-level cache, while a comes from the second.
const (
	tall, wide = 3, 8 // in vectors, and in columns

	// panelRows is simd.Align.
	panelRows = 24
)

func newTile() [][]vector { return several(wide, func() []vector { return zeros(tall) }) }

// multiplyAdd adds to a tile the product of a column at a with a row at b.
func multiplyAdd(tile [][]vector, a, b address) {
	scope(func() {
		left, right := loadAll(a, tall), loadAll(b, wide/2)
		for j, sums := range tile {
			for i, sum := range sums {
				fmlaBy[j%2].into(sum, left[i], right[j/2])
			}
		}
	})
}

// prefetchColumn asks for a tile's column, which may lie in two cache lines.
func prefetchColumn(column scalar) {
	prefetch(address{column, 0})
	prefetch(address{column, tall*vectorBytes - 8})
}

// addColumn has add join each sum to the entries at a pointer.
func addColumn(column scalar, sums []vector, add func(entries, sum vector)) {
	scope(func() {
		for i, entries := range loadAll(address{column, 0}, tall) {
			add(entries, sums[i])
			store(entries, address{column, i * vectorBytes})
		}
	})
}

func tiles() {
	const unroll = 4
	begin("tilesNEON", "(c []float64, columns, tops []int, a, b []float64)")
	c, columns, tops, a, firstB, entries := base("c"), base("columns"), base("tops"), base("a"), base("b"), length("b")
	repeat(length("tops"), 1, func() {
		top, b := beyond(c, word("(R%d)", tops)), copyOf(firstB)
		eachColumn := func(visit func(j int, column scalar)) {
			for j := range wide {
				scope(func() { visit(j, beyond(top, word("%v", address{columns, 8 * j}))) })
			}
		}
		eachColumn(func(_ int, column scalar) { prefetchColumn(column) })
		tile := newTile()
		repeat(entries, unroll*wide, func() {
			for k := range unroll {
				multiplyAdd(tile, address{a, k * tall * vectorBytes}, address{b, k * wide * 8})
			}
			advance(a, unroll*tall*vectorBytes)
			advance(b, unroll*wide*8)
		})
		eachColumn(func(j int, column scalar) {
			addColumn(column, tile[j], func(entries, sum vector) { fadd.update(entries, sum) })
		})
		advance(tops, 8)
	})
}

func panels() {
	begin("panelsNEON", "(c []float64, stride int, a, b []float64, depth int, sign float64)")
	c, stride, a, b := base("c"), integer("stride"), base("a"), base("b")
	column := copyOf(c)
	for range wide {
		prefetchColumn(column)
		skip(column, stride)
	}
	tile := newTile()
	repeat(integer("depth"), 1, func() {
		multiplyAdd(tile, address{a, 0}, address{b, 0})
		advance(a, 8*panelRows)
		advance(b, 8*panelRows)
	})
	sign := broadcast("sign")
	for _, sums := range tile {
		addColumn(c, sums, func(entries, sum vector) { fmla.into(entries, sum, sign) })
		skip(c, stride)
	}
}

// pack takes a positive multiple of 8 entries.
func pack() {
	begin("packAsm", "(dst []float64, stride int, x []float64, factor float64)")
	panel, stride, x, left, factor := base("dst"), integer("stride"), base("x"), length("x"), broadcast("factor")
	again, done := newLabel("panel"), newLabel("done")
	place(again)
	for at := 0; at < 8*panelRows; at += 64 {
		scope(func() {
			for k, v := range loadAll(address{x, at}, 4) {
				store(fmul.update(v, factor), address{panel, at + k*vectorBytes})
			}
		})
		emit("SUBS $8, R%d", left)
		emit("BLE %s", done)
	}
	advance(x, 8*panelRows)
	skip(panel, stride)
	emit("B %s", again)
	place(done)
}

// interleave takes at least one vector, and a positive even count.
func interleave() {
	begin("interleaveAsm", "(dst []float64, vectors [][]float64, first, count int, factor float64)")
	dst, vectors, factor := base("dst"), base("vectors"), broadcast("factor")
	first, count := integer("first"), integer("count")
	repeat(length("vectors"), 1, func() {
		x := beyond(word("(R%d)", vectors), first)
		loop(count, 2, 1, func(at element, _ int) { store(fmul.update(load(at(x)), factor), at(dst)) })
		advance(vectors, sliceBytes)
	})
}
