/* Picks the tests that suit the kind, and reports their findings. */
#include "fit/screening/screening.h"

#include "base/plain_text.h"
#include "base/status.h"
#include "fit/kriging/variogram_choice.h"
#include "fit/screening/gauge_faults.h"
#include "fit/screening/sensor_faults.h"

#include <string.h>

#define NAMED_STATIONS 3 /* as many as fit a message */

static const struct {
    const char *reason, *phrase;
} faults[KPI_FAULT_COUNT] = {[KPI_SPIKE] = {"spike", "far from its neighbours"},
                             [KPI_WRONG_SIGN] = {"sign", "the wrong sign"},
                             [KPI_STUCK] = {"stuck", "a stuck sensor"},
                             [KPI_OFFSET] = {"offset", "an offset or another unit"},
                             [KPI_BLOCKED] = {"blocked", "dry while it rains around"},
                             [KPI_ACCUMULATED] = {"accumulated", "a total of several steps"}};

typedef struct {
    size_t station, count;
    kpi_fault commonest;
} tally;

/* Only the first field is tested: the amount of rain, and the logarithm of a log. */
static kpi_status run_tests(kpi_screened *screened, const kpi_kind_traits *traits,
                            const kpi_network *network, kpi_error *error)
{
    const kpi_readings *all = screened->all;
    const size_t cells = all->station_count * all->step_count;
    const kpi_variogram usual = kpi_usual_variogram(network);
    const kpi_process process = kpi_process_of(network, &usual);
    kpi_series series = {all->step_count, all->times, all->values};
    double *fields = NULL;
    if (traits->to_fields) {
        if (!(series.values = fields = kpi_allocate(cells, traits->field_count * sizeof(double))))
            return KPI_NO_MEMORY(error);
        memcpy(fields, all->values, cells * sizeof(double));
        traits->to_fields(&(kpi_field_run){cells, {fields, fields + cells}});
    }
    const kpi_screening task = {&process, &series, screened->verdicts};
    const kpi_status status =
        (traits->has_occurrence ? kpi_screen_gauges : kpi_screen_sensors)(&task, error);
    free(fields);
    return status;
}

static tally set_aside(kpi_screened *screened, const kpi_fit_input *input, kpi_kind kind,
                       size_t station)
{
    const kpi_verdicts *verdicts = &screened->verdicts[station];
    const size_t steps = screened->all->step_count;
    size_t counts[KPI_FAULT_COUNT] = {0};
    tally own = {station, 0, KPI_SOUND};
    for (size_t step = 0; step < steps; step++) {
        const kpi_fault fault = verdicts->faults[step];
        if (fault == KPI_SOUND)
            continue;
        double *value = &screened->own_values[station * steps + step],
               estimate = verdicts->estimates[step];
        if (!kpi_traits_of_kind(kind)->keeps_scale)
            estimate = kpi_link_value(kind, NULL, (double[KPI_MAX_FIELDS]){estimate});
        if (input->suspect)
            input->suspect(input->options->context,
                           &(kpi_miss){station, step, *value, estimate, NAN}, faults[fault].reason);
        *value = NAN;
        own.commonest = ++counts[fault] > counts[own.commonest] ? fault : own.commonest;
        own.count++;
    }
    return own;
}

static void rank(tally *worst, tally own)
{
    for (size_t k = 0; k < NAMED_STATIONS; k++) {
        if (own.count > worst[k].count) {
            const tally displaced = worst[k];
            worst[k] = own;
            own = displaced;
        }
    }
}

static void warn(const kpi_screened *screened, const kpi_fit_input *input, const tally *worst,
                 size_t stations)
{
    char names[NAMED_STATIONS * 96 + 32] = "";
    for (size_t k = 0; k < NAMED_STATIONS && k < stations; k++)
        kpi_print(names + strlen(names), sizeof names - strlen(names), "%s%zu at %.32s (%s)",
                  k ? ", " : "", worst[k].count, screened->all->ids[worst[k].station],
                  faults[worst[k].commonest].phrase);
    if (stations > NAMED_STATIONS)
        kpi_print(names + strlen(names), sizeof names - strlen(names), ", and some at %zu more",
                  stations - NAMED_STATIONS);
    const bool is_one = screened->count == 1;
    const char *fate = input->screen == KPI_SCREEN_DROP
                           ? "Suspects are left out"
                           : "The map meets a suspect, but follows the other stations around it";
    kpi_say(input, KPI_WARNING, "suspects",
            "%zu reading%s suspect: %s. %s; list them to review them", screened->count,
            is_one ? " is" : "s are", names, fate);
}

kpi_status kpi_screen_readings(kpi_screened *screened, const kpi_fit_input *input, kpi_kind kind,
                               const kpi_network *network, kpi_error *error)
{
    const kpi_kind_traits *traits = kpi_traits_of_kind(kind);
    const kpi_readings *all = input->readings;
    *screened = (kpi_screened){.all = all, .sound = *all};
    if (input->screen == KPI_SCREEN_OFF || traits->is_circular || kpi_row_length(input) == 1)
        return KPI_OK;
    if (!(screened->verdicts = KPI_NEW(kpi_verdicts, all->station_count)))
        return KPI_NO_MEMORY(error);
    KPI_TRY(run_tests(screened, traits, network, error));
    size_t stations = 0;
    for (size_t station = 0; station < all->station_count; station++)
        stations += screened->verdicts[station].faults != NULL;
    if (stations == 0)
        return KPI_OK;
    const size_t cells = all->station_count * all->step_count;
    if (!(screened->own_values = KPI_NEW(double, cells)))
        return KPI_NO_MEMORY(error);
    screened->sound.values = memcpy(screened->own_values, all->values, cells * sizeof(double));
    tally worst[NAMED_STATIONS] = {0};
    for (size_t station = 0; station < all->station_count; station++) {
        if (!screened->verdicts[station].faults)
            continue;
        const tally own = set_aside(screened, input, kind, station);
        screened->count += own.count;
        rank(worst, own);
    }
    warn(screened, input, worst, stations);
    return KPI_OK;
}

void kpi_screened_free(kpi_screened *screened)
{
    for (size_t station = 0; screened->verdicts && station < screened->all->station_count;
         station++) {
        free(screened->verdicts[station].faults);
        free(screened->verdicts[station].estimates);
    }
    free(screened->verdicts);
    free(screened->own_values);
}
