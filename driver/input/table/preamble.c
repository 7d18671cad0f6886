/* Notes above a header that say where the station is. They become columns after the table's own. */
#include "input/table/preamble.h"

#include "base/scan.h"
#include "input/parse/angle.h"
#include "input/parse/names.h"
#include "input/table/header.h"
#include "input/table/rows.h"
#include "input/table/table.h"

#include <cpl_conv.h>
#include <cpl_string.h>

/* Splits "Latitude: 52.1", in one cell or two. Returns the key, to be freed. */
static char *split_note(const table_row *row, const char **value)
{
    char *key = CPLStrdup(row->cells[0].text);
    const size_t length = strcspn(key, ":=");
    *value = row->cells[0].text + length + (key[length] != '\0');
    key[length] = '\0';
    scan_blanks(value);
    for (size_t i = 1; i < row->count && (**value == '\0' || strcmp(*value, "=") == 0); i++)
        *value = row->cells[i].text;
    return key;
}

/* The longest start of the text that is an angle: 52.1, or 52°06' N. */
static char *copy_angle(const char *text)
{
    char angle[40];
    CPLStrlcpy(angle, text, sizeof angle);
    double degrees = 0;
    angle_axis axis;
    for (size_t length = strlen(angle); length > 0; length--) {
        const bool ends_word =
            !is_word_byte(text[length]) &&
            !(text[length] && strchr(".,", text[length]) && is_digit(text[length + 1]));
        angle[length] = '\0';
        if (ends_word && !strchr(" ,.", angle[length - 1]) && angle_parse(angle, &degrees, &axis))
            return CPLStrdup(angle);
    }
    return NULL;
}

/* The longitude or latitude within a title such as "Oxford, Lat 51.76 Lon -1.26", or NULL. Free it.
 */
static char *find_angle(const table_row *row, bool aligned, column_role role)
{
    char line[1024] = "", *found = NULL;
    for (size_t c = 0; c < row->count && c < sizeof line; c++) {
        CPLStrlcat(line, row->cells[c].text, sizeof line);
        CPLStrlcat(line, aligned ? " " : " ; ", sizeof line);
    }
    for (const char *at = line; *at; at += *at != '\0') {
        char word[16] = "";
        for (size_t length = 0; is_letter(*at); at++)
            word[length < sizeof word - 1 ? length++ : 0] = *at;
        if (!*word || names_meaning(word).role != role)
            continue;
        char *angle = copy_angle(at + strspn(at, " .:=;"));
        if (angle) { /* of a station that has moved, the last is the present one */
            CPLFree(found);
            found = angle;
        }
    }
    return found;
}

static size_t column_with(const input_table *table, column_role role)
{
    for (size_t c = 0; c < table->column_count; c++)
        if (table->columns[c].meaning.role == role &&
            (table->columns[c].origin == COLUMN_OWN || role != ROLE_ID))
            return c;
    return NO_COLUMN;
}

/* Takes both angles from one line. False if it has no such pair. */
static bool read_title(preamble_columns *notes, const table_row *row, bool may_add)
{
    static const column_role roles[] = {ROLE_LONGITUDE, ROLE_LATITUDE};
    input_table *table = notes->table;
    char *angles[] = {find_angle(row, notes->aligned, roles[0]), NULL};
    angles[1] = angles[0] ? find_angle(row, notes->aligned, roles[1]) : NULL;
    for (size_t i = 0; angles[1] && i < 2; i++) {
        const size_t column = column_with(table, roles[i]);
        if (column == NO_COLUMN && may_add &&
            table_add_column(table, i ? "Latitude" : "Longitude", COLUMN_PREAMBLE)) {
            notes->cells = CSLAddString(notes->cells, angles[i]);
        } else if (column != NO_COLUMN && column >= notes->first_column) {
            CPLFree(notes->cells[column - notes->first_column]);
            notes->cells[column - notes->first_column] = CPLStrdup(angles[i]);
        }
    }
    const bool found = angles[1] != NULL;
    CPLFree(angles[0]);
    CPLFree(angles[1]);
    return found;
}

static bool add_note(preamble_columns *notes, const table_row *row)
{
    const char *value = NULL;
    char *key = split_note(row, &value);
    const column_role role = names_meaning(key).role;
    const bool wanted =
        role == ROLE_LONGITUDE || role == ROLE_LATITUDE || role == ROLE_HEIGHT || role == ROLE_ID;
    bool ok = true;
    if (wanted && *value && names_meaning(value).role == ROLE_NONE &&
        column_with(notes->table, role) == NO_COLUMN) {
        ok = table_add_column(notes->table, key, COLUMN_PREAMBLE) != NULL;
        notes->cells = CSLAddString(notes->cells, value);
    }
    CPLFree(key);
    return ok;
}

static bool has_position(const input_table *table)
{
    return column_with(table, ROLE_X) != NO_COLUMN ||
           column_with(table, ROLE_LONGITUDE) != NO_COLUMN;
}

bool preamble_add(preamble_columns *notes, const table_row *rows, size_t count)
{
    const bool is_placed = has_position(notes->table);
    for (const table_row *row = rows; row < rows + count; row++)
        if ((is_placed || !read_title(notes, row, true)) && !add_note(notes, row))
            return false;
    return true;
}

bool preamble_renew(preamble_columns *notes, const table_row *row)
{
    const input_table *table = notes->table;
    if (!notes->cells || row->count == 0 || is_digit(*row->cells[0].text))
        return false;
    if (row->count != notes->first_column && read_title(notes, row, false))
        return true;
    const char *value = NULL;
    char *key = split_note(row, &value);
    size_t c = notes->first_column;
    while (c < table->column_count && !EQUAL(table->columns[c].name, key))
        c++;
    CPLFree(key);
    if (c == table->column_count || names_meaning(value).role != ROLE_NONE)
        return false;
    CPLFree(notes->cells[c - notes->first_column]);
    notes->cells[c - notes->first_column] = CPLStrdup(value);
    return true;
}

bool preamble_is_station_header(const table_row *header)
{
    bool has_x = false, has_y = false;
    for (size_t c = 0; c < header->count && c < 64; c++) {
        const column_role role = names_meaning(header->cells[c].text).role;
        has_x |= role == ROLE_X || role == ROLE_LONGITUDE;
        has_y |= role == ROLE_Y || role == ROLE_LATITUDE;
    }
    return has_x && has_y;
}

void preamble_enter_table(preamble_columns *notes, const table_row *header)
{
    notes->rows_taken = 0;
    for (size_t i = 0; notes->cells && notes->cells[i] && i < MAX_NOTES; i++) {
        const char *name = notes->table->columns[notes->first_column + i].name;
        notes->sources[i] = NO_COLUMN;
        for (size_t c = 0; c < header->count; c++)
            if (EQUAL(header->cells[c].text, name))
                notes->sources[i] = c;
    }
}

void preamble_take_row(preamble_columns *notes, const table_row *row)
{
    if (row->is_comment || header_count_values(row) < 2)
        return;
    for (size_t i = 0; notes->cells && notes->cells[i] && i < MAX_NOTES; i++) {
        if (notes->sources[i] >= row->count)
            continue;
        const char *text = row->cells[notes->sources[i]].text;
        const bool agrees = notes->rows_taken == 0 || strcmp(text, notes->cells[i]) == 0;
        CPLFree(notes->cells[i]);
        notes->cells[i] = CPLStrdup(agrees ? text : "");
    }
    notes->rows_taken++;
}

bool preamble_add_table(preamble_columns *notes, const row_list *rows)
{
    if (rows->count < 2 || has_position(notes->table))
        return true;
    for (size_t c = 0; c < rows->rows->count; c++) {
        const char *name = rows->rows->cells[c].text;
        const column_role role = names_meaning(name).role;
        if (role == ROLE_NONE || role > ROLE_HEIGHT || column_with(notes->table, role) != NO_COLUMN)
            continue;
        if (!table_add_column(notes->table, name, COLUMN_PREAMBLE))
            return false;
        notes->cells = CSLAddString(notes->cells, "");
    }
    preamble_enter_table(notes, rows->rows);
    for (size_t i = 1; i < rows->count; i++)
        preamble_take_row(notes, &rows->rows[i]);
    report_note(notes->table->report, "Took the position from the table above the readings.");
    return true;
}
