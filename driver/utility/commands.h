/* The commands of gdal_kpi: their file names, their help, and the library call that each makes. */
#ifndef KPI_COMMANDS_H
#define KPI_COMMANDS_H

#include "gdal_kpi.h"

#include <stdbool.h>

typedef struct {
    const char *name;
    const char *summary;
    const char *operands; /* as the usage line shows them */
    int min_operands, max_operands;
    bool writes_last; /* the last file is the output */
    bool prints_report;
    const char *example;
    GDALKPIResult *(*call)(char **names, const GDALKPIOptions *options);
} program_command;

/* Ends with a NULL name. */
extern const program_command program_commands[];

void help_print_overview(void);
void help_print_command(const program_command *verb);

#endif
