/* The raster of -like: its CRS, its grid, and its extent as a region. */
#include "library/setup/like_raster.h"

#include "common/output.h"
#include "library/setup/polygons.h"

#include <math.h>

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

bool like_read(const char *path, const lent_source *lent, OGRSpatialReferenceH *crs, kpi_grid *grid,
               char ***files)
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

bool like_region(const kpi_grid *grid, double period, region *area)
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
