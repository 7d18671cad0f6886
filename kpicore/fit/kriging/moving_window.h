/* The most telling stations around a place that moves in small steps. Each step changes only a
 * station or two, so the rest need neither be sought nor measured again. */
#ifndef KPI_MOVING_WINDOW_H
#define KPI_MOVING_WINDOW_H

#include "fit/network/kd_tree.h"

/* The members. The rim takes the weight of the outer six or so. */
#define KPI_WINDOW 32
#define KPI_WINDOW_POOL 256 /* three times what an even network needs */

typedef struct {
    const kpi_tree *tree;

    /* The members come first, in no order, and then all that could replace one nearby. */
    size_t count;
    uint32_t stations[KPI_WINDOW_POOL];
    kpi_place places[KPI_WINDOW_POOL];
    double fades[KPI_WINDOW_POOL], seeming2[KPI_WINDOW_POOL];
    double rim2;        /* how far the nearest station that is no member seems */
    uint32_t newcomers; /* a bit for each member that the last move brought */

    /* The pool serves within `slack` km of `centre`, while rim2 is below bound2. */
    kpi_place centre, last;
    double slack, bound2;
} kpi_moving_window;

/* The tree must be ranked, and have more stations than a window. */
void kpi_window_start(kpi_moving_window *window, const kpi_tree *tree);
void kpi_window_move(kpi_moving_window *window, const kpi_place *place);

#endif
