/* Sizes the base net, and gives each key its patch. */
#include "fit/patch/patch_surface.h"

#include "base/status.h"
#include "fit/numerics/weighted_sum.h"

/* Spans from one station to the next. On synthetic fields, rough or smooth, two miss left-out
 * stations by under 0.2% more than three, with less than half of the points. Three look better
 * where a few stations fill the map, and are needed where stations crowd. */
#define USUAL_DENSITY 3.0
#define EVEN_DENSITY 2.0

#define KEYS_A_REPORT 65536 /* of progress */

#define FEWEST_SPANS 12 /* so that three stations do not show the net */
#define MOST_SPANS 2048 /* 9 million nodes, which take 0.5 GB */

/* A patch carries the nugget, which says nothing of the surroundings: narrow ones predict better,
 * and wide ones look calmer. These are spans of the usual or the given density. */
#define PATCH_RADIUS_IN_SPANS 1.0

/* The radius falls toward this share in a network so large that no map shows its single patches. */
#define LEAST_PATCH_SHARE 0.5

/* Falls toward EVEN_DENSITY as far as a large network fills its box evenly. */
static double default_density(const kpi_region *region, const kpi_network *network)
{
    const kpi_box *box = &region->box;
    const double keys = (double)region->key_count;
    const double area = (box->x_max - box->x_min) * region->scales[0] * (box->y_max - box->y_min) *
                        region->scales[1];
    const double crowding = fmax(sqrt(area / keys) / network->spacing, 1);
    return fmin(USUAL_DENSITY, (EVEN_DENSITY + KPI_SMALL_NETWORK / keys) * crowding);
}

static size_t spans_for(double wanted)
{
    return (size_t)fmin(fmax(round(wanted), FEWEST_SPANS), MOST_SPANS);
}

static kpi_status make_axes(kpi_plane *plane, const kpi_region *region, const kpi_network *network,
                            const double (*scales)[2], double density, double squeeze,
                            kpi_error *error)
{
    const kpi_box *box = &region->box;
    const double x_max = region->period > 0 ? box->x_min + region->period : box->x_max;
    const double side = density * sqrt((double)region->key_count);
    const double stretch = sqrt((x_max - box->x_min) * region->scales[0] /
                                ((box->y_max - box->y_min) * region->scales[1] * squeeze));
    /* Along a thin strip, a few spans a station are plenty. */
    const double most = side * fmax(2, sqrt((double)region->key_count));
    kpi_density_kernel *kernels = KPI_NEW(kpi_density_kernel, region->key_count);
    kpi_status status = kernels ? KPI_OK : KPI_NO_MEMORY(error);
    for (int axis = 0; axis < 2 && status == KPI_OK; axis++) {
        for (size_t key = 0; key < region->key_count; key++)
            kernels[key] =
                (kpi_density_kernel){axis ? region->key_y[key] : region->key_x[key],
                                     network->spreads[region->keys[key]] / scales[key][axis]};
        status = axis ? kpi_knot_axis_make(&plane->y, box->y_min, box->y_max,
                                           spans_for(fmin(side / stretch, most)), false, kernels,
                                           region->key_count, error)
                      : kpi_knot_axis_make(&plane->x, box->x_min, x_max,
                                           spans_for(fmin(side * stretch, most)),
                                           region->period > 0, kernels, region->key_count, error);
    }
    free(kernels);
    return status;
}

static kpi_status list_nodes(kpi_plane *plane, kpi_error *error)
{
    plane->node_count = plane->x.node_count * plane->y.node_count;
    plane->node_x = KPI_NEW(double, plane->node_count);
    plane->node_y = KPI_NEW(double, plane->node_count);
    if (!plane->node_x || !plane->node_y)
        return KPI_NO_MEMORY(error);
    for (size_t node = 0; node < plane->node_count; node++) {
        plane->node_x[node] = plane->x.nodes[node % plane->x.node_count];
        plane->node_y[node] = plane->y.nodes[node / plane->x.node_count];
    }
    return KPI_OK;
}

/* The half side, in km, of the largest square on this key that holds no other, up to `radius`. */
static double free_radius(const kpi_region *region, size_t key, const double scales[2],
                          double radius)
{
    for (int side = -1; side <= 1; side += 2) {
        for (size_t other = key + (size_t)side; other < region->key_count; other += (size_t)side) {
            const double north = fabs(region->key_y[other] - region->key_y[key]) * scales[1];
            if (north >= radius)
                break;
            double east = fabs(region->key_x[other] - region->key_x[key]);
            if (region->period > 0)
                east = fmin(east, fabs(region->period - east));
            radius = fmin(radius, fmax(north, east * scales[0]));
        }
    }
    return radius;
}

static void add_patch(kpi_plane *plane, kpi_patch patch, size_t key)
{
    plane->patches[plane->patch_count] = patch;
    plane->patch_keys[plane->patch_count++] = (uint32_t)key;
}

static kpi_status place_patch(kpi_plane *plane, const kpi_region *region, size_t key,
                              const double ground[2], kpi_error *error)
{
    const double scales[2] = {ground[0], ground[1] * plane->squeeze};
    const double x = region->key_x[key], y = region->key_y[key];
    kpi_key_basis *basis = &plane->key_bases[key];
    *basis = kpi_key_basis_at(&plane->x.knots, &plane->y.knots, x, y);

    const double span = (kpi_span_length(&plane->x.knots, basis->x_span) * scales[0] +
                         kpi_span_length(&plane->y.knots, basis->y_span) * scales[1]) /
                        2;
    const double radius = free_radius(region, key, scales, plane->patch_spans * span);
    if (!(radius > 0))
        return KPI_FAIL(error, KPI_ERR_DATA,
                        "two stations share the position (%.10g, %.10g) across the seam of the "
                        "globe; merge them",
                        x, y);
    const double widest = region->period > 0 ? region->period / 2 : 1e14;
    kpi_patch patch = {x, y, fmin(radius / scales[0], widest), radius / scales[1], 0};
    add_patch(plane, patch, key);
    if (region->period > 0 && x - patch.x_radius < region->box.x_min)
        patch.x = x + region->period;
    else if (region->period > 0 && x + patch.x_radius > region->box.x_max)
        patch.x = x - region->period;
    if (patch.x != x)
        add_patch(plane, patch, key);
    return KPI_OK;
}

kpi_status kpi_plane_place_patches(kpi_plane *plane, const kpi_region *region,
                                   const kpi_earth *earth, kpi_error *error)
{
    plane->patch_count = 0;
    for (size_t key = 0; key < region->key_count; key++) {
        double scales[2];
        kpi_region_scales(region, earth, region->key_x[key], region->key_y[key], scales);
        KPI_TRY(place_patch(plane, region, key, scales, error));
    }
    return KPI_OK;
}

/* How many times faster the field changes northward than eastward. */
static double squeeze_of(const kpi_variogram *variogram)
{
    const double extra = variogram->ratio * variogram->ratio - 1;
    const double sine = sin(variogram->azimuth * M_PI / 180);
    return sqrt((1 + extra * sine * sine) / (1 + extra * (1 - sine * sine)));
}

kpi_status kpi_plane_make(kpi_plane *plane, const kpi_region *region, const kpi_network *network,
                          const kpi_earth *earth, const kpi_variogram *variogram, double density,
                          kpi_error *error)
{
    const size_t keys = region->key_count;
    const double squeeze = squeeze_of(variogram);
    const double chosen = density > 0 ? density : default_density(region, network);
    const double share = fmin(LEAST_PATCH_SHARE + KPI_SMALL_NETWORK / (double)keys, 1);
    const double radius =
        PATCH_RADIUS_IN_SPANS * (density > 0 ? 1 : share * chosen / USUAL_DENSITY);
    *plane = (kpi_plane){.patch_spans = radius,
                         .squeeze = squeeze,
                         .patches = KPI_NEW(kpi_patch, 2 * keys),
                         .patch_keys = KPI_NEW(uint32_t, 2 * keys),
                         .key_bases = KPI_NEW(kpi_key_basis, keys)};
    double(*scales)[2] = kpi_allocate(keys, sizeof *scales);
    kpi_status status = scales && plane->patches && plane->patch_keys && plane->key_bases
                            ? KPI_OK
                            : KPI_NO_MEMORY(error);
    for (size_t key = 0; key < keys && status == KPI_OK; key++)
        kpi_region_scales(region, earth, region->key_x[key], region->key_y[key], scales[key]);
    if (status == KPI_OK)
        status =
            make_axes(plane, region, network, (const double(*)[2])scales, chosen, squeeze, error);
    for (size_t key = 0; key < keys && status == KPI_OK; key++) {
        status = place_patch(plane, region, key, scales[key], error);
        if (status == KPI_OK && key % KEYS_A_REPORT == 0)
            status = kpi_progress_advance(network->progress, 0.02, error);
    }
    free(scales);
    return status == KPI_OK ? list_nodes(plane, error) : status;
}

void kpi_plane_free(kpi_plane *plane)
{
    kpi_knot_axis_free(&plane->x);
    kpi_knot_axis_free(&plane->y);
    free(plane->node_x);
    free(plane->node_y);
    free(plane->patches);
    free(plane->patch_keys);
    free(plane->key_bases);
}

kpi_status kpi_plane_fit(const kpi_plane *plane, size_t steps, const double *nodes, double *net,
                         kpi_error *error)
{
    const size_t node_row = plane->x.node_count * steps, net_row = plane->x.knots.count * steps;
    double *rows =
        kpi_allocate(plane->y.node_count * net_row + plane->x.fitted.count * steps, sizeof(double));
    if (!rows)
        return KPI_NO_MEMORY(error);
    for (size_t j = 0; j < plane->y.node_count; j++)
        kpi_knot_axis_fit(&plane->x, steps, nodes + j * node_row, rows + j * net_row);
    kpi_knot_axis_fit(&plane->y, net_row, rows, net);
    free(rows);
    return KPI_OK;
}

void kpi_key_basis_apply(const kpi_key_basis *basis, size_t columns, size_t steps,
                         const double *net, double *values)
{
    kpi_summands points;
    points.count = 0;
    for (size_t k = 0; k < 16; k++)
        kpi_summands_add(&points, basis->y_weights[k / 4] * basis->x_weights[k % 4],
                         net + ((basis->y_span + k / 4) * columns + basis->x_span + k % 4) * steps);
    kpi_weighted_sum(&points, steps, values);
}
