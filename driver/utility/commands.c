/* The commands of gdal_kpi: their file names, and the call of the library that each makes. */
#include "utility/commands.h"

#include <cpl_string.h>
#include <limits.h>

static GDALKPIResult *fit(char **names, const GDALKPIOptions *options)
{
    const int last = CSLCount(names) - 1;
    char **readings = CSLRemoveStrings(CSLDuplicate(names), last, 1, NULL);
    GDALKPIResult *result = GDALKPIFit(names[last], (const char *const *)readings, options);
    CSLDestroy(readings);
    return result;
}

static GDALKPIResult *sample(char **names, const GDALKPIOptions *options)
{
    return GDALKPISample(names[2], names[0], names[1], options);
}

static GDALKPIResult *validate(char **names, const GDALKPIOptions *options)
{
    return GDALKPIValidate((const char *const *)names, options);
}

static GDALKPIResult *info(char **names, const GDALKPIOptions *options)
{
    return GDALKPIInfo(names[0], options);
}

static GDALKPIResult *style(char **names, const GDALKPIOptions *options)
{
    return GDALKPIStyle(names[0], options);
}

static GDALKPIResult *preview(char **names, const GDALKPIOptions *options)
{
    return GDALKPIPreview(names[1], names[0], options);
}

const program_command program_commands[] = {
    {.name = "fit",
     .summary = "Fit a model to station readings",
     .operands = "<readings>... <model.kpi>",
     .min_operands = 2,
     .max_operands = INT_MAX,
     .writes_last = true,
     .example = "gdal_kpi fit -a_srs EPSG:4326 -zfield tmax -border region.geojson \\\n"
                "      readings.csv model.kpi",
     .call = fit},
    {.name = "sample",
     .summary = "Give a model's values at points, or its means over polygons",
     .operands = "<model.kpi> <points | polygons> <out.csv | any vector format>",
     .min_operands = 3,
     .max_operands = 3,
     .writes_last = true,
     .example = "gdal_kpi sample model.kpi towns.csv series.csv",
     .call = sample},
    {.name = "validate",
     .summary = "Score the fit at stations that are left out, and name the worst",
     .operands = "<readings>...",
     .min_operands = 1,
     .max_operands = INT_MAX,
     .prints_report = true,
     .example = "gdal_kpi validate -a_srs EPSG:4326 -zfield tmax -folds 10 readings.csv",
     .call = validate},
    {.name = "info",
     .summary = "Check a model, and tell what was fitted and how well",
     .operands = "<model.kpi>",
     .min_operands = 1,
     .max_operands = 1,
     .prints_report = true,
     .example = "gdal_kpi info -json model.kpi",
     .call = info},
    {.name = "style",
     .summary = "Write the model's style for QGIS, or a layer file that animates it",
     .operands = "<model.kpi>",
     .min_operands = 1,
     .max_operands = 1,
     .example = "gdal_kpi style -ramp viridis -range -10 35 model.kpi",
     .call = style},
    {.name = "preview",
     .summary = "Draw some steps, with the border, the stations and a legend",
     .operands = "<model.kpi> <out.png>",
     .min_operands = 2,
     .max_operands = 2,
     .writes_last = true,
     .example = "gdal_kpi preview -steps 1,7,13 model.kpi maps.png",
     .call = preview},
    {0}};
