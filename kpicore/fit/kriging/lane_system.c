/* The steps of local_system.c, with each number replaced by a vector. */
#include "fit/kriging/lane_system.h"

static const kpi_lanes zeros = {0};

/* Four rows at a time, since one sum would wait for its own last term. */
static void reduce_column(kpi_lane_system *system, size_t j)
{
    const kpi_lanes *pivot_row = system->factor[j];
    for (size_t i = j; i <= KPI_ROW_ONES; i += 4) {
        kpi_lanes *a = system->factor[i], *b = system->factor[i + 1];
        kpi_lanes *c = system->factor[i + 2], *d = system->factor[i + 3];
        kpi_lanes sum_a = system->rows[i][j], sum_b = system->rows[i + 1][j];
        kpi_lanes sum_c = system->rows[i + 2][j], sum_d = system->rows[i + 3][j];
        for (size_t k = 0; k < j; k++) {
            sum_a -= a[k] * pivot_row[k];
            sum_b -= b[k] * pivot_row[k];
            sum_c -= c[k] * pivot_row[k];
            sum_d -= d[k] * pivot_row[k];
        }
        a[j] = sum_a;
        b[j] = sum_b;
        c[j] = sum_c;
        d[j] = sum_d;
    }
}

/* Cholesky's method, leaving reciprocals on the diagonal. It also solves forward for the two rows
 * after the triangle. A member that adds nothing to those before it gets no weight. */
static void factor(kpi_lane_system *system)
{
    for (size_t j = 0; j < KPI_WINDOW; j++) {
        system->rows[KPI_ROW_ONES][j] = zeros + 1;
        reduce_column(system, j);
        const kpi_lanes pivot = system->factor[j][j] + system->noise[j];
        kpi_lanes root = pivot;
        for (int lane = 0; lane < KPI_LANES; lane++)
            root[lane] =
                pivot[lane] > 1e-13 * system->rows[j][j][lane] ? sqrt(pivot[lane]) : INFINITY;
        const kpi_lanes scale = 1 / root;
        system->factor[j][j] = scale;
        for (size_t i = j + 1; i <= KPI_ROW_ONES; i++)
            system->factor[i][j] *= scale;
    }
}

/* Adds the multiple of the ones that makes the weights sum to 1. */
static void constrain(kpi_lane_system *system)
{
    kpi_lanes *right = system->factor[KPI_ROW_RIGHT], *ones = system->factor[KPI_ROW_ONES];
    kpi_lanes shortfall = zeros + 1, ones2 = zeros, right2 = zeros;
    for (size_t i = 0; i < KPI_WINDOW; i++) {
        shortfall -= ones[i] * right[i];
        ones2 += ones[i] * ones[i];
        right2 += right[i] * right[i];
    }
    const kpi_lanes share = shortfall / ones2;
    system->explained = right2 - shortfall * share;
    for (size_t i = 0; i < KPI_WINDOW; i++)
        right[i] += share * ones[i];
}

static void solve(kpi_lane_system *system)
{
    factor(system);
    constrain(system);
    kpi_lanes *right = system->factor[KPI_ROW_RIGHT];
    for (size_t i = KPI_WINDOW; i-- > 0;) {
        const kpi_lanes weight = right[i] * system->factor[i][i];
        system->weights[i] = weight;
        system->explained += weight * weight * system->noise[i];
        for (size_t j = 0; j < i; j++)
            right[j] -= system->factor[i][j] * weight;
    }
}

KPI_WIDE static void solve_wide(kpi_lane_system *system)
{
    solve(system);
}

void kpi_lanes_solve(kpi_lane_system *system)
{
    (KPI_HAS_WIDE ? solve_wide : solve)(system);
}
