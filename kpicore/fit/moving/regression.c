/* Chooses terms by sweeping their cross products, and solves for the lasting map. */
#include "fit/moving/regression.h"

#include "base/order.h"
#include "base/status.h"
#include "fit/numerics/dense.h"

#include <string.h>

#define LEAST_T2 10        /* a useless covariate's squared t is larger one time in 600 */
#define LEAST_PIVOT 1e-9   /* share of a column that the others must leave unexplained */
#define LASTING_ROWS 32768 /* more would cut the map's error by about 1% */
#define READINGS_A_SITE 16 /* so that the map absorbs little of the passing field */
#define FEWEST_SITES 32    /* with fewer readings, a step's own system sees enough of them */
#define FEWEST_MEMORIES 8  /* likewise in a series shorter than so many */
#define LEAST_LASTING 0.05
#define ROWS_AT_ONCE 256
#define PLACES_AT_ONCE 32
#define SITE_NOISE 1e-6

/* The candidates, then x and y, then the field. */
typedef struct {
    size_t size;
    double cells[KPI_MAX_COVARIATES + 3][KPI_MAX_COVARIATES + 3];
    double whole[KPI_MAX_COVARIATES + 3]; /* the diagonal before any sweep */
    double gains[KPI_MAX_COVARIATES + 3];
    bool is_taken[KPI_MAX_COVARIATES + 3];
} cross_products;

static const double *column_of(const kpi_list_term_question *question, size_t k)
{
    const kpi_fit_input *input = question->input;
    if (k >= input->covariate_count)
        return k == input->covariate_count ? input->readings->x : input->readings->y;
    return question->is_candidate[k] ? question->columns[k].values : NULL;
}

static void sum_products(const kpi_list_term_question *question, const double *values,
                         cross_products *sums)
{
    double line[KPI_MAX_COVARIATES + 3];
    for (size_t row = 0; row < question->row_count; row++) {
        for (size_t k = 0; k < sums->size; k++) {
            const double *column = k + 1 < sums->size ? column_of(question, k) : values;
            line[k] = column ? kpi_whitened(&question->rows[row], column) : 0;
        }
        for (size_t k = 0; k < sums->size * sums->size; k++)
            sums->cells[k / sums->size][k % sums->size] +=
                line[k / sums->size] * line[k % sums->size];
    }
    for (size_t k = 0; k < sums->size; k++)
        sums->whole[k] = sums->cells[k][k];
}

/* By how much the column would cut the sum of squares. */
static double cut_of(const cross_products *sums, size_t k)
{
    const bool is_free = !sums->is_taken[k] && sums->cells[k][k] > LEAST_PIVOT * sums->whole[k];
    return is_free ? pow(sums->cells[k][sums->size - 1], 2) / sums->cells[k][k] : -1;
}

/* The sweep operator: afterwards the last column holds the slopes of the columns that are taken,
 * and their diagonal minus the slopes' variances at a sill of 1. */
static void sweep(cross_products *sums, size_t k)
{
    const size_t last = sums->size - 1;
    const double pivot = sums->cells[k][k], before = sums->cells[last][last];
    if (cut_of(sums, k) < 0)
        return;
    for (size_t i = 0; i <= last; i++) {
        for (size_t j = 0; i != k && j <= last; j++)
            sums->cells[i][j] -= j == k ? 0 : sums->cells[i][k] * sums->cells[k][j] / pivot;
    }
    for (size_t i = 0; i <= last; i++)
        sums->cells[i][k] = sums->cells[k][i] = i == k ? -1 / pivot : sums->cells[i][k] / pivot;
    sums->is_taken[k] = true;
    sums->gains[k] = before > 0 ? 1 - sqrt(fmax(sums->cells[last][last], 0) / before) : 0;
}

static void select_columns(const kpi_list_term_question *question, cross_products *sums)
{
    const size_t count = question->input->covariate_count, last = sums->size - 1;
    for (size_t k = 0; k < last; k++) {
        if (k < count ? strcmp(question->input->covariates[k].name, KPI_ELEVATION) == 0
                      : question->has_trend)
            sweep(sums, k);
    }
    for (size_t round = 0; round < count; round++) {
        size_t best = 0;
        for (size_t k = 1; k < count; k++)
            best = cut_of(sums, k) > cut_of(sums, best) ? k : best;
        if (cut_of(sums, best) * (double)question->row_count >
            LEAST_T2 * fabs(sums->cells[last][last]))
            sweep(sums, best);
    }
}

kpi_status kpi_choose_list_terms(const kpi_list_term_question *question, uint32_t field,
                                 const double *values, kpi_term_list *terms, kpi_error *error)
{
    const kpi_fit_input *input = question->input;
    const size_t count = input->covariate_count, last = count + 2;
    cross_products *sums = KPI_NEW(cross_products, 1);
    if (!sums)
        return KPI_NO_MEMORY(error);
    sums->size = last + 1;
    sum_products(question, values, sums);
    select_columns(question, sums);
    const double sill = fmax(sums->cells[last][last], 0) / fmax((double)question->row_count, 1);
    kpi_status status = KPI_OK;
    kpi_term_list_clear(terms);
    for (size_t k = 0; k < last && status == KPI_OK; k++) {
        const kpi_column column = {(double *)column_of(question, k), 1};
        const int32_t layer = k < count ? (int32_t)k : k == count ? KPI_LAYER_X : KPI_LAYER_Y;
        const kpi_term term = {
            .field = field, .layer = layer, .slope_map = KPI_NO_LAYER, .scale = 1};
        if (!sums->is_taken[k])
            continue;
        status = kpi_add_term(terms, term, &column, NULL, input->readings, error);
        kpi_fitted_term *added = &terms->terms[terms->count - 1];
        added->varies = k < count && input->covariates[k].varies;
        added->pooled = sums->cells[k][last];
        added->gain = sums->gains[k];
        if (status == KPI_OK)
            added->slopes[0].variance = -sill * sums->cells[k][k];
    }
    free(sums);
    return status;
}

/* Each is the sampled reading farthest from those before it. `apart2` has room for the rows. */
static void choose_sites(kpi_lasting_map *map, const kpi_event *events, const kpi_conditional *rows,
                         size_t count, size_t wanted, double *apart2)
{
    for (size_t next = 0; map->count < wanted && (map->count == 0 || apart2[next] > 0);) {
        const kpi_place site = events[rows[next].readings[rows[next].count - 1]].place;
        for (size_t row = 0; row < count; row++) {
            const kpi_event *event = &events[rows[row].readings[rows[row].count - 1]];
            const double distance2 = kpi_distance2(&event->place, &site);
            apart2[row] = map->count == 0 ? distance2 : KPI_LESSER(apart2[row], distance2);
        }
        for (size_t row = 0; row < count; row++)
            next = apart2[row] > apart2[next] ? row : next;
        map->sites[map->count++] = site;
    }
}

static void whiten_basis(const kpi_lasting_map *map, const kpi_event *events,
                         const kpi_conditional *row, double *whitened)
{
    double basis[KPI_LASTING_SITES];
    memset(whitened, 0, map->count * sizeof *whitened);
    for (size_t i = 0; i < row->count; i++) {
        kpi_covariances_to(&map->covariance, &events[row->readings[i]].place, map->sites,
                           map->count, basis);
        for (size_t k = 0; k < map->count; k++)
            whitened[k] += row->weights[i] * basis[k];
    }
}

/* (K + B'B) a = B'z, with K the sites' covariances, and B and z the whitened basis and values. */
static bool solve_map(kpi_lasting_map *map, const kpi_event *events, const kpi_conditional *rows,
                      size_t count, size_t field_count, double *const *values, double *block)
{
    const size_t size = map->count;
    for (size_t k = 0; k < size; k++) {
        kpi_covariances_to(&map->covariance, &map->sites[k], map->sites, size,
                           map->prior + k * size);
        map->prior[k * size + k] += SITE_NOISE;
    }
    memcpy(map->posterior, map->prior, size * size * sizeof(double));
    const kpi_matrix normal = kpi_by_columns(map->posterior, size, size);
    for (size_t first = 0; first < count; first += ROWS_AT_ONCE) {
        const kpi_matrix basis =
            kpi_by_columns(block, size, KPI_LESSER(ROWS_AT_ONCE, count - first));
        for (size_t i = 0; i < basis.columns; i++) {
            whiten_basis(map, events, &rows[first + i], block + i * size);
            for (size_t field = 0; field < field_count; field++) {
                const double value = kpi_whitened(&rows[first + i], values[field]);
                for (size_t k = 0; k < size; k++)
                    map->coefficients[field][k] += block[i * size + k] * value;
            }
        }
        kpi_multiply(normal, 1, 1, basis, kpi_transposed(basis));
    }
    if (!kpi_cholesky(normal) || !kpi_cholesky(kpi_by_columns(map->prior, size, size)))
        return false;
    for (size_t field = 0; field < field_count; field++) {
        const kpi_matrix known = kpi_by_columns(map->coefficients[field], size, 1);
        kpi_solve_triangle(normal, KPI_LOWER, known);
        kpi_solve_triangle(kpi_transposed(normal), KPI_UPPER, known);
    }
    return true;
}

kpi_status kpi_take_out_lasting(kpi_lasting_map *map, const kpi_event_process *process, int threads,
                                size_t field_count, double *const *values, kpi_error *error)
{
    const kpi_event_list *list = process->list;
    const size_t wanted = KPI_LESSER(list->count / READINGS_A_SITE, KPI_LASTING_SITES);
    const double span = list->events[list->count - 1].time - list->events[0].time;
    if (wanted < FEWEST_SITES || kpi_memory_at(process, span / FEWEST_MEMORIES) > 1 / M_E ||
        process->lasting.partial_sill < LEAST_LASTING)
        return KPI_OK;
    kpi_event_process rest = *process;
    rest.lasting.partial_sill = 0;
    size_t count = LASTING_ROWS;
    kpi_conditional *rows = kpi_sample_conditionals(&rest, threads, &count);
    double *room = KPI_NEW(double, KPI_GREATER(count, wanted * ROWS_AT_ONCE));
    map->covariance = process->lasting;
    map->prior = KPI_NEW(double, 2 * wanted * wanted);
    const bool has_memory = rows && room && map->prior;
    if (has_memory && count > 0) {
        map->posterior = map->prior + wanted * wanted;
        choose_sites(map, list->events, rows, count, wanted, room);
        if (!solve_map(map, list->events, rows, count, field_count, values, room))
            map->count = 0;
    }
    free(rows);
    free(room);
    for (size_t i = 0; map->count > 0 && i < list->count; i++) {
        double lasting[KPI_MAX_FIELDS] = {0};
        kpi_lasting_at(map, &list->events[i].place, lasting);
        for (size_t field = 0; field < field_count; field++)
            values[field][i] -= lasting[field];
    }
    return has_memory ? KPI_OK : KPI_NO_MEMORY(error);
}

/* variances += sign |lower^-1 basis|^2 for each place. */
static void add_whitened(const kpi_lasting_map *map, const double *lower, double sign,
                         const kpi_place *places, size_t count, double *variances)
{
    double basis[KPI_LASTING_SITES * PLACES_AT_ONCE];
    const size_t size = map->count;
    for (size_t i = 0; i < count; i++)
        kpi_covariances_to(&map->covariance, &places[i], map->sites, size, basis + i * size);
    kpi_solve_triangle(kpi_by_columns(lower, size, size), KPI_LOWER,
                       kpi_by_columns(basis, size, count));
    for (size_t i = 0; i < count; i++) {
        for (size_t k = 0; k < size; k++)
            variances[i] += sign * basis[i * size + k] * basis[i * size + k];
    }
}

void kpi_lasting_variances(const kpi_lasting_map *map, const kpi_place *places, size_t count,
                           double *variances)
{
    for (size_t i = 0; i < count; i++)
        variances[i] = map->covariance.partial_sill;
    for (size_t i = 0; i < count; i += PLACES_AT_ONCE) {
        const size_t some = KPI_LESSER(PLACES_AT_ONCE, count - i);
        add_whitened(map, map->prior, -1, places + i, some, variances + i);
        add_whitened(map, map->posterior, 1, places + i, some, variances + i);
    }
}

void kpi_lasting_at(const kpi_lasting_map *map, const kpi_place *place, double *values)
{
    double basis[KPI_LASTING_SITES];
    kpi_covariances_to(&map->covariance, place, map->sites, map->count, basis);
    for (size_t field = 0; field < KPI_MAX_FIELDS; field++) {
        double sum = 0;
        for (size_t k = 0; k < map->count; k++)
            sum += map->coefficients[field][k] * basis[k];
        values[field] = sum;
    }
}
