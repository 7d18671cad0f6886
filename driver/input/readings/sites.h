/* A site is an id at a position, as the input gives them. The sites at one place make a station. */
#ifndef KPI_INPUT_SITES_H
#define KPI_INPUT_SITES_H

#include "input/base/dictionary.h"
#include "input/readings/coordinates.h"

typedef struct {
    uint32_t id;      /* in `ids` */
    uint32_t next;    /* site with the same coordinates, or NO_INDEX */
    uint32_t station; /* after sites_merge, for a site that is used */
    bool is_used;     /* it has a reading */
    bool is_distant;  /* its readings are not kept */
} site_entry;

/* Start from zeros. */
typedef struct {
    size_t count;
    site_entry *entries;
    station_position *positions;
    size_t entry_capacity, position_capacity;
    dictionary ids, coordinates;
    uint32_t *first_sites; /* for each of `coordinates` */
    size_t first_capacity;
    uint32_t *used; /* after sites_merge, by station and then by id */
    size_t used_count;
    name_list merged, moved; /* the ids that share a station, and those at several */
} site_list;

/* Finds or adds. `id` may be empty; `table` is for the message about the limit. */
bool sites_add(site_list *sites, const input_table *table, const char *id,
               station_position position, uint32_t *index);
const char *sites_id(const site_list *sites, uint32_t index);
void sites_free(site_list *sites);

/* Fills in the stations of `readings`, ordered by position so that the order of rows is lost. */
bool sites_merge(site_list *sites, const coordinate_frame *frame, input_readings *readings);

#endif
