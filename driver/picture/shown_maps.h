/* Picks the maps that a preview or a style shows: a view of the model, and some of its times. */
#ifndef KPI_SHOWN_MAPS_H
#define KPI_SHOWN_MAPS_H

#include "common/view_flags.h"

typedef struct {
    const char *steps;
    char **open_options;
    view_flags view;
} map_options;

extern const flag map_flags[]; /* beside the view's */

typedef struct {
    kpi_query query;
    double time, end; /* as the view dates them; an instant's end is NaN */
} shown_map;

typedef struct {
    const char *path;
    char **options; /* the flags as open options */
    kpi_view *view;
    const kpi_view_info *info;
    kpi_model *model;
    shown_map *maps;
    size_t count;
} shown_maps;

/* Those that return false have raised a CE_Failure. `shown` needs closing either way. */
bool shown_maps_open(const map_options *options, const char *path, shown_maps *shown);
void shown_maps_close(shown_maps *shown);

/* Those that the options name, in their order, or else `usual` bands spread over the view. */
bool shown_maps_pick(shown_maps *shown, const map_options *options, size_t usual, size_t limit);

/* The i-th of `count` that reach from the first of `total` to the last. */
size_t shown_maps_spread(size_t i, size_t count, size_t total);

/* Adds the paths of the rasters that the options name to a list. */
char **shown_maps_list_rasters(const shown_maps *shown, char **list);

#endif
