/* cgo cannot say const. With these names it can, and the compiler checks each export against the public header. */
#ifndef EXPORTS_H
#define EXPORTS_H

#include "gpusimplex.h"

typedef const char const_char;
typedef const double const_double;
typedef const int32_t const_int32;
typedef const int64_t const_int64;
typedef const gpusimplex_direction const_direction;
typedef const gpusimplex_matrix const_matrix;
typedef const gpusimplex_options const_options;
typedef const gpusimplex_problem const_problem;
typedef const gpusimplex_stack const_stack;
typedef int (*visitor)(const gpusimplex_piece *, void *);

#endif
