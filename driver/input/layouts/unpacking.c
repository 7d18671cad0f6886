/* The variable that is read by a layout: which it is, which rows have it, and its true values. */
#include "input/layouts/unpacking.h"

#include "base/scan.h"
#include "input/layouts/pattern.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <inttypes.h>
#include <math.h>

#define OTHERS_SHOWN 30

void unpacker_free(unpacker *variable)
{
    CPLFree(variable->name);
    CPLFree(variable->units);
    CSLDestroy(variable->others);
}

static void add_once(char ***names, const char *name)
{
    if (CSLFindString(*names, name) < 0 && CSLCount(*names) < OTHERS_SHOWN)
        *names = CSLAddString(*names, name);
}

static stated_codes read_codes(CSLConstList texts)
{
    stated_codes codes = {.texts = texts};
    for (; texts && *texts && codes.number_count < MAX_CODES; texts++)
        codes.number_count += text_to_number(*texts, &codes.numbers[codes.number_count]);
    return codes;
}

/* Without a rule, a variable is the column of its name. An empty rule bars that. */
static size_t bind_places(layout_form form, const named_rows *rows, const char *name,
                          reading_place places[MAX_AMONG])
{
    const char *value = layout_text(form, KEY_VALUE, name), *const itself[] = {name, NULL};
    CSLConstList among = layout_items(form, KEY_AMONG, name),
                 only = layout_items(form, KEY_ONLY, name);
    size_t count = 0;
    for (const char *const *each = among ? (const char *const *)among : itself; *each; each++) {
        places[count] = (reading_place){
            reference_bind(rows, value || layout_has_rule(form, KEY_VALUE) ? value : "{}", *each),
            reference_bind(rows, layout_text(form, KEY_FLAG, name), *each),
            reference_bind(rows, only ? only[0] : NULL, *each)};
        count += reference_is_bound(&places[count].value);
    }
    return count;
}

static bool has_column(layout_form form, const named_rows *rows, const char *name)
{
    reading_place places[MAX_AMONG];
    return bind_places(form, rows, name, places) > 0 && places[0].value.column != NO_COLUMN;
}

static void bind_cells(unpacker *variable, const named_rows *rows)
{
    const layout_form form = variable->form;
    const char *name = variable->name, *units = layout_text(form, KEY_UNITS, name);
    const char *divisor = layout_text(form, KEY_DIVIDE, name),
               *flags = layout_text(form, KEY_FLAG, name);
    CSLConstList carry = layout_items(form, KEY_CARRY, name),
                 only = layout_items(form, KEY_ONLY, name);
    variable->place_count = bind_places(form, rows, name, variable->places);
    variable->unit = reference_bind(rows, units && *units == '[' ? units : NULL, name);
    variable->kept = only ? only + 1 : NULL;
    CSLConstList presumed = layout_items(form, KEY_PRESUMED, name);
    variable->presumption = reference_bind(rows, presumed ? presumed[0] : NULL, name);
    variable->presumed = presumed ? presumed + 1 : NULL;
    CSLConstList excepted = layout_items(form, KEY_EXCEPT, name);
    variable->exception = reference_bind(rows, excepted ? excepted[0] : NULL, name);
    variable->excepted = excepted ? excepted + 1 : NULL;
    variable->bad = layout_items(form, KEY_BAD, name);
    variable->gaps = read_codes(layout_items(form, KEY_GAPS, name));
    variable->zeros = read_codes(layout_items(form, KEY_ZEROS, name));
    variable->divisor = divisor ? CPLAtof(divisor) : 1;
    variable->carry_below = carry ? CPLAtof(carry[0]) : -INFINITY;
    variable->carry = carry ? CPLAtof(carry[1]) : 0;
    if (units && *units != '[' && !variable->units)
        variable->units = CPLStrdup(units);
    if (flags && variable->place_count > 0 && !reference_is_bound(&variable->places[0].flag))
        report_note(variable->table->report, "Found no field %s, so no reading counts as flagged.",
                    SHOWN(flags));
}

static bool is_spoken_for(layout_form form, const named_rows *rows, size_t column)
{
    static const layout_key keys[] = {KEY_ID, KEY_TIME, KEY_X, KEY_Y, KEY_ZONE, KEY_FLAG};
    for (size_t k = 0; k < sizeof keys / sizeof *keys; k++)
        for (CSLConstList item = layout_items(form, keys[k], NULL); item && *item; item++)
            if (reference_bind(rows, *item, NULL).column == column)
                return true;
    return false;
}

/* Those of the form's `variables` that a block has, where each has a column. */
static char **list_variables(layout_form form, const named_rows *rows)
{
    CSLConstList patterns = layout_items(form, KEY_VARIABLES, NULL);
    const char *only_value = patterns ? NULL : layout_text(form, KEY_VALUE, NULL);
    if (only_value && !strchr(only_value, '{'))
        return CSLAddString(NULL, only_value);
    char **found = NULL;
    for (size_t c = 0; c < rows->name_count; c++)
        if ((!patterns || pattern_any_fits(patterns, rows->names[c])) &&
            !is_spoken_for(form, rows, c))
            add_once(&found, rows->names[c]);
    for (; patterns && *patterns; patterns++)
        if (has_column(form, rows, *patterns))
            add_once(&found, *patterns);
    return found;
}

/* 00060 stands for 00060_00003, if the block has no other of that parameter. */
static bool starts_name(const char *wanted, const char *name)
{
    const size_t length = strlen(wanted);
    return EQUALN(wanted, name, length) && name[length] == '_';
}

static bool choose_column(unpacker *variable, const named_rows *rows)
{
    const char *wanted = variable->wanted;
    char **all = list_variables(variable->form, rows), **fitting = NULL;
    const char *shortened = wanted ? named_rows_short_name(variable->form, wanted) : NULL;
    if (wanted && CSLFindString(rows->names, wanted) < 0 && CSLFindString(all, shortened) >= 0)
        wanted = shortened;
    const bool is_exact = wanted && has_column(variable->form, rows, wanted);
    for (char **name = all; name && *name; name++) {
        add_once(&variable->others, *name);
        if (!wanted || (is_exact ? EQUAL(wanted, *name) : starts_name(wanted, *name)))
            add_once(&fitting, *name);
    }
    if (is_exact || CSLCount(fitting) == 1)
        variable->name = CPLStrdup(fitting ? fitting[0] : wanted);
    const bool ok =
        CSLCount(fitting) <= 1 || FAIL("%s: the readings could be in %s. Choose with -zfield.",
                                       variable->table->path, name_list_of(fitting).text);
    CSLDestroy(all);
    CSLDestroy(fitting);
    return ok;
}

static void warn_of_namesakes(const unpacker *variable, const named_rows *rows)
{
    for (size_t c = 0; c < rows->name_count; c++) {
        const char *name = named_rows_short_name(variable->form, rows->names[c]);
        if (name != rows->names[c] && EQUAL(name, variable->name))
            WARN("%s has %s twice under one header. The first is read, and not %s.",
                 variable->table->path, SHOWN(name), SHOWN(rows->names[c]));
    }
}

bool unpacker_enter_block(unpacker *variable, named_rows *rows)
{
    CSLConstList namers = layout_items(variable->form, KEY_VARIABLE, NULL);
    variable->namer_count = 0;
    for (; namers && *namers && variable->namer_count < MAX_VARIABLE_COLUMNS; namers++)
        variable->namers[variable->namer_count++] = reference_bind(rows, *namers, NULL);
    const char *value = layout_text(variable->form, KEY_VALUE, NULL);
    if (variable->namer_count > 0 && variable->wanted && EQUAL(variable->wanted, value))
        variable->wanted = NULL; /* it names the column, and no variable */
    if (variable->namer_count > 0 && reference_bind(rows, value, NULL).column == NO_COLUMN)
        return FAIL("%s has no field %s, which the layout %s names. Its fields are: %s.",
                    variable->table->path, SHOWN(value), variable->form.layout->name,
                    name_list_of(rows->names).text);
    if (!variable->name && variable->namer_count == 0 && !choose_column(variable, rows))
        return false;
    if (variable->name) {
        bind_cells(variable, rows);
        warn_of_namesakes(variable, rows);
    }
    return true;
}

static bool select_row(unpacker *variable, named_rows *rows, const table_row *row, bool *is_wanted)
{
    for (size_t i = 0; !variable->name && i < variable->namer_count; i++) {
        const char *name = reference_read(&variable->namers[i], row);
        if (*name && (!variable->wanted || EQUAL(name, variable->wanted))) {
            variable->chosen_namer = i;
            variable->name = CPLStrdup(name);
            rows->needle = variable->wanted ? variable->name : NULL;
            bind_cells(variable, rows);
        }
    }
    const char *name = reference_read(&variable->namers[variable->chosen_namer], row);
    *is_wanted = variable->name && EQUAL(name, variable->name);
    if (!variable->name)
        add_once(&variable->others, name);
    return *is_wanted || variable->wanted || !variable->name || *name == '\0' ||
           FAIL("%s, %s %" PRId64
                ": the rows are of several variables, such as %s and %s. Choose one with -zfield.",
                variable->table->path, variable->table->row_word, row->number,
                SHOWN(variable->name), SHOWN(name));
}

static void watch_units(unpacker *variable, const table_row *row)
{
    const char *units = reference_read(&variable->unit, row);
    if (*units && !variable->units)
        variable->units = CPLStrdup(units);
    else if (*units && strcmp(units, variable->units) != 0)
        WARN("%s has readings in %s and in %s, which are not converted. Choose rows with -where.",
             variable->table->path, SHOWN(variable->units), SHOWN(units));
}

/* `number` is NaN for a word. */
static bool is_among(const stated_codes *codes, const char *text, double number)
{
    for (size_t i = 0; i < codes->number_count; i++)
        if (number == codes->numbers[i])
            return true;
    return isnan(number) && CSLFindString(codes->texts, text) >= 0;
}

/* A number that needs no unpacking stays text, for the table's own decimal sign. */
static bool unpack(unpacker *variable, reading_place *place, const table_row *row, table_cell *cell)
{
    const char *text = reference_read(&place->value, row);
    double number = NAN;
    if (number_parse(text, ANY_NUMBER_STYLE, &number) != NUMBER_OK)
        number = NAN;
    const bool is_gap = *text == '\0' || is_among(&variable->gaps, text, number);
    const bool is_flagged = !is_gap &&
                            pattern_any_fits(variable->bad, reference_read(&place->flag, row)) &&
                            reference_is_bound(&place->flag);
    variable->table->flagged_count += is_flagged;
    variable->table->presumed_count +=
        !is_gap && !is_flagged &&
        pattern_any_fits(variable->presumed, reference_read(&variable->presumption, row));
    *cell = (table_cell){is_gap || is_flagged                       ? ""
                         : is_among(&variable->zeros, text, number) ? "0"
                                                                    : text,
                         0};
    if (cell->text != text || (variable->divisor == 1 && !(number < variable->carry_below)))
        return true;
    if (isnan(number) ? strpbrk(text, DIGITS) != NULL
                      : variable->divisor != 1 && strpbrk(text, ".,"))
        return FAIL("%s, %s %" PRId64 ": the layout %s unpacks whole numbers, but %s is \"%s\". If "
                    "the file is unpacked already, give -layout none.",
                    variable->table->path, variable->table->row_word, row->number,
                    variable->form.layout->name, SHOWN(variable->name), SHOWN(text));
    if (!isnan(number))
        *cell = cell_of_number((number + (number < variable->carry_below ? variable->carry : 0)) /
                               variable->divisor);
    return true;
}

static reading_place *find_place(unpacker *variable, const table_row *row)
{
    if (pattern_any_fits(variable->excepted, reference_read(&variable->exception, row)))
        return NULL;
    for (reading_place *place = variable->places; place < variable->places + variable->place_count;
         place++)
        if (!variable->kept || pattern_any_fits(variable->kept, reference_read(&place->only, row)))
            return place;
    return NULL;
}

bool unpacker_read(unpacker *variable, named_rows *rows, const table_row *row, bool *is_wanted,
                   table_cell *cell)
{
    *is_wanted = variable->name != NULL;
    if (variable->namer_count > 0 && !select_row(variable, rows, row, is_wanted))
        return false;
    reading_place *place = *is_wanted ? find_place(variable, row) : NULL;
    *is_wanted = place != NULL;
    if (!*is_wanted)
        return true;
    watch_units(variable, row);
    return unpack(variable, place, row, cell);
}

char *unpacker_describe_lack(const unpacker *variable)
{
    return CPLStrdup(
        CPLSPrintf("%.1024s has no variable \"%s\" (-zfield). By the layout %.200s it has: %s.",
                   variable->table->path, SHOWN(variable->wanted ? variable->wanted : ""),
                   variable->form.layout->name,
                   variable->others ? name_list_of(variable->others).text : "none"));
}
