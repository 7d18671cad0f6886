/* gdal_kpi: finds the command, parses its arguments and runs it. */
#include "common/report.h"
#include "library/arguments.h"

#include <cpl_conv.h>
#include <gdal.h>
#include <signal.h>

static const command *const commands[] = {
    &fit_command,  &sample_command, &validate_command,
    &info_command, &style_command,  &preview_command,
    NULL,
};

static void print_overview(void)
{
    puts("Usage: gdal_kpi <command> [options] <files>\n\n"
         "Fits maps through time to station readings. GDAL opens the .kpi model as a raster.\n\n"
         "Commands:");
    for (const command *const *verb = commands; *verb; verb++)
        printf("  %-9s %s\n", (*verb)->name, (*verb)->summary);
    puts("\n'gdal_kpi <command> --help' lists a command's options.\n\n"
         "Example:\n"
         "  gdal_kpi fit -a_srs EPSG:4326 -border region.geojson readings.csv model.kpi\n"
         "  gdal_translate model.kpi maps.tif");
}

/* Takes the command's name out of the arguments. Flags may come before it. */
static const command *take_command(char **arguments)
{
    for (char **word = arguments; *word; word++) {
        for (const command *const *verb = commands; *verb; verb++) {
            if (strcmp(*word, (*verb)->name) != 0)
                continue;
            for (; *word; word++)
                word[0] = word[1];
            return *verb;
        }
        if (arguments[0][0] != '-')
            break;
    }
    return NULL;
}

static bool run_without_command(const char *word)
{
    if (!word)
        return FAIL("no command is given; 'gdal_kpi --help' lists the commands");
    if (arguments_is_flag(word, "version"))
        printf("gdal_kpi %s, %s\n", KPI_VERSION, GDALVersionInfo("--version"));
    else if (arguments_is_flag(word, "help") || arguments_is_flag(word, "h") || EQUAL(word, "help"))
        print_overview();
    else
        return FAIL("unknown command '%s'; 'gdal_kpi --help' lists the commands", word);
    return true;
}

static bool run(const command *verb, char **arguments, invocation *call)
{
    void *options = CPLCalloc(1, verb->options_size + 1);
    bool ok = arguments_parse(verb, arguments, options, call);
    if (ok && call->help) {
        arguments_print_help(verb);
    } else if (ok) {
        GDALAllRegister(); /* after --config, which can name drivers and their folder */
        ok = verb->run(options, call);
    }
    arguments_free(verb, options, call);
    CPLFree(options);
    return ok;
}

int main(int argc, char **argv)
{
    if (argc < 1)
        return EXIT_FAILURE;
    signal(SIGXFSZ, SIG_IGN); /* a limit on file size is then an error like a full disk */
    report_begin();
    invocation call = {0};
    const command *verb = take_command(argv + 1);
    bool ok = verb ? run(verb, argv + 1, &call) : run_without_command(argv[1]);
    if (ok && (fflush(stdout) != 0 || ferror(stdout)))
        ok = FAIL("cannot write to standard output");
    report_end(ok, call.quiet);
    GDALDestroy();
    return ok ? EXIT_SUCCESS : EXIT_FAILURE;
}
