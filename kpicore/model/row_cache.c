/* A hash table of rows, by their y. */
#include "model/row_cache.h"

#include "base/platform.h"
#include "base/status.h"

#include <string.h>

#define SLOT_BITS 15
#define SLOT_COUNT ((size_t)1 << SLOT_BITS)
#define MOST_ROWS (SLOT_COUNT / 2)
#define MOST_BYTES ((size_t)64 << 20)

static void free_row(kpi_row *row)
{
    if (!row)
        return;
    free(row->cuts);
    free(row->terms);
    free(row->s);
    free(row->pieces);
    free(row);
}

void kpi_rows_clear(kpi_rows *rows)
{
    for (size_t i = 0; i < rows->count; i++) {
        free_row(rows->slots[rows->filled[i]]);
        rows->slots[rows->filled[i]] = NULL;
    }
    free_row(rows->passing);
    rows->passing = rows->expected = NULL;
    rows->count = rows->bytes = 0;
}

void kpi_rows_free(kpi_rows *rows)
{
    kpi_rows_clear(rows);
    free(rows->slots);
    free(rows->filled);
}

static size_t slot_of(const kpi_rows *rows, double y)
{
    uint64_t bits;
    memcpy(&bits, &y, sizeof bits);
    size_t slot = (size_t)(((bits ^ bits >> 32) * 0x9E3779B97F4A7C15u) >> (64 - SLOT_BITS));
    while (rows->slots[slot] && rows->slots[slot]->y != y)
        slot = (slot + 1) % SLOT_COUNT;
    return slot;
}

static bool is_full(const kpi_rows *rows)
{
    return rows->count == MOST_ROWS || rows->bytes >= MOST_BYTES;
}

void kpi_rows_start_at(kpi_rows *rows, double y)
{
    if (is_full(rows) && !rows->slots[slot_of(rows, y)])
        kpi_rows_clear(rows);
}

void kpi_rows_charge(kpi_rows *rows, kpi_row *row, size_t bytes)
{
    if (row != rows->passing)
        rows->bytes += bytes;
}

static void add_run(kpi_row *row, kpi_run run)
{
    if (run.from == run.to)
        return;
    if (row->run_count == 0)
        row->reach = run;
    if (row->run_count == 0 || run.from > row->reach.to)
        row->runs[row->run_count++] = run;
    if (run.to > row->reach.to)
        row->reach.to = row->runs[row->run_count - 1].to = run.to;
}

static kpi_row *make_row(const kpi_columns *columns, kpi_geometry *geometry, double y,
                         size_t *bytes)
{
    size_t count;
    const kpi_stretch *stretches = kpi_outline_cut(&geometry->outline, y, &count);
    *bytes = sizeof(kpi_row) + count * sizeof(kpi_run);
    kpi_row *row = malloc(*bytes);
    if (!row)
        return NULL;
    *row = (kpi_row){.y = y, .runs = (kpi_run *)(row + 1), .span = kpi_span(&geometry->y, y)};
    for (size_t i = 0; i < count; i++)
        add_run(row, kpi_columns_between(columns, stretches[i].from, stretches[i].to));
    (columns->derivative == KPI_ALONG_Y ? kpi_basis_slope : kpi_basis)(&geometry->y, row->span, y,
                                                                       row->weights);
    return row;
}

/* Each band asks for the rows in the same order, and its pixels push the table out of the
 * processor's caches. So the table is asked only when the order breaks. */
static kpi_row *find_row(kpi_rows *rows, double y)
{
    if (rows->passing && rows->passing->y == y)
        return rows->passing;
    const bool is_expected = rows->expected && rows->expected->y == y;
    kpi_row *row = is_expected ? rows->expected : rows->slots[slot_of(rows, y)];
    rows->expected = row ? row->next : NULL;
    if (rows->expected) {
        KPI_PREFETCH(rows->expected->cuts);
        KPI_PREFETCH(rows->expected->next);
    }
    return row;
}

kpi_status kpi_rows_get(kpi_rows *rows, const kpi_columns *columns, kpi_geometry *geometry,
                        double y, kpi_row **row, kpi_error *error)
{
    if (!rows->slots)
        rows->slots = KPI_NEW(kpi_row *, SLOT_COUNT);
    if (!rows->filled)
        rows->filled = KPI_NEW(uint32_t, MOST_ROWS);
    if (!rows->slots || !rows->filled)
        return KPI_NO_MEMORY(error);
    if (rows->columns_stamp != columns->stamp)
        kpi_rows_clear(rows);
    rows->columns_stamp = columns->stamp;

    *row = find_row(rows, y);
    if (*row)
        return KPI_OK;
    size_t bytes;
    *row = make_row(columns, geometry, y, &bytes);
    if (!*row)
        return KPI_NO_MEMORY(error);
    if (is_full(rows)) {
        free_row(rows->passing);
        rows->passing = *row;
    } else {
        const size_t slot = slot_of(rows, y);
        if (rows->count > 0)
            rows->slots[rows->filled[rows->count - 1]]->next = *row;
        rows->slots[slot] = *row;
        rows->filled[rows->count++] = (uint32_t)slot;
        rows->bytes += bytes;
    }
    return KPI_OK;
}
