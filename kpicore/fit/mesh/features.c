/* Finds the sharp corners of an outline, and joins them into a simple polygon. */
#include "fit/mesh/features.h"

#include "base/status.h"

/* The outline is resampled evenly, so that lengths along it are counts of samples. */
enum {
    SAMPLES_PER_EDGE = 32, /* of the polygon, on average */
    SHORTEST_ARM = 12,     /* the detector's d_min */
    LONGEST_ARM = 18,      /* and its d_max */
    LONGEST_EDGE = 48,
    ATTEMPTS = 4
};

static const double WIDEST_CORNER = 150 * M_PI / 180;

static void resample(const kpi_ring *outline, kpi_ring *samples)
{
    const double step = kpi_ring_perimeter(outline) / (double)samples->count;
    double start = 0;
    size_t next = 0;
    for (size_t edge = 0; edge < outline->count; edge++) {
        const kpi_xy from = outline->points[edge], to = kpi_ring_at(outline, edge + 1);
        const double length = kpi_length(from, to);
        for (; next < samples->count && (double)next * step < start + length; next++)
            samples->points[next] = kpi_between(from, to, ((double)next * step - start) / length);
        start += length;
    }
}

/* The least opening angle of the triangles with their tip at sample `i`. */
static double sharpest_angle(const kpi_ring *samples, size_t i)
{
    const kpi_xy tip = samples->points[i];
    double sharpest = M_PI;
    for (size_t back = SHORTEST_ARM; back <= LONGEST_ARM; back += 2)
        for (size_t ahead = SHORTEST_ARM; ahead <= LONGEST_ARM; ahead += 2) {
            const kpi_xy a = kpi_ring_at(samples, i + samples->count - back);
            const kpi_xy b = kpi_ring_at(samples, i + ahead);
            sharpest = fmin(sharpest, atan2(fabs(kpi_cross(tip, a, b)), kpi_dot(tip, a, b)));
        }
    return sharpest;
}

/* Of equally sharp neighbours the first wins. */
static bool is_corner(const double *angles, size_t count, size_t i)
{
    for (size_t offset = 1; offset <= LONGEST_ARM; offset++)
        if (angles[(i + offset) % count] < angles[i] ||
            angles[(i + count - offset) % count] <= angles[i])
            return false;
    return angles[i] < WIDEST_CORNER;
}

static double distance_to_segment(kpi_xy p, kpi_xy a, kpi_xy b)
{
    const double share = kpi_dot(a, b, p) / kpi_dot(a, b, b);
    return kpi_length(p, kpi_between(a, b, fmin(fmax(share, 0), 1)));
}

/* The sample to add between two vertices, or `from` if the edge will do: the farthest one where
 * the edge strays, else one that starts to divide a long edge evenly. */
static size_t splitting_sample(const kpi_ring *samples, size_t from, size_t to, double tolerance)
{
    const kpi_xy a = kpi_ring_at(samples, from), b = kpi_ring_at(samples, to);
    const size_t length = to - from;
    if (length > LONGEST_EDGE)
        return from + length / ((length + SAMPLES_PER_EDGE / 2) / SAMPLES_PER_EDGE);
    size_t farthest = from;
    for (size_t i = from + 1; i < to; i++) {
        const double distance = distance_to_segment(kpi_ring_at(samples, i), a, b);
        if (distance > tolerance) {
            tolerance = distance;
            farthest = i;
        }
    }
    return farthest;
}

/* Corners alone leave out gentle bends and give long straight sides a single edge. */
static void complete(const kpi_ring *samples, double tolerance, bool *kept)
{
    size_t first = 0;
    while (first + 1 < samples->count && !kept[first])
        first++;
    kept[first] = true;
    for (size_t from = first; from < first + samples->count;) {
        size_t to = from + 1;
        while (!kept[to % samples->count])
            to++;
        const size_t added = splitting_sample(samples, from, to, tolerance);
        kept[added % samples->count] = true;
        if (added == from)
            from = to;
    }
}

static void gather(const kpi_ring *samples, const bool *kept, kpi_ring *ring)
{
    ring->count = 0;
    for (size_t i = 0; i < samples->count; i++)
        if (kept[i])
            ring->points[ring->count++] = samples->points[i];
}

static kpi_status simplify(GEOSContextHandle_t geos, const kpi_ring *samples, double tolerance,
                           double *angles, bool *kept, kpi_features *features, kpi_error *error)
{
    for (size_t i = 0; i < samples->count; i++)
        angles[i] = sharpest_angle(samples, i);
    for (size_t i = 0; i < samples->count; i++)
        kept[i] = is_corner(angles, samples->count, i);
    gather(samples, kept, &features->corners);
    for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
        complete(samples, ldexp(tolerance, -attempt), kept);
        gather(samples, kept, &features->polygon);
        if (kpi_ring_is_simple(geos, &features->polygon))
            return KPI_OK;
    }
    return KPI_FAIL_OVER(error, KPI_ERR_DATA, "method=patch",
                         "the simplified border crosses itself" KPI_USE_PATCH);
}

kpi_status kpi_features_find(GEOSContextHandle_t geos, const kpi_ring *outline, size_t wanted,
                             double tolerance, kpi_features *features, kpi_error *error)
{
    const size_t count = wanted * SAMPLES_PER_EDGE;
    kpi_ring samples = {count, KPI_NEW(kpi_xy, count)};
    double *angles = KPI_NEW(double, count);
    bool *kept = KPI_NEW(bool, count);
    *features = (kpi_features){{0, KPI_NEW(kpi_xy, count)}, {0, KPI_NEW(kpi_xy, count)}};
    kpi_status status;
    if (samples.points && angles && kept && features->corners.points && features->polygon.points) {
        resample(outline, &samples);
        status = simplify(geos, &samples, tolerance, angles, kept, features, error);
    } else {
        status = KPI_NO_MEMORY(error);
    }
    free(samples.points);
    free(angles);
    free(kept);
    return status;
}

void kpi_features_free(kpi_features *features)
{
    free(features->corners.points);
    free(features->polygon.points);
    *features = (kpi_features){0};
}
