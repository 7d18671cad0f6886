/* Layers that GDAL's vector drivers read. */
#include "input/table/layer.h"

#include "common/output.h"
#include "input/base/memory.h"
#include "input/table/query.h"
#include "input/table/shape_cell.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <math.h>
#include <ogr_api.h>

typedef struct {
    row_source source;
    const input_table *table;
    GDALDatasetH dataset;
    OGRLayerH layer;
    bool is_result; /* of -sql */
    bool is_lent;
    const char *encoding;
    int field_count;
    double feature_count, features_read;
    table_cell *cells;
    char **texts; /* what the cells of the fields point to */
    char *polygon;
} layer_source;

char *layer_copy_text(const char *text, const char *encoding)
{
    text += strspn(text, " \t");
    char *copy = CPLIsUTF8(text, -1)
                     ? CPLStrdup(text)
                     : CPLRecode(text, encoding ? encoding : "CP1252", CPL_ENC_UTF8);
    for (size_t end = strlen(copy); end > 0 && strchr(" \t", copy[end - 1]);)
        copy[--end] = '\0';
    return copy;
}

static table_cell read_field(layer_source *layer, OGRFeatureH feature, int field)
{
    const OGRFieldType type = layer->table->columns[field].type;
    if (!OGR_F_IsFieldSetAndNotNull(feature, field))
        return (table_cell){"", 0};
    if (type == OFTReal || type == OFTInteger)
        return cell_of_number(OGR_F_GetFieldAsDouble(feature, field));
    CPLFree(layer->texts[field]);
    layer->texts[field] = layer_copy_text(OGR_F_GetFieldAsString(feature, field), layer->encoding);
    return (table_cell){layer->texts[field], 0};
}

void layer_read_geometry(const input_table *table, OGRGeometryH geometry, table_cell cells[3],
                         char **kept)
{
    if (geometry && wkbFlatten(OGR_G_GetGeometryType(geometry)) == wkbMultiPoint &&
        OGR_G_GetGeometryCount(geometry) == 1)
        geometry = OGR_G_GetGeometryRef(geometry, 0);
    const bool is_empty = !geometry || OGR_G_IsEmpty(geometry);
    const bool is_point = !is_empty && wkbFlatten(OGR_G_GetGeometryType(geometry)) == wkbPoint;
    double xyz[3] = {0};
    if (is_point)
        OGR_G_GetPoint(geometry, 0, &xyz[0], &xyz[1], &xyz[2]);
    for (size_t i = 0; i < 3; i++) {
        if (is_point && (i < 2 || OGR_G_Is3D(geometry)))
            cells[i] = cell_of_number(isfinite(xyz[i]) ? xyz[i] : NAN);
        else
            cells[i] = (table_cell){is_empty || is_point ? "" : OGR_G_GetGeometryName(geometry), 0};
    }
    if (table->takes_lines && !is_empty && OGR_G_GetDimension(geometry) == 1) {
        CPLFree(*kept);
        cells[1].text = *kept = shape_cell_text(geometry);
        OGREnvelope3D box;
        OGR_G_GetEnvelope3D(geometry, &box);
        cells[2] = cell_of_number(OGR_G_Is3D(geometry) ? box.MaxZ : NAN);
        return;
    }
    if (!table->takes_polygons || is_empty || is_point)
        return;
    CPLFree(*kept);
    *kept = OGR_G_GetDimension(geometry) == 2 ? shape_cell_text(geometry) : NULL;
    cells[2].text = *kept ? *kept : "";
}

static read_result next_feature(row_source *source, table_row *row)
{
    layer_source *layer = (layer_source *)source;
    CPLErrorReset();
    OGRFeatureH feature = OGR_L_GetNextFeature(layer->layer);
    const bool failed = CPLGetLastErrorType() == CE_Failure;
    if (failed)
        (void)FAIL("%s: cannot read beyond %.0f features; the file may be cut or damaged. %s",
                   layer->table->path, layer->features_read, GDAL_SAYS);
    if (failed || !feature) {
        OGR_F_Destroy(feature);
        return failed ? READ_FAILED : READ_END;
    }
    const size_t count = layer->table->column_count;
    for (int field = 0; field < layer->field_count; field++)
        layer->cells[field] = read_field(layer, feature, field);
    if (count > (size_t)layer->field_count)
        layer_read_geometry(layer->table, OGR_F_GetGeometryRef(feature),
                            layer->cells + layer->field_count, &layer->polygon);
    *row = (table_row){layer->cells, count, OGR_F_GetFID(feature), false};
    OGR_F_Destroy(feature);
    if (++layer->features_read <= layer->feature_count)
        source->done = layer->features_read / layer->feature_count;
    return READ_ROW;
}

static void close_layer(row_source *source)
{
    layer_source *layer = (layer_source *)source;
    if (layer->is_result)
        GDALDatasetReleaseResultSet(layer->dataset, layer->layer);
    else if (layer->is_lent && layer->layer)
        OGR_L_ResetReading(layer->layer);
    if (!layer->is_lent)
        GDALClose(layer->dataset);
    for (int field = 0; layer->texts && field < layer->field_count; field++)
        CPLFree(layer->texts[field]);
    CPLFree(layer->texts);
    CPLFree(layer->polygon);
    CPLFree(layer->cells);
    CPLFree(layer);
}

GDALDatasetH layer_open_dataset(input_table *table, const char *path, const char *driver,
                                const input_options *options)
{
    const char *drivers[] = {driver, NULL};
    const bool is_csv = driver && EQUAL(driver, "CSV");
    char **open_options = CSLDuplicate(options->open_options);
    if (options->encoding && EQUAL(CPLGetExtension(table->path), "shp"))
        open_options = CSLSetNameValue(open_options, "ENCODING", options->encoding);
    CPLErrorReset();
    GDALDatasetH dataset = GDALOpenEx(is_csv ? CPLSPrintf("CSV:%s", path) : path,
                                      GDAL_OF_VECTOR | GDAL_OF_VERBOSE_ERROR,
                                      driver ? drivers : NULL, (const char **)open_options, NULL);
    CSLDestroy(open_options);
    if (!dataset) {
        (void)FAIL("Cannot read %s as a table or point layer: %s", table->path, GDAL_SAYS);
        return NULL;
    }
    table->is_text = is_csv;
    if (!is_csv && path == table->path)
        output_protect(&table->files, dataset);
    return dataset;
}

static name_list layer_names(GDALDatasetH dataset)
{
    name_list names = {0};
    for (int i = 0; i < GDALDatasetGetLayerCount(dataset); i++)
        name_list_add(&names, OGR_L_GetName(GDALDatasetGetLayer(dataset, i)));
    return names;
}

bool layer_find(const input_table *table, GDALDatasetH dataset, const char *name, OGRLayerH *layer)
{
    *layer = GDALDatasetGetLayerByName(dataset, name);
    return *layer || FAIL("%s has no layer \"%s\". Its layers are: %s.", table->path, name,
                          layer_names(dataset).text);
}

bool layer_refuse_choice(const input_table *table, GDALDatasetH dataset, table_purpose purpose)
{
    if (GDALDatasetGetLayerCount(dataset) == 0)
        return FAIL("%s holds no table or point layer.", table->path);
    return FAIL("%s has several layers: %s. Choose one with %s%s.", table->path,
                layer_names(dataset).text, purpose == TABLE_OF_STATIONS ? "-stations_l" : "-l",
                purpose == TABLE_OF_READINGS ? ", or all with -l '*'" : "");
}

static bool may_hold_points(OGRLayerH layer)
{
    const OGRwkbGeometryType type = wkbFlatten(OGR_L_GetGeomType(layer));
    return type == wkbPoint || type == wkbMultiPoint || type == wkbUnknown;
}

static bool may_hold_places(const input_table *table, OGRLayerH layer)
{
    const OGRwkbGeometryType type = wkbFlatten(OGR_L_GetGeomType(layer));
    return may_hold_points(layer) ||
           (table->takes_lines &&
            (OGR_GT_IsCurve(type) || OGR_GT_IsSubClassOf(type, wkbMultiCurve))) ||
           (table->takes_polygons && (OGR_GT_IsSurface(type) || type == wkbGeometryCollection ||
                                      OGR_GT_IsSubClassOf(type, wkbMultiSurface)));
}

/* Readings that are joined to a station table are in the layer without points. */
static bool choose_layer(layer_source *layer, table_purpose purpose, const input_options *options)
{
    const int count = GDALDatasetGetLayerCount(layer->dataset);
    int fitting = 0;
    bool has_points = false;
    for (int i = 0; i < count; i++)
        has_points |= may_hold_points(GDALDatasetGetLayer(layer->dataset, i));
    for (int i = 0; i < count; i++) {
        OGRLayerH candidate = GDALDatasetGetLayer(layer->dataset, i);
        const bool fits = purpose == TABLE_OF_READINGS && options->stations
                              ? OGR_L_GetGeomType(candidate) == wkbNone
                          : has_points ? may_hold_points(candidate)
                                       : may_hold_places(layer->table, candidate);
        if (count == 1 || fits) {
            layer->layer = candidate;
            fitting++;
        }
    }
    if (fitting != 1)
        return layer_refuse_choice(layer->table, layer->dataset, purpose);
    if (count > 1)
        report_note(layer->table->report, "Guessed the layer %s.",
                    SHOWN(OGR_L_GetName(layer->layer)));
    return true;
}

static bool select_rows(layer_source *layer, table_purpose purpose, const input_options *options)
{
    const char *path = layer->table->path;
    CPLErrorReset();
    if (options->sql) {
        layer->layer = GDALDatasetExecuteSQL(layer->dataset, options->sql, NULL, options->dialect);
        layer->is_result = layer->layer != NULL;
        if (!layer->layer)
            return FAIL("%s: -sql selects no rows: %s (The layers are: %s.)", path, GDAL_SAYS,
                        layer_names(layer->dataset).text);
    } else if (options->layer
                   ? !layer_find(layer->table, layer->dataset, options->layer, &layer->layer)
                   : !choose_layer(layer, purpose, options)) {
        return false;
    }
    return true;
}

/* A GeoPackage must name a CRS, so it has two that mean none. */
static OGRSpatialReferenceH copy_crs(OGRLayerH layer)
{
    OGRSpatialReferenceH crs = OGR_L_GetSpatialRef(layer);
    const char *name = crs ? OSRGetName(crs) : NULL;
    return !crs || (name && STARTS_WITH_CI(name, "Undefined")) ? NULL : OSRClone(crs);
}

bool layer_add_geometry_columns(input_table *table)
{
    return table_add_column(table, "geometry.x", COLUMN_GEOMETRY) &&
           table_add_column(table, "geometry.y", COLUMN_GEOMETRY) &&
           table_add_column(table, "geometry.z", COLUMN_GEOMETRY);
}

static bool add_columns(input_table *table, layer_source *layer)
{
    OGRFeatureDefnH definition = OGR_L_GetLayerDefn(layer->layer);
    layer->field_count = OGR_FD_GetFieldCount(definition);
    for (int i = 0; i < layer->field_count; i++) {
        OGRFieldDefnH field = OGR_FD_GetFieldDefn(definition, i);
        char *name = layer_copy_text(OGR_Fld_GetNameRef(field), layer->encoding);
        table_column *column = table_add_column(table, name, COLUMN_OWN);
        CPLFree(name);
        if (!column)
            return false;
        column->type = OGR_Fld_GetType(field);
    }
    const bool has_points = may_hold_places(table, layer->layer);
    table->has_other_shapes = !has_points && OGR_L_GetGeomType(layer->layer) != wkbNone;
    if (has_points && !layer_add_geometry_columns(table))
        return false;
    layer->cells = input_allocate(table->column_count, sizeof *layer->cells);
    layer->texts = input_allocate(table->column_count, sizeof *layer->texts);
    return layer->cells && layer->texts;
}

static bool start_reading(input_table *table, layer_source *layer, table_purpose purpose,
                          const input_options *options)
{
    layer->source = (row_source){next_feature, close_layer, 0};
    layer->table = table;
    layer->encoding = options->encoding;
    table->source = &layer->source;
    table->row_word = "feature";
    table->has_types = true;
    if ((!layer->layer && !select_rows(layer, purpose, options)) || !add_columns(table, layer))
        return false;
    if (!table->crs)
        table->crs = copy_crs(layer->layer);
    layer->feature_count = (double)OGR_L_GetFeatureCount(layer->layer, FALSE);
    CPLErrorReset();
    if (options->where && (!layer->is_lent || layer->is_result) &&
        (OGR_L_SetAttributeFilter(layer->layer, options->where) != OGRERR_NONE ||
         CPLGetLastErrorType() == CE_Failure))
        return query_refuse_filter(table);
    OGR_L_ResetReading(layer->layer);
    return true;
}

bool layer_open(input_table *table, GDALDatasetH dataset, table_purpose purpose,
                const input_options *options)
{
    layer_source *layer = input_allocate(1, sizeof *layer);
    if (!layer) {
        GDALClose(dataset);
        return false;
    }
    layer->dataset = dataset;
    return start_reading(table, layer, purpose, options);
}

bool layer_open_lent(input_table *table, const lent_source *lent, table_purpose purpose,
                     const input_options *options)
{
    layer_source *layer = input_allocate(1, sizeof *layer);
    if (!layer)
        return false;
    *layer = (layer_source){.dataset = lent->dataset, .layer = lent->layer, .is_lent = true};
    return start_reading(table, layer, purpose, options);
}
