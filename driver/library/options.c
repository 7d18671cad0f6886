/* The options of a call: a command's parsed flags, the progress callback, and what is lent. */
#include "library/options.h"

#include "library/arguments.h"
#include "library/fit_command.h"
#include "library/info_command.h"
#include "library/preview_command.h"
#include "library/sample/sample_command.h"
#include "library/style_command.h"
#include "library/validate_command.h"

#include <cpl_conv.h>
#include <cpl_string.h>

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
    if (line) {
        *line = general.line;
    } else {
        CSLDestroy(general.line.names);
        CSLDestroy(general.line.config);
    }
    char **no_account = NULL;
    if (report_end(&report, ok, &no_account))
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
