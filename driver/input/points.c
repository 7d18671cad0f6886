/* Reads a table of places, and keeps its cells for the output. */
#include "input/points.h"

#include "input/base/input_types.h"

#include "base/scan.h"
#include "input/base/memory.h"
#include "input/readings/distinct_times.h"
#include "input/readings/join.h"
#include "input/readings/time_fields.h"
#include "input/readings/time_reading.h"
#include "input/sources/open_table.h"
#include "input/table/shape_cell.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <math.h>

#define MAX_POINT_TIMES 100000000

/* The text of every cell, row by row, each ending with a NUL. */
struct input_cells {
    size_t column_count;
    char *text;
    size_t length, capacity;
    size_t *starts;
    size_t start_count, start_capacity;
};

typedef struct {
    layout_catalogue catalogue;
    input_table table;
    position_fields position;
    station_join join; /* these three serve -stations */
    site_list sites;
    size_t id;
    time_fields time;
    coordinate_frame frame;
    input_timeline timeline;
    covariate_columns covariates;
    double *covariate_values; /* [point * their count + covariate] */
    station_position *positions;
    uint32_t *times;
    size_t covariate_capacity, position_capacity, time_capacity, polygon_capacity;
    bool has_polygons;
} point_job;

const char *input_points_cell(const input_points *points, size_t row, size_t column)
{
    const struct input_cells *cells = points->cells;
    const char *text = cells->text + cells->starts[row * cells->column_count + column];
    return *text ? text : NULL;
}

static bool keep_cells(struct input_cells *cells, input_table *table)
{
    if (!RESERVE(cells->starts, cells->start_capacity, cells->start_count + cells->column_count))
        return false;
    for (size_t c = 0; c < cells->column_count; c++) {
        const char *text = table_text(table, &table->row, c);
        const size_t size = strlen(text) + 1;
        if (!RESERVE(cells->text, cells->capacity, cells->length + size))
            return false;
        memcpy(cells->text + cells->length, text, size);
        cells->starts[cells->start_count++] = cells->length;
        cells->length += size;
    }
    return true;
}

static bool read_place(point_job *job, size_t point)
{
    input_table *table = &job->table;
    station_position *position = &job->positions[point];
    uint32_t site = NO_INDEX;
    if (job->has_polygons)
        *position = (station_position){NAN, NAN};
    else if (job->id == NO_COLUMN
                 ? !frame_read_position(&job->frame, table, &job->position, position)
                 : !join_find(&job->join, table_text(table, &table->row, job->id), &site))
        return false;
    if (job->id != NO_COLUMN)
        *position = site != NO_INDEX ? job->sites.positions[site] : (station_position){NAN, NAN};
    const size_t count = job->covariates.count;
    bool ok = RESERVE(job->covariate_values, job->covariate_capacity, (point + 1) * count);
    for (size_t i = 0; ok && i < count; i++)
        ok = covariates_read(&job->covariates, i, table, site,
                             &job->covariate_values[point * count + i]);
    return ok;
}

static bool add_point(point_job *job, input_points *points)
{
    if (!RESERVE(job->positions, job->position_capacity, points->count + 1) ||
        !RESERVE(job->times, job->time_capacity, points->count + 1) ||
        (job->has_polygons &&
         (!RESERVE(points->polygons, job->polygon_capacity, points->count + 1) ||
          !shape_cell_read_polygon(&job->table, job->position.x,
                                   &points->polygons[points->count]))))
        return false;
    uint32_t *time = &job->times[points->count++];
    *time = NO_INDEX;
    if (!read_place(job, points->count - 1) ||
        (job->time.count > 0 &&
         !timeline_add_row(&job->timeline, &job->table, &job->time, NULL, time)))
        return false;
    if (*time != NO_INDEX)
        job->timeline.entries[*time].is_needed = true;
    return keep_cells(points->cells, &job->table);
}

static bool read_rows(point_job *job, input_points *points)
{
    const input_table *table = &job->table;
    struct input_cells *cells = points->cells = input_allocate(1, sizeof *cells);
    if (!cells)
        return false;
    while (cells->column_count < table->column_count &&
           table->columns[cells->column_count].origin == COLUMN_OWN)
        cells->column_count++;
    read_result result;
    while ((result = table_next(&job->table)) == READ_ROW)
        if (!add_point(job, points))
            return false;
    return result == READ_END;
}

/* Text becomes a number only where that loses nothing, so 07005 stays text. */
static OGRFieldType type_of_text(const input_points *points, size_t column, number_style style)
{
    OGRFieldType type = OFTString;
    for (size_t row = 0; row < points->count; row++) {
        const char *text = input_points_cell(points, row, column);
        if (!text)
            continue;
        const char *digits = text + (*text == '-');
        const size_t count = count_digits(digits);
        double value = 0;
        if (count == 0 || count > 15 || (*digits == '0' && count > 1) ||
            (digits[count] != '\0' && (digits[count] != '.' || strpbrk(digits, ",*#"))) ||
            strchr(digits, '.') != strrchr(digits, '.') ||
            (digits[count] == '.' && style.point != MARK_DECIMAL) ||
            number_parse(text, style, &value) != NUMBER_OK)
            return OFTString;
        type = digits[count] == '\0' && type != OFTReal ? OFTInteger64 : OFTReal;
    }
    return type;
}

static bool describe_columns(const input_table *table, input_points *points)
{
    const size_t count = points->cells->column_count;
    points->column_names = input_allocate(count + 1, sizeof *points->column_names);
    points->column_types = input_allocate(count, sizeof *points->column_types);
    if (!points->column_names || !points->column_types)
        return false;
    for (size_t c = 0; c < count; c++) {
        const table_column *column = &table->columns[c];
        const bool is_typed = column->type == OFTInteger || column->type == OFTInteger64 ||
                              column->type == OFTReal || column->type == OFTDate ||
                              column->type == OFTTime || column->type == OFTDateTime;

        points->column_names[c] = CPLStrdup(column->name);
        points->column_types[c] = is_typed           ? column->type
                                  : table->has_types ? OFTString
                                                     : type_of_text(points, c, column->style);
    }
    return true;
}

static bool fill_covariates(const point_job *job, input_points *points)
{
    const covariate_columns *set = &job->covariates;
    points->covariates = input_allocate(set->count, sizeof *points->covariates);
    for (size_t c = 0; points->covariates && c < set->count; c++) {
        double *values = input_allocate(points->count, sizeof *values);
        if (!values)
            return false;
        for (size_t i = 0; i < points->count; i++)
            values[i] = job->covariate_values[i * set->count + c];
        if (set->list[c].is_height)
            points->heights = values;
        else
            points->covariates[points->covariate_count++] =
                (input_covariate){CPLStrdup(set->list[c].name), false, values};
    }
    return points->covariates != NULL;
}

static bool fill_points(point_job *job, input_points *points)
{
    const size_t count = points->count;
    if (!(points->x = input_allocate(count, sizeof(double))) ||
        !(points->y = input_allocate(count, sizeof(double))) || !fill_covariates(job, points) ||
        (job->time.count > 0 && !(points->times = input_allocate(count, sizeof(double)))))
        return false;
    for (size_t i = 0; i < count; i++) {
        const uint32_t time = job->times[i];
        points->x[i] = job->positions[i].x;
        points->y[i] = job->positions[i].y;
        if (points->times)
            points->times[i] = time == NO_INDEX ? NAN : job->timeline.entries[time].time;
    }
    points->crs = job->frame.crs ? OSRClone(job->frame.crs) : NULL;
    points->files = CSLDuplicate(job->table.files);
    return true;
}

static bool find_joined_positions(point_job *job, const input_options *options)
{
    input_table *table = &job->table;
    char *name = join_own_id_field(options);
    job->id = fields_guess_id(table);
    const bool is_sure =
        job->id != NO_COLUMN && table->columns[job->id].meaning.confidence == SURE_BEST;
    bool ok = join_open(&job->join, options, &job->covariates, &job->catalogue, table->report) &&
              covariates_enter_table(&job->covariates, table, &job->join.table) &&
              (name ? table_require(table, "idfield", name, &job->id)
                    : is_sure || join_find_id_field(&job->join, table, &job->id));
    CPLFree(name);
    if (ok && job->id == NO_COLUMN)
        return FAIL("%s: found no field of station ids. Name it with -idfield. Its fields are: %s.",
                    table->path, table_column_names(table).text);
    char **ids = ok ? join_list_ids(table, job->id) : NULL;
    ok = ok && join_prepare(&job->join, ids, NULL, &job->frame, &job->sites);
    CSLDestroy(ids);
    table->files = CSLInsertStrings(table->files, -1, job->join.table.files);
    return ok;
}

static void note_unused_coordinates(const input_table *table)
{
    for (size_t i = 0; i < table->column_count; i++) {
        const table_column *column = &table->columns[i];
        if (column->origin != COLUMN_GEOMETRY &&
            (column->meaning.role == ROLE_LONGITUDE || column->meaning.role == ROLE_X))
            report_note(table->report,
                        "The rows are polygons, and get their means. For values at their field %s "
                        "instead, give -xfield and -yfield.",
                        SHOWN(column->name));
    }
}

static bool find_positions(point_job *job, const input_options *options)
{
    const input_table *table = &job->table;
    if (options->stations)
        return find_joined_positions(job, options);
    if (!covariates_enter_table(&job->covariates, table, NULL) ||
        !fields_find_position(table, options, &job->position))
        return false;
    if (job->position.x == NO_COLUMN)
        return fields_refuse_no_position(table, ", or give a table of positions with -stations");
    job->has_polygons = shape_cell_has_polygons(table, job->position.x);
    if (job->has_polygons)
        note_unused_coordinates(table);
    return frame_enter_table(&job->frame, table, &job->position);
}

static bool read_points(point_job *job, const char *path, const input_options *options,
                        reporter *report, input_points *points)
{
    input_table *table = &job->table;
    if (!frame_start(&job->frame, options) || !covariates_start(&job->covariates, options, NULL) ||
        !timeline_start(&job->timeline, options, MAX_POINT_TIMES) ||
        !catalogue_open(&job->catalogue, options->layout) ||
        !table_open(table, path, TABLE_OF_POINTS, options, &job->catalogue, report) ||
        !find_positions(job, options))
        return false;
    /* A date among a polygon's fields is far more often that of its survey than a time to sample.
     */
    return ((job->has_polygons && !options->tfield) ||
            fields_find_time(table, options, &job->time)) &&
           timeline_enter_table(&job->timeline, table, &job->time) && read_rows(job, points) &&
           timeline_resolve(&job->timeline, report) &&
           frame_settle_points(&job->frame, job->positions, points->count, report,
                               &points->is_crs_guessed) &&
           fill_points(job, points) && describe_columns(table, points);
}

bool input_read_points(const char *path, const input_options *options, input_points *points)
{
    *points = (input_points){0};
    reporter report;
    report_begin(&report);
    report.progress = options->progress;
    report.progress_data = options->progress_data;
    point_job job = {.id = NO_COLUMN};
    const bool ok = read_points(&job, path, options, &report, points);
    if (job.join.unmatched.count > 0)
        WARN("These ids have no position in %s, so their rows get no value: %s.", options->stations,
             job.join.unmatched.text);
    join_close(&job.join);
    sites_free(&job.sites);
    if (!ok)
        table_blame_missing_header(&job.table);
    table_close(&job.table);
    catalogue_free(&job.catalogue);
    frame_free(&job.frame);
    timeline_free(&job.timeline);
    covariates_free(&job.covariates);
    CPLFree(job.covariate_values);
    CPLFree(job.positions);
    CPLFree(job.times);
    return report_end(&report, ok, &points->log);
}

void input_points_free(input_points *points)
{
    if (points->crs)
        OSRRelease(points->crs);
    if (points->cells) {
        CPLFree(points->cells->text);
        CPLFree(points->cells->starts);
    }
    CSLDestroy(points->column_names);
    CSLDestroy(points->files);
    CSLDestroy(points->log);
    CPLFree(points->cells);
    CPLFree(points->column_types);
    for (size_t i = 0; points->polygons && i < points->count; i++)
        OGR_G_DestroyGeometry(points->polygons[i]);
    CPLFree(points->polygons);
    CPLFree(points->x);
    CPLFree(points->y);
    CPLFree(points->heights);
    covariates_free_results(points->covariates, points->covariate_count);
    CPLFree(points->times);
    *points = (input_points){0};
}
