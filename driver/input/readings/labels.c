/* Watches the columns that may show the readings to be of several variables, or doubtful. */
#include "input/readings/labels.h"

#include "base/scan.h"
#include "input/readings/repeats.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <math.h>

#define MOST_LABELS 256 /* a column with more holds remarks or ids */
#define LARGEST_SAMPLE 32768
/* Two readings of one thing differ by far less than the readings do among themselves, and either
 * may be the higher. By chance, one label is the lowest in six cases of six once in 32 times. */
#define SHARE_OF_SPREAD 0.25
#define CASES_TO_SHOW_ORDER 6

void labels_free(label_watch *watch)
{
    for (label_column *each = watch->columns; each < watch->columns + watch->count; each++) {
        CPLFree(each->name);
        CPLFree(each->path);
        CPLFree(each->sample);
        dictionary_free(&each->labels);
    }
    watch->count = 0;
}

void labels_enter_table(label_watch *watch)
{
    for (size_t i = 0; i < watch->count; i++)
        watch->columns[i].column = NO_COLUMN;
}

/* TMIN_FLAG says nothing of TMAX. */
static bool tells_quality(const input_table *table, size_t column, const char *variable)
{
    const char *name = table->columns[column].name;
    const folded_name words = names_fold(name);
    /* AirQualityStation names a place. */
    if (strstr(words.text, "station") || strstr(words.text, "network"))
        return false;
    if (!strstr(words.text, "flag") && !strstr(words.text, "qualit") &&
        !strstr(words.text, "kvalit") &&
        !names_has_word(name, " qc qa qn q qualifier calidad validity valid status attributes "))
        return false;
    for (size_t c = 0; c < table->column_count && c < 256; c++) {
        const size_t length = strlen(table->columns[c].name);
        if (EQUALN(name, table->columns[c].name, length) && name[length] &&
            !is_word_byte(name[length]))
            return STARTS_WITH_CI(variable, table->columns[c].name);
    }
    return true;
}

/* Words, or the long numbers that are codes for parameters. */
static bool may_name_variables(const input_table *table, size_t index)
{
    const table_column *column = &table->columns[index];
    const column_profile *profile = &column->profile;
    const bool are_codes =
        profile->wholes == profile->filled && (profile->is_padded || profile->lowest >= 1000);
    return column->meaning.role == ROLE_NONE && profile->filled > 0 &&
           profile->dates + profile->clocks == 0 && (profile->numbers == 0 || are_codes) &&
           repeats_count_distinct(table, &index, 1) <= MOST_LABELS / 4;
}

void labels_consider(label_watch *watch, input_table *table, size_t column, const char *variable)
{
    const table_column *about = &table->columns[column];
    label_column *found = watch->columns;
    while (found < watch->columns + watch->count && !EQUAL(found->name, about->name))
        found++;
    if (found < watch->columns + watch->count) {
        found->column = column;
        return;
    }
    const bool is_named = about->meaning.role == ROLE_VARIABLE;
    const bool is_quality = !is_named && tells_quality(table, column, variable);
    /* The last places are kept for the columns that matter most. */
    const size_t kept = is_named ? 0 : is_quality ? 1 : 4;
    if (about->origin != COLUMN_OWN || watch->count + kept >= MAX_LABEL_COLUMNS)
        return;
    if (is_named || is_quality || about->is_period || may_name_variables(table, column))
        watch->columns[watch->count++] = (label_column){CPLStrdup(about->name),
                                                        CPLStrdup(table->path),
                                                        column,
                                                        is_named,
                                                        is_quality,
                                                        .holds_numbers = about->profile.numbers > 0,
                                                        .is_period = about->is_period};
}

static bool is_sampled(const label_column *each, const reading_record *record)
{
    const uint64_t pair = ((uint64_t)record->site << 32 | record->time) * 0x9E3779B97F4A7C15u;
    return (pair >> 32 >> (32 - each->thinning)) == 0;
}

static void thin_sample(label_column *each)
{
    const size_t count = each->sample_count;
    each->sample_count = 0;
    each->thinning++;
    for (size_t i = 0; i < count; i++)
        if (is_sampled(each, &each->sample[i].record))
            each->sample[each->sample_count++] = each->sample[i];
}

static bool add_label(label_column *each, const char *text, reading_record record, bool is_kept)
{
    uint32_t label = 0;
    if (!dictionary_add(&each->labels, text, strlen(text), &label))
        return false;
    if (label < MARKS_COUNTED)
        each->counts[label]++;
    if (!is_kept || each->sample_count == LARGEST_SAMPLE)
        return true;
    if (!RESERVE(each->sample, each->sample_capacity, each->sample_count + 1))
        return false;
    each->sample[each->sample_count++] = (labelled_record){record, label};
    if (each->sample_count == LARGEST_SAMPLE && each->thinning < 31)
        thin_sample(each);
    return true;
}

bool labels_add(label_watch *watch, input_table *table, reading_record record)
{
    for (label_column *each = watch->columns; each < watch->columns + watch->count; each++) {
        const bool is_counted = each->names_variables || each->tells_quality || each->is_period;
        if (each->column != NO_COLUMN && each->labels.count < MOST_LABELS &&
            (is_counted || is_sampled(each, &record)) &&
            !add_label(each, table_text(table, &table->row, each->column), record, !is_counted))
            return false;
    }
    return true;
}

static int compare_labelled(const void *first, const void *second)
{
    const reading_record *one = first, *other = second;
    if (one->site != other->site || one->time != other->time)
        return one->site < other->site || (one->site == other->site && one->time < other->time) ? -1
                                                                                                : 1;
    return (one->value > other->value) - (one->value < other->value);
}

/* Whether the values that share a site and a time differ by their label, and as variables do. */
static bool parts_variables(label_column *each, double spread)
{
    if (each->sample_count == 0 || each->labels.count < 2)
        return false;
    qsort(each->sample, each->sample_count, sizeof *each->sample, compare_labelled);
    size_t conflicts = 0, cases = 0, lowest[MOST_LABELS] = {0}, most = 0;
    double differences = 0;
    for (const labelled_record *low = each->sample, *end = low + each->sample_count, *high;
         low < end; low = high + 1) {
        for (high = low; high + 1 < end && high[1].record.site == low->record.site &&
                         high[1].record.time == low->record.time;)
            high++;
        conflicts += high->record.value != low->record.value;
        if (high->record.value == low->record.value || high->label == low->label)
            continue;
        cases++;
        differences += high->record.value - low->record.value;
        most = ++lowest[low->label] > most ? lowest[low->label] : most;
    }
    const bool keeps_order =
        !each->holds_numbers && cases >= CASES_TO_SHOW_ORDER && 10 * most >= 9 * cases;
    return cases >= 3 && 2 * cases > conflicts &&
           (keeps_order || differences > SHARE_OF_SPREAD * spread * (double)cases);
}

/* Rows without a label are of no other variable. */
static bool has_two_labels(const label_column *each)
{
    return each->labels.count > 1 + (dictionary_find(&each->labels, "", 0) != NO_INDEX);
}

static name_list list_labels(const label_column *each)
{
    name_list names = {.limit = 8};
    for (uint32_t i = 0; i < each->labels.count; i++)
        if (*dictionary_key(&each->labels, i))
            name_list_add(&names, dictionary_key(&each->labels, i));
    return names;
}

static const char *describe_variables(const label_column *each)
{
    const char *first = dictionary_key(&each->labels, *dictionary_key(&each->labels, 0) == '\0');
    return CPLSPrintf(
        "%.1024s: the rows are of several variables, which the field %s names: %s. Choose one "
        "with -where \"\\\"%s\\\" = '%s'\".",
        each->path, SHOWN(each->name), list_labels(each).text, SHOWN(each->name), SHOWN(first));
}

bool labels_check_averaging(label_watch *watch, double spread)
{
    for (label_column *each = watch->columns; each < watch->columns + watch->count; each++)
        if (each->names_variables ? has_two_labels(each)
                                  : !isnan(spread) && parts_variables(each, spread))
            return FAIL("%s", describe_variables(each));
    return true;
}

static void report_marks(const label_column *each, reporter *report)
{
    name_list marks = {0};
    for (uint32_t i = 0; i < each->labels.count && i < MARKS_COUNTED; i++) {
        const char *mark = dictionary_key(&each->labels, i);
        name_list_add(&marks, CPLSPrintf("%.20s on %zu", *mark ? mark : "none", each->counts[i]));
    }
    report_note(
        report,
        "The field %s marks the readings (%s%s). All are fitted; -where can leave some out.",
        SHOWN(each->name), marks.text, each->labels.count > MARKS_COUNTED ? ", and more" : "");
}

void labels_report(const label_watch *watch, reporter *report)
{
    for (const label_column *each = watch->columns; each < watch->columns + watch->count; each++) {
        if (each->names_variables && has_two_labels(each))
            WARN("%s", describe_variables(each));
        if (each->is_period && has_two_labels(each))
            WARN("The readings stand for periods of different lengths, which the field %s names: "
                 "%s. Choose one with -where, or gather them with a -tstep as long as the longest.",
                 SHOWN(each->name), list_labels(each).text);
        /* Q may also be a discharge or a radiation. */
        const bool is_measured = each->holds_numbers && each->labels.count > MOST_LABELS / 4;
        if (each->tells_quality && each->labels.count > 1 && !is_measured)
            report_marks(each, report);
    }
}
