// Package number says which float64 values a model may hold.
package number

import "math"

// Finite reports whether x is neither infinite nor NaN.
func Finite(x float64) bool { return x-x == 0 }

// ValidBounds reports whether neither bound is NaN, or infinite on the wrong side. Crossed bounds are valid.
func ValidBounds(lower, upper float64) bool { return lower < math.Inf(1) && upper > math.Inf(-1) }
