/* The last lines of the log of a fit. */
#include "library/report/fit_log.h"

#include "library/results/summary.h"

#include <cpl_string.h>
#include <math.h>

static const char *item_of(const kpi_model *model, const char *key)
{
    const char *value = kpi_model_metadata_item(model, key);
    return value ? value : "unknown";
}

/* With a space before it, or nothing. */
static const char *units_of(const kpi_model *model)
{
    const char *units = kpi_model_metadata_item(model, "UNITS");
    return units ? CPLSPrintf(" %s", SHOWN(units)) : "";
}

static void note_variogram(const kpi_model *model, reporter *report)
{
    const char *text = item_of(model, "VARIOGRAM");
    char **parts = CSLTokenizeString2(text, ":", 0);
    const char *ratio = CSLFetchNameValue(parts, "ratio");
    const double range = CPLAtof(CSLFetchNameValueDef(parts, "range", "0"));
    const char *direction = ratio ? CPLSPrintf(" along the azimuth %.0f and %.4g km across it",
                                               CPLAtof(CSLFetchNameValueDef(parts, "azimuth", "0")),
                                               range / CPLAtof(ratio))
                                  : "";
    const char *long_range = CSLFetchNameValue(parts, "long_range");
    const char *second =
        long_range ? CPLSPrintf(", a second structure with a range of %.4g km", CPLAtof(long_range))
                   : "";
    report_note(
        report,
        "Variogram: %s, with a range of %.4g km%s%s, and a nugget of %.3g%% of the sill. To "
        "reuse it, give -variogram %s",
        parts[0], range, direction, second,
        100 * CPLAtof(CSLFetchNameValueDef(parts, "nugget", "0")), text);
    CSLDestroy(parts);
}

static void note_covariates(const kpi_model *model, reporter *report)
{
    for (size_t i = 0; i < kpi_model_covariate_count(model); i++) {
        const kpi_covariate_info *covariate = kpi_model_covariate(model, i);
        const char *name = covariate->name;
        report_note(report, "Covariate %s: %s.", name, summary_of_covariate(model, covariate));
        if (!covariate->is_used || covariate->has_raster)
            continue;
        if (strcmp(name, KPI_ELEVATION) == 0)
            report_note(report, "No -dem was given, so the driver will need -oo DEM=<raster>.");
        else
            report_note(
                report,
                "No -covariate %s was given, so the driver will need -oo COVARIATES=%s=<raster>.",
                name, name);
    }
}

static void note_error_of_raster(kpi_model *model, const kpi_fit_request *request, reporter *report)
{
    const kpi_readings *readings = request->readings;
    const uint32_t *listed = request->reading_steps;
    const bool of_directions = kpi_model_kind(model) == KPI_KIND_DIRECTION;
    double largest = 0;
    const char *where = NULL;
    kpi_query query = {.size = sizeof query};
    for (size_t step = 0, i = 0; step < readings->step_count; step++) {
        query.time = kpi_model_info(model)->times[step];
        for (i = listed ? i : 0; i < readings->station_count && (!listed || listed[i] == step);
             i++) {
            const double reading = readings->values[listed ? i : i * readings->step_count + step];
            double value = NAN;
            if (!isnan(reading) && kpi_model_query_point(model, &query, readings->x[i],
                                                         readings->y[i], &value, NULL) != KPI_OK)
                return; /* some covariate has no raster, so there is no raster to difference
                           anything */
            const double difference =
                fabs(of_directions ? remainder(value - reading, 360) : value - reading);
            if (difference > largest) {
                largest = difference;
                where = readings->ids[i];
            }
        }
    }
    if (where)
        report_note(
            report,
            "That holds with each station's own height and covariates. The raster takes them from "
            "its grids instead, and so differs from a reading by up to %.3g%s, at station %s.",
            largest, units_of(model), SHOWN(where));
}

void fit_log_note(kpi_model *model, const fit_job *job)
{
    reporter *report = job->report;
    report_note(report,
                "Fitted %s readings of %s stations, %s of them inside the border; filled %s gaps.",
                item_of(model, "READINGS"), item_of(model, "STATIONS"),
                item_of(model, "STATIONS_INSIDE"), item_of(model, "GAPS_FILLED"));
    report_note(report, "Kind: %s. Trend: %s.", kpi_kind_name(kpi_model_kind(model)),
                item_of(model, "TREND"));
    note_variogram(model, report);
    note_covariates(model, report);
    report_note(report,
                "Kriged from the other stations, a reading is off by about %s%s (the leave-one-out "
                "RMSE).",
                item_of(model, "LEAVE_ONE_OUT_RMSE"), units_of(model));
    report_note(report,
                "Over the whole map, expect an RMSE of about %s%s. 'gdal_kpi validate' tests the "
                "map itself.",
                item_of(model, "MAP_RMSE"), units_of(model));
    report_note(report, "The model passes through the readings, to within %s%s.",
                item_of(model, "MAX_ERROR"), units_of(model));
    if (covariate_sources_has_two_sources(&job->covariates))
        note_error_of_raster(model, &job->request, report);
}

void fit_log_note_file(const kpi_model *model, const char *path, uint64_t size, reporter *report)
{
    const kpi_info *info = kpi_model_info(model);
    const bool large = size >= 1000000;
    report_note(report, "Wrote %s (%.1f %s): %d x %d cells; steps: %s.", path,
                (double)size / (large ? 1e6 : 1e3), large ? "MB" : "kB", info->grid.columns,
                info->grid.rows, summary_of_steps(info));
}
