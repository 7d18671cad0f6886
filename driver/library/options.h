/* The options of a call: a command's parsed flags, the progress callback, and what is lent. */
#ifndef KPI_OPTIONS_H
#define KPI_OPTIONS_H

#include "library/base/command.h"

struct GDALKPIOptions {
    const command *verb;
    char **arguments;
    void *parsed; /* the command's own struct, which points into `arguments` */
    bool overwrite;
    GDALProgressFunc progress;
    void *progress_data;
    lent_source *lent;
};

#endif
