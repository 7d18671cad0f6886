/* Says what the pixels hold, from QUANTITY, AGGREGATE and their kin: the query and its names. */
#include "view/variable_choice.h"

#include "base/plain_text.h"
#include "base/scan.h"
#include "model/ensemble.h"
#include "view/option_table.h"

#include <float.h>

#define LONGEST_NAME 200 /* leaves room for a prefix and a suffix */

/* The model's metadata that start so are attributes for exports. */
#define ATTRIBUTE "ATTRIBUTE_"

static kpi_status read_threshold(const view_request *asked, kpi_threshold *threshold)
{
    const char *text = option_value(asked->options, "THRESHOLD");
    if (!text)
        return KPI_OK;
    scan_blanks(&text);
    const bool above = *text == '>', has_sign = scan_one_of(&text, "<>"),
               or_equal = scan_one_of(&text, "=");
    if (!has_sign || option_read_numbers(text, &threshold->value, 1) != 1)
        return REFUSE_VALUE(asked, "THRESHOLD",
                            "is no test. Write >20, >=20, <0 or <=0, in quotes for a shell.");
    threshold->comparison =
        above ? (or_equal ? KPI_AT_LEAST : KPI_ABOVE) : (or_equal ? KPI_AT_MOST : KPI_BELOW);
    return KPI_OK;
}

static kpi_status read_share(const view_request *asked, double *share)
{
    const char *text = option_value(asked->options, "COMPLETE");
    if (text && (option_read_numbers(text, share, 1) != 1 || *share < 0 || *share > 1))
        return REFUSE_VALUE(asked, "COMPLETE",
                            "is no share. Give a number from 0 to 1, such as 0.9.");
    *share = text ? fmax(*share, DBL_MIN) : 0; /* to a query, 0 means the default */
    return KPI_OK;
}

static kpi_status read_whole(const view_request *asked, const char *name, uint32_t least,
                             uint32_t most, uint32_t *whole)
{
    const char *text = option_value(asked->options, name);
    double number = 0;
    if (text && (option_read_numbers(text, &number, 1) != 1 || number < least || number > most ||
                 number != floor(number))) {
        const char *flag = asked->by_flags ? kpi_view_option_named(name)->flag : NULL;
        return REFUSE(asked, "%s%s%s%.200s is out of range. Give a whole number from %.0f to %.0f.",
                      flag ? "-" : "", flag ? flag : name, flag ? " " : "=", text, (double)least,
                      (double)most);
    }
    *whole = (uint32_t)number;
    return KPI_OK;
}

static kpi_status read_drawing(const view_request *asked, kpi_query *query)
{
    const char *text = option_value(asked->options, "QUANTILE");
    uint32_t min_count = 0;
    if (text && (option_read_numbers(text, &query->quantile, 1) != 1 || query->quantile <= 0 ||
                 query->quantile >= 1))
        return REFUSE_VALUE(asked, "QUANTILE",
                            "is no share. Give a number between 0 and 1, such as 0.95.");
    KPI_TRY(read_whole(asked, "MEMBER", 1, UINT32_MAX, &query->member));
    KPI_TRY(read_whole(asked, "ENSEMBLE_SIZE", 2, KPI_MAX_ENSEMBLE_SIZE, &query->ensemble_size));
    KPI_TRY(read_whole(asked, "MIN_COUNT", 1, KPI_MAX_STEPS, &min_count));
    query->min_count = min_count;
    if (query->ensemble_size > 0 && kpi_members_needed(query, true) == 0)
        return REFUSE_VALUE(asked, "ENSEMBLE_SIZE",
                            "has no use here. For one member, give {MEMBER}.");
    if (min_count > 0 && (query->quantity != KPI_PROBABILITY || query->aggregate != KPI_COUNT))
        return REFUSE_VALUE(asked, "MIN_COUNT",
                            "has no use here. Add {AGGREGATE}=count and {QUANTITY}=probability, or "
                            "leave it out.");
    return KPI_OK;
}

static void warn_of_bias(const kpi_model *model, const view_request *asked, const kpi_query *query)
{
    const bool is_linear = kpi_traits_of_aggregate(query->aggregate)->is_linear;
    if (query->aggregate == KPI_INSTANT || query->member > 0 || query->quantile > 0 ||
        option_value(asked->options, "QUANTITY"))
        return;
    if (model->kind->has_occurrence && !is_linear)
        view_warn(asked,
                  "the estimate is smoother than real rain, so between the gauges it has too "
                  "many wet steps and too low extremes. Add {QUANTITY}=mean for the count "
                  "or extreme to expect, {MEMBER}=1 for one that could have happened, or "
                  "{QUANTITY}=value to keep this one.");
    if (model->kind->errs_by_ratio && is_linear)
        view_warn(asked, "the values of this model are medians, so their mean or sum comes out too "
                         "low. Add {QUANTITY}=mean for the one to expect, or {QUANTITY}=value to "
                         "keep this one.");
}

static kpi_status check_together(const kpi_model *model, const view_request *asked,
                                 const kpi_query *query)
{
    const bool counts = kpi_traits_of_aggregate(query->aggregate)->counts;
    const bool needs_threshold = counts || query->quantity == KPI_PROBABILITY;
    if (kpi_traits_of_quantity(query->quantity)->is_rate && kpi_model_info(model)->step_count < 2)
        return REFUSE(asked, "{QUANTITY}=rate needs two time steps, and the model has one. Fit it "
                             "to readings from several times.");
    if (needs_threshold && query->threshold.comparison == KPI_NO_THRESHOLD)
        return REFUSE(asked, "%s to pass. Add one, such as {THRESHOLD}='<0'.",
                      counts ? "a count needs a test for the steps"
                             : "a probability needs a test for a reading");
    if (!needs_threshold && query->threshold.comparison != KPI_NO_THRESHOLD)
        return REFUSE_VALUE(
            asked, "THRESHOLD",
            "has no use here. Add {AGGREGATE}=count or {QUANTITY}=probability, or leave it out.");
    if (query->complete > 0 && query->aggregate == KPI_INSTANT)
        return REFUSE_VALUE(asked, "COMPLETE",
                            "has no use without {AGGREGATE}. Add that, or leave it out.");
    return KPI_OK;
}

kpi_status variable_read_query(const kpi_model *model, const view_request *asked, kpi_query *query)
{
    *query = (kpi_query){.size = sizeof *query};
    int quantity = 0, aggregate = 0;
    bool exact = true;
    KPI_TRY(option_read_choice(asked, "QUANTITY", &quantity));
    KPI_TRY(option_read_choice(asked, "AGGREGATE", &aggregate));
    KPI_TRY(option_read_flag(asked, "EXACT", &exact));
    KPI_TRY(read_threshold(asked, &query->threshold));
    KPI_TRY(read_share(asked, &query->complete));
    query->quantity = quantity ? (kpi_quantity)(quantity - 1) : KPI_VALUE;
    query->aggregate = (kpi_aggregate)aggregate;
    query->smooth = !exact;
    KPI_TRY(read_drawing(asked, query));
    warn_of_bias(model, asked, query);
    return check_together(model, asked, query);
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

/* CF writes a normal as one method within each year or day, and another over them. */
static void add_cell_methods(const kpi_model *model, view_cycle cycle, view_variable *variable)
{
    const kpi_aggregate_traits *aggregate = kpi_traits_of_aggregate(variable->query.aggregate);
    const char *method = aggregate->cell_method,
               *unit = cycle == CYCLE_OF_MONTHS ? "years" : "days";
    const double *starts, *ends;
    if (!method && kpi_model_periods(model, &starts, &ends) &&
        kpi_traits_of_quantity(variable->query.quantity)->is_value)
        method = item_or(model, "CELL_METHOD", NULL);
    if (method && cycle != NO_CYCLE)
        text_list_add(&variable->attributes, "cell_methods=time: %s within %s time: %s over %s",
                      method, unit, aggregate->is_total ? "mean" : method, unit);
    else if (method)
        text_list_add(&variable->attributes, "cell_methods=time: %s", method);
}

/* A standard name fixes the units, so it suits only the value and, with a modifier, its error. */
static void add_given_attributes(const kpi_model *model, view_variable *variable)
{
    const kpi_quantity_traits *quantity = kpi_traits_of_quantity(variable->query.quantity);
    const char *standard_name = item_or(model, ATTRIBUTE "standard_name", NULL);
    if (standard_name && (quantity->is_value || quantity->of_variance) &&
        !kpi_traits_of_aggregate(variable->query.aggregate)->counts)
        text_list_add(&variable->attributes, "standard_name=%s%s", standard_name,
                      quantity->of_variance ? " standard_error" : "");
    for (const char *const *item = kpi_model_metadata(model); *item; item++) {
        const char *attribute = *item + strlen(ATTRIBUTE);
        if (strncmp(*item, ATTRIBUTE, strlen(ATTRIBUTE)) == 0 &&
            !option_value((const char *[]){attribute, NULL}, "standard_name") &&
            !option_value((const char *[]){attribute, NULL}, "long_name"))
            text_list_add(&variable->global_attributes, "%s", attribute);
    }
}

/* As "rain sum > 20 probability": first what is summarised, then what is asked of that. */
static void add_long_name(const kpi_model *model, const char *name, view_cycle cycle,
                          view_variable *variable)
{
    static const char *const cycles[] = {"", " by month", " by hour"};
    static const char *const signs[] = {
        [KPI_ABOVE] = ">", [KPI_AT_LEAST] = ">=", [KPI_BELOW] = "<", [KPI_AT_MOST] = "<="};
    const kpi_query *query = &variable->query;
    const kpi_quantity_traits *quantity = kpi_traits_of_quantity(query->quantity);
    const kpi_aggregate_traits *aggregate = kpi_traits_of_aggregate(query->aggregate);
    const bool is_derivative = quantity->is_rate || quantity->along != KPI_NO_DERIVATIVE;
    char test[40] = "", more[40] = "", drawn[40] = "";
    if (query->threshold.comparison != KPI_NO_THRESHOLD)
        kpi_print(test, sizeof test, " %s %.10g", signs[query->threshold.comparison],
                  query->threshold.value);
    if (aggregate->counts && quantity->is_share)
        kpi_print(more, sizeof more, " >= %.0f", fmax(query->min_count, 1));
    if (query->member > 0)
        kpi_print(drawn, sizeof drawn, " member %.0f", (double)query->member);
    else if (query->quantile > 0)
        kpi_print(drawn, sizeof drawn, " %.10g%% quantile", 100 * query->quantile);
    text_list_add(&variable->attributes, "long_name=%s%s%s%s%s%s%s%s%s",
                  query->smooth ? "smoothed " : "", item_or(model, ATTRIBUTE "long_name", name),
                  is_derivative ? quantity->in_long_name : "", aggregate->counts ? test : "",
                  aggregate->in_long_name, cycles[cycle], aggregate->counts ? more : test,
                  is_derivative ? "" : quantity->in_long_name, drawn);
}

void variable_describe(const kpi_model *model, view_cycle cycle, view_variable *variable)
{
    const kpi_query *query = &variable->query;
    const kpi_quantity_traits *quantity = kpi_traits_of_quantity(query->quantity);
    const kpi_aggregate_traits *aggregate = kpi_traits_of_aggregate(query->aggregate);
    const char *name = item_or(model, "NAME", "value");
    const char *units = item_or(model, "UNITS", kpi_model_traits(model)->units);
    char suffix[40];
    kpi_print(suffix, sizeof suffix, "%s%s", quantity->in_name, aggregate->counts ? "_count" : "");
    make_identifier(name, suffix, variable->name);
    add_long_name(model, name, cycle, variable);
    if (aggregate->counts || quantity->is_share)
        text_list_add(&variable->attributes, "units=1");
    else if (units)
        text_list_add(&variable->attributes, "units=%s%s", units, quantity->in_units);
    add_cell_methods(model, cycle, variable);
    add_given_attributes(model, variable);
}
