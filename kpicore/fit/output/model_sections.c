/* Fills the header and the sections that all steps share, and writes all in order. */
#include "fit/output/model_sections.h"

#include "base/plain_text.h"
#include "base/status.h"
#include "fit/output/fit_state.h"
#include "fit/output/model_metadata.h"
#include "fit/output/moving_steps.h"
#include "fit/output/step_records.h"
#include "format/file_header.h"
#include "format/packing.h"
#include "model/outline.h"

#include <string.h>

static void embed(kpi_job *job, size_t layer, const kpi_raster *raster)
{
    if (!raster->read)
        return;
    job->rasters[layer] = *raster;
    job->layers[layer].flags |= KPI_LAYER_EMBEDDED;
    job->layers[layer].grid = raster->grid;
}

static void list_term(kpi_job *job, const kpi_fitted_term *fitted)
{
    kpi_term *term = &job->terms[job->term_count];
    job->fitted[job->term_count++] = fitted;
    *term = fitted->term;
    if (term->layer >= 0)
        embed(job, (size_t)term->layer, &job->input.covariates[term->layer].raster);
    if (fitted->slope_map.cells) {
        const kpi_raster map = kpi_raster_of_array(&fitted->slope_map);
        job->layers[job->layer_count] =
            (kpi_layer){.name = "slope_map", .flags = KPI_LAYER_SLOPE_MAP};
        embed(job, job->layer_count, &map);
        term->slope_map = (int32_t)job->layer_count++;
    }
}

/* Lists the job's layers and terms. Only a covariate that has a term keeps its raster. */
static void list_layers(kpi_job *job)
{
    job->layer_count = job->input.covariate_count;
    for (size_t i = 0; i < job->layer_count; i++) {
        const kpi_covariate *covariate = &job->input.covariates[i];
        kpi_print(job->layers[i].name, sizeof job->layers[i].name, "%s", covariate->name);
        job->layers[i].flags = covariate->varies ? KPI_LAYER_VARIES : 0;
    }
    for (size_t field = 0; field < job->analysis.field_count; field++) {
        const kpi_term_list *list = &job->analysis.fields[field].terms;
        for (size_t k = 0; k < list->count; k++)
            list_term(job, &list->terms[k]);
    }
}

static void note_extremes(kpi_job *job, size_t layer, double low, double high)
{
    for (size_t k = 0; k < job->term_count && low <= high; k++) {
        const kpi_term *term = &job->terms[k];
        if (term->layer != (int32_t)layer || term->slope_map != KPI_NO_LAYER)
            continue;
        const double a = kpi_term_shape(term, low), b = kpi_term_shape(term, high);
        job->farthest_beyond[k] = fmax(fmax(term->low - fmin(a, b), fmax(a, b) - term->high), 0);
    }
}

static kpi_status write_layer(kpi_job *job, size_t layer, float *cells, kpi_error *error)
{
    const kpi_raster *raster = &job->rasters[layer];
    const kpi_grid *grid = &raster->grid;
    const size_t steps =
        job->layers[layer].flags & KPI_LAYER_VARIES ? job->input.readings->step_count : 1;
    float low = INFINITY, high = -INFINITY;
    for (size_t step = 0; step < steps; step++) {
        for (int32_t row = 0; row < grid->rows; row++) {
            if (!raster->read(raster->context, step, row, 0, grid->columns, cells))
                return KPI_FAIL(error, KPI_ERR_IO, "cannot read the covariate %s; check its raster",
                                job->layers[layer].name);
            for (int32_t i = 0; i < grid->columns; i++) {
                low = cells[i] < low ? cells[i] : low;
                high = cells[i] > high ? cells[i] : high;
            }
            KPI_TRY(
                kpi_writer_add(&job->writer, cells, (size_t)grid->columns, sizeof *cells, error));
        }
        KPI_TRY(kpi_progress_advance(&job->progress, 0, error));
    }
    note_extremes(job, layer, low, high);
    return KPI_OK;
}

/* Copies the rasters to the file, and notes how far they lead each term beyond the stations. */
static kpi_status write_cells(kpi_job *job, kpi_error *error)
{
    float *cells = KPI_NEW(float, KPI_MAX_HEIGHTS_SIDE);
    kpi_status status = cells ? KPI_OK : KPI_NO_MEMORY(error);
    for (size_t layer = 0; status == KPI_OK && layer < job->layer_count; layer++) {
        if (job->layers[layer].flags & KPI_LAYER_EMBEDDED)
            status = write_layer(job, layer, cells, error);
    }
    free(cells);
    return status;
}

/* Room for the figures that are known only after the last step to grow. */
#define METADATA_SLACK 64

/* One byte a control point costs no accuracy that can be measured, but its rounding can show in a
 * gradient. So nets get two while that adds no more than this many bytes. */
#define SPARE_BYTES (1 << 18)

/* A gap's estimate may lie beyond the readings by this share of their range, as a summit's does. */
#define ESTIMATE_ROOM 0.5

typedef struct {
    const void *sections[KPI_SECTION_COUNT];
    double scales[KPI_SCALE_NODES * KPI_SCALE_NODES][2];
    double (*stations)[3], *key_terms;
    uint8_t *layers, *terms;
    kpi_strings ids, metadata;
} contents;

static size_t measure_scales(const kpi_job *job, double (*scales)[2])
{
    if (job->earth.x_period > 0) {
        scales[0][0] = job->earth.radius;
        scales[0][1] = job->earth.eccentricity2;
        return 1;
    }
    const kpi_box *box = &job->region.box;
    const double x_step = (box->x_max - box->x_min) / (KPI_SCALE_NODES - 1);
    const double y_step = (box->y_max - box->y_min) / (KPI_SCALE_NODES - 1);
    for (int j = 0; j < KPI_SCALE_NODES; j++) {
        for (int i = 0; i < KPI_SCALE_NODES; i++)
            kpi_region_scales(&job->region, &job->earth, box->x_min + i * x_step,
                              box->y_min + j * y_step, *scales++);
    }
    return (size_t)KPI_SCALE_NODES * KPI_SCALE_NODES;
}

static void set_section(kpi_job *job, contents *parts, kpi_section section, const void *items,
                        size_t count)
{
    parts->sections[section] = items;
    job->header.sizes[section] = items ? (uint64_t)count * kpi_section_item_size(section) : 0;
}

static void set_surface_sections(kpi_job *job, contents *parts)
{
    const kpi_plane *plane = &job->plane;
    const kpi_knots *x = &plane->x.knots, *y = &plane->y.knots;
    const kpi_mesh *mesh = &job->mesh.mesh;
    set_section(job, parts, KPI_SECTION_KNOTS_X, x->knots, x->count + 4);
    set_section(job, parts, KPI_SECTION_KNOTS_Y, y->knots, y->count + 4);
    set_section(job, parts, KPI_SECTION_PATCHES, plane->patches, plane->patch_count);
    set_section(job, parts, KPI_SECTION_PATCH_KEYS, plane->patch_keys, plane->patch_count);
    set_section(job, parts, KPI_SECTION_VARIANCE, job->variance_net, x->count * y->count);
    set_section(job, parts, KPI_SECTION_VARIANCE_RUNS, job->step_variances.of_step,
                job->input.readings->step_count);
    set_section(job, parts, KPI_SECTION_VARIANCE_NETS, job->step_variances.bytes,
                job->step_variances.count * job->step_variances.net_size);
    set_section(job, parts, KPI_SECTION_ERROR_MODEL, &job->errors,
                sizeof job->errors / sizeof(double));
    set_section(job, parts, KPI_SECTION_KNOTS_U, job->mesh.u.knots, job->mesh.u.count + 4);
    set_section(job, parts, KPI_SECTION_KNOTS_V, job->mesh.v.knots, job->mesh.v.count + 4);
    set_section(job, parts, KPI_SECTION_VERTICES, mesh->vertices, mesh->vertex_count);
    set_section(job, parts, KPI_SECTION_TRIANGLES, mesh->triangles, mesh->triangle_count);
}

static void set_input_sections(kpi_job *job, contents *parts)
{
    static const double no_time = 0;
    const kpi_readings *readings = job->input.readings;
    const kpi_border *border = &job->input.options->border;
    const kpi_column *heights = NULL;
    for (size_t i = 0; i < job->input.covariate_count; i++)
        heights =
            strcmp(job->layers[i].name, KPI_ELEVATION) ? heights : &job->analysis.covariates[i];
    for (size_t k = 0; k < kpi_stored_stations(job); k++) {
        const size_t i = job->moving ? job->moving->found.list.firsts[k] : k;
        parts->stations[k][0] = readings->x[i];
        parts->stations[k][1] = readings->y[i];
        parts->stations[k][2] = heights ? kpi_column_at(heights, i, 0) : NAN;
        kpi_strings_add(&parts->ids, "%s", readings->ids[i]);
    }
    set_section(job, parts, KPI_SECTION_TIMES, readings->times ? readings->times : &no_time,
                readings->step_count);
    if (job->input.starts) {
        set_section(job, parts, KPI_SECTION_STARTS, job->input.starts, readings->step_count);
        set_section(job, parts, KPI_SECTION_ENDS, job->input.ends, readings->step_count);
    }
    set_section(job, parts, KPI_SECTION_SCALES, parts->scales, measure_scales(job, parts->scales));
    set_section(job, parts, KPI_SECTION_RING_ENDS, border->ring_ends, border->ring_count);
    set_section(job, parts, KPI_SECTION_BORDER, border->xy, kpi_border_vertices(border));
    set_section(job, parts, KPI_SECTION_STATIONS, parts->stations, kpi_stored_stations(job));
    set_section(job, parts, KPI_SECTION_IDS, parts->ids.bytes, parts->ids.size);
}

static void set_term_sections(kpi_job *job, contents *parts)
{
    const size_t keys = job->region.key_count;
    for (size_t i = 0; i < job->layer_count; i++) {
        kpi_layer_encode(&job->layers[i],
                         parts->layers + i * kpi_section_item_size(KPI_SECTION_LAYERS));
        job->header.sizes[KPI_SECTION_CELLS] +=
            kpi_layer_cells(&job->layers[i], job->input.readings->step_count) * sizeof(float);
    }
    for (size_t k = 0; k < job->term_count; k++) {
        kpi_term_encode(&job->terms[k],
                        parts->terms + k * kpi_section_item_size(KPI_SECTION_TERMS));
        for (size_t key = 0; !job->fitted[k]->varies && key < keys; key++)
            parts->key_terms[k * keys + key] = kpi_term_u(job->fitted[k], job->region.keys[key], 0);
    }
    set_section(job, parts, KPI_SECTION_LAYERS, parts->layers, job->layer_count);
    set_section(job, parts, KPI_SECTION_TERMS, parts->terms, job->term_count);
    if (job->header.method == KPI_METHOD_PATCH)
        set_section(job, parts, KPI_SECTION_KEY_TERMS, parts->key_terms, job->term_count * keys);
}

static kpi_reading_code reading_code(const kpi_job *job)
{
    const kpi_readings *readings = job->input.readings;
    const kpi_reading_stats *stats = &job->stats;
    const double room = ESTIMATE_ROOM * (stats->highest - stats->lowest);
    double least = stats->lowest - room, most = stats->highest + room;
    if (kpi_traits_of_kind(job->response.kind)->errs_by_ratio)
        least = stats->lowest;
    if (kpi_traits_of_kind(job->response.kind)->is_circular) {
        least = fmin(stats->lowest, 0);
        most = 360;
    }
    return kpi_choose_reading_code(
        readings->values, readings->station_count * kpi_row_length(&job->input), least, most);
}

static uint32_t net_width(const kpi_job *job)
{
    const uint64_t points = (uint64_t)job->plane.x.knots.count * job->plane.y.knots.count *
                            job->analysis.field_count * job->input.readings->step_count;
    if (job->input.options->method == KPI_METHOD_MESH)
        return sizeof(double); /* the net itself passes through the readings */
    return points <= SPARE_BYTES ? 2 : 1;
}

/* What the smooth surface's variance lacks of a reading's. Kriging takes the variogram for known;
 * but like any fitted number, each of its four lets one station's worth of noise into the map. */
static double noise_of(const kpi_job *job)
{
    const double count = (double)job->network.site_count;
    return job->least_local_sill * job->analysis.variogram.nugget * count / (count + 4);
}

static void set_properties(kpi_job *job)
{
    const kpi_fit_options *options = job->input.options;
    const bool periodic = job->region.period > 0 && options->method == KPI_METHOD_PATCH;
    job->header = (kpi_header){.version = KPI_FORMAT_VERSION,
                               .method = options->method,
                               .kind = job->response.kind,
                               .flags = (job->input.readings->times ? 0 : KPI_FLAG_TIMELESS) |
                                        (periodic ? KPI_FLAG_PERIODIC : 0),
                               .key_count = (uint32_t)job->region.key_count,
                               .net_width = net_width(job),
                               .readings = reading_code(job),
                               .grid = options->grid,
                               .box = job->region.box,
                               .x_period = job->earth.x_period,
                               .lowest_reading = job->stats.lowest,
                               .highest_reading = job->stats.highest,
                               .lower_bound = job->response.lower_bound,
                               .upper_bound = job->response.upper_bound,
                               .nugget = noise_of(job),
                               .ramp = job->analysis.ramp,
                               .field_count = job->analysis.field_count};
}

/* Different for different fits, yet the same for the same one. */
static uint32_t salt_of(const kpi_job *job, const contents *parts)
{
    kpi_crc crc;
    uint8_t header[KPI_PAGE_PAYLOAD] = {0};
    kpi_crc_init(&crc);
    kpi_header_encode(&job->header, header);
    uint32_t salt = kpi_crc_update(&crc, 0, header, sizeof header);
    salt = kpi_crc_update(&crc, salt, parts->metadata.bytes, parts->metadata.size);
    for (kpi_section section = KPI_SECTION_LAYERS; section < KPI_SECTION_CELLS; section++)
        salt = kpi_crc_update(&crc, salt, parts->sections[section], job->header.sizes[section]);
    return kpi_crc_update(
        &crc, salt, job->moving ? job->input.readings->values : job->analysis.fields[0].residuals,
        job->input.readings->station_count * kpi_row_length(&job->input) * sizeof(double));
}

static kpi_status set_moving_sections(kpi_job *job, contents *parts, kpi_error *error)
{
    kpi_moving_fit *moving = job->moving;
    const size_t size = moving->patch_count * kpi_moving_patch_size(&job->header);
    moving->bytes = kpi_allocate(size, 1);
    set_section(job, parts, KPI_SECTION_MOVING_ENDS, moving->ends, job->input.readings->step_count);
    set_section(job, parts, KPI_SECTION_MOVING_PATCHES, moving->bytes, size);
    return moving->bytes ? KPI_OK : KPI_NO_MEMORY(error);
}

static kpi_status lay_out(kpi_job *job, contents *parts, kpi_error *error)
{
    kpi_header *header = &job->header;
    set_properties(job);
    set_input_sections(job, parts);
    set_surface_sections(job, parts);
    set_term_sections(job, parts);
    if (job->moving)
        KPI_TRY(set_moving_sections(job, parts, error));
    job->layout = kpi_step_layout_of(header, job->layers, job->terms, job->term_count);
    kpi_describe_model(job, &parts->metadata);
    if (parts->ids.failed || parts->metadata.failed)
        return KPI_NO_MEMORY(error);
    header->sizes[KPI_SECTION_METADATA] = parts->metadata.size + METADATA_SLACK;
    if (header->sizes[KPI_SECTION_METADATA] > KPI_MAX_METADATA)
        return KPI_FAIL(error, KPI_ERR_LIMIT, "the metadata exceeds %d bytes; shorten it",
                        KPI_MAX_METADATA);
    header->sizes[KPI_SECTION_STEPS] = job->layout.size * job->input.readings->step_count;
    kpi_header_arrange(header);
    header->salt = salt_of(job, parts);
    return KPI_OK;
}

static kpi_status write_sections(kpi_job *job, const contents *parts, kpi_section first,
                                 kpi_section end, kpi_error *error)
{
    for (kpi_section section = first; section < end; section++) {
        const size_t width = kpi_section_width(section);
        KPI_TRY(kpi_writer_add(&job->writer, parts->sections[section],
                               job->header.sizes[section] / width, width, error));
    }
    return KPI_OK;
}

static kpi_status write_contents(kpi_job *job, contents *parts, const kpi_sink *sink,
                                 kpi_error *error)
{
    KPI_TRY(lay_out(job, parts, error));
    KPI_TRY(kpi_writer_open(&job->writer, sink, &job->header, error));
    KPI_TRY(write_sections(job, parts, KPI_SECTION_LAYERS, KPI_SECTION_CELLS, error));
    KPI_TRY(write_cells(job, error));
    KPI_TRY(job->moving ? kpi_write_moving_steps(job, error) : kpi_write_steps(job, error));
    KPI_TRY(write_sections(job, parts, KPI_SECTION_STEPS + 1, KPI_SECTION_COUNT, error));
    if (!job->quality.may_reach_bounds && job->term_count == 0 &&
        job->header.method == KPI_METHOD_PATCH)
        job->header.flags |= KPI_FLAG_WITHIN_BOUNDS;
    kpi_describe_model(job, &parts->metadata);
    if (parts->metadata.failed)
        return KPI_NO_MEMORY(error);
    return kpi_writer_finish(&job->writer, parts->metadata.bytes, parts->metadata.size, error);
}

kpi_status kpi_write_model(kpi_job *job, const kpi_sink *sink, kpi_error *error)
{
    list_layers(job);
    contents parts = {
        .stations = kpi_allocate(kpi_stored_stations(job), sizeof *parts.stations),
        .key_terms = kpi_allocate(job->term_count * job->region.key_count, sizeof(double)),
        .layers = kpi_allocate(job->layer_count, kpi_section_item_size(KPI_SECTION_LAYERS)),
        .terms = kpi_allocate(job->term_count, kpi_section_item_size(KPI_SECTION_TERMS))};
    const kpi_status status = parts.stations && parts.key_terms && parts.layers && parts.terms
                                  ? write_contents(job, &parts, sink, error)
                                  : KPI_NO_MEMORY(error);
    free(parts.stations);
    free(parts.key_terms);
    free(parts.layers);
    free(parts.terms);
    free(parts.ids.bytes);
    free(parts.metadata.bytes);
    return status;
}
