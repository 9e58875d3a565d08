/* Times CHOLMOD's supernodal Cholesky factorisation with each of its orderings, and prints a JSON line for each.
 * The argument is a file of int32 n, n + 1 column starts and the row indices, then float64 values and right side. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <suitesparse/cholmod.h>
#include <time.h>

#define RUNS 5
/* An ordering that needs this many times the flops of an earlier one cannot be the fastest. */
#define HOPELESS 1.5

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + 1e-9 * time.tv_nsec;
}

static void require(int holds, const char *failure) {
    if (!holds) {
        fprintf(stderr, "%s\n", failure);
        exit(1);
    }
}

static void read_items(void *into, size_t size, size_t count, FILE *file) {
    require(into && fread(into, size, count, file) == count, "cannot read the matrix");
}

static int ascending(const void *a, const void *b) {
    double difference = *(const double *)a - *(const double *)b;
    return (difference > 0) - (difference < 0);
}

static double relative_residual(cholmod_sparse *a, cholmod_factor *factor, cholmod_dense *b, cholmod_common *common) {
    double one[2] = {1, 0}, minus_one[2] = {-1, 0};
    cholmod_dense *x = cholmod_solve(CHOLMOD_A, factor, b, common), *r = cholmod_copy_dense(b, common);
    cholmod_sdmult(a, 0, minus_one, one, x, r, common);
    double residual = cholmod_norm_dense(r, 2, common) / cholmod_norm_dense(b, 2, common);
    cholmod_free_dense(&x, common);
    cholmod_free_dense(&r, common);
    return residual;
}

int main(int argc, char **argv) {
    FILE *file = argc == 2 ? fopen(argv[1], "rb") : NULL;
    require(file != NULL, "usage: cholmod MATRIX");
    cholmod_common common;
    cholmod_start(&common);

    int n;
    read_items(&n, sizeof n, 1, file);
    cholmod_sparse *a = cholmod_allocate_sparse(n, n, 1, 1, 1, -1, CHOLMOD_REAL, &common);
    read_items(a->p, sizeof(int), n + 1, file);
    int entries = ((int *)a->p)[n];
    cholmod_reallocate_sparse(entries, a, &common);
    read_items(a->i, sizeof(int), entries, file);
    read_items(a->x, sizeof(double), entries, file);
    cholmod_dense *b = cholmod_allocate_dense(n, 1, n, CHOLMOD_REAL, &common);
    read_items(b->x, sizeof(double), n, file);

    const int orderings[] = {CHOLMOD_METIS, CHOLMOD_NESDIS, CHOLMOD_AMD};
    const char *names[] = {"METIS", "NESDIS", "AMD"};
    common.supernodal = CHOLMOD_SUPERNODAL;
    common.nmethods = 1;
    double fewest_flops = INFINITY;
    for (int k = 0; k < 3; k++) {
        common.method[0].ordering = orderings[k];
        double start = now();
        cholmod_factor *factor = cholmod_analyze(a, &common);
        require(factor != NULL, "the analysis failed");
        double analysis = now() - start, seconds[1 + RUNS];
        fewest_flops = fmin(fewest_flops, common.fl);
        if (common.fl > HOPELESS * fewest_flops) {
            cholmod_free_factor(&factor, &common);
            continue;
        }
        /* The first factorisation also pays for fresh memory, and does not count. */
        for (int run = 0; run <= RUNS; run++) {
            start = now();
            cholmod_factorize(a, factor, &common);
            seconds[run] = now() - start;
            require(common.status == CHOLMOD_OK, "the factorisation failed");
        }
        require(relative_residual(a, factor, b, &common) < 1e-6, "the factor does not solve the system");
        qsort(seconds + 1, RUNS, sizeof(double), ascending);
        double median = seconds[1 + RUNS / 2];
        printf("{\"ordering\": \"%s\", \"analysis_seconds\": %g, \"seconds\": %g}\n", names[k], analysis, median);
        cholmod_free_factor(&factor, &common);
    }
    return 0;
}
