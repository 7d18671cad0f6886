#include "library/arguments.h"

#include "common/report.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <math.h>

#define HELP_WIDTH 80
#define HELP_INDENT 28

static const flag common_flags[] = {
    {"overwrite", FLAG_SWITCH, offsetof(invocation, overwrite), NULL, "replace an existing output"},
    {"q", FLAG_SWITCH, offsetof(invocation, quiet), NULL, "print no progress and no account"},
    {"quiet", FLAG_SWITCH, offsetof(invocation, quiet), NULL, NULL},
    {"help", FLAG_SWITCH, offsetof(invocation, help), NULL, "print this text"},
    {"h", FLAG_SWITCH, offsetof(invocation, help), NULL, NULL},
    {0}};

/* These two go to GDAL's configuration, so they have no member. */
static const flag config_flag = {"config", FLAG_PAIR, 0, "<key> <value>",
                                 "set a GDAL configuration option"};
static const flag debug_flag = {"debug", FLAG_TEXT, 0, "[on|off]",
                                "print GDAL's debug messages, and every error as it happens"};

static const char *without_dashes(const char *argument)
{
    return argument + (argument[1] == '-' ? 2 : 1);
}

bool arguments_is_flag(const char *argument, const char *name)
{
    if (argument[0] != '-')
        return false;
    const char *given = without_dashes(argument);
    const size_t length = strcspn(given, "=");
    return length == strlen(name) && EQUALN(given, name, length);
}

bool arguments_parse_number(const char *text, double *number)
{
    char *end;
    *number = CPLStrtod(text, &end);
    return end != text && *end == '\0' && isfinite(*number);
}

static int number_count(flag_kind kind)
{
    return kind == FLAG_QUAD ? 4 : kind == FLAG_PAIR ? 2 : kind == FLAG_NUMBER;
}

static void *member_of(void *options, const flag_group *group, const flag *entry)
{
    return (char *)options + group->offset + entry->offset;
}

static const flag *find_in(const flag *table, const char *argument)
{
    for (; table->name; table++)
        if (arguments_is_flag(argument, table->name))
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
            ok = arguments_parse_number(parts[i], &numbers[taken++]);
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
        report_warning("-%s is given more than once; the last one holds", entry->name);
    if (numeric)
        return take_numbers(words, entry, member);
    const char *word = take_word(words, entry);
    if (word && entry->kind == FLAG_LIST)
        *(char ***)member = CSLAddString(*(char ***)member, word);
    else if (word)
        *(const char **)member = word;
    return word != NULL;
}

static bool take_config(word_stream *words)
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
        CPLSetConfigOption(key, value);
    CPLFree(key);
    return value != NULL;
}

/* The value is optional, as in newer GDAL tools: a file's name is not taken for it. */
static bool take_debug(word_stream *words)
{
    const char *next = *words->next;
    const bool has_value = words->attached || (next && next[0] != '-' && !strpbrk(next, "./"));
    CPLSetConfigOption("CPL_DEBUG", has_value ? take_word(words, &debug_flag) : "ON");
    return true;
}

static bool take_flag(const command *verb, word_stream *words, void *options, invocation *call)
{
    const char *argument = *words->next++;
    const char *equals = strchr(argument, '=');
    words->attached = equals ? equals + 1 : NULL;
    if (arguments_is_flag(argument, config_flag.name))
        return take_config(words);
    if (arguments_is_flag(argument, debug_flag.name))
        return take_debug(words);
    const flag *entry = find_in(common_flags, argument);
    if (entry)
        return take_value(words, entry, (char *)call + entry->offset);
    for (const flag_group *group = verb->groups; group->title; group++) {
        entry = find_in(group->flags, argument);
        if (entry)
            return take_value(words, entry, member_of(options, group, entry));
    }
    return FAIL("unknown option %s; 'gdal_kpi %s --help' lists the options", argument, verb->name);
}

static void mark_numbers_as_not_given(const command *verb, void *options)
{
    for (const flag_group *group = verb->groups; group->title; group++)
        for (const flag *entry = group->flags; entry->name; entry++)
            for (int i = 0; i < number_count(entry->kind); i++)
                ((double *)member_of(options, group, entry))[i] = NAN;
}

bool arguments_parse(const command *verb, char **arguments, void *options, invocation *call)
{
    mark_numbers_as_not_given(verb, options);
    call->operands = CPLCalloc(CSLCount(arguments) + 1, sizeof *call->operands);
    word_stream words = {arguments, NULL};
    bool flags_ended = false;
    while (*words.next && !call->help) {
        const char *word = *words.next;
        if (flags_ended || word[0] != '-' || word[1] == '\0') {
            call->operands[call->operand_count++] = *words.next++;
        } else if (strcmp(word, "--") == 0) {
            flags_ended = true;
            words.next++;
        } else if (!take_flag(verb, &words, options, call)) {
            return false;
        }
    }
    const int count = call->operand_count;
    if (!call->help && (count < verb->min_operands || count > verb->max_operands))
        return FAIL("too %s file names; the usage is: gdal_kpi %s [options] %s",
                    count < verb->min_operands ? "few" : "many", verb->name, verb->operands);
    return true;
}

void arguments_free(const command *verb, void *options, invocation *call)
{
    for (const flag_group *group = verb->groups; group->title; group++)
        for (const flag *entry = group->flags; entry->name; entry++)
            if (entry->kind == FLAG_LIST)
                CSLDestroy(*(char ***)member_of(options, group, entry));
    CPLFree(call->operands);
}

static void print_flag(const char *dashes, const flag *entry)
{
    int column = printf("  %s%s%s%s", dashes, entry->name, entry->placeholder ? " " : "",
                        entry->placeholder ? entry->placeholder : "");
    bool new_line = column >= HELP_INDENT - 1;
    for (const char *word = entry->help; *word; word += strspn(word, " ")) {
        const int length = (int)strcspn(word, " ");
        if (new_line || (column > HELP_INDENT && column + 1 + length > HELP_WIDTH)) {
            putchar('\n');
            column = 0;
            new_line = false;
        }
        column +=
            printf("%*s%.*s", column < HELP_INDENT ? HELP_INDENT - column : 1, "", length, word);
        word += length;
    }
    putchar('\n');
}

/* A flag without help is another spelling of its neighbour. */
static void print_group(const char *title, const flag *table)
{
    printf("\n%s:\n", title);
    for (; table->name; table++)
        if (table->help)
            print_flag("-", table);
}

void arguments_print_help(const command *verb)
{
    printf("Usage: gdal_kpi %s [options] %s\n\n%s\n", verb->name, verb->operands, verb->summary);
    for (const flag_group *group = verb->groups; group->title; group++)
        print_group(group->title, group->flags);
    print_group("General", common_flags);
    print_flag("--", &config_flag);
    print_flag("--", &debug_flag);
    printf("\nExample:\n  %s\n", verb->example);
}
