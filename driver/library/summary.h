/* Describes a model to the user. */
#ifndef KPI_SUMMARY_H
#define KPI_SUMMARY_H

#include "kpi.h"

void summary_print(const kpi_model *model, const char *path);
void summary_print_json(const kpi_model *model, const char *path);

/* The last lines of the account of a fit. */
void summary_note_fit(const kpi_model *model, const char *path, uint64_t size);

#endif
