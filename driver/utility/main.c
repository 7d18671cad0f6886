/* gdal_kpi: finds the command, calls the library, and prints what comes back. */
#include "common/output.h"
#include "common/report.h"
#include "library/calls.h"
#include "utility/commands.h"
#include "utility/utf8_arguments.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <signal.h>

/* Takes the command's name out of the arguments. Flags may come before it. */
static const program_command *take_command(char **arguments)
{
    for (char **word = arguments; *word; word++) {
        for (const program_command *verb = program_commands; verb->name; verb++) {
            if (strcmp(*word, verb->name) != 0)
                continue;
            for (; *word; word++)
                word[0] = word[1];
            return verb;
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
    const char *name = word + strspn(word, "-");
    if (EQUAL(name, "version"))
        printf("gdal_kpi %s, %s\n", GDALKPIVersion(), GDALVersionInfo("--version"));
    else if (EQUAL(name, "help") || EQUAL(name, "h"))
        help_print_overview();
    else
        return FAIL("unknown command '%s'; 'gdal_kpi --help' lists the commands", word);
    return true;
}

static int CPL_STDCALL draw_bar(double done, const char *message, void *is_open)
{
    *(bool *)is_open = done < 1;
    return GDALTermProgress(done, message, NULL);
}

static void print_result(const program_command *verb, const GDALKPIResult *result, bool quiet,
                         bool json)
{
    for (const char *const *line = GDALKPIResultGetAccount(result); !quiet && *line; line++)
        puts(*line);
    if (verb->prints_report)
        fputs(json ? GDALKPIResultGetJSON(result) : GDALKPIResultGetText(result), stdout);
}

static bool call(const program_command *verb, GDALKPIOptions *options,
                 const GDALKPICommandLine *line)
{
    const int count = CSLCount(line->names);
    if (count < verb->min_operands || count > verb->max_operands)
        return FAIL("too %s file names; the usage is: gdal_kpi %s [options] %s",
                    count < verb->min_operands ? "few" : "many", verb->name, verb->operands);
    for (char **setting = line->config; setting && *setting; setting += 2)
        CPLSetConfigOption(setting[0], setting[1]);
    GDALAllRegister(); /* after --config, which can name drivers and their folder */

    /* JSON, or an output that goes there, has standard output to itself. */
    const bool quiet = line->quiet || line->json ||
                       (verb->writes_last && output_is_stdout(line->names[count - 1]));
    bool bar_is_open = false;
    if (!quiet)
        GDALKPIOptionsSetProgress(options, draw_bar, &bar_is_open);
    GDALKPIResult *result = verb->call(line->names, options);
    if (bar_is_open)
        putchar('\n');
    if (!result)
        return false;
    print_result(verb, result, quiet, line->json);
    GDALKPIResultFree(result);
    return true;
}

static bool run(const program_command *verb, char **arguments)
{
    GDALKPICommandLine line = {0};
    GDALKPIOptions *options =
        GDALKPIOptionsNewForBinary(verb->name, (const char *const *)arguments, &line);
    if (options && line.help)
        help_print_command(verb);
    const bool ok = options && (line.help || call(verb, options, &line));
    GDALKPIOptionsFree(options);
    CSLDestroy(line.names);
    CSLDestroy(line.config);
    return ok;
}

static void CPL_STDCALL print_message(CPLErr level, CPLErrorNum number, const char *message)
{
    if (level == CE_Warning || level == CE_Failure)
        fprintf(stderr, "%s: %s\n", level == CE_Warning ? "Warning" : "ERROR", message);
    else
        CPLDefaultErrorHandler(level, number, message);
}

int main(int argc, char **argv)
{
    if (argc < 1)
        return EXIT_FAILURE;
    argv = utf8_arguments(argv);
#ifdef SIGXFSZ
    signal(SIGXFSZ, SIG_IGN); /* a limit on file size is then an error like a full disk */
#endif
    CPLSetErrorHandler(print_message);
    reporter report; /* so that warnings follow the log */
    report_begin(&report);
    const program_command *verb = take_command(argv + 1);
    bool ok = verb ? run(verb, argv + 1) : run_without_command(argv[1]);
    if ((fflush(stdout) != 0 || ferror(stdout)) && ok)
        ok = FAIL("cannot write to standard output");
    char **no_log = NULL;
    report_end(&report, ok, &no_log);
    GDALDestroy();
    return ok ? EXIT_SUCCESS : EXIT_FAILURE;
}
