/* Describes a validation to the user. */
#include "library/results/scores.h"

#include "base/order.h"
#include "common/printable.h"
#include "common/report.h"
#include "library/results/json.h"

#include <cpl_conv.h>

#define WORST_STATIONS 10 /* as many as the worst readings */
#define NAME_WIDTH 22     /* leaves a row within 80 columns */

typedef struct {
    size_t index;
    kpi_score score;
} ranked_station;

typedef struct {
    const kpi_readings *readings;
    kpi_validation result;
    double map_rmse;
    const kpi_ensemble_scores *ensemble;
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

static void add_heading(kpi_text *out, const char *title)
{
    kpi_text_append(out, "\n", 1);
    kpi_text_pad(out, title, NAME_WIDTH);
    kpi_text_add(out, " %10s %10s %10s %10s\n", "RMSE", "MAE", "bias", "readings");
}

static void add_score(kpi_text *out, const char *name, const kpi_score *score)
{
    kpi_text_pad(out, name, NAME_WIDTH);
    kpi_text_add(out, " %10.4g %10.4g %+10.3g %10zu\n", score->rmse, score->mae, score->bias,
                 score->count);
}

static void add_rain(kpi_text *out, const char *name, const kpi_rain_figures *rain)
{
    kpi_text_pad(out, name, NAME_WIDTH);
    kpi_text_add(out, " %10.4g %9.2f%% %9.2f%% %10.4g\n", rain->mean, 100 * rain->wet_share,
                 100 * rain->heavy_share, rain->wettest);
}

static void add_ensemble(kpi_text *out, const kpi_ensemble_scores *scores)
{
    kpi_text_add(out, "The quantiles' continuous ranked probability score (CRPS) is %.4g.\n",
                 scores->crps);
    if (scores->wet_limit == 0)
        return;
    kpi_text_add(out,
                 "\nA step is wet from %g and heavy from %g. The wettest is a station's "
                 "own, averaged.\n",
                 scores->wet_limit, scores->heavy_limit);
    kpi_text_pad(out, "Rain", NAME_WIDTH);
    kpi_text_add(out, " %10s %10s %10s %10s\n", "mean", "wet", "heavy", "wettest");
    add_rain(out, "readings", &scores->readings);
    add_rain(out, "estimate", &scores->estimate);
    add_rain(out, "members", &scores->members);
}

static void describe_as_text(kpi_text *out, const findings *found)
{
    const kpi_validation *result = &found->result;
    const kpi_readings *readings = found->readings;
    kpi_text_add(
        out, "Predicted %zu stations, left out in %d groups. An error is estimate minus reading.\n",
        found->ranked, result->folds);
    add_heading(out, "Method");
    add_score(out, "KPI spline", &result->spline);
    add_score(out, "inverse distance", &result->inverse_distance);
    add_score(out, "nearest station", &result->nearest);
    kpi_text_add(out, "\nOver the whole map, expect an RMSE of about %.4g.", found->map_rmse);
    kpi_text_add(out, "\nThe 90%% interval holds %.1f%% of the left-out readings.\n",
                 100 * result->coverage90);
    add_ensemble(out, found->ensemble);
    add_heading(out, "Worst stations");
    for (size_t i = 0; i < KPI_LESSER(found->ranked, WORST_STATIONS); i++)
        add_score(out, readings->ids[found->ranking[i].index], &found->ranking[i].score);
    kpi_text_append(out, "\n", 1);
    kpi_text_pad(out, "Worst readings", NAME_WIDTH);
    kpi_text_add(out, " %10s %10s %10s  %s\n", "reading", "estimate", "stddev",
                 readings->times ? "time" : "");
    for (const kpi_miss *miss = result->worst; miss < result->worst + result->worst_count; miss++) {
        kpi_text_pad(out, readings->ids[miss->station], NAME_WIDTH);
        kpi_text_add(out, " %10.6g %10.6g %10.3g  %s\n", miss->reading, miss->estimate,
                     miss->stddev,
                     readings->times ? text_of_time(readings->times[miss->step]).text : "");
    }
}

static void add_score_json(json_writer *json, const char *key, const char *station,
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

static void add_miss_json(json_writer *json, const kpi_readings *readings, const kpi_miss *miss)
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

static void add_rain_json(json_writer *json, const char *key, const kpi_rain_figures *rain)
{
    json_open(json, key, '{');
    json_number(json, "mean", rain->mean);
    json_number(json, "wet_share", rain->wet_share);
    json_number(json, "heavy_share", rain->heavy_share);
    json_number(json, "wettest", rain->wettest);
    json_close(json, '}');
}

static void add_ensemble_json(json_writer *json, const kpi_ensemble_scores *scores)
{
    json_number(json, "crps", scores->crps);
    if (scores->wet_limit == 0)
        return;
    json_open(json, "rain", '{');
    json_number(json, "wet_limit", scores->wet_limit);
    json_number(json, "heavy_limit", scores->heavy_limit);
    add_rain_json(json, "readings", &scores->readings);
    add_rain_json(json, "estimate", &scores->estimate);
    add_rain_json(json, "members", &scores->members);
    json_close(json, '}');
}

static void describe_as_json(kpi_text *out, const findings *found)
{
    const kpi_validation *result = &found->result;
    json_writer json = {.out = out};
    json_open(&json, NULL, '{');
    json_number(&json, "folds", result->folds);
    add_score_json(&json, "spline", NULL, &result->spline);
    json_open(&json, "map", '{');
    json_number(&json, "rmse", found->map_rmse);
    json_close(&json, '}');
    add_score_json(&json, "inverse_distance", NULL, &result->inverse_distance);
    add_score_json(&json, "nearest", NULL, &result->nearest);
    json_number(&json, "coverage90", result->coverage90);
    add_ensemble_json(&json, found->ensemble);
    json_open(&json, "worst_readings", '[');
    for (size_t i = 0; i < result->worst_count; i++)
        add_miss_json(&json, found->readings, &result->worst[i]);
    json_close(&json, ']');
    json_open(&json, "stations", '[');
    for (const ranked_station *at = found->ranking; at < found->ranking + found->ranked; at++)
        add_score_json(&json, NULL, found->readings->ids[at->index], &at->score);
    json_close(&json, ']');
    json_close(&json, '}');
}

static const char *id_of_rank(const void *context, size_t rank)
{
    const findings *found = context;
    return found->readings->ids[found->ranking[rank].index];
}

static bool tabulate_stations(const findings *found, result_table *table)
{
    if (!result_add_texts(table, "station", id_of_rank, found))
        return false;
    double *x = result_add_reals(table, "x", GDAL_KPI_REAL);
    double *y = result_add_reals(table, "y", GDAL_KPI_REAL);
    int64_t *count = result_add_integers(table, "count");
    double *rmse = result_add_reals(table, "rmse", GDAL_KPI_REAL);
    double *mae = result_add_reals(table, "mae", GDAL_KPI_REAL);
    double *bias = result_add_reals(table, "bias", GDAL_KPI_REAL);
    if (!x || !y || !count || !rmse || !mae || !bias)
        return false;
    for (size_t i = 0; i < found->ranked; i++) {
        const ranked_station *station = &found->ranking[i];
        x[i] = found->readings->x[station->index];
        y[i] = found->readings->y[station->index];
        count[i] = (int64_t)station->score.count;
        rmse[i] = station->score.rmse;
        mae[i] = station->score.mae;
        bias[i] = station->score.bias;
    }
    return true;
}

bool scores_describe(const kpi_validation *scores, double map_rmse,
                     const kpi_ensemble_scores *ensemble, const kpi_readings *readings,
                     OGRSpatialReferenceH crs, GDALKPIResult *result)
{
    findings found = {
        .readings = readings, .result = *scores, .map_rmse = map_rmse, .ensemble = ensemble};
    if (!rank_stations(&found))
        return false;
    describe_as_text(&result->text, &found);
    describe_as_json(&result->json, &found);
    const bool ok =
        tabulate_stations(&found, result_add_table(result, "stations", found.ranked, crs));
    CPLFree(found.ranking);
    return ok;
}
