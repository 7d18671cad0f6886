/* Finds the fixes of one id that cluster within metres, and makes one site of them. */
#include "input/readings/wandering.h"

#include "base/order.h"

#include <cpl_conv.h>
#include <math.h>

/* Fixes of one place lie within this of their middle: ten times a plain receiver's usual error. In
 * a small network it is less, since there a few metres are real movement. */
#define WANDER_METRES 30.0
#define WANDER_SHARE 0.1 /* of the distance between the sensors */

#define MOST_PLACES 5 /* a cluster with less than one in so many of its id's fixes is a pause */
#define EQUATOR_METRES 40075e3

typedef struct {
    double key; /* to sort by: the id, or metres along an axis */
    uint32_t site;
} fix;

typedef struct {
    reading_collection *collection;
    double unit, reach;        /* metres */
    uint32_t *heads;           /* for each site, the one that stands for its cluster, or NO_INDEX */
    station_position *middles; /* of the heads */
    size_t head_count;
} clustering;

static station_position position_of(const clustering *job, const fix *each)
{
    return job->collection->sites.positions[each->site];
}

static void sort_along(const clustering *job, fix *fixes, size_t count, bool north)
{
    const double turn = job->collection->frame.turn;
    const double shrink = turn > 0 ? cos(position_of(job, fixes).y * 2 * M_PI / turn) : 1;
    for (fix *each = fixes; each < fixes + count; each++)
        each->key =
            job->unit * (north ? position_of(job, each).y : position_of(job, each).x * shrink);
    qsort(fixes, count, sizeof *fixes, kpi_by_number);
}

static size_t count_before_gap(const fix *fixes, size_t count, double gap)
{
    size_t end = 1;
    while (end < count && fixes[end].key - fixes[end - 1].key <= gap)
        end++;
    return end;
}

static void try_cluster(clustering *job, fix *fixes, size_t count)
{
    station_position middle;
    for (int north = 0; north < 2; north++) {
        sort_along(job, fixes, count, north);
        if (fixes[count - 1].key - fixes[0].key > 2 * job->reach)
            return;
        const station_position median = position_of(job, &fixes[count / 2]);
        *(north ? &middle.y : &middle.x) = north ? median.y : median.x;
    }
    job->middles[fixes->site] = middle;
    job->head_count++;
    for (size_t i = 0; i < count; i++)
        job->heads[fixes[i].site] = fixes->site;
}

/* Cuts one id's fixes at their gaps from south to north, and each strip from west to east. */
static void find_clusters(clustering *job, fix *fixes, size_t count)
{
    const size_t fewest = KPI_GREATER(2, count / MOST_PLACES);
    sort_along(job, fixes, count, true);
    for (size_t first = 0, end = 0; first < count; first = end) {
        end += count_before_gap(fixes + first, count - first, job->reach);
        sort_along(job, fixes + first, end - first, false);
        for (size_t size = 0; first < end; first += size) {
            size = count_before_gap(fixes + first, end - first, job->reach);
            if (size >= fewest)
                try_cluster(job, fixes + first, size);
        }
    }
}

static bool cluster_each_id(clustering *job)
{
    const site_list *sites = &job->collection->sites;
    fix *fixes = input_allocate(sites->count, sizeof *fixes);
    size_t count = 0;
    double extent = 0;
    for (uint32_t site = 0; fixes && site < sites->count; site++) {
        job->heads[site] = NO_INDEX;
        if (sites->entries[site].is_used && *sites_id(sites, site))
            fixes[count++] = (fix){sites->entries[site].id, site};
    }
    for (int north = 0; count > 0 && north < 2; north++) {
        sort_along(job, fixes, count, north);
        extent = fmax(extent, fixes[count - 1].key - fixes[0].key);
    }
    job->reach = fmin(WANDER_METRES, WANDER_SHARE * extent / sqrt((double)sites->ids.count));
    for (size_t i = 0; i < count; i++)
        fixes[i].key = sites->entries[fixes[i].site].id;
    if (count > 0)
        qsort(fixes, count, sizeof *fixes, kpi_by_number);
    for (size_t first = 0, size = 0; first < count; first += size) {
        size = count_before_gap(fixes + first, count - first, 0);
        find_clusters(job, fixes + first, size);
    }
    const bool ok = fixes != NULL;
    CPLFree(fixes);
    return ok;
}

typedef struct {
    uint32_t head, time, site;
} visit;

static int by_head_and_time(const void *first, const void *second)
{
    const visit *one = first, *other = second;
    return one->head != other->head ? (one->head > other->head) - (one->head < other->head)
                                    : (one->time > other->time) - (one->time < other->time);
}

/* An id that is often at two spots at once names a plot or a line, and no sensor. */
static bool dissolve_simultaneous(clustering *job)
{
    const record_list *records = &job->collection->records;
    visit *visits = input_allocate(records->count, sizeof *visits);
    if (!visits)
        return false;
    size_t count = 0;
    for (const reading_record *at = records->items; at < records->items + records->count; at++)
        if (job->heads[at->site] != NO_INDEX)
            visits[count++] = (visit){job->heads[at->site], at->time, at->site};
    qsort(visits, count, sizeof *visits, by_head_and_time);
    for (size_t first = 0, end = 0; first < count; first = end) {
        size_t twice = 0;
        for (end++; end < count && visits[end].head == visits[first].head; end++)
            twice += visits[end].time == visits[end - 1].time &&
                     visits[end].site != visits[end - 1].site;
        for (size_t i = first; twice * MOST_PLACES > end - first && i < end; i++)
            job->heads[visits[i].site] = NO_INDEX;
    }
    CPLFree(visits);
    return true;
}

static void redirect(const clustering *job, record_list *records)
{
    for (reading_record *at = records->items; at < records->items + records->count; at++)
        at->site = job->heads[at->site] == NO_INDEX ? at->site : job->heads[at->site];
}

/* A height wanders too, and gets the mean. Any other covariate that differs varies in time. */
static bool pin_covariate(const clustering *job, covariate_column *covariate)
{
    const size_t sites = job->collection->sites.count;
    uint32_t *counts = input_allocate(sites, sizeof *counts);
    double *means = counts ? input_allocate(sites, sizeof *means) : NULL;
    for (size_t site = 0; means && site < covariate->site_count; site++) {
        const size_t head = job->heads[site] == NO_INDEX ? site : job->heads[site];
        const double value = covariate->at_sites[site];
        if (isnan(value))
            continue;
        covariate->varies |= !covariate->is_height && counts[head] > 0 && means[head] != value;
        means[head] += (value - means[head]) / ++counts[head];
    }
    if (means) {
        for (size_t site = 0; site < sites; site++)
            means[site] = counts[site] ? means[site] : NAN;
        CPLFree(covariate->at_sites);
        covariate->at_sites = means;
        covariate->site_count = covariate->site_capacity = sites;
        redirect(job, &covariate->timed);
    }
    CPLFree(counts);
    return means != NULL;
}

static bool pin_clusters(const clustering *job)
{
    reading_collection *collection = job->collection;
    site_list *sites = &collection->sites;
    name_list names = {.limit = 5};
    for (uint32_t site = 0; site < sites->count; site++) {
        if (job->heads[site] == site) {
            sites->positions[site] = job->middles[site];
            name_list_add(&names, sites_id(sites, site));
        } else if (job->heads[site] != NO_INDEX) {
            sites->entries[site].is_used = false;
        }
    }
    redirect(job, &collection->records);
    for (size_t i = 0; i < collection->covariates.count; i++)
        if (!pin_covariate(job, &collection->covariates.list[i]))
            return false;
    if (names.count > 0)
        report_note(collection->report,
                    "Took each id whose position wanders by at most %.2g m for one station, at its "
                    "median position: %s.",
                    job->reach, names.text);
    return true;
}

bool collection_pin_wandering(reading_collection *collection)
{
    const site_list *sites = &collection->sites;
    const coordinate_frame *frame = &collection->frame;
    if (!collection->timed_path || sites->ids.count == sites->count)
        return true;
    clustering job = {.collection = collection,
                      .unit = frame->turn > 0 ? EQUATOR_METRES / frame->turn
                                              : OSRGetLinearUnits(frame->crs, NULL),
                      .heads = input_allocate(sites->count, sizeof *job.heads)};
    job.middles = job.heads ? input_allocate(sites->count, sizeof *job.middles) : NULL;
    const bool ok = job.middles && cluster_each_id(&job) &&
                    (job.head_count == 0 || (dissolve_simultaneous(&job) && pin_clusters(&job)));
    CPLFree(job.heads);
    CPLFree(job.middles);
    return ok;
}
