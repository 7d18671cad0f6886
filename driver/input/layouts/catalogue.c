/* The layouts at hand in one call, and which of their forms a file has. */
#include "input/layouts/catalogue.h"

#include "base/scan.h"
#include "input/base/memory.h"
#include "input/layouts/pattern.h"
#include "input/table/decoder.h"

#include <cpl_conv.h>
#include <cpl_string.h>

#define LINES_SEARCHED 40 /* besides comments; isd-history.txt has 20 above its header */
#define BYTES_SHOWN 4096

static bool add_own(layout_catalogue *catalogue, const char *path)
{
    VSIStatBufL status;
    if (VSIStatExL(path, &status, VSI_STAT_EXISTS_FLAG) != 0) {
        name_list names = {0};
        for (const provider_layout *each = provider_layouts; each->name; each++)
            name_list_add(&names, each->name);
        return FAIL("-layout takes %s, none, or a file, but there is no file %s.", names.text,
                    path);
    }
    text_decoder file;
    catalogue->file = path;
    const bool ok = decoder_open(&file, path, NULL) &&
                    (file.at_end || FAIL("%s is too long for a layout. Check -layout.", path)) &&
                    layout_parse(&catalogue->layouts[catalogue->count++], path, file.text);
    decoder_close(&file);
    return ok;
}

bool catalogue_open(layout_catalogue *catalogue, const char *asked)
{
    *catalogue = (layout_catalogue){0};
    if (asked && EQUAL(asked, "none"))
        return true;
    size_t count = 0;
    bool is_own = asked != NULL;
    for (; provider_layouts[count].name; count++)
        is_own = is_own && !EQUAL(asked, provider_layouts[count].name);
    catalogue->layouts = input_allocate(count + 1, sizeof *catalogue->layouts);
    bool ok = catalogue->layouts && (!is_own || add_own(catalogue, asked));
    for (const provider_layout *each = provider_layouts; ok && each->name; each++)
        ok = layout_parse(&catalogue->layouts[catalogue->count++], each->name, each->text);
    for (size_t i = 0; ok && asked && i < catalogue->count; i++)
        if (EQUAL(asked, catalogue->layouts[i].name))
            catalogue->asked = &catalogue->layouts[i];
    return ok;
}

void catalogue_free(layout_catalogue *catalogue)
{
    for (size_t i = 0; i < catalogue->count; i++)
        layout_free(&catalogue->layouts[i]);
    CPLFree(catalogue->layouts);
    *catalogue = (layout_catalogue){0};
}

/* Whether the line has one of the names that bars keep apart. */
static bool has_name(const char *line, size_t length, const char *names)
{
    for (size_t size = 0; *names; names += size + (names[size] != '\0')) {
        size = strcspn(names, "|");
        for (size_t at = 0; at + size <= length; at++)
            if (to_lower(line[at]) == to_lower(*names) && EQUALN(line + at, names, size) &&
                (at == 0 || !is_name_byte(line[at - 1])) &&
                (at + size == length || !is_name_byte(line[at + size])))
                return true;
    }
    return false;
}

static int header_line(layout_form form)
{
    const char *header = layout_text(form, KEY_HEADER, NULL);
    int line = 0;
    return header && scan_integer(&header, 6, &line) && *header == '\0' ? line : 0;
}

bool catalogue_is_header(layout_form form, const char *line, size_t length)
{
    CSLConstList names = layout_items(form, KEY_HEADER, NULL);
    if (!names || header_line(form) > 0)
        return false;
    for (; *names; names++)
        if (has_name(line, length, *names + (**names == '!')) == (**names == '!'))
            return false;
    const char separator = layout_separator(form), *pattern = layout_text(form, KEY_MATCH, NULL);
    return (!separator || memchr(line, separator, length)) &&
           (!pattern || pattern_fits(pattern, line, length));
}

/* A spreadsheet may have saved the row again, with quotes, blanks or another separator. */
static bool fits_as_plain_csv(const char *pattern, const char *line, size_t length)
{
    char plain[256];
    size_t size = 0;
    for (size_t i = 0; i < length && size < sizeof plain; i++)
        if (line[i] != '"' && line[i] != ' ')
            plain[size++] = (char)(strchr(";\t|", line[i]) ? ',' : line[i]);
    return size < sizeof plain && pattern_fits(pattern, plain, size);
}

/* Rows of data under some other header show the form only if it was asked for. */
static bool starts_table(layout_form form, const char *line, size_t length, bool may_be_data)
{
    const char *pattern = layout_text(form, KEY_MATCH, NULL);
    if (layout_text(form, KEY_HEADER, NULL))
        return catalogue_is_header(form, line, length);
    return may_be_data && (!pattern || pattern_fits(pattern, line, length) ||
                           (strchr(pattern, ',') && fits_as_plain_csv(pattern, line, length)));
}

static bool is_shown(layout_form form, const char *text)
{
    const char *pattern = layout_text(form, KEY_SHOWS, NULL);
    return !pattern || pattern_fits(pattern, text, CPLStrnlen(text, BYTES_SHOWN));
}

static size_t find_form(const input_layout *layout, bool is_asked, const char *text,
                        table_purpose purpose, int64_t *lines_above)
{
    scan_word(&text, "\xEF\xBB\xBF");
    *lines_above = 0;
    for (int searched = 0; *text && (searched < LINES_SEARCHED || is_asked); ++*lines_above) {
        const size_t length = strcspn(text, "\r\n");
        const bool counts = length > 0 && *text != '#';
        for (layout_form form = {layout, 1}; form.number <= layout->form_count; form.number++)
            if (layout->lists_stations[form.number] == (purpose != TABLE_OF_READINGS) &&
                (header_line(form) == *lines_above + 1 ||
                 (counts && starts_table(form, text, length, searched == 0 || is_asked))) &&
                is_shown(form, text))
                return form.number;
        searched += counts;
        text +=
            length + (text[length] == '\r' && text[length + 1] == '\n' ? 2 : text[length] != '\0');
    }
    return 0;
}

/* A command that works without the layout keeps its numbers, and points keep their columns. */
static bool serves_unasked(layout_form form, table_purpose purpose, const input_options *options)
{
    if (purpose != TABLE_OF_READINGS)
        return purpose == TABLE_OF_STATIONS || layout_text(form, KEY_COLUMNS, NULL);
    const char *when = layout_text(form, KEY_UNASKED, options->zfield);
    return when &&
           (EQUAL(when, "always") || (STARTS_WITH_CI(when, "unless") && !options->srcnodata));
}

static bool refuse_other_kind(const input_layout *layout, const input_table *table)
{
    name_list headers = {0};
    for (layout_form form = {layout, 1}; form.number <= layout->form_count; form.number++) {
        const char *header = layout_text(form, KEY_HEADER, NULL),
                   *row = layout_text(form, KEY_MATCH, NULL);
        if (!layout->lists_stations[form.number] && (header || row))
            name_list_add(&headers,
                          CPLSPrintf(header ? "a header with \"%.80s\"" : "rows like \"%.80s\"",
                                     header ? header : row));
    }
    return FAIL("%s does not fit the layout %s, which looks for one of: %s. Give the file as the "
                "provider does, or leave out -layout.",
                table->path, layout->name, headers.count ? headers.text : "its [readings]");
}

bool catalogue_choose(layout_catalogue *catalogue, const input_table *table, const char *text,
                      table_purpose purpose, const input_options *options, layout_form *form,
                      int64_t *lines_above)
{
    const input_layout *asked = catalogue->asked;
    *form = (layout_form){asked, asked ? find_form(asked, true, text, purpose, lines_above) : 0};
    if (form->number > 0 || (asked && purpose == TABLE_OF_READINGS))
        return form->number > 0 || refuse_other_kind(asked, table);
    for (size_t i = 0; form->number == 0 && i < catalogue->count; i++) {
        form->layout = &catalogue->layouts[i];
        form->number = find_form(form->layout, false, text, purpose, lines_above);
    }
    if (form->number > 0 && serves_unasked(*form, purpose, options))
        return true;
    if (form->number > 0 && purpose == TABLE_OF_READINGS && !catalogue->passed)
        catalogue->passed = form->layout;
    *form = (layout_form){0};
    return true;
}

bool catalogue_wants_member(const layout_catalogue *catalogue, const char *name)
{
    for (const input_layout *layout = catalogue->layouts;
         layout < catalogue->layouts + catalogue->count; layout++)
        for (size_t form = 1;
             (!catalogue->asked || layout == catalogue->asked) && form <= layout->form_count;
             form++)
            if (pattern_any_fits(layout_items((layout_form){layout, form}, KEY_MEMBERS, NULL),
                                 name))
                return true;
    return false;
}
