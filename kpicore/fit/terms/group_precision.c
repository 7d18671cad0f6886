/* Applies a group's precision through its Cholesky factor. */
#include "fit/terms/group_precision.h"

#include "base/status.h"
#include "fit/numerics/dense.h"

#include <string.h>

kpi_status kpi_group_make(kpi_group *group, const kpi_process *process, size_t number,
                          kpi_error *error)
{
    const kpi_network *network = process->network;
    group->stations =
        kpi_tree_group(&network->tree, kpi_network_group_count(network), number, &group->count);
    group->lower = kpi_allocate(group->count * group->count, sizeof(double));
    if (!group->lower)
        return KPI_NO_MEMORY(error);
    if (!kpi_process_factor(process, group->stations, group->count, group->lower)) {
        group->count = 0;
        return KPI_OK;
    }
    for (size_t i = 0; i < group->count; i++)
        group->ones[i] = 1;
    kpi_whiten(group->lower, group->count, group->ones, 1);
    return KPI_OK;
}

void kpi_group_weigh(const kpi_group *group, double *vectors, size_t columns)
{
    const size_t count = group->count;
    double ones[KPI_SMALL_NETWORK];
    if (count == 0)
        return;
    for (double *vector = vectors; vector < vectors + columns * count; vector += count) {
        for (size_t i = count; i-- > 0;) /* so that a constant gives exact zeros */
            vector[i] -= vector[0];
    }
    memcpy(ones, group->ones, count * sizeof *ones);
    kpi_whiten(group->lower, count, vectors, columns);
    kpi_project_out(ones, count, vectors, columns);
    kpi_solve_triangle(kpi_transposed(kpi_by_columns(group->lower, count, count)), KPI_UPPER,
                       kpi_by_columns(vectors, count, columns));
}
