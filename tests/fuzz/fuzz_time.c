/* Times and durations. The input is a text, and after a line end a format for it. */
#include "fuzz.h"
#include "input/parse/timeformat.h"
#include "input/parse/timetext.h"

#include <kpi.h>
#include <math.h>

static void check_range(const parsed_time *time)
{
    REQUIRE(time->local >= KPI_MIN_TIME && time->local <= KPI_MAX_TIME + 1);
    REQUIRE(isnan(time->offset) || fabs(time->offset) < 15 * 3600);
}

static void check_iso(const char *text)
{
    double time = 0, again = 0;
    isotime_duration duration;
    if (isotime_parse_duration(text, &duration))
        REQUIRE(isotime_add(0, duration, 3) > 0);
    if (!isotime_parse(text, &time))
        return;
    char formatted[ISOTIME_SIZE];
    parsed_time parsed;
    isotime_format(time, formatted);
    REQUIRE(isotime_parse(formatted, &again) && fabs(again - time) < 0.002);
    REQUIRE(timetext_parse(formatted, &(time_rules){0}, &parsed));
    REQUIRE(fabs(parsed.local - parsed.offset - again) < 0.001);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *text = text_of(data, size), *format = strchr(text, '\n');
    if (format)
        *format++ = '\0';
    parsed_time time;
    for (int i = 0; i < 16; i++)
        if (timetext_parse(text, &(time_rules){i & 1, i & 6, i & 8}, &time))
            check_range(&time);
    if (format && timetext_parse_format(text, format, &time))
        check_range(&time);
    size_t start = 0, length = 0;
    if (timetext_find(text, format, &start, &length))
        REQUIRE(length > 0 && start + length <= strlen(text));
    timetext_is_clock(text);
    check_iso(text);
    free(text);
    return 0;
}
