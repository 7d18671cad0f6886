/* A least-squares filter with a few taps. */
#include "fit/gaps/time_smoothing.h"

#include "fit/kriging/local_system.h"

#define TAPS 3 /* at 1, 2 and 4 steps */

/* The slopes are shrunk as if so many more readings had found the estimates right. A tap that is
 * calmer than the residuals could explain them only by magnifying its own rounding. */
#define RIDGE_READINGS 50

/* Readings in runs longer than this are compared with the same neighbours from step to step. The
 * filter then gains nothing on the sets of docs/accuracy.md, and loses up to 0.6%. */
#define LONGEST_RUNS 20

static bool has_short_runs(const kpi_station_rows *stations, size_t count)
{
    size_t readings = 0, runs = 0;
    for (const kpi_station_rows *rows = stations; rows < stations + count; rows++) {
        for (size_t step = 1; step < rows->steps; step++) {
            readings += !isnan(rows->readings[step]);
            runs += !isnan(rows->readings[step]) && isnan(rows->readings[step - 1]);
        }
    }
    return readings < LONGEST_RUNS * runs;
}

static void find_differences(const kpi_station_rows *rows, size_t step, double *differences)
{
    for (size_t tap = 0, lag = 1; tap < TAPS; tap++, lag *= 2) {
        const size_t before = step >= lag ? step - lag : step;
        const size_t after = step + lag < rows->steps ? step + lag : step;
        differences[tap] = rows->passing[before] + rows->passing[after] - 2 * rows->passing[step];
    }
}

static double add_station(const kpi_station_rows *rows, kpi_local_system *system, double *squares)
{
    double differences[TAPS], count = 0;
    for (size_t step = 0; step < rows->steps; step++) {
        const double residual = rows->readings[step] - rows->estimates[step];
        if (isnan(residual))
            continue;
        find_differences(rows, step, differences);
        for (size_t i = 0; i < TAPS; i++) {
            for (size_t j = 0; j <= i; j++)
                system->matrix[i][j] += differences[i] * differences[j];
            system->right[i] += differences[i] * residual;
        }
        *squares += residual * residual;
        count++;
    }
    return count;
}

void kpi_smooth_in_time(const kpi_station_rows *stations, size_t count)
{
    kpi_local_system system = {.count = TAPS};
    double readings = 0, squares = 0, slopes[TAPS], differences[TAPS];
    if (!has_short_runs(stations, count))
        return;
    for (size_t i = 0; i < count; i++)
        readings += add_station(&stations[i], &system, &squares);
    for (size_t tap = 0; tap < TAPS; tap++)
        system.matrix[tap][tap] +=
            RIDGE_READINGS * fmax(system.matrix[tap][tap], squares) / fmax(readings, 1);
    kpi_local_simple(&system, slopes);
    for (const kpi_station_rows *rows = stations; rows < stations + count; rows++) {
        for (size_t step = 0; step < rows->steps; step++) {
            find_differences(rows, step, differences);
            for (size_t tap = 0; tap < TAPS; tap++)
                rows->estimates[step] += slopes[tap] * differences[tap];
        }
    }
}
