/* Reads positions, and settles what they mean once all are known. */
#ifndef KPI_INPUT_COORDINATES_H
#define KPI_INPUT_COORDINATES_H

#include "input/parse/angle.h"
#include "input/readings/fields.h"

typedef struct {
    double x, y; /* NaN where the row has none */
} station_position;

/* What the tables have said about their coordinates. */
typedef struct {
    OGRSpatialReferenceH crs;
    double turn;      /* of longitude, in the CRS's unit; 0 if it is not geographic */
    bool is_assigned; /* by -a_srs */
    bool
        in_named_columns; /* that say longitude and latitude, by their name or their degree signs */
    bool in_geometry;
    char *path; /* of the first table */
    angle_packing packing;
} coordinate_frame;

/* Can be freed whatever the result. */
bool frame_start(coordinate_frame *frame, const input_options *options);
void frame_free(coordinate_frame *frame);

/* Takes in the table's CRS, which must be that of the tables before it. */
bool frame_enter_table(coordinate_frame *frame, const input_table *table,
                       const position_fields *fields);

/* Whether the table's current row has no word in place of a coordinate. */
bool frame_can_read(const input_table *table, const position_fields *fields);

/* Of the table's current row. If x or y is missing, both are NaN. */
bool frame_read_position(coordinate_frame *frame, const input_table *table,
                         const position_fields *fields, station_position *position);

/* Finds the CRS, unpacks degrees and minutes, and puts swapped axes right. */
bool frame_settle(coordinate_frame *frame, station_position *positions, size_t count,
                  reporter *report);

/* The same for points, which need no CRS. Degrees without one get WGS 84, and `is_guess`. */
bool frame_settle_points(coordinate_frame *frame, station_position *positions, size_t count,
                         reporter *report, bool *is_guess);

/* The CRS that frame_settle would find, to be released; NULL if it might move a position. */
OGRSpatialReferenceH frame_plain_crs(const coordinate_frame *frame,
                                     const station_position *positions, size_t count);

/* Refuses a position that the CRS cannot have. */
bool frame_check(const coordinate_frame *frame, station_position position, const char *id);

#endif
