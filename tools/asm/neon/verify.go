package main

// The verifier's kernels take slices whose length is a positive multiple of 8.

// addTerm adds a term to a sum, and its magnitude to a size.
func addTerm(sum, size, term vector) {
	fadd.update(sum, term)
	fadd.update(size, fabs.into(term, term))
}

func addTermAt(sums, sizes address, term vector) {
	sum, size := load(sums), load(sizes)
	addTerm(sum, size, term)
	store(sum, sums)
	store(size, sizes)
}

// sumTerms returns a'y and |a|'|y| from the kernel, and shows each vector of a to visit.
func sumTerms(visit func(at element, entries vector)) {
	a, y, products, sizes := base("a"), base("y"), zeros(turn), zeros(turn)
	pass("a", func(at element, k int) {
		entries := load(at(a))
		addTerm(products[k], sizes[k], fmul.of(entries, load(at(y))))
		visit(at, entries)
	})
	result("product", reduced(fadd, faddp, products))
	result("size", reduced(fadd, faddp, sizes))
}

func dotWithSize() {
	begin("dotAsm", "(a, y []float64) (product, size float64)")
	sumTerms(func(element, vector) {})
}

func addAndDot() {
	begin("addAndDotAsm", "(a, y, sums, sizes []float64, x float64) (product, size float64)")
	sums, sizes, x := base("sums"), base("sizes"), broadcast("x")
	sumTerms(func(at element, entries vector) { addTermAt(at(sums), at(sizes), fmul.of(entries, x)) })
}
