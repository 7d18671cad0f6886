/* Draws one map of a model, with its border and its stations. */
#include "picture/map_panel.h"

#include "base/order.h"
#include "model/stored_readings.h"
#include "view/window_rows.h"

#include <cpl_conv.h>
#include <math.h>

#define OUTLINE 0x2a2f3a
#define HALO 0xffffff
#define STRIP_ROWS 256   /* few strips, since a summary loads all of its steps for each */
#define USUAL_SIDE 440.0 /* marks have their nominal size in a panel of this many pixels a side */

double map_panel_aspect(const kpi_grid *grid, const kpi_info *model)
{
    const double height = grid->cell_height * grid->rows;
    const double latitude =
        model->x_period > 0 ? (grid->top - height / 2) * 2 * M_PI / model->x_period : 0;
    return grid->cell_width * grid->columns * fmax(cos(latitude), 0.1) / height;
}

static position place(const kpi_grid *grid, rectangle area, double x, double y)
{
    return (position){area.left + (x - grid->left) / grid->cell_width / grid->columns * area.width,
                      area.top + (grid->top - y) / grid->cell_height / grid->rows * area.height};
}

static double mark_size(rectangle area)
{
    return sqrt(sqrt((double)area.width * area.height) / USUAL_SIDE);
}

/* Returns whether any is a value. */
static bool paint_row(colour *pixels, const double *values, int count, const ramp *scale)
{
    bool has_value = false;
    for (int i = 0; i < count; i++) {
        has_value |= !isnan(values[i]);
        if (!isnan(values[i]) && !(scale->leaves_zero_blank && values[i] == 0))
            pixels[i] = ramp_colour(scale, values[i]);
    }
    return has_value;
}

static kpi_status draw_values(canvas *image, rectangle area, const shown_maps *shown,
                              const kpi_query *query, const ramp *scale, bool *is_empty,
                              kpi_error *error)
{
    const kpi_grid grid = shown->info->grid;
    const kpi_window whole = {grid, 0, 0, grid.columns, grid.rows, area.width, area.height};
    double *values = CPLMalloc((size_t)area.width * STRIP_ROWS * sizeof *values);
    const kpi_buffer buffer = {values, KPI_FLOAT64, (ptrdiff_t)(area.width * sizeof *values)};
    kpi_status status = KPI_OK;
    *is_empty = true;
    for (int top = 0; status == KPI_OK && top < area.height; top += STRIP_ROWS) {
        const kpi_window strip =
            window_rows(&whole, top, KPI_LESSER(STRIP_ROWS, area.height - top));
        status = kpi_model_query_window(shown->model, query, &strip, &buffer, error);
        for (int row = 0; status == KPI_OK && row < strip.rows; row++)
            if (paint_row(&image->pixels[(size_t)(area.top + top + row) * image->width + area.left],
                          values + (size_t)row * area.width, area.width, scale))
                *is_empty = false;
    }
    CPLFree(values);
    return status;
}

static void draw_border(canvas *image, rectangle area, const kpi_grid *grid,
                        const kpi_border *border)
{
    const double width = 1.3 * mark_size(area);
    for (size_t ring = 0, start = 0; ring < border->ring_count; start = border->ring_ends[ring++]) {
        const size_t end = border->ring_ends[ring];
        for (size_t i = start, before = end - 1; i < end; before = i++) {
            const double *from = &border->xy[2 * before], *to = &border->xy[2 * i];
            canvas_stroke(image, place(grid, area, from[0], from[1]),
                          place(grid, area, to[0], to[1]), width);
        }
    }
    canvas_paint(image, OUTLINE, 1);
}

static void stroke_stations(canvas *image, rectangle area, const shown_maps *shown,
                            const kpi_station *stations, size_t count, double diameter)
{
    for (size_t i = 0; i < count; i++) {
        const position at = place(&shown->info->grid, area, stations[i].x, stations[i].y);
        if (at.x >= area.left && at.x <= area.left + area.width && at.y >= area.top &&
            at.y <= area.top + area.height)
            canvas_stroke(image, at, at, diameter);
    }
}

/* The more stations, the smaller their dots, so that the map still shows. */
static void draw_stations(canvas *image, rectangle area, const shown_maps *shown,
                          const kpi_station *stations, size_t count)
{
    const double spacing = sqrt((double)area.width * area.height / (double)KPI_GREATER(count, 1));
    const double diameter = fmax(fmin(spacing / 8, 4.5 * mark_size(area)), 0.8);
    if (diameter > 2) {
        stroke_stations(image, area, shown, stations, count, 1.6 * diameter);
        canvas_paint(image, HALO, 0.6);
    }
    stroke_stations(image, area, shown, stations, count, diameter);
    canvas_paint(image, OUTLINE, 0.9);
}

kpi_status map_panel_draw(canvas *image, rectangle area, const shown_maps *shown, size_t index,
                          const ramp *scale, bool *is_empty, kpi_error *error)
{
    kpi_model *model = shown->model;
    kpi_border border;
    kpi_status status = kpi_model_border(model, &border, error);
    if (status == KPI_OK)
        status = draw_values(image, area, shown, &shown->maps[index].query, scale, is_empty, error);
    if (status != KPI_OK)
        return status;
    const int bleed = (int)ceil(4 * mark_size(area)); /* for marks on the very edge */
    canvas_clip(image, &(rectangle){area.left - bleed, area.top - bleed, area.width + 2 * bleed,
                                    area.height + 2 * bleed});
    draw_border(image, area, &shown->info->grid, &border);
    kpi_station *stations = NULL;
    size_t count = 0;
    status = kpi_model_places(model, shown->maps[index].query.time, &stations, &count, error);
    if (status == KPI_OK)
        draw_stations(image, area, shown, stations, count);
    free(stations);
    canvas_clip(image, NULL);
    return status;
}
