/* A step's sill already holds the mean error of its gaps' estimates. This moves that part to where
 * the gaps are: an epoch's variance is (1 - part) v(x) + (sum of w_j(x) e_j)^2 / sill, where e_j is
 * the standard error of station j's estimates times the share of the epoch that it misses. */
#include "fit/output/epoch_variances.h"

#include "base/order.h"
#include "base/status.h"

#define MOST_EPOCHS 32
#define FEWEST_STEPS 4 /* of an epoch, so that its net adds little to the file */
#define MOST_NODE_VALUES ((size_t)16 << 20)

/* The gaps' part of the variance, from which on the nets are worth their bytes; and the most. */
#define LEAST_PART 0.1
#define MOST_PART 0.9

typedef struct {
    size_t count;
    double sills[MOST_EPOCHS], parts[MOST_EPOCHS];
    double *errors; /* [station * count + epoch] */
} epochs;

static void study_epoch(const kpi_job *job, epochs *all, size_t epoch)
{
    const kpi_field_study *field = &job->analysis.fields[0];
    const size_t steps = field->series.steps, stations = job->network.count;
    const size_t first = epoch * steps / all->count, end = (epoch + 1) * steps / all->count;
    double sill = 0, squares = 0;
    for (size_t step = first; step < end; step++)
        sill += field->sills[step] / (double)(end - first);
    for (size_t station = 0; station < stations; station++) {
        double gaps = 0;
        for (size_t step = first; step < end; step++)
            gaps += isnan(field->series.values[station * steps + step]) != 0;
        const double error = gaps / (double)(end - first) * sqrt(field->gap_variances[station]);
        all->errors[station * all->count + epoch] = error;
        squares += error * error / (double)stations;
    }
    all->sills[epoch] = sill > 0 ? sill : field->mean_sill;
    all->parts[epoch] =
        fmin(squares / (all->sills[epoch] * job->calibration.station_variance), MOST_PART);
}

static kpi_status fit_nets(kpi_job *job, const epochs *all, const double *variances, double *room,
                           kpi_error *error)
{
    const size_t nodes = job->kriging.node_count, steps = job->input.readings->step_count;
    double *own = room + nodes * all->count;
    KPI_TRY(kpi_kriging_apply(&job->kriging, all->count, all->errors, room, &job->progress, error));
    KPI_TRY(kpi_variance_nets_reserve(&job->step_variances, &job->plane, steps, all->count, error));
    for (size_t epoch = 0; epoch < all->count; epoch++) {
        for (size_t node = 0; node < nodes; node++) {
            const double gap_error = fmax(room[node * all->count + epoch], 0);
            own[node] = (1 - all->parts[epoch]) * variances[node] +
                        gap_error * gap_error / all->sills[epoch];
        }
        KPI_TRY(kpi_variance_nets_set(&job->step_variances, &job->plane, epoch, own, error));
        for (size_t step = epoch * steps / all->count; step < (epoch + 1) * steps / all->count;
             step++)
            job->step_variances.of_step[step] = (uint32_t)epoch;
    }
    return KPI_OK;
}

kpi_status kpi_fit_epoch_variances(kpi_job *job, const double *variances, kpi_error *error)
{
    const size_t nodes = job->kriging.node_count;
    const size_t wanted = KPI_LESSER(job->input.readings->step_count / FEWEST_STEPS, MOST_EPOCHS);
    epochs all = {.count = KPI_LESSER(wanted, MOST_NODE_VALUES / nodes)};
    if (job->analysis.gap_count == 0 || all.count < 2 ||
        !(job->analysis.fields[0].mean_sill * job->calibration.station_variance > 0))
        return KPI_OK;
    if (!(all.errors = KPI_NEW(double, (job->network.count + nodes) * all.count + nodes)))
        return KPI_NO_MEMORY(error);
    double largest = 0;
    for (size_t epoch = 0; epoch < all.count; epoch++) {
        study_epoch(job, &all, epoch);
        largest = fmax(largest, all.parts[epoch]);
    }
    double *room = all.errors + job->network.count * all.count;
    const kpi_status status =
        largest < LEAST_PART ? KPI_OK : fit_nets(job, &all, variances, room, error);
    free(all.errors);
    return status;
}
