/* Writes one line of UTF-8 text on a canvas, in a small built-in stroke font. */
#include "picture/lettering.h"

#include <cpl_conv.h>
#include <math.h>
#include <stddef.h>

#define LETTER_GAP 1.9 /* between strokes' edges, in the font's units */
#define ARC_SEGMENTS 24
#define GLYPH_CAPITAL_HEIGHT 14.0

/* A glyph is a path whose y rises from the baseline, made of
 *   m x y                      move
 *   l x y                      line
 *   a x y rx ry from to        line to the start of an elliptic arc, and on along it (degrees)
 *   A x y rx ry from to        the same arc after a move. */

/* Small letters are 10 high, and descend to -4. Digits are 8 wide, so that they line up. */
static const char *const ascii[128] = {
    [' '] = "m3 0",
    ['!'] = "m0 14 l0 4.5 A0 .3 .3 .3 0 360",
    ['"'] = "m0 14 l0 10 m3 14 l3 10",
    ['#'] = "m2 0 l4 14 m6 0 l8 14 m0 4.5 l9 4.5 m1 9.5 l10 9.5",
    ['%'] = "A2.4 11 2.4 3 0 360 A10.6 3 2.4 3 0 360 m2 0 l11 14",
    ['&'] = "m10 0 a4.4 11.4 2.4 2.6 215 -50 a4 3.6 4 3.6 130 330 l9.6 6.5",
    ['\''] = "m0 14 l0 10",
    ['('] = "A7 6 7 11 125 235",
    [')'] = "A-4 6 7 11 55 -55",
    ['*'] = "m3 14 l3 8 m.4 12.5 l5.6 9.5 m.4 9.5 l5.6 12.5",
    ['+'] = "m0 6 l8 6 m4 2 l4 10",
    [','] = "m1 1 l0 -2.5",
    ['-'] = "m0 6 l4.5 6",
    ['.'] = "A.3 .3 .3 .3 0 360",
    ['/'] = "m0 -1.5 l5.5 14.5",
    ['0'] = "A4 9.4 4 4.6 0 180 a4 4.6 4 4.6 180 360 l8 9.4",
    ['1'] = "m1.2 11.2 l5 14 l5 0 m8 0",
    ['2'] = "A4 10.3 3.7 3.7 165 -38 l0 0 l8 0",
    ['3'] = "A3.9 10.7 3.6 3.3 155 -90 l3 7.4 A3.9 3.7 4.1 3.7 90 -160",
    ['4'] = "m6.2 0 l6.2 14 l-.3 3.8 l8.4 3.8",
    ['5'] = "m7.3 14 l1.4 14 a3.8 4.4 4.2 4.4 138 -152",
    ['6'] = "A4 4.2 4 4.2 0 360 A5 6.5 5 7.5 66 180 l0 4.2",
    ['7'] = "m0 14 l8 14 l2.6 0",
    ['8'] = "A4 10.8 3.5 3.2 0 360 A4 3.8 4 3.8 0 360",
    ['9'] = "A4 9.8 4 4.2 0 360 A3 7.5 5 7.5 246 360 l8 9.8",
    [':'] = "A.3 .3 .3 .3 0 360 A.3 9 .3 .3 0 360",
    [';'] = "m1 1 l0 -2.5 A1 9 .3 .3 0 360",
    ['<'] = "m8 10 l0 6 l8 2",
    ['='] = "m0 4 l8 4 m0 8 l8 8",
    ['>'] = "m0 10 l8 6 l0 2",
    ['?'] = "A3.4 10.8 3.4 3.2 165 -60 l3.4 6.4 l3.4 4.5 A3.4 .3 .3 .3 0 360",
    ['A'] = "m0 0 l5.5 14 l11 0 m1.8 4.4 l9.2 4.4",
    ['B'] = "m0 7.5 a5 3.75 4 3.75 90 -90 l0 0 l0 14 a4.7 10.75 3.5 3.25 90 -90",
    ['C'] = "A6.2 7 6.2 7 42 318",
    ['D'] = "m0 0 l0 14 a4 7 6.4 7 90 -90 l0 0",
    ['E'] = "m8 0 l0 0 l0 14 l8 14 m0 7.2 l7.2 7.2",
    ['F'] = "m0 0 l0 14 l8 14 m0 7 l7 7",
    ['G'] = "A6.2 7 6.2 7 45 325 l11.3 6.6 l6.8 6.6",
    ['H'] = "m0 0 l0 14 m10 0 l10 14 m0 7.2 l10 7.2",
    ['I'] = "m0 0 l0 14",
    ['J'] = "m6.6 14 a3.3 3.5 3.3 3.5 0 -170",
    ['K'] = "m0 0 l0 14 m9 14 l0 5 m3.3 8.2 l9.4 0",
    ['L'] = "m0 14 l0 0 l7.6 0",
    ['M'] = "m0 0 l0 14 l6.3 1 l12.6 14 l12.6 0",
    ['N'] = "m0 0 l0 14 l10 0 l10 14",
    ['O'] = "A6 7 6 7 0 360",
    ['P'] = "m0 0 l0 14 a5 10 4 4 90 -90 l0 6",
    ['Q'] = "A6 7 6 7 0 360 m7.4 3.6 l12 -1",
    ['R'] = "m0 0 l0 14 a5 10 4 4 90 -90 l0 6 m5 6 l9 0",
    ['S'] = "A4.5 10.6 4.1 3.4 25 255 a4.5 3.7 4.5 3.7 72 -160",
    ['T'] = "m0 14 l10 14 m5 14 l5 0",
    ['U'] = "m0 14 a5 4.8 5 4.8 180 360 l10 14",
    ['V'] = "m0 14 l5.3 0 l10.6 14",
    ['W'] = "m0 14 l3.8 0 l8 13.5 l12.2 0 l16 14",
    ['X'] = "m0 0 l10 14 m0 14 l10 0",
    ['Y'] = "m0 14 l5 6 l10 14 m5 6 l5 0",
    ['Z'] = "m.3 14 l9.3 14 l0 0 l9.6 0",
    ['['] = "m3 15 l0 15 l0 -3 l3 -3",
    ['\\'] = "m0 14.5 l5.5 -1.5",
    [']'] = "m0 15 l3 15 l3 -3 l0 -3",
    ['^'] = "m0 9 l3 14 l6 9",
    ['_'] = "m0 -2 l8 -2",
    ['a'] = "A4 5 4 5 0 360 m8 10 l8 0",
    ['b'] = "A4 5 4 5 0 360 m0 14.5 l0 0",
    ['c'] = "A4.3 5 4.3 5 45 315",
    ['d'] = "A4 5 4 5 0 360 m8 14.5 l8 0",
    ['e'] = "m0 5.2 a4.1 5 4.1 5 2 322",
    ['f'] = "m2 0 a4.8 11.7 2.8 2.8 180 75 m0 10 l5 10",
    ['g'] = "A4 5 4 5 0 360 m8 10 a4.1 -.6 3.9 3.6 0 -150",
    ['h'] = "m0 0 l0 10 a3.8 6.2 3.8 3.8 180 0 l7.6 0 m0 14.5 l0 10",
    ['i'] = "m.2 0 l.2 10 A.2 13.8 .25 .25 0 360",
    ['j'] = "m2 10 a-.4 -1.6 2.4 2.4 0 -90 A2 13.8 .25 .25 0 360",
    ['k'] = "m0 0 l0 14.5 m6.6 10 l0 3.6 m2.5 6 l7 0",
    ['l'] = "m.2 0 l.2 14.5",
    ['m'] = "m0 0 l0 10 a3.2 6.6 3.2 3.4 180 0 l6.4 0 A9.6 6.6 3.2 3.4 180 0 l12.8 0",
    ['n'] = "m0 0 l0 10 a3.8 6.2 3.8 3.8 180 0 l7.6 0",
    ['o'] = "A4.3 5 4.3 5 0 360",
    ['p'] = "A4 5 4 5 0 360 m0 10 l0 -4",
    ['q'] = "A4 5 4 5 0 360 m8 10 l8 -4",
    ['r'] = "m0 0 l0 10 a3.8 5.8 3.8 4.2 180 80",
    ['s'] = "A3.5 7.6 3.2 2.4 25 255 a3.5 2.6 3.5 2.6 72 -160",
    ['t'] = "m1.8 13 a4.2 2.4 2.4 2.4 180 290 m0 10 l5 10",
    ['u'] = "m7.6 0 l7.6 10 a3.8 3.8 3.8 3.8 0 -180 l0 10",
    ['v'] = "m0 10 l4 0 l8 10",
    ['w'] = "m0 10 l3 0 l6.2 9.6 l9.4 0 l12.4 10",
    ['x'] = "m0 0 l7.6 10 m0 10 l7.6 0",
    ['y'] = "m0 10 l4.1 0 m8 10 l3 -3 l2 -3.9 l.8 -4",
    ['z'] = "m.2 10 l7 10 l0 0 l7.2 0",
    ['|'] = "m0 15 l0 -3",
};

static const struct {
    unsigned code_point;
    const char *path;
} beyond_ascii[] = {
    {0x00b0, "A2.3 11.7 2.3 2.3 0 360"},                            /* degree */
    {0x00b2, "A2.2 12.8 2 2 165 -38 l0 7.5 l4.4 7.5"},              /* squared */
    {0x00b3, "A2 13 2 1.8 155 -90 A2 9.3 2.3 1.9 90 -160"},         /* cubed */
    {0x00b5, "m7.6 0 l7.6 10 a3.8 3.8 3.8 3.8 0 -180 m0 10 l0 -4"}, /* micro */
    {0x00b7, "A.3 6 .3 .3 0 360"},                                  /* middle dot */
    {0x00b9, "m0 13.2 l2 14.8 l2 7.5"},                             /* superscript one */
    {0x207b, "m0 11 l3.5 11"},                                      /* superscript minus */
    {0x2103, "A2 12 2 2 0 360 A12.2 7 6.2 7 42 318"},               /* degree Celsius */
    {0x2212, "m0 6 l7 6"},                                          /* minus */
};

/* Accented Latin letters lose the accent, and what the font lacks is a box. */
static const char *glyph_path(unsigned code_point)
{
    static const char unaccented[] =
        "AAAAAAACEEEEIIIIDNOOOOOxOUUUUYPsaaaaaaaceeeeiiiidnooooo/ouuuuypy";
    if (code_point >= 0xc0 && code_point <= 0xff)
        code_point = (unsigned char)unaccented[code_point - 0xc0];
    if (code_point == 0x03bc) /* Greek mu */
        code_point = 0x00b5;
    if (code_point < 128 && ascii[code_point])
        return ascii[code_point];
    for (size_t i = 0; i < sizeof beyond_ascii / sizeof *beyond_ascii; i++)
        if (beyond_ascii[i].code_point == code_point)
            return beyond_ascii[i].path;
    return "m0 0 l0 12 l7 12 l7 0 l0 0";
}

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
