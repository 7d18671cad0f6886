/* Parses degrees with minutes, seconds or a hemisphere. */
#include "input/parse/angle.h"

#include "base/scan.h"
#include "input/parse/number.h"

#include <math.h>

static bool scan_hemisphere(const char **cursor, bool *negative, angle_axis *axis)
{
    const char letter = **cursor;
    if (!scan_one_of(cursor, "NSEW"))
        return false;
    *negative = letter == 'S' || letter == 'W';
    *axis = letter == 'N' || letter == 'S' ? AXIS_LATITUDE : AXIS_LONGITUDE;
    scan_blanks(cursor);
    return true;
}

static bool scan_amount(const char **cursor, double *amount)
{
    char text[40] = {0};
    const size_t length = strspn(*cursor, DIGITS ".,");
    if (length >= sizeof text)
        return false;
    memcpy(text, *cursor, length);
    *cursor += length;
    return number_parse(text, ANY_NUMBER_STYLE, amount) == NUMBER_OK;
}

/* The sign after degrees (part 0), minutes (1) or seconds (2), which may be left out. */
static void scan_unit(const char **cursor, int part)
{
    static const char *const signs[3][6] = {
        {"°", "º", "˚", "deg", "d"}, {"'", "′", "’", "´", "m"}, {"\"", "''", "″", "”", "’’"}};
    scan_blanks(cursor);
    const bool colon = part < 2 && **cursor == ':' && is_digit((*cursor)[1]);
    /* A small s is seconds only where it does not end the text; there it could be south. */
    if (colon || (part == 2 && **cursor == 's' && (*cursor)[1] != '\0'))
        ++*cursor;
    else
        for (const char *const *sign = signs[part]; *sign && !scan_word(cursor, *sign);)
            sign++;
    scan_blanks(cursor);
}

bool angle_parse(const char *text, double *degrees, angle_axis *axis)
{
    bool negative = false;
    *axis = AXIS_UNSAID;
    const bool lettered = scan_hemisphere(&text, &negative, axis);
    const bool minus = scan_one_of(&text, "-") || scan_word(&text, "\u2212");
    if (!minus)
        scan_one_of(&text, "+");

    double parts[3] = {0};
    int count = 0;
    for (; count < 3 && is_digit(*text); count++) {
        const bool after_fraction = count > 0 && parts[count - 1] != floor(parts[count - 1]);
        if (after_fraction || !scan_amount(&text, &parts[count]))
            return false;
        scan_unit(&text, count);
    }
    if (!lettered)
        scan_hemisphere(&text, &negative, axis);
    if (*text != '\0' || count == 0 || parts[1] >= 60 || parts[2] > 60 ||
        (count > 1 && parts[0] > 360) || (minus && *axis != AXIS_UNSAID && !negative))
        return false;
    const double size = count == 1 ? parts[0] : (parts[0] * 3600 + parts[1] * 60 + parts[2]) / 3600;
    *degrees = negative || minus ? -size : size;
    return true;
}

bool angle_unpack(double packed, angle_packing packing, double *degrees)
{
    *degrees = packed;
    if (packing == PACKING_NONE)
        return true;
    const double size = packing == PACKING_DD_MM ? round(fabs(packed) * 1e8) / 1e4 : fabs(packed);
    const double scale = packing == PACKING_DDMM ? 100 : 10000;
    const double whole = floor(size / scale), rest = size - whole * scale;
    const double minutes = packing == PACKING_DDMM ? rest : floor(rest / 100);
    const double seconds = packing == PACKING_DDMM ? 0 : rest - minutes * 100;
    *degrees = copysign((whole * 3600 + minutes * 60 + seconds) / 3600, packed);
    return minutes <= 60 && seconds <= 60;
}

bool angle_is_in_degrees(const char *text)
{
    text += strcspn(text, DIGITS);
    text += strspn(text, DIGITS ".,");
    return text[strspn(text, " NSEW")] != '\0';
}
