#include "picture/preview_sheet.h"

#include "common/isotime.h"
#include "common/report.h"
#include "common/vsi_model.h"
#include "picture/lettering.h"
#include "picture/map_panel.h"

#include <cpl_string.h>
#include <math.h>

#define PAPER 0xffffff
#define INK 0x20242c
#define FAINT_INK 0x646b78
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
    const double aspect = map_panel_aspect(kpi_model_info(page->model));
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

static bool all_multiples_of(const double *times, size_t count, double seconds)
{
    for (size_t i = 0; i < count; i++)
        if (fmod(times[i], seconds) != 0)
            return false;
    return true;
}

/* Leaves out the seconds, or the whole time of day, where the series has no use for them. */
static const char *describe_time(const sheet *page, double time)
{
    const kpi_info *model = kpi_model_info(page->model);
    char text[ISOTIME_SIZE];
    isotime_format(time, text);
    if (all_multiples_of(model->times, model->step_count, 86400) &&
        all_multiples_of(page->shown.times, page->shown.count, 86400))
        return CPLSPrintf("%.10s", text);
    const int length = fmod(time, 60) == 0 ? 5 : (int)strlen(text + 11) - 1;
    return CPLSPrintf("%.10s %.*s UTC", text, length, text + 11);
}

static const char *describe_series(const sheet *page)
{
    const kpi_info *model = kpi_model_info(page->model);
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

/* 1, 2 or 5 times a power of ten. */
static double round_step(double least)
{
    const double power = pow(10, floor(log10(least))), digits = least / power;
    return power * (digits <= 1 ? 1 : digits <= 2 ? 2 : digits <= 5 ? 5 : 10);
}

static const char *describe_tick(double value)
{
    static const char minus_sign[] = "\u2212";
    return CPLSPrintf("%s%.12g", value < 0 ? minus_sign : "", fabs(value));
}

static void draw_ticks(canvas *image, rectangle bar, const ramp *scale, double unit)
{
    const lettering style = {8.5 * unit, 0.115, INK};
    const double span = scale->high - scale->low;
    const double fine = round_step(span / 10);
    const double widest =
        lettering_width(&style, describe_tick(-(floor(scale->high / fine) + 0.5) * fine));
    const double step = round_step(span / fmin(fmax(bar.width / (1.2 * widest), 3), 10));
    const double first = ceil(scale->low / step), bottom = bar.top + bar.height;
    for (int i = 0; i <= 10 && (first + i) * step <= scale->high; i++) {
        const double value = (first + i) * step;
        const double x = floor(bar.left + (value - scale->low) / span * (bar.width - 1)) + 0.5;
        canvas_stroke(image, (position){x, bottom}, (position){x, bottom + 3 * unit}, 0.7 * unit);
        const char *label = describe_tick(value);
        const position start = {x - lettering_width(&style, label) / 2, 58 * unit};
        lettering_write(image, &style, start, INFINITY, label);
    }
}

static void draw_legend(canvas *image, const sheet *page, double unit)
{
    const ramp *scale = &page->scale;
    const rectangle bar = {(int)((1000 - MARGIN - LEGEND_WIDTH) * unit), (int)(31 * unit),
                           (int)(LEGEND_WIDTH * unit), (int)(12 * unit)};
    for (int i = 0; i < bar.width; i++) {
        const double value = scale->low + (scale->high - scale->low) * (i + 0.5) / bar.width;
        canvas_fill(image, (rectangle){bar.left + i, bar.top, 1, bar.height},
                    ramp_colour(scale, value));
    }
    draw_ticks(image, bar, scale, unit);
    const char *units = kpi_model_metadata_item(page->model, "UNITS");
    if (units && strcmp(units, "degC") == 0)
        units = "\u00b0C";
    if (units)
        lettering_write(image, &(lettering){8.5 * unit, 0.115, FAINT_INK},
                        (position){bar.left, 25 * unit}, bar.width, units);
}

static bool draw_map(canvas *image, const sheet *page, const layout *plan, int index)
{
    const double unit = plan->unit, time = page->shown.times[index];
    const double row_height = plan->map_height + (CAPTION_HEIGHT + GAP) * unit;
    const int row = index / plan->columns, column = index % plan->columns;
    const rectangle area = {(int)(MARGIN * unit + column * plan->cell_width),
                            (int)((HEADING_HEIGHT + CAPTION_HEIGHT) * unit + row * row_height),
                            plan->map_width, plan->map_height};
    if (!kpi_model_info(page->model)->timeless)
        lettering_write(image, &(lettering){9.5 * unit, 0.125, INK},
                        (position){area.left, area.top - 7 * unit}, 0.9 * plan->cell_width,
                        describe_time(page, time));
    kpi_error error;
    if (map_panel_draw(image, area, page->model, time, &page->scale, &error) == KPI_OK)
        return true;
    vsi_model_report(page->model_path, &error);
    return false;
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
