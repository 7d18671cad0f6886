/* Streams the rows of one table into the collection. */
#include "input/readings/collect.h"

#include "input/base/memory.h"
#include "input/parse/timetext.h"
#include "input/readings/collection.h"
#include "input/readings/lines.h"
#include "input/readings/shape.h"
#include "input/readings/time_fields.h"
#include "input/table/shape_cell.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <kpi.h>
#include <math.h>

/* 4 MiB of them; smaller inputs are not worth the look. */
#define RECORDS_BEFORE_SHEDDING (1 << 18)

static bool mark_sites(reading_collection *collection, OGRSpatialReferenceH crs)
{
    site_list *sites = &collection->sites;
    double *x = input_allocate(sites->count, 2 * sizeof *x + sizeof(bool));
    if (!x)
        return false;
    double *y = x + sites->count;
    bool *is_distant = (bool *)(y + sites->count);
    size_t count = 0;
    for (size_t i = 0; i < sites->count; i++) {
        x[count] = sites->positions[i].x;
        y[count] = sites->positions[i].y;
        count += sites->entries[i].is_used;
    }
    collection->options->mark_distant(collection->options->region_context, crs, count, x, y,
                                      is_distant);
    for (site_entry *site = sites->entries; site < sites->entries + sites->count; site++) {
        if (site->is_used) {
            site->is_distant = *is_distant++;
            site->is_used = !site->is_distant;
        }
    }
    CPLFree(x);
    return true;
}

static size_t drop_distant(record_list *records, const site_list *sites)
{
    const size_t before = records->count;
    records->count = 0;
    for (size_t i = 0; i < before; i++)
        if (!sites->entries[records->items[i].site].is_distant)
            records->items[records->count++] = records->items[i];
    return before - records->count;
}

/* Drops the readings of stations far from the border while a large input is read, so that memory
 * grows with what is kept. The fit would leave the same stations out. */
static bool shed_distant_sites(reading_collection *collection)
{
    const site_list *sites = &collection->sites;
    OGRSpatialReferenceH crs =
        collection->options->mark_distant
            ? frame_plain_crs(&collection->frame, sites->positions, sites->count)
            : NULL;
    const bool ok = !crs || mark_sites(collection, crs);
    if (crs) {
        OSRRelease(crs);
        collection->shed_count += drop_distant(&collection->records, sites);
        for (size_t i = 0; i < collection->covariates.count; i++)
            drop_distant(&collection->covariates.list[i].timed, sites);
        collection_find_needed_times(collection);
    }
    collection->shed_at = 2 * collection->records.count;
    return ok;
}

typedef struct {
    reading_collection *collection;
    input_table *table;
    table_shape shape;
    uint32_t file_time;
    uint32_t site_above;
    bool has_covariates;
    bool keeps_gaps; /* to count the rows in the hour that comes twice */
} table_reading;

static bool is_timed(const table_shape *shape)
{
    return shape->kind == SHAPE_COLUMN_A_TIME || shape->time.count > 0 || shape->file_time;
}

static bool check_timing(reading_collection *collection, const input_table *table, bool timed)
{
    char **first = timed ? &collection->timed_path : &collection->timeless_path;
    if (!*first)
        *first = CPLStrdup(table->path);
    return !collection->timed_path || !collection->timeless_path ||
           FAIL("%s has times, but found none in %s. Name their field with -tfield.",
                collection->timed_path, collection->timeless_path);
}

static bool take_variable(reading_collection *collection, const input_table *table,
                          const value_column *value)
{
    char *name = NULL, *units = NULL;
    names_split_units(value->variable, &name, &units);
    if (table->columns[value->column].units) {
        CPLFree(units);
        units = CPLStrdup(table->columns[value->column].units);
    }
    if (!collection->name) {
        collection->name = name;
        collection->units = units;
        return true;
    }
    const bool is_other = strcmp(names_fold(name).text, names_fold(collection->name).text) != 0;
    const bool ok = !is_other || !table->layout ||
                    FAIL("%s has %s, but the files before it have %s. Choose one with -zfield.",
                         table->path, SHOWN(name), SHOWN(collection->name));
    if (is_other || (units && collection->units && !EQUAL(units, collection->units)))
        WARN("The files differ in what they hold: \"%s\" in %s, and \"%s\" in %s. They are read "
             "as one variable.",
             SHOWN(collection->name), SHOWN(collection->units ? collection->units : "no unit"),
             SHOWN(name), SHOWN(units ? units : "no unit"));
    CPLFree(name);
    CPLFree(units);
    return ok;
}

/* Looks up the times and stations that stand in names. */
static bool look_up_keys(table_reading *reading)
{
    reading_collection *collection = reading->collection;
    table_shape *shape = &reading->shape;
    if (!timeline_enter_table(&collection->timeline, reading->table, &shape->time))
        return false;
    const bool has_keys =
        shape->kind == SHAPE_COLUMN_A_TIME || shape->kind == SHAPE_COLUMN_A_STATION;
    for (size_t i = 0; has_keys && i < shape->value_count; i++) {
        value_column *value = &shape->values[i];
        if (shape->kind == SHAPE_COLUMN_A_STATION
                ? !join_find(collection->join, value->key, &value->index)
                : !timeline_add_name(&collection->timeline, value->key, &value->index))
            return false;
    }
    return !shape->file_time ||
           timeline_add_name(&collection->timeline, shape->file_time, &reading->file_time);
}

/* NO_INDEX if the row has no position. */
static bool find_row_site(table_reading *reading, uint32_t *site)
{
    reading_collection *collection = reading->collection;
    input_table *table = reading->table;
    const table_shape *shape = &reading->shape;
    const char *id = shape->id != NO_COLUMN ? table_text(table, &table->row, shape->id)
                     : shape->file_id       ? shape->file_id
                                            : "";
    if (collection->join)
        return join_find(collection->join, id, site);
    station_position position;
    *site = NO_INDEX;
    return frame_read_position(&collection->frame, table, &shape->position, &position) &&
           (isnan(position.x) || sites_add(&collection->sites, table, id, position, site));
}

/* Where ids are carried down, a row with a position of its own still keeps that. */
static bool carry_site(table_reading *reading, uint32_t *site)
{
    input_table *table = reading->table;
    const bool has_id = *table_text(table, &table->row, reading->shape.id) != '\0';
    if ((has_id || !reading->collection->join) && !find_row_site(reading, site))
        return false;
    if (!has_id && *site == NO_INDEX)
        *site = reading->site_above;
    reading->site_above = *site;
    return true;
}

static bool skip(skipped_readings *skipped, const input_table *table)
{
    if (skipped->count++ == 0)
        skipped->first = table_place_of(table);
    return true;
}

static bool add_record(table_reading *reading, reading_record record)
{
    reading_collection *collection = reading->collection;
    if (isnan(record.value))
        return record.site == NO_INDEX || record.time == NO_INDEX ||
               collection->sites.entries[record.site].is_distant ||
               records_add(&collection->records, record);
    if (record.site == NO_INDEX)
        return skip(&collection->without_position, reading->table);
    if (record.time == NO_INDEX)
        return skip(&collection->without_time, reading->table);
    if (collection->records.count >= collection->shed_at + RECORDS_BEFORE_SHEDDING &&
        !shed_distant_sites(collection))
        return false;
    if (collection->sites.entries[record.site].is_distant) {
        collection->shed_count++;
        return true;
    }
    if (collection->records.count == KPI_MAX_CELLS)
        return FAIL("%s: more readings than the limit of %d. Read a shorter period.",
                    HERE(reading->table), KPI_MAX_CELLS);
    if (!values_accept(&collection->values, reading->table, &record.value) ||
        !records_add(&collection->records, record) ||
        !labels_add(&collection->labels_seen, reading->table, record))
        return false;
    collection->sites.entries[record.site].is_used = true;
    if (collection->timed_path)
        collection->timeline.entries[record.time].is_needed = true;
    return true;
}

/* Also from a row without a reading, since they help to fill its gap. */
static bool add_covariates(table_reading *reading, reading_record row)
{
    reading_collection *collection = reading->collection;
    const bool is_long = reading->shape.kind == SHAPE_LONG;
    if (row.site == NO_INDEX || (is_long && row.time == NO_INDEX) ||
        collection->sites.entries[row.site].is_distant)
        return true;
    return covariates_add_row(&collection->covariates, reading->table, row.site,
                              is_long ? row.time : NO_INDEX);
}

/* Where empty cells are 0, that of 30 February is not. */
static bool is_blank_of_no_day(const table_reading *reading, size_t column, uint32_t time)
{
    const reading_collection *collection = reading->collection;
    const char *text = reading->table->row.cells[column].text;
    parsed_time parsed;
    return collection->values.blank_is_zero && text && !*text && time != NO_INDEX &&
           reading->shape.value_count == 31 &&
           !timetext_parse(dictionary_key(&collection->timeline.texts, time), &(time_rules){0},
                           &parsed);
}

static bool add_row(table_reading *reading)
{
    reading_collection *collection = reading->collection;
    const table_shape *shape = &reading->shape;
    reading_record record = {NO_INDEX, reading->file_time, NAN};
    const bool has_parts = shape->kind == SHAPE_COLUMN_A_PART;
    bool knows_site = shape->carries_id || reading->has_covariates;
    if ((knows_site && !(shape->carries_id ? carry_site : find_row_site)(reading, &record.site)) ||
        (shape->time.count > 0 && !has_parts &&
         !timeline_add_row(&collection->timeline, reading->table, &shape->time, NULL,
                           &record.time)))
        return false;
    if (reading->has_covariates && !add_covariates(reading, record))
        return false;
    for (size_t i = 0; i < shape->value_count; i++) {
        const value_column *value = &shape->values[i];
        if (!values_read(&collection->values, reading->table, value->column, &record.value))
            return false;
        if (isnan(record.value) && !reading->keeps_gaps)
            continue;
        if (has_parts && !timeline_add_row(&collection->timeline, reading->table, &shape->time,
                                           value->key, &record.time))
            return false;
        if (has_parts && is_blank_of_no_day(reading, value->column, record.time))
            continue;
        if (shape->kind == SHAPE_COLUMN_A_TIME)
            record.time = value->index;
        if (shape->kind == SHAPE_COLUMN_A_STATION)
            record.site = value->index;
        else if (!knows_site && !find_row_site(reading, &record.site))
            return false;
        knows_site = true;
        if (!add_record(reading, record))
            return false;
    }
    return true;
}

static bool add_line_row(table_reading *reading)
{
    reading_collection *collection = reading->collection;
    input_table *table = reading->table;
    const table_shape *shape = &reading->shape;
    for (const value_column *value = shape->values; value < shape->values + shape->value_count;
         value++) {
        reading_record record = {
            NO_INDEX, shape->kind == SHAPE_COLUMN_A_TIME ? value->index : reading->file_time, NAN};
        if (!values_read(&collection->values, table, value->column, &record.value) ||
            (shape->time.count > 0 && !timeline_add_row(&collection->timeline, table, &shape->time,
                                                        value->key, &record.time)))
            return false;
        if (isnan(record.value) ||
            (record.time == NO_INDEX && skip(&collection->without_time, table)))
            continue;
        if (!values_accept(&collection->values, table, &record.value) ||
            !lines_add_row(collection, table, shape->position.x, record,
                           table->columns[value->column].origin == COLUMN_GEOMETRY))
            return false;
        if (collection->timed_path)
            collection->timeline.entries[record.time].is_needed = true;
    }
    return true;
}

static bool add_rows(table_reading *reading)
{
    read_result result;
    for (; (result = table_next(reading->table)) == READ_ROW; reading->collection->row_count++)
        if (shape_cell_is_line(reading->table, &reading->table->row, reading->shape.position.x)
                ? !add_line_row(reading)
                : !add_row(reading))
            return false;
    return result == READ_END;
}

static bool is_read(const table_shape *shape, size_t column, size_t *next_value)
{
    while (*next_value < shape->value_count && shape->values[*next_value].column < column)
        ++*next_value;
    return (*next_value < shape->value_count && shape->values[*next_value].column == column) ||
           column == shape->id || column == shape->position.x || column == shape->position.y ||
           fields_hold_time(&shape->time, column) ||
           covariates_hold_column(shape->covariates, column);
}

/* A layout has dealt with variables and flags already, and -tstep with mixed periods. */
static void watch_spare_columns(reading_collection *collection, input_table *table,
                                const table_shape *shape)
{
    labels_enter_table(&collection->labels_seen);
    for (size_t c = 0, next_value = 0; c < table->column_count; c++) {
        if (is_read(shape, c, &next_value) || table->columns[c].origin == COLUMN_GEOMETRY ||
            table->columns[c].origin == COLUMN_BOUNDS)
            continue;
        collection->has_spare_columns = true;
        if (!table->layout || (table->columns[c].is_period && !collection->options->tstep))
            labels_consider(&collection->labels_seen, table, c,
                            table->columns[shape->values->column].name);
    }
}

bool collection_add_table(reading_collection *collection, input_table *table)
{
    table_reading reading = {.collection = collection, .table = table, .site_above = NO_INDEX};
    bool ok = shape_find(collection, table, &reading.shape) &&
              check_timing(collection, table, is_timed(&reading.shape));
    if (ok) {
        ok = take_variable(collection, table, &reading.shape.values[0]);
        watch_spare_columns(collection, table, &reading.shape);
        reading.keeps_gaps = collection->timeline.clocks_change && is_timed(&reading.shape);
    }
    reading.has_covariates = covariates_are_in_rows(&collection->covariates);
    if (ok && reading.has_covariates && reading.shape.kind == SHAPE_COLUMN_A_STATION)
        ok = FAIL("%s has a column for each station, so a column of -covfield, -elevfield or "
                  "-errorfield says nothing of any one. Put it in the table of stations.",
                  table->path);
    ok = ok && look_up_keys(&reading) && add_rows(&reading);
    shape_free(&reading.shape);
    return ok;
}
