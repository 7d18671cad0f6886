/* Tests for a plane by ordinary least squares, and adds it. */
#include "fit/terms/trend.h"

#include "base/status.h"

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
