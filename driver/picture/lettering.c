/* Writes one line of UTF-8 text on a canvas. */
#include "picture/lettering.h"

#include "picture/glyphs.h"

#include <cpl_conv.h>
#include <math.h>

#define LETTER_GAP 1.9 /* between strokes' edges, in the font's units */
#define ARC_SEGMENTS 24

/* Without an image it only measures. */
typedef struct {
    canvas *image;
    position origin, at;
    double scale, width;
    double rightmost;
} pen;

static void go_to(pen *tip, double x, double y, bool drawing)
{
    const position next = {tip->origin.x + x * tip->scale, tip->origin.y - y * tip->scale};
    if (drawing && tip->image)
        canvas_stroke(tip->image, tip->at, next, tip->width);
    tip->at = next;
    tip->rightmost = fmax(tip->rightmost, next.x);
}

static void trace_arc(pen *tip, const double arc[6], bool joined)
{
    for (int i = 0; i <= ARC_SEGMENTS; i++) {
        const double angle = (arc[4] + (arc[5] - arc[4]) * i / ARC_SEGMENTS) * M_PI / 180;
        go_to(tip, arc[0] + arc[2] * cos(angle), arc[1] + arc[3] * sin(angle), joined || i > 0);
    }
}

static void trace_glyph(pen *tip, const char *path)
{
    while (*path) {
        const char verb = *path++;
        const bool is_arc = verb == 'a' || verb == 'A';
        double numbers[6] = {0};
        for (int i = 0; i < (is_arc ? 6 : 2); i++) {
            char *end;
            numbers[i] = CPLStrtod(path, &end);
            path = end + (*end == ' ');
        }
        if (is_arc)
            trace_arc(tip, numbers, verb == 'a');
        else
            go_to(tip, numbers[0], numbers[1], verb == 'l');
    }
}

/* A byte that starts no sequence stands for itself, as in Latin-1. */
static unsigned next_code_point(const unsigned char **text)
{
    const unsigned lead = *(*text)++;
    int following = lead >= 0xf0 ? 3 : lead >= 0xe0 ? 2 : lead >= 0xc0;
    if (following == 0 || (**text & 0xc0) != 0x80)
        return lead;
    unsigned code_point = lead & (0x3fU >> following);
    for (; following > 0 && (**text & 0xc0) == 0x80; following--)
        code_point = code_point << 6 | (*(*text)++ & 0x3fU);
    return code_point;
}

/* Returns the width. */
static double trace_text(canvas *image, const lettering *style, position start, const char *text)
{
    const double width = style->height * style->weight;
    pen tip = {.image = image,
               .origin = {start.x + width / 2, start.y - width / 2},
               .scale = (style->height - width) / GLYPH_CAPITAL_HEIGHT,
               .width = width,
               .rightmost = start.x};
    for (const unsigned char *next = (const unsigned char *)text; *next;) {
        trace_glyph(&tip, glyph_path(next_code_point(&next)));
        tip.origin.x = tip.rightmost + width + LETTER_GAP * tip.scale;
    }
    return tip.rightmost + width / 2 - start.x;
}

double lettering_width(const lettering *style, const char *text)
{
    return trace_text(NULL, style, (position){0, 0}, text);
}

void lettering_write(canvas *image, const lettering *style, position start, double room,
                     const char *text)
{
    lettering fitted = *style;
    fitted.height *= fmin(1, room / lettering_width(style, text));
    trace_text(image, &fitted, (position){start.x, round(start.y)}, text);
    canvas_paint(image, style->ink, 1);
}
