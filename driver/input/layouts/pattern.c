/* The patterns of layouts: * is any text, ? any character, # a digit and @ a letter. */
#include "input/layouts/pattern.h"

#include "base/scan.h"

static bool character_fits(char sign, char character)
{
    return sign == '?' || (sign == '#' && is_digit(character)) ||
           (sign == '@' && is_letter(character)) || to_lower(sign) == to_lower(character);
}

/* Only the last * ever needs to take more, so no pattern takes exponential time. */
bool pattern_fits(const char *pattern, const char *text, size_t length)
{
    const char *after_star = NULL;
    for (size_t at = 0, taken = 0; at < length;) {
        if (*pattern == '*') {
            after_star = ++pattern;
            taken = at;
        } else if (*pattern && character_fits(*pattern, text[at])) {
            pattern++;
            at++;
        } else if (after_star) {
            pattern = after_star;
            at = ++taken;
        } else {
            return false;
        }
    }
    return pattern[strspn(pattern, "*")] == '\0';
}

bool pattern_any_fits(CSLConstList patterns, const char *text)
{
    bool fits = false;
    for (CSLConstList each = patterns; each && *each; each++) {
        const bool is_barred = **each == '!';
        if (!pattern_fits(*each + is_barred, text, strlen(text)))
            continue;
        if (is_barred)
            return false;
        fits = true;
    }
    return fits;
}
