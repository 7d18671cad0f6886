/* Parses numbers with either decimal mark, and knows the words for a gap. */
#include "input/parse/number.h"

#include "base/scan.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <math.h>
#include <stdint.h>

#define MAX_LENGTH 400

/* Up to 15 digits and their power of ten are exact, so the one division rounds correctly. */
static bool parse_short(const char *text, number_style style, double *value)
{
    static const double powers[] = {1,   1e1, 1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                    1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
    const bool negative = *text == '-';
    const char *at = text + negative;
    uint64_t digits = 0;
    int count = 0, decimals = 0;
    for (; is_digit(*at); at++, count++)
        digits = digits * 10 + (uint64_t)(*at - '0');
    if ((*at == '.' && style.point == MARK_DECIMAL) || (*at == ',' && style.comma == MARK_DECIMAL))
        for (at++; is_digit(*at); at++, decimals++)
            digits = digits * 10 + (uint64_t)(*at - '0');
    if (*at != '\0' || count + decimals == 0 || count + decimals > 15)
        return false;
    const double size = (double)digits / powers[decimals];
    *value = negative ? -size : size;
    return true;
}

typedef struct {
    bool negative;
    char mantissa[MAX_LENGTH]; /* digits, points, commas, and ' ' for any other thousands mark */
    const char *exponent;
    char decimal, thousands; /* the marks, or NUL */
    bool ambiguous;          /* then `decimal` may be a thousands mark instead */
} spelling;

static bool scan_spacer(const char **cursor)
{
    return scan_one_of(cursor, " '") || scan_word(cursor, "\u00A0") ||
           scan_word(cursor, "\u202F") || scan_word(cursor, "\u2009") ||
           scan_word(cursor, "\u2019");
}

bool number_is_mark(const char *text)
{
    return scan_one_of(&text, "*#") && text[strspn(text, "*#")] == '\0';
}

static bool split_spelling(const char *text, spelling *number)
{
    if (strnlen(text, MAX_LENGTH) == MAX_LENGTH)
        return false;
    number->negative =
        !scan_one_of(&text, "+") &&
        (scan_one_of(&text, "-") || scan_word(&text, "\u2212") || scan_word(&text, "\u2013"));
    char *out = number->mantissa;
    for (;; out++) {
        if (is_digit(*text) || *text == '.' || *text == ',')
            *out = *text++;
        else if (scan_spacer(&text))
            *out = ' ';
        else
            break;
    }
    *out = '\0';
    number->exponent = number_is_mark(text) ? "" : text;
    text = number->exponent;
    if (scan_one_of(&text, "eE")) {
        scan_one_of(&text, "+-");
        if (!is_digit(*text))
            return false;
        text += count_digits(text);
    }
    return *text == '\0' && strpbrk(number->mantissa, DIGITS);
}

/* Passes 1 to 3 digits and then groups of three, each after the same mark. Returns that mark. */
static char scan_groups(const char **cursor)
{
    const size_t lead = count_digits(*cursor);
    const char *at = *cursor + lead;
    const char mark = *at;
    if (lead == 0 || lead > 3 || **cursor == '0' || mark == '\0' || count_digits(at + 1) != 3)
        return '\0';
    while (*at == mark && count_digits(at + 1) == 3)
        at += 4;
    *cursor = at;
    return mark;
}

static bool read_spelling(const char *text, spelling *number)
{
    if (!split_spelling(text, number))
        return false;
    const char *at = number->mantissa;
    number->thousands = scan_groups(&at);
    number->ambiguous = false;
    if (!number->thousands) {
        at += count_digits(at);
    } else if (*at == '\0' && number->thousands != ' ' && strlen(number->mantissa) <= 7) {
        number->ambiguous = *number->exponent == '\0';
        number->decimal = number->thousands;
        number->thousands = '\0';
        return true;
    }
    number->decimal = *at;
    return *at == '\0' ||
           (*at != ' ' && *at != number->thousands && at[1 + count_digits(at + 1)] == '\0');
}

number_status number_parse(const char *text, number_style style, double *value)
{
    if (parse_short(text, style, value))
        return NUMBER_OK;
    spelling number;
    if (!read_spelling(text, &number))
        return NUMBER_INVALID;
    const mark_meaning meaning = number.decimal == '.' ? style.point : style.comma;
    if (number.ambiguous && meaning == MARK_UNKNOWN)
        return NUMBER_AMBIGUOUS;
    if (number.ambiguous && meaning == MARK_THOUSANDS)
        number.decimal = '\0';

    char plain[MAX_LENGTH], *out = plain;
    for (const char *at = number.mantissa; *at; at++)
        if (is_digit(*at) || *at == number.decimal)
            *out++ = (char)(is_digit(*at) ? *at : '.');
    memcpy(out, number.exponent, strlen(number.exponent) + 1);
    const double size = CPLStrtod(plain, NULL);
    *value = number.negative ? -size : size;
    return isfinite(size) ? NUMBER_OK : NUMBER_INVALID;
}

unsigned number_evidence(const char *text)
{
    spelling number;
    if (!read_spelling(text, &number) || number.ambiguous)
        return 0;
    return (number.decimal == '.' ? SHOWS_DECIMAL_POINT : 0) |
           (number.decimal == ',' ? SHOWS_DECIMAL_COMMA : 0) |
           (number.thousands == '.' ? SHOWS_THOUSANDS_POINT : 0) |
           (number.thousands == ',' ? SHOWS_THOUSANDS_COMMA : 0);
}

number_style number_style_from(unsigned column, unsigned table)
{
    number_style style = {MARK_DECIMAL, MARK_UNKNOWN};
    const bool only_commas = (table & SHOWS_DECIMAL_COMMA) && !(table & SHOWS_DECIMAL_POINT);
    if (!(column & SHOWS_DECIMAL_POINT)) {
        if (column & SHOWS_THOUSANDS_POINT)
            style.point = MARK_THOUSANDS;
        else if ((column & SHOWS_DECIMAL_COMMA) || only_commas)
            style.point = MARK_UNKNOWN;
    }
    if ((column & SHOWS_THOUSANDS_COMMA) && !(column & SHOWS_DECIMAL_COMMA))
        style.comma = MARK_THOUSANDS;
    else if ((column & SHOWS_DECIMAL_COMMA) || only_commas)
        style.comma = MARK_DECIMAL;
    return style;
}

bool number_is_missing(const char *text)
{
    if (text[strspn(text, "-./*?_ ")] == '\0')
        return true;
    if (text[0] == '#' && is_letter(text[1]))
        return true; /* a spreadsheet's error, such as #DIV/0! */
    char word[12] = {0};
    for (size_t i = 0; text[i]; i++) {
        if (i + 1 == sizeof word)
            return false;
        word[i] = to_lower(text[i]);
    }
    return is_listed(word,
                     " na n/a n.a. <na> nan -nan nat null none nil \\n m mm mq missing distance "
                     "nd n/d n.d. nodata \u2013 \u2014 ");
}

bool number_is_code(double value)
{
    static const double others[] = {-888,   6999,   7777,       8888,      9998,  32700,
                                    32744,  32766,  32767,      32768,     65535, 88888,
                                    999990, 999998, 2147483647, 2147483648};
    const double size = fabs(value);
    if (size >= 1e20)
        return true;
    for (size_t i = 0; i < sizeof others / sizeof *others; i++)
        if (size == others[i] || value == others[i])
            return true;
    /* Nines on both sides of the point; single precision is enough to be one. */
    const double power = pow(10, round(log10(size + 1)));
    static const double shortfalls[] = {1, 0.1, 0.01, 0.001};
    for (size_t i = 0; power >= 100 && i < sizeof shortfalls / sizeof *shortfalls; i++) {
        const double code = power - shortfalls[i];
        if (size != power && (fabs(size - code) < 1e-6 || size == (float)code))
            return true;
    }
    return false;
}
