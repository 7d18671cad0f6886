/* The readings on their way from the input to the fit: stations are merged and left out. */
#include "library/setup/stations.h"

#include "base/order.h"
#include "base/spot.h"
#include "input/readings/direction.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <math.h>

#define NAMED_STATIONS 5 /* as many as fit a line */

station_column *stations_find_column(station_set *stations, const char *name)
{
    for (size_t i = 0; i < stations->column_count; i++)
        if (EQUAL(stations->columns[i].name, name))
            return &stations->columns[i];
    return NULL;
}

station_column *stations_add_column(station_set *stations, station_column column)
{
    if (stations_find_column(stations, column.name)) {
        report_failure("two columns give the covariate %s; leave one out", column.name);
        return NULL;
    }
    if (stations->column_count == KPI_MAX_COVARIATES) {
        report_failure("there are more covariates than the limit of %d", KPI_MAX_COVARIATES);
        return NULL;
    }
    stations->columns[stations->column_count] = column;
    return &stations->columns[stations->column_count++];
}

bool stations_borrow(input_readings *input, reporter *report, station_set *stations)
{
    const size_t count = input->station_count;
    *stations = (station_set){.count = count,
                              .step_count = input->step_count,
                              .ids = report_allocate(count, sizeof *stations->ids),
                              .x = input->x,
                              .y = input->y,
                              .times = input->times,
                              .values = input->values,
                              .steps = input->steps,
                              .marked = report_allocate(count, sizeof(bool)),
                              .report = report};
    bool ok = stations->ids && stations->marked;
    for (size_t i = 0; ok && i < count; i++)
        stations->ids[i] = input->ids[i];
    if (input->heights)
        stations_add_column(stations, (station_column){KPI_ELEVATION, false, input->heights});
    for (size_t i = 0; ok && i < input->covariate_count; i++) {
        const input_covariate *own = &input->covariates[i];
        const char *name = EQUAL(own->name, KPI_ELEVATION) ? KPI_ELEVATION : own->name;
        ok =
            stations_add_column(stations, (station_column){name, own->varies, own->values}) != NULL;
    }
    for (size_t i = 0; ok && stations->steps && i < count; i++)
        stations->marked[i] = isnan(stations->values[i]);
    if (ok)
        stations_leave_out_marked(stations, "the directions there cancel");
    return ok;
}

bool stations_find_periods(station_set *stations, const input_periods *periods)
{
    if (periods->count == 0)
        return true;
    if (!stations->starts &&
        !(stations->starts = report_allocate(periods->count, 2 * sizeof(double))))
        return false;
    stations->ends = stations->starts + periods->count;
    for (size_t step = 0; step < stations->step_count; step++) {
        const size_t k = kpi_count_below(periods->stamps, periods->count, stations->times[step]);
        stations->starts[step] = periods->starts[k];
        stations->ends[step] = periods->ends[k];
    }
    return true;
}

void stations_free(station_set *stations)
{
    CPLFree(stations->starts);
    CPLFree(stations->ids);
    CPLFree(stations->marked);
}

char *stations_name_marked(const station_set *stations)
{
    char names[NAMED_STATIONS * 72] = "";
    size_t count = 0;
    for (size_t i = 0; i < stations->count; i++)
        if (stations->marked[i] && count++ < NAMED_STATIONS)
            CPLStrlcat(
                names,
                CPLSPrintf("%s%s", count > 1 ? ", " : "", excerpt_of(stations->ids[i], 60).text),
                sizeof names);
    if (count == 0)
        return NULL;
    return CPLStrdup(CPLSPrintf("%zu %s%s (%s%s)", count, stations->steps ? "reading" : "station",
                                plural_s(count), names, count > NAMED_STATIONS ? ", ..." : ""));
}

/* How many numbers the column has for each station. */
static size_t width_of(const station_set *stations, const station_column *column)
{
    return column->varies ? stations_row_length(stations) : 1;
}

static void close_up_rows(const station_set *stations, void *rows, size_t row_size)
{
    char *bytes = rows;
    for (size_t i = 0, kept = 0; i < stations->count; i++)
        if (!stations->marked[i])
            memmove(bytes + kept++ * row_size, bytes + i * row_size, row_size);
}

static void remove_marked(station_set *stations)
{
    close_up_rows(stations, (void *)stations->ids, sizeof *stations->ids);
    close_up_rows(stations, stations->x, sizeof(double));
    close_up_rows(stations, stations->y, sizeof(double));
    close_up_rows(stations, stations->values, stations_row_length(stations) * sizeof(double));
    if (stations->steps)
        close_up_rows(stations, stations->steps, sizeof *stations->steps);
    for (const station_column *column = stations->columns;
         column < stations->columns + stations->column_count; column++)
        close_up_rows(stations, column->values, width_of(stations, column) * sizeof(double));
    size_t kept = 0;
    for (size_t i = 0; i < stations->count; i++)
        kept += !stations->marked[i];
    memset(stations->marked, 0, stations->count * sizeof(bool));
    stations->count = kept;
}

/* Returns how many cells are left. */
static size_t close_up_steps(double *cells, size_t count, const bool *is_kept, size_t steps)
{
    size_t kept = 0;
    for (size_t cell = 0; cell < count; cell++)
        if (is_kept[cell % steps])
            cells[kept++] = cells[cell];
    return kept;
}

/* Returns how many there were. Without memory they stay, and the fit refuses them. */
static size_t remove_empty_steps(station_set *stations)
{
    const size_t steps = stations->step_count, cells = stations->count * steps;
    bool *has_reading = report_allocate(steps, sizeof(bool));
    if (!has_reading)
        return 0;
    for (size_t cell = 0; cell < cells; cell++)
        has_reading[cell % steps] |= !isnan(stations->values[cell]);
    close_up_steps(stations->values, cells, has_reading, steps);
    for (size_t i = 0; i < stations->column_count; i++)
        if (stations->columns[i].varies)
            close_up_steps(stations->columns[i].values, cells, has_reading, steps);
    stations->step_count = close_up_steps(stations->times, steps, has_reading, steps);
    CPLFree(has_reading);
    return steps - stations->step_count;
}

static size_t renumber_listed_steps(station_set *stations)
{
    const size_t steps = stations->step_count;
    stations->step_count = 0;
    for (size_t i = 0, before = steps; i < stations->count; i++) {
        if (stations->steps[i] != before)
            stations->times[stations->step_count++] = stations->times[stations->steps[i]];
        before = stations->steps[i];
        stations->steps[i] = (uint32_t)stations->step_count - 1;
    }
    return steps - stations->step_count;
}

void stations_leave_out_marked(station_set *stations, const char *reason)
{
    char *names = stations_name_marked(stations);
    if (!names)
        return;
    report_note(stations->report, "Left out %s: %s.", names, reason);
    CPLFree(names);
    remove_marked(stations);
    const size_t emptied = stations->steps   ? renumber_listed_steps(stations)
                           : stations->times ? remove_empty_steps(stations)
                                             : 0;
    if (emptied > 0)
        report_note(stations->report, "Left out %zu step%s that only those stations had.", emptied,
                    plural_s(emptied));
}

void stations_leave_out_empty(station_set *stations, const char *reason)
{
    const size_t length = stations_row_length(stations);
    for (size_t i = 0; i < stations->count; i++) {
        stations->marked[i] = true;
        for (size_t k = 0; k < length; k++)
            stations->marked[i] &= isnan(stations->values[i * length + k]) != 0;
    }
    stations_leave_out_marked(stations, reason);
    const size_t emptied = stations->times && !stations->steps ? remove_empty_steps(stations) : 0;
    if (emptied > 0)
        report_note(stations->report, "Left out %zu step%s: %s.", emptied, plural_s(emptied),
                    reason);
}

typedef struct {
    spot place;
    size_t step, station; /* the step counts only in a list */
} placed_station;

static int by_step_and_place(const placed_station *a, const placed_station *b)
{
    return a->step != b->step ? (a->step > b->step) - (a->step < b->step)
                              : spot_compare(a->place, b->place);
}

static int by_place(const void *a, const void *b)
{
    const placed_station *first = a, *second = b;
    const int order = by_step_and_place(first, second);
    return order ? order : first->station < second->station ? -1 : 1;
}

/* Gives the group's first station the means of its stations' rows. */
static void average(double *rows, size_t width, bool of_directions, const placed_station *group,
                    size_t size)
{
    for (size_t cell = 0; cell < width; cell++) {
        running_mean mean = {.of_directions = of_directions};
        for (size_t i = 0; i < size; i++)
            if (!isnan(rows[group[i].station * width + cell]))
                mean_add(&mean, rows[group[i].station * width + cell]);
        rows[group[0].station * width + cell] = mean_value(&mean);
    }
}

static void merge_group(station_set *stations, const placed_station *group, size_t size)
{
    average(stations->values, stations_row_length(stations), stations->are_directions, group, size);
    for (const station_column *column = stations->columns;
         column < stations->columns + stations->column_count; column++)
        average(column->values, width_of(stations, column), false, group, size);
    for (size_t i = 1; i < size; i++)
        stations->marked[group[i].station] = true;
}

bool stations_merge_coincident(station_set *stations, double period)
{
    placed_station *placed = report_allocate(stations->count, sizeof *placed);
    if (!placed)
        return false;
    for (size_t i = 0; i < stations->count; i++)
        placed[i] = (placed_station){spot_at(stations->x[i], stations->y[i], period),
                                     stations->steps ? stations->steps[i] : 0, i};
    qsort(placed, stations->count, sizeof *placed, by_place);
    for (size_t first = 0, end = 0; first < stations->count; first = end) {
        while (end < stations->count && by_step_and_place(&placed[end], &placed[first]) == 0)
            end++;
        if (end - first > 1)
            merge_group(stations, placed + first, end - first);
    }
    CPLFree(placed);
    char *names = stations_name_marked(stations);
    if (names) {
        WARN("%s fell on the position of another in the raster's CRS; the readings at "
             "each such place are averaged",
             names);
        remove_marked(stations);
    }
    CPLFree(names);
    return true;
}
