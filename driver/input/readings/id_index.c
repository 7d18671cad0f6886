/* Looks ids up as they are, and then in a simpler spelling. */
#include "input/readings/id_index.h"

#include "base/scan.h"
#include "input/base/memory.h"

#include <cpl_conv.h>

#define LONGEST_NAME 256

static folded_name loose_form(const char *id)
{
    const folded_name folded = names_fold(id);
    /* ="07005" and '07005 keep a spreadsheet from dropping the zero. */
    if (*id == '=' || *id == '\'')
        id = folded.text;
    const size_t digits = count_digits(id);
    if (digits == 0 || digits >= LONGEST_NAME || (id[digits] && !is_zero_decimals(id + digits)))
        return folded;
    size_t zeros = 0;
    while (zeros + 1 < digits && id[zeros] == '0')
        zeros++;
    folded_name number = {{0}};
    memcpy(number.text, id + zeros, digits - zeros);
    return number;
}

static bool start(id_index *index, size_t count)
{
    *index = (id_index){0};
    index->exact_rows = input_allocate(count, sizeof *index->exact_rows);
    index->loose_rows = input_allocate(count, sizeof *index->loose_rows);
    return index->exact_rows && index->loose_rows;
}

static bool add_id(id_index *index, const char *id, uint32_t row)
{
    if (*id == '\0' || dictionary_find(&index->exact, id, strlen(id)) != NO_INDEX)
        return true;
    const folded_name loose = loose_form(id);
    const size_t loose_count = index->loose.count;
    uint32_t exact_key = 0, loose_key = 0;
    if (!dictionary_add(&index->exact, id, strlen(id), &exact_key) ||
        !dictionary_add(&index->loose, loose.text, strlen(loose.text), &loose_key))
        return false;
    index->exact_rows[exact_key] = row;
    index->loose_rows[loose_key] = loose_key < loose_count ? SEVERAL_ROWS : row;
    return true;
}

bool id_index_build(id_index *index, input_table *table, size_t column)
{
    bool ok = start(index, table->head.count);
    for (uint32_t row = 0; ok && row < table->head.count; row++)
        ok = add_id(index, table_text(table, &table->head.rows[row], column), row);
    return ok;
}

bool id_index_of_list(id_index *index, const char *const *ids, size_t count)
{
    bool ok = start(index, count);
    for (uint32_t row = 0; ok && row < count; row++)
        ok = add_id(index, ids[row], row);
    return ok;
}

void id_index_free(id_index *index)
{
    dictionary_free(&index->exact);
    dictionary_free(&index->loose);
    CPLFree(index->exact_rows);
    CPLFree(index->loose_rows);
    *index = (id_index){0};
}

uint32_t id_index_find(const id_index *index, const char *id)
{
    uint32_t key = dictionary_find(&index->exact, id, strlen(id));
    if (key != NO_INDEX)
        return index->exact_rows[key];
    const folded_name loose = loose_form(id);
    key = *loose.text ? dictionary_find(&index->loose, loose.text, strlen(loose.text)) : NO_INDEX;
    return key == NO_INDEX ? NO_INDEX : index->loose_rows[key];
}

/* A number also starts a word after letters, as in R's X7005. */
static bool starts_word(const char *name, size_t at)
{
    return is_word_byte(name[at]) && (at == 0 || !is_word_byte(name[at - 1]) ||
                                      (is_digit(name[at]) && is_letter(name[at - 1])));
}

static bool ends_word(const char *name, size_t end)
{
    return is_word_byte(name[end - 1]) && !is_word_byte(name[end]);
}

uint32_t id_index_find_within(const id_index *index, const char *name, size_t *start,
                              size_t *length)
{
    const size_t size = strnlen(name, LONGEST_NAME);
    uint32_t found = NO_INDEX;
    size_t found_end = 0; /* an id within a longer one does not count */
    for (size_t from = 0; from < size && size < LONGEST_NAME; from++) {
        for (size_t end = size; starts_word(name, from) && end > from && end > found_end; end--) {
            char part[LONGEST_NAME] = {0};
            memcpy(part, name + from, end - from);
            const uint32_t row = ends_word(name, end) ? id_index_find(index, part) : NO_INDEX;
            if (row == NO_INDEX)
                continue;
            if (found != NO_INDEX && row != found)
                return SEVERAL_ROWS;
            found = row;
            found_end = end;
            *start = from;
            *length = end - from;
        }
    }
    return found;
}
