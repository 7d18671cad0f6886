/* The command that checks and describes a model. */
#ifndef KPI_INFO_COMMAND_H
#define KPI_INFO_COMMAND_H

#include "library/base/command.h"

extern const command info_command;

#endif
