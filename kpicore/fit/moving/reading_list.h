/* Readings that each have a place of their own: their sensors, their neighbours in each step, and a
 * few of them that stand for the network. */
#ifndef KPI_READING_LIST_H
#define KPI_READING_LIST_H

#include "fit/moving/events.h"
#include "fit/request/kind_choice.h"

typedef struct {
    kpi_event_list events;
    bool *is_inside;       /* the border */
    uint32_t *by_sensor;   /* the readings, each sensor's in the order of their steps */
    uint32_t *firsts;      /* each sensor's first reading */
    size_t sensors_inside; /* that have a reading there */

    /* Distinct places, as many as a step's net is to resolve. They have no values. */
    kpi_readings network;
    double *coordinates;
    const char **ids;
} kpi_reading_list;

/* The input must be checked. `list` must be zeroed, and can be freed whatever the result. */
kpi_status kpi_reading_list_make(kpi_reading_list *list, const kpi_fit_input *input,
                                 const kpi_earth *earth, kpi_error *error);
void kpi_reading_list_free(kpi_reading_list *list);

kpi_response_model kpi_choose_list_response(const kpi_reading_list *list,
                                            const kpi_fit_input *input,
                                            const kpi_reading_stats *stats);

typedef struct {
    double y, x;
    uint32_t reading;
} kpi_listed_place;

/* For qsort: by rising y, then x. */
int kpi_by_listed_place(const void *left, const void *right);

#endif
