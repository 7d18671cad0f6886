/* Parses a command's arguments from its tables of flags. */
#ifndef KPI_ARGUMENTS_H
#define KPI_ARGUMENTS_H

#include "library/base/command.h"

/* What a command line says beyond the options. Starts zeroed; both lists are for CSLDestroy(). */
typedef struct {
    char **names;  /* of the files */
    char **config; /* a key, its value, the next key, ... */
    bool quiet, json, help;
} GDALKPICommandLine;

/* What every command takes. */
typedef struct {
    bool overwrite;
    GDALKPICommandLine line;
} general_options;

/* Both structs come zeroed, and point into `arguments`. `options` needs arguments_free() whatever
 * the result, and the lists of `general` are the caller's. */
bool arguments_parse(const command *verb, char **arguments, void *options,
                     general_options *general);
void arguments_free(const command *verb, void *options);

/* The command's own flags, then the general ones. False beyond the last. */
bool arguments_describe_flag(const command *verb, int index, GDALKPIFlag *described);

#endif
