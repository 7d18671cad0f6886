/* Reads the ellipsoid and the projection of a CRS through PROJ. */
#include "fit/network/earth.h"

#include "base/status.h"

#include <string.h>

/* PROJ takes as long for a node as a third of its kriging. So up to this many in a row are
 * interpolated, where the middle one shows that to be right to a share of their spacing. */
#define LONGEST_RUN 32
#define RUN_TOLERANCE 1e-3

static void log_nothing(void *context, int level, const char *message)
{
    (void)context;
    (void)level;
    (void)message;
}

/* Takes over `crs`. */
static PJ *horizontal_part(PJ_CONTEXT *context, PJ *crs)
{
    while (crs) {
        const PJ_TYPE type = proj_get_type(crs);
        if (type != PJ_TYPE_BOUND_CRS && type != PJ_TYPE_COMPOUND_CRS)
            break;
        PJ *inner = type == PJ_TYPE_BOUND_CRS ? proj_get_source_crs(context, crs)
                                              : proj_crs_get_sub_crs(context, crs, 0);
        proj_destroy(crs);
        crs = inner;
    }
    return crs;
}

/* In radians or metres. */
static double axis_unit(PJ_CONTEXT *context, const PJ *crs)
{
    double unit = 0;
    PJ *system = proj_crs_get_coordinate_system(context, crs);
    if (system)
        proj_cs_get_axis_info(context, system, 0, NULL, NULL, NULL, &unit, NULL, NULL, NULL);
    proj_destroy(system);
    return unit;
}

static bool use_geographic(kpi_earth *earth, const PJ *crs)
{
    double major = 0, minor = 0;
    PJ *ellipsoid = proj_get_ellipsoid(earth->context, crs);
    if (ellipsoid)
        proj_ellipsoid_get_parameters(earth->context, ellipsoid, &major, &minor, NULL, NULL);
    proj_destroy(ellipsoid);
    earth->radius = major / 1000;
    earth->eccentricity2 = 1 - (minor / major) * (minor / major);
    earth->unit = axis_unit(earth->context, crs);
    return major > 0 && earth->unit > 0;
}

static bool use_projected(kpi_earth *earth, const PJ *crs)
{
    PJ *geodetic = proj_crs_get_geodetic_crs(earth->context, crs);
    PJ *operation =
        geodetic ? proj_create_crs_to_crs_from_pj(earth->context, crs, geodetic, NULL, NULL) : NULL;
    if (operation)
        earth->to_geodetic = proj_normalize_for_visualization(earth->context, operation);
    const bool usable = earth->to_geodetic && use_geographic(earth, geodetic);
    proj_destroy(operation);
    proj_destroy(geodetic);
    return usable;
}

static bool use_crs(kpi_earth *earth, const PJ *crs)
{
    const PJ_TYPE type = proj_get_type(crs);
    if (type == PJ_TYPE_PROJECTED_CRS)
        return use_projected(earth, crs);
    if (type == PJ_TYPE_ENGINEERING_CRS) {
        earth->unit = axis_unit(earth->context, crs) / 1000;
        return earth->unit > 0;
    }
    if ((type != PJ_TYPE_GEOGRAPHIC_2D_CRS && type != PJ_TYPE_GEOGRAPHIC_3D_CRS) ||
        !use_geographic(earth, crs))
        return false;
    const double turn = 2 * M_PI / earth->unit; /* WKT rounds the degree */
    earth->x_period = fabs(turn - round(turn)) < 1e-6 ? round(turn) : turn;
    earth->unit = 2 * M_PI / earth->x_period;
    return true;
}

kpi_status kpi_earth_open(kpi_earth *earth, const char *crs, kpi_error *error)
{
    *earth = (kpi_earth){.context = proj_context_create()};
    if (!earth->context)
        return KPI_NO_MEMORY(error);
    proj_log_func(earth->context, NULL, log_nothing);
    PJ *parsed = proj_create(earth->context, crs);
    const bool is_wkt = proj_context_guess_wkt_dialect(earth->context, crs) != PJ_GUESSED_NOT_WKT;
    const char *wkt = is_wkt ? crs : NULL;
    if (parsed && !is_wkt)
        wkt = proj_as_wkt(earth->context, parsed, PJ_WKT2_2019, NULL);
    earth->wkt = wkt ? strdup(wkt) : NULL;
    parsed = horizontal_part(earth->context, parsed);
    const bool usable = parsed && wkt && use_crs(earth, parsed);
    proj_destroy(parsed);
    if (!usable)
        return KPI_FAIL(error, KPI_ERR_ARGUMENT,
                        "cannot measure distances in the CRS \"%.60s\"; use a geographic or a "
                        "projected one",
                        crs);
    return earth->wkt ? KPI_OK : KPI_NO_MEMORY(error);
}

void kpi_earth_close(kpi_earth *earth)
{
    proj_destroy(earth->to_geodetic);
    if (earth->context)
        proj_context_destroy(earth->context);
    free(earth->wkt);
}

bool kpi_earth_place(const kpi_earth *earth, double x, double y, kpi_place *place)
{
    if (earth->to_geodetic) {
        const PJ_COORD angles = proj_trans(earth->to_geodetic, PJ_FWD, proj_coord(x, y, 0, 0));
        x = angles.xy.x;
        y = angles.xy.y;
    }
    if (!isfinite(x) || !isfinite(y))
        return false;
    x *= earth->unit;
    y *= earth->unit;
    if (earth->radius == 0) {
        *place = (kpi_place){{x, y, 0}};
        return true;
    }
    const double sine = sin(y),
                 normal = earth->radius / sqrt(1 - earth->eccentricity2 * sine * sine);
    *place = (kpi_place){{normal * cos(y) * cos(x), normal * cos(y) * sin(x),
                          normal * (1 - earth->eccentricity2) * sine}};
    return true;
}

static void place_or_nan(const kpi_earth *earth, double x, double y, kpi_place *place)
{
    if (!kpi_earth_place(earth, x, y, place))
        *place = (kpi_place){{NAN, NAN, NAN}};
}

static kpi_place interpolated(const double *x, const kpi_place *places, size_t last, size_t i)
{
    const double share = (x[i] - x[0]) / (x[last] - x[0]);
    kpi_place place;
    for (int k = 0; k < 3; k++)
        place.at[k] = places[0].at[k] + share * (places[last].at[k] - places[0].at[k]);
    return place;
}

/* Fills the places between the first and the last of a run along x. */
static void fill_run(const kpi_earth *earth, const double *x, double y, size_t last,
                     kpi_place *places)
{
    const size_t middle = last / 2;
    if (middle == 0)
        return;
    place_or_nan(earth, x[middle], y, &places[middle]);
    const kpi_place guess = interpolated(x, places, last, middle);
    const double share = RUN_TOLERANCE / (double)last;
    if (kpi_distance2(&guess, &places[middle]) <
        share * share * kpi_distance2(places, &places[last])) {
        for (size_t i = 1; i < last; i++)
            places[i] = interpolated(x, places, last, i);
        return;
    }
    fill_run(earth, x, y, middle, places);
    fill_run(earth, x + middle, y, last - middle, places + middle);
}

void kpi_earth_places(const kpi_earth *earth, const double *x, const double *y, size_t count,
                      kpi_place fallback, kpi_place *places)
{
    for (size_t first = 0, last = 0; first < count; first = ++last) {
        while (last + 1 < count && last - first < LONGEST_RUN && y[last + 1] == y[first] &&
               x[last + 1] > x[last])
            last++;
        place_or_nan(earth, x[first], y[first], &places[first]);
        place_or_nan(earth, x[last], y[last], &places[last]);
        fill_run(earth, x + first, y[first], last - first, places + first);
    }
    size_t reached = 0;
    while (reached < count && isnan(places[reached].at[0]))
        reached++;
    kpi_place nearby = reached < count ? places[reached] : fallback;
    for (size_t i = 0; i < count; i++)
        places[i] = nearby = isnan(places[i].at[0]) ? nearby : places[i];
}

bool kpi_earth_scales(const kpi_earth *earth, double x, double y, double step, double scales[2])
{
    for (int axis = 0; axis < 2; axis++) {
        const double dx = axis ? 0 : step / 2, dy = axis ? step / 2 : 0;
        kpi_place before, after;
        if (!kpi_earth_place(earth, x - dx, y - dy, &before) ||
            !kpi_earth_place(earth, x + dx, y + dy, &after))
            return false;
        scales[axis] = sqrt(kpi_distance2(&before, &after)) / step;
    }
    return true;
}
