/* Joins the rasters of -dem and -covariate with the stations' columns, into the fit's covariates.
 */
#include "library/setup/covariate_sources.h"

#include "base/scan.h"
#include "common/output.h"
#include "library/setup/raster_layers.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <math.h>

static bool add_source(covariate_sources *set, const char *name, size_t length, const char *path)
{
    if (set->source_count == KPI_MAX_COVARIATES)
        return FAIL("there are more covariates than the limit of %d", KPI_MAX_COVARIATES);
    covariate_source *source = &set->sources[set->source_count++];
    source->path = path;
    memcpy(source->name, name, length);
    if (EQUAL(source->name, KPI_ELEVATION))
        memcpy(source->name, KPI_ELEVATION, length);
    for (const covariate_source *other = set->sources; other < source; other++)
        if (EQUAL(other->name, source->name))
            return FAIL(
                "both %s and %s are given for the covariate %s; leave one out, or rename it",
                other->path, path, source->name);
    return true;
}

static bool parse_sources(const covariate_options *options, covariate_sources *set)
{
    if (options->dem)
        add_source(set, KPI_ELEVATION, strlen(KPI_ELEVATION), options->dem);
    for (char **given = options->rasters; given && *given; given++) {
        const char *end = *given;
        while (is_letter(*end) || is_digit(*end) || *end == '_')
            end++;
        const size_t length = (size_t)(end - *given);
        if (length == 0 || length > KPI_MAX_COVARIATE_NAME || *end != '=' || !end[1])
            return FAIL(
                "-covariate needs <name>=<raster>, such as radar=radar.nc, with a name of up "
                "to %d letters, digits and _; not '%s'",
                KPI_MAX_COVARIATE_NAME, *given);
        if (!add_source(set, *given, length, end + 1))
            return false;
    }
    return true;
}

bool covariate_sources_open(const covariate_options *options, const lent_source *lent,
                            covariate_sources *set, char ***files)
{
    if (!parse_sources(options, set))
        return false;
    for (covariate_source *source = set->sources; source < set->sources + set->source_count;
         source++) {
        const lent_source *loan = lent_find(lent, source->path);
        source->is_lent = loan != NULL;
        source->dataset = loan ? loan->dataset : covariate_dataset_open(source->name, source->path);
        if (!source->dataset)
            return loan ? FAIL("%s is no raster; lend a dataset for it", source->path) : false;
        output_protect(files, source->dataset);
    }
    return true;
}

static covariate_source *source_of(covariate_sources *set, const char *name)
{
    for (size_t i = 0; i < set->source_count; i++)
        if (EQUAL(set->sources[i].name, name))
            return &set->sources[i];
    return NULL;
}

static bool is_elevation(const char *name)
{
    return strcmp(name, KPI_ELEVATION) == 0;
}

static bool take_raster(covariate_source *source, bool varies, const covariate_context *context,
                        station_set *stations)
{
    station_column *column = stations_find_column(stations, source->name);
    source->has_column = column != NULL;
    if (column && stations->steps) /* at places that are read once, a column cannot tell */
        column->varies |= varies;
    if (column && column->varies != varies)
        return FAIL("the covariate %s varies in time in its %s, but not in its %s; give the two "
                    "different names, or leave one out",
                    source->name, varies ? "raster" : "column", varies ? "column" : "raster");
    if (!column && !varies) {
        if (!(source->values = report_allocate(stations->count, sizeof(double))))
            return false;
        for (size_t i = 0; i < stations->count; i++)
            source->values[i] = NAN;
    }
    if (!column && !(column = stations_add_column(
                         stations, (station_column){source->name, varies, source->values})))
        return false;
    if (varies && !stations_find_periods(stations, &context->input->periods))
        return false;
    const input_options *options = context->options;
    const covariate_request request = {
        .name = source->name,
        .path = source->path,
        .dataset = source->dataset,
        .crs = context->crs,
        .steps = {stations->times, stations->step_count, stations->starts, stations->ends,
                  options->tstep, options->tagg, context->input->stamp, options->tz}};
    source->raster = layers_open(request, context->area, context->grid, stations, column);
    return source->raster != NULL;
}

static bool take_rasters(covariate_sources *set, bool varying, const covariate_context *context,
                         station_set *stations)
{
    for (covariate_source *source = set->sources; source < set->sources + set->source_count;
         source++)
        if (covariate_dataset_varies(source->name, source->dataset) == varying &&
            !take_raster(source, varying, context, stations))
            return false;
    return true;
}

static bool refuse_stations(const char *name, const covariate_source *source, const char *names)
{
    const bool is_height = is_elevation(name);
    const char *what = is_height ? "height" : name, *field = is_height ? "-elevfield" : "-covfield";
    if (source)
        return FAIL("%s has no %s for %s inside the border; give one that covers the place, or "
                    "the stations' own with %s",
                    source->raster->title, is_height ? what : "value", names, field);
    return FAIL("%s gives no %s for %s inside the border; fill it in, or add a %s", field, what,
                names, is_height ? "-dem" : "-covariate of that name");
}

static bool settle_column(const station_column *column, const covariate_source *source,
                          const region *area, station_set *stations)
{
    for (size_t i = 0; i < stations->count; i++)
        stations->marked[i] =
            isnan(column->values[i]) && region_holds(area, stations->x[i], stations->y[i]);
    char *names = stations_name_marked(stations);
    const bool ok = !names || refuse_stations(column->name, source, names);
    CPLFree(names);
    if (!ok)
        return false;
    for (size_t i = 0; i < stations->count; i++)
        stations->marked[i] = isnan(column->values[i]);
    stations_leave_out_marked(stations,
                              CPLSPrintf("outside the border, and without %s",
                                         is_elevation(column->name) ? "a height" : column->name));
    return true;
}

/* Static covariates come first, since leaving stations out can take steps away. */
bool covariate_sources_settle(covariate_sources *set, const covariate_context *context,
                              station_set *stations)
{
    set->errors = stations_find_column(stations, INPUT_ERRORS);
    bool ok = take_rasters(set, false, context, stations);
    for (const station_column *column = stations->columns;
         ok && column < stations->columns + stations->column_count; column++)
        ok = column->varies || column == set->errors ||
             settle_column(column, source_of(set, column->name), context->area, stations);
    if (!ok || !take_rasters(set, true, context, stations))
        return false;
    for (const station_column *column = stations->columns;
         column < stations->columns + stations->column_count; column++) {
        if (column == set->errors)
            continue;
        const covariate_source *source = source_of(set, column->name);
        kpi_covariate *covariate = &set->covariates[set->count];
        *covariate = (kpi_covariate){.size = sizeof *covariate,
                                     .name = column->name,
                                     .varies = column->varies,
                                     .values = column->values,
                                     .raster = source ? source->raster->cells : (kpi_raster){0}};
        set->list[set->count++] = covariate;
    }
    return true;
}

bool covariate_sources_has_two_sources(const covariate_sources *set)
{
    for (size_t i = 0; i < set->source_count; i++)
        if (set->sources[i].has_column)
            return true;
    return false;
}

void covariate_sources_free(covariate_sources *set)
{
    for (covariate_source *source = set->sources; source < set->sources + set->source_count;
         source++) {
        covariate_raster_close(source->raster);
        if (source->dataset && !source->is_lent)
            GDALClose(source->dataset);
        CPLFree(source->values);
    }
}
