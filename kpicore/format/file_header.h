/* The bytes of the directory, the properties, the layers and the terms. */
#ifndef KPI_FILE_HEADER_H
#define KPI_FILE_HEADER_H

#include "format/file_layout.h"

#define KPI_DIRECTORY_START                                                                        \
    28 /* after the magic, version, salt, and counts of pages and sections */
#define KPI_DIRECTORY_ENTRY 12
#define KPI_PROPERTIES_SIZE 184
#define KPI_FIRST_HEADER_SIZE 512 /* of format version 1 */

/* Sets the offsets and the page count from the sizes. Empty sections get no entry. */
void kpi_header_arrange(kpi_header *header);

/* Writes all that comes before the metadata: offsets[KPI_SECTION_METADATA] bytes. */
void kpi_header_encode(const kpi_header *header, uint8_t *bytes);

void kpi_properties_decode(const uint8_t bytes[KPI_PROPERTIES_SIZE], kpi_header *header);
void kpi_layer_encode(const kpi_layer *layer, uint8_t *bytes);
void kpi_layer_decode(const uint8_t *bytes, kpi_layer *layer);
void kpi_term_encode(const kpi_term *term, uint8_t *bytes);
void kpi_term_decode(const uint8_t *bytes, kpi_term *term);

/* Tells a header of version 1 in today's words, in which its heights are one layer and one term.
 * Returns whether it has those. Flags that version 1 does not know stay as unknown ones. */
bool kpi_first_header_decode(const uint8_t bytes[KPI_FIRST_HEADER_SIZE], kpi_header *header,
                             kpi_layer *layer, kpi_term *term);

void kpi_moving_patch_encode(const kpi_moving_patch *patch, size_t field_count, uint8_t *bytes);
void kpi_moving_patch_decode(const uint8_t *bytes, size_t field_count, kpi_moving_patch *patch);

#endif
