/* The command that writes files that make QGIS draw and animate a model. */
#ifndef KPI_STYLE_COMMAND_H
#define KPI_STYLE_COMMAND_H

#include "library/base/command.h"

extern const command style_command;

#endif
