#include "input/table/notes.h"

#include "common/scan.h"
#include "input/parse/number.h"

#include <cpl_conv.h>

char *notes_split(const table_row *row, const char **value)
{
    char *key = CPLStrdup(row->cells[0].text);
    const size_t length = strcspn(key, ":=");
    *value = row->cells[0].text + length + (key[length] != '\0');
    key[length] = '\0';
    scan_blanks(value);
    for (size_t i = 1; i < row->count && (**value == '\0' || strcmp(*value, "=") == 0); i++)
        *value = row->cells[i].text;
    return key;
}

bool notes_is_summary(const char *label)
{
    static const char *const words[] = {"total",   "totals", "grand total", "sum",     "mean",
                                        "average", "median", "max",         "maximum", "min",
                                        "minimum", "summe",  "gesamt",      "mittel",  "mittelwert",
                                        "moyenne", "totaal", "合计",        "平均"};
    for (size_t i = 0; !is_digit(*label) && i < sizeof words / sizeof *words; i++) {
        const char *rest = label;
        if (scan_word(&rest, words[i]) && (*rest == '\0' || *rest == ':'))
            return true;
    }
    return false;
}

static bool is_word(const char *text)
{
    return !strpbrk(text, DIGITS) && !number_is_missing(text);
}

size_t notes_find_split_name(const table_row *row, size_t surplus)
{
    size_t found = row->count;
    for (size_t start = 0, end = 0; start < row->count; start = ++end) {
        while (end < row->count && is_word(row->cells[end].text))
            end++;
        if (end - start < 2)
            continue;
        /* Elsewhere than at the end, a word left over could stand in for a missing number. */
        const bool fits = end == row->count ? end - start > surplus : end - start == surplus + 1;
        if (!fits || found < row->count)
            return row->count;
        found = start;
    }
    return found;
}
