/* What a .kpi file holds and where, shared by the reader and the writer; see docs/format.md. */
#ifndef KPI_FILE_LAYOUT_H
#define KPI_FILE_LAYOUT_H

#include "kpi.h"

#define KPI_MAGIC "\x89KPI\r\n\x1a\n"
#define KPI_PAGE_SIZE 4096
#define KPI_PAGE_PAYLOAD (KPI_PAGE_SIZE - 4)
#define KPI_MAX_METADATA (1 << 20)
#define KPI_MAX_NET_SIDE 8192
#define KPI_SCALE_NODES 17 /* a side of a projected model's table of ground lengths */
#define KPI_MAX_FIELDS 2
#define KPI_MAX_LAYERS (2 * KPI_MAX_COVARIATES) /* each covariate may have a map of its slope */
#define KPI_MAX_TERMS (KPI_MAX_FIELDS * (KPI_MAX_LAYERS + 2))

enum {
    KPI_FLAG_TIMELESS = 1,
    KPI_FLAG_PERIODIC = 2, /* a net row's last three points repeat its first, and are left out */
    KPI_FLAG_WITHIN_BOUNDS = 4 /* no step's surface reaches a bound */
};

/* In the order of the file, which puts first all that opening needs. */
typedef enum {
    KPI_SECTION_PROPERTIES,
    KPI_SECTION_METADATA,
    KPI_SECTION_LAYERS,
    KPI_SECTION_TERMS,
    KPI_SECTION_TIMES,
    KPI_SECTION_STARTS,
    KPI_SECTION_ENDS,
    KPI_SECTION_SCALES,
    KPI_SECTION_RING_ENDS,
    KPI_SECTION_BORDER,
    KPI_SECTION_KNOTS_X,
    KPI_SECTION_KNOTS_Y,
    KPI_SECTION_PATCHES,
    KPI_SECTION_PATCH_KEYS,
    KPI_SECTION_KEY_TERMS,
    KPI_SECTION_KNOTS_U,
    KPI_SECTION_KNOTS_V,
    KPI_SECTION_VERTICES,
    KPI_SECTION_TRIANGLES,
    KPI_SECTION_STATIONS,
    KPI_SECTION_IDS,
    KPI_SECTION_VARIANCE,
    KPI_SECTION_ERROR_MODEL,
    KPI_SECTION_CELLS,
    KPI_SECTION_STEPS,
    KPI_SECTION_VARIANCE_RUNS,
    KPI_SECTION_VARIANCE_NETS,
    KPI_SECTION_MOVING_ENDS,
    KPI_SECTION_MOVING_PATCHES,
    KPI_SECTION_COUNT
} kpi_section;

typedef struct {
    double x_min, y_min, x_max, y_max;
} kpi_box;

/* A reading is (origin + its code) / divisor, with a code of 2 or 4 bytes; or a plain f64. */
typedef struct {
    uint32_t width;
    double origin, divisor;
} kpi_reading_code;

/* Rain is 0 up to an occurrence of `dry`, and its whole amount from `wet` on. `boost` gives back,
 * where the occurrence is below 1, the total that this takes away. */
typedef struct {
    double dry, wet, boost;
} kpi_rain_ramp;

/* The file's directory and properties, alike for every version. */
typedef struct {
    uint32_t version, salt;
    uint64_t page_count;
    uint64_t offsets[KPI_SECTION_COUNT], sizes[KPI_SECTION_COUNT]; /* in bytes */

    uint32_t method, kind, flags, key_count;
    uint32_t net_width; /* bytes of a control point: 1 or 2 are packed, 4 and 8 plain */
    kpi_reading_code readings;
    kpi_grid grid;
    kpi_box box; /* of the border */
    double x_period, lowest_reading, highest_reading, lower_bound, upper_bound;
    double nugget; /* the part of the variance net that the smooth surface lacks */
    kpi_rain_ramp ramp;
    size_t field_count; /* follows from the kind; 0 for an unknown one */
} kpi_header;

enum {
    KPI_LAYER_VARIES = 1,   /* in time */
    KPI_LAYER_EMBEDDED = 2, /* its cells are in the file */
    KPI_LAYER_SLOPE_MAP = 4 /* the fit's own, and no covariate; these come last */
};

/* A covariate, or a map of how a slope varies. */
typedef struct {
    char name[KPI_MAX_COVARIATE_NAME + 1];
    uint32_t flags;
    kpi_grid grid;
} kpi_layer;

enum {
    KPI_NO_LAYER = -1,
    KPI_LAYER_X = -2, /* the coordinates themselves, for a trend */
    KPI_LAYER_Y = -3
};

typedef enum {
    KPI_SHAPE_LINEAR,
    KPI_SHAPE_LOG,
    KPI_SHAPE_SATURATING,
    KPI_SHAPE_COUNT
} kpi_shape;

/* Adds to a field a slope times u = slope map x (shape((layer - origin) / scale) - centre). */
typedef struct {
    uint32_t field, shape;
    int32_t layer, slope_map;
    double origin, scale, centre;
    double low, high; /* of u at the stations; beyond them the outer slope takes over */
} kpi_term;

/* A bump of height 1 on a key station. */
typedef struct {
    double x, y, x_radius, y_radius;
    double gap_variance; /* of a filled value there, on the scale of the variance net */
} kpi_patch;

/* A bump on one reading, which only that reading's step has. */
typedef struct {
    double y, x, reading;
    float x_radius, y_radius;
    uint32_t station;
    double amplitudes[KPI_MAX_FIELDS];
} kpi_moving_patch;

static inline size_t kpi_moving_patch_size(const kpi_header *header)
{
    return 36 + header->field_count * sizeof(double);
}

/* Whether the steps have patches of their own. */
static inline bool kpi_has_moving_patches(const kpi_header *header)
{
    return header->sizes[KPI_SECTION_MOVING_ENDS] > 0;
}

/* How a step's record starts; a kpi_slope follows for each term. */
typedef struct {
    double variance, levels[KPI_MAX_FIELDS];
} kpi_step_head;

typedef struct {
    double inner, outer;
    double variance; /* what a squared unit beyond the stations adds */
} kpi_slope;

/* Where the other parts of that record lie, in bytes. */
typedef struct {
    size_t field_count, net_columns, net_rows;
    size_t stored_columns, row_size;
    size_t varying_count; /* of terms whose layer varies in time */
    uint64_t nets, keys, varying, gaps, size;
} kpi_step_layout;

/* The bytes of one number of a section, and of one item (a vertex, a patch, ...). */
size_t kpi_section_width(kpi_section section);
size_t kpi_section_item_size(kpi_section section);
size_t kpi_section_items(const kpi_header *header, kpi_section section);
const char *kpi_section_tag(kpi_section section);

static inline bool kpi_term_varies(const kpi_term *term, const kpi_layer *layers)
{
    return term->layer >= 0 && layers[term->layer].flags & KPI_LAYER_VARIES;
}

#define KPI_VARIANCE_WIDTH 2 /* bytes of a control point in a step's own variance net */

/* A packed row starts with its quantum and its first two points. */
#define KPI_PACKED_ROW_START 12

static inline size_t kpi_net_row_size(size_t points, size_t width)
{
    return width > 2 ? points * width : KPI_PACKED_ROW_START + (points - 2) * width;
}

/* The cells that the file holds of a layer. */
uint64_t kpi_layer_cells(const kpi_layer *layer, size_t step_count);

kpi_step_layout kpi_step_layout_of(const kpi_header *header, const kpi_layer *layers,
                                   const kpi_term *terms, size_t term_count);

/* Converts numbers between the host's byte order and the file's, in place. */
void kpi_little_endian(void *numbers, size_t count, size_t width);

#endif
