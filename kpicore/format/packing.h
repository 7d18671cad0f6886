/* Packs the two bulky parts of a step's record, the net and the readings, into few bytes. */
#ifndef KPI_PACKING_H
#define KPI_PACKING_H

#include "format/file_layout.h"

/* Rounds `count` control points to whole multiples of a quantum, and stores their second
 * differences in `width` bytes each. The quantum thus follows the row's roughness and not its
 * range, which keeps the rounding far below the error of the map; and 0 stays exactly 0.
 * A width of 8 stores them as they are. */
void kpi_pack_net_row(const double *points, size_t count, size_t width, uint8_t *bytes);

/* sums += weight * the row's points. A width of 4 is version 1's single precision. */
void kpi_add_net_row(const uint8_t *bytes, size_t count, size_t width, double weight, double *sums);

/* The shortest code that gives every one of these values, but for NaNs, back to the bit. It also
 * holds estimates from `least` to `most`, as finely as its width allows. */
kpi_reading_code kpi_choose_reading_code(const double *values, size_t count, double least,
                                         double most);

/* A value that the code does not hold becomes the nearest that it does. */
void kpi_pack_reading(const kpi_reading_code *code, double value, uint8_t *bytes);
void kpi_unpack_readings(const kpi_reading_code *code, const uint8_t *bytes, size_t count,
                         double *values);

#endif
