#include "library/setup/settings.h"

#include "common/printable.h"
#include "common/report.h"

#include <cpl_string.h>
#include <math.h>

const flag region_flags[] = {{"border", FLAG_TEXT, offsetof(fit_settings, border.path), "<file>",
                              "polygons in any CRS; the map is NaN outside them (default: the "
                              "stations' hull with a margin)"},
                             {"border_layer", FLAG_TEXT, offsetof(fit_settings, border.layer),
                              "<name>", "the border's layer, if the file has several"},
                             {"border_where", FLAG_TEXT, offsetof(fit_settings, border.where),
                              "<expression>", "the features that make the border"},
                             {"t_srs", FLAG_TEXT, offsetof(fit_settings, t_srs), "<crs>",
                              "the raster's CRS (default: the input's)"},
                             {0}};

const flag method_flags[] = {
    {"method", FLAG_TEXT, offsetof(fit_settings, method), "patch|mesh",
     "patch (the default) suits any network; mesh is the published method"},
    {"density", FLAG_NUMBER, offsetof(fit_settings, density), "<number>",
     "control points a side, over the root of the station count"},
    {"variogram", FLAG_TEXT, offsetof(fit_settings, variogram), "<model>[:key=value]...",
     "exponential, spherical or matern, with any of range (km), nugget (share of the sill), "
     "smoothness, ratio and azimuth; the rest is fitted"},
    {"dem", FLAG_TEXT, offsetof(fit_settings, dem), "<raster>",
     "heights in metres for the raster, and for stations that -elevfield gives none"},
    {"min", FLAG_TEXT, offsetof(fit_settings, min), "<value>|none",
     "lower bound (default: 0 if no reading is negative and many are 0)"},
    {"max", FLAG_TEXT, offsetof(fit_settings, max), "<value>|none", "upper bound"},
    {"nofill", FLAG_SWITCH, offsetof(fit_settings, no_fill), NULL,
     "do not fill gaps from each station's own history"},
    {"name", FLAG_TEXT, offsetof(fit_settings, name), "<text>", "the variable's name"},
    {"units", FLAG_TEXT, offsetof(fit_settings, units), "<text>", "the variable's units"},
    {0}};

static bool parse_bound(const char *name, const char *text, double none, double *bound)
{
    if (text && EQUAL(text, "none"))
        *bound = none;
    else if (text && !text_to_number(text, bound))
        return FAIL("-%s needs a number or 'none', not '%s'", name, text);
    return true;
}

static bool apply_bounds(const fit_settings *settings, kpi_fit_options *options)
{
    if (!parse_bound("min", settings->min, -INFINITY, &options->lower_bound) ||
        !parse_bound("max", settings->max, INFINITY, &options->upper_bound))
        return false;
    if (options->lower_bound >= options->upper_bound)
        return FAIL("-min %s is not below -max %s", settings->min, settings->max);
    return true;
}

bool settings_apply(const fit_settings *settings, kpi_fit_options *options)
{
    *options = kpi_fit_defaults();
    if (settings->method && EQUAL(settings->method, "mesh"))
        options->method = KPI_METHOD_MESH;
    else if (settings->method && !EQUAL(settings->method, "patch"))
        return FAIL("unknown method '%s'; -method is patch or mesh", settings->method);
    if (settings->density <= 0)
        return FAIL("-density needs a number above 0, such as 3");
    if (!isnan(settings->density))
        options->density = settings->density;
    if (!settings->border.path && (settings->border.layer || settings->border.where))
        return FAIL("-border_layer and -border_where need a -border");
    options->variogram = settings->variogram;
    options->fill_gaps = !settings->no_fill;
    return apply_bounds(settings, options) && grid_check_options(&settings->grid);
}

char **settings_list_files(const fit_settings *settings)
{
    const char *const named[] = {settings->border.path, settings->dem, settings->input.stations,
                                 settings->input.a_srs, settings->t_srs};
    char **files = NULL;
    for (size_t i = 0; i < sizeof named / sizeof *named; i++)
        if (named[i])
            files = CSLAddString(files, named[i]);
    return files;
}
