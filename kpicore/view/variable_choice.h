/* Says what the pixels hold, from QUANTITY, AGGREGATE and EXACT: the query and its names. */
#ifndef KPI_VARIABLE_CHOICE_H
#define KPI_VARIABLE_CHOICE_H

#include "view/option_text.h"

#define VARIABLE_NAME_SIZE 256 /* netCDF's limit */

typedef struct {
    kpi_query query;               /* but for its times */
    char name[VARIABLE_NAME_SIZE]; /* fit for a netCDF variable */
    text_list attributes;          /* long_name, and units and cell_methods where there are any */
} view_variable;

/* The caller frees the attributes. */
kpi_status variable_choose(const kpi_model *model, option_list options, view_variable *variable,
                           kpi_error *error);

#endif
