/* Finds the stations, times and variables of a CF file. */
#include "input/table/cf.h"

#include "base/scan.h"
#include "common/raster/length_units.h"
#include "input/base/memory.h"
#include "input/table/layer.h"
#include "input/table/query.h"
#include "time/isotime.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <kpi.h>
#include <math.h>

#define MAX_DIMENSIONS 32

bool cf_open(cf_file *file, const char *path)
{
    static const char *const drivers[] = {"netCDF", NULL};
    static const char *const all[] = {"SHOW_ALL=YES", NULL};
    *file = (cf_file){.path = path};
    file->dataset = GDALOpenEx(path, GDAL_OF_MULTIDIM_RASTER, drivers, NULL, NULL);
    file->root = file->dataset ? GDALDatasetGetRootGroup(file->dataset) : NULL;
    if (!file->root)
        return false;
    char **names = GDALGroupGetMDArrayNames(file->root, (CSLConstList)all);
    file->arrays = CPLCalloc((size_t)CSLCount(names) + 1, sizeof(GDALMDArrayH));
    for (char **name = names; name && *name; name++) {
        file->arrays[file->array_count] = GDALGroupOpenMDArray(file->root, *name, NULL);
        file->array_count += file->arrays[file->array_count] != NULL;
    }
    CSLDestroy(names);
    return true;
}

void cf_close(cf_file *file)
{
    for (size_t i = 0; i < file->array_count; i++)
        GDALMDArrayRelease(file->arrays[i]);
    CPLFree(file->arrays);
    if (file->root)
        GDALGroupRelease(file->root);
    if (file->dataset)
        GDALClose(file->dataset);
    *file = (cf_file){0};
}

static excerpt text_of(GDALAttributeH attribute)
{
    const char *text = attribute ? GDALAttributeReadAsString(attribute) : NULL;
    const excerpt result = excerpt_of(text ? text : "", 390);
    if (attribute)
        GDALAttributeRelease(attribute);
    return result;
}

excerpt cf_attribute(GDALMDArrayH array, const char *name)
{
    return text_of(GDALMDArrayGetAttribute(array, name));
}

excerpt cf_global_attribute(const cf_file *file, const char *name)
{
    return text_of(GDALGroupGetAttribute(file->root, name));
}

bool cf_is_text(GDALMDArrayH array)
{
    GDALExtendedDataTypeH type = GDALMDArrayGetDataType(array);
    const bool is_text = GDALExtendedDataTypeGetClass(type) == GEDTC_STRING;
    GDALExtendedDataTypeRelease(type);
    return is_text;
}

bool cf_is_time(GDALMDArrayH array)
{
    return query_mentions(GDALMDArrayGetUnit(array), " since ");
}

cf_shape cf_shape_of(GDALMDArrayH array)
{
    size_t count = 0;
    GDALDimensionH *dimensions = GDALMDArrayGetDimensions(array, &count);
    cf_shape shape = {.count = 1, .is_series = count > 0};
    for (size_t i = 0; i < count; i++) {
        const GUInt64 size = GDALDimensionGetSize(dimensions[i]);
        shape.count *= (double)size;
        if (size != 1 && shape.rank++ < CF_MAX_RANK) {
            shape.names[shape.rank - 1] = excerpt_of(GDALDimensionGetName(dimensions[i]), 390);
            shape.sizes[shape.rank - 1] = (size_t)size;
        }
    }
    GDALReleaseDimensions(dimensions, count);
    return shape;
}

/* Takes over `type`. */
static bool read_whole(const cf_file *file, GDALMDArrayH array, GDALExtendedDataTypeH type,
                       void *buffer)
{
    const GUInt64 starts[MAX_DIMENSIONS] = {0};
    size_t sizes[MAX_DIMENSIONS] = {0}, rank = 0;
    GDALDimensionH *dimensions = GDALMDArrayGetDimensions(array, &rank);
    for (size_t i = 0; i < rank && i < MAX_DIMENSIONS; i++)
        sizes[i] = (size_t)GDALDimensionGetSize(dimensions[i]);
    GDALReleaseDimensions(dimensions, rank);
    CPLErrorReset();
    const bool ok = rank <= MAX_DIMENSIONS &&
                    GDALMDArrayRead(array, starts, sizes, NULL, NULL, type, buffer, NULL, 0);
    GDALExtendedDataTypeRelease(type);
    return ok || FAIL("%s: cannot read the variable %s: %s", file->path,
                      SHOWN(GDALMDArrayGetName(array)), GDAL_SAYS);
}

/* Copies up to `room` numbers of an attribute, and returns how many. */
static size_t numbers_of(GDALMDArrayH array, const char *name, double *numbers, size_t room)
{
    GDALAttributeH attribute = GDALMDArrayGetAttribute(array, name);
    if (!attribute)
        return 0;
    size_t count = 0;
    double *all = GDALAttributeReadAsDoubleArray(attribute, &count);
    count = !all ? 0 : count < room ? count : room;
    for (size_t i = 0; i < count; i++)
        numbers[i] = all[i];
    CPLFree(all);
    GDALAttributeRelease(attribute);
    return count;
}

static GDALDataType type_of(GDALMDArrayH array)
{
    GDALExtendedDataTypeH type = GDALMDArrayGetDataType(array);
    const GDALDataType numeric = GDALExtendedDataTypeGetNumericDataType(type);
    GDALExtendedDataTypeRelease(type);
    return numeric;
}

/* What netCDF gives for a cell that was never written. Its guide says to assume none for bytes. */
static double default_fill(GDALDataType type, bool is_called_unsigned)
{
    switch (type) {
    case GDT_Int16:
    case GDT_UInt16:
        return type == GDT_Int16 || is_called_unsigned ? -INT16_MAX : UINT16_MAX;
    case GDT_Int32:
    case GDT_UInt32:
        return type == GDT_Int32 || is_called_unsigned ? -INT32_MAX : (double)UINT32_MAX;
    case GDT_Int64:
        return -0x1p63;
    case GDT_UInt64:
        return 0x1p64;
    default:
        return 9.9692099683868690e36;
    }
}

/* Classic files have no unsigned types, so _Unsigned says that the signs are to be ignored. */
static void drop_signs(double *numbers, size_t count, GDALDataType type)
{
    const double turn = ldexp(1, 8 * GDALGetDataTypeSizeBytes(type));
    for (size_t i = 0; GDALDataTypeIsInteger(type) && i < count; i++)
        numbers[i] += numbers[i] < 0 && isfinite(numbers[i]) ? turn : 0;
}

static void unpack(GDALMDArrayH array, cf_values *values)
{
    const GDALDataType type = type_of(array);
    const bool is_called_unsigned = EQUAL(cf_attribute(array, "_Unsigned").text, "true");
    int has_fill = 0, has_scale = 0, has_offset = 0;
    double gaps[9] = {GDALMDArrayGetNoDataValueAsDouble(array, &has_fill)};
    gaps[0] = has_fill ? gaps[0] : NAN;
    /* GDAL's nodata may be just the missing_value, which leaves the default fill in force. */
    if (numbers_of(array, "_FillValue", gaps + 1, 1) == 0)
        gaps[1] = default_fill(type, is_called_unsigned);
    const size_t gap_count = 2 + numbers_of(array, "missing_value", gaps + 2, 7);
    double valid[2] = {-INFINITY, INFINITY};
    numbers_of(array, "valid_min", &valid[0], 1);
    numbers_of(array, "valid_max", &valid[1], 1);
    numbers_of(array, "valid_range", valid, 2);
    if (is_called_unsigned) {
        drop_signs(values->numbers, values->count, type);
        drop_signs(gaps, gap_count, type);
        drop_signs(valid, 2, type);
    }
    const double scale = GDALMDArrayGetScale(array, &has_scale);
    const double offset = GDALMDArrayGetOffset(array, &has_offset);
    for (size_t i = 0; i < values->count; i++) {
        const double raw = values->numbers[i];
        bool is_gap = raw < valid[0] || raw > valid[1];
        for (size_t j = 0; j < gap_count; j++)
            is_gap |= raw == gaps[j];
        values->numbers[i] =
            is_gap ? NAN : raw * (has_scale ? scale : 1) + (has_offset ? offset : 0);
    }
}

static bool format_times(const cf_file *file, GDALMDArrayH array, cf_values *values)
{
    cf_time_units units;
    const excerpt calendar = cf_attribute(array, "calendar");
    if (!cf_parse_time_units(GDALMDArrayGetUnit(array), calendar.text, &units))
        return FAIL("%s: cannot read times in \"%s\" of the %s calendar. Convert them to days or "
                    "seconds since a date of the standard calendar.",
                    file->path, SHOWN(GDALMDArrayGetUnit(array)),
                    *calendar.text ? calendar.text : "standard");
    values->texts = input_allocate(values->count, sizeof *values->texts);
    for (size_t i = 0; values->texts && values->numbers && i < values->count; i++) {
        char text[ISOTIME_SIZE];
        const double time = cf_time_of(&units, values->numbers[i]);
        if (isnan(time))
            continue;
        isotime_format(time, text);
        values->texts[i] = VSIStrdup(text);
        if (!values->texts[i])
            return FAIL("%s: out of memory for its times. Read a shorter period.", file->path);
    }
    return values->texts != NULL;
}

static bool read_texts(const cf_file *file, GDALMDArrayH array, cf_values *values)
{
    values->texts = input_allocate(values->count, sizeof *values->texts);
    if (!values->texts ||
        !read_whole(file, array, GDALExtendedDataTypeCreateString(0), values->texts))
        return false;
    for (size_t i = 0; i < values->count; i++) {
        char *raw = values->texts[i];
        values->texts[i] = raw ? layer_copy_text(raw, NULL) : NULL;
        CPLFree(raw);
    }
    return true;
}

/* A CRS that is given as WKT needs no mending. */
static void scale_false_origin(const cf_file *file, OGRSpatialReferenceH crs, double metres)
{
    for (size_t i = 0; i < file->array_count; i++)
        if (*cf_attribute(file->arrays[i], "crs_wkt").text ||
            *cf_attribute(file->arrays[i], "spatial_ref").text)
            return;
    if (OSRGetLinearUnits(crs, NULL) == 1)
        length_set_false_origin(crs, OSRGetProjParm(crs, SRS_PP_FALSE_EASTING, 0, NULL),
                                OSRGetProjParm(crs, SRS_PP_FALSE_NORTHING, 0, NULL), metres);
}

void cf_fit_axis_to_crs(const cf_file *file, GDALMDArrayH axis, bool is_x,
                        OGRSpatialReferenceH own_crs, const char *assigned_crs, cf_values *values)
{
    const double metres = length_unit_in_metres(GDALMDArrayGetUnit(axis));
    OGRSpatialReferenceH crs =
        assigned_crs || !own_crs ? OSRNewSpatialReference(NULL) : OSRClone(own_crs);
    if (assigned_crs)
        OSRSetFromUserInput(crs, assigned_crs);
    const double factor = OSRIsProjected(crs) ? metres / OSRGetLinearUnits(crs, NULL) : NAN;
    OSRRelease(crs);
    if (metres == 0 || !(fabs(factor - 1) > 1e-5)) /* the two kinds of foot are one here */
        return;
    if (is_x && !assigned_crs)
        scale_false_origin(file, own_crs, metres);
    for (size_t i = 0; values->numbers && i < values->count; i++)
        values->numbers[i] *= factor;
}

bool cf_read(const cf_file *file, GDALMDArrayH array, cf_values *values)
{
    *values = (cf_values){0};
    const double count = cf_shape_of(array).count;
    if (count > KPI_MAX_CELLS)
        return FAIL("%s: the variable %s has more values than the limit of %d. Cut it down first.",
                    file->path, SHOWN(GDALMDArrayGetName(array)), KPI_MAX_CELLS);
    values->count = (size_t)count;
    if (count == 0)
        return true;
    if (cf_is_text(array))
        return read_texts(file, array, values);
    values->numbers = input_allocate(values->count, sizeof *values->numbers);
    if (!values->numbers ||
        !read_whole(file, array, GDALExtendedDataTypeCreate(GDT_Float64), values->numbers))
        return false;
    unpack(array, values);
    return !cf_is_time(array) || format_times(file, array, values);
}

static bool join_bounds(const cf_values *pairs, cf_values *values)
{
    values->texts = input_allocate(pairs->count / 2, sizeof *values->texts);
    for (; values->texts && values->count < pairs->count / 2; values->count++) {
        char *const *pair = pairs->texts + 2 * values->count;
        if (pair[0] && pair[1])
            values->texts[values->count] = CPLStrdup(CPLSPrintf("%s/%s", pair[0], pair[1]));
    }
    return values->texts != NULL;
}

bool cf_read_bounds(const cf_file *file, GDALMDArrayH times, cf_values *values)
{
    *values = (cf_values){0};
    const excerpt name = cf_attribute(times, "bounds");
    for (size_t i = 0; i < file->array_count; i++) {
        GDALMDArrayH array = file->arrays[i];
        const cf_shape shape = cf_shape_of(array);
        if (strcmp(GDALMDArrayGetName(array), name.text) != 0 || cf_is_text(array) ||
            shape.count == 0 || shape.count != 2 * cf_shape_of(times).count ||
            shape.rank > CF_MAX_RANK || shape.sizes[shape.rank - 1] != 2)
            continue;
        /* Bounds need no units of their own. */
        cf_values pairs;
        const bool ok = cf_read(file, array, &pairs) &&
                        (pairs.texts || format_times(file, times, &pairs)) &&
                        join_bounds(&pairs, values);
        cf_values_free(&pairs);
        return ok;
    }
    return true;
}

void cf_values_free(cf_values *values)
{
    for (size_t i = 0; values->texts && i < values->count; i++)
        CPLFree(values->texts[i]);
    CPLFree(values->texts);
    CPLFree(values->numbers);
    *values = (cf_values){0};
}
