/* The command that draws some steps of a model. */
#ifndef KPI_PREVIEW_COMMAND_H
#define KPI_PREVIEW_COMMAND_H

#include "library/base/command.h"

extern const command preview_command;

#endif
