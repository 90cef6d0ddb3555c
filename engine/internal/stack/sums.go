package stack

import "math"

// rowSums sets sums to a x, and sizes to the sums of the terms' magnitudes. All are padded.
func rowSums(sums, sizes, a, x []float64) {
	if vectorized.Usable() {
		rowSumsAsm(sums, sizes, a, x)
	} else {
		rowSumsGo(sums, sizes, a, x)
	}
}

func rowSumsGo(sums, sizes, a, x []float64) {
	for i := range sums {
		var sum, size float64
		for j, entry := range a[i*len(x):][:len(x)] {
			sum, size = sum+entry*x[j], size+math.Abs(entry*x[j])
		}
		sums[i], sizes[i] = sum, size
	}
}

// columnSums is rowSums for a'y.
func columnSums(sums, sizes, a, y []float64) {
	clear(sums)
	clear(sizes)
	if vectorized.Usable() {
		columnSumsAsm(sums, sizes, a, y)
	} else {
		columnSumsGo(sums, sizes, a, y)
	}
}

func columnSumsGo(sums, sizes, a, y []float64) {
	for i, yi := range y {
		if yi == 0 {
			continue
		}
		for j, entry := range a[i*len(sums):][:len(sums)] {
			sums[j], sizes[j] = sums[j]+entry*yi, sizes[j]+math.Abs(entry*yi)
		}
	}
}
