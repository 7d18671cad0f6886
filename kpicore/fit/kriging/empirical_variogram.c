/* gamma(h) = mean of (z(a, t) - z(b, t))^2 / 2 over the steps t and the stations a, b about h
 * apart. The fitted value is the model's expectation for the very same pairs, so anisotropy, each
 * station's nugget and each step's sill all count as they do in the fit. */
#include "fit/kriging/empirical_variogram.h"

#include "base/order.h"

/* These bound the work at about 10^8 pairs of readings. */
#define MOST_ANCHORS 4000
#define MOST_STEPS 120
#define PARTNERS_AN_OCTAVE 16

/* A class with fewer pairs of stations is joined to the next. */
#define FEWEST_PAIRS 15

typedef struct {
    const kpi_process *process;
    const kpi_series *readings;
    const double *residuals, *sills;
    double cutoff; /* km */
    kpi_lag *lags;
    size_t *station_pairs; /* of each class */
} pairing;

static void add_pair(const pairing *job, size_t a, size_t b)
{
    const kpi_process *process = job->process;
    const kpi_place *places = process->network->places;
    const double distance = sqrt(kpi_distance2(&places[a], &places[b]));
    if (!(distance < job->cutoff) || process->network->outliers[a] || process->network->outliers[b])
        return;
    double covariance = 0;
    kpi_covariances_to(&process->covariance, &places[a], &places[b], 1, &covariance);
    const double expected = process->covariance.partial_sill - covariance +
                            (kpi_process_noise(process, a) + kpi_process_noise(process, b)) / 2;
    /* The classes widen with the distance, as the short ones matter most to kriging. */
    const size_t index =
        (size_t)fmin(KPI_MOST_LAGS * sqrt(distance / job->cutoff), KPI_MOST_LAGS - 1);
    kpi_lag *lag = &job->lags[index];
    job->station_pairs[index]++;
    const size_t steps = job->readings->steps;
    for (size_t step = a % (1 + steps / MOST_STEPS); step < steps; step += 1 + steps / MOST_STEPS) {
        const size_t from = a * steps + step, to = b * steps + step;
        if (isnan(job->readings->values[from]) || isnan(job->readings->values[to]))
            continue;
        const double difference = job->residuals[from] - job->residuals[to];
        lag->distance += distance;
        lag->empirical += difference * difference / 2;
        lag->fitted += job->sills[step] * expected;
        lag->pairs++;
    }
}

size_t kpi_empirical_variogram(const kpi_process *process, const kpi_series *readings,
                               const double *residuals, const double *sills,
                               kpi_lag lags[KPI_MOST_LAGS])
{
    const kpi_network *network = process->network;
    const bool is_small = network->count <= KPI_SMALL_NETWORK;
    size_t station_pairs[KPI_MOST_LAGS] = {0};
    const pairing job = {process, readings,     residuals, sills, network->diameter / 2,
                         lags,    station_pairs};
    for (size_t i = 0; i < KPI_MOST_LAGS; i++)
        lags[i] = (kpi_lag){0};
    /* Ever longer leaps along the tree's order give pairs at all distances. */
    for (size_t i = 0; i < network->count; i += 1 + network->count / MOST_ANCHORS)
        for (size_t leap = 1; i + leap < network->count;
             leap += 1 + (is_small ? 0 : leap / PARTNERS_AN_OCTAVE))
            add_pair(&job, network->tree.order[i], network->tree.order[i + leap]);
    size_t count = 0, joined = 0;
    kpi_lag sum = {0};
    for (size_t i = 0; i < KPI_MOST_LAGS; i++) {
        sum = (kpi_lag){sum.distance + lags[i].distance, sum.empirical + lags[i].empirical,
                        sum.fitted + lags[i].fitted, sum.pairs + lags[i].pairs};
        joined += station_pairs[i];
        if (sum.pairs == 0 || (joined < FEWEST_PAIRS && i + 1 < KPI_MOST_LAGS))
            continue;
        lags[count++] = (kpi_lag){sum.distance / sum.pairs, sum.empirical / sum.pairs,
                                  sum.fitted / sum.pairs, sum.pairs};
        sum = (kpi_lag){0};
        joined = 0;
    }
    return count;
}
