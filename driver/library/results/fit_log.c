/* The last lines of the log of a fit. */
#include "library/results/fit_log.h"

#include "library/results/summary.h"

#include <math.h>

static const char *item_of(const kpi_model *model, const char *key)
{
    const char *value = kpi_model_metadata_item(model, key);
    return value ? value : "unknown";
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

static void note_error_of_raster(kpi_model *model, const kpi_readings *readings, reporter *report)
{
    const bool of_directions = kpi_model_kind(model) == KPI_KIND_DIRECTION;
    double largest = 0;
    const char *where = NULL;
    kpi_query query = {.size = sizeof query};
    for (size_t step = 0; step < readings->step_count; step++) {
        query.time = kpi_model_info(model)->times[step];
        for (size_t i = 0; i < readings->station_count; i++) {
            const double reading = readings->values[i * readings->step_count + step];
            double value = NAN;
            if (!isnan(reading) && kpi_model_query_point(model, &query, readings->x[i],
                                                         readings->y[i], &value, NULL) != KPI_OK)
                return; /* some covariate has no raster, so there is no raster to miss anything */
            const double miss =
                fabs(of_directions ? remainder(value - reading, 360) : value - reading);
            if (miss > largest) {
                largest = miss;
                where = readings->ids[i];
            }
        }
    }
    if (where)
        report_note(
            report,
            "That error is with the stations' own heights and covariates. With the rasters' "
            "values, as the driver serves the map, it is %.3g, at %s.",
            largest, SHOWN(where));
}

void fit_log_note(kpi_model *model, const kpi_readings *readings, reporter *report)
{
    report_note(report,
                "Fitted %s readings of %s stations, %s of them inside the border; filled %s gaps.",
                item_of(model, "READINGS"), item_of(model, "STATIONS"),
                item_of(model, "STATIONS_INSIDE"), item_of(model, "GAPS_FILLED"));
    report_note(report, "Kind: %s. Trend: %s. Variogram: %s", kpi_kind_name(kpi_model_kind(model)),
                item_of(model, "TREND"), item_of(model, "VARIOGRAM"));
    note_covariates(model, report);
    report_note(report, "Largest error at a reading: %s. Leave-one-out RMSE of the kriging: %s.",
                item_of(model, "MAX_ERROR"), item_of(model, "LEAVE_ONE_OUT_RMSE"));
    if (readings)
        note_error_of_raster(model, readings, report);
}

void fit_log_note_file(const kpi_model *model, const char *path, uint64_t size, reporter *report)
{
    const kpi_info *info = kpi_model_info(model);
    const bool large = size >= 1000000;
    report_note(report, "Wrote %s (%.1f %s): %d x %d cells; steps: %s.", path,
                (double)size / (large ? 1e6 : 1e3), large ? "MB" : "kB", info->grid.columns,
                info->grid.rows, summary_of_steps(info));
}
