/* One verb of gdal_kpi. main.c holds the table of them. */
#ifndef KPI_COMMAND_H
#define KPI_COMMAND_H

#include "common/flag.h"

#include <cpl_port.h>
#include <stdbool.h>

/* A table of flags, and where its struct lies within the command's options. */
typedef struct {
    const char *title;
    const flag *flags;
    size_t offset;
} flag_group;

/* What every command takes. */
typedef struct {
    char **operands;
    int operand_count;
    bool quiet, overwrite, help;
} invocation;

typedef struct {
    const char *name;
    const char *summary;
    const char *operands; /* as the usage line shows them */
    int min_operands, max_operands;
    const char *example;
    const flag_group *groups; /* ends with a NULL title */
    size_t options_size;
    /* Returns false after a CE_Failure. The user sees only the last one raised. */
    bool (*run)(const void *options, const invocation *call);
} command;

extern const command fit_command, sample_command, validate_command, info_command, style_command,
    preview_command;

#endif
