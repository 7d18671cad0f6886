/* Cuts a window into strips whose pixels are those of the whole, to the bit. */
#include "view/window_rows.h"

#include <math.h>

static bool is_in_halves(double number)
{
    return 2 * number == floor(2 * number);
}

/* Sums of halves are exact. Rows at any other places become the cells of a grid of their own. */
kpi_window window_rows(const kpi_window *window, int32_t first, int32_t count)
{
    kpi_window strip = *window;
    double height = window->y_size / window->rows;
    if (!is_in_halves(height) || !is_in_halves(window->y_offset)) {
        strip.grid.top -= window->y_offset * window->grid.cell_height;
        strip.grid.cell_height *= height;
        strip.grid.rows = window->rows;
        strip.y_offset = 0;
        height = 1;
    }
    strip.y_offset += first * height;
    strip.y_size = count * height;
    strip.rows = count;
    return strip;
}
