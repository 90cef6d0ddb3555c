/* What only a C caller can do. The rest of the interface is tested through Python. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "gpusimplex.h"

static gpusimplex_call call = {.size = sizeof call};

#define CHECK(condition) \
    if (!(condition)) fprintf(stderr, "line %d: %s: %s\n", __LINE__, #condition, call.message), exit(1)
#define REFUSED(code, text) CHECK((code) == GPUSIMPLEX_INVALID && strstr(call.message, text))

static const double cost[] = {-45, -80}, values[] = {5, 10, 20, 15}, stock[] = {400, 450};
static const gpusimplex_matrix a = {.size = sizeof a, .rows = 2, .values = values};
static const gpusimplex_problem good = {.size = sizeof good, .columns = 2, .cost = cost, .a = &a, .row_upper = stock};
static gpusimplex_result result = {.size = sizeof result};

static void arguments(void) {
    CHECK(!gpusimplex_solve(&good, NULL, &result, NULL) && fabs(result.objective + 2200) < 1e-9);
    REFUSED(gpusimplex_solve(NULL, NULL, &result, &call), "the problem is NULL");
    REFUSED(gpusimplex_solve(&good, NULL, NULL, &call), "the result is NULL");
    CHECK(gpusimplex_solve(NULL, NULL, NULL, NULL) == GPUSIMPLEX_INVALID);
    gpusimplex_problem p = good;
    p.cost = NULL;
    REFUSED(gpusimplex_solve(&p, NULL, &result, &call), "the cost is NULL");
    p = good, p.columns = -1;
    REFUSED(gpusimplex_solve(&p, NULL, &result, &call), "cannot have -1 entries");
    gpusimplex_options options = {.size = sizeof options, .time_limit = NAN};
    REFUSED(gpusimplex_solve(&good, &options, &result, &call), "time limit");
    options.time_limit = INFINITY, options.basis = (const int8_t[]){0, 0, 1, 9};
    REFUSED(gpusimplex_solve(&good, &options, &result, &call), "entry 3 of the basis is 9");
    REFUSED(gpusimplex_read(NULL, NULL, &call), "NULL");
    gpusimplex_problem *read = NULL;
    CHECK(gpusimplex_read("no such file", &read, &call) == GPUSIMPLEX_UNREADABLE && !read);
    gpusimplex_free(NULL);
}

static void cycles(void) {
    gpusimplex_matrix first = a, second = {.size = sizeof second};
    gpusimplex_problem p = good;
    p.a = &first, first.below = &first;
    REFUSED(gpusimplex_solve(&p, NULL, &result, &call), "below block 0 is block 0");
    first.below = &second, second.below = &second;
    REFUSED(gpusimplex_solve(&p, NULL, &result, &call), "below block 1 is block 1");
}

/* Go panics on a slice of this length. */
static void panic(void) {
    gpusimplex_problem p = good;
    p.columns = INT64_MAX;
    CHECK(gpusimplex_solve(&p, NULL, &result, &call) == GPUSIMPLEX_FAILED && strstr(call.message, "internal error"));
    CHECK(!gpusimplex_solve(&good, NULL, &result, &call) && !call.message[0]);
}

static void sizes(void) {
    gpusimplex_problem p = good;
    p.size = 0;
    REFUSED(gpusimplex_solve(&p, NULL, &result, &call), "sizeof");

    /* A program that is older than the library: what lies beyond its structs is neither read nor written. */
    gpusimplex_options older = {.size = offsetof(gpusimplex_options, threads), .threads = -1};
    gpusimplex_result out = {.size = offsetof(gpusimplex_result, objective), .objective = 7};
    CHECK(!gpusimplex_solve(&good, &older, &out, &call) && out.status == GPUSIMPLEX_OPTIMAL && out.objective == 7);

    struct { gpusimplex_options known; int64_t added; } newer = {{.size = sizeof newer}, 0};
    CHECK(!gpusimplex_solve(&good, &newer.known, &result, &call));
    newer.added = 1;
    REFUSED(gpusimplex_solve(&good, &newer.known, &result, &call), "newer than this library");
}

static void solvers(void) {
    double own[] = {5, 10, 20, 15}, ranges[4];
    gpusimplex_matrix m = a;
    gpusimplex_problem p = good;
    m.values = own, p.a = &m;
    gpusimplex_solver solver;
    CHECK(!gpusimplex_solver_open(&p, NULL, &solver, &call));
    memset(own, 0, sizeof own);
    REFUSED(gpusimplex_solver_ranges(solver, ranges, NULL, &call), "optimal solution");
    CHECK(!gpusimplex_solver_solve(solver, &result, &call) && fabs(result.objective + 2200) < 1e-9);
    CHECK(!gpusimplex_solver_ranges(solver, ranges, NULL, &call) && fabs(ranges[1] + 20) < 1e-9);
    REFUSED(gpusimplex_solver_set_costs(solver, 1, (const int64_t[]){2}, cost, &call), "no column 2");
    REFUSED(gpusimplex_solver_set_costs(solver, 1, NULL, cost, &call), "NULL");
    REFUSED(gpusimplex_solver_add_row(solver, NULL, 0, 1, &call), "coefficients");
    CHECK(!gpusimplex_solver_close(solver, &call));
    REFUSED(gpusimplex_solver_solve(solver, &result, &call), "is not open");
    REFUSED(gpusimplex_solver_close(solver, &call), "is not open");
}

static void edits(void) {
    const double one[] = {1, 1}, cap[] = {20, 30};
    gpusimplex_matrix below = {.size = sizeof below, .rows = 1, .by_rows = 1, .values = one};
    gpusimplex_matrix rows = {.size = sizeof rows, .rows = 1, .values = (const double[]){1, 0}, .below = &below};
    gpusimplex_solver solver;
    CHECK(!gpusimplex_solver_open(&good, NULL, &solver, &call));
    CHECK(!gpusimplex_solver_add_rows(solver, &rows, NULL, cap, &call));
    CHECK(!gpusimplex_solver_add_columns(solver, 2, one, NULL, NULL, NULL, &call));
    CHECK(!gpusimplex_solver_delete_rows(solver, 3, (const int64_t[]){1, 0, 1}, &call));
    CHECK(!gpusimplex_solver_set_column(solver, 1, 2, (const int32_t[]){1, 1}, one, &call));
    CHECK(!gpusimplex_solver_set_row(solver, 0, 0, NULL, NULL, &call));
    REFUSED(gpusimplex_solver_add_rows(solver, NULL, NULL, NULL, &call), "NULL");
    REFUSED(gpusimplex_solver_add_columns(solver, -1, one, NULL, NULL, NULL, &call), "-1 entries");
    REFUSED(gpusimplex_solver_add_columns(solver, 2, one, &below, NULL, NULL, &call), "has 1 coefficients and needs 2");
    REFUSED(gpusimplex_solver_delete_columns(solver, 2, (const int64_t[]){0, 4}, &call), "no column 4");
    REFUSED(gpusimplex_solver_set_row(solver, 0, 1, (const int32_t[]){4}, one, &call), "index 4, outside 0 to 3");
    REFUSED(gpusimplex_solver_set_row(solver, 0, 2, NULL, one, &call), "has 2 coefficients and needs 4");
    REFUSED(gpusimplex_solver_problem(solver, NULL, &call), "NULL");

    /* What is left is x0 + 2 x1 <= 30. */
    gpusimplex_problem *p;
    gpusimplex_plan plan;
    gpusimplex_result out = {.size = sizeof out, .plans = &plan};
    CHECK(!gpusimplex_solver_problem(solver, &p, &call) && p->columns == 4 && p->a->rows == 2 && !p->row_names);
    CHECK(!gpusimplex_solve(p, NULL, &out, &call) && fabs(out.objective + 1350) < 1e-9 && out.plan_count == 1);
    gpusimplex_free(p);
    out.plan_room = 1;
    CHECK(!gpusimplex_solver_solve(solver, &out, &call) && !strcmp(plan.outcome, "optimal"));
    CHECK(!gpusimplex_solver_close(solver, &call));
}

static int count_down(const gpusimplex_piece *piece, void *left) { return !piece->status || !--*(int *)left; }

static void paths(void) {
    double x[2];
    int left = 1;
    gpusimplex_direction less = {.size = sizeof less, .row_upper = (const double[]){-800, 0}};
    gpusimplex_piece piece = {.size = sizeof piece, .x = {NULL, x}};
    gpusimplex_solver solver;
    CHECK(!gpusimplex_solver_open(&good, NULL, &solver, &call));
    CHECK(!gpusimplex_solver_path(solver, &less, &piece, count_down, &left, &call));
    CHECK(fabs(piece.t[1] - 175. / 800) < 1e-9 && fabs(x[0] - 45) < 1e-9);
    left = 9;
    CHECK(!gpusimplex_solver_path(solver, &less, &piece, count_down, &left, &call));
    CHECK(left == 6 && piece.status == GPUSIMPLEX_INFEASIBLE && piece.t[1] == 1);
    REFUSED(gpusimplex_solver_path(solver, &less, &piece, NULL, NULL, &call), "NULL");
    REFUSED(gpusimplex_solver_path(solver, &less, NULL, count_down, &left, &call), "the piece is NULL");
    less.cost = cost;
    REFUSED(gpusimplex_solver_path(solver, &less, &piece, count_down, &left, &call), "not for both");
    CHECK(!gpusimplex_solver_close(solver, &call));
}

static void count_finished(const gpusimplex_progress *progress, void *context) {
    *(int64_t *)context = progress->finished;
}

static void stacks(void) {
    const double costs[] = {-45, -80, NAN, 0, -1, 0}, rows[] = {5, 20, 10, 15};
    gpusimplex_stack stack = {.size = sizeof stack, .count = 3, .rows = 2, .columns = 2,
                              .cost = {costs, 6}, .a = {rows, 4}, .row_upper = {stock, 2}};
    int64_t status[3], finished = 0;
    double objective[3];
    gpusimplex_stack_result out = {.size = sizeof out, .status = status, .objective = objective};
    call.progress = count_finished, call.context = &finished;
    REFUSED(gpusimplex_solve_stack(&stack, NULL, &out, &call), "LP 1");
    CHECK(status[0] == GPUSIMPLEX_OPTIMAL && status[1] == GPUSIMPLEX_NOT_AN_LP && fabs(objective[2] + 45) < 1e-9);
    CHECK(finished == 3);

    gpusimplex_matrix *x = NULL;
    gpusimplex_stack_result sparse = {.size = sizeof sparse, .sparse_x = &x};
    REFUSED(gpusimplex_solve_stack(&stack, NULL, &sparse, &call), "LP 1");
    CHECK(x->rows == 3 && x->starts[1] == 2 && x->starts[2] == 2 && x->starts[3] == 3);
    CHECK(fabs(x->values[2] - 45) < 1e-9);
    gpusimplex_free_matrix(x);
    sparse.duals = objective;
    REFUSED(gpusimplex_solve_stack(&stack, NULL, &sparse, &call), "leave them NULL");

    int32_t stop = 1;
    call.progress = NULL, call.stop = &stop, stack.count = 1, stack.cost.length = 2;
    CHECK(!gpusimplex_solve_stack(&stack, NULL, &out, &call) && status[0] == GPUSIMPLEX_INTERRUPTED);
    call.stop = NULL;

    gpusimplex_options little = {.size = sizeof little, .max_memory = 1 << 20};
    gpusimplex_stack_result none = {.size = sizeof none};
    stack.count = 1 << 20;
    CHECK(gpusimplex_solve_stack(&stack, &little, &none, &call) == GPUSIMPLEX_TOO_LARGE);
    CHECK(strstr(call.message, "in parts"));
}

int main(void) {
    arguments();
    cycles();
    panic();
    sizes();
    solvers();
    edits();
    paths();
    stacks();
    return 0;
}
