/* Reads the position of each row, and settles the CRS. */
#include "input/readings/coordinates.h"

#include "base/scan.h"
#include "common/crs_traits.h"

#include <cpl_conv.h>
#include <math.h>

/* With fewer, hundredths of a degree could all end below 60 by chance. */
#define STATIONS_TO_GUESS_PACKING 8

#define LOCAL_GRID                                                                                 \
    "LOCAL_CS[\"Local grid\",UNIT[\"metre\",1],AXIS[\"Easting\",EAST],AXIS[\"Northing\",NORTH]]"

static void set_crs(coordinate_frame *frame, OGRSpatialReferenceH crs)
{
    if (frame->crs)
        OSRRelease(frame->crs);
    frame->crs = crs;
    frame->turn = 0;
    if (!crs)
        return;
    OSRSetAxisMappingStrategy(crs, OAMS_TRADITIONAL_GIS_ORDER);
    frame->turn = crs_period(crs);
}

/* GDAL reads EPSG:9000@2020.5 itself only from 3.8 on. */
static bool set_crs_by_name(coordinate_frame *frame, const char *name)
{
    char *text = CPLStrdup(EQUAL(name, "local") ? LOCAL_GRID : name), *at = strrchr(text, '@');
    double epoch = 0;
    if (at && text_to_number(at + 1, &epoch))
        *at = '\0';
    OGRSpatialReferenceH crs = OSRNewSpatialReference(NULL);
    const bool is_known = OSRSetFromUserInput(crs, text) == OGRERR_NONE;
    if (epoch > 0)
        OSRSetCoordinateEpoch(crs, epoch);
    CPLFree(text);
    set_crs(frame, crs);
    return is_known ||
           FAIL("-a_srs %s is no CRS that GDAL knows. Give one such as EPSG:4326, or local "
                "for a site's own grid in metres.",
                SHOWN(name));
}

bool frame_start(coordinate_frame *frame, const input_options *options)
{
    static const char *const packings[] = {"", "ddmm", "ddmmss", "dd.mm"};
    *frame = (coordinate_frame){.is_assigned = options->a_srs != NULL};
    for (angle_packing i = PACKING_DDMM; options->xyformat && i <= PACKING_DD_MM; i++)
        frame->packing = EQUAL(options->xyformat, packings[i]) ? i : frame->packing;
    if (options->xyformat && frame->packing == PACKING_NONE)
        return FAIL("-xyformat takes ddmm, ddmmss or dd.mm, not \"%s\".", options->xyformat);
    return !options->a_srs || set_crs_by_name(frame, options->a_srs);
}

void frame_free(coordinate_frame *frame)
{
    set_crs(frame, NULL);
    CPLFree(frame->path);
    *frame = (coordinate_frame){0};
}

static const char *name_of(OGRSpatialReferenceH crs)
{
    const char *name = crs ? OSRGetName(crs) : "no CRS";
    return name ? name : "an unnamed CRS";
}

static bool is_angle_column(const table_column *column)
{
    return column->meaning.role == ROLE_LONGITUDE || column->meaning.role == ROLE_LATITUDE;
}

bool frame_enter_table(coordinate_frame *frame, const input_table *table,
                       const position_fields *fields)
{
    const bool is_first = frame->path == NULL;
    const bool is_named =
        is_angle_column(&table->columns[fields->x]) && is_angle_column(&table->columns[fields->y]);
    frame->in_named_columns = is_named && (is_first || frame->in_named_columns);
    frame->in_geometry |= table->columns[fields->x].origin == COLUMN_GEOMETRY;
    if (is_first)
        frame->path = CPLStrdup(table->path);
    if (frame->is_assigned) {
        if (table->crs && !crs_same(frame->crs, table->crs))
            report_note(table->report, "-a_srs replaces the input's own CRS, %s.",
                        SHOWN(name_of(table->crs)));
        return true;
    }
    if (is_first)
        set_crs(frame, table->crs ? OSRClone(table->crs) : NULL);
    return crs_same(frame->crs, table->crs) ||
           FAIL("%s has %s, but %s has %s. Bring them to one CRS with ogr2ogr -t_srs, or give "
                "-a_srs if they are the same.",
                table->path, name_of(table->crs), frame->path, name_of(frame->crs));
}

/* A few CRSs count grads. */
static double in_own_unit(const coordinate_frame *frame, double degrees)
{
    return frame->turn == 0 || frame->turn == 360 ? degrees : degrees * frame->turn / 360;
}

static bool read_coordinate(const coordinate_frame *frame, const input_table *table, size_t column,
                            double *value, angle_axis *axis)
{
    const cell_content content = table_number(table, column, value);
    const char *text = table->row.cells[column].text;
    if (content != CELL_OTHER)
        return content != CELL_AMBIGUOUS;
    if (table->columns[column].origin == COLUMN_GEOMETRY)
        return FAIL("%s: the geometry is %s, not a point or a line. Give those, or name fields "
                    "with -xfield "
                    "and -yfield.",
                    HERE(table), SHOWN(text));
    if (!angle_parse(text, value, axis))
        return FAIL(
            "%s: cannot read \"%s\" in %s as a coordinate. Write it as -3.0033 or 3°00'12\"W.",
            HERE(table), SHOWN(text), SHOWN(table->columns[column].name));
    if (angle_is_in_degrees(text))
        *value = in_own_unit(frame, *value);
    return true;
}

bool frame_can_read(const input_table *table, const position_fields *fields)
{
    double value = 0;
    angle_axis axis;
    for (size_t i = 0; i < 2; i++) {
        const size_t column = i ? fields->y : fields->x;
        if (table_number(table, column, &value) == CELL_OTHER &&
            !angle_parse(table->row.cells[column].text, &value, &axis))
            return false;
    }
    return true;
}

/* The letter in the cell after a coordinate, if it is alone there and one of `letters`. */
static char letter_after(const input_table *table, size_t column, const char *letters)
{
    const char *text = column + 1 < table->column_count ? table->row.cells[column + 1].text : NULL;
    return (char)(text && scan_one_of(&text, letters) && *text == '\0' ? text[-1] : '\0');
}

/* The hemisphere may stand apart from the number: in the next cell, or in the column's name. */
static void apply_hemispheres(const input_table *table, const position_fields *fields, double *x,
                              double *y)
{
    const char x_letter = letter_after(table, fields->x, "EW");
    const char y_letter = letter_after(table, fields->y, "NS");
    if (x_letter && y_letter) {
        *x = x_letter == 'W' ? -fabs(*x) : *x;
        *y = y_letter == 'S' ? -fabs(*y) : *y;
        return;
    }
    *x = fields->x_is_west ? -*x : *x;
    *y = fields->y_is_south ? -*y : *y;
}

bool frame_read_position(coordinate_frame *frame, const input_table *table,
                         const position_fields *fields, station_position *position)
{
    double x = NAN, y = NAN;
    angle_axis x_axis = AXIS_UNSAID, y_axis = AXIS_UNSAID;
    if (!read_coordinate(frame, table, fields->x, &x, &x_axis) ||
        !read_coordinate(frame, table, fields->y, &y, &y_axis))
        return false;
    if (x_axis == AXIS_UNSAID && y_axis == AXIS_UNSAID)
        apply_hemispheres(table, fields, &x, &y);
    if (x_axis != AXIS_UNSAID && x_axis == y_axis)
        return FAIL("%s: both coordinates are %ss. Check -xfield and -yfield.", HERE(table),
                    x_axis == AXIS_LATITUDE ? "latitude" : "longitude");
    frame->in_named_columns |= x_axis != AXIS_UNSAID && y_axis != AXIS_UNSAID;
    const bool is_swapped = x_axis == AXIS_LATITUDE || y_axis == AXIS_LONGITUDE;
    if (is_swapped)
        report_note(table->report,
                    "Swapped latitude and longitude, as their letters N, S, E and W say.");
    /* Adding 0 turns -0 into 0, so that equal positions have equal bytes. */
    *position = (station_position){(is_swapped ? y : x) + 0.0, (is_swapped ? x : y) + 0.0};
    const bool is_code = x == y && fabs(x) > 90 &&
                         (frame->crs ? frame->turn > 0 : frame->in_named_columns) &&
                         number_is_code(x);
    if (isnan(x) || isnan(y) || is_code)
        position->x = position->y = NAN;
    return true;
}

/* How many positions lie within these sizes. */
static size_t count_within(const station_position *positions, size_t count, double x, double y)
{
    size_t within = 0;
    for (size_t i = 0; i < count; i++)
        within += fabs(positions[i].x) <= x && fabs(positions[i].y) <= y;
    return within;
}

static bool could_be_packed(const station_position *positions, size_t count, angle_packing packing)
{
    for (size_t i = 0; i < count; i++) {
        const station_position at = positions[i];
        double x = 0, y = 0;
        if (at.x != floor(at.x) || at.y != floor(at.y) || !angle_unpack(at.x, packing, &x) ||
            !angle_unpack(at.y, packing, &y) || fabs(x) > 360 || fabs(y) > 90)
            return false;
    }
    return true;
}

static bool unpack_position(const coordinate_frame *frame, station_position *position)
{
    const station_position packed = *position;
    if (!angle_unpack(packed.x, frame->packing, &position->x) ||
        !angle_unpack(packed.y, frame->packing, &position->y))
        return FAIL("%s: %.10g, %.10g has more than 60 minutes or seconds. Check -xyformat.",
                    frame->path, packed.x, packed.y);
    if (frame->packing)
        *position =
            (station_position){in_own_unit(frame, position->x), in_own_unit(frame, position->y)};
    return true;
}

static bool unpack(coordinate_frame *frame, station_position *positions, size_t count,
                   reporter *report)
{
    const bool may_guess =
        !frame->packing && frame->in_named_columns && (!frame->crs || frame->turn == 360) &&
        count >= STATIONS_TO_GUESS_PACKING && 2 * count_within(positions, count, 360, 360) < count;
    for (angle_packing i = PACKING_DDMM; may_guess && !frame->packing && i <= PACKING_DDMMSS; i++) {
        if (could_be_packed(positions, count, i)) {
            frame->packing = i;
            report_note(report, "Guessed -xyformat %s: degrees and minutes are packed together.",
                        i == PACKING_DDMM ? "ddmm" : "ddmmss");
        }
    }
    for (size_t i = 0; i < count; i++)
        if (!isnan(positions[i].x) && !unpack_position(frame, &positions[i]))
            return false;
    return true;
}

static bool hold_degrees(const coordinate_frame *frame, const station_position *positions,
                         size_t count)
{
    return (frame->in_named_columns || frame->packing) &&
           2 * count_within(positions, count, 360, 360) >= count;
}

static bool find_crs(coordinate_frame *frame, const station_position *positions, size_t count,
                     reporter *report)
{
    if (frame->crs && OSRIsGeocentric(frame->crs))
        return FAIL("%s is in the geocentric CRS %s, where x and y alone are no place. Convert it "
                    "with ogr2ogr -t_srs EPSG:4979.",
                    frame->path, SHOWN(name_of(frame->crs)));
    const bool are_degrees = hold_degrees(frame, positions, count);
    if (frame->crs && are_degrees && !frame->in_geometry && OSRIsProjected(frame->crs)) {
        if (frame->is_assigned)
            return FAIL("%s holds longitudes and latitudes, but -a_srs is projected. Give the CRS "
                        "that the input is in, such as EPSG:4326, and the raster's with -t_srs.",
                        frame->path);
        set_crs(frame, OSRCloneGeogCS(frame->crs));
        if (frame->turn != 360 || OSRGetPrimeMeridian(frame->crs, NULL) != 0)
            return FAIL(
                "%s holds longitudes and latitudes, but its CRS is projected from %s, which does "
                "not count "
                "degrees from Greenwich. Say what they are in with -a_srs, such as EPSG:4326.",
                frame->path, name_of(frame->crs));
        report_note(report, "Guessed that the coordinate fields are in %s.", name_of(frame->crs));
    }
    if (frame->crs)
        return true;
    if (!are_degrees)
        return FAIL(
            "%s does not say which CRS its coordinates are in. Give it with -a_srs, such "
            "as -a_srs EPSG:4326 for degrees, or -a_srs local for a site's own grid in metres%s.",
            frame->path,
            frame->in_named_columns ? "; if 12231 means 122°31', give -xyformat ddmm instead" : "");
    report_note(report, "Guessed -a_srs EPSG:4326 (WGS 84) for longitude and latitude.");
    return set_crs_by_name(frame, "EPSG:4326");
}

static void unswap(const coordinate_frame *frame, station_position *positions, size_t count)
{
    /* A few impossible latitudes may be slips; frame_check names them. */
    const double turn = frame->turn;
    const size_t impossible = count - count_within(positions, count, turn, turn / 4);
    if (turn == 0 || impossible < 2 || 4 * impossible < count ||
        count_within(positions, count, turn / 4, turn) < count)
        return;
    for (size_t i = 0; i < count; i++)
        positions[i] = (station_position){positions[i].y, positions[i].x};
    WARN("%s: latitude and longitude are swapped, as %zu latitudes beyond 90 degrees show. They "
         "are read the other way round.",
         frame->path, impossible);
}

bool frame_settle(coordinate_frame *frame, station_position *positions, size_t count,
                  reporter *report)
{
    if (!unpack(frame, positions, count, report) || !find_crs(frame, positions, count, report))
        return false;
    unswap(frame, positions, count);
    return true;
}

bool frame_settle_points(coordinate_frame *frame, station_position *positions, size_t count,
                         reporter *report, bool *is_guess)
{
    if (!unpack(frame, positions, count, report))
        return false;
    *is_guess = !frame->crs && count > 0 && hold_degrees(frame, positions, count);
    if (*is_guess ? !set_crs_by_name(frame, "EPSG:4326")
                  : frame->crs && count > 0 && !find_crs(frame, positions, count, report))
        return false;
    unswap(frame, positions, count);
    return true;
}

OGRSpatialReferenceH frame_plain_crs(const coordinate_frame *frame,
                                     const station_position *positions, size_t count)
{
    const bool are_degrees = !frame->crs || frame->turn == 360;
    if (frame->packing || (are_degrees ? count_within(positions, count, 360, 90) < count
                                       : frame->in_named_columns || !OSRIsProjected(frame->crs)))
        return NULL;
    coordinate_frame guess = {0};
    if (!frame->crs && frame->in_named_columns)
        set_crs_by_name(&guess, "EPSG:4326");
    return frame->crs ? OSRClone(frame->crs) : guess.crs;
}

bool frame_check(const coordinate_frame *frame, station_position position, const char *id)
{
    const double turn = frame->turn;
    if (turn == 0 || (fabs(position.x) <= turn && fabs(position.y) <= turn / 4))
        return true;
    return FAIL("%s: station %s is at longitude %.10g, latitude %.10g, which is not on the globe. "
                "Mend it; if the two are swapped, set -xfield and -yfield; if they are not "
                "degrees, set -a_srs or -xyformat.",
                frame->path, SHOWN(id), position.x, position.y);
}
