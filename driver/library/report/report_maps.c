/* The maps of a report: small PNGs of some steps, and their legend. */
#include "library/report/report_maps.h"

#include "picture/map_panel.h"

#include <cpl_string.h>
#include <math.h>

#define LONG_SIDE 640 /* pixels */
#define SHADES 64     /* the eye hardly sees the steps, and fewer shades make smaller files */
#define MOST_TICKS 7
#define DRY_COLOUR 0xeeede8

enum {
    NO_VALUE,
    DRY,
    FIRST_SHADE
};

/* Along the legend, from 0 to 1. Most rain is light, so its low end gets more room. */
static double place_of(const ramp *scale, double value)
{
    const double share = fmin(fmax(ramp_share(scale, value), 0), 1);
    return scale->leaves_zero_blank ? sqrt(share) : share;
}

static colour colour_of(const ramp *scale, int shade)
{
    const double place = (double)shade / (SHADES - 1);
    return ramp_colour(scale, ramp_value(scale, scale->leaves_zero_blank ? place * place : place));
}

static GByte index_of(const ramp *scale, double value)
{
    if (isnan(value))
        return NO_VALUE;
    if (scale->leaves_zero_blank && value == 0)
        return DRY;
    return (GByte)(FIRST_SHADE + lround(place_of(scale, value) * (SHADES - 1)));
}

static GDALDatasetH new_picture(const kpi_window *window, const ramp *scale)
{
    GDALDatasetH picture = GDALCreate(GDALGetDriverByName("MEM"), "", window->columns, window->rows,
                                      1, GDT_Byte, NULL);
    GDALColorTableH palette = GDALCreateColorTable(GPI_RGB);
    for (int i = 0; i < FIRST_SHADE + SHADES; i++) {
        const colour paint = i < FIRST_SHADE ? DRY_COLOUR : colour_of(scale, i - FIRST_SHADE);
        GDALSetColorEntry(palette, i,
                          &(GDALColorEntry){(short)(paint >> 16), (short)(paint >> 8 & 255),
                                            (short)(paint & 255), i == NO_VALUE ? 0 : 255});
    }
    if (picture)
        GDALSetRasterColorTable(GDALGetRasterBand(picture, 1), palette);
    GDALDestroyColorTable(palette);
    return picture;
}

/* A PNG in Base64, for CPLFree(). NULL after a CE_Failure. */
static char *draw(const shown_maps *shown, size_t map, const kpi_window *window, const ramp *scale)
{
    const size_t count = (size_t)window->columns * (size_t)window->rows;
    double *values = report_allocate(count, sizeof *values);
    const kpi_buffer buffer = {values, KPI_FLOAT64, (ptrdiff_t)(window->columns * sizeof *values)};
    kpi_error error;
    const bool ok = values && (kpi_model_query_window(shown->model, &shown->maps[map].query, window,
                                                      &buffer, &error) == KPI_OK ||
                               FAIL("cannot draw the report's maps: %s", error.message));
    for (size_t i = 0; ok && i < count; i++)
        values[i] = index_of(scale, values[i]);
    GDALDatasetH picture = ok ? new_picture(window, scale) : NULL;
    size_t size = 0;
    GByte *png = picture && GDALRasterIO(GDALGetRasterBand(picture, 1), GF_Write, 0, 0,
                                         window->columns, window->rows, values, window->columns,
                                         window->rows, GDT_Float64, 0, 0) == CE_None
                     ? png_encode(picture, &size)
                     : NULL;
    char *text = png ? CPLBase64Encode((int)size, png) : NULL;
    if (picture)
        GDALClose(picture);
    CPLFree(png);
    CPLFree(values);
    return text;
}

/* The least stride at which the pictures fit. */
static size_t choose_stride(char *const *pictures, size_t count, size_t bytes)
{
    for (size_t stride = 1;; stride++) {
        size_t total = 0;
        for (size_t i = 0; i < count; i += stride)
            total += strlen(pictures[i]);
        if (total <= bytes || stride >= count)
            return stride;
    }
}

static bool add_pictures(json_writer *json, const shown_maps *shown, const ramp *scale,
                         size_t bytes, reporter *report)
{
    const kpi_grid *grid = &shown->info->grid;
    const double aspect = map_panel_aspect(grid, kpi_model_info(shown->model));
    const kpi_window window = {*grid,
                               0,
                               0,
                               grid->columns,
                               grid->rows,
                               (int32_t)ceil(LONG_SIDE * fmin(aspect, 1)),
                               (int32_t)ceil(LONG_SIDE / fmax(aspect, 1))};
    char *pictures[REPORT_FRAMES] = {NULL};
    bool ok = true;
    for (size_t i = 0; ok && i < shown->count; i++)
        ok = report_progress(report, 0.999) && (pictures[i] = draw(shown, i, &window, scale));
    const size_t stride = ok ? choose_stride(pictures, shown->count, bytes) : 1;
    json_open(json, "pictures", '[');
    for (size_t i = 0; i < shown->count; i++) {
        json_text(json, NULL, i % stride == 0 ? pictures[i] : NULL);
        CPLFree(pictures[i]);
    }
    json_close(json, ']');
    return ok;
}

/* 0, and values of one digit that lie about evenly along its legend. */
static int ticks_of_rain(const ramp *scale, double ticks[MOST_TICKS])
{
    int count = 1;
    ticks[0] = 0;
    for (int i = 1; i < MOST_TICKS; i++) {
        const double value = scale->high * pow((double)i / (MOST_TICKS - 1), 2);
        const double power = pow(10, floor(log10(value)));
        ticks[count] = power * floor(value / power);
        count += place_of(scale, ticks[count]) > place_of(scale, ticks[count - 1]) + 0.1;
    }
    return count;
}

static void add_legend(json_writer *json, const ramp *scale)
{
    json_open(json, "colours", '[');
    for (int shade = 0; shade < SHADES; shade++)
        json_text(json, NULL, CPLSPrintf("#%06x", (unsigned)colour_of(scale, shade)));
    json_close(json, ']');
    double ticks[MOST_TICKS];
    const int count = scale->leaves_zero_blank ? ticks_of_rain(scale, ticks)
                                               : ramp_round_values(scale, MOST_TICKS, ticks);
    json_open(json, "ticks", '[');
    for (int i = 0; i < count; i++)
        JSON_ROW(json, ticks[i], place_of(scale, ticks[i]));
    json_close(json, ']');
    json_bool(json, "dry", scale->leaves_zero_blank);
}

bool report_add_maps(json_writer *json, const char *model, const char *quantity, size_t bytes,
                     reporter *report)
{
    const map_options options = {.open_options = CSLSetNameValue(NULL, "QUANTITY", quantity)};
    shown_maps shown;
    ramp scale;
    bool ok = shown_maps_open(&options, model, &shown) &&
              shown_maps_pick(&shown, &options, REPORT_FRAMES, REPORT_FRAMES) &&
              ramp_choose(&(ramp_options){.range = {NAN, NAN}}, shown.model, &shown, &scale);
    if (ok) {
        json_open(json, quantity, '{');
        add_legend(json, &scale);
        ok = add_pictures(json, &shown, &scale, bytes, report);
        json_close(json, '}');
    }
    shown_maps_close(&shown);
    CSLDestroy(options.open_options);
    return ok;
}
