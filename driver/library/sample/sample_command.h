/* The command that gives a model's values at places. */
#ifndef KPI_SAMPLE_COMMAND_H
#define KPI_SAMPLE_COMMAND_H

#include "library/base/command.h"

extern const command sample_command;

#endif
