/* What a caller of the library has lent in place of files, each under a name. */
#ifndef KPI_LENT_H
#define KPI_LENT_H

#include "gdal_kpi.h"

#include <string.h>

/* A link of a list. It has one of a dataset, a layer and a table; none is ours to close. */
typedef struct lent_source {
    char *name;
    GDALDatasetH dataset;
    OGRLayerH layer;
    const GDALKPITable *table; /* its counts and its indexes of labels have been checked */
    struct lent_source *next;
} lent_source;

/* NULL if `name` is not lent, and so is a path. */
static inline const lent_source *lent_find(const lent_source *list, const char *name)
{
    while (list && strcmp(list->name, name) != 0)
        list = list->next;
    return list;
}

#endif
