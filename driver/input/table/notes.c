/* Recognises remarks and totals among the rows. */
#include "input/table/notes.h"

#include "base/scan.h"
#include "input/parse/angle.h"

#include <cpl_conv.h>
#include <cpl_string.h>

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
    /* This is asked of every row, and most ids have a digit. */
    for (const char *at = label; *at && *at != ':'; at++)
        if (is_digit(*at))
            return false;
    for (size_t i = 0; i < sizeof words / sizeof *words; i++) {
        const char *rest = label;
        if (scan_word(&rest, words[i]) && (*rest == '\0' || *rest == ':'))
            return true;
    }
    return false;
}

/* The longest start of the text that is an angle: 52.1, or 52°06' N. */
static char *copy_angle(const char *text)
{
    char angle[40];
    CPLStrlcpy(angle, text, sizeof angle);
    double degrees = 0;
    angle_axis axis;
    for (size_t length = strlen(angle); length > 0; length--) {
        const bool ends_word =
            !is_word_byte(text[length]) &&
            !(text[length] && strchr(".,", text[length]) && is_digit(text[length + 1]));
        angle[length] = '\0';
        if (ends_word && !strchr(" ,.", angle[length - 1]) && angle_parse(angle, &degrees, &axis))
            return CPLStrdup(angle);
    }
    return NULL;
}

char *notes_find_angle(const table_row *row, bool aligned, column_role role)
{
    char line[1024] = "", *found = NULL;
    for (size_t c = 0; c < row->count && c < sizeof line; c++) {
        CPLStrlcat(line, row->cells[c].text, sizeof line);
        CPLStrlcat(line, aligned ? " " : " ; ", sizeof line);
    }
    for (const char *at = line; *at; at += *at != '\0') {
        char word[16] = "";
        for (size_t length = 0; is_letter(*at); at++)
            word[length < sizeof word - 1 ? length++ : 0] = *at;
        if (!*word || names_meaning(word).role != role)
            continue;
        char *angle = copy_angle(at + strspn(at, " .:=;"));
        if (angle) { /* of a station that has moved, the last is the present one */
            CPLFree(found);
            found = angle;
        }
    }
    return found;
}
