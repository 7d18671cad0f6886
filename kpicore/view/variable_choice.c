/* Says what the pixels hold, from QUANTITY, AGGREGATE and EXACT: the query and its names. */
#include "view/variable_choice.h"

#include "base/scan.h"
#include "model/kinds.h"

#define LONGEST_NAME 200 /* leaves room for a prefix and a suffix */

static const struct {
    const char *option, *in_name, *in_long_name, *in_units;
} quantities[] = {
    [KPI_VALUE] = {"value", "", "", ""},
    [KPI_RATE] = {"rate", "_rate", " change per hour", "/h"},
    [KPI_GRADIENT_X] = {"gradient_x", "_gradient_x", " change per km along x", "/km"},
    [KPI_GRADIENT_Y] = {"gradient_y", "_gradient_y", " change per km along y", "/km"},
    [KPI_STDDEV] = {"stddev", "_stddev", " standard error", ""},
};

static const struct {
    const char *option, *in_long_name, *cell_methods;
} aggregates[] = {
    [KPI_INSTANT] = {NULL, "", NULL},
    [KPI_MEAN] = {"mean", " mean", "time: mean"},
    [KPI_SUM] = {"sum", " sum", "time: sum"},
    [KPI_MIN] = {"min", " minimum", "time: minimum"},
    [KPI_MAX] = {"max", " maximum", "time: maximum"},
};

static kpi_status read_quantity(const kpi_info *model, const char *text, kpi_query *query,
                                kpi_error *error)
{
    while (query->quantity < KPI_STDDEV &&
           !option_word_is(text, quantities[query->quantity].option))
        query->quantity++;
    if (!option_word_is(text, quantities[query->quantity].option))
        return REFUSE_VALUE(error, "QUANTITY", text,
                            "is unknown. Choose value, rate, gradient_x, gradient_y or stddev.");
    if (query->quantity == KPI_RATE && model->step_count < 2)
        return REFUSE(error, "QUANTITY=rate needs two time steps, and the model has one. Fit it to "
                             "readings from several times.");
    return KPI_OK;
}

static kpi_status read_aggregate(const char *text, kpi_query *query, kpi_error *error)
{
    for (query->aggregate = KPI_MEAN; query->aggregate <= KPI_MAX; query->aggregate++)
        if (option_word_is(text, aggregates[query->aggregate].option))
            return KPI_OK;
    return REFUSE_VALUE(error, "AGGREGATE", text, "is unknown. Choose mean, sum, min or max.");
}

static bool is_utf8(const char *text)
{
    for (const unsigned char *byte = (const unsigned char *)text; *byte;) {
        if ((*byte >= 0x80 && *byte < 0xc2) || *byte > 0xf4)
            return false;
        int following = *byte < 0x80 ? 0 : *byte < 0xe0 ? 1 : *byte < 0xf0 ? 2 : 3;
        for (byte++; following > 0; following--)
            if ((*byte++ & 0xc0) != 0x80)
                return false;
    }
    return true;
}

/* Letters, digits and underscores, and no name that an export gives to a coordinate or the CRS. */
static void make_identifier(const char *name, const char *suffix, char text[VARIABLE_NAME_SIZE])
{
    char plain[LONGEST_NAME + 1] = "value";
    if (strlen(name) <= LONGEST_NAME && is_utf8(name))
        snprintf(plain, sizeof plain, "%s", name);
    for (char *byte = plain; *byte; byte++)
        if (!is_word_byte(*byte))
            *byte = '_';
    const bool is_taken = is_listed(plain, " time time_bnds bnds x y lon lat crs spatial_ref ");
    const char *prefix = is_digit(*plain) || is_taken ? "value_" : *plain == '_' ? "value" : "";
    snprintf(text, VARIABLE_NAME_SIZE, "%s%s%s", prefix, plain, suffix);
}

static const char *item_or(const kpi_model *model, const char *key, const char *fallback)
{
    const char *value = kpi_model_metadata_item(model, key);
    return value && *value ? value : fallback;
}

static void give_names(const kpi_model *model, view_variable *variable)
{
    const kpi_query *query = &variable->query;
    text_list *attributes = &variable->attributes;
    const char *name = item_or(model, "NAME", "value");
    const char *units = item_or(model, "UNITS", kpi_model_traits(model)->units);
    make_identifier(name, quantities[query->quantity].in_name, variable->name);
    text_list_add(attributes, "long_name=%s%s%s%s", query->smooth ? "smoothed " : "", name,
                  quantities[query->quantity].in_long_name,
                  aggregates[query->aggregate].in_long_name);
    if (units)
        text_list_add(attributes, "units=%s%s", units, quantities[query->quantity].in_units);
    if (query->aggregate != KPI_INSTANT)
        text_list_add(attributes, "cell_methods=%s", aggregates[query->aggregate].cell_methods);
}

kpi_status variable_choose(const kpi_model *model, option_list options, view_variable *variable,
                           kpi_error *error)
{
    *variable = (view_variable){.query.size = sizeof(kpi_query)};
    const char *quantity = option_value(options, "QUANTITY");
    const char *aggregate = option_value(options, "AGGREGATE");
    bool exact = true;
    if (quantity)
        KPI_TRY(read_quantity(kpi_model_info(model), quantity, &variable->query, error));
    if (aggregate)
        KPI_TRY(read_aggregate(aggregate, &variable->query, error));
    KPI_TRY(option_read_flag(options, "EXACT", &exact, error));
    variable->query.smooth = !exact;
    give_names(model, variable);
    return KPI_OK;
}
