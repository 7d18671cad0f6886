/* Each station's readings in the order of time, with the period that each stands for. */
#ifndef KPI_INPUT_SERIES_H
#define KPI_INPUT_SERIES_H

#include "input/readings/collection.h"

typedef struct {
    double time, value;
    time_period period; /* where none is stated, from its time until the next one is due */
} series_item;

typedef struct {
    size_t station;
    uint32_t site;      /* one of the station's */
    bool has_periods;   /* as the input states them */
    series_item *items; /* by their starts */
    size_t count;
} station_series;

typedef struct {
    const reading_collection *collection;
    const record_list *records;
    size_t station_count;
    size_t *starts;  /* of each station in `order` */
    uint32_t *order; /* of the records, by station */
    size_t busiest;  /* station */
    double interval; /* its usual one; 0 if no station has two readings */
    double *scratch; /* three numbers for each item */
    station_series series;
    size_t conflicts;   /* times that had different values, which were averaged */
    size_t overlapping; /* amounts that were left out */
} series_walk;

/* Can be freed whatever the result. */
bool series_start(series_walk *walk, const reading_collection *collection,
                  const record_list *records, size_t station_count);
void series_free(series_walk *walk);

/* Fills walk->series, in which nothing is counted twice. */
bool series_load(series_walk *walk, size_t station);

/* Whether the rows are like a tipping bucket's: mostly one amount, never 0, at irregular times. */
bool series_looks_like_events(series_walk *walk);

#endif
