/* Reads the values of open options, and words what is said about them. */
#include "view/open_options.h"

#include "base/plain_text.h"
#include "base/scan.h"
#include "view/option_table.h"

#include <math.h>

#define MESSAGE_SIZE 1024

static bool start_alike(const char *a, const char *b, size_t length)
{
    for (size_t i = 0; i < length; i++)
        if (to_lower(a[i]) != to_lower(b[i]))
            return false;
    return true;
}

bool option_word_is(const char *text, const char *word)
{
    return start_alike(text, word, strlen(word) + 1);
}

/* As in GDAL, a colon may stand for the equals sign. */
static size_t name_length(const char *option)
{
    return strcspn(option, "=:");
}

const char *option_value(option_list options, const char *name)
{
    const size_t length = strlen(name);
    for (; options && *options; options++)
        if (name_length(*options) == length && (*options)[length] &&
            start_alike(*options, name, length))
            return *options + length + 1;
    return NULL;
}

static void compose(const view_request *asked, const char *format, va_list arguments,
                    char text[MESSAGE_SIZE]) KPI_PRINTF(2, 0);

/* Spells the options in the format first, so that nothing that the user wrote is touched. */
static void compose(const view_request *asked, const char *format, va_list arguments,
                    char text[MESSAGE_SIZE])
{
    char spelled[MESSAGE_SIZE] = "";
    for (size_t used = 0; *format && used + 1 < sizeof spelled; used += strlen(spelled + used)) {
        const kpi_view_option *option = *format == '{' ? kpi_view_option_named(format + 1) : NULL;
        const bool as_flag = option && option->flag && asked->by_flags;
        format += option ? strlen(option->name) + 2 : 1;
        if (as_flag)
            snprintf(spelled + used, sizeof spelled - used, "-%s%s", option->flag,
                     scan_one_of(&format, "=") ? " " : "");
        else if (option)
            snprintf(spelled + used, sizeof spelled - used, "%s", option->name);
        else
            spelled[used] = format[-1];
    }
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wformat-nonliteral" /* it was checked before it was spelled */
    kpi_print_list(text, MESSAGE_SIZE, spelled, arguments);
#pragma GCC diagnostic pop
}

void view_refuse(const view_request *asked, const char *format, ...)
{
    char text[MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    compose(asked, format, arguments, text);
    va_end(arguments);
    kpi_describe(asked->error, KPI_ERR_ARGUMENT, "%s", text);
}

void view_warn(const view_request *asked, const char *format, ...)
{
    char text[MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    compose(asked, format, arguments, text);
    va_end(arguments);
    text_list_add(asked->warnings, "%s", text);
}

static kpi_status refuse_word(const view_request *asked, const char *name, const char *choices)
{
    const char *flag = asked->by_flags ? kpi_view_option_named(name)->flag : NULL;
    return REFUSE(asked, "%s%s%s%.200s is unknown. Choose %s.", flag ? "-" : "", flag ? flag : name,
                  flag ? " " : "=", option_value(asked->options, name), choices);
}

kpi_status option_read_choice(const view_request *asked, const char *name, int *place)
{
    const char *value = option_value(asked->options, name),
               *choice = kpi_view_option_named(name)->form;
    char list[200] = "";
    for (*place = value != NULL; value && *choice; ++*place) {
        const size_t length = strcspn(choice, "|"), used = strlen(list);
        if (strlen(value) == length && start_alike(value, choice, length))
            return KPI_OK;
        snprintf(list + used, sizeof list - used, "%s%.*s",
                 !used            ? ""
                 : choice[length] ? ", "
                                  : " or ",
                 (int)length, choice);
        choice += length + (choice[length] != '\0');
    }
    return value ? refuse_word(asked, name, list) : KPI_OK;
}

kpi_status option_read_flag(const view_request *asked, const char *name, bool *flag)
{
    static const char *const words[] = {"YES", "NO", "TRUE", "FALSE", "ON", "OFF", "1", "0"};
    const char *value = option_value(asked->options, name);
    for (size_t i = 0; i < sizeof words / sizeof *words; i++) {
        *flag = i % 2 == 0;
        if (!value || option_word_is(value, words[i]))
            return KPI_OK;
    }
    return refuse_word(asked, name, "YES or NO");
}

int option_read_numbers(const char *text, double *numbers, int most)
{
    for (int count = 0; count < most;) {
        const char *end = NULL;
        scan_blanks(&text);
        numbers[count] = kpi_scan_number(text, &end);
        if (end == text || !isfinite(numbers[count++]))
            return 0;
        text = end;
        scan_blanks(&text);
        if (!scan_one_of(&text, ","))
            return *text == '\0' ? count : 0;
    }
    return 0;
}

void option_warn_of_unknown(const view_request *asked)
{
    for (option_list option = asked->options; option && *option; option++)
        if (!kpi_view_option_named(*option))
            view_warn(asked, "driver KPI does not support open option %.*s",
                      (int)name_length(*option), *option);
}

size_t option_item_name_length(const char *item)
{
    size_t length = 0;
    while (is_name_byte(item[length]))
        length++;
    return item[length] == '=' ? length : 0;
}

size_t option_item_path_length(const char *path)
{
    const char *comma = strchr(path, ',');
    while (comma && option_item_name_length(comma + 1 + strspn(comma + 1, " ")) == 0)
        comma = strchr(comma + 1, ',');
    return comma ? (size_t)(comma - path) : strlen(path);
}
