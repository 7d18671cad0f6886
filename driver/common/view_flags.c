/* Makes flags from the table of open options, and open options from what those flags were given. */
#include "common/view_flags.h"

#include "base/plain_text.h"
#include "common/report.h"

#include <cpl_string.h>

bool view_flag_at(size_t index, flag *described)
{
    const kpi_view_option *option;
    for (size_t i = 0; (option = kpi_view_option_at(i)); i++) {
        if (!option->flag || index-- > 0)
            continue;
        const bool is_switch = option->type == KPI_OPTION_BOOLEAN,
                   is_list = option->type == KPI_OPTION_LIST;
        const size_t member = is_switch ? offsetof(view_flag_value, is_set)
                              : is_list ? offsetof(view_flag_value, items)
                                        : offsetof(view_flag_value, text);
        *described = (flag){option->flag,
                            is_switch ? FLAG_SWITCH
                            : is_list ? FLAG_LIST
                                      : FLAG_TEXT,
                            i * sizeof(view_flag_value) + member, option->form, option->help};
        return true;
    }
    return false;
}

const view_flag_value *view_flag_of(const view_flags *flags, const char *option)
{
    return &flags->values[kpi_view_option_named(option) - kpi_view_option_at(0)];
}

char **view_flags_as_options(const view_flags *flags)
{
    char **options = NULL;
    const kpi_view_option *option;
    for (size_t i = 0; (option = kpi_view_option_at(i)); i++) {
        const view_flag_value *value = &flags->values[i];
        kpi_text list = {0};
        for (char **item = value->items; item && *item; item++)
            kpi_text_add(&list, "%s%s", item == value->items ? "" : ",", *item);
        options = CSLSetNameValue(options, option->name,
                                  list.failed     ? ""
                                  : value->items  ? list.bytes
                                  : value->is_set ? "NO"
                                                  : value->text);
        free(list.bytes);
    }
    return options;
}

kpi_view *view_flags_open(const char *path, char **options, kpi_view_use use)
{
    kpi_view *view = NULL;
    kpi_error error;
    if (kpi_view_open_by_flags(path, (const char *const *)options, use, &view, &error) != KPI_OK) {
        report_failure("%s: %s", path, error.message);
        return NULL;
    }
    for (const char *const *warning = kpi_view_describe(view)->warnings; *warning; warning++)
        WARN("%s", *warning);
    return view;
}
