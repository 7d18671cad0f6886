/* Prints --help. The man page and the manual's tables are made from this text. */
#include "utility/help.h"

#include <stdio.h>
#include <string.h>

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
