package main

// The kernels of this file are in float32, and take slices whose length is a positive multiple of 16.

func pass32(name string, body func(at element, k int)) { loop(length(name), 4, turn, body) }

func quartet() []scalar { return []scalar{base("a"), base("b"), base("c"), base("d")} }

// everywhere32 returns the float32 at an operand in all lanes.
func everywhere32(operand string) vector {
	v := newVector()
	emit("FMOVS %s, F%d", operand, v)
	emit("VDUP V%d.S[0], V%d.S4", v, v)
	return v
}

func dots32() {
	begin("dots32Asm", "(dots *[4]float32, x, a, b, c, d []float32)")
	x, lines := base("x"), quartet()
	sums := several(len(lines), func() []vector { return zeros(turn) })
	pass32("x", func(at element, k int) {
		v := load(at(x))
		for line, pointer := range lines {
			fmla32.into(sums[line][k], load(at(pointer)), v)
		}
	})
	var totals []vector
	for _, sum := range sums {
		totals = append(totals, joined(fadd32, sum))
	}
	store(joined(faddp32, totals), address{integer("dots"), 0})
}

func add32() {
	begin("add32Asm", "(dst []float32, weights *[4]float32, a, b, c, d []float32)")
	dst, from, lines := base("dst"), integer("weights"), quartet()
	var weights []vector
	for k := range lines {
		weights = append(weights, everywhere32(address{from, 4 * k}.String()))
	}
	pass32("dst", func(at element, _ int) {
		v := load(at(dst))
		for k, line := range lines {
			fmla32.into(v, load(at(line)), weights[k])
		}
		store(v, at(dst))
	})
}

// narrow takes slices whose length is a positive multiple of 8.
func narrow() {
	begin("narrowAsm", "(dst []float32, src, scales []float64, factor, floor, least, most float64)")
	dst, src, scales := base("dst"), base("src"), base("scales")
	factor, floor, least, most := broadcast("factor"), broadcast("floor"), broadcast("least"), broadcast("most")
	lowest := fneg.of(most)
	pass("src", func(at element, _ int) {
		v := fmul.of(flushed(load(at(src)), floor), fmul.of(load(at(scales)), factor))
		fmax.update(fmin.update(flushed(v, least), most), lowest)
		emit("FMOVD.P F%d, 8(R%d)", fcvtn.of(v), dst)
	})
}

func measure32() {
	begin("measure32Asm", "(x []float32) (square float32, zeros int32)")
	x, none, sums, count := base("x"), zero.of(), zeros(turn), zero.of()
	pass32("x", func(at element, k int) {
		v := load(at(x))
		fmla32.into(sums[k], v, v)
		sub32.update(count, fcmeq32.of(v, none)) // a mask is -1
	})
	square := reduced(fadd32, faddp32, sums)
	emit("FMOVS F%d, %s", faddp32.update(square, square), argument("square", "", 0))
	emit("FMOVS F%d, %s", addv32.of(count), argument("zeros", "", 0))
}

func addSquares32() {
	begin("addSquares32Asm", "(dst, x []float32, factor float32)")
	dst, x, factor := base("dst"), base("x"), everywhere32(argument("factor", "", 0))
	pass32("dst", func(at element, _ int) {
		v := fmul32.of(load(at(x)), factor)
		store(fmla32.into(load(at(dst)), v, v), at(dst))
	})
}

// transpose32 turns 8 vectors of a length that is a positive multiple of 4, in blocks of four by four.
func transpose32() {
	begin("transpose32Asm", "(dst []float32, stride int, src []float32, length int)")
	dst, stride, count, lines := base("dst"), integer("stride"), integer("length"), []scalar{base("src")}
	for k := range 7 {
		lines = append(lines, newScalar())
		emit("ADD R%d<<2, R%d, R%d", count, lines[k], lines[k+1])
	}
	loop(count, 4, 1, func(at element, _ int) {
		var pairs [2][]vector // of each two lines: their entries 0 and 2, and their entries 1 and 3
		for k := 0; k < len(lines); k += 2 {
			first, second := load(at(lines[k])), load(at(lines[k+1]))
			pairs[0], pairs[1] = append(pairs[0], trn32[0].of(first, second)), append(pairs[1], trn32[1].of(first, second))
		}
		for i := range 4 {
			for half := range 2 {
				store(trn[i/2].of(pairs[i%2][2*half], pairs[i%2][2*half+1]), address{dst, half * vectorBytes})
			}
			emit("ADD R%d<<2, R%d", stride, dst)
		}
	})
}
