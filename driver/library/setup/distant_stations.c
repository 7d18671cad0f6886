/* Finds stations far from all the rest, such as a country's overseas ones. */
#include "library/setup/distant_stations.h"

#include "base/order.h"
#include "common/crs.h"
#include "common/report.h"
#include "kpi_fit.h"

#include <cpl_conv.h>
#include <math.h>

/* At three diameters a station has next to no weight inside a region that holds stations. */
#define FAR_FACTOR 3
#define ENOUGH_STATIONS 20 /* about one neighbourhood of the kriging */
#define OUTLINE_SIDE 5     /* points, enough to follow the bulge of a box on the globe */

/* `space` is as crs_to_space() gives it; `sorted` has room for a number a station. */
typedef struct {
    size_t count;
    double *space, *sorted;
    double centre[3];
} survey;

static double distance_of(const survey *view, size_t station)
{
    const double *at = view->space + 3 * station, *centre = view->centre;
    const double distance = hypot(hypot(at[0] - centre[0], at[1] - centre[1]), at[2] - centre[2]);
    return isnan(distance) ? INFINITY : distance;
}

static bool survey_begin(const station_set *stations, OGRSpatialReferenceH crs, survey *view)
{
    *view = (survey){.count = stations->count,
                     .space = crs_to_space(crs, stations->count, stations->x, stations->y),
                     .sorted = report_allocate(stations->count, sizeof(double))};
    return view->space && view->sorted;
}

static void survey_end(survey *view)
{
    CPLFree(view->space);
    CPLFree(view->sorted);
}

static void sort_distances(survey *view)
{
    for (size_t i = 0; i < view->count; i++)
        view->sorted[i] = distance_of(view, i);
    qsort(view->sorted, view->count, sizeof(double), kpi_by_number);
}

static bool measure_box(const OGREnvelope *box, OGRSpatialReferenceH crs, double centre[3],
                        double *diameter)
{
    double x[OUTLINE_SIDE * OUTLINE_SIDE], y[OUTLINE_SIDE * OUTLINE_SIDE];
    size_t count = 0;
    for (int row = 0; row < OUTLINE_SIDE; row++) {
        for (int column = 0; column < OUTLINE_SIDE; column++, count++) {
            x[count] = box->MinX + (box->MaxX - box->MinX) * column / (OUTLINE_SIDE - 1);
            y[count] = box->MinY + (box->MaxY - box->MinY) * row / (OUTLINE_SIDE - 1);
        }
    }
    double *space = crs_to_space(crs, count, x, y);
    if (!space)
        return false;
    *diameter = 0;
    for (int axis = 0; axis < 3; axis++) {
        double low = INFINITY, high = -INFINITY;
        for (size_t i = 0; i < count; i++) {
            low = fmin(low, space[3 * i + axis]);
            high = fmax(high, space[3 * i + axis]);
        }
        centre[axis] = (low + high) / 2;
        *diameter = hypot(*diameter, high - low);
    }
    CPLFree(space);
    return true;
}

static bool mark_distant(station_set *stations, OGRSpatialReferenceH crs, const region *area)
{
    survey view;
    double diameter = 0;
    const bool ok =
        survey_begin(stations, crs, &view) && measure_box(&area->box, crs, view.centre, &diameter);
    if (ok && view.count > KPI_MIN_STATIONS) {
        /* A small border within a wide network keeps the stations around it. */
        sort_distances(&view);
        const size_t enough =
            KPI_LESSER(ENOUGH_STATIONS, KPI_GREATER(KPI_MIN_STATIONS, (view.count + 1) / 2));
        const double reach = FAR_FACTOR * fmax(diameter, view.sorted[enough - 1]);
        for (size_t i = 0; i < view.count; i++)
            stations->marked[i] = distance_of(&view, i) > reach && !isnan(stations->x[i]) &&
                                  !region_holds(area, stations->x[i], stations->y[i]);
    }
    survey_end(&view);
    return ok;
}

bool distant_leave_out(station_set *stations, OGRSpatialReferenceH crs, const region *area)
{
    if (!mark_distant(stations, crs, area))
        return false;
    stations_leave_out_marked(stations, "far outside the border");
    return true;
}

/* From this count on, more stations can only shorten the reach. */
void distant_mark_for_good(station_set *stations, OGRSpatialReferenceH crs, const region *area)
{
    if (stations->count >= 2 * ENOUGH_STATIONS)
        mark_distant(stations, crs, area);
}

static void centre_on_median(survey *view)
{
    for (int axis = 0; axis < 3; axis++) {
        for (size_t i = 0; i < view->count; i++)
            view->sorted[i] = isnan(view->space[3 * i]) ? 0 : view->space[3 * i + axis];
        qsort(view->sorted, view->count, sizeof(double), kpi_by_number);
        view->centre[axis] = view->sorted[view->count / 2];
    }
}

/* The distance beyond which, with most stations already passed, a wide empty ring begins. */
static double edge_of_main_group(const survey *view)
{
    for (size_t i = KPI_GREATER(view->count * 3 / 5, 5); i < view->count; i++)
        if (view->sorted[i] > FAR_FACTOR * view->sorted[i - 1])
            return view->sorted[i - 1];
    return INFINITY;
}

bool distant_warn(station_set *stations, OGRSpatialReferenceH crs)
{
    survey view;
    const bool ok = survey_begin(stations, crs, &view);
    if (ok) {
        centre_on_median(&view);
        sort_distances(&view);
        const double edge = edge_of_main_group(&view);
        for (size_t i = 0; i < view.count; i++)
            stations->marked[i] = distance_of(&view, i) > edge;
        char *names = stations_name_marked(stations);
        if (names)
            WARN("the map is stretched to reach %s, far from all the others; check the "
                 "coordinates, or give a -border",
                 names);
        CPLFree(names);
        memset(stations->marked, 0, view.count * sizeof(bool));
    }
    survey_end(&view);
    return ok;
}
