/* The dense linear algebra against plain loops, and that no fit wakes the threads of BLAS. */
#include "fit/numerics/dense.h"
#include "fit/scene.h"

#include <cblas.h>
#include <dirent.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#define TRIALS 24
#define MOST_SIDE 200

static double *at(kpi_matrix matrix, size_t row, size_t column)
{
    return matrix.values +
           (matrix.by_rows ? row * matrix.stride + column : column * matrix.stride + row);
}

static size_t random_side(uint64_t *seed)
{
    return 1 + (size_t)(MOST_SIDE * random_unit(seed));
}

/* In either layout, and if asked with a diagonal that dominates. */
static kpi_matrix random_matrix(size_t rows, size_t columns, bool dominant, uint64_t *seed)
{
    const kpi_matrix matrix = (random_unit(seed) < 0.5 ? kpi_by_rows : kpi_by_columns)(
        test_malloc(rows * columns * sizeof(double)), rows, columns);
    for (size_t i = 0; i < rows * columns; i++)
        matrix.values[i] = (random_unit(seed) - 0.5) / (dominant ? (double)rows : 1);
    for (size_t i = 0; dominant && i < rows; i++)
        *at(matrix, i, i) += 2;
    return matrix;
}

static kpi_matrix copy_of(kpi_matrix matrix)
{
    const size_t bytes = matrix.rows * matrix.columns * sizeof(double);
    matrix.values = memcpy(test_malloc(bytes), matrix.values, bytes);
    return matrix;
}

/* Frees all three. */
static void assert_product(kpi_matrix left, kpi_matrix right, kpi_matrix product)
{
    for (size_t i = 0; i < product.rows; i++)
        for (size_t j = 0; j < product.columns; j++) {
            double sum = 0;
            for (size_t k = 0; k < left.columns; k++)
                sum += *at(left, i, k) * *at(right, k, j);
            assert_close(*at(product, i, j), sum, 1e-12);
        }
    test_free(left.values);
    test_free(right.values);
    test_free(product.values);
}

static void keep_triangle(kpi_matrix matrix, kpi_triangle triangle)
{
    for (size_t i = 0; i < matrix.rows; i++) {
        for (size_t j = 0; j < i; j++)
            *(triangle == KPI_UPPER ? at(matrix, i, j) : at(matrix, j, i)) = 0;
        if (triangle == KPI_UNIT_LOWER)
            *at(matrix, i, i) = 1;
    }
}

static void products_are_right(void **state)
{
    (void)state;
    for (uint64_t trial = 0, seed = 1; trial < TRIALS; trial++) {
        const size_t m = random_side(&seed), n = random_side(&seed), k = random_side(&seed);
        const kpi_matrix left = random_matrix(m, k, false, &seed);
        const kpi_matrix right = random_matrix(k, n, false, &seed);
        const kpi_matrix out = random_matrix(m, n, false, &seed);
        out.values[0] = NAN;
        kpi_multiply(out, 0, 3, left, right);
        kpi_multiply(out, 0.5, -0.5, left, right);
        assert_product(left, right, out);
    }
}

static void solutions_give_the_known_side_back(void **state)
{
    (void)state;
    for (uint64_t trial = 0, seed = 2; trial < TRIALS; trial++) {
        const size_t size = random_side(&seed);
        const kpi_matrix matrix = random_matrix(size, size, true, &seed), work = copy_of(matrix);
        const kpi_matrix known = random_matrix(size, random_side(&seed), false, &seed);
        const kpi_matrix solution = copy_of(known);
        if (trial % 4 == 3) {
            assert_true(kpi_solve_dominant(work, solution));
        } else {
            kpi_solve_triangle(work, (kpi_triangle)(trial % 4), solution);
            keep_triangle(matrix, (kpi_triangle)(trial % 4));
        }
        assert_product(matrix, solution, known);
        test_free(work.values);
    }
}

static void a_cholesky_factor_squares_to_its_matrix(void **state)
{
    (void)state;
    for (uint64_t trial = 0, seed = 3; trial < TRIALS; trial++) {
        const size_t size = random_side(&seed);
        const kpi_matrix matrix = random_matrix(size, size, true, &seed), factor = copy_of(matrix);
        for (size_t i = 0; i < size; i++)
            for (size_t j = 0; j < i; j++)
                *at(matrix, j, i) = *at(matrix, i, j);
        assert_true(kpi_cholesky(factor));
        keep_triangle(factor, KPI_LOWER);

        const kpi_matrix indefinite = copy_of(matrix);
        *at(indefinite, size - 1, size - 1) = -1;
        assert_false(kpi_cholesky(indefinite));
        test_free(indefinite.values);
        assert_product(factor, kpi_transposed(copy_of(factor)), matrix);
    }
}

static void fit_scenes(void)
{
    for (int trial = 0; trial < 3; trial++) {
        scene *world = scene_new(trial == 2 ? 400 : 250, 40, 1);
        for (size_t i = 0; i < world->stations * world->steps; i += 17)
            world->values[i] = NAN;
        world->options.method = trial == 1 ? KPI_METHOD_MESH : KPI_METHOD_PATCH;
        world->options.threads = 1;
        scene_fit(world);
        scene_free(world);
    }
}

static void multiply_in_one_call(void)
{
    enum {
        SIDE = 512
    };
    static double in[SIDE * SIDE], out[SIDE * SIDE];
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, SIDE, SIDE, SIDE, 1, in, SIDE, in, SIDE,
                0, out, SIDE);
}

/* A forked process has one thread, until BLAS wants its own again. */
static int threads_after(void (*work)(void))
{
    const pid_t child = fork();
    if (child == 0) {
        work();
        int threads = 0;
        DIR *tasks = opendir("/proc/self/task");
        for (const struct dirent *task; tasks && (task = readdir(tasks)) != NULL;)
            threads += task->d_name[0] != '.';
        _exit(threads);
    }
    int status = 0;
    assert_true(waitpid(child, &status, 0) == child && WIFEXITED(status));
    return WEXITSTATUS(status);
}

static void a_fit_leaves_blas_on_the_calling_thread(void **state)
{
    (void)state;
    if (threads_after(multiply_in_one_call) < 2)
        skip(); /* this BLAS has no threads, or the system does not list them */
    assert_int_equal(threads_after(fit_scenes), 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(products_are_right),
                                       cmocka_unit_test(solutions_give_the_known_side_back),
                                       cmocka_unit_test(a_cholesky_factor_squares_to_its_matrix),
                                       cmocka_unit_test(a_fit_leaves_blas_on_the_calling_thread)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
