/* Chooses between a table and a list, and makes a station of each place in each step. */
#include "input/readings/listing.h"

#include "base/order.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <kpi.h>
#include <math.h>

/* Places that are read once have no history to fill their gaps from. */
#define READ_ONCE_SHARE 0.75
#define LEAST_FILL 0.008 /* of a table; the list of an emptier one is far smaller and quicker */
#define FEWEST_STEPS 3   /* a table of two is at least half full */

typedef struct {
    uint32_t step, station, site;
} visit;

static int by_step_and_place(const void *first, const void *second)
{
    const visit *one = first, *other = second;
    if (one->step != other->step)
        return one->step < other->step ? -1 : 1;
    if (one->station != other->station)
        return one->station < other->station ? -1 : 1;
    return (one->site > other->site) - (one->site < other->site);
}

static visit visit_of(const site_list *sites, const uint32_t *steps, const reading_record *record)
{
    return (visit){steps[record->time], sites->entries[record->site].station, record->site};
}

static bool is_sparse(const reading_collection *collection, const uint32_t *steps,
                      const input_readings *readings, bool *answer)
{
    const uint32_t several = NO_INDEX;
    uint32_t *seen = input_allocate(readings->station_count, sizeof *seen); /* step + 1 */
    double once = 0;
    for (size_t i = 0; seen && i < collection->records.count; i++) {
        const visit at = visit_of(&collection->sites, steps, &collection->records.items[i]);
        const uint32_t before = seen[at.station];
        seen[at.station] = before == 0 || before == at.step + 1 ? at.step + 1 : several;
        once += (before == 0) - (before != several && seen[at.station] == several);
    }
    const double stations = (double)readings->station_count;
    *answer =
        once > READ_ONCE_SHARE * stations ||
        (double)collection->records.count < LEAST_FILL * stations * (double)readings->step_count;
    const bool ok = seen != NULL;
    CPLFree(seen);
    return ok;
}

typedef struct {
    reading_collection *collection;
    const uint32_t *steps;
    visit *visits; /* distinct and in order; each becomes a site */
    size_t count;
} listing;

static bool find_visits(listing *job)
{
    const record_list *records = &job->collection->records;
    visit *visits = job->visits = input_allocate(records->count, sizeof *visits);
    if (!visits)
        return false;
    for (size_t i = 0; i < records->count; i++)
        visits[i] = visit_of(&job->collection->sites, job->steps, &records->items[i]);
    qsort(visits, records->count, sizeof *visits, by_step_and_place);
    for (size_t i = 0; i < records->count; i++)
        if (i == 0 || by_step_and_place(&visits[job->count - 1], &visits[i]) != 0)
            visits[job->count++] = visits[i];
    return true;
}

/* A covariate's record without a reading beside it is dropped. */
static void point_at_visits(const listing *job, record_list *records)
{
    size_t kept = 0;
    for (const reading_record *at = records->items; at < records->items + records->count; at++) {
        const visit wanted = visit_of(&job->collection->sites, job->steps, at);
        const visit *found =
            bsearch(&wanted, job->visits, job->count, sizeof wanted, by_step_and_place);
        if (found)
            records->items[kept++] =
                (reading_record){(uint32_t)(found - job->visits), at->time, at->value};
    }
    records->count = kept;
}

static bool follow_visits(const listing *job, covariate_column *covariate)
{
    double *values = input_allocate(job->count, sizeof *values);
    if (!values)
        return false;
    for (size_t i = 0; i < job->count; i++)
        values[i] = job->visits[i].site < covariate->site_count
                        ? covariate->at_sites[job->visits[i].site]
                        : NAN;
    CPLFree(covariate->at_sites);
    covariate->at_sites = values;
    covariate->site_count = covariate->site_capacity = job->count;
    point_at_visits(job, &covariate->timed);
    return true;
}

/* A reading goes by its sensor's id, or else by its position. */
static bool make_sites_and_stations(const listing *job, input_readings *readings)
{
    site_list *sites = &job->collection->sites;
    site_entry *entries = input_allocate(job->count, sizeof *entries);
    uint32_t *used = input_allocate(job->count, sizeof *used);
    input_readings list = {.ids = input_allocate(job->count + 1, sizeof *list.ids),
                           .x = input_allocate(job->count, sizeof *list.x),
                           .y = input_allocate(job->count, sizeof *list.y),
                           .steps = input_allocate(job->count, sizeof *list.steps)};
    const bool ok = entries && used && list.ids && list.x && list.y && list.steps;
    for (const visit *at = job->visits; ok && at < job->visits + job->count; at++) {
        if (at == job->visits || at->step != at[-1].step || at->station != at[-1].station) {
            const char *id = sites_id(sites, at->site);
            const size_t station = list.station_count++;
            list.ids[station] =
                CPLStrdup(*id ? excerpt_of(id, 250).text : readings->ids[at->station]);
            list.x[station] = readings->x[at->station];
            list.y[station] = readings->y[at->station];
            list.steps[station] = at->step;
        }
        const uint32_t site = used[at - job->visits] = (uint32_t)(at - job->visits);
        entries[site] = sites->entries[at->site];
        entries[site].station = (uint32_t)list.station_count - 1;
    }
    CSLDestroy(readings->ids);
    CPLFree(readings->x);
    CPLFree(readings->y);
    CPLFree(sites->entries);
    CPLFree(sites->used);
    readings->station_count = list.station_count;
    readings->ids = list.ids;
    readings->x = list.x;
    readings->y = list.y;
    readings->steps = list.steps;
    sites->entries = entries;
    sites->used = used;
    sites->count = sites->used_count = job->count;
    return ok;
}

static bool keep_table(const reading_collection *collection, const input_readings *readings)
{
    const site_list *sites = &collection->sites;
    if (sites->merged.count > 0)
        report_note(collection->report, "Merged stations that share a position: %s.",
                    sites->merged.text);
    if (sites->moved.count > 0)
        report_note(collection->report, "Stations that moved count once for each position: %s.",
                    sites->moved.text);
    return readings->station_count <= KPI_MAX_STATIONS ||
           FAIL("%s: %zu stations are more than the limit of %d. Select fewer with -where.",
                collection->paths[0], readings->station_count, KPI_MAX_STATIONS);
}

bool collection_list_if_sparse(reading_collection *collection, const uint32_t *steps,
                               input_readings *readings)
{
    bool wants_list = false;
    if (readings->step_count >= FEWEST_STEPS && !collection->options->needs_table &&
        !is_sparse(collection, steps, readings, &wants_list))
        return false;
    if (!wants_list)
        return keep_table(collection, readings);
    report_note(collection->report,
                "The places hardly repeat: %zu of them in %zu steps. Each step's map is kriged "
                "from the readings near it in space and time.",
                readings->station_count, readings->step_count);
    listing job = {collection, steps, NULL, 0};
    bool ok = find_visits(&job);
    for (size_t i = 0; ok && i < collection->covariates.count; i++)
        ok = follow_visits(&job, &collection->covariates.list[i]);
    if (ok)
        point_at_visits(&job, &collection->records);
    ok = ok && make_sites_and_stations(&job, readings);
    CPLFree(job.visits);
    return ok;
}
