#include "common/dem_heights.h"

#include "common/crs_traits.h"
#include "common/height_units.h"
#include "common/vsi_model.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <gdal.h>
#include <gdal_alg.h>
#include <gdalwarper.h>
#include <math.h>
#include <ogr_srs_api.h>

#define MARGIN_CELLS 2 /* around a warped area, so that its edge can be interpolated */
#define OUTLINE_POINTS 21

typedef struct {
    kpi_heights heights;
    GDALDatasetH source, warped;
    GDALRasterBandH band, mask; /* no mask where every cell is valid or NaN */
    double scale, offset;
} dem;

/* Where the source lies, and where the heights are wanted. */
typedef struct {
    double transform[6];
    OGRSpatialReferenceH source_crs, model_crs;
    dem_area extent, area;
} placement;

static bool refuse(const dem *raster, const char *reason)
{
    CPLError(CE_Failure, CPLE_AppDefined, "The DEM %s %s", GDALGetDescription(raster->source),
             reason);
    return false;
}

/* Its number, or 0. GDAL takes it for the mask only where it has an unsigned type. */
static int alpha_band(GDALDatasetH dataset)
{
    const int last = GDALGetRasterCount(dataset);
    const GDALColorInterp role = GDALGetRasterColorInterpretation(GDALGetRasterBand(dataset, last));
    return last > 1 && role == GCI_AlphaBand ? last : 0;
}

static bool blank_masked_cells(GDALRasterBandH mask, int row, int column, int count, float *heights)
{
    GByte *valid = VSI_MALLOC_VERBOSE((size_t)count);
    const bool ok = valid && GDALRasterIO(mask, GF_Read, column, row, count, 1, valid, count, 1,
                                          GDT_Byte, 0, 0) == CE_None;
    for (int i = 0; ok && i < count; i++) {
        if (!valid[i])
            heights[i] = NAN;
    }
    VSIFree(valid);
    return ok;
}

static bool read_row(void *context, int32_t row, int32_t column, int32_t count, float *heights)
{
    const dem *raster = context;
    if (GDALRasterIO(raster->band, GF_Read, column, row, count, 1, heights, count, 1, GDT_Float32,
                     0, 0) != CE_None ||
        (raster->mask && !blank_masked_cells(raster->mask, row, column, count, heights)))
        return false;
    for (int32_t i = 0; i < count; i++) {
        const float metres = (float)(heights[i] * raster->scale + raster->offset);
        heights[i] = isfinite(metres) ? metres : NAN;
    }
    return true;
}

static bool choose_band(dem *raster)
{
    if (GDALGetRasterCount(raster->source) == 0)
        return refuse(raster, "has no band. Name one of the subdatasets that gdalinfo lists.");
    const int alpha = alpha_band(raster->source);
    raster->band = GDALGetRasterBand(raster->source, 1);
    if (alpha)
        raster->mask = GDALGetRasterBand(raster->source, alpha);
    else if (!(GDALGetMaskFlags(raster->band) & GMF_ALL_VALID))
        raster->mask = GDALGetMaskBand(raster->band);
    const double unit = height_unit_in_metres(raster->source);
    raster->scale = GDALGetRasterScale(raster->band, NULL) * unit;
    raster->offset = GDALGetRasterOffset(raster->band, NULL) * unit;
    return true;
}

static OGRSpatialReferenceH make_horizontal(OGRSpatialReferenceH crs)
{
    if (crs) {
        if (OSRGetAxesCount(crs) > 2)
            OSRDemoteTo2D(crs, NULL);
        OSRSetAxisMappingStrategy(crs, OAMS_TRADITIONAL_GIS_ORDER);
    }
    return crs;
}

static void widen(dem_area *box, double x, double y)
{
    *box = (dem_area){fmin(box->left, x), fmin(box->bottom, y), fmax(box->right, x),
                      fmax(box->top, y)};
}

static dem_area extent_of(GDALDatasetH dataset, double transform[6])
{
    dem_area box = {INFINITY, INFINITY, -INFINITY, -INFINITY};
    for (int corner = 0; corner < 4; corner++) {
        double x = 0, y = 0;
        GDALApplyGeoTransform(transform, corner & 1 ? GDALGetRasterXSize(dataset) : 0,
                              corner & 2 ? GDALGetRasterYSize(dataset) : 0, &x, &y);
        widen(&box, x, y);
    }
    return box;
}

static bool locate(const dem *raster, const char *crs, placement *place)
{
    if (GDALGetGeoTransform(raster->source, place->transform) != CE_None)
        return refuse(raster, "is not georeferenced. Give it a position with gdal_translate "
                              "-a_ullr, or rectify it with gdalwarp.");
    OGRSpatialReferenceH source_crs = GDALGetSpatialRef(raster->source);
    if (!source_crs)
        return refuse(raster, "has no CRS. Give it one with gdal_translate -a_srs.");
    place->extent = extent_of(raster->source, place->transform);
    place->source_crs = make_horizontal(OSRClone(source_crs));
    place->model_crs = make_horizontal(OSRNewSpatialReference(crs));
    return place->model_crs || refuse(raster, "cannot be placed: GDAL rejects the model's CRS.");
}

static bool overlaps(const dem_area *a, double shift, const dem_area *b)
{
    return a->left + shift < b->right && b->left < a->right + shift && a->bottom < b->top &&
           b->bottom < a->top;
}

static bool overlaps_in_another_turn(const placement *place, const dem_area *box)
{
    const double turn = crs_period(place->source_crs);
    return turn > 0 &&
           (overlaps(&place->extent, -turn, box) || overlaps(&place->extent, turn, box));
}

static bool transform_area(const placement *place, dem_area *box)
{
    OGRCoordinateTransformationH transformation =
        OCTNewCoordinateTransformation(place->model_crs, place->source_crs);
    if (!transformation)
        return false;
    const dem_area *area = &place->area;
    const bool ok =
        OCTTransformBounds(transformation, area->left, area->bottom, area->right, area->top,
                           &box->left, &box->bottom, &box->right, &box->top, OUTLINE_POINTS);
    OCTDestroyCoordinateTransformation(transformation);
    if (box->right <= box->left)
        box->right += crs_period(place->source_crs);
    return ok;
}

/* The cells around `area` on the lattice that passes through (x, y). */
static kpi_grid cover(const dem_area *area, double x, double y, double width, double height)
{
    const double left = x + (floor((area->left - x) / width) - MARGIN_CELLS) * width;
    const double top = y + (ceil((area->top - y) / height) + MARGIN_CELLS) * height;
    const double columns = ceil((area->right - left) / width) + MARGIN_CELLS;
    const double rows = ceil((top - area->bottom) / height) + MARGIN_CELLS;
    return (kpi_grid){left,
                      top,
                      width,
                      height,
                      (int32_t)fmin(columns, KPI_MAX_RASTER_SIDE),
                      (int32_t)fmin(rows, KPI_MAX_RASTER_SIDE)};
}

/* As many square cells over the area as the source has over `box`, which is the area in its CRS. */
static kpi_grid equivalent_grid(const placement *place, const dem_area *box)
{
    const double *t = place->transform;
    const double cells =
        (box->right - box->left) * (box->top - box->bottom) / fabs(t[1] * t[5] - t[2] * t[4]);
    const double width = place->area.right - place->area.left;
    const double height = place->area.top - place->area.bottom;
    const double finest = 2 * fmax(width, height) / KPI_MAX_RASTER_SIDE;
    const double cell = fmax(sqrt(width * height / fmax(cells, 1)), finest);
    return cover(&place->area, place->area.left, place->area.top, cell, cell);
}

static GDALWarpOptions *warp_options(const dem *raster)
{
    GDALWarpOptions *options = GDALCreateWarpOptions();
    options->hSrcDS = raster->source;
    options->eResampleAlg = GRA_Bilinear;
    options->eWorkingDataType = GDT_Float32;
    GDALWarpInitDefaultBandMapping(options, 1);
    int has_nodata = FALSE;
    const double nodata = GDALGetRasterNoDataValue(raster->band, &has_nodata);
    if (has_nodata)
        GDALWarpInitSrcNoDataReal(options, nodata);
    options->nSrcAlphaBand = alpha_band(raster->source);
    GDALWarpInitDstNoDataReal(options, NAN);
    /* With the scale fixed, a height does not depend on the block that it falls in. */
    const char *const settings[] = {"INIT_DEST=NO_DATA", "XSCALE=1", "YSCALE=1", NULL};
    options->papszWarpOptions = CSLDuplicate((CSLConstList)settings);
    return options;
}

static char **add_crs(char **list, const char *key, OGRSpatialReferenceH crs)
{
    const char *const format[] = {"FORMAT=WKT2", NULL};
    char *text = NULL;
    OSRExportToWktEx(crs, &text, format);
    list = CSLSetNameValue(list, key, text);
    CPLFree(text);
    return list;
}

static bool warp(dem *raster, const placement *place, kpi_grid grid)
{
    char **crs_pair = add_crs(NULL, "SRC_SRS", place->source_crs);
    crs_pair = add_crs(crs_pair, "DST_SRS", place->model_crs);
    void *exact = GDALCreateGenImgProjTransformer2(raster->source, NULL, crs_pair);
    CSLDestroy(crs_pair);
    if (!exact)
        return false;
    double transform[6] = {grid.left, grid.cell_width, 0, grid.top, 0, -grid.cell_height};
    GDALSetGenImgProjTransformerDstGeoTransform(exact, transform);

    GDALWarpOptions *options = warp_options(raster);
    const double tolerance = 0.01; /* of a cell */
    options->pfnTransformer = GDALApproxTransform;
    options->pTransformerArg =
        GDALCreateApproxTransformer(GDALGenImgProjTransform, exact, tolerance);
    GDALApproxTransformerOwnsSubtransformer(options->pTransformerArg, TRUE);
    raster->warped =
        GDALCreateWarpedVRT(raster->source, grid.columns, grid.rows, transform, options);
    GDALDestroyWarpOptions(options);
    if (!raster->warped)
        return false;
    raster->band = GDALGetRasterBand(raster->warped, 1);
    raster->mask = NULL;
    raster->heights.grid = grid;
    return GDALSetRasterNoDataValue(raster->band, NAN) == CE_None;
}

static bool lay_out(dem *raster, const placement *place)
{
    const double *t = place->transform;
    const bool same_crs = OSRIsSame(place->source_crs, place->model_crs);
    dem_area box = place->area;
    if (!same_crs && !transform_area(place, &box))
        return refuse(raster, "has a CRS that the model's region cannot be transformed to. "
                              "Check it with gdalinfo.");
    const bool wraps = overlaps_in_another_turn(place, &box);
    if (!wraps && !overlaps(&place->extent, 0, &box))
        return refuse(raster, "lies outside the model's region. Check its extent and CRS with "
                              "gdalinfo.");
    const bool north_up = t[1] > 0 && t[2] == 0 && t[4] == 0 && t[5] < 0;
    if (!same_crs || !north_up)
        return warp(raster, place, equivalent_grid(place, &box));
    if (wraps)
        return warp(raster, place, cover(&place->area, t[0], t[3], t[1], -t[5]));
    raster->heights.grid = (kpi_grid){t[0],
                                      t[3],
                                      t[1],
                                      -t[5],
                                      GDALGetRasterXSize(raster->source),
                                      GDALGetRasterYSize(raster->source)};
    return true;
}

kpi_heights *dem_heights_open(const char *path, const char *crs, const dem_area *area)
{
    dem *raster = VSI_CALLOC_VERBOSE(1, sizeof *raster);
    if (!raster)
        return NULL;
    raster->heights.context = raster;
    raster->heights.read = read_row;
    /* Internal, or GDAL would close it behind our back at exit. */
    raster->source = GDALOpenEx(path, GDAL_OF_RASTER | GDAL_OF_VERBOSE_ERROR | GDAL_OF_INTERNAL,
                                NULL, NULL, NULL);
    placement place = {.area = *area};
    const bool ok = raster->source && choose_band(raster) && locate(raster, crs, &place) &&
                    lay_out(raster, &place);
    OSRDestroySpatialReference(place.source_crs);
    OSRDestroySpatialReference(place.model_crs);
    if (ok)
        return &raster->heights;
    dem_heights_close(&raster->heights);
    return NULL;
}

kpi_heights *dem_heights_attach(const char *path, kpi_model *model, const char *model_path)
{
    kpi_error error;
    kpi_border border;
    if (kpi_model_border(model, &border, &error) == KPI_OK) {
        dem_area area = {INFINITY, INFINITY, -INFINITY, -INFINITY};
        for (size_t i = 0; border.ring_count && i < border.ring_ends[border.ring_count - 1]; i++)
            widen(&area, border.xy[2 * i], border.xy[2 * i + 1]);
        kpi_heights *heights = dem_heights_open(path, kpi_model_info(model)->crs, &area);
        if (!heights || kpi_model_use_heights(model, heights, &error) == KPI_OK)
            return heights;
        dem_heights_close(heights);
    }
    vsi_model_report(model_path, &error);
    return NULL;
}

void dem_heights_close(kpi_heights *heights)
{
    if (!heights)
        return;
    dem *raster = heights->context;
    if (raster->warped)
        GDALClose(raster->warped);
    if (raster->source)
        GDALClose(raster->source);
    VSIFree(raster);
}
