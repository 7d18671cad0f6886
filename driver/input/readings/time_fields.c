/* The part of fields.h that finds the time, which may be spread over several columns. */
#include "input/readings/time_fields.h"

#include "input/readings/fields.h"

#include "input/parse/timetext.h"
#include "input/readings/repeats.h"

#include <cpl_string.h>
#include <math.h>

bool fields_time_is_off(const input_options *options)
{
    return options->tfield && EQUAL(options->tfield, "none");
}

bool fields_hold_time(const time_fields *fields, size_t column)
{
    for (size_t i = 0; i < fields->count; i++)
        if (fields->columns[i] == column)
            return true;
    return false;
}

static column_role role_at(const input_table *table, const time_fields *fields, size_t index)
{
    return table->columns[fields->columns[index]].meaning.role;
}

/* Puts day,month,year in order, if each name plainly tells its place. */
static void sort_by_role(const input_table *table, time_fields *fields)
{
    for (size_t i = 0; i < fields->count; i++) {
        const name_meaning meaning = table->columns[fields->columns[i]].meaning;
        if (meaning.role < ROLE_DATE || meaning.confidence < SURE_NAME)
            return;
    }
    for (size_t i = 1; i < fields->count; i++) {
        for (size_t j = i; j > 0 && role_at(table, fields, j) < role_at(table, fields, j - 1);
             j--) {
            const size_t moved = fields->columns[j];
            fields->columns[j] = fields->columns[j - 1];
            fields->columns[j - 1] = moved;
        }
    }
}

static bool find_named(const input_table *table, const input_options *options, time_fields *fields)
{
    /* A name may itself hold a comma. */
    const size_t whole = table_find(table, options->tfield);
    if (whole != NO_COLUMN &&
        (!strchr(options->tfield, ',') || strchr(table->columns[whole].name, ','))) {
        fields->columns[fields->count++] = whole;
        return true;
    }
    char **names =
        CSLTokenizeString2(options->tfield, ",", CSLT_STRIPLEADSPACES | CSLT_STRIPENDSPACES);
    const int count = CSLCount(names);
    bool ok = (count > 0 && count <= MAX_TIME_FIELDS) ||
              FAIL("-tfield takes from 1 to %d names.", MAX_TIME_FIELDS);
    for (int i = 0; ok && i < count; i++)
        ok = table_require(table, "tfield", names[i], &fields->columns[fields->count++]);
    CSLDestroy(names);
    if (ok && !options->tformat)
        sort_by_role(table, fields);
    return ok;
}

static bool is_named_for_time(const table_column *column)
{
    return column->meaning.role == ROLE_DATE || column->meaning.role == ROLE_TIME;
}

static bool is_whole_within(const table_column *column, double lowest, double highest)
{
    return column_mostly(column, column->profile.wholes) && column->profile.lowest >= lowest &&
           column->profile.highest <= highest;
}

static bool is_time_of_day(const table_column *column)
{
    return column_mostly(column, column->profile.clocks) || column->type == OFTTime ||
           is_whole_within(column, 0, 240000);
}

/* How likely a column is to hold the date; 0 for not at all. */
enum {
    RANK_CONTENT = 1,
    RANK_HINTED,
    RANK_NAME_ONLY, /* its cells are unreadable, which must end in an error */
    RANK_NAMED,
    RANK_NAMED_WITH_CLOCK,
    RANK_DECLARED /* by the format itself */
};

static int date_rank(const table_column *column)
{
    const column_profile *profile = &column->profile;
    const bool has_dates = column_mostly(column, profile->dates);
    if (column->origin != COLUMN_OWN || profile->filled == 0 || column->meaning.role == ROLE_ID)
        return 0;
    if (column->meaning.role == ROLE_DATE && column->meaning.confidence == SURE_BEST)
        return RANK_DECLARED;
    if (!is_named_for_time(column))
        return !has_dates ? 0 : column->meaning.role >= ROLE_DATE ? RANK_HINTED : RANK_CONTENT;
    if (column->meaning.confidence < SURE_NAME)
        return has_dates ? RANK_HINTED : 0;
    if (has_dates || (column_mostly(column, profile->maybe_dates) &&
                      (column->meaning.role == ROLE_DATE || profile->lowest > 2400)))
        return has_dates && profile->has_clock ? RANK_NAMED_WITH_CLOCK : RANK_NAMED;
    return column->meaning.role == ROLE_TIME && is_time_of_day(column) ? 0 : RANK_NAME_ONLY;
}

static bool fits_part(const input_table *table, const table_column *column, column_role part)
{
    const column_role role = column->meaning.role;
    if (column->profile.filled == 0)
        return false;
    if (part == ROLE_HOUR)
        return (role == ROLE_HOUR && column->meaning.confidence >= SURE_NAME) ||
               ((role == ROLE_HOUR || role == ROLE_TIME) && is_time_of_day(column) &&
                (column->meaning.confidence >= SURE_NAME || role == ROLE_TIME ||
                 column->profile.highest <= 24));
    if (role == part && column->meaning.confidence >= SURE_NAME)
        return true;
    /* MM is the month or the minute, and "min" beside "max" is neither. */
    if (part == ROLE_MINUTE)
        return (EQUAL(column->name, "mm") || role == ROLE_MINUTE) &&
               is_whole_within(column, 0, 59) && table_find(table, "max") == NO_COLUMN &&
               (role == ROLE_MINUTE ||
                (column > table->columns && column[-1].meaning.role == ROLE_HOUR));
    /* Whatever its name, a column between the month and the hour is the day. */
    const bool is_between =
        column > table->columns && column + 1 < table->columns + table->column_count &&
        column[-1].meaning.role == ROLE_MONTH &&
        (column[1].meaning.role == ROLE_HOUR || column[1].meaning.role == ROLE_TIME);
    if (part == ROLE_DAY && role == ROLE_NONE && is_between)
        return is_whole_within(column, 1, 31);
    /* Beside a year and a month, "date" may be just the day. */
    if (role != part && !(part == ROLE_DAY && role == ROLE_DATE))
        return false;
    return part == ROLE_YEAR ? is_whole_within(column, 1000, 2399)
                             : is_whole_within(column, 1, part == ROLE_MONTH ? 12 : 31);
}

/* Where the larger parts already tell a station's rows apart, day_count is a reading. */
static bool is_needless(const input_table *table, const time_fields *larger,
                        const table_column *column)
{
    return column->meaning.confidence < SURE_NAME && strchr(names_fold(column->name).text, ' ') &&
           repeats_count_distinct(table, larger->columns, larger->count) > 2 &&
           !repeats_within_station(table, larger);
}

static bool append_part(const input_table *table, column_role part, time_fields *fields)
{
    size_t best = NO_COLUMN;
    for (size_t c = 0; c < table->column_count; c++)
        if (!fields_hold_time(fields, c) && fits_part(table, &table->columns[c], part) &&
            (part == ROLE_HOUR || !is_needless(table, fields, &table->columns[c])) &&
            (best == NO_COLUMN ||
             table->columns[c].meaning.confidence > table->columns[best].meaning.confidence))
            best = c;
    if (best != NO_COLUMN)
        fields->columns[fields->count++] = best;
    return best != NO_COLUMN;
}

/* Whatever its name, the only column of clock times tells apart a station's rows of one day. */
static bool append_unnamed_clock(const input_table *table, time_fields *fields)
{
    size_t clock = NO_COLUMN, count = 0;
    for (size_t c = 0; c < table->column_count; c++) {
        const table_column *column = &table->columns[c];
        if (column->meaning.role == ROLE_NONE && column_mostly(column, column->profile.clocks)) {
            clock = c;
            count++;
        }
    }
    if (count != 1 || !repeats_within_station(table, fields))
        return false;
    fields->columns[fields->count++] = clock;
    return true;
}

/* In a table with a row a day, "Time of maximum gust" is a reading, and so is a time of observation
 * that differs between stations or that many rows lack. */
static bool is_clock_of_event(const input_table *table, const time_fields *date,
                              const time_fields *with_clock)
{
    const size_t clock = with_clock->columns[date->count];
    const table_column *column = &table->columns[clock];
    return column->meaning.confidence < SURE_NAME &&
           (10 * column->profile.filled < 9 * table->head.count ||
            (repeats_count_distinct(table, &clock, 1) > 1 &&
             repeats_count_distinct(table, date->columns, date->count) > 2)) &&
           !repeats_are_told_apart(table, date, with_clock);
}

static bool append_hour(const input_table *table, time_fields *fields)
{
    time_fields longer = *fields;
    if (!append_part(table, ROLE_HOUR, &longer))
        return append_unnamed_clock(table, fields);
    if (is_clock_of_event(table, fields, &longer))
        return false;
    *fields = longer;
    return true;
}

static void append_clock(const input_table *table, time_fields *fields)
{
    if (append_hour(table, fields) &&
        is_whole_within(&table->columns[fields->columns[fields->count - 1]], 0, 24) &&
        append_part(table, ROLE_MINUTE, fields))
        append_part(table, ROLE_SECOND, fields);
}

static void guess_parts(const input_table *table, time_fields *fields)
{
    if (!append_part(table, ROLE_YEAR, fields))
        return;
    const bool has_month = append_part(table, ROLE_MONTH, fields);
    if (has_month && append_part(table, ROLE_DAY, fields)) {
        append_clock(table, fields);
        return;
    }
    time_fields counted = {{fields->columns[0]}, 1, false};
    if (append_part(table, ROLE_DAY_OF_YEAR, &counted) ||
        (!has_month && append_part(table, ROLE_DAY, &counted))) {
        *fields = counted;
        append_clock(table, fields);
    } else if (!has_month && table->columns[fields->columns[0]].meaning.confidence < SURE_NAME) {
        fields->count = 0; /* such as year_built */
    }
}

size_t fields_named_time(const input_table *table)
{
    for (size_t c = 0; c < table->column_count; c++) {
        const table_column *column = &table->columns[c];
        if (column->meaning.role >= ROLE_DATE && column->meaning.role <= ROLE_HOUR &&
            column->meaning.confidence >= SURE_NAME && column->profile.filled > 0)
            return c;
    }
    return NO_COLUMN;
}

static double first_time(const input_table *table, size_t column)
{
    const char *text = table->head.rows[0].cells[column].text;
    parsed_time time;
    return text && timetext_parse(text, &(time_rules){0}, &time) && time.order != ORDER_EITHER
               ? time.local
               : NAN;
}

/* The column of clock times that goes with a column of dates: the one whose name ends as its does,
 * as with "Date GMT" and "Time GMT", or else the next. */
static size_t clock_of(const input_table *table, size_t date)
{
    const folded_name name = names_fold(table->columns[date].name);
    const char *ending = strchr(name.text, ' ');
    size_t found = NO_COLUMN;
    for (size_t c = 0; !table->columns[date].profile.has_hours && c < table->column_count; c++) {
        const table_column *column = &table->columns[c];
        if (!column_mostly(column, column->profile.clocks) && !fits_part(table, column, ROLE_HOUR))
            continue;
        const folded_name own = names_fold(column->name);
        if (ending && strchr(own.text, ' ') && strcmp(strchr(own.text, ' '), ending) == 0)
            return c;
        found = c == date + 1 ? c : found;
    }
    return found;
}

static void offer(const input_table *table, size_t date, name_list *rivals)
{
    const size_t clock = clock_of(table, date);
    const char *name = table->columns[date].name;
    name_list_add(rivals, clock == NO_COLUMN ? name
                                             : CPLSPrintf("\"%s,%s\"", SHOWN(name),
                                                          SHOWN(table->columns[clock].name)));
}

static void warn_of_clock_left_out(const input_table *table, const time_fields *fields)
{
    const time_fields pair = {{fields->columns[0], clock_of(table, fields->columns[0])}, 2, false};
    if (pair.columns[1] != NO_COLUMN && repeats_are_told_apart(table, fields, &pair))
        WARN("The readings of each day are averaged. For each time of day, give -tfield \"%s,%s\".",
             SHOWN(table->columns[pair.columns[0]].name),
             SHOWN(table->columns[pair.columns[1]].name));
}

/* A "Timestamp" on another day than the "Date" beside it may be when the row was entered. */
static void add_contrary_dates(const input_table *table, size_t chosen, name_list *rivals)
{
    for (size_t c = 0; c < table->column_count; c++)
        if (date_rank(&table->columns[c]) == RANK_NAMED &&
            fabs(first_time(table, c) - first_time(table, chosen)) > 2 * 86400)
            offer(table, c, rivals);
}

static bool is_stated(const input_table *table, size_t column)
{
    return table->layout && table->columns[column].meaning.confidence == SURE_BEST;
}

static bool guess_time(const input_table *table, time_fields *fields)
{
    name_list rivals = {0};
    /* An "hour" that no date goes with is still the time, if only to be refused. */
    size_t date = fields_named_time(table);
    int best = 0;
    for (size_t c = 0; c < table->column_count; c++) {
        const int rank = date_rank(&table->columns[c]);
        if (rank > best) {
            best = rank;
            date = c;
            rivals = (name_list){0};
        }
        if (rank == best && rank > 0)
            offer(table, c, &rivals);
    }
    if (best < RANK_NAMED)
        guess_parts(table, fields);
    if (date == NO_COLUMN || fields->count > 2 || (fields->count > 0 && best == 0))
        return true;
    if (fields->count > 0 && best == RANK_CONTENT)
        name_list_add(&rivals, table->columns[fields->columns[0]].name);
    if (best == RANK_NAMED_WITH_CLOCK)
        add_contrary_dates(table, date, &rivals);
    if (rivals.count > 1)
        return FAIL("%s: the time could be in %s. Choose with -tfield, or give -tfield none.",
                    table->path, rivals.text);
    *fields = (time_fields){{date}, 1, false};
    /* Dates are often written with a midnight that means nothing. */
    const column_profile *profile = &table->columns[date].profile;
    if (!is_stated(table, date) &&
        (!profile->has_clock || (!profile->has_hours && repeats_within_station(table, fields))))
        append_clock(table, fields);
    return true;
}

bool fields_find_time(const input_table *table, const input_options *options, time_fields *fields)
{
    *fields = (time_fields){0};
    if (fields_time_is_off(options))
        return true;
    if (options->tfield ? !find_named(table, options, fields) : !guess_time(table, fields))
        return false;
    fields->day_of_year =
        fields->count > 1 && role_at(table, fields, 0) == ROLE_YEAR &&
        (role_at(table, fields, 1) == ROLE_DAY_OF_YEAR || role_at(table, fields, 1) == ROLE_DAY);
    if (options->tfield && !options->tstep && fields->count == 1)
        warn_of_clock_left_out(table, fields);
    if (options->tfield || fields->count == 0 || is_stated(table, fields->columns[0]))
        return true;
    char names[MAX_TIME_FIELDS * sizeof(excerpt)] = "";
    for (size_t i = 0; i < fields->count; i++)
        CPLStrlcat(names,
                   CPLSPrintf("%s%s", i ? "," : "", SHOWN(table->columns[fields->columns[i]].name)),
                   sizeof names);
    report_note(table->report, "Guessed -tfield %s.", names);
    return true;
}
