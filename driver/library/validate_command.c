/* gdal_kpi validate */
#include "common/printable.h"
#include "common/report.h"
#include "library/command.h"
#include "library/json.h"
#include "library/setup/fit_job.h"

#include <cpl_conv.h>
#include <math.h>

#define WORST_STATIONS 10
#define NAME_WIDTH 22

typedef struct {
    fit_settings settings;
    double folds;
    bool json;
} validate_options;

static const flag flags[] = {
    {"folds", FLAG_NUMBER, offsetof(validate_options, folds), "<count>",
     "how many groups of stations are left out in turn"},
    {"json", FLAG_SWITCH, offsetof(validate_options, json), NULL, "print JSON, with every station"},
    {0}};

static const flag_group groups[] = {FIT_SETTINGS_GROUPS, {"Validation", flags, 0}, {0}};

typedef struct {
    size_t index;
    kpi_score score;
} ranked_station;

typedef struct {
    const kpi_readings *readings;
    kpi_validation result;
    ranked_station *ranking; /* the scored stations, worst first */
    size_t ranked;
} findings;

static int worst_first(const void *a, const void *b)
{
    const ranked_station *first = a, *second = b;
    if (first->score.rmse != second->score.rmse)
        return first->score.rmse > second->score.rmse ? -1 : 1;
    return first->index < second->index ? -1 : 1;
}

static bool rank_stations(findings *found)
{
    found->ranking = report_allocate(found->readings->station_count, sizeof *found->ranking);
    if (!found->ranking)
        return false;
    for (size_t i = 0; i < found->readings->station_count; i++)
        if (found->result.stations[i].count > 0)
            found->ranking[found->ranked++] = (ranked_station){i, found->result.stations[i]};
    qsort(found->ranking, found->ranked, sizeof *found->ranking, worst_first);
    return true;
}

static void print_score_heading(const char *title)
{
    printf("\n%-*s %10s %10s %10s %10s\n", NAME_WIDTH, title, "RMSE", "MAE", "bias", "readings");
}

static void print_score(const char *name, const kpi_score *score)
{
    text_print(name, NAME_WIDTH);
    printf(" %10.4g %10.4g %+10.3g %10zu\n", score->rmse, score->mae, score->bias, score->count);
}

static void print_text(const findings *found)
{
    const kpi_validation *result = &found->result;
    const kpi_readings *readings = found->readings;
    printf("Predicted %zu stations, left out in %d groups. An error is estimate minus reading.\n",
           found->ranked, result->folds);
    print_score_heading("Method");
    print_score("KPI spline", &result->spline);
    print_score("inverse distance", &result->inverse_distance);
    print_score("nearest station", &result->nearest);
    printf("\nThe 90%% interval holds %.1f%% of the left-out readings.\n",
           100 * result->coverage90);
    print_score_heading("Worst stations");
    for (size_t i = 0; i < MIN(found->ranked, WORST_STATIONS); i++)
        print_score(readings->ids[found->ranking[i].index], &found->ranking[i].score);
    printf("\n%-*s %10s %10s %10s  %s\n", NAME_WIDTH, "Worst readings", "reading", "estimate",
           "stddev", readings->times ? "time" : "");
    for (const kpi_miss *miss = result->worst; miss < result->worst + result->worst_count; miss++) {
        text_print(readings->ids[miss->station], NAME_WIDTH);
        printf(" %10.6g %10.6g %10.3g  %s\n", miss->reading, miss->estimate, miss->stddev,
               readings->times ? text_of_time(readings->times[miss->step]).text : "");
    }
}

static void print_score_json(json_writer *json, const char *key, const char *station,
                             const kpi_score *score)
{
    json_open(json, key, '{');
    if (station)
        json_text(json, "station", station);
    json_number(json, "count", (double)score->count);
    json_number(json, "rmse", score->rmse);
    json_number(json, "mae", score->mae);
    json_number(json, "bias", score->bias);
    json_close(json, '}');
}

static void print_miss_json(json_writer *json, const kpi_readings *readings, const kpi_miss *miss)
{
    json_open(json, NULL, '{');
    json_text(json, "station", readings->ids[miss->station]);
    json_text(json, "time",
              readings->times ? text_of_time(readings->times[miss->step]).text : NULL);
    json_number(json, "reading", miss->reading);
    json_number(json, "estimate", miss->estimate);
    json_number(json, "stddev", miss->stddev);
    json_close(json, '}');
}

static void print_json(const findings *found)
{
    const kpi_validation *result = &found->result;
    json_writer json = {0};
    json_open(&json, NULL, '{');
    json_number(&json, "folds", result->folds);
    print_score_json(&json, "spline", NULL, &result->spline);
    print_score_json(&json, "inverse_distance", NULL, &result->inverse_distance);
    print_score_json(&json, "nearest", NULL, &result->nearest);
    json_number(&json, "coverage90", result->coverage90);
    json_open(&json, "worst_readings", '[');
    for (size_t i = 0; i < result->worst_count; i++)
        print_miss_json(&json, found->readings, &result->worst[i]);
    json_close(&json, ']');
    json_open(&json, "stations", '[');
    for (const ranked_station *at = found->ranking; at < found->ranking + found->ranked; at++)
        print_score_json(&json, NULL, found->readings->ids[at->index], &at->score);
    json_close(&json, ']');
    json_close(&json, '}');
}

static bool validate(const validate_options *options, const fit_job *job, bool quiet)
{
    findings found = {.readings = &job->readings};
    const int folds = isnan(options->folds) ? 0 : (int)fmin(options->folds, KPI_MAX_STATIONS);
    kpi_error error;
    if (kpi_validate(&job->readings, &job->options, folds, &found.result, &error) != KPI_OK)
        return FAIL("%s", error.message);
    job->progress(1, NULL, NULL);
    const bool ok = rank_stations(&found);
    report_flush_notes(quiet);
    if (ok)
        (options->json ? print_json : print_text)(&found);
    CPLFree(found.ranking);
    kpi_validation_free(&found.result);
    return ok;
}

static bool run(const void *parsed, const invocation *call)
{
    const validate_options *options = parsed;
    if (options->folds < 2 || options->folds > floor(options->folds))
        return FAIL("-folds needs a whole number of 2 or more");
    for (int i = 0; i < call->operand_count; i++)
        if (EQUAL(CPLGetExtension(call->operands[i]), "kpi"))
            return FAIL("validate fits the readings itself; leave out the model %s",
                        call->operands[i]);
    const bool quiet = call->quiet || options->json; /* JSON has standard output to itself */
    fit_job job;
    const bool ok = job_prepare(&options->settings, call->operands, quiet, &job) &&
                    validate(options, &job, quiet);
    job_free(&job);
    return ok;
}

const command validate_command = {
    .name = "validate",
    .summary = "Score the fit at stations that are left out, and name the worst",
    .operands = "<readings>...",
    .min_operands = 1,
    .max_operands = INT_MAX,
    .example = "gdal_kpi validate -a_srs EPSG:4326 -zfield tmax -folds 10 readings.csv",
    .groups = groups,
    .options_size = sizeof(validate_options),
    .run = run};
