#include "library/setup/stations.h"

#include "common/report.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <math.h>

#define NAMED_STATIONS 5

/* Positions that differ only by rounding are one: 1e-10 degrees, or a micrometre. */
#define SPOTS_PER_TURN 3.6e12
#define SPOTS_PER_UNIT 1e6

bool stations_borrow(input_readings *input, bool with_heights, reporter *report,
                     station_set *stations)
{
    const size_t count = input->station_count;
    *stations =
        (station_set){.count = count,
                      .step_count = input->step_count,
                      .ids = report_allocate(count, sizeof *stations->ids),
                      .x = input->x,
                      .y = input->y,
                      .times = input->times,
                      .values = input->values,
                      .heights = with_heights ? report_allocate(count, sizeof(double)) : NULL,
                      .marked = report_allocate(count, sizeof(bool)),
                      .report = report};
    if (!stations->ids || !stations->marked || (with_heights && !stations->heights))
        return false;
    for (size_t i = 0; i < count; i++) {
        stations->ids[i] = input->ids[i];
        if (with_heights)
            stations->heights[i] = input->heights ? input->heights[i] : NAN;
    }
    return true;
}

void stations_free(station_set *stations)
{
    CPLFree(stations->ids);
    CPLFree(stations->heights);
    CPLFree(stations->marked);
}

char *stations_name_marked(const station_set *stations)
{
    char names[NAMED_STATIONS * 64] = "";
    size_t count = 0;
    for (size_t i = 0; i < stations->count; i++)
        if (stations->marked[i] && count++ < NAMED_STATIONS)
            CPLStrlcat(names, CPLSPrintf("%s%.60s", count > 1 ? ", " : "", stations->ids[i]),
                       sizeof names);
    if (count == 0)
        return NULL;
    return CPLStrdup(CPLSPrintf("%zu station%s (%s%s)", count, count > 1 ? "s" : "", names,
                                count > NAMED_STATIONS ? ", ..." : ""));
}

static double *series_of(const station_set *stations, size_t station)
{
    return stations->values + station * stations->step_count;
}

static void remove_marked(station_set *stations)
{
    size_t kept = 0;
    for (size_t i = 0; i < stations->count; i++) {
        if (stations->marked[i])
            continue;
        stations->ids[kept] = stations->ids[i];
        stations->x[kept] = stations->x[i];
        stations->y[kept] = stations->y[i];
        if (stations->heights)
            stations->heights[kept] = stations->heights[i];
        memmove(series_of(stations, kept), series_of(stations, i),
                stations->step_count * sizeof(double));
        kept++;
    }
    memset(stations->marked, 0, stations->count * sizeof(bool));
    stations->count = kept;
}

/* Returns how many there were. */
static size_t remove_empty_steps(station_set *stations)
{
    const size_t steps = stations->step_count, cells = stations->count * steps;
    bool *has_reading = CPLCalloc(steps, sizeof(bool));
    for (size_t cell = 0; cell < cells; cell++)
        has_reading[cell % steps] |= !isnan(stations->values[cell]);
    for (size_t cell = 0, kept = 0; cell < cells; cell++)
        if (has_reading[cell % steps])
            stations->values[kept++] = stations->values[cell];
    stations->step_count = 0;
    for (size_t step = 0; step < steps; step++)
        if (has_reading[step])
            stations->times[stations->step_count++] = stations->times[step];
    CPLFree(has_reading);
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
    const size_t emptied = stations->times ? remove_empty_steps(stations) : 0;
    if (emptied > 0)
        report_note(stations->report, "Left out %zu step%s that only those stations had.", emptied,
                    emptied > 1 ? "s" : "");
}

typedef struct {
    double x, y;
    size_t station;
} spot;

static spot spot_of(const station_set *stations, size_t station, double period)
{
    const double scale = period > 0 ? SPOTS_PER_TURN / period : SPOTS_PER_UNIT;
    spot place = {round(stations->x[station] * scale), round(stations->y[station] * scale),
                  station};
    if (period > 0) {
        const bool at_pole = fabs(place.y) >= SPOTS_PER_TURN / 4;
        place.x = at_pole ? 0 : place.x - SPOTS_PER_TURN * floor(place.x / SPOTS_PER_TURN);
    }
    return place;
}

static int by_place(const void *a, const void *b)
{
    const spot *first = a, *second = b;
    if (first->x != second->x)
        return first->x < second->x ? -1 : 1;
    if (first->y != second->y)
        return first->y < second->y ? -1 : 1;
    return first->station < second->station ? -1 : 1;
}

/* Gives the group's first station the mean of what its stations have in a column. */
static void average(double *column, size_t stride, const spot *group, size_t size)
{
    double sum = 0;
    size_t count = 0;
    for (size_t i = 0; i < size; i++) {
        const double value = column[group[i].station * stride];
        sum += isnan(value) ? 0 : value;
        count += !isnan(value);
    }
    column[group[0].station * stride] = count > 0 ? sum / (double)count : NAN;
}

static void merge_group(station_set *stations, const spot *group, size_t size)
{
    for (size_t step = 0; step < stations->step_count; step++)
        average(stations->values + step, stations->step_count, group, size);
    if (stations->heights)
        average(stations->heights, 1, group, size);
    for (size_t i = 1; i < size; i++)
        stations->marked[group[i].station] = true;
}

bool stations_merge_coincident(station_set *stations, double period)
{
    spot *spots = report_allocate(stations->count, sizeof *spots);
    if (!spots)
        return false;
    for (size_t i = 0; i < stations->count; i++)
        spots[i] = spot_of(stations, i, period);
    qsort(spots, stations->count, sizeof *spots, by_place);
    for (size_t first = 0, end = 0; first < stations->count; first = end) {
        while (end < stations->count && spots[end].x == spots[first].x &&
               spots[end].y == spots[first].y)
            end++;
        if (end - first > 1)
            merge_group(stations, spots + first, end - first);
    }
    CPLFree(spots);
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
