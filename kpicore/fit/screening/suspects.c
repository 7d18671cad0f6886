/* Runs a test on every station. */
#include "fit/screening/suspects.h"

#include "base/status.h"

typedef struct {
    const kpi_screening *task;
    kpi_station_test test;
    const void *context;
} testing;

static kpi_status test_station(void *context, size_t station, kpi_error *error)
{
    const testing *job = context;
    const size_t steps = job->task->series->steps;
    const kpi_verdicts verdicts = {KPI_NEW(uint8_t, steps), KPI_NEW(double, 2 * steps)};
    const bool has_room = verdicts.faults && verdicts.estimates;
    if (has_room)
        job->test(job->context, station, &verdicts, verdicts.estimates + steps);
    for (size_t step = 0; has_room && step < steps; step++) {
        if (verdicts.faults[step] != KPI_SOUND) {
            job->task->verdicts[station] = verdicts;
            return KPI_OK;
        }
    }
    free(verdicts.faults);
    free(verdicts.estimates);
    return has_room ? KPI_OK : KPI_NO_MEMORY(error);
}

kpi_status kpi_test_stations(const kpi_screening *task, kpi_station_test test, const void *context,
                             kpi_error *error)
{
    testing job = {task, test, context};
    return kpi_for_each_station(task->process->network, test_station, &job, error);
}

double kpi_sorted_quantile(double *values, size_t count, double share)
{
    qsort(values, count, sizeof *values, kpi_by_number);
    return count ? values[(size_t)(share * (double)(count - 1) + 0.5)] : NAN;
}
