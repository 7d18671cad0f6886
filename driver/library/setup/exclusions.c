/* Leaves out the readings that the table of -exclude lists. It may have been through a spreadsheet,
 * so it is read as any input is, and its ids may have lost their leading zeros. */
#include "library/setup/exclusions.h"

#include "input/base/memory.h"
#include "input/readings/distinct_times.h"
#include "input/readings/id_index.h"
#include "input/readings/time_fields.h"
#include "input/readings/time_reading.h"
#include "input/sources/open_table.h"

#include <cpl_string.h>
#include <math.h>

#define ANY_TIME (-INFINITY)

typedef struct {
    uint32_t station; /* the first that has the row's id */
    uint32_t time_index;
    double time; /* in whole milliseconds, as tables hold it */
    bool is_found;
} exclusion;

typedef struct {
    layout_catalogue catalogue;
    input_table table;
    input_timeline timeline;
    id_index ids;
    exclusion *rows;
    size_t count, capacity;
    name_list unknown; /* the ids of rows that name no station */
} excluder;

static int by_station_and_time(const void *left, const void *right)
{
    const exclusion *a = left, *b = right;
    if (a->station != b->station)
        return a->station < b->station ? -1 : 1;
    return (a->time > b->time) - (a->time < b->time);
}

static bool add_row(excluder *job, size_t id_column, const time_fields *time)
{
    const char *id = table_text(&job->table, &job->table.row, id_column);
    exclusion row = {id_index_find(&job->ids, id), NO_INDEX, ANY_TIME, false};
    if (row.station == SEVERAL_ROWS)
        return FAIL(
            "%s: \"%s\" could mean several stations; write its id exactly as the readings do",
            HERE(&job->table), SHOWN(id));
    if (row.station == NO_INDEX) {
        if (*id)
            name_list_add(&job->unknown, id);
        return true;
    }
    if ((time->count > 0 &&
         !timeline_add_row(&job->timeline, &job->table, time, NULL, &row.time_index)) ||
        !RESERVE(job->rows, job->capacity, job->count + 1))
        return false;
    if (row.time_index != NO_INDEX)
        job->timeline.entries[row.time_index].is_needed = true;
    job->rows[job->count++] = row;
    return true;
}

static bool read_rows(excluder *job, input_options *options)
{
    input_table *table = &job->table;
    const size_t id_column = table_find(table, "station");
    if (id_column == NO_COLUMN || table_find(table, "time") == NO_COLUMN)
        return FAIL("%s: -exclude needs the columns station and time, and the columns are: %s. An "
                    "empty time stands for all of a station's readings",
                    table->path, table_column_names(table).text);
    time_fields time;
    options->tfield = "time";
    if (!fields_find_time(table, options, &time) ||
        !timeline_enter_table(&job->timeline, table, &time))
        return false;
    read_result result;
    while ((result = table_next(table)) == READ_ROW)
        if (!add_row(job, id_column, &time))
            return false;
    return result == READ_END && timeline_resolve(&job->timeline, table->report);
}

/* And drops repeats. */
static void sort_rows(excluder *job)
{
    for (exclusion *row = job->rows; row < job->rows + job->count; row++)
        if (row->time_index != NO_INDEX)
            row->time = round(1000 * job->timeline.entries[row->time_index].time);
    qsort(job->rows, job->count, sizeof *job->rows, by_station_and_time);
    size_t kept = 1;
    for (size_t i = 1; i < job->count; i++)
        if (by_station_and_time(&job->rows[kept - 1], &job->rows[i]) != 0)
            job->rows[kept++] = job->rows[i];
    job->count = kept;
}

static bool is_listed_at(const excluder *job, uint32_t station, double time)
{
    const exclusion key = {.station = station, .time = time};
    exclusion *row = bsearch(&key, job->rows, job->count, sizeof key, by_station_and_time);
    if (row)
        row->is_found = true;
    return row != NULL;
}

/* Returns how many readings that is. */
static size_t make_gaps(const excluder *job, station_set *stations)
{
    const size_t length = stations_row_length(stations);
    size_t count = 0;
    for (size_t i = 0; i < stations->count; i++) {
        const uint32_t station = id_index_find(&job->ids, stations->ids[i]);
        const bool takes_all = is_listed_at(job, station, ANY_TIME);
        for (size_t k = 0; k < length; k++) {
            double *value = &stations->values[i * length + k];
            const size_t step = stations->steps ? stations->steps[i] : k;
            const bool is_named = !isnan(*value) && stations->times &&
                                  is_listed_at(job, station, round(1000 * stations->times[step]));
            if (!isnan(*value) && (takes_all || is_named)) {
                *value = NAN;
                count++;
            }
        }
    }
    return count;
}

static void warn_of_idle_rows(const excluder *job, const char *path, const station_set *stations)
{
    name_list idle = {.limit = 3};
    for (const exclusion *row = job->rows; row < job->rows + job->count; row++)
        if (!row->is_found)
            name_list_add(&idle,
                          CPLSPrintf("%s at %s", excerpt_of(stations->ids[row->station], 60).text,
                                     text_of_time(row->time / 1000).text));
    if (idle.count > 0)
        WARN("%s lists readings that there are not: %s; a time must be that of a step, after any "
             "-tstep",
             path, idle.text);
}

bool exclusions_apply(const char *path, const input_options *options, const lent_source *lent,
                      station_set *stations, char ***files)
{
    input_options own = {.tz = options->tz, .lent = lent, .z_multiply = NAN, .z_increase = NAN};
    excluder job = {.unknown.limit = 5};
    const bool ok =
        id_index_of_list(&job.ids, stations->ids, stations->count) &&
        timeline_start(&job.timeline, &own, KPI_MAX_STEPS) &&
        catalogue_open(&job.catalogue, "none") &&
        table_open(&job.table, path, TABLE_OF_POINTS, &own, &job.catalogue, stations->report) &&
        read_rows(&job, &own);
    if (ok && job.unknown.count > 0)
        WARN("%s lists stations that the readings lack: %s", path, job.unknown.text);
    if (ok && job.count > 0) {
        sort_rows(&job);
        const size_t count = make_gaps(&job, stations);
        warn_of_idle_rows(&job, path, stations);
        report_note(stations->report, "Left out %zu reading%s that %s lists.", count,
                    plural_s(count), path);
        stations_leave_out_empty(stations, "-exclude leaves no reading there");
    }
    *files = CSLInsertStrings(*files, -1, job.table.files);
    table_close(&job.table);
    catalogue_free(&job.catalogue);
    timeline_free(&job.timeline);
    id_index_free(&job.ids);
    CPLFree(job.rows);
    return ok;
}
