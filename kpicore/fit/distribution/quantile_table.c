/* Standardises the residuals, sorts them into classes of the estimate, and takes their quantiles.
 */
#include "fit/distribution/quantile_table.h"

#include "base/order.h"
#include "base/status.h"
#include "fit/distribution/error_correlation.h"
#include "model/random_field.h"
#include "model/term_shape.h"

#include <string.h>

/* The normal distribution counts as this many independent readings in each class. Their quantiles
 * are then as uncertain as real errors are far from normal. For rain it is a poor guess. */
#define PRIOR_READINGS 60
#define PRIOR_READINGS_OF_RAIN 5

/* The most extreme residuals at either end may be faults, and are left out of the tails. */
#define DISTRUSTED 2

/* A median or a class limit is taken from at most this many numbers. */
#define ENOUGH_FOR_LIMITS 2048

typedef struct {
    double residual; /* in spreads; for a dry reading, the one at which rain begins */
    double key, weight;
    bool is_dry;
    kpi_timed_score timed;
} sample;

typedef struct {
    kpi_residual_form form;
    kpi_error_model *errors;
    sample *samples, *members; /* all, and room for those of one class */
    size_t count;
    double stretch, lasting;
    double sorted[ENOUGH_FOR_LIMITS];
} study;

static bool is_usable(const kpi_miss *prediction)
{
    return isfinite(prediction->reading) && isfinite(prediction->estimate) &&
           isfinite(prediction->stddev) &&
           prediction->stddev > 1e-9 * fabs(prediction->estimate) + 1e-100;
}

static double usual_spread(study *job, const kpi_miss *left_out, size_t count)
{
    size_t kept = 0;
    for (size_t i = 0; i < count; i += 1 + count / ENOUGH_FOR_LIMITS) {
        const kpi_miss *prediction = &left_out[i];
        if (is_usable(prediction) && prediction->estimate > 0)
            job->sorted[kept++] =
                prediction->stddev / sqrt(4 * prediction->estimate + prediction->stddev);
    }
    qsort(job->sorted, kept, sizeof(double), kpi_by_number);
    return kept > 0 ? job->sorted[kept / 2] : 1;
}

/* Rain's residuals are weighted by their spread, so that a lone shower on a quiet day does not
 * come back as a cloudburst on a wet one. */
static void standardise(study *job, const kpi_miss *left_out, size_t count)
{
    const kpi_distribution law = {job->errors, job->form, -INFINITY, INFINITY,
                                  kpi_fastest_kernels()};
    const bool is_rain = job->form == KPI_RESIDUAL_OF_ROOTS;
    double squares = 0;
    for (const kpi_miss *prediction = left_out; prediction < left_out + count; prediction++) {
        double key, spread = prediction->stddev;
        if (!is_usable(prediction))
            continue;
        kpi_find_spreads(&law, &prediction->estimate, &spread, &key, 1);
        const double residual =
            kpi_residual_of(job->form, prediction->estimate, prediction->reading) / spread;
        if (!(fabs(residual) < 1e6))
            continue;
        squares += residual * residual;
        job->samples[job->count++] =
            (sample){residual,
                     key,
                     is_rain ? spread : 1,
                     is_rain && prediction->reading <= 0,
                     {(uint32_t)prediction->station, (uint32_t)prediction->step, residual}};
    }
    /* The standard error knows of errors that left-out readings do not show, as in filled gaps. */
    job->stretch = is_rain || !(squares > 0) ? 1 : fmax(1, sqrt((double)job->count / squares));
}

/* Sorts a selection of the keys, but for those of dry estimates. Returns how many. */
static size_t sort_keys(study *job)
{
    size_t kept = 0, all = 0;
    const double least = job->form == KPI_RESIDUAL_OF_ROOTS ? 0 : -INFINITY;
    for (size_t i = 0; i < job->count; i++)
        all += job->samples[i].key > least;
    for (size_t i = 0, seen = 0; i < job->count; i++) {
        if (job->samples[i].key > least && seen++ % (1 + all / ENOUGH_FOR_LIMITS) == 0)
            job->sorted[kept++] = job->samples[i].key;
    }
    qsort(job->sorted, kept, sizeof(double), kpi_by_number);
    return kept;
}

/* Only estimates from `least_key` up count: a dry residual says little of the error. */
static void learn_memory(study *job, double least_key)
{
    kpi_timed_score *scores = (void *)job->members;
    size_t count = 0;
    for (size_t i = 0; i < job->count; i++) {
        if (job->samples[i].key >= least_key)
            scores[count++] = job->samples[i].timed;
    }
    kpi_fit_time_shares(scores, count, job->errors->time_shares);
    job->lasting = job->errors->time_shares[KPI_TIME_SCALES - 1];
}

/* n / (1 + (m - 1) r), for m readings a station whose errors have the lasting correlation r. */
static double effective_size(const study *job, const sample *samples, size_t count)
{
    double stations = 0;
    for (size_t i = 0; i < count; i++)
        stations += i == 0 || samples[i].timed.station != samples[i - 1].timed.station;
    return (double)count / (1 + ((double)count / fmax(stations, 1) - 1) * job->lasting);
}

static int dry_first_by_residual(const void *left, const void *right)
{
    const sample *a = left, *b = right;
    if (a->is_dry != b->is_dry)
        return a->is_dry ? -1 : 1;
    return a->residual != b->residual ? kpi_by_number(a, b) : kpi_by_number(&a->weight, &b->weight);
}

/* A point of the quantile function, from which it goes on as a normal one would. */
typedef struct {
    double share, residual;
} tail;

static double along_tail(tail start, double score)
{
    return start.residual + score - kpi_normal_score(start.share);
}

/* Replaces each weight by the share of all that lies below its middle. */
static void accumulate_weights(sample *samples, size_t count)
{
    double total = 0, below = 0;
    for (size_t i = 0; i < count; i++)
        total += samples[i].weight;
    for (size_t i = 0; i < count; i++) {
        const double weight = samples[i].weight;
        samples[i].weight = (below + weight / 2) / total;
        below += weight;
    }
}

/* Dry readings are censored: all they say is that the residual lay below the start of rain. */
static void take_quantiles(sample *samples, size_t count, double *quantiles)
{
    size_t dry = 0;
    qsort(samples, count, sizeof *samples, dry_first_by_residual);
    accumulate_weights(samples, count);
    while (dry < count && samples[dry].is_dry)
        dry++;
    const size_t cut = count - dry > 8 * DISTRUSTED ? DISTRUSTED : 0, last = count - 1 - cut;
    const tail low = dry > 0 ? (tail){samples[dry - 1].weight, samples[dry / 2].residual}
                             : (tail){samples[cut].weight, samples[cut].residual};
    const tail high = dry == count ? low : (tail){samples[last].weight, samples[last].residual};
    size_t at = dry;
    for (int node = 0; node < KPI_SCORES; node++) {
        const double score = kpi_score_at(node), share = kpi_normal_share(score);
        while (at < last && samples[at].weight < share)
            at++;
        quantiles[node] = share <= low.share    ? along_tail(low, score)
                          : share >= high.share ? along_tail(high, score)
                                                : samples[at].residual;
        if (node > 0)
            quantiles[node] = fmax(quantiles[node], quantiles[node - 1]);
    }
}

/* Adds the class of the keys with from < key <= to, if there are any. */
static void add_class(study *job, double from, double to)
{
    kpi_error_model *errors = job->errors;
    const int index = (int)errors->class_count;
    size_t count = 0;
    double sum = 0;
    for (const sample *own = job->samples; own < job->samples + job->count; own++) {
        if (own->key > from && own->key <= to) {
            job->members[count++] = *own;
            sum += own->key;
        }
    }
    if (count == 0 || (index > 0 && sum / (double)count <= errors->centres[index - 1]))
        return;
    const double size = effective_size(job, job->members, count);
    const double prior =
        job->form == KPI_RESIDUAL_OF_ROOTS ? PRIOR_READINGS_OF_RAIN : PRIOR_READINGS;
    double *quantiles = errors->quantiles[index];
    take_quantiles(job->members, count, quantiles);
    for (int node = 0; node < KPI_SCORES; node++)
        quantiles[node] =
            (size * job->stretch * quantiles[node] + prior * kpi_score_at(node)) / (size + prior);
    errors->centres[index] = sum / (double)count;
    errors->class_count++;
}

/* Classes are narrower toward both ends, where the distribution changes most. */
static void add_classes(study *job, size_t keys)
{
    const double affordable = sqrt(effective_size(job, job->samples, job->count)) / 5;
    const int count = job->form == KPI_RESIDUAL_OF_ANGLES || keys == 0
                          ? 1
                          : (int)kpi_clamp(affordable, 1, KPI_MOST_CLASSES - 1);
    double from = -INFINITY;
    job->errors->class_count = 0;
    if (job->form == KPI_RESIDUAL_OF_ROOTS) {
        add_class(job, from, 0);
        from = 0;
    }
    for (int k = 1; k < count; k++) {
        const double to = job->sorted[(size_t)((double)keys * (1 - cos(M_PI * k / count)) / 2)];
        add_class(job, from, to);
        from = to;
    }
    add_class(job, from, INFINITY);
}

/* Models of other readings get other members, so yearly files of one network are independent. */
static double seed_of(const kpi_miss *left_out, size_t count)
{
    uint64_t seed = 0, bits;
    for (size_t i = 0; i < count; i++) {
        memcpy(&bits, &left_out[i].reading, sizeof bits);
        seed = kpi_hash(seed + bits);
    }
    return (double)(seed >> 32);
}

static void learn(study *job, const kpi_miss *left_out, size_t count)
{
    const bool is_rain = job->form == KPI_RESIDUAL_OF_ROOTS;
    kpi_error_model_set_normal(job->errors);
    job->errors->seed = seed_of(left_out, count);
    job->errors->usual_spread = is_rain ? usual_spread(job, left_out, count) : 0;
    standardise(job, left_out, count);
    const size_t keys = sort_keys(job);
    learn_memory(job, is_rain && keys > 0 ? job->sorted[keys / 2] : -INFINITY);
    if (job->count > 0)
        add_classes(job, keys);
}

kpi_status kpi_learn_distribution(const kpi_miss *left_out, size_t count, kpi_residual_form form,
                                  kpi_error_model *errors, kpi_error *error)
{
    study job = {.form = form, .errors = errors, .samples = KPI_NEW(sample, 2 * count)};
    if (!job.samples)
        return KPI_NO_MEMORY(error);
    job.members = job.samples + count;
    learn(&job, left_out, count);
    free(job.samples);
    return KPI_OK;
}
