/* Reads the text of a layout, and refuses what is malformed with the number of its line. */
#include "input/layouts/layout.h"

#include "base/scan.h"
#include "common/gathering.h"
#include "common/printable.h"
#include "common/report.h"
#include "input/base/memory.h"
#include "input/layouts/pattern.h"
#include "input/parse/timetext.h"
#include "input/table/table.h"

#include <cpl_conv.h>
#include <cpl_string.h>

#define MAX_REPEATS 1440 /* the minutes of a day */
#define MAX_TIME_PARTS 8

static const char *const key_names[KEY_COUNT + 1] = {
    "header",  "match",  "shows",    "members",  "separator", "columns", "repeat", "repeated",
    "skip",    "prefix", "id",       "x",        "y",         "crs",     "feet",   "time",
    "tformat", "zone",   "zones",    "variable", "variables", "value",   "stamp",  "period",
    "method",  "except", "among",    "units",    "divide",    "carry",   "gaps",   "zeros",
    "flag",    "bad",    "presumed", "only",     "unasked",   NULL};

#define REFUSE(layout, line, format, ...)                                                          \
    FAIL("The layout %s, line %d: " format, (layout)->name, line, __VA_ARGS__)

static const layout_rule *last_rule(layout_form form, layout_key key, const char *variable)
{
    const input_layout *layout = form.layout;
    for (size_t i = layout->rule_count; i-- > 0;) {
        const layout_rule *rule = &layout->rules[i];
        if (rule->key == key &&
            (rule->form == form.number ||
             (rule->form == 0 && !layout->lists_stations[form.number])) &&
            (!rule->variables || (variable && pattern_any_fits(rule->variables, variable))))
            return rule;
    }
    return NULL;
}

static const layout_rule *find_rule(layout_form form, layout_key key, const char *variable)
{
    const layout_rule *rule = last_rule(form, key, variable);
    return rule && *rule->text ? rule : NULL;
}

bool layout_has_rule(layout_form form, layout_key key)
{
    return last_rule(form, key, NULL) != NULL;
}

const char *layout_text(layout_form form, layout_key key, const char *variable)
{
    const layout_rule *rule = find_rule(form, key, variable);
    return rule ? rule->text : NULL;
}

CSLConstList layout_items(layout_form form, layout_key key, const char *variable)
{
    const layout_rule *rule = find_rule(form, key, variable);
    return rule ? rule->items : NULL;
}

layout_span layout_span_of(const char *item)
{
    const char *blank = strrchr(item, ' '), *at = blank ? blank + 1 : "";
    int first = 0, last = 0;
    const bool has_first = scan_integer(&at, 6, &first);
    if (!has_first || (scan_one_of(&at, "-") && !scan_integer(&at, 6, &last)) || *at != '\0')
        return (layout_span){strlen(item), 0, 0};
    while (blank > item && blank[-1] == ' ')
        blank--;
    return (layout_span){(size_t)(blank - item), (size_t)first, (size_t)(last ? last : first)};
}

char layout_separator(layout_form form)
{
    const char *text = layout_text(form, KEY_SEPARATOR, NULL);
    return (char)(!text ? '\0' : EQUAL(text, "tab") ? '\t' : EQUAL(text, "spaces") ? ' ' : *text);
}

static bool is_offset(const char *text)
{
    double offset = 0;
    return text && time_zone_scan_offset(&text, &offset) && *text == '\0';
}

/* All have a place, or none has. */
static bool are_columns(CSLConstList items)
{
    for (CSLConstList item = items; *item; item++) {
        const layout_span span = layout_span_of(*item);
        if (span.last < span.first || (span.first == 0) != (span.last == 0) ||
            (span.first == 0) != (layout_span_of(*items).first == 0))
            return false;
    }
    return true;
}

static bool are_zones(CSLConstList items)
{
    for (; *items; items++)
        if (!strrchr(*items, ' ') || !is_offset(strrchr(*items, ' ') + 1))
            return false;
    return true;
}

/* What the key takes, if the rule gives it something else. */
static const char *fault_of(const layout_rule *rule)
{
    const char *text = rule->text;
    char **items = rule->items;
    const int count = CSLCount(items);
    double number = 0;
    if (count == 0 && rule->key != KEY_SEPARATOR)
        return "more than commas";
    switch (rule->key) {
    case KEY_SEPARATOR:
        return (strlen(text) == 1 && !is_word_byte(*text) && *text != '"') || EQUAL(text, "tab") ||
                       EQUAL(text, "spaces")
                   ? NULL
                   : "one sign, tab or spaces";
    case KEY_COLUMNS:
    case KEY_REPEATED:
        return are_columns(items)
                   ? NULL
                   : "names, either all or none with a place, as in ID 1-11, FLAG 12";
    case KEY_REPEAT:
        return count == 2 && text_to_number(items[1], &number) && number >= 1 &&
                       number <= MAX_REPEATS
                   ? NULL
                   : "a name and a count up to 1440, as in DAY, 31";
    case KEY_TIME:
        return count <= MAX_TIME_PARTS ? NULL : "up to 8 columns";
    case KEY_ZONE:
        return is_offset(text) || pattern_fits("[?*]", text, strlen(text))
                   ? NULL
                   : "an offset such as +01:00, or a column in brackets";
    case KEY_ZONES:
        return are_zones(items) ? NULL : "names and offsets, as in EST -5, EDT -4";
    case KEY_DIVIDE:
        return text_to_number(text, &number) && number > 0 ? NULL : "a number above 0";
    case KEY_CARRY:
        return count == 2 && text_to_number(items[0], &number) && text_to_number(items[1], &number)
                   ? NULL
                   : "two numbers";
    case KEY_AMONG:
        return count <= MAX_AMONG ? NULL : "up to 8 names";
    case KEY_STAMP:
        return table_stamp_of(text, &(kpi_stamp){0}) ? NULL : "instant, start or end";
    case KEY_METHOD:
        return gathering_of(text, &(gathering){0}) ? NULL : "mean, sum, min or max";
    case KEY_EXCEPT:
    case KEY_PRESUMED:
    case KEY_ONLY:
        return count >= 2 ? NULL : "a column and then patterns";
    case KEY_UNASKED:
        return EQUAL(text, "always") || EQUAL(text, "unless -srcnodata") ||
                       EQUAL(text, "if refused")
                   ? NULL
                   : "always, unless -srcnodata or if refused";
    default:
        return NULL;
    }
}

static char *trimmed(char *text)
{
    text += strspn(text, " \t\r");
    for (size_t end = strlen(text); end > 0 && strchr(" \t\r", text[end - 1]);)
        text[--end] = '\0';
    return text;
}

static char **cut_at_commas(const char *text)
{
    return CSLTokenizeString2(text, ",", CSLT_STRIPLEADSPACES | CSLT_STRIPENDSPACES);
}

static bool add_rule(input_layout *layout, int line, const char *variables, char *statement)
{
    char *equals = strchr(statement, '=');
    if (!equals)
        return REFUSE(layout, line, "\"%s\" lacks an =. Write key = value.", SHOWN(statement));
    *equals = '\0';
    const char *name = trimmed(statement), *text = trimmed(equals + 1);
    const int key = CSLFindString((CSLConstList)key_names, name);
    if (key < 0) {
        name_list keys = {0};
        for (int i = 0; i < KEY_COUNT; i++)
            name_list_add(&keys, key_names[i]);
        return REFUSE(layout, line, "there is no key \"%s\". The keys are: %s.", SHOWN(name),
                      keys.text);
    }
    if (variables && key < KEY_VALUE)
        return REFUSE(layout, line, "%s is the same for all variables. Give it a line of its own.",
                      name);
    if (!RESERVE(layout->rules, layout->rule_capacity, layout->rule_count + 1))
        return false;
    layout_rule *rule = &layout->rules[layout->rule_count++];
    *rule = (layout_rule){
        (layout_key)key, layout->form_count,  variables ? cut_at_commas(variables) : NULL,
        CPLStrdup(text), cut_at_commas(text), line};
    const char *fault = *text ? fault_of(rule) : NULL;
    return !fault || REFUSE(layout, line, "%s takes %s, not \"%s\".", name, fault, SHOWN(text));
}

static bool start_form(input_layout *layout, int line, const char *text)
{
    if (!EQUAL(text, "[readings]") && !EQUAL(text, "[stations]"))
        return REFUSE(layout, line, "a form starts with [readings] or [stations], not %s.",
                      SHOWN(text));
    if (layout->form_count == MAX_FORMS)
        return REFUSE(layout, line, "more forms than the limit of %d.", MAX_FORMS);
    layout->lists_stations[++layout->form_count] = EQUAL(text, "[stations]");
    return true;
}

/* "key = value", or "TMAX, TMIN: key = value; key = value". */
static bool add_line(input_layout *layout, int line, char *text)
{
    if (*text == '[')
        return start_form(layout, line, text);
    char *next = text + strcspn(text, ":=");
    if (*next != ':')
        return add_rule(layout, line, NULL, text);
    for (*next++ = '\0'; *next;) {
        char *statement = next;
        next += strcspn(next, ";");
        if (*next)
            *next++ = '\0';
        if (!add_rule(layout, line, text, statement))
            return false;
    }
    return true;
}

/* An indented line carries on one that ends with a comma. */
static char *cut_line(char **rest, int *line_count)
{
    char *start = *rest, *end = start;
    for (;; *end = ' ') {
        end += strcspn(end, "\n");
        ++*line_count;
        char *last = end > start && end[-1] == '\r' ? end - 1 : end;
        if (!*end || last == start || last[-1] != ',' || (end[1] != ' ' && end[1] != '\t'))
            break;
        *last = ' ';
    }
    *rest = end + (*end != '\0');
    *end = '\0';
    return trimmed(start);
}

static bool check_form(layout_form form)
{
    const layout_rule *repeat = find_rule(form, KEY_REPEAT, NULL);
    const layout_rule *repeated = find_rule(form, KEY_REPEATED, NULL);
    const layout_rule *columns = find_rule(form, KEY_COLUMNS, NULL);
    const layout_rule *variable = find_rule(form, KEY_VARIABLE, NULL);
    if ((repeat || repeated) && (!repeat || !repeated || !columns ||
                                 (layout_span_of(*repeated->items).first == 0) !=
                                     (layout_span_of(*columns->items).first == 0)))
        return REFUSE(
            form.layout, (repeat ? repeat : repeated)->line, "%s",
            "repeat, repeated and columns go together, and the last two are written alike.");
    return !variable || find_rule(form, KEY_VALUE, NULL) ||
           REFUSE(form.layout, variable->line, "%s",
                  "variable needs value, the column of the readings.");
}

bool layout_parse(input_layout *layout, const char *name, const char *text)
{
    *layout = (input_layout){.name = CPLStrdup(name)};
    scan_word(&text, "\xEF\xBB\xBF");
    char *copy = CPLStrdup(text), *rest = copy;
    for (char *end = copy; (end = strchr(end, '\r')); end++)
        *end = end[1] == '\n' ? '\r' : '\n';
    bool ok = true;
    for (int line_count = 0; ok && *rest;) {
        const int line = line_count + 1;
        char *statement = cut_line(&rest, &line_count);
        ok = *statement == '\0' || *statement == '#' || add_line(layout, line, statement);
    }
    CPLFree(copy);
    layout->form_count += layout->form_count == 0;
    for (size_t form = 1; ok && form <= layout->form_count; form++)
        ok = check_form((layout_form){layout, form});
    return ok;
}

void layout_free(input_layout *layout)
{
    for (size_t i = 0; i < layout->rule_count; i++) {
        CSLDestroy(layout->rules[i].variables);
        CSLDestroy(layout->rules[i].items);
        CPLFree(layout->rules[i].text);
    }
    CPLFree(layout->rules);
    CPLFree(layout->name);
    *layout = (input_layout){0};
}
