/* The command that fits a model, and writes it. */
#ifndef KPI_FIT_COMMAND_H
#define KPI_FIT_COMMAND_H

#include "library/base/command.h"

extern const command fit_command;

#endif
