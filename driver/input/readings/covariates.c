/* The columns of -elevfield, -covfield and -errorfield, among the readings or the stations. */
#include "input/readings/covariates.h"

#include "base/scan.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <math.h>

/* No station stands so low or so high, in metres. */
#define LOWEST_HEIGHT (-999)
#define HIGHEST_HEIGHT 8888
#define METRES_IN_A_FOOT 0.3048

/* "name=column", or a column whose name, without its units, serves. */
static bool add_covariate(covariate_columns *set, const char *text)
{
    const char *equals = strchr(text, '=');
    covariate_column *added = &set->list[set->count++];
    char *units = NULL;
    added->field = CPLStrdup(equals ? equals + 1 : text);
    names_split_units(text, &added->name, &units);
    CPLFree(units);
    added->name[strcspn(added->name, "=")] = '\0';
    for (char *at = added->name; *at; at++)
        *at = (char)(is_letter(*at) || is_digit(*at) ? *at : '_');
    if (*added->name == '\0' || *added->field == '\0')
        return FAIL("-covfield takes columns, as in radar,sea=distance_km, not \"%s\".",
                    SHOWN(text));
    for (const covariate_column *other = set->list; other < added; other++)
        if (EQUAL(other->name, added->name))
            return FAIL("-covfield: two covariates are named %s. Name each, as in a=%s.",
                        added->name, SHOWN(added->field));
    return true;
}

bool covariates_start(covariate_columns *set, const input_options *options,
                      const value_reader *codes)
{
    char **names = CSLTokenizeString2(options->covfield ? options->covfield : "", ",",
                                      CSLT_STRIPLEADSPACES | CSLT_STRIPENDSPACES);
    *set = (covariate_columns){.codes = codes};
    set->list = input_allocate((size_t)CSLCount(names) + 2, sizeof *set->list);
    bool ok = set->list != NULL;
    if (ok && options->elevfield)
        set->list[set->count++] = (covariate_column){.name = CPLStrdup("elevation"),
                                                     .field = CPLStrdup(options->elevfield),
                                                     .is_height = true};
    if (ok && options->errorfield)
        set->list[set->count++] = (covariate_column){.name = CPLStrdup(INPUT_ERRORS),
                                                     .field = CPLStrdup(options->errorfield)};
    for (char **name = names; ok && name && *name; name++)
        ok = add_covariate(set, *name);
    CSLDestroy(names);
    return ok;
}

void covariates_free(covariate_columns *set)
{
    for (size_t i = 0; i < set->count; i++) {
        CPLFree(set->list[i].name);
        CPLFree(set->list[i].field);
        CPLFree(set->list[i].at_sites);
        CPLFree(set->list[i].timed.items);
    }
    CPLFree(set->list);
    *set = (covariate_columns){0};
}

static bool is_error(const covariate_column *column)
{
    return strcmp(column->name, INPUT_ERRORS) == 0;
}

/* A height belongs to the station, while another covariate may vary with the readings. */
static bool is_joined(const covariate_column *covariate, const input_table *table,
                      const input_table *stations)
{
    if (!stations)
        return false;
    const bool is_here = table_find(table, covariate->field) != NO_COLUMN;
    return !is_here ||
           (covariate->is_height && table_find(stations, covariate->field) != NO_COLUMN);
}

bool covariates_enter_table(covariate_columns *set, const input_table *table,
                            const input_table *stations)
{
    for (covariate_column *each = set->list; each < set->list + set->count; each++) {
        const bool joined = is_joined(each, table, stations);
        if (!table_require(joined ? stations : table,
                           each->is_height  ? "elevfield"
                           : is_error(each) ? "errorfield"
                                            : "covfield",
                           each->field, &each->column))
            return false;
        if (each->is_height && (joined ? stations : table)->columns[each->column].is_in_feet)
            report_note(table->report, "Turned the feet in %s into metres.", SHOWN(each->field));
        each->is_joined |= joined;
        each->joined_column = joined ? each->column : each->joined_column;
        each->column = joined ? NO_COLUMN : each->column;
    }
    return true;
}

bool covariates_hold_column(const covariate_columns *set, size_t column)
{
    for (size_t i = 0; i < set->count; i++)
        if (set->list[i].column == column)
            return true;
    return false;
}

bool covariates_are_in_rows(const covariate_columns *set)
{
    for (size_t i = 0; i < set->count; i++)
        if (set->list[i].column != NO_COLUMN)
            return true;
    return false;
}

/* Among unknown quantities, only the likes of -9999 and 1e20 are surely codes. */
static bool is_code(const covariate_column *covariate, double value)
{
    return (value <= LOWEST_HEIGHT || value >= (covariate->is_height ? HIGHEST_HEIGHT : 1e20)) &&
           number_is_code(value);
}

static bool read_cell(const covariate_columns *set, const covariate_column *covariate,
                      const input_table *table, size_t column, double *value)
{
    const cell_content content = table_number(table, column, value);
    const char *text = table->row.cells[column].text;
    if (content == CELL_AMBIGUOUS)
        return false;
    if (covariate->is_height && table->columns[column].is_in_feet && !is_code(covariate, *value))
        *value *= METRES_IN_A_FOOT;
    if (is_code(covariate, *value) ||
        (!covariate->is_height && set->codes && values_is_gap_code(set->codes, text, *value))) {
        *value = NAN;
        return true;
    }
    return content != CELL_OTHER ||
           FAIL("%s: cannot read \"%s\" in %s as a %s. Write a number%s, or leave it empty.",
                HERE(table), SHOWN(text), SHOWN(table->columns[column].name),
                covariate->is_height  ? "height"
                : is_error(covariate) ? INPUT_ERRORS
                                      : "covariate",
                covariate->is_height ? " of metres" : "");
}

static double at_site(const covariate_column *covariate, uint32_t site)
{
    return site < covariate->site_count ? covariate->at_sites[site] : NAN;
}

static bool add_cell(const covariate_columns *set, covariate_column *covariate,
                     const input_table *table, size_t column, reading_record record)
{
    if (!read_cell(set, covariate, table, column, &record.value) ||
        !RESERVE(covariate->at_sites, covariate->site_capacity, record.site + 1))
        return false;
    if (isnan(record.value))
        return true;
    while (covariate->site_count <= record.site)
        covariate->at_sites[covariate->site_count++] = NAN;
    double *known = &covariate->at_sites[record.site];
    const bool is_timed = !covariate->is_height && record.time != NO_INDEX;
    const bool differs = !covariate->is_height && !isnan(*known) && *known != record.value;
    if (differs && !is_timed)
        return FAIL("%s: the station has another %s than before, and this row is not of one time. "
                    "For a covariate that varies, give a row for each station and time.",
                    HERE(table), SHOWN(covariate->field));
    covariate->varies |= differs;
    *known = fmin(*known, record.value);
    return !is_timed || records_add(&covariate->timed, record);
}

bool covariates_add_row(covariate_columns *set, const input_table *table, uint32_t site,
                        uint32_t time)
{
    for (covariate_column *each = set->list; each < set->list + set->count; each++)
        if (each->column != NO_COLUMN &&
            !add_cell(set, each, table, each->column, (reading_record){site, time, NAN}))
            return false;
    return true;
}

bool covariates_can_read_station(const covariate_columns *set, const input_table *stations)
{
    double value = 0;
    for (const covariate_column *each = set->list; each < set->list + set->count; each++)
        if (each->is_joined && table_number(stations, each->joined_column, &value) == CELL_OTHER &&
            (each->is_height || !set->codes ||
             !values_is_gap_code(set->codes, stations->row.cells[each->joined_column].text, NAN)))
            return false;
    return true;
}

bool covariates_add_station(covariate_columns *set, const input_table *stations, uint32_t site)
{
    for (covariate_column *each = set->list; each < set->list + set->count; each++)
        if (each->is_joined && !add_cell(set, each, stations, each->joined_column,
                                         (reading_record){site, NO_INDEX, NAN}))
            return false;
    return true;
}

bool covariates_read(const covariate_columns *set, size_t index, const input_table *table,
                     uint32_t site, double *value)
{
    const covariate_column *covariate = &set->list[index];
    *value = at_site(covariate, site);
    return covariate->column == NO_COLUMN ||
           read_cell(set, covariate, table, covariate->column, value);
}

/* Of the sites at one station, the first by id that has a value gives it. */
static double *at_stations(const covariate_column *covariate, const site_list *sites, size_t count)
{
    double *values = input_allocate(count, sizeof *values);
    for (size_t i = 0; values && i < count; i++)
        values[i] = NAN;
    for (size_t i = 0; values && i < sites->used_count; i++) {
        double *value = &values[sites->entries[sites->used[i]].station];
        *value = isnan(*value) ? at_site(covariate, sites->used[i]) : *value;
    }
    return values;
}

/* The mean of what each station has in each step. */
static double *at_cells(const covariate_column *covariate, const site_list *sites,
                        const uint32_t *steps, const input_readings *readings)
{
    const size_t count = readings->station_count * input_row_length(readings);
    uint32_t *counts = input_allocate(count, sizeof *counts);
    double *values = counts ? input_allocate(count, sizeof *values) : NULL;
    for (size_t i = 0; values && i < covariate->timed.count; i++) {
        const reading_record *record = &covariate->timed.items[i];
        const site_entry *site = &sites->entries[record->site];
        if (site->is_used && steps[record->time] != NO_INDEX) {
            const size_t cell = input_cell(readings, site->station, steps[record->time]);
            values[cell] += (record->value - values[cell]) / ++counts[cell];
        }
    }
    for (size_t cell = 0; values && cell < count; cell++)
        values[cell] = counts[cell] ? values[cell] : NAN;
    CPLFree(counts);
    return values;
}

bool covariates_finish(covariate_columns *set, const site_list *sites, const uint32_t *steps,
                       reporter *report, input_readings *readings)
{
    readings->covariates = input_allocate(set->count, sizeof *readings->covariates);
    for (size_t i = 0; readings->covariates && i < set->count; i++) {
        covariate_column *each = &set->list[i];
        double *values = each->varies ? at_cells(each, sites, steps, readings)
                                      : at_stations(each, sites, readings->station_count);

        if (!values)
            return false;
        const bool varies = each->varies && readings->step_count > 1;
        if (each->is_height)
            readings->heights = values;
        else
            readings->covariates[readings->covariate_count++] =
                (input_covariate){CPLStrdup(each->name), varies, values};
        if (varies && !is_error(each))
            report_note(report, "The covariate %s varies in time.", each->name);
    }
    return readings->covariates != NULL;
}

void covariates_free_results(input_covariate *covariates, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        CPLFree(covariates[i].name);
        CPLFree(covariates[i].values);
    }
    CPLFree(covariates);
}
