/* Whether the numbers of a header fit each other, so that no reader need check them again. */
#ifndef KPI_FILE_CHECKS_H
#define KPI_FILE_CHECKS_H

#include "format/file_layout.h"

/* The properties, and the sizes of all sections but those that depend on the layers and terms. */
bool kpi_header_is_valid(const kpi_header *header);

/* These need a valid header. */
bool kpi_layers_are_valid(const kpi_header *header, const kpi_layer *layers, size_t count);
bool kpi_terms_are_valid(const kpi_header *header, const kpi_layer *layers, size_t layer_count,
                         const kpi_term *terms, size_t count);

/* Letters, digits and _, and not too many. */
bool kpi_is_layer_name(const char *name);

bool kpi_grid_is_valid(const kpi_grid *grid, int32_t longest_side);

/* Small enough that differences and their products stay finite. */
static inline bool kpi_is_coordinate(double number)
{
    return number >= -1e15 && number <= 1e15;
}

#endif
