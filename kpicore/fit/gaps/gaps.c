/* The joint model gives every gap its conditional mean. What a station's own record adds is learnt
 * from the model's leave-one-out residuals. */
#include "fit/gaps/gaps.h"

#include "base/status.h"
#include "fit/gaps/autocorrelation.h"
#include "fit/gaps/neighbour_regression.h"

/* A station's variance counts as much as the network's at so many readings, where it is known to
 * about a half. */
#define READINGS_FOR_OWN_VARIANCE 10

typedef struct {
    const kpi_joint_model *model;
    kpi_series series; /* has times only where they may be used */
    size_t stations;
    kpi_two_way means;
    kpi_joint_estimation joint;
    double *work; /* by turns the residuals and the completed series */
    double *variances;
    kpi_autocorrelation acf;
    bool adds_means;
    double optimism;    /* the regression's */
    double calibration; /* the squared residuals of all stations, over what the model expects */
} filling;

static kpi_status for_each_station(filling *job, kpi_item_work work, kpi_error *error)
{
    return kpi_for_each_station(job->model->passing->network, work, job, error);
}

/* The model weighs calm steps most. A long record also tells a station's plain mean residual. */
static kpi_status find_residuals(void *context, size_t station, kpi_error *error)
{
    (void)error;
    const filling *job = context;
    const size_t steps = job->series.steps;
    const double *readings = job->series.values + station * steps;
    double *estimates = job->joint.estimates + station * steps, sum = 0, count = 0;
    for (size_t step = 0; job->adds_means && step < steps; step++) {
        sum += isnan(readings[step]) ? 0 : readings[step] - estimates[step];
        count += !isnan(readings[step]);
    }
    for (size_t step = 0; step < steps; step++) {
        estimates[step] += sum / (count + KPI_FEWEST_STEPS_TO_REGRESS);
        job->work[station * steps + step] = readings[step] - estimates[step];
    }
    return KPI_OK;
}

static kpi_status study_residuals(filling *job, kpi_error *error)
{
    KPI_TRY(for_each_station(job, find_residuals, error));
    const kpi_series residuals = {job->series.steps, job->series.times, job->work};
    kpi_autocorrelation_free(&job->acf);
    return kpi_autocorrelation_fit(&job->acf, &residuals, job->stations, error);
}

/* Turns a station's residuals into its readings, with first estimates in the gaps, and takes its
 * offset from those and from its estimates. */
static kpi_status complete_station(void *context, size_t station, kpi_error *error)
{
    const filling *job = context;
    const size_t steps = job->series.steps;
    double *row = job->work + station * steps, *expected = KPI_NEW(double, steps);
    double *estimates = job->joint.estimates + station * steps;
    if (!expected)
        return KPI_NO_MEMORY(error);
    kpi_krige_in_time(&job->acf, row, expected);
    for (size_t step = 0; step < steps; step++) {
        estimates[step] -= job->means.offsets[station];
        row[step] = estimates[step] + (isnan(row[step]) ? expected[step] : row[step]);
    }
    free(expected);
    return KPI_OK;
}

static kpi_status regress(filling *job, kpi_error *error)
{
    const kpi_regression regression = {.network = job->model->passing->network,
                                       .readings = &job->series,
                                       .means = &job->means,
                                       .weights = job->joint.weights,
                                       .completed = job->work,
                                       .persistence = fmax(job->acf.correlations[1], 0)};
    KPI_TRY(for_each_station(job, complete_station, error));
    KPI_TRY(kpi_regress_on_neighbours(&regression, job->joint.estimates, &job->optimism, error));
    for (size_t station = 0, cell = 0; station < job->stations; station++) {
        for (size_t step = 0; step < job->series.steps; step++)
            job->joint.estimates[cell++] += job->means.offsets[station];
    }
    return study_residuals(job, error);
}

/* The squares of a station's residuals over what the model expects, and their number. */
static double squared_ratio(const filling *job, size_t station, double *count)
{
    const double *residuals = job->work + station * job->series.steps;
    const double expected = job->joint.expected[station].at_readings;
    double squares = 0;
    *count = 0;
    for (size_t step = 0; step < job->series.steps; step++) {
        squares += isnan(residuals[step]) ? 0 : residuals[step] * residuals[step];
        *count += !isnan(residuals[step]);
    }
    return expected > 0 ? job->optimism * squares / expected : 0;
}

/* A station's offset takes up one of its readings. */
static void calibrate(filling *job)
{
    double sum = 1, freedom = 1, count;
    for (size_t station = 0; station < job->stations; station++) {
        const double ratio = squared_ratio(job, station, &count);
        sum += count > 1 ? ratio * count : 0;
        freedom += count > 1 ? count - 1 : 0;
    }
    job->calibration = sum / freedom;
}

static kpi_status finish_station(void *context, size_t station, kpi_error *error)
{
    (void)error;
    const filling *job = context;
    const size_t steps = job->series.steps;
    const kpi_expected_errors *expected = &job->joint.expected[station];
    double *estimates = job->joint.estimates + station * steps, count;
    const double unexplained = kpi_krige_in_time(&job->acf, job->work + station * steps, estimates);
    const double own = squared_ratio(job, station, &count);
    const double factor = (own * count + job->calibration * READINGS_FOR_OWN_VARIANCE) /
                          (fmax(count - 1, 0) + READINGS_FOR_OWN_VARIANCE);
    job->variances[station] = (unexplained * factor * expected->at_gaps + expected->of_offset) /
                              fmax((double)steps - count, 1);
    return KPI_OK;
}

static kpi_status fill(filling *job, kpi_error *error)
{
    const bool regresses =
        job->variances && job->series.times && job->series.steps >= KPI_FEWEST_STEPS_TO_REGRESS;
    KPI_TRY(kpi_two_way_fit(&job->means, job->model->is_proportional, error));
    job->joint.counts = job->means.counts;
    if (regresses && !(job->joint.weights = KPI_NEW(kpi_gap_weights, job->stations)))
        return KPI_NO_MEMORY(error);
    KPI_TRY(kpi_estimate_jointly(job->model, &job->joint, error));
    if (!job->variances)
        return KPI_OK;
    job->adds_means = job->series.times && !job->model->is_proportional;
    KPI_TRY(study_residuals(job, error));
    job->adds_means = false;
    if (regresses)
        KPI_TRY(regress(job, error));
    calibrate(job);
    return for_each_station(job, finish_station, error);
}

kpi_status kpi_fill_gaps(const kpi_joint_model *model, const kpi_series *series, double *filled,
                         double *variances, kpi_error *error)
{
    const size_t stations = model->passing->network->count, steps = series->steps;
    const bool has_times = model->has_lasting && series->times && steps > 1;
    filling job = {.model = model,
                   .series = {steps, has_times ? series->times : NULL, series->values},
                   .stations = stations,
                   .work = kpi_allocate(stations * steps, sizeof(double)),
                   .optimism = 1};
    job.variances = variances;
    job.means = (kpi_two_way){.series = &job.series, .count = stations};
    job.joint = (kpi_joint_estimation){.series = &job.series,
                                       .skips_complete = !variances,
                                       .estimates = filled,
                                       .expected = KPI_NEW(kpi_expected_errors, stations)};
    const kpi_status status =
        job.work && job.joint.expected ? fill(&job, error) : KPI_NO_MEMORY(error);
    for (size_t cell = 0; cell < stations * steps; cell++)
        filled[cell] = isnan(series->values[cell]) ? filled[cell] : series->values[cell];
    free(job.work);
    free(job.joint.expected);
    free(job.joint.weights);
    kpi_two_way_free(&job.means);
    kpi_autocorrelation_free(&job.acf);
    return status;
}
