/* The readings amount to one observation of the field, start + inverse(information) score, whose
 * error has the covariance N = noise inverse(information). That is kriged under K + N. */
#include "fit/gaps/lasting.h"

#include "fit/numerics/dense.h"
#include "fit/numerics/simplex.h"

#include <cblas.h>
#include <string.h>

/* Of the observation's variance: that of what is unknown, such as the mean, a slope, or the
 * difference between stations that never report together. */
#define VAGUE 1e4

#define TOLERANCE 0.5 /* in twice the log likelihood */

enum {
    LOG_SILL,
    LOG_RANGE,
    LOG_NUGGET, /* over the partial sill */
    COORDINATES
};

typedef struct {
    kpi_lasting *lasting;
    size_t count;
    double variance, observed[KPI_MOST_MEMBERS], whitened[KPI_MOST_MEMBERS];
    double *errors; /* N */
    double *vague;  /* N, and the covariance of the mean and the slopes */
    double *factor;
    double semivariance; /* between neighbours, with the nugget */
} fitting;

static double variance_of(const double *values, size_t count)
{
    double mean = 0, variance = 0;
    for (size_t i = 0; i < count; i++)
        mean += values[i] / (double)count;
    for (size_t i = 0; i < count; i++)
        variance += (values[i] - mean) * (values[i] - mean) / (double)count;
    return variance;
}

/* Leaves N where the information was. */
static bool observe(fitting *job)
{
    kpi_lasting *lasting = job->lasting;
    const size_t count = job->count;
    const kpi_matrix information = kpi_by_columns(lasting->information, count, count);
    const kpi_matrix root = kpi_by_columns(job->factor, count, count);
    const double vague = VAGUE * (lasting->noise + variance_of(lasting->start, count) +
                                  variance_of(lasting->shift, count));
    double largest = 0;
    memset(job->factor, 0, count * count * sizeof(double));
    for (size_t i = 0; i < count; i++)
        largest = fmax(largest, lasting->information[i * (count + 1)]);
    for (size_t i = 0; i < count; i++) { /* the ridge must also outweigh rounding */
        lasting->information[i * (count + 1)] += fmax(lasting->noise / vague, 1e-9 * largest);
        job->factor[i * (count + 1)] = 1;
    }
    if (!kpi_cholesky(information))
        return false;
    kpi_solve_triangle(information, KPI_LOWER, root);
    kpi_multiply(information, 0, lasting->noise, kpi_transposed(root), root);
    job->errors = lasting->information;
    for (size_t i = 0; i < count; i++) {
        lasting->shift[i] =
            cblas_ddot((int)count, job->errors + i * count, 1, lasting->score, 1) / lasting->noise;
        job->observed[i] = lasting->start[i] + lasting->shift[i];
    }
    job->variance = variance_of(job->observed, count);
    return job->variance > 0;
}

/* Minus twice the log likelihood, and a weak pull toward the origin, which decides only where
 * stations are few. Leaves the factor of the covariances, and the observation whitened by it. */
static double cost_at(void *context, const double *at)
{
    fitting *job = context;
    const kpi_network *network = job->lasting->network;
    const size_t count = job->count;
    const double sill = job->variance * exp(fmin(at[LOG_SILL], 8));
    const double nugget = 1 / (1 + 4 * exp(-at[LOG_NUGGET]));
    const kpi_variogram variogram = {.family = KPI_EXPONENTIAL,
                                     .range = 4 * network->spacing * exp(fmin(at[LOG_RANGE], 8)),
                                     .nugget = nugget,
                                     .ratio = 1};
    const kpi_covariance covariance = kpi_covariance_of(&variogram, &network->compass);
    job->semivariance = sill * (nugget + kpi_semivariance(&covariance, network->spacing));
    kpi_member_covariances(job->lasting->around, network, &covariance, job->factor);
    for (size_t i = 0; i < count; i++)
        job->factor[i * (count + 1)] += nugget;
    for (size_t i = 0; i < count * count; i++)
        job->factor[i] = sill * job->factor[i] + job->vague[i];
    if (!kpi_cholesky(kpi_by_columns(job->factor, count, count)))
        return INFINITY;
    memcpy(job->whitened, job->observed, count * sizeof(double));
    kpi_whiten(job->factor, count, job->whitened, 1);
    double cost = 2 * log1p(at[LOG_RANGE] * at[LOG_RANGE] / 4) +
                  2 * log1p(at[LOG_NUGGET] * at[LOG_NUGGET] / 9);
    for (size_t i = 0; i < count; i++)
        cost += job->whitened[i] * job->whitened[i] + 2 * log(job->factor[i * (count + 1)]);
    return cost;
}

/* The field is the observation less N inverse(K + N) observation. */
static void krige(fitting *job, const double *precisions)
{
    kpi_lasting *lasting = job->lasting;
    const size_t count = job->count;
    kpi_solve_triangle(kpi_transposed(kpi_by_columns(job->factor, count, count)), KPI_UPPER,
                       kpi_by_columns(job->whitened, count, 1));
    for (size_t i = 0; i < count; i++) {
        lasting->shift[i] -= cblas_ddot((int)count, job->errors + i * count, 1, job->whitened, 1);
        lasting->variances[i] = job->semivariance / (1 + precisions[i] * job->semivariance);
        lasting->parameters += precisions[i] * lasting->variances[i];
    }
}

void kpi_lasting_fit(kpi_lasting *lasting, double *room)
{
    const size_t count = lasting->around->count;
    fitting job = {.lasting = lasting, .count = count, .vague = room + count * count};
    double precisions[KPI_MOST_MEMBERS] = {0};
    job.factor = room;
    lasting->parameters = 0;
    for (size_t i = 0; i < count; i++)
        precisions[i] = lasting->information[i * (count + 1)] / lasting->noise;
    if (!observe(&job))
        return;
    for (size_t i = 0; i < count * count; i++)
        job.vague[i] = job.errors[i] + VAGUE * job.variance;
    kpi_add_random_slopes(lasting->around, lasting->drifts, VAGUE * job.variance, job.vague);
    /* Toward a sill of 0 the likelihood is flat, and a search that started there would stay. */
    lasting->coordinates[LOG_SILL] = fmax(lasting->coordinates[LOG_SILL], -2);
    kpi_minimise(cost_at, &job, COORDINATES, lasting->coordinates, 1, TOLERANCE);
    if (isfinite(cost_at(&job, lasting->coordinates)))
        krige(&job, precisions);
}
