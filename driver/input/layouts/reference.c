/* How a layout points to a cell, or to a part of one. */
#include "input/layouts/reference.h"

#include "base/scan.h"

#include <cpl_string.h>

static cell_reference bind_name(const named_rows *rows, char *name)
{
    cell_reference found = {.column = NO_COLUMN};
    char *colon = strrchr(name, ':');
    const char *part = colon ? colon + 1 : "";
    int number = 0, last = 0;
    if (scan_integer(&part, 3, &number) &&
        (!scan_one_of(&part, "-") || scan_integer(&part, 3, &last)) && *part == '\0') {
        found.part = number;
        found.last = last;
        *colon = '\0';
    }
    const int column = CSLFindString(rows->names, name);
    found.column = column < 0 ? NO_COLUMN : (size_t)column;
    return found;
}

cell_reference reference_bind(const named_rows *rows, const char *text, const char *variable)
{
    cell_reference found = {.column = NO_COLUMN};
    if (!text)
        return found;
    const size_t length = strlen(text);
    const char *end = text + length;
    if (length >= 2 && *text == '\'' && end[-1] == '\'') {
        found.is_literal = true;
        CPLStrlcpy(found.text, text + 1,
                   length - 1 < sizeof found.text ? length - 1 : sizeof found.text);
        return found;
    }
    if (length >= 2 && *text == '[' && end[-1] == ']') {
        text++;
        end--;
    }
    while (text < end && found.column == NO_COLUMN) {
        char name[512] = "";
        for (; text < end && *text != '|'; text++) {
            const bool is_variable = variable && text[0] == '{' && text[1] == '}';
            CPLStrlcat(name, is_variable ? variable : (char[]){*text, '\0'}, sizeof name);
            text += is_variable;
        }
        text += text < end;
        found = bind_name(rows, name);
    }
    return found;
}

const char *reference_read(cell_reference *reference, const table_row *row)
{
    if (reference->column == NO_COLUMN)
        return reference->text;
    const char *text = row->cells[reference->column].text;
    if (reference->part == 0)
        return text;
    if (reference->last >= reference->part) {
        snprintf(reference->text, sizeof reference->text, "%.*s",
                 reference->last - reference->part + 1,
                 text + CPLStrnlen(text, (size_t)reference->part - 1));
        return reference->text;
    }
    for (int part = 1; part < reference->part && *text; part++) {
        text += strcspn(text, ",");
        text += *text != '\0';
    }
    scan_blanks(&text);
    size_t length = strcspn(text, ",");
    while (length > 0 && text[length - 1] == ' ')
        length--;
    CPLStrlcpy(reference->text, text,
               length < sizeof reference->text ? length + 1 : sizeof reference->text);
    return reference->text;
}
