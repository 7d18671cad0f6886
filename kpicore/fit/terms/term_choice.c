/* Forward selection: the best covariate in its best shape joins, until none helps enough. */
#include "fit/terms/term_choice.h"

#include "base/status.h"
#include "fit/terms/term_trial.h"

#include <string.h>

/* Among n independent residuals, a useless term cuts the squared ones by more than 2 / n one time
 * in twenty. The best of the curved shapes has more chances, and so must gain more again. */
#define CHANCE_GAIN 2.0
#define CURVED_CHANCE_GAIN 3.0
#define LEAST_GAIN 0.01 /* below it a raster is not worth its bytes */

/* A curve bends at the covariate's spread, at a quarter of that, and so on. */
#define BENDS 5

typedef struct {
    kpi_term term;
    double press; /* with the handicap of its shape */
    double true_press;
} candidate;

typedef struct {
    double low, high, spread;
} extent;

static extent extent_of(const kpi_column *column, size_t stations)
{
    extent found = {INFINITY, -INFINITY, 0};
    double sum = 0, count = 0;
    for (size_t i = 0; i < stations * column->steps; i++) {
        const double value = column->values[i];
        found.low = value < found.low ? value : found.low;
        found.high = value > found.high ? value : found.high;
        sum += isnan(value) ? 0 : value;
        count += !isnan(value);
    }
    for (size_t i = 0; i < stations * column->steps; i++)
        found.spread += isnan(column->values[i]) ? 0 : pow(column->values[i] - sum / count, 2);
    found.spread = found.high > found.low ? sqrt(found.spread / count) : 0;
    return found;
}

/* A station misses alike at every step against a static covariate, and less so against one that
 * varies. */
static double effective_sample_size(const kpi_trial *trial, const kpi_column *column)
{
    return (double)trial->count * (column->steps > 1 ? sqrt((double)trial->set->count) : 1);
}

static void consider(kpi_trial *trial, const kpi_column *column, const kpi_term *term,
                     candidate *best)
{
    const double count = effective_sample_size(trial, column);
    const double curved =
        term->shape == KPI_SHAPE_LINEAR ? 0 : CURVED_CHANCE_GAIN / count + LEAST_GAIN;
    const double press = kpi_trial_try(trial, term, column);
    const double handicapped = press * (1 + fmax(CHANCE_GAIN / count, LEAST_GAIN) + curved);
    if (handicapped < best->press)
        *best = (candidate){*term, handicapped, press};
}

static bool is_elevation(const kpi_term_question *question, size_t covariate)
{
    return strcmp(question->input->covariates[covariate].name, KPI_ELEVATION) == 0;
}

static kpi_term straight_term(const kpi_term_question *question, size_t covariate)
{
    return (kpi_term){.field = question->field_number,
                      .layer = (int32_t)covariate,
                      .slope_map = KPI_NO_LAYER,
                      .scale = 1};
}

/* A logarithm costs too much to take of every pixel at every step, so only static ones get it. */
static void consider_shapes(const kpi_term_question *question, kpi_trial *trial, size_t covariate,
                            candidate *best)
{
    const kpi_column *column = &question->columns[covariate];
    const extent range = extent_of(column, question->input->readings->station_count);
    kpi_term term = straight_term(question, covariate);
    if (!(range.spread > 0))
        return;
    term.origin = range.low;
    consider(trial, column, &term, best);
    for (term.shape = column->steps > 1 ? KPI_SHAPE_SATURATING : KPI_SHAPE_LOG;
         term.shape < KPI_SHAPE_COUNT; term.shape++) {
        for (int k = 0; k < 2 * BENDS; k++) { /* from the low end, then from the high one */
            term.origin = k < BENDS ? range.low : range.high;
            term.scale = ldexp(k < BENDS ? range.spread : -range.spread, -2 * (k % BENDS));
            consider(trial, column, &term, best);
        }
    }
}

static kpi_status take(const kpi_term_question *question, kpi_trial *trial, const candidate *chosen,
                       kpi_term_list *list, kpi_error *error)
{
    const kpi_column *column = &question->columns[chosen->term.layer];
    const double before = kpi_trial_press(trial);
    KPI_TRY(kpi_add_term(list, chosen->term, column, NULL, question->input->readings, error));
    kpi_fitted_term *added = &list->terms[list->count - 1];
    added->varies = question->input->covariates[chosen->term.layer].varies;
    added->gain = before > 0 ? 1 - sqrt(chosen->true_press / before) : 0;
    kpi_trial_take(trial, &chosen->term, column);
    return KPI_OK;
}

/* Whoever gives heights expects a lapse rate, which must hold far above the stations. So they are
 * always taken, and as they are. */
static kpi_status choose(const kpi_term_question *question, kpi_trial *trial, kpi_term_list *list,
                         kpi_error *error)
{
    const size_t count = question->input->covariate_count;
    bool taken[KPI_MAX_COVARIATES] = {0};
    for (size_t i = 0; i < count; i++) {
        taken[i] = is_elevation(question, i);
        if (taken[i]) {
            candidate heights = {.term = straight_term(question, i)};
            heights.true_press = kpi_trial_try(trial, &heights.term, &question->columns[i]);
            KPI_TRY(take(question, trial, &heights, list, error));
        }
    }
    for (;;) {
        candidate best = {.term.layer = KPI_NO_LAYER, .press = kpi_trial_press(trial)};
        for (size_t i = 0; i < count; i++) {
            if (!taken[i])
                consider_shapes(question, trial, i, &best);
        }
        if (best.term.layer == KPI_NO_LAYER)
            return KPI_OK;
        taken[best.term.layer] = true;
        KPI_TRY(take(question, trial, &best, list, error));
    }
}

kpi_status kpi_choose_terms(const kpi_term_question *question, kpi_term_list *list,
                            kpi_error *error)
{
    const size_t count = question->input->covariate_count;
    if (count == 0)
        return KPI_OK;
    kpi_trial *trial = KPI_NEW(kpi_trial, 1);
    if (!trial)
        return KPI_NO_MEMORY(error);
    kpi_status status =
        kpi_trial_start(trial, question->process, question->set, question->readings, count, error);
    if (status == KPI_OK)
        status = choose(question, trial, list, error);
    kpi_trial_free(trial);
    free(trial);
    return status;
}

/* A wrong trend carries its error beyond the last station without limit, so the evidence must be
 * overwhelming. A smooth field without a trend seldom leaves a plane less than this share. */
#define MOST_UNEXPLAINED 0.02
#define MOST_CHANCE 1e-6

/* Of the stations' positions. Nearer to a line, they say too little of the slope across it. */
#define MOST_CORRELATION2 0.98

typedef struct {
    double x, y; /* means */
    double xx, xy, yy;
} positions;

static positions measure(const kpi_readings *readings)
{
    const double count = (double)readings->station_count;
    positions all = {0};
    for (size_t i = 0; i < readings->station_count; i++) {
        all.x += readings->x[i] / count;
        all.y += readings->y[i] / count;
    }
    for (size_t i = 0; i < readings->station_count; i++) {
        const double x = readings->x[i] - all.x, y = readings->y[i] - all.y;
        all.xx += x * x;
        all.xy += x * y;
        all.yy += y * y;
    }
    return all;
}

bool kpi_trend_is_evident(const kpi_readings *readings, const kpi_step_set *set)
{
    const size_t count = readings->station_count;
    const positions all = measure(readings);
    const double determinant = all.xx * all.yy - all.xy * all.xy;
    const double size2 = (all.xx + all.yy) * (all.xx + all.yy) / 4;
    double total = 0, explained = 0;
    if (!(determinant > (1 - MOST_CORRELATION2) * size2))
        return false;
    for (size_t k = 0; k < set->count; k++) {
        double mean = 0, with_x = 0, with_y = 0;
        for (size_t i = 0; i < count; i++)
            mean += (set->values[i * set->count + k] - set->values[k]) / (double)count;
        for (size_t i = 0; i < count; i++) {
            const double value = set->values[i * set->count + k] - set->values[k] - mean;
            total += value * value;
            with_x += value * (readings->x[i] - all.x);
            with_y += value * (readings->y[i] - all.y);
        }
        explained +=
            (all.yy * with_x * with_x - 2 * all.xy * with_x * with_y + all.xx * with_y * with_y) /
            determinant;
    }
    const double unexplained = fmax(1 - explained / total, 1e-6); /* no reading is more precise */
    /* The F test of two slopes, as if all steps were one. */
    return total > 0 && unexplained < MOST_UNEXPLAINED &&
           pow(unexplained, ((double)count - 3) / 2) < MOST_CHANCE;
}

kpi_status kpi_add_trend(kpi_term_list *list, uint32_t field_number, const kpi_readings *readings,
                         kpi_error *error)
{
    for (int axis = 0; axis < 2; axis++) {
        const kpi_column coordinate = {(double *)(axis ? readings->y : readings->x), 1};
        const kpi_term term = {.field = field_number,
                               .layer = axis ? KPI_LAYER_Y : KPI_LAYER_X,
                               .slope_map = KPI_NO_LAYER,
                               .origin = coordinate.values[0],
                               .scale = 1};
        KPI_TRY(kpi_add_term(list, term, &coordinate, NULL, readings, error));
    }
    return KPI_OK;
}
