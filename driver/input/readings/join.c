/* Reads the table of stations, and finds the row of each id. */
#include "input/readings/join.h"

#include "input/base/memory.h"
#include "input/sources/open_table.h"
#include "input/table/profile.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <kpi.h>
#include <math.h>

/* Such a row is an error only if some reading needs it. */
#define UNREADABLE_ROW (SEVERAL_ROWS - 1)

char *join_own_id_field(const input_options *options)
{
    const char *name = options->idfield;
    if (!name || (options->stations && *name == '='))
        return NULL;
    char *own = CPLStrdup(name);
    if (options->stations)
        own[strcspn(own, "=")] = '\0';
    return own;
}

bool join_open(station_join *join, const input_options *options, covariate_columns *covariates,
               layout_catalogue *catalogue, reporter *report)
{
    const char *equals = options->idfield ? strchr(options->idfield, '=') : NULL;
    const char *key = equals ? equals + 1 : options->idfield;
    *join = (station_join){.covariates = covariates, .key = NO_COLUMN, .unmatched.limit = 10};
    /* -where, -sql and -oo are for the readings. */
    const input_options own = {.layer = options->stations_layer,
                               .encoding = options->encoding,
                               .decimal = options->decimal,
                               .lent = options->lent};
    input_table *table = &join->table;
    if (!table_open(table, options->stations, TABLE_OF_STATIONS, &own, catalogue, report) ||
        !table_load_all(table, &own) || !fields_find_position(table, options, &join->fields) ||
        (join->fields.x == NO_COLUMN && !fields_refuse_no_position(table, ""))) {
        table_blame_missing_header(table);
        return false;
    }
    if (table->head.count == 0)
        return FAIL("%s has no rows, so no station has a position.", table->path);
    if (equals)
        return table_require(table, "idfield", key, &join->key);
    join->key = key ? table_find(table, key) : NO_COLUMN;
    return true;
}

void join_close(station_join *join)
{
    table_close(&join->table);
    id_index_free(&join->index);
    dictionary_free(&join->asked);
    CPLFree(join->row_sites);
    CPLFree(join->answers);
    *join = (station_join){0};
}

/* Whole ids count for more than those within a name, and of equals the likelier name wins. */
static size_t score_key(const id_index *index, const table_column *column, CSLConstList ids,
                        CSLConstList names)
{
    size_t score = 0, start = 0, length = 0;
    for (CSLConstList id = ids; id && *id; id++)
        score += id_index_find(index, *id) != NO_INDEX ? 2 : 0;
    for (CSLConstList name = names; name && *name; name++)
        score += id_index_find(index, *name) != NO_INDEX
                     ? 2
                     : id_index_find_within(index, *name, &start, &length) != NO_INDEX;
    return score * (SURE_BEST + 1) +
           (column->meaning.role == ROLE_ID ? column->meaning.confidence : 0);
}

static bool could_be_key(const station_join *join, size_t column)
{
    const table_column *candidate = &join->table.columns[column];
    for (size_t i = 0; i < join->covariates->count; i++)
        if (table_find(&join->table, join->covariates->list[i].field) == column)
            return false;
    return column != join->fields.x && column != join->fields.y &&
           candidate->origin == COLUMN_OWN &&
           (candidate->meaning.role == ROLE_ID || candidate->meaning.role == ROLE_NONE);
}

static bool choose_key(station_join *join, CSLConstList ids, CSLConstList names)
{
    input_table *table = &join->table;
    size_t best = 0;
    const size_t stated = table->layout ? fields_guess_id(table) : NO_COLUMN;
    for (size_t i = 0; i < table->column_count; i++) {
        /* A provider's list is long, so the others are tried only if its own ids fit none. */
        const size_t c = stated == NO_COLUMN ? i : (stated + i) % table->column_count;
        if (!could_be_key(join, c) || (join->key == stated && best > SURE_BEST))
            continue;
        id_index index;
        const bool built = id_index_build(&index, table, c);
        const size_t score = built ? score_key(&index, &table->columns[c], ids, names) : 0;
        id_index_free(&index);
        if (!built)
            return false;
        if (score > best) {
            best = score;
            join->key = c;
        }
    }
    if (join->key == NO_COLUMN)
        return FAIL("%s: no field holds the ids of the readings. Name both fields with -idfield "
                    "<in the readings>=<here>. Its fields are: %s.",
                    table->path, table_column_names(table).text);
    if (join->key != stated)
        report_note(table->report, "Guessed that the ids in %s are in %s.", table->path,
                    SHOWN(table->columns[join->key].name));
    return true;
}

/* Measurements are seldom words, padded with zeros, or whole and so large. */
static bool may_hold_ids(const table_column *column)
{
    const column_profile *profile = &column->profile;
    if (column->origin != COLUMN_OWN || column->meaning.role != ROLE_NONE)
        return column->origin == COLUMN_OWN && column->meaning.role == ROLE_ID;
    return profile->dates + profile->clocks == 0 &&
           (4 * profile->numbers <= profile->filled ||
            (profile->wholes == profile->filled && (profile->is_padded || profile->lowest >= 1e4)));
}

/* Twice the rows whose id is in the index, less one if the ids just count the rows. */
static size_t score_ids(const id_index *index, input_table *readings, size_t column, size_t rows)
{
    size_t found = 0;
    for (size_t i = 0; i < rows; i++)
        found += id_index_find(index, table_text(readings, &readings->head.rows[i], column)) <
                 SEVERAL_ROWS;
    const column_profile *profile = &readings->columns[column].profile;
    const bool counts_rows = profile->lowest <= 1 &&
                             profile->highest - profile->lowest + 1 == (double)readings->head.count;
    return 2 * found - (found > 0 && counts_rows);
}

bool join_find_id_field(station_join *join, input_table *readings, size_t *id)
{
    const size_t rows = readings->head.count < JOIN_PROBES ? readings->head.count : JOIN_PROBES;
    size_t own = 0, best = rows, rival = NO_COLUMN;
    for (size_t key = 0; key < join->table.column_count; key++) {
        if (!could_be_key(join, key) || (join->key != NO_COLUMN && key != join->key))
            continue;
        id_index index;
        const bool built = id_index_build(&index, &join->table, key);
        const bool is_unique = 4 * index.exact.count >= 3 * join->table.head.count; /* nearly */
        for (size_t c = 0; built && c < readings->column_count && c < JOIN_PROBES; c++) {
            if (c != *id && !(is_unique && may_hold_ids(&readings->columns[c])))
                continue;
            const size_t score = score_ids(&index, readings, c, rows);
            own = c == *id && score > own ? score : own;
            rival = score > best ? c : rival;
            best = score > best ? score : best;
        }
        id_index_free(&index);
        if (!built)
            return false;
    }
    *id = rival != NO_COLUMN && best > own ? rival : *id;
    return true;
}

char **join_list_ids(input_table *readings, size_t id)
{
    char **ids = NULL;
    for (size_t i = 0; id != NO_COLUMN && i < readings->head.count; i++) {
        const char *text = table_text(readings, &readings->head.rows[i], id);
        if (CSLCount(ids) < JOIN_PROBES && CSLFindString(ids, text) < 0)
            ids = CSLAddString(ids, text);
    }
    return ids;
}

static bool add_row(station_join *join, uint32_t row, coordinate_frame *frame, site_list *sites)
{
    input_table *table = &join->table;
    const char *id = table_text(table, &table->row, join->key);
    station_position position;
    uint32_t site = NO_INDEX;
    join->row_sites[row] = NO_INDEX;
    if (*id == '\0')
        return true;
    uint32_t *known = &join->row_sites[id_index_find(&join->index, id)];
    if (!frame_can_read(table, &join->fields) ||
        !covariates_can_read_station(join->covariates, table)) {
        *known = *known == NO_INDEX && known == &join->row_sites[row] ? UNREADABLE_ROW : *known;
        return true;
    }
    if (!frame_read_position(frame, table, &join->fields, &position) ||
        (!isnan(position.x) && !sites_add(sites, table, id, position, &site)))
        return false;
    if (site == NO_INDEX)
        return true;
    /* A provider lists a station again where it has moved, and the user cannot be asked to choose.
     */
    *known = *known == NO_INDEX || *known == UNREADABLE_ROW || *known == site || table->layout
                 ? site
                 : SEVERAL_ROWS;
    return covariates_add_station(join->covariates, table, site);
}

bool join_prepare(station_join *join, CSLConstList ids, CSLConstList names, coordinate_frame *frame,
                  site_list *sites)
{
    input_table *table = &join->table;
    if ((join->key == NO_COLUMN && !choose_key(join, ids, names)) ||
        !id_index_build(&join->index, table, join->key) ||
        !frame_enter_table(frame, table, &join->fields))
        return false;
    join->row_sites = input_allocate(table->head.count, sizeof *join->row_sites);
    bool ok = join->row_sites != NULL;
    for (uint32_t row = 0; ok && table_next(table) == READ_ROW; row++)
        ok = add_row(join, row, frame, sites);
    return ok;
}

static bool look_up(station_join *join, const char *id, uint32_t *site)
{
    const uint32_t row = id_index_find(&join->index, id);
    if (row == SEVERAL_ROWS)
        return FAIL("%s has no station \"%s\", but several that differ from it only in zeros, case "
                    "or punctuation. Spell the id alike in both tables.",
                    join->table.path, SHOWN(id));
    *site = row == NO_INDEX ? NO_INDEX : join->row_sites[row];
    if (*site == UNREADABLE_ROW) {
        station_position position;
        join->table.row = join->table.head.rows[row];
        if (frame_read_position(&(coordinate_frame){0}, &join->table, &join->fields, &position))
            covariates_add_station(join->covariates, &join->table, 0);
        return false;
    }
    if (*site == SEVERAL_ROWS)
        return FAIL("%s gives station %s more than one position. Keep one row for it; if it moved, "
                    "give each position its own id.",
                    join->table.path, SHOWN(id));
    if (*site == NO_INDEX)
        name_list_add(&join->unmatched, *id ? id : "(empty)");
    return true;
}

bool join_find(station_join *join, const char *id, uint32_t *site)
{
    const size_t known = join->asked.count;
    uint32_t key = 0;
    if (known > 2 * (size_t)KPI_MAX_STATIONS)
        return FAIL("The readings have more station ids than the limit of %d. Check -idfield.",
                    KPI_MAX_STATIONS);
    if (!RESERVE(join->answers, join->answer_capacity, known + 1) ||
        !dictionary_add(&join->asked, id, strlen(id), &key) ||
        (key == known && !look_up(join, id, &join->answers[key])))
        return false;
    *site = join->answers[key];
    return true;
}
