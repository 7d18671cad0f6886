/* The options that `fit` and `validate` share. */
#include "library/setup/settings.h"

#include "base/scan.h"
#include "common/printable.h"
#include "common/report.h"
#include "model/kinds.h"

#include <cpl_string.h>
#include <math.h>

#define AT(member) offsetof(fit_settings, member)

const flag region_flags[] = {
    {"border", FLAG_TEXT, AT(region.border.path), "<file>",
     "polygons in any CRS; the map is NaN outside them (default: the "
     "stations' hull with a margin)"},
    {"border_layer", FLAG_TEXT, AT(region.border.layer), "<name>",
     "the border's layer, if the file has several"},
    {"border_where", FLAG_TEXT, AT(region.border.where), "<expression>",
     "the features that make the border"},
    {"radius", FLAG_NUMBER, AT(region.radius), "<km>",
     "the map ends this far from the nearest station; without -border, that is the region"},
    {"border_value", FLAG_NUMBER, AT(region.border_value), "<number>",
     "the value all along the border, such as 0 on a lake's shore"},
    {"t_srs", FLAG_TEXT, AT(region.t_srs), "<crs>", "the raster's CRS (default: the input's)"},
    {0}};

const flag screening_flags[] = {
    {"screen", FLAG_TEXT, AT(screen), "warn|drop|off",
     "what to do with a reading that the stations around contradict: warn (the default) passes "
     "through it but lets it affect nothing else, drop makes it a gap, off looks for none"},
    {"suspects", FLAG_TEXT, AT(suspects), "<table>",
     "write those readings: station, time, value, estimate and reason"},
    {"exclude", FLAG_TEXT, AT(exclude), "<table>",
     "leave out the readings that it lists by station and time; an edited table of suspects "
     "serves"},
    {0}};

const flag method_flags[] = {
    {"kind", FLAG_TEXT, AT(kind), kpi_kind_names,
     "what is measured: rain is often exactly 0, log is positive and spans powers of ten, "
     "direction is in degrees; the log says what auto (the default) picks"},
    {"trend", FLAG_TEXT, AT(trend), "auto|none|linear",
     "a plane that carries on beyond the stations; auto (the default) takes one only on strong "
     "evidence"},
    {"dem", FLAG_TEXT, AT(covariates.dem), "<raster>",
     "heights in any CRS, for the raster and for stations that -elevfield gives none"},
    {"covariate", FLAG_LIST, AT(covariates.rasters), "<name>=<raster>",
     "something known everywhere that may explain the readings: one band, or dated bands; "
     "repeatable"},
    {"method", FLAG_TEXT, AT(method), "patch|mesh",
     "patch (the default) suits any network; mesh is the published method"},
    {"density", FLAG_NUMBER, AT(density), "<number>",
     "the spline has this many times the root of the station count in spans a side"},
    {"variogram", FLAG_TEXT, AT(variogram), "<model>[:key=value]...",
     "exponential, spherical or matern, with any of range (km), nugget (share of the sill), "
     "smoothness, ratio, azimuth, long_range and long_share; the rest is fitted"},
    {"min", FLAG_TEXT, AT(min), "<value>|none",
     "lower bound (default: 0 for rain and where readings come near 0; the lowest reading if they "
     "pile up there)"},
    {"max", FLAG_TEXT, AT(max), "<value>|none",
     "upper bound (default: the highest reading, if readings pile up there)"},
    {"nofill", FLAG_SWITCH, AT(no_fill), NULL, "do not fill gaps from each station's own history"},
    {"name", FLAG_TEXT, AT(name), "<text>", "the variable's name, which exports carry"},
    {"units", FLAG_TEXT, AT(units), "<text>", "the variable's units"},
    {"mo", FLAG_LIST, AT(attributes), "<key>=<value>",
     "an attribute that exports carry, such as standard_name, institution or license; repeatable"},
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

/* `names` ends with NULL, and starts with the default. */
static bool parse_choice(const char *name, const char *text, const char *const *names, int *choice)
{
    *choice = text ? CSLFindString((CSLConstList)names, text) : 0;
    char list[100] = "";
    for (const char *const *each = names; *each; each++)
        CPLStrlcat(list,
                   CPLSPrintf("%s%s",
                              each == names ? ""
                              : each[1]     ? ", "
                                            : " or ",
                              *each),
                   sizeof list);
    return *choice >= 0 || FAIL("unknown %s '%s'; -%s is %s", name, text, name, list);
}

static bool apply_choices(const fit_settings *settings, kpi_fit_options *options,
                          kpi_fit_request *request)
{
    const char *kinds[KPI_KIND_END + 1] = {NULL};
    for (int i = 0; i < KPI_KIND_END; i++)
        kinds[i] = kpi_kind_name((kpi_kind)i);
    const char *const trends[] = {
        [KPI_TREND_AUTO] = "auto", [KPI_TREND_NONE] = "none", [KPI_TREND_LINEAR] = "linear", NULL};
    const char *const methods[] = {[KPI_METHOD_PATCH] = "patch", [KPI_METHOD_MESH] = "mesh", NULL};
    const char *const screens[] = {
        [KPI_SCREEN_WARN] = "warn", [KPI_SCREEN_DROP] = "drop", [KPI_SCREEN_OFF] = "off", NULL};
    int kind = 0, trend = 0, method = 0, screen = 0;
    if (!parse_choice("screen", settings->screen, screens, &screen) ||
        !parse_choice("kind", settings->kind, kinds, &kind) ||
        !parse_choice("trend", settings->trend, trends, &trend) ||
        !parse_choice("method", settings->method, methods, &method))
        return false;
    request->kind = (kpi_kind)kind;
    request->trend = (kpi_trend)trend;
    options->method = (kpi_method)method;
    request->screen = (kpi_screen)screen;
    return !(settings->suspects && screen == KPI_SCREEN_OFF) ||
           FAIL("-screen off looks for no suspects; leave it out to get -suspects");
}

/* A name that CF allows, and none by which a reader would decode the pixels or find the axes. */
static bool check_attributes(CSLConstList attributes)
{
    static const char own[] =
        " units conventions cell_methods coordinates grid_mapping bounds scale_factor add_offset "
        "missing_value valid_min valid_max valid_range ";
    for (; attributes && *attributes; attributes++) {
        char key[64] = "";
        size_t length = 0;
        for (; length + 1 < sizeof key && is_name_byte((*attributes)[length]); length++)
            key[length] = to_lower((*attributes)[length]);
        if (!is_letter(key[0]) || (*attributes)[length] != '=' || !(*attributes)[length + 1])
            return FAIL("-mo needs <key>=<value>, with a key of letters, digits and _, not '%s'",
                        *attributes);
        if (is_listed(key, own))
            return FAIL("-mo cannot set %s, which exports write themselves; %s", key,
                        EQUAL(key, "units") ? "use -units" : "leave it out");
    }
    return true;
}

bool settings_apply(const fit_settings *settings, kpi_fit_options *options,
                    kpi_fit_request *request)
{
    *options = kpi_fit_defaults();
    options->upper_bound = NAN;
    if (settings->density <= 0)
        return FAIL("-density needs a number above 0, such as 3");
    if (!isnan(settings->density))
        options->density = settings->density;
    options->variogram = settings->variogram;
    options->fill_gaps = !settings->no_fill;
    return apply_choices(settings, options, request) && apply_bounds(settings, options) &&
           check_attributes(settings->attributes);
}

char **settings_list_files(const fit_settings *settings)
{
    const char *const named[] = {settings->region.border.path, settings->covariates.dem,
                                 settings->input.stations,     settings->input.a_srs,
                                 settings->region.t_srs,       settings->exclude};
    char **files = NULL;
    for (size_t i = 0; i < sizeof named / sizeof *named; i++)
        if (named[i])
            files = CSLAddString(files, named[i]);
    return files;
}
