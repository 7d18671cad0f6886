/* Drops the stations and steps that gathering has left without a value, as short sums do. */
#include "input/readings/emptied.h"

#include "input/base/memory.h"

#include <cpl_conv.h>
#include <math.h>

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

bool emptied_drop(input_readings *readings, const input_options *options, reporter *report)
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
    if (readings->station_count == 0 && options->are_directions)
        return FAIL("At every station the directions cancel. Give a shorter -tstep, or choose rows "
                    "with -where.");
    if (readings->station_count == 0)
        return FAIL("No station has all the readings of a step of %s, so there is no sum. Give a "
                    "shorter -tstep, or -tagg mean; if the days are local ones, give -tz.",
                    options->tstep);
    if (readings->station_count < stations || readings->step_count < steps)
        report_note(
            report, "That leaves no value for %zu of %zu stations, and for %zu of %zu steps.",
            stations - readings->station_count, stations, steps - readings->step_count, steps);
    return true;
}
