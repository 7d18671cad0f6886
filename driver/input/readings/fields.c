/* Finds the columns of the position and the id. */
#include "input/readings/fields.h"

#include "base/scan.h"
#include "input/table/shape_cell.h"

void fields_note_guess(const input_table *table, const char *flag_name, size_t column)
{
    if (!table->layout || table->columns[column].meaning.confidence < SURE_BEST)
        report_note(table->report, "Guessed -%s %s.", flag_name,
                    SHOWN(table->columns[column].name));
}

/* The columns of a role that are surest of it. Returns their number. */
static size_t surest_of(const input_table *table, column_role role, size_t *column,
                        name_list *names)
{
    role_confidence best = SURE_PART;
    for (size_t c = 0; c < table->column_count; c++) {
        const table_column *candidate = &table->columns[c];
        if (candidate->meaning.role != role || candidate->meaning.confidence < best)
            continue;
        if (candidate->meaning.confidence > best || names->count == 0) {
            best = candidate->meaning.confidence;
            *names = (name_list){0};
            *column = c;
        }
        name_list_add(names, candidate->name);
    }
    return names->count;
}

static bool guess_pair(const input_table *table, column_role x_role, column_role y_role,
                       position_fields *fields)
{
    name_list x_names = {0}, y_names = {0};
    size_t x = fields->x, y = fields->y;
    const size_t x_count = x != NO_COLUMN ? 1 : surest_of(table, x_role, &x, &x_names);
    const size_t y_count = y != NO_COLUMN ? 1 : surest_of(table, y_role, &y, &y_names);
    if (x_count == 0 || y_count == 0)
        return true;
    if (x_count > 1 || y_count > 1)
        return FAIL("%s: the position could be in %s. Choose with -xfield and -yfield.",
                    table->path, x_count > 1 ? x_names.text : y_names.text);
    if (!table->layout || table->columns[x].meaning.confidence < SURE_BEST)
        report_note(table->report, "Guessed -xfield %s -yfield %s.", SHOWN(table->columns[x].name),
                    SHOWN(table->columns[y].name));
    fields->x = x;
    fields->y = y;
    return true;
}

static bool is_complete(const position_fields *fields)
{
    return fields->x != NO_COLUMN && fields->y != NO_COLUMN;
}

static size_t first_geometry_column(const input_table *table)
{
    const size_t x = table->column_count - 3;
    return table->column_count >= 3 && table->columns[x].origin == COLUMN_GEOMETRY ? x : NO_COLUMN;
}

/* "Longitude (°W)" over 105 means -105. Over -105, or as "E/W" or "-W", it only explains signs. */
static bool counts_backwards(const input_table *table, size_t index, column_role role)
{
    const table_column *column = &table->columns[index];
    const bool is_x = role == ROLE_LONGITUDE;
    const char *backwards = is_x ? " w °w ºw degw west " : " s °s ºs degs south ";
    const char *forwards = is_x ? " e °e ºe east neg negative " : " n °n ºn north neg negative ";
    const char *label = names_has_word(column->units, backwards) ? column->units : column->name;
    if (column->meaning.role != role || !(column->profile.highest > 0) ||
        !names_has_word(label, backwards) || names_has_word(label, forwards) || strchr(label, '-'))
        return false;
    report_note(table->report, "Took positive numbers in %s as %s.", SHOWN(column->name),
                is_x ? "west" : "south");
    return true;
}

bool fields_find_position(const input_table *table, const input_options *options,
                          position_fields *fields)
{
    *fields = (position_fields){.x = NO_COLUMN, .y = NO_COLUMN};
    if ((options->xfield && !table_require(table, "xfield", options->xfield, &fields->x)) ||
        (options->yfield && !table_require(table, "yfield", options->yfield, &fields->y)))
        return false;
    const bool is_asked = options->xfield || options->yfield;
    const size_t geometry = is_asked ? NO_COLUMN : first_geometry_column(table);
    /* Fields of coordinates make points of the rows of a layer of lines. */
    if (geometry == NO_COLUMN || table->columns[geometry].profile.filled == 0 ||
        shape_cell_is_line(table, table->head.rows, geometry)) {
        if ((!is_complete(fields) && !guess_pair(table, ROLE_LONGITUDE, ROLE_LATITUDE, fields)) ||
            (!is_complete(fields) && !guess_pair(table, ROLE_X, ROLE_Y, fields)))
            return false;
    }
    if (!is_complete(fields) && geometry != NO_COLUMN) {
        fields->x = geometry;
        fields->y = geometry + 1;
    }
    if (is_complete(fields) && fields->x == fields->y)
        return FAIL("%s: -xfield and -yfield are both %s.", table->path,
                    SHOWN(table->columns[fields->x].name));
    if (!is_complete(fields))
        return !is_asked || fields_refuse_no_position(table, "");
    fields->x_is_west = counts_backwards(table, fields->x, ROLE_LONGITUDE);
    fields->y_is_south = counts_backwards(table, fields->y, ROLE_LATITUDE);
    return true;
}

bool fields_refuse_no_position(const input_table *table, const char *other_remedy)
{
    return FAIL("%s: found no coordinates%s. Name their fields with -xfield and -yfield%s. Its "
                "fields are: %s.%s",
                table->path,
                table->has_other_shapes ? ", and its geometries are neither points nor lines" : "",
                other_remedy, table_column_names(table).text, table_encoding_hint(table));
}

size_t fields_guess_id(const input_table *table)
{
    name_list names = {0};
    size_t column = NO_COLUMN;
    if (surest_of(table, ROLE_ID, &column, &names) > 0)
        return column;
    /* Else the only column of words, or the only one of them without a gap. */
    size_t count = 0, full_count = 0, full = NO_COLUMN;
    for (size_t c = 0; c < table->column_count; c++) {
        const table_column *candidate = &table->columns[c];
        const column_profile *profile = &candidate->profile;
        if (candidate->meaning.role != ROLE_NONE || 2 * profile->filled <= table->head.count ||
            4 * profile->numbers > profile->filled || profile->dates + profile->clocks > 0 ||
            candidate->origin != COLUMN_OWN)
            continue;
        count++;
        column = c;
        full_count += profile->filled == table->head.count;
        full = profile->filled == table->head.count ? c : full;
    }
    return full_count == 1 ? full : count == 1 ? column : NO_COLUMN;
}
