/* The times and periods of a raster's bands, and which bands make each step of a model. */
#include "common/raster/dated_bands.h"

#include "base/order.h"
#include "common/cf_time.h"
#include "common/printable.h"
#include "common/raster/cf_grid.h"
#include "time/isotime.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <kpi.h>
#include <math.h>

#define HOUR 3600.0
#define DAY 86400.0
#define MILLISECOND 0.001

/* A daily band that is dated from 14:00 UTC on is taken for the next day's, as midnight in a zone
 * up to this far east. */
#define EASTMOST_MIDNIGHT (10 * HOUR)

typedef struct {
    double time;
    time_period period; /* NaN for none */
    int number;
} dated_band;

/* The first time, its offset from UTC or NaN, and the step. */
static bool parse_dates(const char *name, double *first, double *offset, isotime_duration *step)
{
    const char *at = strrchr(name, '@'), *slash = at ? strchr(at, '/') : NULL;
    return slash && slash - at < ISOTIME_SIZE && isotime_parse_duration(slash + 1, step) &&
           isotime_parse_zoned(CPLSPrintf("%.*s", (int)(slash - at - 1), at + 1), first, offset);
}

size_t dated_bands_path_length(const char *name)
{
    double first = 0, offset = 0;
    isotime_duration step;
    return parse_dates(name, &first, &offset, &step) ? (size_t)(strrchr(name, '@') - name)
                                                     : strlen(name);
}

/* A first time without an offset is on the model's clock, which steps of a day or more follow. */
static bool date_by_name(const char *name, const time_zone *zone, dated_band *bands, int count)
{
    double first = 0, offset = 0;
    isotime_duration step;
    if (!parse_dates(name, &first, &offset, &step))
        return false;
    if (isnan(offset) && step.months == 0 && step.seconds < DAY) {
        first = time_zone_to_utc(zone, first);
        offset = 0;
    }
    for (int i = 0; i < count; i++) {
        double ends[2];
        for (int k = 0; k < 2; k++) {
            const double local =
                fmin(isotime_add(first + (isnan(offset) ? 0 : offset), step, i + k), KPI_MAX_TIME);
            ends[k] = isnan(offset) ? time_zone_to_utc(zone, local) : local - offset;
        }
        bands[i] = (dated_band){ends[0], {ends[0], ends[1]}, i + 1};
    }
    return true;
}

/* GDAL's netCDF driver gives a band its place on each further dimension. Returns the name of that
 * of time, or NULL. */
static char *cf_time_dimension(GDALDatasetH source, cf_time_units *units)
{
    for (CSLConstList item = GDALGetMetadata(GDALGetRasterBand(source, 1), NULL); item && *item;
         item++) {
        if (!STARTS_WITH(*item, "NETCDF_DIM_"))
            continue;
        char *name = CPLStrdup(*item + strlen("NETCDF_DIM_"));
        name[strcspn(name, "=")] = '\0';
        if (cf_parse_time_units(cf_grid_attribute(source, name, "units"),
                                cf_grid_attribute(source, name, "calendar"), units))
            return name;
        CPLFree(name);
    }
    return NULL;
}

static double number_of(GDALRasterBandH band, const char *key)
{
    const char *text = GDALGetMetadataItem(band, key, NULL);
    char *end = NULL;
    const double number = text ? CPLStrtod(text, &end) : NAN;
    return end == text ? NAN : number;
}

static bool date_by_cf(GDALDatasetH source, dated_band *bands, int count)
{
    cf_time_units units;
    char *name = cf_time_dimension(source, &units);
    if (!name)
        return false;
    size_t rows = 0;
    double *bounds = cf_grid_read_bounds(source, name, &rows);
    for (int i = 0; i < count; i++) {
        const double amount =
            number_of(GDALGetRasterBand(source, i + 1), CPLSPrintf("NETCDF_DIM_%.200s", name));
        bands[i] = (dated_band){cf_time_of(&units, amount), {NAN, NAN}, i + 1};
        if (!bounds || rows != (size_t)count)
            continue;
        const double *row = bounds + 3 * (size_t)i;
        bands[i] = (dated_band){
            cf_time_of(&units, row[0]),
            {cf_time_of(&units, fmin(row[1], row[2])), cf_time_of(&units, fmax(row[1], row[2]))},
            i + 1};
    }
    VSIFree(bounds);
    CPLFree(name);
    return true;
}

/* A GRIB field that is accumulated or averaged runs from its forecast time to its valid time. Our
 * own driver gives a period as start/end. */
static dated_band date_by_metadata(GDALDatasetH source, int number)
{
    GDALRasterBandH band = GDALGetRasterBand(source, number);
    dated_band dated = {number_of(band, "GRIB_VALID_TIME"), {NAN, NAN}, number};
    if (fabs(dated.time) <= KPI_MAX_TIME) {
        dated.period = (time_period){number_of(band, "GRIB_REF_TIME") +
                                         number_of(band, "GRIB_FORECAST_SECONDS"),
                                     dated.time};
        return dated;
    }
    if (!isotime_parse(GDALGetDescription(band), &dated.time))
        dated.time = NAN;
    const char *period = GDALGetMetadataItem(band, "PERIOD", "KPI"),
               *slash = period ? strchr(period, '/') : NULL;
    if (!slash || slash - period >= ISOTIME_SIZE ||
        !isotime_parse(CPLSPrintf("%.*s", (int)(slash - period), period), &dated.period.start) ||
        !isotime_parse(slash + 1, &dated.period.end))
        dated.period.start = NAN;
    return dated;
}

static const char *sort_bands(dated_band *bands, int count)
{
    for (int i = 0; i < count; i++)
        if (isnan(bands[i].time))
            return CPLSPrintf(
                "has %d bands, and band %d has no date. Give the first date and the step after its "
                "name, as in rain.tif@2024-03-01/P1D, or pick one band with gdal_translate -b. "
                "Dates are also read from GRIB, from ISO times as descriptions, and from a CF time "
                "axis, unless its calendar is 360_day.",
                count, i + 1);
    qsort(bands, (size_t)count, sizeof *bands, kpi_by_number);
    for (int i = 1; i < count; i++)
        if (bands[i].time == bands[i - 1].time)
            return CPLSPrintf("has several bands at %s. Keep one level or member with "
                              "gdalmdimtranslate -subset or gdal_translate -b.",
                              text_of_time(bands[i].time).text);
    return NULL;
}

/* Bands whose periods overlap, such as running means, count as instants. */
static void make_axis(const dated_band *bands, size_t count, band_calendar *calendar)
{
    double *stamps = calendar->memory, *starts = stamps + count, *ends = starts + count;
    for (size_t i = 0; i < count; i++) {
        stamps[i] = bands[i].time;
        starts[i] = bands[i].period.start;
        ends[i] = bands[i].period.end;
        calendar->numbers[i] = bands[i].number;
    }
    const bool has_periods = kpi_periods_are_valid(stamps, starts, ends, count);
    calendar->axis = kpi_time_axis_of(stamps, has_periods ? starts : NULL,
                                      has_periods ? ends : NULL, count, NULL);
}

/* A step that states no period starts at its time. A mean that -tstep has taken over less than a
 * day is centred on it. */
static void find_step_periods(band_calendar *calendar)
{
    const model_steps *steps = calendar->steps;
    double *starts = calendar->step_starts, *ends = calendar->step_ends;
    isotime_duration asked = {0};
    const bool is_gathered = steps->tstep && isotime_parse_duration(steps->tstep, &asked);
    const double length = fmin(isotime_add(0, asked, 1), KPI_MAX_TIME);
    const bool is_centred = calendar->how == GATHER_MEAN && length < DAY;
    for (size_t k = 0; k < steps->count; k++) {
        starts[k] =
            steps->starts ? steps->starts[k] : steps->times[k] - (is_centred ? length / 2 : 0);
        ends[k] =
            steps->ends ? steps->ends[k] : kpi_step_beside(starts[k], length, 1, calendar->zone);
    }
    if (!steps->starts && !is_gathered && steps->count > 1)
        kpi_infer_periods(steps->times, steps->count, KPI_STAMP_START, calendar->zone, starts,
                          ends);
}

const char *dated_bands_read(GDALDatasetH source, const char *name, int count,
                             const model_steps *steps, band_calendar *calendar)
{
    *calendar =
        (band_calendar){.steps = steps, .zone = steps->zone ? time_zone_open(steps->zone) : NULL};
    if (steps->tagg)
        gathering_of(steps->tagg, &calendar->how);
    dated_band *bands = VSIMalloc2((size_t)count, sizeof *bands);
    calendar->numbers = VSIMalloc2((size_t)count, sizeof *calendar->numbers);
    calendar->memory = VSIMalloc2(3 * (size_t)count + 2 * steps->count, sizeof(double));
    if (!bands || !calendar->numbers || !calendar->memory) {
        VSIFree(bands);
        return "cannot be read: out of memory.";
    }
    if (!date_by_name(name, calendar->zone, bands, count) && !date_by_cf(source, bands, count))
        for (int i = 0; i < count; i++)
            bands[i] = date_by_metadata(source, i + 1);
    const char *trouble = sort_bands(bands, count);
    if (!trouble) {
        make_axis(bands, (size_t)count, calendar);
        calendar->step_starts = calendar->memory + 3 * (size_t)count;
        calendar->step_ends = calendar->step_starts + steps->count;
        find_step_periods(calendar);
    }
    VSIFree(bands);
    return trouble;
}

void dated_bands_free(band_calendar *calendar)
{
    time_zone_close(calendar->zone);
    VSIFree(calendar->numbers);
    VSIFree(calendar->memory);
}

static period_overlap overlap_of(const band_calendar *calendar, size_t step, size_t band)
{
    const time_period period = {
        calendar->step_starts[step],
        fmax(calendar->step_ends[step], calendar->step_starts[step] + MILLISECOND)};
    return gathering_overlap(calendar->how,
                             (time_period){calendar->axis.starts[band], calendar->axis.ends[band]},
                             period);
}

double dated_bands_weight(const band_calendar *calendar, size_t step, size_t band)
{
    if (!calendar->axis.starts)
        return 1;
    const period_overlap part = overlap_of(calendar, step, band);
    return calendar->how == GATHER_SUM ? part.share
                                       : part.seconds / (calendar->step_ends[step] -
                                                         calendar->step_starts[step] + MILLISECOND);
}

static band_run overlapping_bands(const band_calendar *calendar, size_t step)
{
    const double start = calendar->step_starts[step], end = calendar->step_ends[step];
    const kpi_step_run near = kpi_steps_in(&calendar->axis, start, fmax(end, start + MILLISECOND));
    band_run run = {0};
    double covered = 0;
    for (size_t band = near.first; band < near.end; band++) {
        const period_overlap part = overlap_of(calendar, step, band);
        covered += part.seconds;
        if (part.share > 0 && run.count++ == 0)
            run.first = band;
    }
    return calendar->how == GATHER_SUM && covered < end - start - MILLISECOND ? (band_run){0} : run;
}

static band_run bands_within(const band_calendar *calendar, double from, double until)
{
    const kpi_step_run run = kpi_steps_in(&calendar->axis, from, until);
    return (band_run){run.first, run.end - run.first, 0};
}

/* The band at that time, or the two around it unless one is missing there, or one close to it. */
static band_run bands_around(const kpi_time_axis *axis, double time)
{
    const size_t next = kpi_count_below(axis->stamps, axis->count, time);
    const double until = next < axis->count ? axis->stamps[next] - time : INFINITY;
    const double since = next > 0 ? time - axis->stamps[next - 1] : INFINITY;
    if (until > 0 && isfinite(since + until) && !kpi_gap_follows(axis, next - 1))
        return (band_run){next - 1, 2, since / (since + until)};
    if (fmin(since, until) > axis->usual / 2)
        return (band_run){0};
    return (band_run){until <= since ? next : next - 1, 1, 0};
}

/* The band of a step's day or month on the model's clock, whether it is dated by its start or its
 * middle. */
static band_run band_of_date(const band_calendar *calendar, double start, double length)
{
    const band_run exact = bands_within(calendar, start, start + MILLISECOND);
    const double from = start + time_zone_offset(calendar->zone, start) - EASTMOST_MIDNIGHT;
    return exact.count > 0 ? exact : bands_within(calendar, from, from + length);
}

band_run dated_bands_of_step(const band_calendar *calendar, size_t step)
{
    const kpi_time_axis *axis = &calendar->axis;
    const model_steps *steps = calendar->steps;
    if (axis->starts)
        return overlapping_bands(calendar, step);
    const double start = calendar->step_starts[step], end = calendar->step_ends[step];
    const bool is_alike = lengths_are_alike(end - start, axis->usual);
    if (is_alike && (axis->usual > DAY || lengths_are_alike(axis->usual, DAY))) {
        const band_run run = band_of_date(calendar, start, end - start);
        return run.count <= 1 ? run : bands_around(axis, steps->times[step]);
    }
    if (is_alike ? !steps->stamp : end - start < axis->usual)
        return bands_around(axis, steps->times[step]);
    /* Bands that state no period are taken to be stamped like the readings. */
    const double shift = steps->stamp && EQUAL(steps->stamp, "end") ? MILLISECOND : 0;
    const bool lacks_some = calendar->how == GATHER_SUM &&
                            kpi_completeness_of(axis, start + shift, end + shift).missing > 0;
    return lacks_some ? (band_run){0} : bands_within(calendar, start + shift, end + shift);
}
