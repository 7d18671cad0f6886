/* Prints --help. The man page and the manual's tables are made from this text. */
#ifndef KPI_HELP_H
#define KPI_HELP_H

#include "utility/commands.h"

void help_print_overview(void);
void help_print_command(const program_command *verb);

#endif
