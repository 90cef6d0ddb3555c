package colmajor

// tileRows is how many rows are transposed at a time: a few cache lines of each must stay in cache.
const tileRows = 256

// transposeTiles copies rows that begin so many entries apart. room returns where a part of a column goes.
func transposeTiles(src []float64, rows, cols, stride int, room func(j, top, height int) []float64) {
	var tile [tileRows][]float64
	for top := 0; top < rows; top += tileRows {
		height := min(tileRows, rows-top)
		for i := range height {
			tile[i] = src[(top+i)*stride:][:cols]
		}
		transpose(tile[:height], func(j int) []float64 { return room(j, top, height) })
	}
}

// transpose copies the rows, which are equally long, to the columns that column returns.
func transpose(rows [][]float64, column func(k int) []float64) {
	var columns [8][]float64
	for at, width := 0, len(rows[0]); at < width; at += len(columns) {
		group, done := columns[:min(len(columns), width-at)], 0
		for k := range group {
			group[k] = column(at + k)[:len(rows)]
		}
		if len(group) == len(columns) && len(rows) >= 4 && vectorized.Usable() {
			done = len(rows) &^ 3
			transposeAsm(&columns, rows[:done], at)
		}
		for k, col := range group {
			for i := done; i < len(rows); i++ {
				col[i] = rows[i][at+k]
			}
		}
	}
}

// ascending reports whether the indices rise strictly, from at least 0 to below the limit.
func ascending(indices []int32, limit int) bool {
	last := int32(-1)
	if n := (len(indices) - 1) &^ 7; n > 0 && vectorized.Usable() {
		if indices[0] < 0 || !risesAsm(indices[:n+1]) {
			return false
		}
		last, indices = indices[n], indices[n+1:]
	}
	for _, i := range indices {
		if i <= last {
			return false
		}
		last = i
	}
	return int(last) < limit
}
