#include "common/printable.h"

#include <cpl_conv.h>
#include <float.h>

short_text text_of_number(double number)
{
    short_text result;
    for (int digits = DBL_DIG; digits <= DBL_DECIMAL_DIG; digits++) {
        /* The program stays in the C locale. */
        snprintf(result.text, sizeof result.text, "%.*g", digits, number);
        if (digits == DBL_DECIMAL_DIG || strtod(result.text, NULL) == number)
            break;
    }
    return result;
}

short_text text_of_time(double time)
{
    short_text result;
    isotime_format(time, result.text);
    return result;
}

void text_print(const char *text, int width)
{
    for (const unsigned char *byte = (const unsigned char *)text; *byte; byte++) {
        putchar(*byte < ' ' || *byte == 0x7F ? ' ' : *byte);
        width -= (*byte & 0xC0) != 0x80; /* a UTF-8 character counts once */
    }
    printf("%*s", width > 0 ? width : 0, "");
}
