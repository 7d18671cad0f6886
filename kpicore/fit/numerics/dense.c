/* Halves each problem until its parts are small enough for one thread of BLAS. */
#include "fit/numerics/dense.h"

#include "base/order.h"

#include <cblas.h>
#include <lapacke.h>
#include <string.h>

/* OpenBLAS, the readiest to start threads, does so for a product of more than 64^3 terms and for a
 * triangular solve with 1024 unknowns. */
#define MOST_TERMS ((size_t)64 * 64 * 64)
#define MOST_UNKNOWNS 1023
/* Products are several times as fast as solves, so larger triangles are split first. */
#define SMALL_TRIANGLE 16
#define COLUMNS_AT_ONCE 64 /* 8 KB of stack */

/* Near the middle, on a multiple of the kernels' width where there is room. */
static size_t half(size_t count)
{
    return count > 8 ? (count + 8) / 16 * 8 : count / 2;
}

static kpi_matrix rows_of(kpi_matrix matrix, size_t first, size_t end)
{
    matrix.values += first * (matrix.by_rows ? matrix.stride : 1);
    matrix.rows = end - first;
    return matrix;
}

static kpi_matrix columns_of(kpi_matrix matrix, size_t first, size_t end)
{
    return kpi_transposed(rows_of(kpi_transposed(matrix), first, end));
}

typedef struct {
    kpi_matrix first, above, below, last; /* `first` and `last` are on the diagonal */
} quarters;

static quarters quarter(kpi_matrix square)
{
    const size_t size = square.rows, cut = half(size);
    const kpi_matrix top = rows_of(square, 0, cut), bottom = rows_of(square, cut, size);
    return (quarters){columns_of(top, 0, cut), columns_of(top, cut, size),
                      columns_of(bottom, 0, cut), columns_of(bottom, cut, size)};
}

/* CBLAS takes the layout of the result, in which a matrix of the other layout is its transpose. */
#define LAYOUT(out) ((out).by_rows ? CblasRowMajor : CblasColMajor)
#define SEEN_FROM(out, matrix) ((out).by_rows == (matrix).by_rows ? CblasNoTrans : CblasTrans)
#define STORED(matrix) (matrix).values, ((matrix).stride ? (int)(matrix).stride : 1)

void kpi_multiply(kpi_matrix out, double keep, double factor, kpi_matrix left, kpi_matrix right)
{
    const size_t m = out.rows, n = out.columns, k = left.columns;
    if (m * n * k <= MOST_TERMS) {
        cblas_dgemm(LAYOUT(out), SEEN_FROM(out, left), SEEN_FROM(out, right), (int)m, (int)n,
                    (int)k, factor, STORED(left), STORED(right), keep, STORED(out));
    } else if (m >= n && m >= k) {
        kpi_multiply(rows_of(out, 0, half(m)), keep, factor, rows_of(left, 0, half(m)), right);
        kpi_multiply(rows_of(out, half(m), m), keep, factor, rows_of(left, half(m), m), right);
    } else if (n >= k) {
        kpi_multiply(kpi_transposed(out), keep, factor, kpi_transposed(right),
                     kpi_transposed(left));
    } else {
        kpi_multiply(out, keep, factor, columns_of(left, 0, half(k)), rows_of(right, 0, half(k)));
        kpi_multiply(out, 1, factor, columns_of(left, half(k), k), rows_of(right, half(k), k));
    }
}

static void solve_by_quarters(kpi_matrix matrix, kpi_triangle triangle, kpi_matrix known)
{
    const quarters part = quarter(matrix);
    const kpi_matrix top = rows_of(known, 0, part.first.rows);
    const kpi_matrix bottom = rows_of(known, part.first.rows, known.rows);
    if (triangle == KPI_UPPER) {
        kpi_solve_triangle(part.last, triangle, bottom);
        kpi_multiply(top, 1, -1, part.above, bottom);
        kpi_solve_triangle(part.first, triangle, top);
    } else {
        kpi_solve_triangle(part.first, triangle, top);
        kpi_multiply(bottom, 1, -1, part.below, top);
        kpi_solve_triangle(part.last, triangle, bottom);
    }
}

static void solve_by_blas(kpi_matrix matrix, kpi_triangle triangle, kpi_matrix known)
{
    const bool upper = (triangle == KPI_UPPER) == (matrix.by_rows == known.by_rows);
    cblas_dtrsm(LAYOUT(known), CblasLeft, upper ? CblasUpper : CblasLower, SEEN_FROM(known, matrix),
                triangle == KPI_UNIT_LOWER ? CblasUnit : CblasNonUnit, (int)known.rows,
                (int)known.columns, 1, STORED(matrix), STORED(known));
}

/* The triangle is small, so its inverse is cheap and loses few digits. */
static void solve_by_inverse(kpi_matrix matrix, kpi_triangle triangle, kpi_matrix known)
{
    const size_t m = known.rows;
    double inverse[SMALL_TRIANGLE * SMALL_TRIANGLE] = {0}, copy[SMALL_TRIANGLE * COLUMNS_AT_ONCE];
    for (size_t i = 0; i < m; i++)
        inverse[i * (m + 1)] = 1;
    solve_by_blas(matrix, triangle, kpi_by_columns(inverse, m, m));
    for (size_t first = 0; first < known.columns; first += COLUMNS_AT_ONCE) {
        const size_t n = KPI_LESSER(COLUMNS_AT_ONCE, known.columns - first);
        const kpi_matrix part = columns_of(known, first, first + n);
        const kpi_matrix held = (known.by_rows ? kpi_by_rows : kpi_by_columns)(copy, m, n);
        for (size_t line = 0; line < (known.by_rows ? m : n); line++)
            memcpy(copy + line * held.stride, part.values + line * part.stride,
                   held.stride * sizeof *copy);
        kpi_multiply(part, 0, 1, kpi_by_columns(inverse, m, m), held);
    }
}

void kpi_solve_triangle(kpi_matrix matrix, kpi_triangle triangle, kpi_matrix known)
{
    const size_t m = known.rows, n = known.columns;
    if (m * n <= MOST_UNKNOWNS && n <= 2 * SMALL_TRIANGLE)
        solve_by_blas(matrix, triangle, known);
    else if (m > SMALL_TRIANGLE)
        solve_by_quarters(matrix, triangle, known);
    else
        solve_by_inverse(matrix, triangle, known);
}

/* Takes side * side' from the lower triangle of `square`. */
static void subtract_square(kpi_matrix square, kpi_matrix side)
{
    const size_t n = side.rows, k = side.columns;
    if (n > KPI_WHOLE_ORDER) {
        const quarters part = quarter(square);
        const kpi_matrix top = rows_of(side, 0, half(n)), bottom = rows_of(side, half(n), n);
        subtract_square(part.first, top);
        kpi_multiply(part.below, 1, -1, bottom, kpi_transposed(top));
        subtract_square(part.last, bottom);
    } else if (k > KPI_WHOLE_ORDER) {
        subtract_square(square, columns_of(side, 0, half(k)));
        subtract_square(square, columns_of(side, half(k), k));
    } else {
        cblas_dsyrk(LAYOUT(square), CblasLower, SEEN_FROM(square, side), (int)n, (int)k, -1,
                    STORED(side), 1, STORED(square));
    }
}

bool kpi_cholesky(kpi_matrix matrix)
{
    if (matrix.rows <= KPI_WHOLE_ORDER)
        return LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, matrix.by_rows ? 'U' : 'L',
                                   (lapack_int)matrix.rows, STORED(matrix)) == 0;
    const quarters part = quarter(matrix);
    if (!kpi_cholesky(part.first))
        return false;
    kpi_solve_triangle(part.first, KPI_LOWER, kpi_transposed(part.below));
    subtract_square(part.last, part.below);
    return kpi_cholesky(part.last);
}

static bool factor_dominant(kpi_matrix matrix)
{
    if (matrix.rows <= 1)
        return matrix.rows == 0 || matrix.values[0] != 0;
    const quarters part = quarter(matrix);
    if (!factor_dominant(part.first))
        return false;
    kpi_solve_triangle(part.first, KPI_UNIT_LOWER, part.above);
    kpi_solve_triangle(kpi_transposed(part.first), KPI_LOWER, kpi_transposed(part.below));
    kpi_multiply(part.last, 1, -1, part.below, part.above);
    return factor_dominant(part.last);
}

bool kpi_solve_dominant(kpi_matrix matrix, kpi_matrix known)
{
    if (!factor_dominant(matrix))
        return false;
    kpi_solve_triangle(matrix, KPI_UNIT_LOWER, known);
    kpi_solve_triangle(matrix, KPI_UPPER, known);
    return true;
}
