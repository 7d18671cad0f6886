/* What each command of the library is made of: tables of flags, and a function. */
#ifndef KPI_COMMAND_H
#define KPI_COMMAND_H

#include "common/flag.h"
#include "common/lent.h"
#include "common/report.h"
#include "library/results/result.h"

/* A table of flags, and where its struct lies within the command's options. */
typedef struct {
    const char *title;
    const flag *flags;
    size_t offset;
} flag_group;

/* One call of a command. */
typedef struct {
    char **operands; /* the file names, in the order of the command line */
    int operand_count;
    char **command_line; /* the words that would repeat the call, but for settings' values */
    bool overwrite;
    const lent_source *lent;
    reporter *report;
    GDALKPIResult *result;
} invocation;

typedef struct {
    const char *name;
    const flag_group *groups; /* ends with a NULL title */
    size_t options_size;
    /* Returns false after a CE_Failure. The user sees only the last one raised. */
    bool (*run)(const void *options, const invocation *call);
} command;

/* Each is in the file of its name. */
extern const command fit_command, sample_command, validate_command, info_command, style_command,
    preview_command;

#endif
