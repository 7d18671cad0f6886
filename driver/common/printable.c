/* Numbers and times as text and back, whatever the locale. */
#include "common/printable.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <math.h>

short_text text_of_number(double number)
{
    short_text result;
    /* Ids and years come in every row of a table, and printf would take most of the time. */
    if (number >= 1 && number < 1e15 && number == floor(number)) {
        char digits[16], *first = digits + sizeof digits;
        *--first = '\0';
        for (uint64_t rest = (uint64_t)number; rest > 0; rest /= 10)
            *--first = (char)('0' + rest % 10);
        memcpy(result.text, first, (size_t)(digits + sizeof digits - first));
        return result;
    }
    /* With a precision of *, CPLsnprintf() would follow the locale. */
    CPLsnprintf(result.text, sizeof result.text, "%.15g", number);
    if (CPLAtof(result.text) == number)
        return result;
    CPLsnprintf(result.text, sizeof result.text, "%.16g", number);
    if (CPLAtof(result.text) != number)
        CPLsnprintf(result.text, sizeof result.text, "%.17g", number);
    return result;
}

short_text text_of_time(double time)
{
    short_text result;
    isotime_format(time, result.text);
    return result;
}

bool text_to_number(const char *text, double *number)
{
    char *end;
    *number = CPLStrtod(text, &end);
    return end != text && *end == '\0' && isfinite(*number);
}
