/* Lays a fit out as a file: the header, the metadata and the sections that all steps share. */
#include "base/status.h"
#include "evaluate/outline.h"
#include "fit/fit_state.h"

#include <string.h>

/* Room for the figures that are known only after the last step to grow. */
#define METADATA_SLACK 64

typedef struct {
    const void *sections[KPI_SECTION_COUNT];
    double scales[KPI_SCALE_NODES * KPI_SCALE_NODES][2];
    double (*stations)[3];
    kpi_strings ids, metadata;
} contents;

static double mean_slope(const kpi_job *job)
{
    double sum = 0;
    for (size_t step = 0; step < job->readings->step_count; step++)
        sum += job->analysis.slopes[step];
    return sum / (double)job->readings->step_count;
}

static void describe(const kpi_job *job, kpi_strings *metadata)
{
    const bool mesh = job->options->method == KPI_METHOD_MESH;
    const kpi_step_layout layout = kpi_step_layout_of(&job->header);
    const size_t steps = job->readings->step_count;
    char variogram[160];
    kpi_variogram_print(&job->analysis.variogram, variogram, sizeof variogram);
    metadata->size = 0;
    kpi_strings_add(metadata, "CRS=%s", job->earth.wkt);
    kpi_strings_add(metadata, "METHOD=%s", mesh ? "mesh" : "patch");
    kpi_strings_add(metadata, "STATIONS=%zu", job->network.count);
    kpi_strings_add(metadata, "STATIONS_INSIDE=%zu", job->region.key_count);
    kpi_strings_add(metadata, "READINGS=%zu", job->extremes.count);
    kpi_strings_add(metadata, "GAPS_FILLED=%zu",
                    job->options->fill_gaps ? job->analysis.gap_count : 0);
    kpi_strings_add(metadata, "VARIOGRAM=%s", variogram);
    if (mesh)
        kpi_mesh_surface_describe(job, metadata);
    kpi_strings_add(metadata, "CONTROL_POINTS=%zux%zux%zu", layout.net_columns, layout.net_rows,
                    steps > 3 ? steps + 2 : steps);
    if (!mesh)
        kpi_strings_add(metadata, "PATCHES=%zu", job->region.key_count);
    kpi_strings_add(metadata, "MAX_ERROR=%.3g", job->quality.largest_error);
    kpi_strings_add(metadata, "LEAVE_ONE_OUT_RMSE=%.4g", job->analysis.miss);
    if (job->network.heights)
        kpi_strings_add(metadata, "ELEVATION_SLOPE=%.4g", mean_slope(job));
    for (const char *const *item = job->options->metadata; item && *item; item++)
        kpi_strings_add(metadata, "%s", *item);
}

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
    set_section(job, parts, KPI_SECTION_KNOTS_U, job->mesh.u.knots, job->mesh.u.count + 4);
    set_section(job, parts, KPI_SECTION_KNOTS_V, job->mesh.v.knots, job->mesh.v.count + 4);
    set_section(job, parts, KPI_SECTION_VERTICES, mesh->vertices, mesh->vertex_count);
    set_section(job, parts, KPI_SECTION_TRIANGLES, mesh->triangles, mesh->triangle_count);
}

static void set_input_sections(kpi_job *job, contents *parts)
{
    static const double no_time = 0;
    const kpi_readings *readings = job->readings;
    const kpi_border *border = &job->options->border;
    for (size_t i = 0; i < readings->station_count; i++) {
        parts->stations[i][0] = readings->x[i];
        parts->stations[i][1] = readings->y[i];
        parts->stations[i][2] = readings->heights ? readings->heights[i] : NAN;
        kpi_strings_add(&parts->ids, "%s", readings->ids[i]);
    }
    set_section(job, parts, KPI_SECTION_TIMES, readings->times ? readings->times : &no_time,
                readings->step_count);
    set_section(job, parts, KPI_SECTION_SCALES, parts->scales, measure_scales(job, parts->scales));
    set_section(job, parts, KPI_SECTION_RING_ENDS, border->ring_ends, border->ring_count);
    set_section(job, parts, KPI_SECTION_BORDER, border->xy, kpi_border_vertices(border));
    set_section(job, parts, KPI_SECTION_STATIONS, parts->stations, readings->station_count);
    set_section(job, parts, KPI_SECTION_IDS, parts->ids.bytes, parts->ids.size);
    if (readings->heights && job->options->heights) {
        const kpi_grid *grid = &job->options->heights_grid;
        job->header.heights_grid = *grid;
        set_section(job, parts, KPI_SECTION_HEIGHTS, job->options->heights,
                    (size_t)grid->columns * (size_t)grid->rows);
    }
}

/* Different for different fits, yet the same for the same one. */
static uint32_t salt_of(const kpi_job *job, const contents *parts)
{
    kpi_crc crc;
    uint8_t header[KPI_HEADER_SIZE];
    kpi_crc_init(&crc);
    kpi_header_encode(&job->header, header);
    uint32_t salt = kpi_crc_update(&crc, 0, header, sizeof header);
    salt = kpi_crc_update(&crc, salt, parts->metadata.bytes, parts->metadata.size);
    for (kpi_section section = KPI_SECTION_TIMES; section < KPI_SECTION_STEPS; section++)
        salt = kpi_crc_update(&crc, salt, parts->sections[section], job->header.sizes[section]);
    return kpi_crc_update(&crc, salt, job->analysis.filled,
                          job->network.count * job->readings->step_count * sizeof(double));
}

static kpi_status lay_out(kpi_job *job, contents *parts, kpi_error *error)
{
    kpi_header *header = &job->header;
    *header = (kpi_header){.version = KPI_FORMAT_VERSION,
                           .method = job->options->method,
                           .flags = (job->readings->times ? 0 : KPI_FLAG_TIMELESS) |
                                    (job->readings->heights ? KPI_FLAG_ELEVATION : 0),
                           .key_count = (uint32_t)job->region.key_count,
                           .grid = job->options->grid,
                           .box = job->region.box,
                           .x_period = job->earth.x_period,
                           .lowest_reading = job->extremes.lowest,
                           .highest_reading = job->extremes.highest,
                           .lower_bound = job->extremes.lower_bound,
                           .upper_bound = job->extremes.upper_bound,
                           .reference_height = job->network.reference_height};
    set_input_sections(job, parts);
    set_surface_sections(job, parts);
    describe(job, &parts->metadata);
    if (parts->ids.failed || parts->metadata.failed)
        return KPI_NO_MEMORY(error);
    header->sizes[KPI_SECTION_METADATA] = parts->metadata.size + METADATA_SLACK;
    if (header->sizes[KPI_SECTION_METADATA] > KPI_MAX_METADATA)
        return KPI_FAIL(error, KPI_ERR_LIMIT, "the metadata exceeds %d bytes; shorten it",
                        KPI_MAX_METADATA);
    header->sizes[KPI_SECTION_STEPS] = kpi_step_layout_of(header).size * job->readings->step_count;
    header->page_count =
        (kpi_section_offset(header, KPI_SECTION_COUNT) + KPI_PAGE_PAYLOAD - 1) / KPI_PAGE_PAYLOAD;
    header->salt = salt_of(job, parts);
    return KPI_OK;
}

static kpi_status write_contents(kpi_job *job, contents *parts, const kpi_sink *sink,
                                 kpi_error *error)
{
    KPI_TRY(lay_out(job, parts, error));
    KPI_TRY(kpi_writer_open(&job->writer, sink, &job->header, error));
    for (kpi_section section = KPI_SECTION_TIMES; section < KPI_SECTION_STEPS; section++) {
        const size_t width = kpi_section_width(section);
        KPI_TRY(kpi_writer_add(&job->writer, parts->sections[section],
                               job->header.sizes[section] / width, width, error));
    }
    KPI_TRY(kpi_write_steps(job, error));
    describe(job, &parts->metadata);
    if (parts->metadata.failed)
        return KPI_NO_MEMORY(error);
    return kpi_writer_finish(&job->writer, parts->metadata.bytes, parts->metadata.size, error);
}

kpi_status kpi_write_model(kpi_job *job, const kpi_sink *sink, kpi_error *error)
{
    contents parts = {.stations = kpi_allocate(job->network.count, sizeof *parts.stations)};
    const kpi_status status =
        parts.stations ? write_contents(job, &parts, sink, error) : KPI_NO_MEMORY(error);
    free(parts.stations);
    free(parts.ids.bytes);
    free(parts.metadata.bytes);
    return status;
}
