/* Fits each family by likelihood, and keeps the plainest that the evidence allows. */
#include "fit/kriging/variogram_choice.h"

#include "base/plain_text.h"
#include "fit/kriging/likelihood.h"
#include "fit/numerics/simplex.h"

/* The log likelihood that anisotropy must gain. A wrong direction costs more than a missed one. */
#define ANISOTROPY_EVIDENCE 6.0

/* An outlying station can feign a direction, so anisotropy must also predict this much better. */
#define ANISOTROPY_GAIN 0.05

#define MOST_RATIO 8.0     /* beyond it, the net cannot follow the short range */
#define MOST_DIAMETERS 4.0 /* longer ranges all give one variogram over the network */
#define TOLERANCE 0.02     /* in the log likelihood; far below any of the bars */

/* The search's coordinates. Anisotropy is a vector at twice the azimuth, smooth through isotropy.
 */
enum {
    LOG_RANGE,
    LOG_NOISE,
    STRETCH_COSINE,
    STRETCH_SINE,
    COORDINATES
};

typedef struct {
    kpi_likelihood likelihood;
    kpi_variogram fixed; /* NaN where free */
    double effective_steps;

    kpi_family family;
    bool anisotropic;
    size_t free_count, free[COORDINATES];
} search;

typedef struct {
    kpi_variogram variogram;
    double at[COORDINATES];
    double cost, press;
} candidate;

kpi_variogram kpi_usual_variogram(const kpi_network *network)
{
    return (kpi_variogram){KPI_EXPONENTIAL, network->diameter / 3, 0.05, 1, 0};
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
    kpi_variogram result = {state->family, 0, given_or(fixed->nugget, noise / (1 + noise)), 1, 0};
    if (state->anisotropic) {
        const double degrees = atan2(at[STRETCH_SINE], at[STRETCH_COSINE]) * 90 / M_PI;
        const double ratio = exp(hypot(at[STRETCH_COSINE], at[STRETCH_SINE]));
        result.ratio = given_or(fixed->ratio, fmin(ratio, MOST_RATIO));
        result.azimuth =
            network->compass.zonal ? 90 : given_or(fixed->azimuth, fmod(degrees + 180, 180));
    }
    const double range = fmin(fmax(usual.range * exp(at[LOG_RANGE]), network->spacing / 4),
                              MOST_DIAMETERS * network->diameter);
    result.range = given_or(fixed->range, range * kpi_traits_of(state->family)->range_factor *
                                              sqrt(result.ratio));
    return result;
}

/* A weak, heavy-tailed pull toward the usual, which decides only where stations are few. */
static double prior_cost(const double *at)
{
    const double stretch2 =
        at[STRETCH_COSINE] * at[STRETCH_COSINE] + at[STRETCH_SINE] * at[STRETCH_SINE];
    return log1p(at[LOG_RANGE] * at[LOG_RANGE] / 4) + log1p(at[LOG_NOISE] * at[LOG_NOISE] / 9) +
           stretch2;
}

static void expand(const search *state, const double *point, double *at)
{
    for (size_t k = 0; k < COORDINATES; k++)
        at[k] = 0;
    for (size_t k = 0; k < state->free_count; k++)
        at[state->free[k]] = point[k];
}

static double cost_of(void *context, const double *point)
{
    search *state = context;
    double at[COORDINATES];
    expand(state, point, at);
    const kpi_variogram variogram = variogram_at(state, at);
    return state->effective_steps * kpi_likelihood_cost(&state->likelihood, &variogram) +
           prior_cost(at);
}

static candidate fit_family(search *state, kpi_family family, bool anisotropic, const double *start)
{
    const bool turns =
        anisotropic && isnan(state->fixed.azimuth) && !state->likelihood.network->compass.zonal;
    const bool is_free[COORDINATES] = {isnan(state->fixed.range), isnan(state->fixed.nugget),
                                       turns || (anisotropic && isnan(state->fixed.ratio)), turns};
    double point[COORDINATES] = {0};
    state->family = family;
    state->anisotropic = anisotropic;
    state->free_count = 0;
    for (size_t k = 0; k < COORDINATES; k++) {
        if (is_free[k]) {
            point[state->free_count] = start[k];
            state->free[state->free_count++] = k;
        }
    }
    candidate result = {.cost = kpi_minimise(cost_of, state, state->free_count, point,
                                             anisotropic ? 0.5 : 1, TOLERANCE)};
    expand(state, point, result.at);
    result.variogram = variogram_at(state, result.at);
    result.press = kpi_likelihood_press(&state->likelihood, &result.variogram);
    return result;
}

static candidate choose(search *state, unsigned families)
{
    const bool directed = state->fixed.ratio > 1 || !isnan(state->fixed.azimuth);
    candidate best = {0};
    bool first = true;
    for (kpi_family family = 0; family < KPI_FAMILY_COUNT; family++) {
        if (!(families >> family & 1) ||
            (kpi_traits_of(family)->follows && !first && best.variogram.family != family - 1))
            continue;
        const candidate tried = fit_family(state, family, directed, best.at);
        if (first || (tried.cost + kpi_traits_of(family)->evidence <
                          best.cost + kpi_traits_of(best.variogram.family)->evidence &&
                      tried.press < best.press))
            best = tried;
        first = false;
    }
    if (directed || state->fixed.ratio == 1)
        return best;
    const candidate tried = fit_family(state, best.variogram.family, true, best.at);
    return tried.cost + ANISOTROPY_EVIDENCE < best.cost &&
                   tried.press < (1 - ANISOTROPY_GAIN) * best.press
               ? tried
               : best;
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
    const kpi_variogram noise = {KPI_EXPONENTIAL, 1, 1, 1, 0};
    kpi_likelihood *likelihood = &state->likelihood;
    const kpi_variogram usual = kpi_usual_variogram(likelihood->network);
    state->effective_steps =
        likelihood->block_count ? kpi_likelihood_effective_steps(likelihood, &usual) : 0;
    kpi_variogram best = choose(state, families).variogram;
    best.range = rounded(state->fixed.range, best.range);
    best.nugget = rounded(state->fixed.nugget, best.nugget);
    best.ratio = rounded(state->fixed.ratio, best.ratio);
    best.azimuth = rounded(NAN, best.azimuth);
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
