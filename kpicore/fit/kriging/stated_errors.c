/* Turns standard errors in the readings' units into variances of the fields. */
#include "fit/kriging/stated_errors.h"

#include "base/status.h"

/* By the first-order rule. An angle's variance is shared between its sine and its cosine. */
static double variance_at(const kpi_fit_input *input, kpi_kind kind, size_t cell)
{
    const kpi_kind_traits *traits = kpi_traits_of_kind(kind);
    const double scale = traits->errs_by_ratio ? 1 / input->readings->values[cell]
                         : traits->is_circular ? M_PI / 180 / M_SQRT2
                                               : 1;
    return pow(scale * kpi_stated_error(input, cell), 2);
}

/* A few very poor readings must not cost a station the weight of its good ones, so this is the
 * geometric mean; of the variances plus a little, since some may be 0. */
static double usual_variance(const kpi_fit_input *input, kpi_kind kind, size_t station)
{
    const size_t steps = input->readings->step_count, first = station * steps;
    double sum = 0, logs = 0, count = 0;
    for (size_t cell = first; cell < first + steps; cell++) {
        sum += isnan(input->readings->values[cell]) ? 0 : variance_at(input, kind, cell);
        count += !isnan(input->readings->values[cell]);
    }
    const double little = 1e-6 * sum / count;
    for (size_t cell = first; sum > 0 && cell < first + steps; cell++)
        logs +=
            isnan(input->readings->values[cell]) ? 0 : log(variance_at(input, kind, cell) + little);
    return sum > 0 ? exp(logs / count) : 0;
}

kpi_status kpi_station_error_variances(const kpi_fit_input *input, kpi_kind kind,
                                       double **variances, kpi_error *error)
{
    const size_t count = input->readings->station_count;
    double sum = 0;
    *variances = input->errors ? KPI_NEW(double, count) : NULL;
    if (input->errors && !*variances)
        return KPI_NO_MEMORY(error);
    for (size_t station = 0; *variances && station < count; station++)
        sum += (*variances)[station] = usual_variance(input, kind, station);
    if (sum == 0) {
        free(*variances);
        *variances = NULL;
    }
    return KPI_OK;
}

static void discount(const kpi_error_batch *batch, size_t station, double *values)
{
    const kpi_process *process = batch->process;
    const size_t steps = batch->series.readings->steps;
    kpi_others others;
    kpi_weigh_others(process, station, &others);
    const double usual = others.variance + kpi_process_noise(process, station);
    for (size_t s = 0; s < batch->steps; s++) {
        const size_t step = batch->first + s, cell = station * steps + step;
        if (isnan(batch->series.readings->values[cell]))
            continue;
        const double excess = process->per_sill * (variance_at(batch->input, batch->kind, cell) -
                                                   process->network->error_variances[station]);
        for (size_t i = 0; excess > 0 && i < others.count; i++)
            values[s] += excess / (usual + excess) * others.weights[i] *
                         (batch->series.filled[others.neighbours[i].index * steps + step] -
                          batch->series.filled[cell]);
    }
}

void kpi_discount_poor_readings(const kpi_error_batch *batch, double *values)
{
    const kpi_network *network = batch->process->network;
    for (size_t i = 0; network->error_variances && batch->input->errors_vary && i < network->count;
         i++)
        discount(batch, i, values + i * batch->steps);
}
