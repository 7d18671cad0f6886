/* Lays out a preview: a heading, a legend, and a dated map for each time. */
#include "picture/preview_sheet.h"

#include "base/order.h"
#include "common/report.h"
#include "common/vsi_model.h"
#include "picture/lettering.h"
#include "picture/map_panel.h"
#include "time/isotime.h"

#include <cpl_string.h>
#include <math.h>

#define PAPER 0xffffff
#define INK 0x20242c
#define FAINT_INK 0x646b78
#define MOST_TICKS 11
#define DAY 86400
#define MAX_PIXELS 2e8

/* Lengths in thousandths of the picture's width. */
#define MARGIN 22
#define GAP 16
#define HEADING_HEIGHT 76
#define CAPTION_HEIGHT 18
#define LEGEND_WIDTH 340
#define TALLEST_MAP 900

typedef struct {
    double unit; /* pixels in a thousandth of the width */
    int columns, rows;
    double cell_width;
    int map_width, map_height;
    double height;
} layout;

static layout lay_out_in(const sheet *page, int columns)
{
    layout plan = {.unit = page->width / 1000.0, .columns = columns};
    plan.rows = ((int)page->shown.count + columns - 1) / columns;
    const double gap = GAP * plan.unit / fmax(1, columns / 4.0);
    plan.cell_width = (page->width - 2 * MARGIN * plan.unit + gap) / columns;
    const double aspect =
        map_panel_aspect(&page->shown.info->grid, kpi_model_info(page->shown.model));
    const double width = fmin(plan.cell_width - gap, TALLEST_MAP * plan.unit * aspect);
    plan.map_width = (int)fmax(width, 1);
    plan.map_height = (int)fmax(round(width / aspect), 1);
    plan.height = (HEADING_HEIGHT + MARGIN - GAP) * plan.unit +
                  plan.rows * (plan.map_height + (CAPTION_HEIGHT + GAP) * plan.unit);
    return plan;
}

/* Nearest to the shape of a screen, with few empty cells. */
static layout lay_out(const sheet *page)
{
    const int count = (int)page->shown.count;
    if (page->columns > 0)
        return lay_out_in(page, page->columns);
    layout best = lay_out_in(page, 1);
    double least_cost = INFINITY;
    for (int columns = 1; columns <= count; columns++) {
        const layout plan = lay_out_in(page, columns);
        const double empty_share = 1 - (double)count / (plan.rows * columns);
        const double cost = fabs(log(plan.height / page->width / 0.65)) + 2 * empty_share;
        if (cost < least_cost) {
            least_cost = cost;
            best = plan;
        }
    }
    return best;
}

static bool shows_whole_days(const shown_maps *shown)
{
    const kpi_info *model = kpi_model_info(shown->model);
    for (size_t i = 0; !shown->info->ends && i < model->step_count; i++)
        if (fmod(model->times[i], DAY) != 0)
            return false;
    for (size_t i = 0; i < shown->count; i++)
        if (fmod(shown->maps[i].time, DAY) != 0 || fabs(fmod(shown->maps[i].end, DAY)) > 0)
            return false;
    return true;
}

/* Leaves out the seconds, or the whole time of day, where the maps have no use for them. */
static const char *describe_time(const sheet *page, double time)
{
    char text[ISOTIME_SIZE];
    isotime_format(time, text);
    if (shows_whole_days(&page->shown))
        return CPLSPrintf("%.10s", text);
    const int length = fmod(time, 60) == 0 ? 5 : (int)strlen(text + 11) - 1;
    return CPLSPrintf("%.10s %.*s UTC", text, length, text + 11);
}

static const char *describe_map(const sheet *page, const shown_map *map)
{
    static const char *const months[] = {"January",   "February", "March",    "April",
                                         "May",       "June",     "July",     "August",
                                         "September", "October",  "November", "December"};
    const kpi_view_info *view = page->shown.info;
    const size_t band = kpi_count_below(view->times, view->band_count, map->time);
    if (view->is_cycle)
        return view->band_count == 12 ? months[band]
                                      : CPLSPrintf("%02zu:00 to %02zu:00", band, band + 1);
    const double last = shows_whole_days(&page->shown) ? map->end - DAY : map->end;
    if (!(last > map->time))
        return describe_time(page, map->time);
    return CPLSPrintf("%s to %s", describe_time(page, map->time), describe_time(page, last));
}

static const char *describe_series(const sheet *page)
{
    const kpi_info *model = kpi_model_info(page->shown.model);
    if (model->step_count == 1)
        return CPLSPrintf("%zu stations", model->station_count);
    return CPLSPrintf("%zu stations, %zu steps from %s to %s", model->station_count,
                      model->step_count, describe_time(page, model->times[0]),
                      describe_time(page, model->times[model->step_count - 1]));
}

static void draw_heading(canvas *image, const sheet *page, double unit)
{
    const double left = MARGIN * unit, room = (1000 - 2 * MARGIN - LEGEND_WIDTH - 40) * unit;
    lettering_write(image, &(lettering){16 * unit, 0.13, INK}, (position){left, 38 * unit}, room,
                    page->title);
    lettering_write(image, &(lettering){9 * unit, 0.115, FAINT_INK}, (position){left, 58 * unit},
                    room, describe_series(page));
}

static const char *describe_tick(const ramp *scale, double value)
{
    static const char minus_sign[] = "\u2212";
    if (scale->is_compass)
        return CPLSPrintf("%c %.0f", "NESWN"[(int)(value / 90)], value);
    return CPLSPrintf("%s%.12g", value < 0 ? minus_sign : "", fabs(value));
}

static double place_on(rectangle bar, const ramp *scale, double value)
{
    return floor(bar.left + ramp_share(scale, value) * (bar.width - 1)) + 0.5;
}

/* As many as have room for their labels. */
static int choose_ticks(rectangle bar, const ramp *scale, const lettering *style, double ticks[])
{
    for (int most = MOST_TICKS;; most--) {
        const int count = ramp_round_values(scale, most, ticks);
        bool fit = true;
        for (int i = 1; i < count; i++)
            fit &= place_on(bar, scale, ticks[i]) - place_on(bar, scale, ticks[i - 1]) >=
                   style->height + (lettering_width(style, describe_tick(scale, ticks[i])) +
                                    lettering_width(style, describe_tick(scale, ticks[i - 1]))) /
                                       2;
        if (fit || most == 4)
            return count;
    }
}

static void draw_ticks(canvas *image, rectangle bar, const ramp *scale, double unit)
{
    const lettering style = {8.5 * unit, 0.115, INK};
    const double bottom = bar.top + bar.height;
    double ticks[MOST_TICKS];
    const int count = choose_ticks(bar, scale, &style, ticks);
    for (int i = 0; i < count; i++) {
        const double x = place_on(bar, scale, ticks[i]);
        canvas_stroke(image, (position){x, bottom}, (position){x, bottom + 3 * unit}, 0.7 * unit);
        const char *label = describe_tick(scale, ticks[i]);
        const position start = {x - lettering_width(&style, label) / 2, 58 * unit};
        lettering_write(image, &style, start, INFINITY, label);
    }
}

/* The units, after the long name where the maps are more than the plain values. */
static const char *describe_legend(const sheet *page)
{
    const kpi_view_info *info = page->shown.info;
    const kpi_query *query = info->query;
    const bool is_plain =
        query->quantity == KPI_VALUE && query->aggregate == KPI_INSTANT && !query->smooth;
    const char *units = strcmp(info->units, "degC") == 0 ? "\u00b0C"
                        : strcmp(info->units, "1") == 0  ? ""
                                                         : info->units;
    const char *blank = page->scale.leaves_zero_blank ? "dry is blank" : "";
    return CPLSPrintf("%.200s%s%.200s%s%s", is_plain ? "" : info->long_name,
                      !is_plain && *units ? ", " : "", units,
                      *blank && (!is_plain || *units) ? "; " : "", blank);
}

static void draw_legend(canvas *image, const sheet *page, double unit)
{
    const ramp *scale = &page->scale;
    const rectangle bar = {(int)((1000 - MARGIN - LEGEND_WIDTH) * unit), (int)(31 * unit),
                           (int)(LEGEND_WIDTH * unit), (int)(12 * unit)};
    for (int i = 0; i < bar.width; i++)
        canvas_fill(image, (rectangle){bar.left + i, bar.top, 1, bar.height},
                    ramp_colour(scale, ramp_value(scale, (i + 0.5) / bar.width)));
    draw_ticks(image, bar, scale, unit);
    lettering_write(image, &(lettering){8.5 * unit, 0.115, FAINT_INK},
                    (position){bar.left, 25 * unit}, bar.width, describe_legend(page));
}

static bool draw_map(canvas *image, const sheet *page, const layout *plan, int index)
{
    const double unit = plan->unit;
    const double row_height = plan->map_height + (CAPTION_HEIGHT + GAP) * unit;
    const int row = index / plan->columns, column = index % plan->columns;
    const rectangle area = {(int)(MARGIN * unit + column * plan->cell_width),
                            (int)((HEADING_HEIGHT + CAPTION_HEIGHT) * unit + row * row_height),
                            plan->map_width, plan->map_height};
    kpi_error error;
    bool is_empty = false;
    if (map_panel_draw(image, area, &page->shown, (size_t)index, &page->scale, &is_empty, &error) !=
        KPI_OK) {
        vsi_model_report(page->shown.path, &error);
        return false;
    }
    /* Or a map without values would pass for a dry one. */
    if (page->shown.info->has_time)
        lettering_write(image, &(lettering){9.5 * unit, 0.125, INK},
                        (position){area.left, area.top - 7 * unit}, 0.9 * plan->cell_width,
                        CPLSPrintf("%s%s", describe_map(page, &page->shown.maps[index]),
                                   is_empty ? ": no values" : ""));
    return true;
}

bool sheet_draw(const sheet *page, canvas *image)
{
    const layout plan = lay_out(page);
    *image = (canvas){0};
    if (plan.height * page->width > MAX_PIXELS)
        return FAIL("a picture of %d x %.0f pixels is too large; lower -width or raise -columns",
                    page->width, plan.height);
    if (!canvas_create(image, page->width, (int)ceil(plan.height), PAPER))
        return false;
    draw_heading(image, page, plan.unit);
    draw_legend(image, page, plan.unit);
    bool ok = true;
    for (int i = 0; ok && i < (int)page->shown.count; i++)
        ok = draw_map(image, page, &plan, i);
    return ok;
}
