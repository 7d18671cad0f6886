/* Draws the nets' points, and evaluates them row by row. */
#include "model/random_field.h"

#include "base/order.h"
#include "base/status.h"
#include "model/term_shape.h"

#include <string.h>

#define NO_ROW INT64_MIN
#define FARTHEST_CELL 0x1p50
#define FEWEST_AROUND 4                  /* points in a row that circles a pole */
#define GOLDEN_GAMMA 0x9e3779b97f4a7c15U /* 2^64 over the golden ratio */

/* One row of a net. Each has its own offset along x, so that no columns of points line up. */
typedef struct {
    uint64_t key;
    double per_unit, offset;
    int64_t around; /* the number of points round the globe, or 0 */
} net_row;

static uint64_t subkey(uint64_t key, uint64_t index)
{
    return kpi_hash(key + (index + 1) * GOLDEN_GAMMA);
}

/* The sum of four uniform numbers, with variance 1. A place adds up dozens of these. */
static double nearly_normal(uint64_t bits)
{
    const uint64_t pairs = (bits & 0xffff0000ffffU) + (bits >> 16 & 0xffff0000ffffU);
    const int32_t sum = (int32_t)((pairs + (pairs >> 32)) & 0xfffff);
    return (sum - 2 * 0xffff) * (1.7320508075688772 / 0x10000);
}

/* Each time scale is drawn afresh whenever its time is up, which is at another step for each point.
 * Its correlation therefore falls linearly with the lag. */
static double point_at_step(const kpi_random_field *field, uint64_t key, size_t step)
{
    double sum = 0;
    for (int scale = 0; scale < KPI_TIME_SCALES; scale++) {
        const uint64_t epoch = (step + (key & 0xffffffffU)) >> kpi_time_scale_bits(scale);
        if (field->time_weights[scale] > 0)
            sum += field->time_weights[scale] *
                   nearly_normal(subkey(key, epoch * KPI_TIME_SCALES + (uint64_t)scale));
    }
    return sum;
}

static double point_of(const kpi_random_field *field, const net_row *row, int64_t column)
{
    if (row->around > 0 && (column < 0 || column >= row->around))
        column = (column % row->around + row->around) % row->around;
    const uint64_t key = subkey(row->key, (uint64_t)column);
    const double now = point_at_step(field, key, field->draw.step);
    if (field->draw.onward == 0)
        return now;
    return field->step_weights[0] * now +
           field->step_weights[1] * point_at_step(field, key, field->draw.step + 1);
}

/* The B-splines at t in [0, 1], scaled so that their squares, 1/2 + 3/2 (t (1 - t))^2, sum to 1
 * within 0.0004. The variance then shows nothing of the lattice. */
static void weigh_taps(double t, double weights[KPI_TAPS])
{
    const double q = t * (1 - t), half = M_SQRT1_2 * (1 + q * q * (2.92 * q * q - 1.5));
    weights[0] = half * ((1 - t) * (1 - t));
    weights[1] = half * (1 + 2 * q);
    weights[2] = half * (t * t);
}

/* Returns the whole part, and leaves the rest. */
static int64_t split_position(double *position)
{
    const double held = kpi_clamp(*position, -FARTHEST_CELL, FARTHEST_CELL);
    const int64_t whole = (int64_t)held - (held < (double)(int64_t)held);
    *position = held - (double)whole;
    return whole;
}

/* In longitude and latitude a row has fewer points toward the poles, so that cells stay square. */
static net_row net_row_of(const kpi_random_field *field, int scale, double size, int64_t index)
{
    const kpi_error_model *errors = field->errors;
    const uint64_t member = subkey((uint64_t)errors->seed, field->draw.member);
    const uint64_t key = subkey(subkey(member, (uint64_t)scale), (uint64_t)index);
    const double period = field->header->x_period;
    net_row row = {key, 1 / (size * errors->x_cell), (double)(key >> 40) * 0x1p-24, 0};
    if (period > 0) {
        const double latitude = ((double)index - 0.5) * size * errors->y_cell / period * 2 * M_PI;
        const double around = period * row.per_unit * cos(latitude);
        row.around = around > FEWEST_AROUND ? (int64_t)fmin(around, FARTHEST_CELL) : FEWEST_AROUND;
        row.per_unit = (double)row.around / period;
    }
    return row;
}

static void spread_row(const kpi_random_field *field, const net_row *row, float *line)
{
    const kpi_columns *columns = field->columns;
    double points[KPI_TAPS] = {0}, weights[KPI_TAPS];
    int64_t next = NO_ROW; /* the column after those in `points` */
    for (size_t i = 0; i < columns->axis.count; i++) {
        double t = columns->x[i] * row->per_unit + row->offset;
        const int64_t first = split_position(&t);
        if (next < first || next > first + KPI_TAPS)
            next = first;
        for (; next < first + KPI_TAPS; next++) {
            points[0] = points[1];
            points[1] = points[2];
            points[2] = point_of(field, row, next);
        }
        weigh_taps(t, weights);
        line[i] = (float)(weights[0] * points[0] + weights[1] * points[1] + weights[2] * points[2]);
    }
}

static const float *line_of(kpi_random_field *field, int scale, double size, int64_t index)
{
    const size_t slot = (size_t)((index % KPI_TAPS + KPI_TAPS) % KPI_TAPS);
    float *line = field->lines + (1 + (size_t)scale * KPI_TAPS + slot) * field->capacity;
    if (field->held_rows[scale][slot] != index) {
        const net_row row = net_row_of(field, scale, size, index);
        spread_row(field, &row, line);
        field->held_rows[scale][slot] = index;
    }
    return line;
}

const float *kpi_random_field_row(kpi_random_field *field, const kpi_kernels *kernels, double y,
                                  kpi_run run)
{
    float *sums = field->lines + run.from;
    double size = 1;
    memset(sums, 0, (run.to - run.from) * sizeof *sums);
    for (int scale = 0; scale < KPI_SPACE_SCALES; scale++, size *= KPI_SCALE_RATIO) {
        const double deviation = sqrt(field->errors->space_shares[scale]);
        if (deviation == 0)
            continue;
        double t = y / (size * field->errors->y_cell), taps[KPI_TAPS];
        const int64_t first = split_position(&t);
        const float *lines[KPI_TAPS];
        float weights[KPI_TAPS];
        weigh_taps(t, taps);
        for (int k = 0; k < KPI_TAPS; k++) {
            lines[k] = line_of(field, scale, size, first + k) + run.from;
            weights[k] = (float)(deviation * taps[k]);
        }
        kernels->add_float_lines(sums, lines, weights, run.to - run.from);
    }
    return field->lines;
}

double kpi_space_scale_correlation(double cells)
{
    return exp(-0.95 * cells * cells); /* the quintic B-spline, within 0.01 */
}

double kpi_time_scale_correlation(int scale, double lag)
{
    return fmax(1 - ldexp(lag, -kpi_time_scale_bits(scale)), 0);
}

/* Between two steps the field is their blend, brought back to a variance of 1. */
static void weigh_time(kpi_random_field *field)
{
    const double later = field->draw.onward, earlier = 1 - later;
    double correlation = 0;
    for (int scale = 0; scale < KPI_TIME_SCALES; scale++) {
        const double share = field->errors->time_shares[scale];
        field->time_weights[scale] = sqrt(share);
        correlation += later > 0 ? share * kpi_time_scale_correlation(scale, 1) : 0;
    }
    const double deviation = sqrt(1 - 2 * earlier * later * (1 - correlation));
    field->step_weights[0] = earlier / deviation;
    field->step_weights[1] = later / deviation;
}

kpi_status kpi_random_field_start(kpi_random_field *field, const kpi_error_model *errors,
                                  const kpi_header *header, const kpi_columns *columns,
                                  kpi_draw draw, kpi_error *error)
{
    if (field->lines && field->columns_stamp == columns->stamp &&
        field->draw.member == draw.member && field->draw.step == draw.step &&
        field->draw.onward == draw.onward)
        return KPI_OK;
    if (!field->lines || columns->axis.count > field->capacity) {
        free(field->lines);
        field->capacity = kpi_run_padded((kpi_run){0, columns->axis.count}).to;
        field->lines = KPI_NEW(float, (1 + KPI_SPACE_SCALES * KPI_TAPS) * field->capacity);
        if (!field->lines)
            return KPI_NO_MEMORY(error);
    }
    field->errors = errors;
    field->header = header;
    field->columns = columns;
    field->columns_stamp = columns->stamp;
    field->draw = draw;
    weigh_time(field);
    for (int scale = 0; scale < KPI_SPACE_SCALES; scale++) {
        for (int slot = 0; slot < KPI_TAPS; slot++)
            field->held_rows[scale][slot] = NO_ROW;
    }
    return KPI_OK;
}

void kpi_random_field_free(kpi_random_field *field)
{
    free(field->lines);
    *field = (kpi_random_field){0};
}
