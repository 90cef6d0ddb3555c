/* The C interface of gpusimplex, a solver for dense linear programs.
 *
 * Zero a struct, set its size to its sizeof, and then set the fields that you need: zero or NULL is each one's default.
 * Later versions add fields only at the end, so a program keeps working with a newer library.
 *
 * The library never writes to an input, and keeps no pointer once a call returns. Calls may come from any threads at
 * once. A process that is forked after the library was loaded must not call it. */
#ifndef GPUSIMPLEX_H
#define GPUSIMPLEX_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* What a function returns. */
enum {
    GPUSIMPLEX_OK,
    GPUSIMPLEX_INVALID,    /* a bad model, option or argument */
    GPUSIMPLEX_TOO_LARGE,  /* for the memory limit */
    GPUSIMPLEX_UNREADABLE, /* a file cannot be opened or read */
    GPUSIMPLEX_FAILED      /* anything else, such as a missing or failed device */
};

/* How a solve ended. The first three are answers, and have been verified. */
enum {
    GPUSIMPLEX_OPTIMAL = 1,
    GPUSIMPLEX_INFEASIBLE,
    GPUSIMPLEX_UNBOUNDED,
    GPUSIMPLEX_TIME_LIMIT,
    GPUSIMPLEX_ITERATION_LIMIT,
    GPUSIMPLEX_INTERRUPTED,
    GPUSIMPLEX_NUMERICAL_ERROR,
    GPUSIMPLEX_NOT_AN_LP /* only in a stack */
};

/* Where a column's value, or a row's activity, rests. */
enum { GPUSIMPLEX_BASIC, GPUSIMPLEX_AT_LOWER, GPUSIMPLEX_AT_UPPER, GPUSIMPLEX_FREE };

/* Some rows of a matrix, stored column after column, or with by_rows row after row. Without starts they are dense.
 * Otherwise column (or row) k has the values from starts[k] to starts[k + 1], at the indices beside them. */
typedef struct gpusimplex_matrix {
    size_t size;
    int64_t rows, by_rows;
    const double *values;
    const int64_t *starts;
    const int32_t *indices;
    const struct gpusimplex_matrix *below; /* further rows, in any form */
} gpusimplex_matrix;

/* Minimise (or maximise) cost'x + offset subject to row_lower <= A x <= row_upper and lower <= x <= upper. */
typedef struct {
    size_t size;
    int64_t columns, maximize;
    double offset;
    const double *cost;
    const gpusimplex_matrix *a;                        /* default: no rows */
    const double *row_lower, *row_upper;               /* default: -INFINITY and INFINITY */
    const double *lower, *upper;                       /* default: 0 and INFINITY */
    const char *const *row_names, *const *column_names; /* set by gpusimplex_read; a solve ignores them */
} gpusimplex_problem;

/* The names, meanings and defaults are those of the command's flags. */
typedef struct {
    size_t size;
    const char *engine, *method, *rule;
    int64_t no_presolve, threads, device, max_memory, iteration_limit;
    double time_limit, feasibility_tolerance, optimality_tolerance;
    const int8_t *basis; /* to start from, as in a result */
    const char *start;
} gpusimplex_options;

/* One attempt at a model: how it started, why, and how it ended. The wording of reason and outcome may change. */
typedef struct {
    double seconds;
    char start[16], reason[360], outcome[128];
} gpusimplex_plan;

/* Point each array that you want at room for it. The point promises nothing unless it is optimal or unbounded. */
typedef struct {
    size_t size;
    double *x, *reduced_costs; /* for each column */
    double *activities, *duals; /* for each row: A x, and the objective's rate of change with the active bound */
    double *ray;               /* for each column; written if the problem is unbounded */
    double *farkas;            /* for each row; written if the problem is infeasible */
    int8_t *basis;             /* for each column, then for each row */
    int64_t status, iterations;
    double objective, seconds;
    char engine[16];
    gpusimplex_plan *plans;        /* what was tried, in order */
    int64_t plan_room, plan_count; /* you set the first; plans beyond it are counted and not written */
} gpusimplex_result;

typedef struct {
    size_t size;
    double seconds;
    int64_t finished; /* of a stack, which sets no later field */
    int64_t iterations;
    double objective, infeasibility;
} gpusimplex_progress;

/* The last argument of a function, which may be NULL. */
typedef struct {
    size_t size;
    const volatile int32_t *stop; /* another thread or a signal handler sets *stop to interrupt a solve */
    void (*progress)(const gpusimplex_progress *progress, void *context); /* about ten times a second */
    void *context;
    char message[2048]; /* the cause of an error, or else any warnings, one a line */
} gpusimplex_call;

/* An infeasible or unbounded problem is a status of the result, not an error. So is a limit. */
int gpusimplex_solve(const gpusimplex_problem *problem, const gpusimplex_options *options, gpusimplex_result *result,
                     gpusimplex_call *call);

/* The entries of one LP, which all then share, or those of every LP, one LP after the other. */
typedef struct {
    const double *values;
    int64_t length;
} gpusimplex_array;

/* Many LPs of one shape, with the defaults of a problem. Each matrix is dense, row after row. */
typedef struct {
    size_t size;
    int64_t count, rows, columns, maximize;
    gpusimplex_array cost, a, row_lower, row_upper, lower, upper;
    /* With a shared matrix, each LP may have one column, or else one row, of its own in place of the matrix's. */
    int64_t column_index, row_index;
    gpusimplex_array column_entries, row_entries;
} gpusimplex_stack;

/* Each array has what a result has, for one LP after the other. The doubles of an LP that is not optimal are NaN. */
typedef struct {
    size_t size;
    double *x, *reduced_costs, *duals, *objective;
    int64_t *status, *iterations;
    double seconds;
    char engine[16];
    int8_t *basis; /* all -1 for an LP that is not optimal */
    /* With either of these, x, reduced_costs and duals must be NULL. Each gets a matrix by rows, with the nonzeros of
     * one LP in each row. Pass that to gpusimplex_free_matrix. */
    gpusimplex_matrix **sparse_x, **sparse_duals;
} gpusimplex_stack_result;

void gpusimplex_free_matrix(gpusimplex_matrix *matrix);

/* The limits hold for each LP, and the basis of the options is not used. If some LPs have bad entries of their own, the
 * call returns GPUSIMPLEX_INVALID and names the first, but still writes the result, with GPUSIMPLEX_NOT_AN_LP for
 * those. */
int gpusimplex_solve_stack(const gpusimplex_stack *stack, const gpusimplex_options *options,
                           gpusimplex_stack_result *result, gpusimplex_call *call);

/* Reads a model file of any format into a problem whose matrix is by columns. Pass that to gpusimplex_free. */
int gpusimplex_read(const char *path, gpusimplex_problem **problem, gpusimplex_call *call);
void gpusimplex_free(gpusimplex_problem *problem);

/* A solver has its own copy of a problem, and starts each solve from the last basis. Calls on one solver take turns. */
typedef uint64_t gpusimplex_solver;

int gpusimplex_solver_open(const gpusimplex_problem *problem, const gpusimplex_options *options,
                           gpusimplex_solver *solver, gpusimplex_call *call);
int gpusimplex_solver_solve(gpusimplex_solver solver, gpusimplex_result *result, gpusimplex_call *call);
int gpusimplex_solver_close(gpusimplex_solver solver, gpusimplex_call *call);

/* Copies the problem as it stands, without names and with its matrix by columns. Pass that to gpusimplex_free. */
int gpusimplex_solver_problem(gpusimplex_solver solver, gpusimplex_problem **problem, gpusimplex_call *call);

/* Each makes count changes, in order, and stops at one that is invalid. Bounds come in pairs of lower and upper. */
int gpusimplex_solver_set_costs(gpusimplex_solver solver, int64_t count, const int64_t *columns, const double *costs,
                                gpusimplex_call *call);
int gpusimplex_solver_set_column_bounds(gpusimplex_solver solver, int64_t count, const int64_t *columns,
                                        const double *bounds, gpusimplex_call *call);
int gpusimplex_solver_set_row_bounds(gpusimplex_solver solver, int64_t count, const int64_t *rows, const double *bounds,
                                     gpusimplex_call *call);

/* A row has a coefficient for each column, and a column one for each row. */
int gpusimplex_solver_add_row(gpusimplex_solver solver, const double *coefficients, double lower, double upper,
                              gpusimplex_call *call);
int gpusimplex_solver_add_column(gpusimplex_solver solver, double cost, const double *coefficients, double lower,
                                 double upper, gpusimplex_call *call);

/* The edits from here on change nothing if they are refused. New lines come after the last, with the defaults of a
 * problem. The matrix of new columns has as many rows as the problem, or is NULL for zeros. */
int gpusimplex_solver_add_rows(gpusimplex_solver solver, const gpusimplex_matrix *a, const double *lower,
                               const double *upper, gpusimplex_call *call);
int gpusimplex_solver_add_columns(gpusimplex_solver solver, int64_t count, const double *costs,
                                  const gpusimplex_matrix *a, const double *lower, const double *upper,
                                  gpusimplex_call *call);

/* The lines may come in any order. The others keep theirs, and close up. */
int gpusimplex_solver_delete_rows(gpusimplex_solver solver, int64_t count, const int64_t *rows, gpusimplex_call *call);
int gpusimplex_solver_delete_columns(gpusimplex_solver solver, int64_t count, const int64_t *columns,
                                     gpusimplex_call *call);

/* Replaces the entries of a line by count values, at the indices beside them. Without indices the line is dense. */
int gpusimplex_solver_set_row(gpusimplex_solver solver, int64_t row, int64_t count, const int32_t *indices,
                              const double *values, gpusimplex_call *call);
int gpusimplex_solver_set_column(gpusimplex_solver solver, int64_t column, int64_t count, const int32_t *indices,
                                 const double *values, gpusimplex_call *call);

/* After an optimal solve and before any change, writes a pair for each cost and each right-hand side: the interval in
 * which it can move, alone, without changing the basis. */
int gpusimplex_solver_ranges(gpusimplex_solver solver, double *costs, double *right_hand_sides, gpusimplex_call *call);

/* The rates at which the costs move, or else the rows' bounds. What is NULL stays, and so does an infinite bound. */
typedef struct {
    size_t size;
    const double *cost, *row_lower, *row_upper;
    double until; /* default: 1 */
} gpusimplex_direction;

/* A part of a path that has one status. Each pair is for its two ends. If the status is optimal, the solution has been
 * verified and is linear between them. Point each array that you want at room for it. */
typedef struct {
    size_t size;
    double *x[2], *duals[2];
    int64_t status;
    double t[2], objective[2];
} gpusimplex_piece;

/* Follows the optimum of the problem plus t times the direction, for t from 0 to until, and leaves the solver as it is.
 * It fills the piece and calls visit for each in turn, until that returns anything but 0. Visit must not use the
 * solver. A limit holds for the whole path, and is the status of its last piece. */
int gpusimplex_solver_path(gpusimplex_solver solver, const gpusimplex_direction *direction, gpusimplex_piece *piece,
                           int (*visit)(const gpusimplex_piece *piece, void *context), void *context,
                           gpusimplex_call *call);

#ifdef __cplusplus
}
#endif

#endif
