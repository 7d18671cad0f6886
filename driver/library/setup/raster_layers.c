/* Chooses what the model embeds of a covariate's raster, checks it, and reads it at the stations.
 */
#include "library/setup/raster_layers.h"

#include "base/order.h"
#include "common/printable.h"

#include <cpl_conv.h>
#include <math.h>

/* Cells a side: twice the usual default raster's, which no map at that size could show. */
#define USUAL_SIDE 2048
#define MARGIN_ROOM 8 /* cells, for the margin and the rounding around an area */
/* In all layers: 2 GB as floats, and a year of hours on 240 x 240 cells. */
#define MOST_CELLS 5e8

/* The deepest trench and the highest peak. Beyond them lies a code for nodata that is not declared.
 */
#define LOWEST_HEIGHT (-11100)
#define HIGHEST_HEIGHT 9000

typedef struct {
    float low, high;
    size_t count;
} layer_range;

static bool measure_layer(const kpi_raster *cells, size_t step, layer_range *range)
{
    *range = (layer_range){INFINITY, -INFINITY, 0};
    float *line = report_allocate((size_t)cells->grid.columns, sizeof *line);
    bool ok = line != NULL;
    for (int32_t row = 0; ok && row < cells->grid.rows; row++) {
        ok = cells->read(cells->context, step, row, 0, cells->grid.columns, line);
        for (int32_t i = 0; ok && i < cells->grid.columns; i++)
            if (!isnan(line[i]))
                *range = (layer_range){fminf(range->low, line[i]), fmaxf(range->high, line[i]),
                                       range->count + 1};
    }
    CPLFree(line);
    return ok;
}

static bool is_usual_nodata_code(float value)
{
    return value == -9999 || value == -32767 || value == -32768 || fabsf(value) >= 1e20F;
}

/* Looks at the first layer that has a value. */
static bool check_values(const covariate_raster *raster, const covariate_request *request)
{
    const bool is_dem = strcmp(request->name, KPI_ELEVATION) == 0;
    layer_range range = {0};
    for (size_t step = 0; range.count == 0 && step < (raster->varies ? request->steps.count : 1);
         step++)
        if (!measure_layer(&raster->cells, step, &range))
            return false;
    if (range.count == 0)
        return FAIL("%s has no %s in the region; check it with gdalinfo -stats", raster->title,
                    is_dem ? "height" : "value");
    if (is_dem ? range.low < LOWEST_HEIGHT || range.high > HIGHEST_HEIGHT
               : is_usual_nodata_code(range.low) || is_usual_nodata_code(range.high))
        WARN("%s runs from %g to %g; %sa code for nodata must be declared (gdal_translate "
             "-a_nodata)",
             raster->title, range.low, range.high, is_dem ? "heights must be metres, and " : "");
    return true;
}

static void log_counts(const covariate_raster *raster, const covariate_request *request,
                       reporter *report)
{
    const kpi_grid *grid = &raster->cells.grid;
    if (raster->coarsening > 1)
        report_note(report, "Averaged %s over %g x %g of its cells, to embed it as %d x %d.",
                    raster->title, raster->coarsening, raster->coarsening, grid->columns,
                    grid->rows);
    if (raster->steps_gathered > 0)
        report_note(report, "At %zu step%s, %s is the %s of the bands within the step.",
                    raster->steps_gathered, plural_s(raster->steps_gathered), request->name,
                    request->steps.tagg ? request->steps.tagg : "mean");
    if (raster->steps_between > 0)
        report_note(report, "At %zu step%s, %s is interpolated between two bands.",
                    raster->steps_between, plural_s(raster->steps_between), request->name);
}

/* Fills in what the column lacks, and counts it. */
static bool read_at_stations(const covariate_raster *raster, const station_set *stations,
                             double *values, size_t *taken)
{
    for (size_t i = 0; i < stations->count; i++) {
        if (!isnan(values[i]))
            continue;
        if (kpi_raster_sample(&raster->cells, 0, stations->x[i], stations->y[i], &values[i],
                              NULL) != KPI_OK)
            return FAIL("%s", report_cause());
        *taken += !isnan(values[i]);
    }
    return true;
}

/* Returns whether any station was added. With NULL `values`, all are. */
static bool widen_to_stations(raster_area *area, const station_set *stations, const double *values)
{
    bool any = false;
    for (size_t i = 0; i < stations->count; i++) {
        if (!values || isnan(values[i])) {
            raster_area_widen(area, stations->x[i], stations->y[i]);
            any = true;
        }
    }
    return any;
}

/* The embedded cells come first, so that the driver gives a station its own readings. Stations
 * beyond those take the raster's own, which keeps far stations from coarsening what is embedded. */
static bool fill_column(const covariate_raster *embedded, covariate_request request,
                        const station_set *stations, double *values)
{
    size_t taken = 0;
    bool ok = read_at_stations(embedded, stations, values, &taken);
    if (ok && widen_to_stations(&request.area, stations, values)) {
        request.side_limit = request.cell_limit = 0;
        covariate_raster *whole = covariate_raster_open(&request);
        ok = whole && read_at_stations(whole, stations, values, &taken);
        covariate_raster_close(whole);
    }
    if (taken > 0 && strcmp(request.name, KPI_ELEVATION) == 0)
        report_note(stations->report, "Took the height of %zu station%s from the DEM.", taken,
                    plural_s(taken));
    else if (taken > 0)
        report_note(stations->report, "Took %s at %zu station%s from its raster.", request.name,
                    taken, plural_s(taken));
    return ok;
}

/* The place's own cell mostly tells, and is far quicker to read than the model's value. */
static bool lacks_value(const kpi_raster *cells, size_t step, double x, double y, bool *lacks)
{
    const kpi_grid *grid = &cells->grid;
    const double column = floor((x - grid->left) / grid->cell_width);
    const double row = floor((grid->top - y) / grid->cell_height);
    float own = NAN;
    double value = 0;
    const bool is_within = column >= 0 && column < grid->columns && row >= 0 && row < grid->rows;
    if ((is_within && !cells->read(cells->context, step, (int32_t)row, (int32_t)column, 1, &own)) ||
        (isnan(own) && kpi_raster_sample(cells, step, x, y, &value, NULL) != KPI_OK))
        return FAIL("%s", report_cause());
    *lacks = isnan(value);
    return true;
}

/* A step at which no station has a value does without the raster. At any other, a hole stays one.
 */
static bool warn_of_holes(const covariate_raster *raster, const region *area,
                          const station_set *stations)
{
    bool *is_inside = report_allocate(stations->count, sizeof *is_inside), ok = is_inside != NULL;
    for (size_t i = 0; ok && i < stations->count; i++)
        is_inside[i] = region_holds(area, stations->x[i], stations->y[i]);
    size_t steps = 0, first_step = 0, first_station = 0, empty_steps = 0;
    for (size_t step = 0, i = 0; ok && step < stations->step_count; step++) {
        size_t served = 0, in_a_hole = SIZE_MAX;
        for (i = stations->steps ? i : 0;
             ok && i < stations->count && (!stations->steps || stations->steps[i] == step); i++) {
            bool lacks = false;
            ok = lacks_value(&raster->cells, step, stations->x[i], stations->y[i], &lacks);
            served += !lacks;
            in_a_hole = lacks && is_inside[i] ? KPI_LESSER(in_a_hole, i) : in_a_hole;
        }
        empty_steps += served == 0;
        if (served > 0 && in_a_hole != SIZE_MAX && steps++ == 0) {
            first_step = step;
            first_station = in_a_hole;
        }
    }
    CPLFree(is_inside);
    if (ok && empty_steps > raster->steps_lacking)
        WARN("%s has no value for any station at %zu of the %zu steps, which are fitted without it",
             raster->title, empty_steps, stations->step_count);
    if (ok && steps > 0)
        WARN("%s has no value for some stations inside the border at %zu step%s, first for %s at "
             "%s; "
             "if it gets a weight, the map is NaN in its holes. Fill them with gdal_fillnodata.py, "
             "or give a -border that it covers",
             raster->title, steps, plural_s(steps), SHOWN(stations->ids[first_station]),
             text_of_time(stations->times[first_step]).text);
    return ok;
}

covariate_raster *layers_open(covariate_request request, const region *area, const kpi_grid *grid,
                              const station_set *stations, const station_column *column)
{
    const OGREnvelope *box = &area->box;
    const int32_t long_side = KPI_GREATER(grid->columns, grid->rows);
    request.side_limit =
        fmin(KPI_MAX_HEIGHTS_SIDE - MARGIN_ROOM, fmax(USUAL_SIDE, 2.0 * long_side));
    request.cell_limit = MOST_CELLS;
    request.area = (raster_area){box->MinX, box->MinY, box->MaxX, box->MaxY};
    if (column->varies) /* the fit reads it at every station itself */
        widen_to_stations(&request.area, stations, NULL);
    covariate_raster *raster = covariate_raster_open(&request);
    if (!raster || !check_values(raster, &request) ||
        !(column->varies ? warn_of_holes(raster, area, stations)
                         : fill_column(raster, request, stations, column->values))) {
        covariate_raster_close(raster);
        return NULL;
    }
    log_counts(raster, &request, stations->report);
    return raster;
}
