/* The layout of a .kpi file, shared by the reader and the writer; see docs/format.md. */
#ifndef KPI_FILE_LAYOUT_H
#define KPI_FILE_LAYOUT_H

#include "kpi.h"

#define KPI_MAGIC "\x89KPI\r\n\x1a\n"
#define KPI_PAGE_SIZE 4096
#define KPI_PAGE_PAYLOAD (KPI_PAGE_SIZE - 4)
#define KPI_HEADER_SIZE 512
#define KPI_MAX_METADATA (1 << 20)
#define KPI_MAX_NET_SIDE 8192
#define KPI_SCALE_NODES 17 /* a side of a projected model's table of ground lengths */

enum {
    KPI_FLAG_TIMELESS = 1,
    KPI_FLAG_ELEVATION = 2
};

typedef enum {
    KPI_SECTION_METADATA,
    KPI_SECTION_TIMES,
    KPI_SECTION_SCALES,
    KPI_SECTION_RING_ENDS,
    KPI_SECTION_BORDER,
    KPI_SECTION_KNOTS_X,
    KPI_SECTION_KNOTS_Y,
    KPI_SECTION_PATCHES,
    KPI_SECTION_PATCH_KEYS,
    KPI_SECTION_KNOTS_U,
    KPI_SECTION_KNOTS_V,
    KPI_SECTION_VERTICES,
    KPI_SECTION_TRIANGLES,
    KPI_SECTION_STATIONS,
    KPI_SECTION_IDS,
    KPI_SECTION_VARIANCE,
    KPI_SECTION_HEIGHTS,
    KPI_SECTION_STEPS,
    KPI_SECTION_COUNT
} kpi_section;

typedef struct {
    double x_min, y_min, x_max, y_max;
} kpi_box;

typedef struct {
    uint32_t version, salt;
    uint64_t page_count;
    uint32_t method, flags, key_count;
    kpi_grid grid, heights_grid;
    kpi_box box; /* of the border */
    double x_period, lowest_reading, highest_reading, lower_bound, upper_bound, reference_height;
    uint64_t sizes[KPI_SECTION_COUNT]; /* in bytes; the sections follow the header in order */
} kpi_header;

/* A bump of height 1 on a key station. */
typedef struct {
    double x, y, x_radius, y_radius;
    double gap_variance; /* of a filled value there, on the scale of the variance net */
} kpi_patch;

/* How each step's record starts. */
typedef struct {
    double level, slope, variance;
} kpi_step_head;

/* Where the other parts of that record lie, in bytes. */
typedef struct {
    size_t net_columns, net_rows, net_width;
    uint64_t net, amplitudes, gaps, size;
} kpi_step_layout;

void kpi_header_decode(const uint8_t bytes[KPI_HEADER_SIZE], kpi_header *header);
void kpi_header_encode(const kpi_header *header, uint8_t bytes[KPI_HEADER_SIZE]);

/* KPI_SECTION_COUNT gives the end of the last section. */
uint64_t kpi_section_offset(const kpi_header *header, kpi_section section);
/* The bytes of one number of a section, and of one item (a vertex, a patch, ...). */
size_t kpi_section_width(kpi_section section);
size_t kpi_section_item_size(kpi_section section);
size_t kpi_section_items(const kpi_header *header, kpi_section section);

kpi_step_layout kpi_step_layout_of(const kpi_header *header);

/* Converts numbers between the host's byte order and the file's, in place. */
void kpi_little_endian(void *numbers, size_t count, size_t width);

#endif
