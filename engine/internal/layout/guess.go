package layout

import "github.com/gpusimplex/gpusimplex/engine/internal/crash"

// GuessRecords lists the records that the guess shares with its kernels.
var GuessRecords = []any{
	Constant{"EntryLimit", crash.EntryLimit}, Constant{"VectorLimit", crash.VectorLimit},
	Constant{"DataLimit", crash.DataLimit}, Constant{"Outlying", crash.Outlying}, Constant{"GuessDigits", GuessDigits},
	GuessLengths{}, GuessProgress{}, GuessSide{}, GuessSelection{},
}

// GuessSide holds the columns' values, or the rows' prices, of a crash.Saddle. The last variable is spare.
type GuessSide struct {
	Size, IsPrices, IsOuter int64

	// The pace of a period: the size of a step, and the steps since the restart.
	Step float64
	Age  int64

	// By variable, with the meanings that they have in package crash.
	Lower    Pointer `to:"double"`
	Upper    Pointer `to:"double"`
	Down     Pointer `to:"double"`
	Up       Pointer `to:"double"`
	Now      Pointer `to:"double"`
	Anchor   Pointer `to:"double"`
	Next     Pointer `to:"double"`
	Trial    Pointer `to:"double"`
	Factor   Pointer `to:"double"`
	Base     Pointer `to:"double"` // of the inner side: K' times the outer anchors
	Operand  Pointer `to:"float"`  // what K multiplies next
	Product  Pointer `to:"float"`  // of K and the other side's operand
	Singular Pointer `to:"float"`  // the vector that was deflated
	Basic    Pointer `to:"signed char"`

	// The host reads each of these together with the other side's.
	Lengths  Pointer `to:"GuessLengths"`
	Progress Pointer `to:"GuessProgress"`
	Norm     Pointer `to:"double"` // of the product, in the power method
}

// GuessLengths is the name that crash.Lengths has in the kernels.
type GuessLengths crash.Lengths

// GuessProgress is the record of a period, packed so that both sides take 64 bytes.
type GuessProgress struct {
	Residual, Distance             float64
	Basic, Changed, Moving, Unused int32
}

// GuessDigits is the base of the radix selection that chooses the basis.
const GuessDigits = 256

// GuessSelection is the state of that selection. It starts as zeros.
type GuessSelection struct {
	Prefix int64 // the digits found so far of the last key that is basic
	Before int64 // the number of keys with a lower prefix
	Counts [GuessDigits]int32
}
