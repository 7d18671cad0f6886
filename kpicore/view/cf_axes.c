/* Describes a view's axes as CF coordinates. */
#include "view/cf_axes.h"

#include "base/scan.h"
#include "time/isotime.h"

#include <math.h>
#include <string.h>

static bool are_whole(const double *times, size_t count, double origin, double unit)
{
    for (size_t i = 0; times && i < count; i++)
        if (fmod(times[i] - origin, unit) != 0)
            return false;
    return true;
}

/* Whole numbers decode exactly in every client, so take the longest unit that gives them. None is
 * shorter than a second, since QGIS takes "milliseconds" for hours. */
void cf_axes_time(const double *times, const double *ends, size_t count, double *origin,
                  double *unit, text_list *attributes)
{
    static const struct {
        const char *name;
        double seconds;
    } units[] = {{"days", 86400}, {"hours", 3600}, {"minutes", 60}, {"seconds", 1}};
    size_t chosen = 0;
    *origin = floor(times[0]);
    while (units[chosen].seconds > 1 && !(are_whole(times, count, *origin, units[chosen].seconds) &&
                                          are_whole(ends, count, *origin, units[chosen].seconds)))
        chosen++;
    *unit = units[chosen].seconds;
    char text[ISOTIME_SIZE];
    isotime_format(*origin, text);
    text_list_add(attributes, "units=%s since %.10s %.8s", units[chosen].name, text,
                  text + sizeof "YYYY-MM-DD");
    text_list_add(attributes, "standard_name=time");
    text_list_add(attributes, "axis=T");
    text_list_add(attributes, "calendar=proleptic_gregorian");
}

/* Of a projected CRS's axes, or 0. It follows them in WKT 2, and is the last unit in WKT 1. To
 * parse the whole CRS would take longer than all the rest of opening. */
static double metres_per_unit(const char *wkt)
{
    const char *axes = strstr(wkt, "CS[Cartesian");
    const char *unit = strstr(axes ? axes : wkt, "UNIT[");
    while (!axes && unit && strstr(unit + 1, "UNIT["))
        unit = strstr(unit + 1, "UNIT[");
    const char *number = unit ? strstr(unit, "\",") : NULL;
    return number ? kpi_scan_number(number + 2, &number) : 0;
}

static void describe(text_list *axis, char letter, const char *in_degrees, const char *toward,
                     const kpi_info *model)
{
    const double metres = model->x_period == 0 ? metres_per_unit(model->crs) : 0;
    if (model->x_period == 360) {
        text_list_add(axis, "standard_name=%s", in_degrees);
        text_list_add(axis, "units=degrees_%s", toward);
    } else {
        text_list_add(axis, "standard_name=projection_%c_coordinate", to_lower(letter));
    }
    if (metres == 1)
        text_list_add(axis, "units=m");
    else if (metres > 0)
        text_list_add(axis, "units=%.15g m", metres);
    text_list_add(axis, "axis=%c", letter);
}

void cf_axes_plane(const kpi_info *model, text_list *x, text_list *y)
{
    describe(x, 'X', "longitude", "east", model);
    describe(y, 'Y', "latitude", "north", model);
}
