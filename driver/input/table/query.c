/* Lets GDAL evaluate -where and -sql on our own tables, through a layer in memory. */
#include "input/table/query.h"

#include "input/base/memory.h"
#include "input/table/profile.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <math.h>
#include <ogr_api.h>

/* Field i of the layer is column columns[i] of the table. */
struct row_filter {
    GDALDatasetH dataset;
    OGRLayerH layer;
    size_t *columns;
    OGRFieldType *types;
    size_t count;
};

static OGRFieldType type_of(const table_column *column)
{
    const column_profile *profile = &column->profile;
    if (profile->numbers < profile->filled || profile->has_limits)
        return OFTString;
    const bool is_whole = profile->filled > 0 && profile->wholes == profile->filled &&
                          fmax(profile->highest, -profile->lowest) < 0x1p53;
    return is_whole ? OFTInteger64 : OFTReal;
}

bool query_mentions(const char *text, const char *name)
{
    for (const size_t length = strlen(name); *text; text++)
        if (EQUALN(text, name, length))
            return true;
    return false;
}

/* Takes the columns that `text` mentions, or all if it is NULL. */
static struct row_filter *new_filter(const input_table *table, const char *text)
{
    struct row_filter *filter = CPLCalloc(1, sizeof *filter);
    filter->columns = CPLCalloc(table->column_count + 1, sizeof *filter->columns);
    filter->types = CPLCalloc(table->column_count + 1, sizeof *filter->types);
    for (size_t c = 0; c < table->column_count; c++) {
        if (!text || query_mentions(text, table->columns[c].name)) {
            filter->columns[filter->count] = c;
            filter->types[filter->count++] = type_of(&table->columns[c]);
        }
    }
    return filter;
}

static void free_filter(struct row_filter *filter)
{
    if (!filter)
        return;
    if (filter->dataset)
        GDALClose(filter->dataset);
    CPLFree(filter->columns);
    CPLFree(filter->types);
    CPLFree(filter);
}

static bool create_layer(struct row_filter *filter, const input_table *table)
{
    if (filter->dataset)
        GDALClose(filter->dataset);
    GDALDriverH driver = GDALGetDriverByName("Memory");
    filter->dataset = driver ? GDALCreate(driver, "", 0, 0, 0, GDT_Unknown, NULL) : NULL;
    filter->layer = filter->dataset ? GDALDatasetCreateLayer(filter->dataset, table->layer_name,
                                                             NULL, wkbNone, NULL)
                                    : NULL;
    for (size_t i = 0; filter->layer && i < filter->count; i++) {
        OGRFieldDefnH field =
            OGR_Fld_Create(table->columns[filter->columns[i]].name, filter->types[i]);
        OGR_L_CreateField(filter->layer, field, TRUE);
        OGR_Fld_Destroy(field);
    }
    return filter->layer || FAIL("-where and -sql need GDAL's Memory driver.");
}

static bool set_field(const struct row_filter *filter, input_table *table, OGRFeatureH feature,
                      int field)
{
    const size_t column = filter->columns[field];
    if (filter->types[field] == OFTString) {
        const char *text = table_text(table, &table->row, column);
        const bool is_numeric = type_of(&table->columns[column]) != OFTString &&
                                table->columns[column].profile.filled > 0;
        if (*text && !(is_numeric && number_is_missing(text)))
            OGR_F_SetFieldString(feature, field, text);
        return true;
    }
    double value = 0;
    const cell_content content = table_number(table, column, &value);
    if (content == CELL_NUMBER)
        OGR_F_SetFieldDouble(feature, field, value);
    if (content == CELL_OTHER)
        return FAIL("%s: -where compares %s with a number, but here it is \"%s\". Compare it with "
                    "text in quotes.",
                    HERE(table), SHOWN(table->columns[column].name),
                    SHOWN(table->row.cells[column].text));
    return content != CELL_AMBIGUOUS;
}

static bool store_row(const struct row_filter *filter, input_table *table, GIntBig id)
{
    OGRFeatureH feature = OGR_F_Create(OGR_L_GetLayerDefn(filter->layer));
    bool ok = true;
    for (int field = 0; ok && field < (int)filter->count; field++)
        ok = set_field(filter, table, feature, field);
    OGR_F_SetFID(feature, id);
    if (ok && OGR_L_SetFeature(filter->layer, feature) != OGRERR_NONE)
        ok = FAIL("%s: cannot hold the row for -where or -sql: %s", HERE(table), GDAL_SAYS);
    OGR_F_Destroy(feature);
    return ok;
}

static bool compiles(const struct row_filter *filter, const char *where)
{
    CPLPushErrorHandler(CPLQuietErrorHandler);
    const bool ok = OGR_L_SetAttributeFilter(filter->layer, where) == OGRERR_NONE;
    CPLPopErrorHandler();
    return ok;
}

bool query_refuse_filter(const input_table *table)
{
    return FAIL("%s: -where is not valid: %s (The fields are: %s.)", table->path, GDAL_SAYS,
                table_column_names(table).text);
}

static bool test_row(input_table *table, bool *passes)
{
    if (!store_row(table->filter, table, 0))
        return false;
    OGR_L_ResetReading(table->filter->layer);
    OGRFeatureH feature = OGR_L_GetNextFeature(table->filter->layer);
    *passes = feature != NULL;
    OGR_F_Destroy(feature);
    return true;
}

/* Text has no types, so the condition decides: a column of digits is text where that is valid,
 * as in id LIKE '07%', and a number otherwise. */
bool query_set_filter(input_table *table, const char *where)
{
    struct row_filter *filter = table->filter = new_filter(table, where);
    table->test_row = test_row;
    table->free_filter = free_filter;
    size_t numeric[8], numeric_count = 0;
    for (size_t i = 0; i < filter->count; i++) {
        if (filter->types[i] == OFTString)
            continue;
        filter->types[i] = OFTReal;
        if (strchr(where, '\'') && numeric_count < sizeof numeric / sizeof *numeric)
            numeric[numeric_count++] = i;
    }
    for (unsigned as_numbers = 0; as_numbers < 1u << numeric_count; as_numbers++) {
        for (size_t i = 0; i < numeric_count; i++)
            filter->types[numeric[i]] = as_numbers >> i & 1 ? OFTReal : OFTString;
        if (!create_layer(filter, table))
            return false;
        if (compiles(filter, where))
            return true;
    }
    return query_refuse_filter(table);
}

GDALDatasetH query_copy_table(input_table *table, const input_options *options)
{
    if (!table_load_all(table, options))
        return NULL;
    struct row_filter *copy = new_filter(table, NULL);
    for (size_t c = 0; c < copy->count; c++)
        if (table->columns[c].profile.is_padded)
            copy->types[c] = OFTString;
    bool ok = create_layer(copy, table);
    for (GIntBig id = 1; ok && table_next(table) == READ_ROW; id++)
        ok = store_row(copy, table, id);
    GDALDatasetH dataset = ok ? copy->dataset : NULL;
    if (ok)
        copy->dataset = NULL;
    free_filter(copy);
    return dataset;
}
