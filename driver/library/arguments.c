/* Parses a command's arguments from its tables of flags. */
#include "library/arguments.h"

#include "base/scan.h"
#include "common/printable.h"
#include "common/view_flags.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <math.h>

#define AT(member) offsetof(general_options, member)

static const flag general_flags[] = {
    {"overwrite", FLAG_SWITCH, AT(overwrite), NULL, "replace an existing output"},
    {"q", FLAG_SWITCH, AT(line.quiet), NULL, "print no progress and no log; warnings remain"},
    {"quiet", FLAG_SWITCH, AT(line.quiet), NULL, NULL},
    {0}};

/* These act on the process, so the program describes them, and a call refuses them. */
static const flag help_flags[] = {{"help", FLAG_SWITCH, AT(line.help), NULL, NULL},
                                  {"h", FLAG_SWITCH, AT(line.help), NULL, NULL},
                                  {0}};
static const flag config_flag = {"config", FLAG_PAIR, 0, "<key> <value>", NULL};
static const flag debug_flag = {"debug", FLAG_TEXT, 0, "[on|off]", NULL};

static const char *without_dashes(const char *argument)
{
    return argument + (argument[1] == '-' ? 2 : 1);
}

static bool is_flag(const char *argument, const char *name)
{
    if (argument[0] != '-')
        return false;
    const char *given = without_dashes(argument);
    const size_t length = strcspn(given, "=");
    return length == strlen(name) && EQUALN(given, name, length);
}

static int number_count(flag_kind kind)
{
    return kind == FLAG_QUAD ? 4 : kind == FLAG_PAIR ? 2 : kind == FLAG_NUMBER;
}

static void *member_of(void *options, const flag_group *group, const flag *entry)
{
    return (char *)options + group->offset + entry->offset;
}

static bool flag_of(const flag_group *group, size_t index, flag *entry)
{
    if (group->flags == VIEW_FLAGS)
        return view_flag_at(index, entry);
    *entry = group->flags[index];
    return entry->name != NULL;
}

static const flag *find_in(const flag *table, const char *argument)
{
    for (; table->name; table++)
        if (is_flag(argument, table->name))
            return table;
    return NULL;
}

/* The words still to be parsed. `attached` is what follows the = of the current flag. */
typedef struct {
    char **next;
    const char *attached;
} word_stream;

static const char *take_word(word_stream *words, const flag *entry)
{
    const char *word = words->attached;
    words->attached = NULL;
    if (!word && *words->next)
        word = *words->next++;
    if (!word)
        report_failure("-%s needs %s", entry->name, entry->placeholder);
    return word;
}

/* Numbers come as separate words, or in one word with commas as in newer GDAL tools. */
static bool take_numbers(word_stream *words, const flag *entry, double *numbers)
{
    const int count = number_count(entry->kind);
    for (int taken = 0; taken < count;) {
        const char *word = take_word(words, entry);
        if (!word)
            return false;
        char **parts = CSLTokenizeString2(word, ",", CSLT_ALLOWEMPTYTOKENS);
        const int part_count = CSLCount(parts);
        bool ok = part_count == 1 || (taken == 0 && part_count == count);
        for (int i = 0; ok && i < part_count; i++)
            ok = text_to_number(parts[i], &numbers[taken++]);
        CSLDestroy(parts);
        if (!ok)
            return FAIL("-%s needs %s, and '%s' is not a number", entry->name, entry->placeholder,
                        word);
    }
    return true;
}

static bool take_value(word_stream *words, const flag *entry, void *member)
{
    if (entry->kind == FLAG_SWITCH) {
        *(bool *)member = true;
        return !words->attached || FAIL("-%s takes no value", entry->name);
    }
    const bool numeric = number_count(entry->kind) > 0;
    if (numeric ? !isnan(*(double *)member) : entry->kind == FLAG_TEXT && *(const char **)member)
        WARN("-%s is given more than once; the last one holds", entry->name);
    if (numeric)
        return take_numbers(words, entry, member);
    const char *word = take_word(words, entry);
    if (word && entry->kind == FLAG_LIST)
        *(char ***)member = CSLAddString(*(char ***)member, word);
    else if (word)
        *(const char **)member = word;
    return word != NULL;
}

static bool take_config(word_stream *words, char ***config)
{
    const char *word = take_word(words, &config_flag);
    if (!word)
        return false;
    char *key = CPLStrdup(word);
    char *equals = strchr(key, '=');
    if (equals)
        *equals = '\0';
    const char *value = equals ? equals + 1 : take_word(words, &config_flag);
    if (value)
        *config = CSLAddString(CSLAddString(*config, key), value);
    CPLFree(key);
    return value != NULL;
}

/* On or off, or one of GDAL's categories such as OGR or netCDF; never a file or a folder. */
static bool is_debug_value(const char *word)
{
    static const char *const switches[] = {"on",    "off", "yes", "no", "true",
                                           "false", "1",   "0",   NULL};
    if (CSLFindString((CSLConstList)switches, word) >= 0)
        return true;
    bool has_capital = false;
    for (const char *at = word; *at; at++) {
        if (!is_letter(*at) && !is_digit(*at) && *at != '_')
            return false;
        has_capital |= *at != to_lower(*at);
    }
    VSIStatBufL status;
    return has_capital && VSIStatL(word, &status) != 0;
}

/* The value is optional, as in newer GDAL tools. */
static bool take_debug(word_stream *words, char ***config)
{
    const bool has_value = words->attached || (*words->next && is_debug_value(*words->next));
    *config = CSLAddString(*config, "CPL_DEBUG");
    *config = CSLAddString(*config, has_value ? take_word(words, &debug_flag) : "ON");
    return true;
}

static bool take_flag(const command *verb, word_stream *words, void *options,
                      general_options *general)
{
    const char *argument = *words->next++;
    const char *equals = strchr(argument, '=');
    words->attached = equals ? equals + 1 : NULL;
    if (is_flag(argument, config_flag.name))
        return take_config(words, &general->line.config);
    if (is_flag(argument, debug_flag.name))
        return take_debug(words, &general->line.config);
    const flag *entry = find_in(general_flags, argument);
    if (entry || (entry = find_in(help_flags, argument)))
        return take_value(words, entry, (char *)general + entry->offset);
    for (const flag_group *group = verb->groups; group->title; group++) {
        flag own;
        for (size_t i = 0; flag_of(group, i, &own); i++) {
            if (!is_flag(argument, own.name))
                continue;
            general->line.json |= is_flag(argument, "json");
            return take_value(words, &own, member_of(options, group, &own));
        }
    }
    return FAIL("unknown option %s; 'gdal_kpi %s --help' lists the options", argument, verb->name);
}

static void mark_numbers_as_not_given(const command *verb, void *options)
{
    flag entry;
    for (const flag_group *group = verb->groups; group->title; group++)
        for (size_t place = 0; flag_of(group, place, &entry); place++)
            for (int i = 0; i < number_count(entry.kind); i++)
                ((double *)member_of(options, group, &entry))[i] = NAN;
}

bool arguments_parse(const command *verb, char **arguments, void *options, general_options *general)
{
    mark_numbers_as_not_given(verb, options);
    word_stream words = {arguments, NULL};
    bool flags_ended = false;
    while (words.next && *words.next && !general->line.help) {
        const char *word = *words.next;
        if (flags_ended || word[0] != '-' || word[1] == '\0') {
            general->line.names = CSLAddString(general->line.names, *words.next++);
        } else if (strcmp(word, "--") == 0) {
            flags_ended = true;
            words.next++;
        } else if (!take_flag(verb, &words, options, general)) {
            return false;
        }
    }
    return true;
}

void arguments_free(const command *verb, void *options)
{
    flag entry;
    for (const flag_group *group = verb->groups; group->title; group++)
        for (size_t place = 0; flag_of(group, place, &entry); place++)
            if (entry.kind == FLAG_LIST)
                CSLDestroy(*(char ***)member_of(options, group, &entry));
}

/* Counts `index` down by the flags that it passes. */
static bool describe_in(const flag_group *group, int *index, GDALKPIFlag *described)
{
    flag entry;
    for (size_t place = 0; flag_of(group, place, &entry); place++) {
        if ((*index)-- != 0)
            continue;
        const int numbers = number_count(entry.kind);
        *described = (GDALKPIFlag){.name = entry.name,
                                   .group = group->title,
                                   .placeholder = entry.placeholder,
                                   .help = entry.help,
                                   .arity = numbers > 0 ? numbers : entry.kind != FLAG_SWITCH,
                                   .is_numeric = numbers > 0,
                                   .is_repeatable = entry.kind == FLAG_LIST};
        return true;
    }
    return false;
}

bool arguments_describe_flag(const command *verb, int index, GDALKPIFlag *described)
{
    for (const flag_group *group = verb->groups; group->title; group++)
        if (describe_in(group, &index, described))
            return true;
    return describe_in(&(flag_group){.title = "General", .flags = general_flags}, &index,
                       described);
}
