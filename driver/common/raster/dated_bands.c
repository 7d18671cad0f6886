/* The dates of a raster's bands, and which bands make each step of a model. */
#include "common/raster/dated_bands.h"

#include "base/order.h"
#include "common/cf_time.h"
#include "common/printable.h"
#include "time/isotime.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <math.h>

#define DAY 86400.0
#define SAME_TIME 1.0   /* seconds; CF's times are rounded to them */
#define SAME_RHYTHM 1.5 /* a ratio of intervals: above any two months', below a skipped band's */
#define WESTMOST_ZONE 36000.0 /* UTC-10; with it a day reaches to UTC+14, the eastmost */

/* GDAL's netCDF driver gives a band its place on each further dimension. */
static double cf_time_of_band(GDALDatasetH source, GDALRasterBandH band)
{
    for (CSLConstList item = GDALGetMetadata(band, NULL); item && *item; item++) {
        const char *equals = strchr(*item, '='), *name = *item + strlen("NETCDF_DIM_");
        if (!STARTS_WITH(*item, "NETCDF_DIM_") || !equals)
            continue;
        const int length = (int)KPI_LESSER(equals - name, 256);
        const char *units =
            GDALGetMetadataItem(source, CPLSPrintf("%.*s#units", length, name), NULL);
        const char *calendar =
            GDALGetMetadataItem(source, CPLSPrintf("%.*s#calendar", length, name), NULL);
        cf_time_units parsed;
        double amount = 0;
        if (units && cf_parse_time_units(units, calendar ? calendar : "", &parsed) &&
            text_to_number(equals + 1, &amount))
            return cf_time_of(&parsed, amount);
    }
    return NAN;
}

static double time_of_band(GDALDatasetH source, int number)
{
    GDALRasterBandH band = GDALGetRasterBand(source, number);
    double time = cf_time_of_band(source, band);
    return !isnan(time) || isotime_parse(GDALGetDescription(band), &time) ? time : NAN;
}

/* The median of the gaps between rising times, `stride` bytes apart. NaN without memory. */
static double usual_gap(const void *times, size_t count, size_t stride)
{
    if (count < 2)
        return 0;
    double *gaps = VSIMalloc2(count, sizeof *gaps);
    if (!gaps)
        return NAN;
    const char *at = times;
    for (size_t i = 0; i + 1 < count; i++, at += stride)
        gaps[i] = *(const double *)(at + stride) - *(const double *)at;
    qsort(gaps, count - 1, sizeof *gaps, kpi_by_number);
    const double median = gaps[(count - 2) / 2];
    VSIFree(gaps);
    return median;
}

const char *dated_bands_read(GDALDatasetH source, int count, const step_rhythm *steps,
                             band_calendar *calendar)
{
    static const char no_memory[] = "cannot be read: out of memory.";
    dated_band *bands = calendar->bands = VSIMalloc2((size_t)count, sizeof *bands);
    if (!bands)
        return no_memory;
    calendar->count = (size_t)count;
    for (int i = 0; i < count; i++) {
        bands[i] = (dated_band){time_of_band(source, i + 1), i + 1};
        if (isnan(bands[i].time))
            return CPLSPrintf("has %d bands, and band %d has no date. Date them by a CF time axis "
                              "in the standard calendar or by ISO times as descriptions, or pick "
                              "one with gdal_translate -b.",
                              count, i + 1);
    }
    qsort(bands, calendar->count, sizeof *bands, kpi_by_number);
    for (int i = 1; i < count; i++)
        if (bands[i].time == bands[i - 1].time)
            return CPLSPrintf("has several bands at %s. Keep one level or member with "
                              "gdalmdimtranslate -subset.",
                              text_of_time(bands[i].time).text);
    calendar->interval = usual_gap(bands, calendar->count, sizeof *bands);
    calendar->step_length = usual_gap(steps->times, steps->count, sizeof *steps->times);
    return isnan(calendar->interval + calendar->step_length) ? no_memory : NULL;
}

static size_t first_from(const band_calendar *calendar, double time)
{
    size_t low = 0, high = calendar->count;
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        if (calendar->bands[middle].time < time - SAME_TIME / 2)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static band_run bands_within(const band_calendar *calendar, double from, double length)
{
    const size_t first = first_from(calendar, from);
    return (band_run){first, first_from(calendar, from + length) - first, 0};
}

/* The band at that time, or the two around it unless one is missing there, or one close to it. */
static band_run bands_around(const band_calendar *calendar, double time)
{
    const size_t next = first_from(calendar, time);
    const double until = next < calendar->count ? calendar->bands[next].time - time : INFINITY;
    const double since = next > 0 ? time - calendar->bands[next - 1].time : INFINITY;
    if (until >= SAME_TIME / 2 && since + until <= SAME_RHYTHM * calendar->interval)
        return (band_run){next - 1, 2, since / (since + until)};
    if (fmin(since, until) > calendar->interval / 2)
        return (band_run){0};
    return (band_run){until <= since ? next : next - 1, 1, 0};
}

/* Up to the next step, unless steps are missing. */
static double length_of_step(const band_calendar *calendar, const step_rhythm *steps, size_t step)
{
    const double time = steps->times[step], midnight = round(time / DAY) * DAY;
    isotime_duration asked;
    const double usual = steps->tstep && isotime_parse_duration(steps->tstep, &asked)
                             ? isotime_add(midnight, asked, 1) - midnight
                             : calendar->step_length;
    const double to_next = step + 1 < steps->count ? steps->times[step + 1] - time : INFINITY;
    return to_next < SAME_RHYTHM * usual ? to_next : usual;
}

band_run dated_bands_of_step(const band_calendar *calendar, const step_rhythm *steps, size_t step)
{
    const double time = steps->times[step], length = length_of_step(calendar, steps, step);
    const bool is_mean = !steps->tagg || EQUAL(steps->tagg, "mean");
    if (length > SAME_RHYTHM * calendar->interval) {
        /* As -tstep gathers readings: a mean under a day takes the times nearest to its step. */
        const bool is_centred = steps->tstep && is_mean && length < 0.9 * DAY;
        band_run run = bands_within(calendar, is_centred ? time - length / 2 : time, length);
        if (!is_mean && EQUAL(steps->tagg, "sum") &&
            (double)run.count < floor(length / calendar->interval + 0.01))
            run.count = 0;
        return run;
    }
    if (length > 0.9 * DAY && SAME_RHYTHM * length > calendar->interval) {
        /* The band of that day or month, whether it is dated by its start or its middle. */
        const band_run run = bands_within(calendar, time - WESTMOST_ZONE, length);
        if (run.count <= 1)
            return run;
    }
    return bands_around(calendar, time);
}
