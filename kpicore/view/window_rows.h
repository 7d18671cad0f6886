/* Cuts a window into strips whose pixels are those of the whole, to the bit. */
#ifndef KPI_WINDOW_ROWS_H
#define KPI_WINDOW_ROWS_H

#include <kpi.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Read the whole through this too: where its rows fall between the cells, this moves them by a
 * rounding error. */
kpi_window window_rows(const kpi_window *window, int32_t first, int32_t count);

#ifdef __cplusplus
}
#endif
#endif
