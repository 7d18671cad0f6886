/* The tables of kinds, quantities, aggregates and options are whole, and agree with each other. */
#include "model/aggregate.h"
#include "unit.h"
#include "view/option_table.h"

#include <string.h>

/* Passes the next of "a|b|c", which must be `name`. */
static void assert_next(const char **names, const char *name)
{
    assert_non_null(name);
    assert_int_equal(strcspn(*names, "|"), strlen(name));
    assert_memory_equal(*names, name, strlen(name));
    *names += strlen(name) + ((*names)[strlen(name)] == '|');
}

static void each_kind_has_a_whole_link_or_none(void **state)
{
    (void)state;
    const char *names = kpi_kind_names + strlen("auto|");
    for (kpi_kind kind = KPI_KIND_PLAIN; kind < KPI_KIND_END; kind++) {
        const kpi_kind_traits *row = kpi_traits_of_kind(kind);
        assert_next(&names, row->name);
        assert_between((double)row->field_count, 1, KPI_MAX_FIELDS);
        assert_between((double)row->variance_fields, 1, (double)row->field_count);
        assert_true(!row->value == !row->to_fields && !row->value == !row->change &&
                    !row->value == !row->variance);
    }
}

static void the_options_offer_each_quantity_and_aggregate_in_order(void **state)
{
    (void)state;
    const char *names = kpi_view_option_named("QUANTITY")->form;
    for (kpi_quantity quantity = KPI_VALUE; quantity < KPI_QUANTITY_END; quantity++)
        assert_next(&names, kpi_traits_of_quantity(quantity)->name);
    assert_string_equal(names, "");
    names = kpi_view_option_named("aggregate=sum")->form;
    for (kpi_aggregate aggregate = KPI_MEAN; aggregate < KPI_AGGREGATE_END; aggregate++) {
        const kpi_aggregate_traits *row = kpi_traits_of_aggregate(aggregate);
        assert_next(&names, row->name);
        assert_true(row->gather && row->cell_method && row->in_long_name);
    }
    assert_string_equal(names, "");
}

static void each_option_is_described_once(void **state)
{
    (void)state;
    const kpi_view_option *option;
    for (size_t i = 0; (option = kpi_view_option_at(i)); i++) {
        assert_ptr_equal(kpi_view_option_named(option->name), option);
        assert_true(option->help && (option->form || option->type == KPI_OPTION_BOOLEAN));
    }
    assert_null(kpi_view_option_named("TIM"));
    assert_null(kpi_view_option_named("TIMES"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_kind_has_a_whole_link_or_none),
        cmocka_unit_test(the_options_offer_each_quantity_and_aggregate_in_order),
        cmocka_unit_test(each_option_is_described_once),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
