/* Gathers sites, and makes stations of them. */
#include "input/readings/sites.h"

#include "base/spot.h"
#include "input/base/memory.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <kpi.h>
#include <math.h>

/* With more ids at one position, the id is a number of the row and not of the station. */
#define MOST_IDS_AT_A_POSITION 16

const char *sites_id(const site_list *sites, uint32_t index)
{
    return dictionary_key(&sites->ids, sites->entries[index].id);
}

static bool append_site(site_list *sites, const char *id, station_position position, uint32_t next)
{
    site_entry entry = {.next = next};
    if (!RESERVE(sites->entries, sites->entry_capacity, sites->count + 1) ||
        !RESERVE(sites->positions, sites->position_capacity, sites->count + 1) ||
        !dictionary_add(&sites->ids, id, strlen(id), &entry.id))
        return false;
    sites->entries[sites->count] = entry;
    sites->positions[sites->count++] = position;
    return true;
}

bool sites_add(site_list *sites, const input_table *table, const char *id,
               station_position position, uint32_t *index)
{
    const double key[2] = {position.x, position.y};
    const size_t known = sites->coordinates.count;
    uint32_t place = 0;
    if (!RESERVE(sites->first_sites, sites->first_capacity, known + 1) ||
        !dictionary_add(&sites->coordinates, key, sizeof key, &place))
        return false;
    if (place == KPI_MAX_LISTED)
        return FAIL("%s: more places than the limit of %d. Select fewer with -where.", HERE(table),
                    KPI_MAX_LISTED);
    const uint32_t first = place < known ? sites->first_sites[place] : NO_INDEX;
    int passed = 0;
    for (*index = first; *index != NO_INDEX; *index = sites->entries[*index].next)
        if (strcmp(sites_id(sites, *index), id) == 0 || ++passed == MOST_IDS_AT_A_POSITION)
            return true;
    *index = sites->first_sites[place] = (uint32_t)sites->count;
    return append_site(sites, id, position, first);
}

void sites_free(site_list *sites)
{
    dictionary_free(&sites->ids);
    dictionary_free(&sites->coordinates);
    CPLFree(sites->entries);
    CPLFree(sites->positions);
    CPLFree(sites->first_sites);
    CPLFree(sites->used);
    *sites = (site_list){0};
}

typedef struct {
    spot place;
    const char *id;
    station_position position;
    uint32_t site;
} placed_site;

static placed_site place_site(const site_list *sites, uint32_t index, double turn)
{
    const station_position at = sites->positions[index];
    return (placed_site){spot_at(at.x, at.y, turn), sites_id(sites, index), at, index};
}

static int compare_numbers(double one, double other)
{
    return (one > other) - (one < other);
}

static int compare_sites(const void *first, const void *second)
{
    const placed_site *one = first, *other = second;
    int order = spot_compare(one->place, other->place);
    if (order == 0)
        order = strcmp(one->id, other->id);
    return order ? order : compare_numbers(one->position.x, other->position.x);
}

static bool allocate_stations(input_readings *readings, size_t count)
{
    readings->ids = input_allocate(count + 1, sizeof *readings->ids);
    readings->x = input_allocate(count, sizeof *readings->x);
    readings->y = input_allocate(count, sizeof *readings->y);
    return readings->ids && readings->x && readings->y;
}

/* As %.9g does, which would take a third of the time of reading a survey. Returns the end. */
static char *print_coordinate(double value, char *out)
{
    double scale = 1;
    while (fabs(value) * scale < 1e8 && scale < 1e9)
        scale *= 10;
    const double scaled = fabs(value) * scale, digits = round(scaled);
    if (!(scaled >= 1e8 && digits < 1e9) || fabs(scaled - digits) > 0.499)
        return out + CPLsnprintf(out, 20, "%.9g", value);
    const short_text text = text_of_number(digits);
    if (value < 0)
        *out++ = '-';
    if (scale == 1e9)
        *out++ = '0';
    size_t length = 9;
    const size_t whole = 9 - (size_t)round(log10(scale));
    while (length > whole && text.text[length - 1] == '0')
        length--;
    for (size_t i = 0; i < length; i++) {
        if (i == whole)
            *out++ = '.';
        *out++ = text.text[i];
    }
    return out;
}

/* Without an id, a station goes by its position. */
static char *label_of(const placed_site *site, int repeat)
{
    if (*site->id == '\0') {
        char label[48] = "(", *end = print_coordinate(site->position.x, label + 1);
        *end = ' ';
        memcpy(print_coordinate(site->position.y, end + 1), ")", 2);
        return CPLStrdup(label);
    }
    const excerpt id = excerpt_of(site->id, 250);
    return CPLStrdup(repeat ? CPLSPrintf("%s (%d)", id.text, repeat + 1) : id.text);
}

static bool make_stations(site_list *sites, const placed_site *placed, size_t count,
                          input_readings *readings)
{
    sites->used = input_allocate(count, sizeof *sites->used);
    int *uses = sites->used ? input_allocate(sites->ids.count, sizeof *uses) : NULL;
    if (!uses)
        return false;
    sites->merged.limit = sites->moved.limit = 5;
    for (size_t i = 0; i < count; i++) {
        const placed_site *site = &placed[i];
        site_entry *entry = &sites->entries[site->site];
        const bool is_new = i == 0 || spot_compare(site[-1].place, site->place) != 0;
        readings->station_count += is_new;
        const size_t station = entry->station = (uint32_t)readings->station_count - 1;
        if (is_new) {
            if (uses[entry->id] == 1 && *site->id)
                name_list_add(&sites->moved, site->id);
            readings->ids[station] = label_of(site, uses[entry->id]++);
            readings->x[station] = site->position.x;
            readings->y[station] = site->position.y;
        } else if (strcmp(site[-1].id, site->id) != 0) {
            name_list_add(&sites->merged,
                          CPLSPrintf("%s into %s", SHOWN(site->id), readings->ids[station]));
        }
        sites->used[sites->used_count++] = site->site;
    }
    CPLFree(uses);
    return true;
}

bool sites_merge(site_list *sites, const coordinate_frame *frame, input_readings *readings)
{
    placed_site *placed = input_allocate(sites->count, sizeof *placed);
    if (!placed)
        return false;
    const double turn = frame->turn;
    size_t count = 0;
    bool ok = true;
    for (uint32_t i = 0; ok && i < sites->count; i++) {
        if (sites->entries[i].is_used) {
            ok = frame_check(frame, sites->positions[i], sites_id(sites, i));
            placed[count++] = place_site(sites, i, turn);
        }
    }
    if (ok)
        qsort(placed, count, sizeof *placed, compare_sites);
    ok = ok && allocate_stations(readings, count) && make_stations(sites, placed, count, readings);
    CPLFree(placed);
    return ok;
}
