/* Says what the pixels hold, from QUANTITY, AGGREGATE and their kin: the query and its names. */
#ifndef KPI_VARIABLE_CHOICE_H
#define KPI_VARIABLE_CHOICE_H

#include "view/band_times.h"

#define VARIABLE_NAME_SIZE 256 /* netCDF's limit */

typedef struct {
    kpi_query query;               /* but for its times */
    char name[VARIABLE_NAME_SIZE]; /* fit for a netCDF variable */
    text_list attributes;          /* long_name, and units and others where there are any */
    text_list global_attributes;
} view_variable;

kpi_status variable_read_query(const kpi_model *model, const view_request *asked, kpi_query *query);

/* Names the variable's query. The caller frees the attributes. */
void variable_describe(const kpi_model *model, view_cycle cycle, view_variable *variable);

#endif
