/* Calls every function of the C interface, and prints what a later library must print too. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "gpusimplex.h"

static gpusimplex_call call = {.size = sizeof call};

static void must(int code) {
    if (code == GPUSIMPLEX_OK) return;
    fprintf(stderr, "error %d: %s\n", code, call.message);
    exit(1);
}

static void show(const char *name, const double *values, int count) {
    printf("  %s", name);
    for (int k = 0; k < count; k++) {
        if (isnan(values[k]))
            printf(" nan");
        else
            printf(" %.8g", fabs(values[k]) < 1e-9 ? 0 : values[k]);
    }
    printf("\n");
}

static double x[8], reduced_costs[8], activities[8], duals[8], ray[8], farkas[8];
static int8_t basis[16];

/* A later library may know more fields, and must leave alone the memory where they would be. */
static struct {
    gpusimplex_result result;
    char after[256];
} out = {{sizeof out.result, x, reduced_costs, activities, duals, ray, farkas, basis, 0, 0, 0, 0, ""}, ""};

static void show_optimum(const char *title, int rows, int columns) {
    printf("%s: status %d, engine %s\n", title, (int)out.result.status, out.result.engine);
    show("objective", &out.result.objective, 1);
    show("x", x, columns);
    show("reduced costs", reduced_costs, columns);
    show("activities", activities, rows);
    show("duals", duals, rows);
    printf("  basis");
    for (int k = 0; k < columns + rows; k++) printf(" %d", basis[k]);
    printf("\n");
}

static const gpusimplex_options on_cpu = {.size = sizeof on_cpu, .engine = "cpu", .threads = 1};

static void solves(const gpusimplex_problem *problem) {
    must(gpusimplex_solve(problem, &on_cpu, &out.result, &call));
    show_optimum("solve", 3, 3);

    int8_t start[6];
    memcpy(start, basis, sizeof start);
    gpusimplex_options options = on_cpu;
    options.basis = start;
    must(gpusimplex_solve(problem, &options, &out.result, NULL));
    printf("from its basis: status %d, pivots %d\n", (int)out.result.status, (int)out.result.iterations);

    options = on_cpu;
    options.method = "primal", options.rule = "bland", options.no_presolve = 1, options.iteration_limit = 1;
    must(gpusimplex_solve(problem, &options, &out.result, &call));
    printf("at a limit: status %d\n", (int)out.result.status);

    options.rule = "no such rule";
    int code = gpusimplex_solve(problem, &options, &out.result, &call);
    printf("a bad option: code %d, explained %d\n", code, call.message[0] != 0);
}

static int show_piece(const gpusimplex_piece *piece, void *context) {
    printf("%s: status %d\n", (const char *)context, (int)piece->status);
    show("t", piece->t, 2);
    show("objective", piece->objective, 2);
    return 0;
}

static void edits(const gpusimplex_problem *problem) {
    gpusimplex_solver solver;
    double costs[6], sides[6];
    must(gpusimplex_solver_open(problem, &on_cpu, &solver, &call));
    must(gpusimplex_solver_solve(solver, &out.result, &call));
    must(gpusimplex_solver_ranges(solver, costs, sides, &call));
    show_optimum("solver", 3, 3);
    show("ranges of costs", costs, 6);
    show("ranges of right-hand sides", sides, 6);

    must(gpusimplex_solver_set_costs(solver, 2, (int64_t[]){2, 0}, (double[]){5, 6}, &call));
    must(gpusimplex_solver_set_column_bounds(solver, 1, (int64_t[]){1}, (double[]){0.5, 9}, &call));
    must(gpusimplex_solver_set_row_bounds(solver, 1, (int64_t[]){0}, (double[]){1, 13}, &call));
    must(gpusimplex_solver_add_row(solver, (double[]){1, 0, 1}, -INFINITY, 4, &call));
    must(gpusimplex_solver_add_column(solver, 7, (double[]){1, 1, 0, 0}, 0, 1.5, &call));
    must(gpusimplex_solver_solve(solver, &out.result, &call));
    show_optimum("edited", 4, 4);

    const gpusimplex_matrix row = {.size = sizeof row, .rows = 1, .values = (double[]){3, 1, 0.5}};
    gpusimplex_problem *now;
    must(gpusimplex_solver_delete_rows(solver, 2, (int64_t[]){2, 3}, &call));
    must(gpusimplex_solver_delete_columns(solver, 1, (int64_t[]){3}, &call));
    must(gpusimplex_solver_add_rows(solver, &row, NULL, (double[]){9}, &call));
    must(gpusimplex_solver_add_columns(solver, 1, (double[]){2}, NULL, NULL, (double[]){3}, &call));
    must(gpusimplex_solver_set_column(solver, 3, 1, (int32_t[]){2}, (double[]){0.25}, &call));
    must(gpusimplex_solver_set_row(solver, 0, 4, NULL, (double[]){2, 1.5, 1, 0.5}, &call));
    must(gpusimplex_solver_problem(solver, &now, &call));
    must(gpusimplex_solve(now, &on_cpu, &out.result, &call));
    show_optimum("reshaped", 3, 4);
    gpusimplex_free(now);

    const gpusimplex_direction direction = {.size = sizeof direction, .cost = (double[]){-7, 0, 0, -3}};
    gpusimplex_piece piece = {.size = sizeof piece};
    must(gpusimplex_solver_path(solver, &direction, &piece, show_piece, "piece", &call));
    must(gpusimplex_solver_close(solver, &call));
}

static void files(void) {
    gpusimplex_problem *p;
    must(gpusimplex_read("optimal.lp", &p, &call));
    printf("read: %d rows from %s, %d columns from %s, maximize %d\n", (int)p->a->rows, p->row_names[0],
           (int)p->columns, p->column_names[0], (int)p->maximize);
    show("cost", p->cost, 4);
    show("upper", p->upper, 4);
    must(gpusimplex_solve(p, &on_cpu, &out.result, &call));
    show("objective", &out.result.objective, 1);
    gpusimplex_free(p);

    must(gpusimplex_read("infeasible.lp", &p, &call));
    must(gpusimplex_solve(p, &on_cpu, &out.result, &call));
    printf("infeasible: status %d, proved %d\n", (int)out.result.status, farkas[0] > 0 && farkas[1] < 0);
    gpusimplex_free(p);

    must(gpusimplex_read("unbounded.lp", &p, &call));
    must(gpusimplex_solve(p, &on_cpu, &out.result, &call));
    printf("unbounded: status %d, proved %d\n", (int)out.result.status, ray[1] > 0);
    gpusimplex_free(p);

    printf("a broken file: code %d\n", gpusimplex_read("broken.lp", &p, &call));
    printf("a missing file: code %d\n", gpusimplex_read("missing.lp", &p, &call));
}

/* The second LP is infeasible, and the third has a NaN. */
static void stack(void) {
    const double cost[] = {1, 1, 3, -1, NAN, 1, -1, 1}, a[] = {1, 2, 3, 1}, sides[] = {4, 7, -1, 7, 4, 7, 5, 6};
    const gpusimplex_stack s = {.size = sizeof s, .count = 4, .rows = 2, .columns = 2, .maximize = 1,
                                .cost = {cost, 8}, .a = {a, 4}, .row_upper = {sides, 8}};
    double objective[4];
    int64_t status[4], iterations[4];
    gpusimplex_stack_result result = {sizeof result, x, reduced_costs, duals, objective, status, iterations, 0, ""};
    printf("stack: code %d, statuses", gpusimplex_solve_stack(&s, &on_cpu, &result, &call));
    for (int k = 0; k < 4; k++) printf(" %d", (int)status[k]);
    printf(", engine %s\n", result.engine);
    show("objective", objective, 4);
    show("x", x, 8);
    show("reduced costs", reduced_costs, 8);
    show("duals", duals, 8);
}

int main(void) {
    const gpusimplex_matrix sparse = {
        sizeof sparse, 1, 0, (double[]){1, 3}, (int64_t[]){0, 1, 1, 2}, (int32_t[]){0, 0}, NULL};
    const gpusimplex_matrix dense = {sizeof dense, 2, 1, (double[]){2, 1, 1, 1, 3, 2}, NULL, NULL, &sparse};
    const gpusimplex_problem problem = {
        .size = sizeof problem, .columns = 3, .maximize = 1, .offset = 10, .cost = (double[]){5, 4, 1}, .a = &dense,
        .row_lower = (double[]){-INFINITY, 1, -INFINITY}, .row_upper = (double[]){11, 16, 30},
        .lower = (double[]){0, 0, -1}, .upper = (double[]){INFINITY, 8, 2}};

    memset(out.after, 0x55, sizeof out.after);
    solves(&problem);
    edits(&problem);
    files();
    stack();
    for (size_t k = 0; k < sizeof out.after; k++)
        if (out.after[k] != 0x55) return 1;
    return 0;
}
