/* The calls of gdal_kpi.h: the options, what is lent, and the commands. Each command runs under a
 * reporter of its own, and hands back a result. */
#include "library/calls.h"

#include <cpl_conv.h>
#include <cpl_string.h>

struct GDALKPIOptions {
    const command *verb;
    char **arguments;
    void *parsed;                /* the command's own struct, which points into `arguments` */
    bool overwrite, names_files; /* the latter among the arguments */
    GDALProgressFunc progress;
    void *progress_data;
    lent_source *lent;
};

#define REFUSE(...) (CPLError(CE_Failure, CPLE_IllegalArg, __VA_ARGS__), false)

static const command *find_command(const char *name)
{
    static const command *const commands[] = {&fit_command,  &sample_command, &validate_command,
                                              &info_command, &style_command,  &preview_command};
    for (size_t i = 0; name && i < sizeof commands / sizeof commands[0]; i++)
        if (strcmp(commands[i]->name, name) == 0)
            return commands[i];
    return NULL;
}

int GDALKPIGetFlag(const char *command_name, int index, GDALKPIFlag *described)
{
    const command *verb = find_command(command_name);
    return verb && described && arguments_describe_flag(verb, index, described);
}

static bool check_holds_only_options(const GDALKPICommandLine *line)
{
    if (line->names)
        return FAIL("'%s' is no option, nor a value of one; files are named in the call",
                    line->names[0]);
    return !(line->config || line->help) ||
           FAIL("--config, --debug and --help belong to the program; see CPLSetConfigOption()");
}

GDALKPIOptions *GDALKPIOptionsNewForBinary(const char *command_name, const char *const *arguments,
                                           GDALKPICommandLine *line)
{
    const command *verb = find_command(command_name);
    if (!verb) {
        CPLError(CE_Failure, CPLE_IllegalArg, "unknown command '%s'",
                 command_name ? command_name : "");
        return NULL;
    }
    GDALKPIOptions *options = CPLCalloc(1, sizeof *options);
    *options = (GDALKPIOptions){.verb = verb,
                                .arguments = CSLDuplicate((CSLConstList)arguments),
                                .parsed = CPLCalloc(1, verb->options_size)};
    reporter report;
    report_begin(&report);
    general_options general = {0};
    const bool ok = arguments_parse(verb, options->arguments, options->parsed, &general) &&
                    (line || check_holds_only_options(&general.line));
    options->overwrite = general.overwrite;
    options->names_files = line != NULL;
    if (line) {
        *line = general.line;
    } else {
        CSLDestroy(general.line.names);
        CSLDestroy(general.line.config);
    }
    char **no_log = NULL;
    if (report_end(&report, ok, &no_log))
        return options;
    GDALKPIOptionsFree(options);
    return NULL;
}

GDALKPIOptions *GDALKPIOptionsNew(const char *command_name, const char *const *arguments)
{
    return GDALKPIOptionsNewForBinary(command_name, arguments, NULL);
}

void GDALKPIOptionsFree(GDALKPIOptions *options)
{
    if (!options)
        return;
    for (lent_source *next; options->lent; options->lent = next) {
        next = options->lent->next;
        CPLFree(options->lent->name);
        CPLFree(options->lent);
    }
    arguments_free(options->verb, options->parsed);
    CPLFree(options->parsed);
    CSLDestroy(options->arguments);
    CPLFree(options);
}

void GDALKPIOptionsSetProgress(GDALKPIOptions *options, GDALProgressFunc progress, void *data)
{
    if (options) {
        options->progress = progress;
        options->progress_data = data;
    }
}

static bool check_labels(const char *name, const GDALKPIColumn *column)
{
    const int32_t *indexes = column->values;
    for (size_t i = 0; i < column->count; i++)
        if (indexes[i] >= 0 && ((size_t)indexes[i] >= column->label_count || !column->labels ||
                                !column->labels[indexes[i]]))
            return REFUSE("%s: the column '%s' has no label %d", name, column->name, indexes[i]);
    return true;
}

static bool check_table(const char *name, const GDALKPITable *table)
{
    size_t geometries = 0;
    for (size_t i = 0; i < table->column_count; i++) {
        const GDALKPIColumn *column = table->columns ? &table->columns[i] : NULL;
        if (!column || !column->name || (unsigned)column->type > GDAL_KPI_WKT)
            return REFUSE("%s: column %zu needs a name and a type", name, i);
        if ((column->count > 0 && !column->values) ||
            (table->row_count > 0 && (column->count == 0 || column->repeat == 0)))
            return REFUSE("%s: the column '%s' needs values, a count and a repeat of 1 or more",
                          name, column->name);
        if (table->row_count > 0 && (table->row_count % column->repeat != 0 ||
                                     table->row_count / column->repeat % column->count != 0))
            return REFUSE("%s: the %zu values of the column '%s' do not fill %zu rows evenly", name,
                          column->count, column->name, table->row_count);
        geometries += column->type == GDAL_KPI_WKT;
        if ((column->type == GDAL_KPI_TEXT || column->type == GDAL_KPI_WKT) &&
            !check_labels(name, column))
            return false;
    }
    return geometries <= 1 || REFUSE("%s has more than one column of geometries", name);
}

static bool lend(GDALKPIOptions *options, const char *name, lent_source source)
{
    if (!options || !name || !name[0] || !(source.dataset || source.layer || source.table))
        return REFUSE("lending needs options, a name, and something to lend");
    if (lent_find(options->lent, name))
        return REFUSE("something else is already lent as '%s'; choose another name", name);
    if (source.table && !check_table(name, source.table))
        return false;
    source.name = CPLStrdup(name);
    source.next = options->lent;
    options->lent = CPLMalloc(sizeof source);
    *options->lent = source;
    return true;
}

int GDALKPIOptionsLendDataset(GDALKPIOptions *options, const char *name, GDALDatasetH dataset)
{
    return lend(options, name, (lent_source){.dataset = dataset});
}

int GDALKPIOptionsLendLayer(GDALKPIOptions *options, const char *name, OGRLayerH layer)
{
    return lend(options, name, (lent_source){.layer = layer});
}

int GDALKPIOptionsLendTable(GDALKPIOptions *options, const char *name, const GDALKPITable *table)
{
    return lend(options, name, (lent_source){.table = table});
}

const char *GDALKPIVersion(void)
{
    return KPI_VERSION;
}

static bool check_call(const char *command_name, const GDALKPIOptions *options, bool has_names)
{
    if (strcmp(options->verb->name, command_name) != 0)
        return FAIL("these options were made for %s, not for %s", options->verb->name,
                    command_name);
    return has_names || FAIL("%s lacks the name of an input or of its output", command_name);
}

/* A setting may be a key to some service, so its value is left out. */
static char **command_line_of(const GDALKPIOptions *options, CSLConstList operands)
{
    char **words = CSLAddString(CSLAddString(NULL, "gdal_kpi"), options->verb->name);
    for (char **word = options->arguments; word && *word; word++) {
        const char *flag_name = *word + strspn(*word, "-");
        if (flag_name == *word || !STARTS_WITH_CI(flag_name, "config")) {
            words = CSLAddString(words, *word);
            continue;
        }
        const char *key = strchr(*word, '=') ? strchr(*word, '=') + 1 : *++word;
        word += !strchr(key, '=');
        words = CSLAddString(CSLAddString(words, "--config"),
                             CPLSPrintf("%.*s=...", (int)strcspn(key, "="), key));
    }
    return options->names_files ? words : CSLInsertStrings(words, -1, operands);
}

/* Takes over `operands`. `has_names` is whether the caller gave all that the command needs. */
static GDALKPIResult *run(const char *command_name, const GDALKPIOptions *given, char **operands,
                          bool has_names)
{
    GDALKPIOptions *defaults = given ? NULL : GDALKPIOptionsNew(command_name, NULL);
    const GDALKPIOptions *options = given ? given : defaults;
    GDALKPIResult *result = CPLCalloc(1, sizeof *result);
    reporter report;
    report_begin(&report);
    report.progress = options->progress;
    report.progress_data = options->progress_data;
    const invocation call = {operands,
                             CSLCount(operands),
                             command_line_of(options, operands),
                             options->overwrite,
                             options->lent,
                             &report,
                             result};
    const bool ok = check_call(command_name, options, has_names) &&
                    options->verb->run(options->parsed, &call) &&
                    ((!result->text.failed && !result->json.failed) ||
                     FAIL("out of memory for the report; allow more memory"));
    CSLDestroy(call.command_line);
    CSLDestroy(operands);
    GDALKPIOptionsFree(defaults);
    if (report_end(&report, ok, &result->log))
        return result;
    GDALKPIResultFree(result);
    return NULL;
}

/* A NULL name is not added. */
static char **list_of(const char *first, const char *second, const char *third)
{
    return CSLAddString(CSLAddString(CSLAddString(NULL, first), second), third);
}

GDALKPIResult *GDALKPIFit(const char *model, const char *const *readings,
                          const GDALKPIOptions *options)
{
    return run("fit", options, CSLAddString(CSLDuplicate((CSLConstList)readings), model),
               model && readings && readings[0]);
}

GDALKPIResult *GDALKPIValidate(const char *const *readings, const GDALKPIOptions *options)
{
    return run("validate", options, CSLDuplicate((CSLConstList)readings), readings && readings[0]);
}

GDALKPIResult *GDALKPISample(const char *destination, const char *model, const char *places,
                             const GDALKPIOptions *options)
{
    return run("sample", options, list_of(model, places, destination), model && places);
}

GDALKPIResult *GDALKPIInfo(const char *model, const GDALKPIOptions *options)
{
    return run("info", options, list_of(model, NULL, NULL), model != NULL);
}

GDALKPIResult *GDALKPIStyle(const char *model, const GDALKPIOptions *options)
{
    return run("style", options, list_of(model, NULL, NULL), model != NULL);
}

GDALKPIResult *GDALKPIPreview(const char *png, const char *model, const GDALKPIOptions *options)
{
    return run("preview", options, list_of(model, png, NULL), model && png);
}
