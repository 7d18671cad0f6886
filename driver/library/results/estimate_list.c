/* Readings that kpicore hands back one by one, with their estimates: left-out ones, or suspects. */
#include "library/results/estimate_list.h"

#include "common/report.h"

#include <cpl_vsi.h>
#include <math.h>
#include <stdlib.h>

void estimate_list_add(estimate_list *list, const kpi_miss *reading, const char *reason)
{
    if (!list->ran_out && list->count == list->capacity) {
        list->capacity = 2 * list->count + 1024;
        listed_reading *grown = VSIRealloc(list->rows, list->capacity * sizeof *grown);
        list->ran_out = !grown;
        list->rows = grown ? grown : list->rows;
    }
    if (!list->ran_out)
        list->rows[list->count++] = (listed_reading){*reading, reason};
}

static int by_station_and_step(const void *left, const void *right)
{
    const kpi_miss *a = left, *b = right;
    if (a->station != b->station)
        return a->station < b->station ? -1 : 1;
    return (a->step > b->step) - (a->step < b->step);
}

static const char *reason_of(const void *list, size_t row)
{
    return ((const estimate_list *)list)->rows[row].reason;
}

bool estimate_list_tabulate(estimate_list *list, const kpi_readings *readings, const char *name,
                            bool has_reasons, GDALKPIResult *result)
{
    if (list->ran_out)
        return FAIL("out of memory for the table of %s; use fewer readings at a time", name);
    if (list->count > 0)
        qsort(list->rows, list->count, sizeof *list->rows, by_station_and_step);
    result_table *table = result_add_table(result, name, list->count, NULL);
    int32_t *station = result_add_labels(table, "station", readings->ids,
                                         list->count > 0 ? readings->station_count : 0);
    double *time = result_add_reals(table, "time", GDAL_KPI_TIME);
    double *value = result_add_reals(table, "value", GDAL_KPI_REAL);
    double *estimate = result_add_reals(table, "estimate", GDAL_KPI_REAL);
    double *stddev = has_reasons ? NULL : result_add_reals(table, "stddev", GDAL_KPI_REAL);
    if (!station || !time || !value || !estimate ||
        !(has_reasons ? result_add_texts(table, "reason", reason_of, list) : stddev != NULL))
        return false;
    for (size_t i = 0; i < list->count; i++) {
        const kpi_miss *row = &list->rows[i].reading;
        station[i] = (int32_t)row->station;
        time[i] = readings->times ? readings->times[row->step] : NAN;
        value[i] = row->reading;
        estimate[i] = row->estimate;
        if (stddev)
            stddev[i] = row->stddev;
    }
    return true;
}
