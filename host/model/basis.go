package model

// BasisStatus says where a column's value, or a row's activity, rests.
type BasisStatus string

// A nonbasic row or column with equal bounds may be reported at either.
const (
	Basic   BasisStatus = "basic"
	AtLower BasisStatus = "lower"
	AtUpper BasisStatus = "upper"
	Free    BasisStatus = "free" // nonbasic at zero, with no bound
)

// Basis is a simplex basis. As many of its entries are Basic as the problem has rows.
type Basis struct {
	Columns []BasisStatus
	Rows    []BasisStatus
}
