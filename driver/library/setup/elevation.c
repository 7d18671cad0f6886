#include "library/setup/elevation.h"

#include "base/order.h"
#include "common/dem_heights.h"
#include "common/report.h"
#include "library/setup/resample.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <gdal.h>
#include <math.h>

/* The most cells a side that a border wider than the default raster is worth. */
#define USUAL_SIDE 2048

/* Beyond these, a height is a code for nodata that the DEM does not declare. */
#define LOWEST_HEIGHT (-11100)
#define HIGHEST_HEIGHT 9000

/* One axis of the default grid, run on or cut back to reach from `low` to `high`, with cells joined
 * until there are few enough. All are counted from the grid's first edge. Returns the count. */
static int32_t span_cells(double low, double high, int32_t limit, double *cell, double *start)
{
    const double slack = 1e-7;
    *start = floor(low / *cell + slack) * *cell;
    const double count = fmax(1, ceil((high - *start) / *cell - slack));
    const double joined = ceil(count / limit);
    *cell *= joined;
    return (int32_t)ceil(count / joined);
}

static kpi_grid grid_over_border(const kpi_grid *raster, const OGREnvelope *box)
{
    const int32_t long_side = KPI_GREATER(raster->columns, raster->rows);
    const int32_t limit = KPI_LESSER(KPI_MAX_HEIGHTS_SIDE, KPI_GREATER(USUAL_SIDE, 2 * long_side));
    kpi_grid grid = *raster;
    double right = 0, down = 0;
    grid.columns =
        span_cells(box->MinX - grid.left, box->MaxX - grid.left, limit, &grid.cell_width, &right);
    grid.rows =
        span_cells(grid.top - box->MaxY, grid.top - box->MinY, limit, &grid.cell_height, &down);
    grid.left += right;
    grid.top -= down;
    return grid;
}

static dem_area area_to_read(const kpi_grid *grid, const station_set *stations)
{
    dem_area area = {grid->left, grid->top - grid->rows * grid->cell_height,
                     grid->left + grid->columns * grid->cell_width, grid->top};
    for (size_t i = 0; i < stations->count; i++) {
        const double x = stations->x[i], y = stations->y[i];
        if (isnan(stations->heights[i]))
            area = (dem_area){fmin(area.left, x), fmin(area.bottom, y), fmax(area.right, x),
                              fmax(area.top, y)};
    }
    return area;
}

static bool check_heights(const char *path, const float *heights, size_t count)
{
    float low = INFINITY, high = -INFINITY;
    for (size_t i = 0; i < count; i++) {
        low = fminf(low, heights[i]);
        high = fmaxf(high, heights[i]);
    }
    if (low > high)
        return FAIL("the DEM %s has no height in the region; check it with gdalinfo -stats", path);
    if (low < LOWEST_HEIGHT || high > HIGHEST_HEIGHT)
        WARN("the DEM %s runs from %g to %g; heights must be metres, and a code for "
             "nodata must be declared (gdal_translate -a_nodata)",
             path, low, high);
    return true;
}

/* The embedded grid comes first, so that the driver gives a station its own readings. */
static bool give_stations_heights(const kpi_heights *dem, fit_job *job)
{
    station_set *stations = &job->stations;
    size_t taken = 0;
    for (size_t i = 0; i < stations->count; i++) {
        if (!isnan(stations->heights[i]))
            continue;
        const double x = stations->x[i], y = stations->y[i];
        double height = kpi_height_at(&job->options.heights_grid, job->options.heights, x, y);
        if (isnan(height)) {
            const kpi_grid spot = {.left = x, .top = y, .columns = 1, .rows = 1};
            float own = NAN;
            if (!resample_heights(dem, &spot, &own))
                return false;
            height = own;
        }
        stations->heights[i] = height;
        taken += !isnan(height);
    }
    if (taken > 0)
        report_note(job->report, "Took the height of %zu station%s from the DEM.", taken,
                    taken > 1 ? "s" : "");
    return true;
}

static char **add_files_of(char **files, const char *path)
{
    GDALDatasetH dataset = GDALOpenEx(path, GDAL_OF_RASTER, NULL, NULL, NULL);
    if (!dataset)
        return files;
    char **own = GDALGetFileList(dataset);
    files = CSLInsertStrings(files, -1, own);
    CSLDestroy(own);
    GDALClose(dataset);
    return files;
}

bool elevation_read_dem(const char *path, fit_job *job)
{
    const kpi_grid grid = grid_over_border(&job->options.grid, &job->area.box);
    const dem_area area = area_to_read(&grid, &job->stations);
    kpi_heights *dem = dem_heights_open(path, job->wkt, &area);
    if (!dem)
        return FAIL("-dem: %s", report_cause());
    const size_t cells = (size_t)grid.columns * grid.rows;
    float *heights = report_allocate(cells, sizeof *heights);
    job->options.heights = heights;
    job->options.heights_grid = grid;
    const bool ok = heights && resample_heights(dem, &grid, heights) &&
                    check_heights(path, heights, cells) && give_stations_heights(dem, job);
    dem_heights_close(dem);
    if (ok)
        job->files = add_files_of(job->files, path);
    return ok;
}

bool elevation_settle_stations(station_set *stations, const region *area, const char *dem)
{
    if (!stations->heights)
        return true;
    for (size_t i = 0; i < stations->count; i++)
        stations->marked[i] =
            isnan(stations->heights[i]) && region_holds(area, stations->x[i], stations->y[i]);
    char *names = stations_name_marked(stations);
    if (names) {
        if (dem)
            report_failure("the DEM %s has no height for %s inside the border; give a DEM that "
                           "covers the place, or the stations' heights with -elevfield",
                           dem, names);
        else
            report_failure("-elevfield gives no height for %s inside the border; fill it in, or "
                           "add a -dem",
                           names);
        CPLFree(names);
        return false;
    }
    for (size_t i = 0; i < stations->count; i++)
        stations->marked[i] = isnan(stations->heights[i]);
    stations_leave_out_marked(stations, "outside the border, and without a height");
    return true;
}
