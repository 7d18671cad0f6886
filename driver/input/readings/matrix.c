/* Puts the readings into a station-by-step matrix, and averages those that meet in a cell. */
#include "input/readings/matrix.h"

#include "input/base/memory.h"
#include "input/readings/collection.h"
#include "input/readings/direction.h"

#include <cpl_conv.h>
#include <kpi.h>
#include <math.h>

/* Marks a cell with several readings; no reading is infinite. */
#define CROWDED INFINITY

typedef struct {
    size_t count;
    const bool *is_kept;
} matrix_axis;

/* Closes up a matrix that may be NULL. Returns how many numbers are left. */
static size_t close_up(double *numbers, matrix_axis rows, matrix_axis columns)
{
    size_t kept = 0;
    for (size_t row = 0; numbers && row < rows.count; row++)
        for (size_t column = 0; rows.is_kept[row] && column < columns.count; column++)
            if (columns.is_kept[column])
                numbers[kept++] = numbers[row * columns.count + column];
    return kept;
}

static void keep_only(input_readings *readings, matrix_axis stations, matrix_axis steps)
{
    const matrix_axis one = {1, &(bool){true}};
    for (size_t i = 0; i < readings->covariate_count; i++)
        close_up(readings->covariates[i].values, stations,
                 readings->covariates[i].varies ? steps : one);
    close_up(readings->values, stations, steps);
    close_up(readings->heights, stations, one);
    close_up(readings->x, stations, one);
    readings->station_count = close_up(readings->y, stations, one);
    readings->step_count = readings->times ? close_up(readings->times, steps, one) : 1;
    for (size_t i = 0, kept = 0; i < stations.count; i++) {
        char *id = readings->ids[i];
        readings->ids[i] = NULL;
        if (stations.is_kept[i])
            readings->ids[kept++] = id;
        else
            CPLFree(id);
    }
}

bool drop_empty_stations_and_steps(input_readings *readings, const input_options *options,
                                   reporter *report)
{
    const size_t stations = readings->station_count, steps = readings->step_count;
    bool *has_value = input_allocate(stations + steps, sizeof *has_value);
    if (!has_value)
        return false;
    for (size_t cell = 0; cell < stations * steps; cell++)
        if (!isnan(readings->values[cell]))
            has_value[cell / steps] = has_value[stations + cell % steps] = true;
    keep_only(readings, (matrix_axis){stations, has_value},
              (matrix_axis){steps, has_value + stations});
    CPLFree(has_value);
    if (readings->station_count == 0)
        return collection_refuse_nothing_gathered(options);
    if (readings->station_count < stations || readings->step_count < steps)
        report_note(
            report, "That leaves no value for %zu of %zu stations, and for %zu of %zu steps.",
            stations - readings->station_count, stations, steps - readings->step_count, steps);
    return true;
}

/* Takes the place of a record that shares its cell. */
typedef struct {
    uint32_t cell;
    uint32_t origin; /* equal for two rows of one site and time */
    double value;
} crowded_reading;

typedef struct {
    size_t repeats, conflicts, gathered;
    size_t series; /* cells with three different values or more */
    size_t worst_cell;
    double worst_low, worst_high;
} merge_tally;

static size_t cell_of(const reading_collection *collection, const uint32_t *steps,
                      const input_readings *readings, const reading_record *record)
{
    return input_cell(readings, collection->sites.entries[record->site].station,
                      steps[record->time]);
}

static int compare_crowded(const void *first, const void *second)
{
    const crowded_reading *one = first, *other = second;
    if (one->cell != other->cell)
        return one->cell < other->cell ? -1 : 1;
    if (one->value != other->value)
        return one->value < other->value ? -1 : 1;
    return (one->origin > other->origin) - (one->origin < other->origin);
}

/* The readings come by rising value, so the sum does not depend on the order of the rows. */
static double average(const reading_collection *collection, const crowded_reading *group,
                      size_t count, merge_tally *tally)
{
    const input_options *options = collection->options;
    const bool gathered = options->tstep != NULL;
    /* Rows with equal values are not repeats if they may differ in a column that is not read. */
    const bool may_differ = !gathered && (collection->has_spare_columns || options->tfield);
    const double low = group[0].value, high = group[count - 1].value;
    running_mean mean = {.of_directions = options->are_directions};
    size_t distinct = 0;
    for (size_t i = 0; i < count; i++) {
        const bool is_equal = i > 0 && compare_crowded(&group[i - 1], &group[i]) == 0;
        distinct += !is_equal;
        if (is_equal && (low == high || !may_differ))
            tally->repeats++;
        else
            mean_add(&mean, group[i].value);
    }
    if (gathered) {
        tally->gathered += distinct > 1;
    } else if (low != high) {
        tally->series += distinct >= 3;
        if (tally->conflicts++ == 0 || high - low > tally->worst_high - tally->worst_low) {
            tally->worst_cell = group->cell;
            tally->worst_low = low;
            tally->worst_high = high;
        }
    }
    return low == high ? low : mean_value(&mean);
}

static void report_merges(const reading_collection *collection, const input_readings *readings,
                          const merge_tally *tally)
{
    if (tally->repeats > 0)
        report_note(collection->report, "Skipped %zu repeated reading%s.", tally->repeats,
                    plural_s(tally->repeats));
    if (tally->gathered > 0)
        report_note(collection->report,
                    "Averaged the readings where a station has several in a step (%zu case%s).",
                    tally->gathered, plural_s(tally->gathered));
    if (tally->conflicts == 0)
        return;
    char time[ISOTIME_SIZE] = "";
    if (readings->times)
        isotime_format(readings->times[readings->steps ? readings->steps[tally->worst_cell]
                                                       : tally->worst_cell % readings->step_count],
                       time);
    WARN("Averaged different values for one place and time (%zu case%s). They differ most at "
         "station %s%s%s: %.10g and %.10g. If the rows are of different times or variables, set "
         "-tfield or -where.",
         tally->conflicts, plural_s(tally->conflicts),
         readings->ids[tally->worst_cell / input_row_length(readings)], *time ? " on " : "", time,
         tally->worst_low, tally->worst_high);
    report_note(collection->report,
                "Averaged different values for one place and time (%zu case%s).", tally->conflicts,
                plural_s(tally->conflicts));
}

/* Where most cells gather a whole series, a part of the time was overlooked. */
static bool check_time_is_whole(const input_readings *readings, const merge_tally *tally)
{
    size_t filled = 0;
    for (size_t i = 0;
         tally->series > 0 && i < readings->station_count * input_row_length(readings); i++)
        filled += !isnan(readings->values[i]);
    if (tally->series < 2 || 2 * tally->series <= filled)
        return true;
    const char *id = readings->ids[tally->worst_cell / input_row_length(readings)];
    if (readings->times)
        return FAIL(
            "Most stations have several different values for one time, such as %.10g and "
            "%.10g at station %s. Name all the fields of the time, as in -tfield date,hour, "
            "or choose rows with -where. Once -tfield is given, such values are averaged.",
            tally->worst_low, tally->worst_high, id);
    return FAIL("Most stations have several different values, such as %.10g and %.10g at "
                "station %s, and no field was recognised as their time. Name it with -tfield, "
                "choose rows with -where, or give -tfield none to average them.",
                tally->worst_low, tally->worst_high, id);
}

static bool merge_crowded(reading_collection *collection, const uint32_t *steps,
                          input_readings *readings)
{
    _Static_assert(sizeof(crowded_reading) == sizeof(reading_record), "one replaces the other");
    const bool gathered = collection->options->tstep != NULL;
    size_t count = 0;
    for (size_t i = 0; i < collection->records.count; i++) {
        const reading_record record = collection->records.items[i];
        const size_t cell = cell_of(collection, steps, readings, &record);
        /* Within a cell there are few sites, whose numbers the odd factor keeps far apart. */
        const uint32_t origin = record.site * 0x9E3779B1u + (gathered ? record.time : 0);
        const crowded_reading reading = {(uint32_t)cell, origin, record.value};
        if (readings->values[cell] == CROWDED)
            memcpy(&collection->records.items[count++], &reading, sizeof reading);
    }
    crowded_reading *crowded = (void *)collection->records.items;
    qsort(crowded, count, sizeof *crowded, compare_crowded);
    merge_tally tally = {0};
    for (size_t first = 0, end = 0; first < count; first = end) {
        while (end < count && crowded[end].cell == crowded[first].cell)
            end++;
        readings->values[crowded[first].cell] =
            average(collection, crowded + first, end - first, &tally);
    }
    if (tally.conflicts + tally.gathered > 0 && !collection_check_averaging(collection))
        return false;
    const bool may_lack_part = !readings->times || collection->has_spare_columns;
    if (!collection->options->tfield && may_lack_part && !check_time_is_whole(readings, &tally))
        return false;
    report_merges(collection, readings, &tally);
    return true;
}

bool collection_fill_values(reading_collection *collection, const uint32_t *steps,
                            input_readings *readings)
{
    if ((double)readings->station_count * (double)input_row_length(readings) > KPI_MAX_CELLS)
        return FAIL("%zu stations times %zu steps are more than the limit of %d. Gather the times "
                    "with a longer -tstep, or read a shorter period.",
                    readings->station_count, readings->step_count, KPI_MAX_CELLS);
    const size_t cell_count = readings->station_count * input_row_length(readings);
    double *values = readings->values = input_allocate(cell_count, sizeof *values);
    if (!values)
        return false;
    for (size_t i = 0; i < cell_count; i++)
        values[i] = NAN;

    bool any_crowded = false;
    for (size_t i = 0; i < collection->records.count; i++) {
        double *cell = &values[cell_of(collection, steps, readings, &collection->records.items[i])];
        any_crowded |= !isnan(*cell);
        *cell = isnan(*cell) ? collection->records.items[i].value : CROWDED;
    }
    return !any_crowded || merge_crowded(collection, steps, readings);
}
