/* Colour ramps and their range of values, the same in a QGIS style and in a preview. */
#include "picture/ramp.h"

#include "base/order.h"
#include "common/report.h"
#include "model/kinds.h"
#include "model/quantities.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <math.h>

#define RAMP_NAMES "thermal, rain, balance, cyclic, viridis, magma, grey"

const flag ramp_flags[] = {
    {"ramp", FLAG_TEXT, offsetof(ramp_options, name), "<name>",
     "one of " RAMP_NAMES ", or colours such as ffffff,2060c0 (default: by the kind of "
     "model and the quantity)"},
    {"reverse", FLAG_SWITCH, offsetof(ramp_options, reverse), NULL, "turn the ramp around"},
    {"range", FLAG_PAIR, offsetof(ramp_options, range), "<min> <max>",
     "the values at the ramp's ends (default: the lowest and highest, leaving out rare spikes)"},
    {0}};

/* viridis and magma are sampled from the CC0 maps by Smith, van der Walt and Firing. */
static const struct {
    const char *name, *colours;
} named_ramps[] = {
    {"thermal", "27205f,2d4ba0,3584c0,62b9cf,b4e0cf,f7f0b5,fbc566,f08a3e,d4452f,861339"},
    {"rain", "dff0d8,b6dfc8,84cbc8,45a0c8,2c6cb5,35409a,451a6b"},
    {"balance", "1d3a78,3f7fbd,a3c8e2,f6f5f2,f0b595,cf5a45,76142a"},
    {"cyclic", "3b55b0,2f93bd,4db591,b3ca58,f5cb55,ef8a45,d14d62,8f48a6,3b55b0"},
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

static const char *usual_ramp(const kpi_model *model, kpi_quantity quantity)
{
    const kpi_info *info = kpi_model_info(model);
    const kpi_quantity_traits *traits = kpi_traits_of_quantity(quantity);
    if (!traits->is_value)
        return traits->of_variance || traits->is_share ? "magma" : "balance";
    if (kpi_model_traits(model)->colours)
        return kpi_model_traits(model)->colours;
    const bool like_rain = info->lower_bound == 0 && info->lowest_reading == 0;
    return like_rain ? "rain" : "thermal";
}

/* Enough to place a ramp's ends, and quick even for sums of many steps. */
#define SURVEYED_MAPS 100
#define SURVEYED_SIDE 128
#define RANKED_PIXELS 4096 /* of each map */
#define QUICK_PIXELS 40000 /* of all maps together, where the readings tell the range */

/* Spikes are cut off where the whole range is this many times as wide as its bulk. */
#define SPIKY_RATIO 1.75
#define BULK_MARGIN 0.25 /* of its width, at each end */

/* Each starts as NaN. */
typedef struct {
    double whole[2];
    double bulk[2]; /* from the lowest 1st percentile of any map to the highest 99th */
} value_ranges;

static kpi_query query_of(const kpi_info *info, const shown_maps *shown, size_t map)
{
    return shown ? shown->maps[map].query
                 : (kpi_query){.size = sizeof(kpi_query), .time = info->times[map]};
}

/* Spoils the values. */
static void widen_ranges(value_ranges *seen, double *values, size_t count)
{
    size_t ranked = 0;
    for (size_t i = 0; i < count; i++) {
        seen->whole[0] = fmin(seen->whole[0], values[i]);
        seen->whole[1] = fmax(seen->whole[1], values[i]);
        if (!isnan(values[i]) && i % (1 + count / RANKED_PIXELS) == 0)
            values[ranked++] = values[i];
    }
    if (ranked == 0)
        return;
    qsort(values, ranked, sizeof *values, kpi_by_number);
    seen->bulk[0] = fmin(seen->bulk[0], values[ranked / 100]);
    seen->bulk[1] = fmax(seen->bulk[1], values[ranked - 1 - ranked / 100]);
}

/* Reads `shown` coarsely, or else the model's own steps. */
static bool survey_values(kpi_model *model, const shown_maps *shown, bool is_quick,
                          value_ranges *seen)
{
    const kpi_info *info = kpi_model_info(model);
    const kpi_grid grid = shown ? shown->info->grid : info->grid;
    const size_t total = shown ? shown->count : info->step_count;
    const size_t count = KPI_LESSER(total, SURVEYED_MAPS);
    const int32_t side =
        (int32_t)fmin(SURVEYED_SIDE, is_quick ? sqrt(QUICK_PIXELS / (double)count) : INFINITY);
    const kpi_window window = {grid, 0, 0, grid.columns, grid.rows, side, side};
    double *values = CPLMalloc(sizeof(double) * side * side);
    const kpi_buffer buffer = {values, KPI_FLOAT64, (ptrdiff_t)(side * sizeof(double))};
    kpi_error error;
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++) {
        const kpi_query query = query_of(info, shown, shown_maps_spread(i, count, total));
        if (kpi_model_check_query(model, &query, NULL) != KPI_OK)
            break; /* a model that lacks a covariate's raster has no maps of its own */
        ok = kpi_model_query_window(model, &query, &window, &buffer, &error) == KPI_OK;
        if (ok)
            widen_ranges(seen, values, (size_t)side * side);
    }
    CPLFree(values);
    return ok || FAIL("%s: %s", shown ? shown->path : "the model", error.message);
}

static void cut_off_spikes(double range[2], const double bulk[2])
{
    const double width = bulk[1] - bulk[0];
    if (!(width > 1e-6 * (range[1] - range[0]) && range[1] - range[0] > SPIKY_RATIO * width))
        return;
    range[0] = fmax(range[0], bulk[0] - BULK_MARGIN * width);
    range[1] = fmin(range[1], bulk[1] + BULK_MARGIN * width);
}

static bool has_trend(const kpi_model *model)
{
    const char *trend = kpi_model_metadata_item(model, "TREND");
    return trend && !EQUAL(trend, "none");
}

/* The readings tell the range of the values, but not of their summaries or derivatives, nor how
 * far a trend goes beyond the stations. */
static bool find_range(kpi_model *model, const shown_maps *shown, const kpi_query *query,
                       double range[2])
{
    const kpi_info *info = kpi_model_info(model);
    const kpi_quantity_traits *quantity = kpi_traits_of_quantity(query->quantity);
    const bool is_value = quantity->is_value;
    const bool is_direction =
        is_value && kpi_model_traits(model)->is_circular && query->aggregate != KPI_COUNT;
    range[0] = is_direction || quantity->is_share ? 0 : info->lowest_reading;
    range[1] = is_direction ? 360 : quantity->is_share ? 1 : info->highest_reading;
    if (is_direction || quantity->is_share)
        return true;
    const bool are_readings = is_value && query->aggregate == KPI_INSTANT;
    const bool follows_readings = are_readings && !has_trend(model);
    /* The ramps of rain and of logarithms already leave most colours to the low values. */
    const bool keeps_spikes = are_readings && (kpi_model_traits(model)->errs_by_ratio ||
                                               EQUAL(usual_ramp(model, query->quantity), "rain"));
    value_ranges seen = {{NAN, NAN}, {NAN, NAN}};
    if (!(follows_readings && keeps_spikes) &&
        !survey_values(model, shown, follows_readings, &seen))
        return false;
    if (!follows_readings && !isnan(seen.whole[0])) {
        range[0] = fmin(are_readings ? range[0] : NAN, seen.whole[0]);
        range[1] = fmax(are_readings ? range[1] : NAN, seen.whole[1]);
    }
    if (!keeps_spikes)
        cut_off_spikes(range, seen.bulk);
    if (!is_value) {
        range[1] = fmax(fabs(range[0]), fabs(range[1]));
        range[0] = query->quantity == KPI_STDDEV ? 0 : -range[1];
    } else if (kpi_model_traits(model)->has_occurrence) {
        range[0] = 0;
    }
    if (range[1] == range[0])
        range[1] += fmax(1, fabs(range[0]) / 100);
    return true;
}

/* Most rain is light, so its ramp spends more colours on the low end. */
static void place_colours(ramp *scale, bool crowd_low_end)
{
    for (int i = 0; i < scale->count; i++) {
        const double share = (double)i / (scale->count - 1);
        scale->values[i] = ramp_value(scale, share * (crowd_low_end ? share : 1));
    }
    scale->values[0] = scale->low;
    scale->values[scale->count - 1] = scale->high;
}

bool ramp_choose(const ramp_options *options, kpi_model *model, const shown_maps *shown,
                 ramp *result)
{
    const kpi_query *query = shown ? shown->info->query : &(kpi_query){.quantity = KPI_VALUE};
    const kpi_kind_traits *kind = kpi_traits_of_kind(
        kpi_traits_of_quantity(query->quantity)->is_value ? kpi_model_kind(model) : KPI_KIND_PLAIN);
    const char *name = options->name ? options->name : usual_ramp(model, query->quantity);
    if (!parse_colours(colours_of(name), result))
        return FAIL("unknown ramp '%s'; choose one of " RAMP_NAMES
                    ", or list 2 to %d colours such as ffffff,2060c0",
                    name, RAMP_MAX_COLOURS);
    if (options->reverse)
        reverse(result);
    double range[2] = {options->range[0], options->range[1]};
    if (isnan(range[0]) && !find_range(model, shown, query, range))
        return false;
    if (!(range[0] < range[1]) || !isnormal(range[1] - range[0]))
        return FAIL(
            "no colours can be spread from %g to %g; give -range <min> <max>, the lower first",
            range[0], range[1]);
    result->low = range[0];
    result->high = range[1];
    result->is_logarithmic = kind->errs_by_ratio && range[0] > 0 && isfinite(range[1] / range[0]);
    result->is_compass = kind->is_circular && range[0] == 0 && range[1] == 360;
    result->leaves_zero_blank = kind->has_occurrence;
    /* Totals are not mostly light. */
    place_colours(result, EQUAL(name, "rain") && query->aggregate == KPI_INSTANT &&
                              !result->is_logarithmic);
    return true;
}

double ramp_share(const ramp *scale, double value)
{
    return scale->is_logarithmic ? log(value / scale->low) / log(scale->high / scale->low)
                                 : (value - scale->low) / (scale->high - scale->low);
}

double ramp_value(const ramp *scale, double share)
{
    return scale->is_logarithmic ? scale->low * pow(scale->high / scale->low, share)
                                 : scale->low + (scale->high - scale->low) * share;
}

/* 1, 2 or 5 times a power of ten. */
static double round_step(double least)
{
    const double power = pow(10, floor(log10(least))), digits = least / power;
    return power * (digits <= 1 ? 1 : digits <= 2 ? 2 : digits <= 5 ? 5 : 10);
}

/* 1, 2, 5, 10, ... where there is room, or else powers of ten. */
static int round_factors(const ramp *scale, int most, double values[])
{
    static const double digits[] = {1, 2, 5};
    const double decades = log10(scale->high / scale->low);
    const int each = 3 * decades + 1 <= most ? 3 : 1, stride = (int)ceil(decades / (most - 1));
    int count = 0;
    for (int power = (int)floor(log10(scale->low)); pow(10, power) <= scale->high; power += stride)
        for (int i = 0; i < each && count < most; i++) {
            values[count] = digits[i] * pow(10, power);
            count += values[count] >= scale->low && values[count] <= scale->high;
        }
    return count;
}

int ramp_round_values(const ramp *scale, int most, double values[])
{
    int count = scale->is_logarithmic ? round_factors(scale, most, values) : 0;
    if (count > 2 || (count == 2 && scale->high > 20 * scale->low))
        return count;
    const double step =
        scale->is_compass ? 90 : round_step((scale->high - scale->low) / (most - 1));
    const double first = ceil(scale->low / step);
    for (count = 0; count < most && (first + count) * step <= scale->high; count++)
        values[count] = (first + count) * step;
    return count;
}

colour ramp_colour(const ramp *scale, double value)
{
    int above = 1;
    while (above < scale->count - 1 && scale->values[above] < value)
        above++;
    const double from = ramp_share(scale, scale->values[above - 1]);
    const double share =
        (ramp_share(scale, value) - from) / (ramp_share(scale, scale->values[above]) - from);
    return colour_mix(scale->colours[above - 1], scale->colours[above], fmin(fmax(share, 0), 1));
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
