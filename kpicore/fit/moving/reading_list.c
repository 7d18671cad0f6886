/* Places the readings, groups them by their ids, and thins them to a network. */
#include "fit/moving/reading_list.h"

#include "base/order.h"
#include "base/status.h"
#include "model/outline.h"

#include <string.h>

/* A step's map also shows what the steps around it have seen, so even a few sensors get the net of
 * so many stations. */
#define FEWEST_PLACES 32

/* Along a track a step knows far more detail than its count of readings suggests, so its net gets
 * up to so many times the points. For a satellite's winds that cuts the error by 15%. */
#define MOST_REFINEMENT 4
#define PROBES 101
#define PROBED_NEIGHBOURS 32

static kpi_status place_events(kpi_reading_list *list, const kpi_fit_input *input,
                               const kpi_earth *earth, kpi_place *places, kpi_error *error)
{
    const kpi_readings *readings = input->readings;
    kpi_event_list *events = &list->events;
    for (size_t i = 0; i < events->count; i++) {
        const uint32_t step = input->reading_steps[i];
        const double x = readings->x[i], y = readings->y[i];
        if (!kpi_earth_place(earth, x, y, &places[i]) ||
            (earth->x_period > 0 && fabs(y) > earth->x_period / 4))
            return KPI_FAIL(error, KPI_ERR_DATA,
                            "%.80s has a reading at (%.10g, %.10g), which is no place in the CRS; "
                            "check the CRS and the order of the coordinates",
                            readings->ids[i], x, y);
        events->events[i] = (kpi_event){places[i], readings->times[step], step, 0};
        events->starts[step + 1] = i + 1;
    }
    for (const size_t *start = events->starts; start < events->starts + events->step_count; start++)
        KPI_TRY(kpi_tree_build(&events->trees[start - events->starts], places + *start,
                               start[1] - *start, error));
    kpi_outline outline;
    const kpi_status status = kpi_outline_build(&outline, &input->options->border, error);
    for (size_t i = 0; status == KPI_OK && i < events->count; i++)
        list->is_inside[i] = kpi_outline_contains(&outline, readings->x[i], readings->y[i]);
    kpi_outline_free(&outline);
    return status;
}

static int by_id(const void *left, const void *right)
{
    const char *const *a = *(const char *const *const *)left;
    const char *const *b = *(const char *const *const *)right;
    const int order = strcmp(*a, *b);
    return order ? order : (a > b) - (a < b);
}

static kpi_status find_sensors(kpi_reading_list *list, const char *const *ids, kpi_error *error)
{
    kpi_event_list *events = &list->events;
    const char *const **sorted = kpi_allocate(events->count, sizeof *sorted);
    if (!sorted)
        return KPI_NO_MEMORY(error);
    for (size_t i = 0; i < events->count; i++)
        sorted[i] = ids + i;
    qsort((void *)sorted, events->count, sizeof *sorted, by_id);
    for (size_t k = 0, last_inside = 0; k < events->count; k++) {
        const uint32_t reading = list->by_sensor[k] = (uint32_t)(sorted[k] - ids);
        if (k == 0 || strcmp(*sorted[k], *sorted[k - 1]) != 0)
            list->firsts[events->sensor_count++] = reading;
        events->events[reading].sensor = (uint32_t)events->sensor_count - 1;
        if (list->is_inside[reading] && last_inside != events->sensor_count) {
            last_inside = events->sensor_count;
            list->sensors_inside++;
        }
    }
    free((void *)sorted);
    return KPI_OK;
}

int kpi_by_listed_place(const void *left, const void *right)
{
    const kpi_listed_place *a = left, *b = right;
    const int order = kpi_by_number(&a->y, &b->y);
    return order ? order : kpi_by_number(&a->x, &b->x);
}

/* Returns how many distinct places it has put first. */
static size_t sort_places(const kpi_reading_list *list, const kpi_readings *readings,
                          bool only_inside, kpi_listed_place *places)
{
    size_t count = 0, kept = 0;
    for (size_t i = 0; i < list->events.count; i++) {
        if (list->is_inside[i] || !only_inside)
            places[count++] = (kpi_listed_place){readings->y[i], readings->x[i], (uint32_t)i};
    }
    qsort(places, count, sizeof *places, kpi_by_listed_place);
    for (size_t i = 0; i < count; i++) {
        if (i == 0 || kpi_by_listed_place(&places[kept - 1], &places[i]) != 0)
            places[kept++] = places[i];
    }
    return kept;
}

/* The squared distance to the k-th neighbour grows as k where readings cover an area, and as k^2
 * where they lie along lines. */
static double refinement(const kpi_event_list *events)
{
    double ratios[PROBES] = {0};
    for (size_t k = 0; k < PROBES; k++) {
        const kpi_event *event = &events->events[kpi_spread_pick(k, PROBES, events->count)];
        kpi_neighbour near[1 + PROBED_NEIGHBOURS]; /* with itself */
        if (kpi_tree_nearest(&events->trees[event->step], &event->place, NULL,
                             1 + PROBED_NEIGHBOURS, near) > PROBED_NEIGHBOURS)
            ratios[k] =
                near[PROBED_NEIGHBOURS].distance2 / (PROBED_NEIGHBOURS * near[2].distance2 + 1e-18);
    }
    qsort(ratios, PROBES, sizeof *ratios, kpi_by_number);
    return fmin(fmax(ratios[PROBES / 2], 1), MOST_REFINEMENT);
}

static kpi_status thin_to_network(kpi_reading_list *list, const kpi_readings *readings,
                                  kpi_listed_place *places, kpi_error *error)
{
    size_t inside = 0, count = sort_places(list, readings, true, places);
    for (size_t i = 0; i < list->events.count; i++)
        inside += list->is_inside[i];
    const double a_step = (double)inside / (double)readings->step_count;
    size_t wanted =
        (size_t)fmin((double)count, fmax(FEWEST_PLACES, a_step * refinement(&list->events)));
    if (count < KPI_MIN_STATIONS)
        wanted = count = sort_places(list, readings, false, places);
    if (count < KPI_MIN_STATIONS)
        return KPI_FAIL(error, KPI_ERR_DATA, "a map needs readings at %d places; add some",
                        KPI_MIN_STATIONS);
    double *x = list->coordinates = KPI_NEW(double, 2 * wanted), *y = x + wanted;
    list->ids = KPI_NEW(const char *, wanted);
    if (!x || !list->ids)
        return KPI_NO_MEMORY(error);
    for (size_t k = 0; k < wanted; k++) {
        const kpi_listed_place *place = &places[kpi_spread_pick(k, wanted, count)];
        x[k] = place->x;
        y[k] = place->y;
        list->ids[k] = readings->ids[place->reading];
    }
    list->network = (kpi_readings){
        .station_count = wanted, .ids = list->ids, .x = x, .y = y, .crs = readings->crs};
    return KPI_OK;
}

kpi_status kpi_reading_list_make(kpi_reading_list *list, const kpi_fit_input *input,
                                 const kpi_earth *earth, kpi_error *error)
{
    const size_t count = input->readings->station_count, steps = input->readings->step_count;
    kpi_event_list *events = &list->events;
    *events = (kpi_event_list){.count = count,
                               .step_count = steps,
                               .events = KPI_NEW(kpi_event, count),
                               .starts = KPI_NEW(size_t, steps + 1),
                               .trees = KPI_NEW(kpi_tree, steps),
                               .usable = input->readings->values};
    list->is_inside = KPI_NEW(bool, count);
    list->by_sensor = KPI_NEW(uint32_t, count);
    list->firsts = KPI_NEW(uint32_t, count);
    void *room = kpi_allocate(count, KPI_GREATER(sizeof(kpi_place), sizeof(kpi_listed_place)));
    kpi_status status = events->events && events->starts && events->trees && list->is_inside &&
                                list->by_sensor && list->firsts && room
                            ? place_events(list, input, earth, room, error)
                            : KPI_NO_MEMORY(error);
    if (status == KPI_OK)
        status = thin_to_network(list, input->readings, room, error);
    free(room);
    return status == KPI_OK ? find_sensors(list, input->readings->ids, error) : status;
}

void kpi_reading_list_free(kpi_reading_list *list)
{
    for (size_t step = 0; list->events.trees && step < list->events.step_count; step++)
        kpi_tree_free(&list->events.trees[step]);
    free(list->events.events);
    free(list->events.starts);
    free(list->events.trees);
    free(list->is_inside);
    free(list->by_sensor);
    free(list->firsts);
    free(list->coordinates);
    free((void *)list->ids);
}

/* To that choice the list is one map, in which a reading follows the one before it on its track. */
kpi_response_model kpi_choose_list_response(const kpi_reading_list *list,
                                            const kpi_fit_input *input,
                                            const kpi_reading_stats *stats)
{
    kpi_readings map = *input->readings;
    kpi_fit_input flat = *input;
    map.step_count = 1;
    flat.readings = &map;
    return kpi_choose_response(&flat, stats, list->by_sensor);
}
