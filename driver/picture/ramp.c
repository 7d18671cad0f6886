#include "picture/ramp.h"

#include "common/report.h"

#include <cpl_string.h>
#include <math.h>

#define RAMP_NAMES "thermal, rain, balance, viridis, magma, grey"

const flag ramp_flags[] = {
    {"ramp", FLAG_TEXT, offsetof(ramp_options, name), "<name>",
     "one of " RAMP_NAMES ", or colours such as ffffff,2060c0 (default: rain where the readings "
     "are bounded at zero, else thermal)"},
    {"reverse", FLAG_SWITCH, offsetof(ramp_options, reverse), NULL, "turn the ramp around"},
    {"range", FLAG_PAIR, offsetof(ramp_options, range), "<min> <max>",
     "the values at the ramp's ends (default: the lowest and highest reading)"},
    {0}};

/* viridis and magma are sampled from the CC0 maps by Smith, van der Walt and Firing. */
static const struct {
    const char *name, *colours;
} named_ramps[] = {
    {"thermal", "27205f,2d4ba0,3584c0,62b9cf,b4e0cf,f7f0b5,fbc566,f08a3e,d4452f,861339"},
    {"rain", "f7f6ee,c9e6d3,84cbc8,45a0c8,2c6cb5,35409a,451a6b"},
    {"balance", "1d3a78,3f7fbd,a3c8e2,f6f5f2,f0b595,cf5a45,76142a"},
    {"viridis", "440154,472d7b,3b528b,2c728e,21918c,28ae80,5ec962,addc30,fde725"},
    {"magma", "000004,1d1147,51127c,832681,b73779,e75263,fc8961,fec488,fcfdbf"},
    {"grey", "101010,f4f4f4"},
    {"gray", "101010,f4f4f4"},
};

static const char *colours_of(const char *name)
{
    for (size_t i = 0; i < sizeof named_ramps / sizeof *named_ramps; i++)
        if (EQUAL(name, named_ramps[i].name))
            return named_ramps[i].colours;
    return name;
}

static bool parse_colours(const char *text, ramp *result)
{
    for (result->count = 0; result->count < RAMP_MAX_COLOURS; text += 7) {
        text += *text == '#';
        if (strspn(text, "0123456789abcdefABCDEF") != 6)
            return false;
        result->colours[result->count++] = (colour)strtoul(text, NULL, 16);
        if (text[6] != ',')
            return text[6] == '\0' && result->count > 1;
    }
    return false;
}

static void reverse(ramp *scale)
{
    for (int i = 0, j = scale->count - 1; i < j; i++, j--) {
        const colour first = scale->colours[i];
        scale->colours[i] = scale->colours[j];
        scale->colours[j] = first;
    }
}

static bool choose_range(const double range[2], const kpi_info *model, ramp *result)
{
    const bool given = !isnan(range[0]);
    result->low = given ? range[0] : model->lowest_reading;
    result->high = given ? range[1] : model->highest_reading;
    if (!given && result->high == result->low)
        result->high += fmax(1, fabs(result->low) / 100);
    return (result->low < result->high && isnormal(result->high - result->low)) ||
           FAIL("no colours can be spread from %g to %g; give -range <min> <max>, the lower first",
                result->low, result->high);
}

/* Most rain is light, so its ramp spends more colours on the low end. */
static void place_colours(ramp *scale, bool crowd_low_end)
{
    for (int i = 0; i < scale->count; i++) {
        const double share = (double)i / (scale->count - 1);
        scale->values[i] =
            scale->low + (scale->high - scale->low) * share * (crowd_low_end ? share : 1);
    }
    scale->values[scale->count - 1] = scale->high;
}

bool ramp_choose(const ramp_options *options, const kpi_info *model, ramp *result)
{
    const bool like_rain = model->lower_bound == 0 && model->lowest_reading == 0;
    const char *name = options->name ? options->name : like_rain ? "rain" : "thermal";
    if (!parse_colours(colours_of(name), result))
        return FAIL("unknown ramp '%s'; choose one of " RAMP_NAMES
                    ", or list 2 to %d colours such as ffffff,2060c0",
                    name, RAMP_MAX_COLOURS);
    if (options->reverse)
        reverse(result);
    if (!choose_range(options->range, model, result))
        return false;
    place_colours(result, EQUAL(name, "rain"));
    return true;
}

colour ramp_colour(const ramp *scale, double value)
{
    int above = 1;
    while (above < scale->count - 1 && scale->values[above] < value)
        above++;
    const double from = scale->values[above - 1], to = scale->values[above];
    return colour_mix(scale->colours[above - 1], scale->colours[above],
                      fmin(fmax((value - from) / (to - from), 0), 1));
}

colour colour_mix(colour from, colour to, double share)
{
    colour mixed = 0;
    for (int shift = 0; shift < 24; shift += 8) {
        const double a = (from >> shift) & 0xff, b = (to >> shift) & 0xff;
        mixed |= (colour)lround(a + (b - a) * share) << shift;
    }
    return mixed;
}
