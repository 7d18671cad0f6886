/* Reads a raster on the grid of its placement, through GDAL's warper unless that is a window. */
#include "common/raster/placed_raster.h"

#include "base/order.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <gdal_alg.h>
#include <gdalwarper.h>
#include <math.h>
#include <ogr_srs_api.h>

#define WARP_TOLERANCE 0.01 /* of a cell; gdalwarp's 0.125 would show on a steep slope */

/* Setting up a warp costs as much as a few hundred small bands do, so bands go in batches. */
#define BATCH_BANDS 256
#define BATCH_CELLS 4e6 /* 16 MB */

typedef struct {
    int column, row, columns, rows;
} cell_window;

char *gdal_pool_avoid(void)
{
    const char *setting = CPLGetThreadLocalConfigOption("GDAL_NUM_THREADS", NULL);
    char *copy = setting ? CPLStrdup(setting) : NULL;
    CPLSetThreadLocalConfigOption("GDAL_NUM_THREADS", "1");
    return copy;
}

void gdal_pool_allow(char *setting)
{
    CPLSetThreadLocalConfigOption("GDAL_NUM_THREADS", setting);
    CPLFree(setting);
}

/* Its number, or 0. GDAL takes it for the mask only where it has an unsigned type. */
static int alpha_band(GDALDatasetH source)
{
    const int last = GDALGetRasterCount(source);
    return last > 1 && GDALGetRasterColorInterpretation(GDALGetRasterBand(source, last)) ==
                           GCI_AlphaBand
               ? last
               : 0;
}

int placed_raster_band_count(GDALDatasetH source)
{
    return GDALGetRasterCount(source) - (alpha_band(source) != 0);
}

static bool read_cells(GDALRasterBandH band, cell_window at, GDALDataType type, void *cells)
{
    return GDALRasterIO(band, GF_Read, at.column, at.row, at.columns, at.rows, cells, at.columns,
                        at.rows, type, 0, 0) == CE_None;
}

static bool read_window(const placed_raster *raster, int number, cell_window at, float *cells)
{
    GDALRasterBandH band = GDALGetRasterBand(raster->source, number);
    const int alpha = alpha_band(raster->source);
    at.column += raster->place.column;
    at.row += raster->place.row;
    if (!read_cells(band, at, GDT_Float32, cells))
        return false;
    if (!alpha && (GDALGetMaskFlags(band) & GMF_ALL_VALID))
        return true;
    GDALRasterBandH mask = alpha ? GDALGetRasterBand(raster->source, alpha) : GDALGetMaskBand(band);
    GByte *valid = VSI_MALLOC2_VERBOSE((size_t)at.columns, (size_t)at.rows);
    const bool ok = valid && read_cells(mask, at, GDT_Byte, valid);
    for (size_t i = 0; ok && i < (size_t)at.columns * at.rows; i++)
        cells[i] = valid[i] ? cells[i] : NAN;
    VSIFree(valid);
    return ok;
}

static void unpack(const placed_raster *raster, int number, size_t count, float *cells)
{
    GDALRasterBandH band = GDALGetRasterBand(raster->source, number);
    const double scale = GDALGetRasterScale(band, NULL), offset = GDALGetRasterOffset(band, NULL);
    for (size_t i = 0; i < count; i++) {
        const float value = (float)(cells[i] * scale + offset);
        cells[i] = isfinite(value) ? value : NAN;
    }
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

static void geotransform_of(const kpi_grid *grid, double transform[6])
{
    memcpy(transform, (double[]){grid->left, grid->cell_width, 0, grid->top, 0, -grid->cell_height},
           6 * sizeof *transform);
}

static void *new_transformer(const placed_raster *raster)
{
    char **crs_pair = add_crs(NULL, "SRC_SRS", raster->place.source_crs);
    crs_pair = add_crs(crs_pair, "DST_SRS", raster->place.model_crs);
    void *exact = GDALCreateGenImgProjTransformer2(raster->source, NULL, crs_pair);
    CSLDestroy(crs_pair);
    if (!exact)
        return NULL;
    double transform[6];
    geotransform_of(&raster->place.grid, transform);
    GDALSetGenImgProjTransformerDstGeoTransform(exact, transform);
    void *approximate = GDALCreateApproxTransformer(GDALGenImgProjTransform, exact, WARP_TOLERANCE);
    GDALApproxTransformerOwnsSubtransformer(approximate, TRUE);
    return approximate;
}

static GDALWarpOptions *warp_options(const placed_raster *raster, int first, int count,
                                     void *transformer)
{
    GDALWarpOptions *options = GDALCreateWarpOptions();
    options->hSrcDS = raster->source;
    options->eResampleAlg = raster->place.coarsening > 1 ? GRA_Average : GRA_Bilinear;
    options->eWorkingDataType = GDT_Float32;
    options->pfnTransformer = GDALApproxTransform;
    options->pTransformerArg = transformer;
    GDALWarpInitDefaultBandMapping(options, count);
    GDALWarpInitSrcNoDataReal(options, NAN);
    for (int i = 0; i < count; i++) {
        int has_nodata = FALSE;
        const double nodata =
            GDALGetRasterNoDataValue(GDALGetRasterBand(raster->source, first + i), &has_nodata);
        options->panSrcBands[i] = first + i;
        options->padfSrcNoDataReal[i] = has_nodata ? nodata : NAN;
    }
    options->nSrcAlphaBand = alpha_band(raster->source);
    GDALWarpInitDstNoDataReal(options, NAN);
    /* With the scale fixed, a value does not depend on the block that it falls in. */
    const char *const settings[] = {"INIT_DEST=NO_DATA", "XSCALE=1", "YSCALE=1",
                                    "UNIFIED_SRC_NODATA=NO", NULL};
    options->papszWarpOptions = CSLDuplicate((CSLConstList)settings);
    return options;
}

static bool open_warped_rows(placed_raster *raster)
{
    void *transformer = new_transformer(raster); /* the VRT takes it over */
    if (!transformer)
        return false;
    const kpi_grid *grid = &raster->place.grid;
    double transform[6];
    geotransform_of(grid, transform);
    GDALWarpOptions *options = warp_options(raster, 1, 1, transformer);
    raster->warped_rows =
        GDALCreateWarpedVRT(raster->source, grid->columns, grid->rows, transform, options);
    GDALDestroyWarpOptions(options);
    return raster->warped_rows &&
           GDALSetRasterNoDataValue(GDALGetRasterBand(raster->warped_rows, 1), NAN) == CE_None;
}

bool placed_raster_read_row(placed_raster *raster, int row, int column, int count, float *cells)
{
    const cell_window at = {column, row, count, 1};
    char *threads = gdal_pool_avoid();
    const bool ok =
        raster->place.is_window
            ? read_window(raster, 1, at, cells)
            : (raster->warped_rows || open_warped_rows(raster)) &&
                  read_cells(GDALGetRasterBand(raster->warped_rows, 1), at, GDT_Float32, cells);
    gdal_pool_allow(threads);
    if (ok)
        unpack(raster, 1, (size_t)count, cells);
    return ok;
}

static bool warp_batch(placed_raster *raster, int first, int count, cell_window all)
{
    GDALWarpOptions *options = warp_options(raster, first, count, raster->transformer);
    options->hDstDS = raster->warped_layers;
    GDALWarpOperationH warp = GDALCreateWarpOperation(options);
    GDALDestroyWarpOptions(options);
    const bool ok = warp && GDALChunkAndWarpImage(warp, 0, 0, all.columns, all.rows) == CE_None;
    GDALDestroyWarpOperation(warp);
    raster->first_warped = ok ? first : 0;
    return ok;
}

/* Not through a VRT, which warps all its bands at once, and a block whatever memory that takes. */
static bool warp_layer(placed_raster *raster, int band, cell_window all, float *cells)
{
    const int bands = placed_raster_band_count(raster->source);
    const int batch =
        (int)fmax(1, fmin(fmin(bands, BATCH_BANDS), BATCH_CELLS / all.columns / all.rows));
    const int first = band - (band - 1) % batch;
    if (!raster->transformer && !(raster->transformer = new_transformer(raster)))
        return false;
    if (!raster->warped_layers &&
        !(raster->warped_layers = GDALCreate(GDALGetDriverByName("MEM"), "", all.columns, all.rows,
                                             batch, GDT_Float32, NULL)))
        return false;
    return (raster->first_warped == first ||
            warp_batch(raster, first, KPI_LESSER(batch, bands - first + 1), all)) &&
           read_cells(GDALGetRasterBand(raster->warped_layers, band - first + 1), all, GDT_Float32,
                      cells);
}

bool placed_raster_read_layer(placed_raster *raster, int band, float *cells)
{
    const cell_window all = {0, 0, raster->place.grid.columns, raster->place.grid.rows};
    char *threads = gdal_pool_avoid();
    const bool ok = raster->place.is_window ? read_window(raster, band, all, cells)
                                            : warp_layer(raster, band, all, cells);
    gdal_pool_allow(threads);
    if (ok)
        unpack(raster, band, (size_t)all.columns * all.rows, cells);
    return ok;
}

void placed_raster_free(placed_raster *raster)
{
    if (raster->warped_rows)
        GDALClose(raster->warped_rows);
    if (raster->warped_layers)
        GDALClose(raster->warped_layers);
    if (raster->transformer)
        GDALDestroyApproxTransformer(raster->transformer);
    placement_free(&raster->place);
    *raster = (placed_raster){.source = raster->source};
}
