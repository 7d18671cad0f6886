/* Tries the parsers of numbers, times and angles in turn. */
#include "input/parse/value_text.h"

#include "base/scan.h"
#include "input/parse/angle.h"
#include "input/parse/number.h"
#include "input/parse/timetext.h"

#include <string.h>

bool text_is_value(const char *text)
{
    double number = 0;
    parsed_time time;
    angle_axis axis;
    if (number_parse(text + strspn(text, "< "), ANY_NUMBER_STYLE, &number) == NUMBER_OK)
        return true;
    return strpbrk(text, DIGITS) &&
           (timetext_parse(text, &(time_rules){0}, &time) || timetext_is_clock(text) ||
            (strlen(text) > 4 && angle_parse(text, &number, &axis)));
}
