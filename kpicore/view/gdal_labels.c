/* The keys NETCDF_* are those from which GDAL's netCDF writer and rioxarray build a time axis. */
#include "view/gdal_labels.h"

#include "base/plain_text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define NETCDF_DOUBLE 6
#define NUMBER_SIZE 32

kpi_grid gdal_labels_overview(const kpi_grid *grid, int halvings)
{
    kpi_grid coarse = *grid;
    coarse.columns = ((grid->columns - 1) >> halvings) + 1;
    coarse.rows = ((grid->rows - 1) >> halvings) + 1;
    if (halvings > 0) {
        coarse.cell_width = grid->cell_width * grid->columns / coarse.columns;
        coarse.cell_height = grid->cell_height * grid->rows / coarse.rows;
    }
    return coarse;
}

double gdal_labels_time_coordinate(const kpi_view_info *view, double time)
{
    return round((time - view->time_origin) * 1000) / (1000 * view->time_unit);
}

/* Whole numbers are far quicker to write, and a long model has thousands. */
static void print_coordinate(const kpi_view_info *view, size_t band, char text[NUMBER_SIZE])
{
    const double value = gdal_labels_time_coordinate(view, view->times[band]);
    if (value == floor(value))
        snprintf(text, NUMBER_SIZE, "%lld", (long long)value);
    else
        kpi_print(text, NUMBER_SIZE, "%.15g", value);
}

static void add_time_axis(const kpi_view_info *view, text_list *items)
{
    char *values = calloc(view->band_count + 1, NUMBER_SIZE), *end = values;
    items->ran_out |= !values;
    if (!values)
        return;
    for (size_t band = 0; band < view->band_count; band++, end += strlen(end)) {
        *end++ = band ? ',' : '{';
        print_coordinate(view, band, end);
    }
    text_list_add(items, "NETCDF_DIM_EXTRA={time}");
    text_list_add(items, "NETCDF_DIM_time_DEF={%zu,%d}", view->band_count, NETCDF_DOUBLE);
    text_list_add(items, "NETCDF_DIM_time_VALUES=%s}", values);
    free(values);
    for (const char *const *attribute = view->time_attributes; *attribute; attribute++)
        text_list_add(items, "time#%s", *attribute);
}

/* GDAL's netCDF writer makes a number of any item that reads as one, such as the unit "1". A space
 * after it prevents that, and means nothing to UDUNITS. */
static void add_as_text(text_list *items, const char *prefix, const char *attribute)
{
    const char *end;
    kpi_scan_number(strchr(attribute, '=') + 1, &end);
    text_list_add(items, "%s%s%s", prefix, attribute, *end ? "" : " ");
}

bool gdal_labels_of_dataset(kpi_view *view, gdal_labels *labels)
{
    *labels = (gdal_labels){.description = "", .units = ""};
    if (kpi_view_describe(view)->has_time)
        add_time_axis(kpi_view_describe(view), &labels->items);
    for (const char *const *item = kpi_view_describe(view)->global_attributes; *item; item++)
        add_as_text(&labels->items, "NC_GLOBAL#", *item);
    const kpi_model *model = kpi_view_model(view);
    for (const char *const *item = kpi_model_metadata(model); *item; item++)
        if (strncmp(*item, "KIND=", strlen("KIND=")) != 0)
            text_list_add(&labels->kpi_domain, "%s", *item);
    text_list_add(&labels->kpi_domain, "KIND=%s", kpi_kind_name(kpi_model_kind(model)));
    return !labels->items.ran_out && !labels->kpi_domain.ran_out;
}

bool gdal_labels_of_band(const kpi_view_info *view, size_t band, gdal_labels *labels)
{
    *labels = (gdal_labels){.description = "", .units = ""};
    text_list_add(&labels->items, "NETCDF_VARNAME=%s", view->name);
    for (const char *const *attribute = view->attributes; *attribute; attribute++)
        if (!view->is_cycle || !strstr(*attribute, "cell_methods=")) /* those need the bounds */
            add_as_text(&labels->items, "", *attribute);
    if (view->has_time) {
        char coordinate[NUMBER_SIZE];
        print_coordinate(view, band, coordinate);
        text_list_add(&labels->items, "NETCDF_DIM_time=%s", coordinate);
    }
    isotime_format(view->times[band], labels->time);
    /* Apart, or a netCDF export would give the first band's period to the whole variable. */
    if (view->bounds) {
        char start[ISOTIME_SIZE], end[ISOTIME_SIZE];
        isotime_format(view->bounds[2 * band], start);
        isotime_format(view->bounds[2 * band + 1], end);
        text_list_add(&labels->kpi_domain, "PERIOD=%s/%s", start, end);
    }
    if (view->labels_bands) {
        labels->description = view->has_time ? labels->time : view->long_name;
        labels->units = view->units;
    }
    return !labels->items.ran_out && !labels->kpi_domain.ran_out;
}

void gdal_labels_free(gdal_labels *labels)
{
    text_list_free(&labels->items);
    text_list_free(&labels->kpi_domain);
}
