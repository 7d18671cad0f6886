/* Fits each family by likelihood, and keeps the plainest that the evidence allows. */
#include "fit/kriging/variogram_choice.h"

#include "base/plain_text.h"
#include "fit/kriging/likelihood.h"
#include "fit/numerics/simplex.h"

#include <string.h>

/* The log likelihood that anisotropy must gain. A wrong direction costs more than a missed one. */
#define ANISOTROPY_EVIDENCE 6.0

#define LONG_EVIDENCE 3.0 /* the same for a second structure */

/* An outlying station can feign a direction, so anisotropy must also predict this much better. */
#define ANISOTROPY_GAIN 0.05

#define OVERWHELMING_GAIN 0.1 /* in the log likelihood of each reading */
#define STRANDED_NOISE (-6)   /* in LOG_NOISE: a nugget of 1e-4 */

#define MOST_RATIO 8.0      /* beyond it, the net cannot follow the short range */
#define MOST_DIAMETERS 4.0  /* longer ranges all give one variogram over the network */
#define LARGE_TOLERANCE 0.2 /* where a search costs much, and evidence is plenty */
#define TOLERANCE 0.02      /* in the log likelihood; far below any of the bars */

/* The search's coordinates. Anisotropy is a vector at twice the azimuth, smooth through isotropy.
 */
enum {
    LOG_RANGE,
    LOG_NOISE,
    STRETCH_COSINE,
    STRETCH_SINE,
    LOG_LONG_RANGE,
    LOG_LONG_ODDS,
    LOG_SILL,
    COORDINATES
};

typedef struct {
    kpi_family family;
    bool anisotropic, nested;
} form;

typedef struct {
    kpi_likelihood likelihood;
    kpi_variogram fixed; /* NaN where free */
    double effective_steps;
    double usual_sill; /* 0 unless the stations' errors are given */

    form tried;
    double at[COORDINATES];
    size_t free_count, free[COORDINATES];
} search;

typedef struct {
    form shape;
    kpi_variogram variogram;
    double at[COORDINATES];
    double cost, press;
} candidate;

kpi_variogram kpi_usual_variogram(const kpi_network *network)
{
    return (kpi_variogram){KPI_EXPONENTIAL, network->diameter / 3, 0.05, .ratio = 1};
}

static double given_or(double given, double found)
{
    return isnan(given) ? found : given;
}

/* At the origin this is the usual variogram, or its like in another family. */
static kpi_variogram variogram_at(const search *state, const double *at)
{
    const kpi_network *network = state->likelihood.network;
    const kpi_variogram usual = kpi_usual_variogram(network), *fixed = &state->fixed;
    const double noise = usual.nugget / (1 - usual.nugget) * exp(fmin(at[LOG_NOISE], 8));
    kpi_variogram result = {state->tried.family, 0, given_or(fixed->nugget, noise / (1 + noise)),
                            .ratio = 1, .sill = state->usual_sill * exp(at[LOG_SILL])};
    if (state->tried.anisotropic) {
        const double degrees = atan2(at[STRETCH_SINE], at[STRETCH_COSINE]) * 90 / M_PI;
        const double ratio = exp(hypot(at[STRETCH_COSINE], at[STRETCH_SINE]));
        result.ratio = given_or(fixed->ratio, fmin(ratio, MOST_RATIO));
        result.azimuth =
            network->compass.zonal ? 90 : given_or(fixed->azimuth, fmod(degrees + 180, 180));
    }
    const double range = fmin(fmax(usual.range * exp(at[LOG_RANGE]), network->spacing / 4),
                              MOST_DIAMETERS * network->diameter);
    result.range = given_or(fixed->range, range * kpi_traits_of(state->tried.family)->range_factor *
                                              sqrt(result.ratio));
    if (state->tried.nested) {
        const double odds = exp(fmin(at[LOG_LONG_ODDS], 8));
        result.long_share = given_or(fixed->long_share, odds / (1 + odds));
        result.long_range =
            given_or(fixed->long_range, sqrt(result.ratio) * network->diameter *
                                            fmin(exp(at[LOG_LONG_RANGE]) / 2, MOST_DIAMETERS));
    }
    return result;
}

/* A weak, heavy-tailed pull toward the usual, which decides only where stations are few. */
static double prior_cost(const double *at)
{
    const double stretch2 =
        at[STRETCH_COSINE] * at[STRETCH_COSINE] + at[STRETCH_SINE] * at[STRETCH_SINE];
    return log1p(at[LOG_RANGE] * at[LOG_RANGE] / 4) + log1p(at[LOG_NOISE] * at[LOG_NOISE] / 9) +
           stretch2 + log1p(at[LOG_LONG_RANGE] * at[LOG_LONG_RANGE] / 4);
}

static double cost_of(void *context, const double *point)
{
    search *state = context;
    for (size_t k = 0; k < state->free_count; k++)
        state->at[state->free[k]] = point[k];
    const kpi_variogram variogram = variogram_at(state, state->at);
    return state->effective_steps * kpi_likelihood_cost(&state->likelihood, &variogram) +
           prior_cost(state->at);
}

/* The anisotropy stays as at `start` unless it `turns`. */
static candidate fit_form(search *state, form shape, bool turns, const double *start)
{
    const kpi_variogram *fixed = &state->fixed;
    const bool rotates =
        turns && isnan(fixed->azimuth) && !state->likelihood.network->compass.zonal;
    const bool is_free[COORDINATES] = {isnan(fixed->range),
                                       isnan(fixed->nugget),
                                       rotates || (turns && isnan(fixed->ratio)),
                                       rotates,
                                       shape.nested && isnan(fixed->long_range),
                                       shape.nested && isnan(fixed->long_share),
                                       state->usual_sill > 0};
    double point[COORDINATES] = {0};
    state->tried = shape;
    state->free_count = 0;
    for (size_t k = 0; k < COORDINATES; k++) {
        state->at[k] = start[k];
        if (is_free[k]) {
            point[state->free_count] = start[k];
            state->free[state->free_count++] = k;
        }
    }
    const bool is_large = state->likelihood.network->site_count > KPI_SMALL_NETWORK;
    candidate result = {shape, .cost = kpi_minimise(cost_of, state, state->free_count, point,
                                                    turns ? 0.5 : 1,
                                                    is_large ? LARGE_TOLERANCE : TOLERANCE)};
    for (size_t k = 0; k < state->free_count; k++)
        state->at[state->free[k]] = point[k];
    memcpy(result.at, state->at, sizeof result.at);
    result.variogram = variogram_at(state, result.at);
    result.press = kpi_likelihood_press(&state->likelihood, &result.variogram);
    return result;
}

/* A rough family follows smooth, densely sampled data with no nugget and an endless range. From
 * there a smoother one sees no slope in either, so it also starts from the usual variogram. */
static candidate fit_family(search *state, form shape, const double *start)
{
    const candidate onward = fit_form(state, shape, shape.anisotropic, start);
    if (start[LOG_NOISE] > STRANDED_NOISE)
        return onward;
    const candidate afresh = fit_form(state, shape, shape.anisotropic, (double[COORDINATES]){0});
    return afresh.cost < onward.cost ? afresh : onward;
}

/* In a large network; NaN in a small one. On tracks, the few stations at the blocks' loose ends
 * decide the leave-one-out error, so there the likelihood must speak for itself. */
static double gain_a_reading(const search *state, const candidate *from, const candidate *to)
{
    const kpi_likelihood *likelihood = &state->likelihood;
    double stations = 0;
    for (size_t k = 0; k < likelihood->in_use; k++)
        stations += (double)likelihood->blocks[k].count;
    return likelihood->network->site_count > KPI_SMALL_NETWORK
               ? (from->cost - to->cost) / (stations * state->effective_steps)
               : NAN;
}

static candidate choose_family(search *state, unsigned families, form shape)
{
    candidate best = {0};
    bool first = true;
    for (shape.family = 0; shape.family < KPI_FAMILY_COUNT; shape.family++) {
        const kpi_family_traits *traits = kpi_traits_of(shape.family);
        if (!(families >> shape.family & 1) ||
            (traits->follows && !first && best.shape.family != shape.family - 1))
            continue;
        const candidate tried = fit_family(state, shape, best.at);
        if (first || (tried.cost + traits->evidence <
                          best.cost + kpi_traits_of(best.shape.family)->evidence &&
                      (tried.press < best.press ||
                       gain_a_reading(state, &best, &tried) > OVERWHELMING_GAIN)))
            best = tried;
        first = false;
    }
    return best;
}

static candidate try_anisotropy(search *state, const candidate *plain)
{
    if (plain->shape.anisotropic || state->fixed.ratio == 1)
        return *plain;
    const candidate tried =
        fit_form(state, (form){plain->shape.family, true, plain->shape.nested}, true, plain->at);
    if (gain_a_reading(state, plain, &tried) < ANISOTROPY_GAIN / 2) /* what that cut would give */
        return *plain;
    return tried.cost + ANISOTROPY_EVIDENCE < plain->cost &&
                   tried.press < (1 - ANISOTROPY_GAIN) * plain->press
               ? tried
               : *plain;
}

/* The compact blocks have chosen the form. Now the thinned ones count too. */
static candidate fit_long_distances(search *state, const candidate *near)
{
    state->likelihood.in_use = state->likelihood.block_count;
    const candidate single = fit_form(state, near->shape, false, near->at);
    if (near->shape.nested || state->fixed.long_share == 0)
        return single;
    double start[COORDINATES];
    memcpy(start, near->at, sizeof start);
    start[LOG_RANGE] -= 1; /* the long structure takes over half of the sill */
    const candidate nested =
        fit_form(state, (form){near->shape.family, near->shape.anisotropic, true}, false, start);
    return nested.cost + LONG_EVIDENCE < single.cost ? nested : single;
}

static candidate choose(search *state, unsigned families)
{
    const kpi_variogram *fixed = &state->fixed;
    kpi_likelihood *likelihood = &state->likelihood;
    const form given = {.anisotropic = fixed->ratio > 1 || !isnan(fixed->azimuth),
                        .nested = fixed->long_share > 0 || !isnan(fixed->long_range)};
    likelihood->in_use = likelihood->compact_count;
    const candidate plain = choose_family(state, families, given);
    const candidate near = try_anisotropy(state, &plain);
    return likelihood->block_count > likelihood->compact_count ? fit_long_distances(state, &near)
                                                               : near;
}

/* So that the printed variogram is the very one that was used. */
static double rounded(double given, double found)
{
    char text[32];
    const char *end;
    kpi_print(text, sizeof text, "%.4g", found);
    return given_or(given, kpi_scan_number(text, &end));
}

static kpi_variogram settle(search *state, unsigned families, double *evidence)
{
    kpi_likelihood *likelihood = &state->likelihood;
    const kpi_variogram usual = kpi_usual_variogram(likelihood->network);
    state->effective_steps =
        likelihood->block_count ? kpi_likelihood_effective_steps(likelihood, &usual) : 0;
    if (likelihood->network->error_variances)
        state->usual_sill = fmax(kpi_likelihood_sill(likelihood, &usual), 1e-100);
    kpi_variogram best = choose(state, families).variogram;
    best.range = rounded(state->fixed.range, best.range);
    best.nugget = rounded(state->fixed.nugget, best.nugget);
    best.ratio = rounded(state->fixed.ratio, best.ratio);
    best.azimuth = rounded(NAN, best.azimuth);
    best.long_range = rounded(state->fixed.long_range, best.long_range);
    best.long_share = rounded(state->fixed.long_share, best.long_share);
    const kpi_variogram noise = {
        KPI_EXPONENTIAL, 1, 1, .ratio = 1,
        .sill = state->usual_sill > 0
                    ? kpi_likelihood_sill(likelihood,
                                          &(kpi_variogram){.range = 1, .nugget = 1, .ratio = 1})
                    : 0};
    *evidence = state->effective_steps *
                (kpi_likelihood_cost(likelihood, &noise) - kpi_likelihood_cost(likelihood, &best));
    return best;
}

kpi_status kpi_select_variogram(const kpi_network *network, const kpi_variogram_request *request,
                                const kpi_series *sample, const double *filled,
                                const kpi_drifts *drifts, kpi_variogram *variogram,
                                double *evidence, kpi_error *error)
{
    search state = {.fixed = request->fixed};
    const kpi_status status =
        kpi_likelihood_build(&state.likelihood, network, sample, filled, drifts, error);
    if (status == KPI_OK)
        *variogram = settle(&state, request->families, evidence);
    kpi_likelihood_free(&state.likelihood);
    return status;
}
