/* The commands of gdal_kpi: their file names, their help, and the library call that each makes. */
#include "utility/commands.h"

#include <cpl_string.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>

static GDALKPIResult *fit(char **names, const GDALKPIOptions *options)
{
    const int last = CSLCount(names) - 1;
    char **readings = CSLRemoveStrings(CSLDuplicate(names), last, 1, NULL);
    GDALKPIResult *result = GDALKPIFit(names[last], (const char *const *)readings, options);
    CSLDestroy(readings);
    return result;
}

static GDALKPIResult *sample(char **names, const GDALKPIOptions *options)
{
    return GDALKPISample(names[2], names[0], names[1], options);
}

static GDALKPIResult *validate(char **names, const GDALKPIOptions *options)
{
    return GDALKPIValidate((const char *const *)names, options);
}

static GDALKPIResult *info(char **names, const GDALKPIOptions *options)
{
    return GDALKPIInfo(names[0], options);
}

static GDALKPIResult *style(char **names, const GDALKPIOptions *options)
{
    return GDALKPIStyle(names[0], options);
}

static GDALKPIResult *preview(char **names, const GDALKPIOptions *options)
{
    return GDALKPIPreview(names[1], names[0], options);
}

const program_command program_commands[] = {
    {.name = "fit",
     .summary = "Fit a model to station readings",
     .operands = "<readings>... <model.kpi>",
     .min_operands = 2,
     .max_operands = INT_MAX,
     .writes_last = true,
     .example = "gdal_kpi fit -a_srs EPSG:4326 -zfield tmax -border region.geojson \\\n"
                "      readings.csv model.kpi",
     .call = fit},
    {.name = "sample",
     .summary = "Give a model's values at points, or its means over polygons",
     .operands = "<model.kpi> <points | polygons> <out.csv | any vector format>",
     .min_operands = 3,
     .max_operands = 3,
     .writes_last = true,
     .example = "gdal_kpi sample model.kpi towns.csv series.csv",
     .call = sample},
    {.name = "validate",
     .summary = "Score the fit at stations that are left out, and name the worst",
     .operands = "<readings>...",
     .min_operands = 1,
     .max_operands = INT_MAX,
     .prints_report = true,
     .example = "gdal_kpi validate -a_srs EPSG:4326 -zfield tmax -folds 10 readings.csv",
     .call = validate},
    {.name = "info",
     .summary = "Check a model, and tell what was fitted and how well",
     .operands = "<model.kpi>",
     .min_operands = 1,
     .max_operands = 1,
     .prints_report = true,
     .example = "gdal_kpi info -json model.kpi",
     .call = info},
    {.name = "style",
     .summary = "Write the model's style for QGIS, or a layer file that animates it",
     .operands = "<model.kpi>",
     .min_operands = 1,
     .max_operands = 1,
     .example = "gdal_kpi style -ramp viridis -range -10 35 model.kpi",
     .call = style},
    {.name = "preview",
     .summary = "Draw some steps, with the border, the stations and a legend",
     .operands = "<model.kpi> <out.png>",
     .min_operands = 2,
     .max_operands = 2,
     .writes_last = true,
     .example = "gdal_kpi preview -steps 1,7,13 model.kpi maps.png",
     .call = preview},
    {0}};

/* ---- --help. The man page and the manual's tables are made from this text. ---- */

/* Columns: a terminal's usual width, and room for most flags with their placeholders. */
#define HELP_WIDTH 80
#define HELP_INDENT 28

static const GDALKPIFlag program_flags[] = {
    {.name = "help", .help = "list the command's flags, with an example"},
    {.name = "config", .placeholder = "<key> <value>", .help = "set a GDAL configuration option"},
    {.name = "debug",
     .placeholder = "[on|off]",
     .help = "print GDAL's debug messages, and every error as it happens"},
    {0}};

void help_print_overview(void)
{
    puts("Usage: gdal_kpi <command> [options] <files>\n\n"
         "Fits maps through time to station readings. GDAL opens the .kpi model as a raster.\n\n"
         "Commands:");
    for (const program_command *verb = program_commands; verb->name; verb++)
        printf("  %-9s %s\n", verb->name, verb->summary);
    puts("\n'gdal_kpi <command> --help' lists a command's options.\n\n"
         "Example:\n"
         "  gdal_kpi fit -a_srs EPSG:4326 -border region.geojson readings.csv model.kpi\n"
         "  gdal_translate model.kpi maps.tif");
}

static void print_flag(const char *dashes, const GDALKPIFlag *entry)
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

void help_print_command(const program_command *verb)
{
    printf("Usage: gdal_kpi %s [options] %s\n\n%s\n", verb->name, verb->operands, verb->summary);
    GDALKPIFlag entry;
    const char *group = "";
    for (int i = 0; GDALKPIGetFlag(verb->name, i, &entry); i++) {
        if (strcmp(entry.group, group) != 0)
            printf("\n%s:\n", entry.group);
        group = entry.group;
        if (entry.help)
            print_flag("-", &entry);
    }
    for (const GDALKPIFlag *own = program_flags; own->name; own++) /* under "General" */
        print_flag("--", own);
    printf("\nExample:\n  %s\n", verb->example);
}
