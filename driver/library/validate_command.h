/* The command that scores the fit at stations that are left out. */
#ifndef KPI_VALIDATE_COMMAND_H
#define KPI_VALIDATE_COMMAND_H

#include "library/base/command.h"

extern const command validate_command;

#endif
