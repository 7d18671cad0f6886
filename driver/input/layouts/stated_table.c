/* Makes a table whose columns say for sure what they are, from rows and their layout. */
#include "input/layouts/stated_table.h"

#include "base/scan.h"
#include "common/gathering.h"
#include "input/base/memory.h"
#include "input/layouts/unpacking.h"
#include "input/parse/timeformat.h"
#include "input/parse/timetext.h"
#include "input/table/profile.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <inttypes.h>
#include <math.h>

#define MAX_PARTS 8

/* A cell that is put together from others. */
typedef struct {
    layout_key key;
    cell_reference parts[MAX_PARTS];
    size_t count;
    size_t column; /* in the table */
    char text[256];
} joined_cell;

typedef struct {
    row_source source;
    named_rows *rows;
    input_table *table;
    layout_form form;
    bool has_readings;
    size_t block;
    size_t own_count, *own_cells; /* where each of the first block's columns is in this block */
    joined_cell id, time;
    const char *time_format, *fixed_zone;
    CSLConstList zones;
    cell_reference zone;
    unpacker variable;
    size_t value_column;
    table_cell *cells;
} stated_source;

static bool bind_parts(const stated_source *stated, joined_cell *joined)
{
    joined->count = 0;
    for (CSLConstList item = layout_items(stated->form, joined->key, NULL);
         item && *item && joined->count < MAX_PARTS; item++) {
        joined->parts[joined->count] = reference_bind(stated->rows, *item, NULL);
        if (!reference_is_bound(&joined->parts[joined->count++]))
            return FAIL("%s has no field %s, which the layout %s names. Its fields are: %s.",
                        stated->table->path, SHOWN(*item), stated->form.layout->name,
                        table_column_names(stated->table).text);
    }
    return true;
}

static bool enter_block(stated_source *stated)
{
    const char *zone = layout_text(stated->form, KEY_ZONE, NULL);
    stated->fixed_zone = zone && *zone != '[' ? zone : NULL;
    stated->zone = reference_bind(stated->rows, stated->fixed_zone ? NULL : zone, NULL);
    for (size_t c = 0; c < stated->own_count; c++)
        stated->own_cells[c] =
            stated->block == 0
                ? c
                : (size_t)CSLFindString(stated->rows->names, stated->table->columns[c].name);
    stated->block = stated->rows->block;
    return bind_parts(stated, &stated->id) && bind_parts(stated, &stated->time) &&
           (!stated->has_readings || unpacker_enter_block(&stated->variable, stated->rows));
}

static const char *join_parts(joined_cell *joined, const table_row *row, const char *glue)
{
    if (joined->count == 1)
        return reference_read(joined->parts, row);
    joined->text[0] = '\0';
    for (size_t i = 0; i < joined->count; i++) {
        const char *part = reference_read(&joined->parts[i], row);
        if (*part == '\0' && joined->key == KEY_TIME)
            return "";
        CPLStrlcat(joined->text, i ? glue : "", sizeof joined->text);
        CPLStrlcat(joined->text, part, sizeof joined->text);
    }
    return joined->text;
}

static bool find_offset(stated_source *stated, const table_row *row, const char **offset)
{
    const char *name = stated->fixed_zone ? stated->fixed_zone : reference_read(&stated->zone, row);
    const size_t length = strlen(name);
    *offset = name;
    for (CSLConstList zone = stated->zones; length > 0 && zone && *zone; zone++)
        if (EQUALN(*zone, name, length) && (*zone)[length] == ' ')
            *offset = strrchr(*zone, ' ') + 1;
    double seconds = 0;
    const char *rest = *offset;
    return length == 0 || (time_zone_scan_offset(&rest, &seconds) && *rest == '\0') ||
           FAIL("%s, %s %" PRId64 ": the layout %s does not know the time zone %s. Give a layout "
                "with it in its zones.",
                stated->table->path, stated->table->row_word, row->number,
                stated->form.layout->name, SHOWN(name));
}

/* Spells the time so that it needs no guessing. A date alone has no zone. */
static bool read_time(stated_source *stated, const table_row *row, table_cell *cell)
{
    const char *text = cell->text = join_parts(&stated->time, row, " "), *offset = NULL;
    if (!find_offset(stated, row, &offset))
        return false;
    if (*text == '\0' || (!stated->time_format && *offset == '\0'))
        return true;
    parsed_time time;
    short_text spelt = {{0}};
    if (stated->time_format ? !timetext_parse_format(text, stated->time_format, &time)
                            : !timetext_parse(text, &(time_rules){0}, &time))
        return !stated->time_format ||
               FAIL("%s, %s %" PRId64 ": the time \"%s\" does not fit the layout's tformat, %s.",
                    stated->table->path, stated->table->row_word, row->number, SHOWN(text),
                    SHOWN(stated->time_format));
    const bool has_offset = !isnan(time.offset);
    if (stated->time_format) {
        spelt = text_of_time(time.local - (has_offset ? time.offset : 0));
        spelt.text[time.has_clock ? strlen(spelt.text) - !has_offset : 10] = '\0';
    }
    char whole[sizeof stated->time.text];
    CPLStrlcpy(whole, stated->time_format ? spelt.text : text, sizeof whole);
    if (time.has_clock && !has_offset && *offset) {
        CPLStrlcat(whole, " ", sizeof whole);
        CPLStrlcat(whole, offset, sizeof whole);
    }
    cell->text = memcpy(stated->time.text, whole, sizeof whole);
    return true;
}

static bool fill_row(stated_source *stated, const table_row *raw, bool *is_wanted)
{
    table_cell *cells = stated->cells;
    if ((stated->block != stated->rows->block && !enter_block(stated)) ||
        (stated->has_readings && !unpacker_read(&stated->variable, stated->rows, raw, is_wanted,
                                                &cells[stated->value_column])))
        return false;
    if (!*is_wanted)
        return true;
    for (size_t c = 0; c < stated->own_count; c++)
        cells[c].text =
            stated->own_cells[c] < raw->count ? raw->cells[stated->own_cells[c]].text : "";
    if (stated->id.count > 0)
        cells[stated->id.column].text = join_parts(&stated->id, raw, "");
    return stated->time.count == 0 || read_time(stated, raw, &cells[stated->time.column]);
}

static read_result next_row(row_source *source, table_row *row)
{
    stated_source *stated = (stated_source *)source;
    read_result result;
    while ((result = stated->rows->source.next(&stated->rows->source, row)) == READ_ROW) {
        bool is_wanted = true;
        if (!fill_row(stated, row, &is_wanted))
            return READ_FAILED;
        if (is_wanted)
            break;
    }
    source->done = stated->rows->source.done;

    row->cells = stated->cells;
    row->count = stated->table->column_count;
    return result;
}

static void close_stated(row_source *source)
{
    stated_source *stated = (stated_source *)source;
    stated->rows->source.close(&stated->rows->source);
    unpacker_free(&stated->variable);
    CPLFree(stated->own_cells);
    CPLFree(stated->cells);
    CPLFree(stated);
}

/* One that has a single part takes the place of that. */
static bool add_joined_column(stated_source *stated, joined_cell *joined, column_role role)
{
    input_table *table = stated->table;
    if (joined->count == 0)
        return true;
    for (size_t c = 0; c < table->column_count; c++) {
        name_meaning *meaning = &table->columns[c].meaning;
        if (role == ROLE_ID ? meaning->role == ROLE_ID : meaning->role >= ROLE_ZONE)
            *meaning = (name_meaning){ROLE_NONE, SURE_NOT};
    }
    const bool is_own =
        joined->count == 1 && !joined->parts->is_literal && joined->parts->part == 0;
    joined->column = is_own ? joined->parts->column : table->column_count;
    if (!is_own &&
        !table_add_column(table, role == ROLE_ID ? "layout_id" : "layout_time", COLUMN_OWN))
        return false;
    table->columns[joined->column].meaning = (name_meaning){role, SURE_BEST};
    return true;
}

static table_column *column_of(const stated_source *stated, layout_key key)
{
    const size_t column =
        reference_bind(stated->rows, layout_text(stated->form, key, NULL), NULL).column;
    return column == NO_COLUMN ? NULL : &stated->table->columns[column];
}

static bool state_positions(const stated_source *stated)
{
    input_table *table = stated->table;
    const char *crs = layout_text(stated->form, KEY_CRS, NULL);
    if (crs && !table->crs) {
        table->crs = OSRNewSpatialReference(NULL);
        if (OSRSetFromUserInput(table->crs, crs) != OGRERR_NONE)
            return FAIL("The layout %s: GDAL does not know the crs %s. Give one such as EPSG:4326.",
                        table->layout, SHOWN(crs));
    }
    const bool are_angles = !table->crs || OSRIsGeographic(table->crs);
    table_column *x = column_of(stated, KEY_X), *y = column_of(stated, KEY_Y),
                 *feet = column_of(stated, KEY_FEET);
    for (size_t c = 0; x && y && c < table->column_count; c++)
        if (table->columns[c].meaning.role <= ROLE_Y)
            table->columns[c].meaning = (name_meaning){ROLE_NONE, SURE_NOT};
    if (x && y) {
        x->meaning = (name_meaning){are_angles ? ROLE_LONGITUDE : ROLE_X, SURE_BEST};
        y->meaning = (name_meaning){are_angles ? ROLE_LATITUDE : ROLE_Y, SURE_BEST};
    }
    if (feet)
        feet->is_in_feet = true;
    return true;
}

static bool add_columns(stated_source *stated)
{
    input_table *table = stated->table;
    stated->own_count = stated->rows->name_count;
    stated->own_cells = input_allocate(stated->own_count, sizeof *stated->own_cells);
    stated->cells = input_allocate(stated->own_count + 3, sizeof *stated->cells);
    bool ok = stated->own_cells && stated->cells;
    for (size_t c = 0; ok && c < stated->own_count; c++)
        ok = table_add_column(table, stated->rows->names[c], COLUMN_OWN) != NULL;
    ok = ok && enter_block(stated) && state_positions(stated) &&
         add_joined_column(stated, &stated->id, ROLE_ID) &&
         add_joined_column(stated, &stated->time, ROLE_DATE);

    stated->value_column = table->column_count;
    return ok && (!stated->has_readings || table_add_column(table, "layout_value", COLUMN_OWN));
}

static void state_periods(const stated_source *stated)
{
    input_table *table = stated->table;
    const char *name = stated->variable.name, *stamp = layout_text(stated->form, KEY_STAMP, name);
    const char *period = layout_text(stated->form, KEY_PERIOD, name),
               *method = layout_text(stated->form, KEY_METHOD, name);
    const size_t column = reference_bind(stated->rows, period, name).column;
    table_periods periods = {.time_column =
                                 stated->time.count > 0 ? stated->time.column + 1 : ANY_TIME_COLUMN,
                             .length = period,
                             .column = column + 1};
    gathering how = GATHER_MEAN;
    if (column != NO_COLUMN)
        table->columns[column].is_period = true;
    if (method && gathering_of(method, &how))
        periods.cell_method = gathering_cell_method(how);

    if (stamp && table_stamp_of(stamp, &periods.stamp) && periods.stamp != KPI_STAMP_INSTANT)
        table->periods = periods;
}

/* The rows have shown the variable by now. The packed column of that name makes way for it. */
static void name_variable(stated_source *stated)
{
    input_table *table = stated->table;
    const unpacker *variable = &stated->variable;
    if (!variable->name) {
        table->lack =
            variable->wanted || variable->others ? unpacker_describe_lack(variable) : NULL;
        return;
    }
    for (size_t c = 0; c < table->column_count; c++) {
        char *name = table->columns[c].name;
        if (c == stated->value_column || EQUAL(name, variable->name)) {
            table->columns[c].name = CPLStrdup(
                c == stated->value_column ? variable->name : CPLSPrintf("%s_packed", SHOWN(name)));
            CPLFree(name);
        }
    }
    table->value_name = CPLStrdup(variable->name);
    state_periods(stated);
    table->columns[stated->value_column].units =
        variable->units ? CPLStrdup(variable->units) : NULL;
    if (table->head.count > 0)
        report_note(table->report, "Read %s%s%s by the layout %s%s.", SHOWN(variable->name),
                    variable->units ? " in " : "", variable->units ? SHOWN(variable->units) : "",
                    table->layout,
                    variable->divisor != 1
                        ? CPLSPrintf(", which divides its numbers by %g", variable->divisor)
                        : "");
}

bool stated_open(input_table *table, named_rows *rows, layout_form form,
                 const input_options *options)
{
    stated_source *stated = rows ? input_allocate(1, sizeof *stated) : NULL;
    if (!stated) {
        if (rows)
            rows->source.close(&rows->source);
        return false;
    }
    *stated =
        (stated_source){.source = {next_row, close_stated, 0},
                        .rows = rows,
                        .table = table,
                        .form = form,
                        .has_readings = !form.layout->lists_stations[form.number],
                        .id.key = KEY_ID,
                        .time.key = KEY_TIME,
                        .time_format = layout_text(form, KEY_TFORMAT, NULL),
                        .zones = layout_items(form, KEY_ZONES, NULL),
                        .variable = {.form = form, .table = table, .wanted = options->zfield}};
    table->source = &stated->source;
    table->layout = form.layout->name;
    if (!add_columns(stated) || !table_look_ahead(table, options))
        return false;
    if (stated->has_readings)
        name_variable(stated);
    else
        report_note(table->report, "Read %s by the layout %s.", table->path, table->layout);
    return true;
}
