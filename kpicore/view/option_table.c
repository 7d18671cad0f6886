/* The open options. A row here gives the driver its option, the commands their flag and its help,
 * and Python its keyword. */
#include "view/option_table.h"

#include "base/scan.h"
#include "model/aggregate.h"

/* clang-format off */
static const kpi_view_option table[] = {
    {"RESOLUTION", NULL, KPI_OPTION_TEXT, "<x>[,<y>]", NULL,
     "the cell size in the units of the CRS: x[,y]"},
    {"SIZE", NULL, KPI_OPTION_TEXT, "<width>,<height>", NULL,
     "the raster's size in pixels: width,height"},
    {"EXTENT", NULL, KPI_OPTION_TEXT, "<xmin>,<ymin>,<xmax>,<ymax>", NULL,
     "the extent in the model's CRS: xmin,ymin,xmax,ymax"},
    {"TIME", "time", KPI_OPTION_TEXT, "<instant>|<start/end>", NULL,
     "an ISO 8601 instant, or a span with both of its ends, in place of every step"},
    {"TIME_STEP", "tstep", KPI_OPTION_TEXT, "<duration>", NULL,
     "a result every so long, such as PT10M or P1M"},
    {"AGGREGATE", "aggregate", KPI_OPTION_CHOICE, kpi_aggregate_names, NULL,
     "summarise the model's steps within each time step, or else within the whole span"},
    {"THRESHOLD", "threshold", KPI_OPTION_TEXT, "<test>", NULL,
     "the test for a count or a probability: >x, >=x, <x or <=x"},
    {"CYCLE", "cycle", KPI_OPTION_CHOICE, "month|hour", NULL,
     "normals: a summary for each calendar month or hour of the day, over the whole span"},
    {"COMPLETE", "complete", KPI_OPTION_NUMBER, "<share>", NULL,
     "the share of its steps that a period needs (default: 1 for a sum or a count, else any)"},
    {"QUANTITY", "quantity", KPI_OPTION_CHOICE, kpi_quantity_names, "value",
     "the value (the default), its change per hour or per km, its standard error, the probability "
     "of passing the threshold, or the expected value"},
    {"QUANTILE", "quantile", KPI_OPTION_NUMBER, "<share>", NULL,
     "in place of the value, that quantile of a reading there, such as 0.95"},
    {"MEMBER", "member", KPI_OPTION_NUMBER, "<n>", NULL,
     "in place of the value, the n-th of any number of equally likely maps, from 1"},
    {"ENSEMBLE_SIZE", "ensemble_size", KPI_OPTION_NUMBER, "<count>", NULL,
     "the members behind the error, quantile or probability of a summary (default: 100)"},
    {"MIN_COUNT", "min_count", KPI_OPTION_NUMBER, "<count>", NULL,
     "for the probability of a count: at least this many steps must pass (default: 1)"},
    {"EXACT", "smooth", KPI_OPTION_BOOLEAN, NULL, "YES",
     "the exact surface meets every reading; the smooth one leaves out the stations' own noise"},
    {"DATA_TYPE", NULL, KPI_OPTION_CHOICE, "Float32|Float64", "Float32",
     "the pixels' type"},
    {"NODATA", "nodata", KPI_OPTION_NUMBER, "<number>", NULL,
     "a number to stand where there is no value"},
    {"DEM", "dem", KPI_OPTION_TEXT, "<raster>", NULL,
     "heights to use in place of the embedded ones"},
    {"COVARIATES", "covariate", KPI_OPTION_LIST, "<name>=<raster>", NULL,
     "rasters to use in place of the covariates' embedded ones, each as name=raster"},
    {"BAND_LABELS", NULL, KPI_OPTION_BOOLEAN, NULL, "YES",
     "whether bands carry a description and a unit type"},
    {"NUM_THREADS", NULL, KPI_OPTION_TEXT, "<count>|ALL_CPUS", NULL,
     "threads for a large read, or ALL_CPUS (default: GDAL_NUM_THREADS, or else 1)"},
};
/* clang-format on */

#define OPTION_COUNT (sizeof table / sizeof *table)
_Static_assert(OPTION_COUNT <= KPI_MAX_VIEW_OPTIONS, "raise KPI_MAX_VIEW_OPTIONS");

const kpi_view_option *kpi_view_option_at(size_t index)
{
    return index < OPTION_COUNT ? &table[index] : NULL;
}

const kpi_view_option *kpi_view_option_named(const char *name)
{
    const size_t length = strcspn(name, "=:}");
    for (const kpi_view_option *option = table; option < table + OPTION_COUNT; option++) {
        size_t same = 0;
        while (same < length && to_lower(name[same]) == to_lower(option->name[same]))
            same++;
        if (same == length && option->name[same] == '\0')
            return option;
    }
    return NULL;
}
