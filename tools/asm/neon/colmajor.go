package main

const sliceBytes = 24

// transpose copies entries at to at+7 of each row to the 8 columns, two rows at a time. The number of rows is a
// positive multiple of 4.
func transpose() {
	const ahead = 256 // bytes of each row to prefetch, since the processor does not follow so many streams
	begin("transposeAsm", "(columns *[8][]float64, rows [][]float64, at int)")
	headers, rows, first := integer("columns"), base("rows"), integer("at")
	var columns []scalar
	for k := range 8 {
		columns = append(columns, word("%v", address{headers, k * sliceBytes}))
	}
	loop(length("rows"), 2, 2, func(at element, _ int) {
		pair := several(2, func() (entries []vector) {
			row := headers // which has served its turn
			emit("MOVD.P %d(R%d), R%d", sliceBytes, rows, row)
			skip(row, first)
			prefetch(address{row, ahead})
			return loadAll(address{row, 0}, len(columns)/2)
		})
		for k, column := range columns {
			store(trn[k%2].of(pair[0][k/2], pair[1][k/2]), at(column))
		}
	})
}

// rises reports whether each index is above the one before. Their number is 1 more than a positive multiple of 8.
func rises() {
	begin("risesAsm", "(indices []int32) (all bool)")
	before, after, count, all := base("indices"), base("indices"), length("indices"), everywhere("$-1")
	advance(after, 4)
	emit("SUB $1, R%d", count)
	loop(count, 4, 2, func(at element, _ int) { and.update(all, cmgt32.of(load(at(after)), load(at(before)))) })
	emit("FMOVS F%d, R%d", uminv32.of(all), count)
	emit("AND $1, R%d", count)
	emit("MOVB R%d, %s", count, argument("all", "", 0))
}
