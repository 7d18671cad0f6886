/* A team of threads that take items from one counter. */
#include "base/parallel.h"

#include "base/platform.h"

#include <stdatomic.h>

typedef struct {
    kpi_item_work work;
    void *context;
    size_t item_count;
    atomic_size_t next;
    atomic_bool failed;
    kpi_error error; /* written by the first thread to fail */
} team;

static void take_items(void *shared)
{
    team *job = shared;
    for (size_t item = job->next++; item < job->item_count && !job->failed; item = job->next++) {
        kpi_error error = {0};
        error.status = job->work(job->context, item, &error);
        if (error.status != KPI_OK && !atomic_exchange(&job->failed, true))
            job->error = error;
    }
}

kpi_status kpi_parallel(int threads, size_t item_count, kpi_item_work work, void *context,
                        kpi_error *error)
{
    team job = {.work = work, .context = context, .item_count = item_count};
    kpi_thread *helpers[KPI_MAX_THREADS];
    int started = 0;
    /* A thread that cannot start just leaves its items to the others. */
    while (started + 1 < threads && started + 1 < KPI_MAX_THREADS &&
           (size_t)started + 1 < item_count) {
        helpers[started] = kpi_thread_start(take_items, &job);
        if (!helpers[started])
            break;
        started++;
    }
    take_items(&job);
    while (started > 0)
        kpi_thread_join(helpers[--started]);
    if (job.failed && error)
        *error = job.error;
    return job.error.status;
}
