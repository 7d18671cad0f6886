/* An image to draw on, and its PNG. */
#include "picture/canvas.h"

#include "base/order.h"

#include "common/output.h"
#include "common/report.h"

#include <cpl_conv.h>
#include <gdal.h>
#include <math.h>

bool canvas_create(canvas *image, int width, int height, colour background)
{
    const size_t count = (size_t)width * (size_t)height;
    *image = (canvas){.width = width,
                      .height = height,
                      .pixels = report_allocate(count, sizeof(colour)),
                      .stencil = report_allocate(count, 1),
                      .first_stroked_row = height};
    if (!image->pixels || !image->stencil)
        return false;
    canvas_clip(image, NULL);
    canvas_fill(image, image->clip, background);
    return true;
}

void canvas_free(canvas *image)
{
    CPLFree(image->pixels);
    CPLFree(image->stencil);
}

static rectangle within_image(const canvas *image, rectangle area)
{
    const int left = KPI_GREATER(area.left, 0), top = KPI_GREATER(area.top, 0);
    return (rectangle){left, top, KPI_LESSER(area.left + area.width, image->width) - left,
                       KPI_LESSER(area.top + area.height, image->height) - top};
}

void canvas_clip(canvas *image, const rectangle *area)
{
    image->clip =
        area ? within_image(image, *area) : (rectangle){0, 0, image->width, image->height};
}

void canvas_fill(canvas *image, rectangle area, colour paint)
{
    area = within_image(image, area);
    for (int y = area.top; y < area.top + area.height; y++)
        for (int x = area.left; x < area.left + area.width; x++)
            image->pixels[(size_t)y * image->width + x] = paint;
}

static double distance_to_segment(position point, position from, position to)
{
    const double dx = to.x - from.x, dy = to.y - from.y;
    const double px = point.x - from.x, py = point.y - from.y;
    const double length2 = dx * dx + dy * dy;
    const double along = length2 > 0 ? fmin(fmax((px * dx + py * dy) / length2, 0), 1) : 0;
    return hypot(px - along * dx, py - along * dy);
}

static int clamp_to(double coordinate, int start, int size)
{
    return (int)fmin(fmax(coordinate, start), start + size);
}

void canvas_stroke(canvas *image, position from, position to, double width)
{
    const rectangle clip = image->clip;
    const double reach = width / 2 + 0.5;
    const int left = clamp_to(fmin(from.x, to.x) - reach, clip.left, clip.width);
    const int right = clamp_to(fmax(from.x, to.x) + reach + 1, clip.left, clip.width);
    const int top = clamp_to(fmin(from.y, to.y) - reach, clip.top, clip.height);
    const int bottom = clamp_to(fmax(from.y, to.y) + reach + 1, clip.top, clip.height);
    for (int y = top; y < bottom; y++) {
        for (int x = left; x < right; x++) {
            const double cover =
                reach - distance_to_segment((position){x + 0.5, y + 0.5}, from, to);
            uint8_t *stencil = &image->stencil[(size_t)y * image->width + x];
            *stencil = (uint8_t)fmax(*stencil, 255 * fmin(cover, 1));
        }
    }
    image->first_stroked_row = KPI_LESSER(image->first_stroked_row, top);
    image->last_stroked_row = KPI_GREATER(image->last_stroked_row, bottom - 1);
}

void canvas_paint(canvas *image, colour paint, double opacity)
{
    const size_t end = (size_t)(image->last_stroked_row + 1) * image->width;
    for (size_t i = (size_t)image->first_stroked_row * image->width; i < end; i++) {
        if (image->stencil[i])
            image->pixels[i] =
                colour_mix(image->pixels[i], paint, opacity * image->stencil[i] / 255);
        image->stencil[i] = 0;
    }
    image->first_stroked_row = image->height;
    image->last_stroked_row = 0;
}

static GDALDatasetH copy_to_dataset(const canvas *image)
{
    GDALDatasetH dataset =
        GDALCreate(GDALGetDriverByName("MEM"), "", image->width, image->height, 3, GDT_Byte, NULL);
    for (int band = 0; dataset && band < 3; band++) {
        const int byte = CPL_IS_LSB ? 2 - band : 1 + band;
        if (GDALRasterIO(GDALGetRasterBand(dataset, band + 1), GF_Write, 0, 0, image->width,
                         image->height, (GByte *)image->pixels + byte, image->width, image->height,
                         GDT_Byte, sizeof(colour), 0) != CE_None) {
            GDALClose(dataset);
            return NULL;
        }
    }
    return dataset;
}

GByte *png_encode(GDALDatasetH source, size_t *size)
{
    char in_memory[64]; /* the whole process shares these names */
    snprintf(in_memory, sizeof in_memory, "/vsimem/gdal_kpi_picture_%p.png", source);
    GDALDriverH driver = GDALGetDriverByName("PNG");
    GDALDatasetH png =
        driver ? GDALCreateCopy(driver, in_memory, source, FALSE, NULL, NULL, NULL) : NULL;
    if (!png) {
        report_failure("cannot encode a picture: %s",
                       driver ? report_cause() : "this GDAL has no PNG driver");
        return NULL;
    }
    GDALClose(png);
    vsi_l_offset length = 0;
    GByte *bytes = VSIGetMemFileBuffer(in_memory, &length, TRUE);
    *size = (size_t)length;
    return bytes;
}

bool canvas_save_png(const canvas *image, const char *path)
{
    GDALDatasetH source = copy_to_dataset(image);
    if (!source)
        return false;
    size_t size = 0;
    GByte *bytes = png_encode(source, &size);
    GDALClose(source);
    const bool saved = bytes && output_save(path, bytes, size);
    CPLFree(bytes);
    return saved;
}
