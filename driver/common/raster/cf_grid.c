/* What GDAL's classic API does not show of a netCDF grid. */
#include "common/raster/cf_grid.h"
#include "common/raster/length_units.h"

#include <cpl_conv.h>
#include <cpl_string.h>

const char *cf_grid_attribute(GDALDatasetH source, const char *variable, const char *attribute)
{
    const char *text =
        GDALGetMetadataItem(source, CPLSPrintf("%.200s#%s", variable, attribute), NULL);
    return text ? text : "";
}

/* NULL for another format, or if there is no such variable. It keeps the file open itself. */
static GDALMDArrayH open_variable(GDALDatasetH source, const char *name)
{
    GDALDriverH driver = GDALGetDatasetDriver(source);
    if (!name || !*name || !driver || !EQUAL(GDALGetDriverShortName(driver), "netCDF"))
        return NULL;
    CPLPushErrorHandler(CPLQuietErrorHandler);
    char **files = GDALGetFileList(source);
    GDALDatasetH file = files ? GDALOpenEx(*files, GDAL_OF_MULTIDIM_RASTER,
                                           (const char *const[]){"netCDF", NULL}, NULL, NULL)
                              : NULL;
    GDALGroupH root = file ? GDALDatasetGetRootGroup(file) : NULL;
    GDALMDArrayH array = root ? GDALGroupOpenMDArray(root, name, NULL) : NULL;
    if (root)
        GDALGroupRelease(root);
    if (file)
        GDALClose(file);
    CSLDestroy(files);
    CPLPopErrorHandler();
    return array;
}

static bool is_y_axis(GDALDatasetH source, const char *name)
{
    const char *standard = cf_grid_attribute(source, name, "standard_name");
    return EQUAL(standard, "projection_y_coordinate") || EQUAL(standard, "latitude") ||
           EQUAL(cf_grid_attribute(source, name, "axis"), "Y") ||
           strstr(cf_grid_attribute(source, name, "units"), "_north");
}

/* The name of the dimension that runs along the raster's rows, or NULL. For CPLFree(). */
static char *row_dimension(GDALDatasetH source)
{
    GDALMDArrayH array = open_variable(
        source, GDALGetMetadataItem(GDALGetRasterBand(source, 1), "NETCDF_VARNAME", NULL));
    if (!array)
        return NULL;
    size_t rank = 0;
    GDALDimensionH *dimensions = GDALMDArrayGetDimensions(array, &rank);
    char *name = rank >= 2 && GDALDimensionGetSize(dimensions[rank - 1]) ==
                                  (GUInt64)GDALGetRasterXSize(source)
                     ? CPLStrdup(GDALDimensionGetName(dimensions[rank - 1]))
                     : NULL;
    GDALReleaseDimensions(dimensions, rank);
    GDALMDArrayRelease(array);
    return name;
}

bool cf_grid_is_transposed(GDALDatasetH source)
{
    char *name = row_dimension(source);
    const bool is_transposed = name && is_y_axis(source, name);
    CPLFree(name);
    return is_transposed;
}

double cf_grid_axis_unit(GDALDatasetH source)
{
    char *name = row_dimension(source);
    GDALMDArrayH axis = open_variable(source, name);
    const double metres = axis ? length_unit_in_metres(GDALMDArrayGetUnit(axis)) : 0;
    if (axis)
        GDALMDArrayRelease(axis);
    CPLFree(name);
    return metres;
}

/* Into rows of three numbers. */
static bool read_columns(GDALMDArrayH array, size_t rows, size_t columns, double *first)
{
    GDALExtendedDataTypeH type = GDALExtendedDataTypeCreate(GDT_Float64);
    const bool ok = GDALMDArrayGetDimensionCount(array) == columns &&
                    GDALMDArrayGetTotalElementsCount(array) == rows * columns &&
                    GDALMDArrayRead(array, (GUInt64[]){0, 0}, (size_t[]){rows, columns}, NULL,
                                    (GPtrDiff_t[]){3, 1}, type, first, NULL, 0);
    GDALExtendedDataTypeRelease(type);
    return ok;
}

double *cf_grid_read_bounds(GDALDatasetH source, const char *dimension, size_t *count)
{
    GDALMDArrayH bounds = open_variable(source, cf_grid_attribute(source, dimension, "bounds"));
    GDALMDArrayH values = bounds ? open_variable(source, dimension) : NULL;
    *count = values ? (size_t)GDALMDArrayGetTotalElementsCount(values) : 0;
    double *rows = *count > 0 ? VSIMalloc2(*count, 3 * sizeof *rows) : NULL;
    if (rows &&
        !(read_columns(values, *count, 1, rows) && read_columns(bounds, *count, 2, rows + 1))) {
        VSIFree(rows);
        rows = NULL;
    }
    if (values)
        GDALMDArrayRelease(values);
    if (bounds)
        GDALMDArrayRelease(bounds);
    return rows;
}
