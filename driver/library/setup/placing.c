/* Brings the stations into the model's CRS, and finds the region and the default raster. */
#include "library/setup/placing.h"

#include "common/crs.h"
#include "common/output.h"
#include "kpi_fit.h"
#include "library/setup/distant_stations.h"
#include "library/setup/polygons.h"
#include "library/setup/reach.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <math.h>

#define LEAST_RADIUS 1e-6 /* km; a smaller circle is lost in the rounding of its corners */

/* The grid of -like. */
static bool read_grid(GDALDatasetH raster, const char *path, kpi_grid *grid)
{
    double t[6];
    if (GDALGetRasterCount(raster) == 0)
        return FAIL("-like: %s has no band; name one of the subdatasets that gdalinfo lists", path);
    if (GDALGetGeoTransform(raster, t) != CE_None)
        return FAIL(
            "-like: %s is not georeferenced; give it a position with gdal_translate -a_ullr", path);
    if (t[2] != 0 || t[4] != 0 || !(t[1] > 0) || !isnormal(t[1] * t[5]) || !isfinite(t[0] + t[3]))
        return FAIL(
            "-like: %s is rotated or mirrored, and a model's raster is north-up; rectify it "
            "with gdalwarp",
            path);
    const int columns = GDALGetRasterXSize(raster), rows = GDALGetRasterYSize(raster);
    if (columns > KPI_MAX_RASTER_SIDE || rows > KPI_MAX_RASTER_SIDE)
        return FAIL("-like: %s has more cells a side than the limit of %d", path,
                    KPI_MAX_RASTER_SIDE);
    if (t[5] > 0)
        WARN("the rows of %s run northward; the model has the same cells, from north to south",
             path);
    *grid = (kpi_grid){t[0], t[5] < 0 ? t[3] : t[3] + rows * t[5], t[1], fabs(t[5]), columns, rows};
    return true;
}

/* `crs` receives NULL if the raster has none; it is for OSRRelease(). Adds to `files`. */
static bool like_read(const char *path, const lent_source *lent, OGRSpatialReferenceH *crs,
                      kpi_grid *grid, char ***files)
{
    const lent_source *loan = lent_find(lent, path);
    GDALDatasetH raster =
        loan ? loan->dataset
             : GDALOpenEx(path, GDAL_OF_RASTER | GDAL_OF_VERBOSE_ERROR, NULL, NULL, NULL);
    if (!raster)
        return FAIL("-like: cannot open %s as a raster: %s", path,
                    loan ? "it is lent as a table" : report_cause());
    const bool ok = read_grid(raster, path, grid);
    *crs = GDALGetSpatialRef(raster) ? OSRClone(GDALGetSpatialRef(raster)) : NULL;
    if (*crs && OSRGetAxesCount(*crs) > 2) /* a DEM's heights say nothing of the map's values */
        OSRDemoteTo2D(*crs, NULL);
    if (*crs)
        OSRSetAxisMappingStrategy(*crs, OAMS_TRADITIONAL_GIS_ORDER);
    output_protect(files, raster);
    if (!loan)
        GDALClose(raster);
    return ok;
}

static bool like_region(const kpi_grid *grid, double period, region *area)
{
    /* A global grid whose centres lie on the poles passes them by half a cell. */
    const double pole = period > 0 ? period / 4 : INFINITY;
    const double width = fmin(grid->columns * grid->cell_width, 4 * pole);
    const double south = fmax(-pole, grid->top - grid->rows * grid->cell_height);
    OGRGeometryH polygons = polygons_new();
    polygons_take(polygons,
                  polygons_box(grid->left, south, grid->left + width, fmin(pole, grid->top)));
    return region_build(polygons, period, grid->left + width / 2, area);
}

static bool take_like(placing *place)
{
    const char *like = place->options->grid.like;
    OGRSpatialReferenceH crs = NULL;
    const bool ok = like_read(like, place->lent, &crs, &place->grid, place->files);
    const bool differ = crs && place->crs && !crs_same(crs, place->crs);
    if (place->crs)
        OSRDestroySpatialReference(crs);
    else
        place->crs = crs;
    if (ok && !place->crs)
        WARN("%s has no CRS, so it is taken to have that of the readings", like);
    return ok && (!differ || FAIL("-like and -t_srs give different CRSs; leave out -t_srs"));
}

bool placing_begin(placing *place)
{
    const region_options *options = place->options;

    if (options->radius < LEAST_RADIUS)
        return FAIL("-radius needs a distance in km, of a millimetre or more");
    if (!options->border.path &&
        (options->border.layer || options->border.where || !isnan(options->border_value)))
        return FAIL("-border_layer, -border_where and -border_value need a -border");
    if (options->t_srs && !(place->crs = crs_parse(options->t_srs, "-t_srs")))
        return false;
    if (place->crs && !OSRIsGeographic(place->crs) && !OSRIsProjected(place->crs))
        return FAIL("-t_srs '%s' is no CRS for a map; give a geographic or projected one",
                    crs_name(place->crs));
    return grid_check_options(&options->grid) && (!options->grid.like || take_like(place));
}

static double wanted_centre(const placing *place, double period)
{
    return place->options->grid.like
               ? place->grid.left + place->grid.columns * place->grid.cell_width / 2
               : grid_wanted_centre(&place->options->grid, period);
}

/* That of the border, or else of -like. */
static bool read_region(const placing *place, OGRSpatialReferenceH crs,
                        OGRSpatialReferenceH readings_crs, const station_set *stations,
                        region *area)
{
    const double period = crs_period(crs);
    const border_context context = {crs, readings_crs, wanted_centre(place, period), stations,
                                    place->lent};
    return place->options->border.path
               ? border_read(&place->options->border, &context, area, place->files)
               : like_region(&place->grid, period, area);
}

/* Whatever goes wrong here goes wrong again in placing_finish(), and is told then. */
void placing_mark_distant(void *context, OGRSpatialReferenceH crs, size_t count, const double *x,
                          const double *y, bool *is_distant)
{
    placing *place = context;
    OGRSpatialReferenceH model_crs = place->crs ? place->crs : crs;
    CPLPushErrorHandler(CPLQuietErrorHandler);
    reporter unheard = {0};
    station_set stations = {.report = &unheard};
    if (!place->has_looked_early &&
        !read_region(place, model_crs, crs, &stations, &place->early_area))
        region_free(&place->early_area);
    place->has_looked_early = true;
    if (place->early_area.prepared && (stations.x = report_allocate(count, 2 * sizeof(double)))) {
        stations.count = count;
        stations.y = memcpy(stations.x + count, y, count * sizeof *y);
        stations.marked = is_distant;
        memcpy(stations.x, x, count * sizeof *x);
        if (crs_transform(crs, model_crs, count, stations.x, stations.y))
            distant_mark_for_good(&stations, model_crs, &place->early_area);
        CPLFree(stations.x);
    }
    CSLDestroy(unheard.log);
    CPLPopErrorHandler();
}

/* What reading it has to tell is told in placing_finish(). */
OGRGeometryH placing_read_border(void *context, OGRSpatialReferenceH crs)
{
    reporter unheard = {0};
    const station_set stations = {.report = &unheard};
    region area = {0};
    OGRGeometryH polygons =
        read_region(context, crs, crs, &stations, &area) ? OGR_G_Clone(area.shape) : NULL;
    region_free(&area);
    CSLDestroy(unheard.log);
    return polygons;
}

/* With a region to say what matters, stations that the CRS cannot show are left out. */
static bool leave_out_unplaced(const placing *place, station_set *stations)
{
    size_t placed = 0;
    for (size_t i = 0; i < stations->count; i++) {
        stations->marked[i] = isnan(stations->x[i]);
        placed += !stations->marked[i];
    }
    const bool has_region = place->options->border.path || place->options->grid.like;
    if (placed == stations->count || (has_region && placed >= KPI_MIN_STATIONS)) {
        stations_leave_out_marked(stations, "the raster's CRS has no place there");
        return true;
    }
    char *names = stations_name_marked(stations);
    report_failure("the CRS '%s' has no place for %s; check -a_srs and the coordinates, or choose "
                   "another -t_srs",
                   crs_name(place->crs), names);
    CPLFree(names);
    return false;
}

bool placing_project(placing *place, OGRSpatialReferenceH crs, station_set *stations)
{
    if (!place->crs)
        place->crs = OSRClone(crs);
    /* As in gdalwarp, a dynamic CRS without an epoch takes the input's. */
    if (OSRIsDynamic(place->crs) && OSRGetCoordinateEpoch(place->crs) == 0)
        OSRSetCoordinateEpoch(place->crs, OSRGetCoordinateEpoch(crs));
    return crs_transform(crs, place->crs, stations->count, stations->x, stations->y) &&
           leave_out_unplaced(place, stations) &&
           stations_merge_coincident(stations, crs_period(place->crs));
}

/* How many stations the region would hold if the input's x and y changed places. */
static size_t count_inside_if_swapped(const placing *place, OGRSpatialReferenceH readings_crs,
                                      const station_set *stations)
{
    size_t inside = 0;
    double *x = report_allocate(stations->count, 2 * sizeof *x);
    if (!x)
        return 0;
    double *y = x + stations->count;
    memcpy(x, stations->x, stations->count * sizeof *x);
    memcpy(y, stations->y, stations->count * sizeof *y);
    if (crs_transform(place->crs, readings_crs, stations->count, x, y) &&
        crs_transform(readings_crs, place->crs, stations->count, y, x))
        inside = region_count_inside(&place->area, stations->count, y, x);
    CPLFree(x);
    return inside;
}

static bool check_region_holds_a_station(const placing *place, OGRSpatialReferenceH readings_crs,
                                         const station_set *stations)
{
    for (size_t i = 0; i < stations->count; i++)
        if (region_holds(&place->area, stations->x[i], stations->y[i]) &&
            !STARTS_WITH(stations->ids[i], INPUT_BORDER_ID))
            return true;
    const char *border = place->options->border.path;
    const char *what = border ? "border" : "raster",
               *path = border ? border : place->options->grid.like;
    const size_t if_swapped = count_inside_if_swapped(place, readings_crs, stations);
    if (if_swapped > 0)
        return FAIL("the %s %s holds no station, but would hold %zu with x and y swapped; "
                    "give the longitude or easting as -xfield and the other as -yfield",
                    what, path, if_swapped);
    const OGREnvelope *box = &place->area.box;
    return FAIL("the %s %s holds no station: it spans x %g to %g and y %g to %g, and station "
                "%s is at %g, %g; check -a_srs and the %s's CRS%s",
                what, path, box->MinX, box->MaxX, box->MinY, box->MaxY, stations->ids[0],
                stations->x[0], stations->y[0], what, border ? "" : ", or add a wider -border");
}

static bool find_region(placing *place, OGRSpatialReferenceH readings_crs, station_set *stations)
{
    const double period = crs_period(place->crs);
    const double radius = place->options->radius, centre = wanted_centre(place, period);
    if (!place->options->border.path && !place->options->grid.like)
        return distant_warn(stations, place->crs) &&
               (isnan(radius)
                    ? region_build(hull_around(stations, period), period, centre, &place->area)
                    : reach_limit_region(stations, place->crs, radius, centre, &place->area));
    return read_region(place, place->crs, readings_crs, stations, &place->area) &&
           check_region_holds_a_station(place, readings_crs, stations) &&
           distant_leave_out(stations, place->crs, &place->area);
}

bool placing_finish(placing *place, OGRSpatialReferenceH readings_crs, station_set *stations)
{
    region_free(&place->early_area);
    const region_options *options = place->options;
    if (!find_region(place, readings_crs, stations) ||
        !grid_choose(&options->grid, &place->area, &place->grid))
        return false;
    /* The raster keeps the extent of a region that is given. */
    if (!isnan(options->radius) && (options->border.path || options->grid.like) &&
        !reach_limit_region(stations, place->crs, options->radius, NAN, &place->area))
        return false;
    for (size_t i = 0; i < stations->count; i++)
        stations->x[i] = region_wrap(&place->area, stations->x[i]);
    return true;
}

void placing_free(placing *place)
{
    region_free(&place->early_area);
    region_free(&place->area);
    OSRDestroySpatialReference(place->crs);
}
