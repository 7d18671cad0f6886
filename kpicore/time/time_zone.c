/* Time zones, from an offset, a rule, or a file of the tz database (RFC 8536). */
#include "time/time_zone.h"

#include "base/scan.h"
#include "time/zone_files.h"
#include "time/zone_rule.h"

#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#define DAY 86400
#define LARGEST_FILE 65536 /* the database's largest has 4 KiB */
#define HEADER_SIZE 44
#define TYPE_SIZE 6

struct time_zone {
    zone_rule rule; /* from the last change on */
    double first_offset;
    size_t count;
    struct {
        double utc, offset;
    } changes[];
};

static time_zone *zone_of_rule(zone_rule rule, size_t change_count)
{
    time_zone *zone = calloc(1, sizeof *zone + change_count * sizeof *zone->changes);
    if (zone) {
        zone->rule = rule;
        zone->count = change_count;
    }
    return zone;
}

/* Big-endian, with a sign. */
static double number_at(const unsigned char *bytes, size_t size)
{
    double number = bytes[0] < 128 ? bytes[0] : bytes[0] - 256;
    for (size_t i = 1; i < size; i++)
        number = 256 * number + bytes[i];
    return number;
}

typedef struct {
    size_t changes, types, size; /* 0 for no block */
} block_sizes;

static block_sizes measure_block(const unsigned char *header, size_t room, size_t time_size)
{
    size_t counts[6];
    for (size_t i = 0; i < 6; i++) {
        const double count = room < HEADER_SIZE ? -1 : number_at(header + 20 + 4 * i, 4);
        if (count < 0 || count > LARGEST_FILE || memcmp(header, "TZif", 4) != 0)
            return (block_sizes){0};
        counts[i] = (size_t)count;
    }
    const size_t size = HEADER_SIZE + counts[0] + counts[1] + counts[2] * (time_size + 4) +
                        counts[3] * (time_size + 1) + counts[4] * TYPE_SIZE + counts[5];
    return size < room ? (block_sizes){counts[3], counts[4], size} : (block_sizes){0};
}

/* A block with times of 32 bits comes first, then one with 64, then the rule in a line. */
static time_zone *parse_file(unsigned char *bytes, size_t size)
{
    const size_t old = measure_block(bytes, size, 4).size;
    const block_sizes block = measure_block(bytes + old, size - old, 8);
    if (old == 0 || block.types == 0)
        return NULL;
    const unsigned char *times = bytes + old + HEADER_SIZE, *kinds = times + 8 * block.changes;
    const unsigned char *types = kinds + block.changes;
    time_zone *zone = zone_of_rule((zone_rule){0}, block.changes);
    if (!zone)
        return NULL;
    double offset = zone->first_offset = number_at(types, 4);
    for (size_t i = 0; i < block.changes; i++) {
        offset = kinds[i] < block.types ? number_at(types + TYPE_SIZE * kinds[i], 4) : offset;
        zone->changes[i].utc = number_at(times + 8 * i, 8);
        zone->changes[i].offset = offset;
    }
    char *rule = (char *)bytes + old + block.size + 1;
    rule[strcspn(rule, "\n")] = '\0';
    if (!zone_rule_parse(rule, &zone->rule))
        zone->rule = (zone_rule){.standard = offset, .summer = offset};
    return zone;
}

static time_zone *read_file(FILE *file)
{
    if (!file)
        return NULL;
    unsigned char *bytes = calloc(LARGEST_FILE + 1, 1);
    time_zone *zone = bytes ? parse_file(bytes, fread(bytes, 1, LARGEST_FILE, file)) : NULL;
    free(bytes);
    fclose(file);
    return zone;
}

/* A name may come from a model's metadata, so it must not lead out of the folder. */
static time_zone *open_name(const char *name)
{
    bool is_name = is_letter(*name);
    for (const char *at = name; *at; at++)
        is_name &= is_letter(*at) || strchr(DIGITS "/_+-", *at);
    return is_name ? read_file(zone_file_open(name)) : NULL;
}

static bool scan_offset(const char **cursor, bool needs_sign, double *offset)
{
    const char *at = *cursor;
    const bool named = scan_word(&at, "utc") || scan_word(&at, "gmt") || scan_word(&at, "z");
    const int sign = *at == '-' ? -1 : 1;
    int hours = 0, minutes = 0;
    if (scan_one_of(&at, "+-") || (is_digit(*at) && !named && !needs_sign)) {
        if (!scan_integer(&at, count_digits(at) == 3 ? 1 : 2, &hours))
            return false;
        if ((scan_one_of(&at, ":") || is_digit(*at)) &&
            (count_digits(at) != 2 || !scan_integer(&at, 2, &minutes)))
            return false;
    } else if (!named) {
        return false;
    }
    if (hours > 14 || minutes > 59)
        return false;
    *offset = sign * (hours * 3600 + minutes * 60);
    *cursor = at;
    return true;
}

bool time_zone_scan_offset(const char **cursor, double *offset)
{
    return scan_offset(cursor, true, offset);
}

time_zone *time_zone_open(const char *text)
{
    zone_rule rule = {0};
    const char *rest = text;
    if (scan_offset(&rest, false, &rule.standard) && *rest == '\0') {
        rule.summer = rule.standard;
        return zone_of_rule(rule, 0);
    }
    /* Without changes, a rule such as CST+8 counts west, which few who write it mean. */
    if (strchr(text, ','))
        return zone_rule_parse(text, &rule) ? zone_of_rule(rule, 0) : NULL;
    return open_name(text);
}

void time_zone_close(time_zone *zone)
{
    free(zone);
}

double time_zone_offset(const time_zone *zone, double utc)
{
    if (!zone)
        return 0;
    size_t passed = 0;
    for (size_t end = zone->count; passed < end;) {
        const size_t middle = (passed + end) / 2;
        if (zone->changes[middle].utc <= utc)
            passed = middle + 1;
        else
            end = middle;
    }
    if (passed == zone->count)
        return zone_rule_offset(&zone->rule, utc);
    return passed ? zone->changes[passed - 1].offset : zone->first_offset;
}

/* No zone changes twice within two days. */
int time_zone_instants(const time_zone *zone, double local, double utc[2])
{
    const double before = time_zone_offset(zone, local - DAY);
    const double after = time_zone_offset(zone, local + DAY);
    const bool fits_before = time_zone_offset(zone, local - before) == before;
    const bool fits_after = after != before && time_zone_offset(zone, local - after) == after;
    utc[0] = local - (fits_after && !fits_before ? after : before);
    utc[1] = fits_after ? local - after : utc[0];
    return fits_before + fits_after;
}

double time_zone_to_utc(const time_zone *zone, double local)
{
    double utc[2];
    time_zone_instants(zone, local, utc);
    return utc[0];
}
