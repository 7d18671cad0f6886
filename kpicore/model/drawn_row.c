/* Loads the error model, and applies it. A member is the quantile at the random field's score. */
#include "model/drawn_row.h"

#include "base/order.h"
#include "base/status.h"

static kpi_distribution distribution_of(const kpi_model *model)
{
    return (kpi_distribution){model->errors, kpi_residual_form_of(kpi_model_kind(model)),
                              model->info.lower_bound, model->info.upper_bound, model->kernels};
}

static kpi_status load_errors(kpi_file *file, kpi_error_model *errors, kpi_error *error)
{
    kpi_error_model_set_normal(errors);
    if (!kpi_file_has_error_model(file))
        return KPI_OK;
    if (file->header.sizes[KPI_SECTION_ERROR_MODEL] < sizeof *errors)
        return KPI_DAMAGED(error, "its distribution of errors is cut short");
    KPI_TRY(kpi_pages_read(&file->pages, file->header.offsets[KPI_SECTION_ERROR_MODEL], errors,
                           sizeof *errors / sizeof(double), sizeof(double), error));
    return kpi_error_model_is_valid(errors)
               ? KPI_OK
               : KPI_DAMAGED(error, "its distribution of errors is malformed");
}

kpi_status kpi_model_distribution(kpi_model *model, kpi_distribution *law, kpi_error *error)
{
    if (!model->errors) {
        kpi_error_model *errors = KPI_NEW(kpi_error_model, 1);
        const kpi_status status =
            errors ? load_errors(&model->file, errors, error) : KPI_NO_MEMORY(error);
        if (status != KPI_OK) {
            free(errors);
            return status;
        }
        model->errors = errors;
    }
    *law = distribution_of(model);
    return KPI_OK;
}

kpi_status kpi_draw_start(kpi_model *model, const kpi_query *query, double time, kpi_error *error)
{
    kpi_distribution law;
    KPI_TRY(kpi_model_distribution(model, &law, error));
    if (query->quantile > 0)
        model->quantile_score = kpi_normal_score(query->quantile);
    if (query->member == 0)
        return KPI_OK;
    const double *times = model->times;
    kpi_draw draw = {query->member, kpi_count_below(times, model->info.step_count - 1, time), 0};
    if (draw.step > 0 && times[draw.step] > time) {
        draw.step--;
        draw.onward = (time - times[draw.step]) / (times[draw.step + 1] - times[draw.step]);
    }
    return kpi_random_field_start(&model->scores, model->errors, &model->file.header,
                                  &model->main.columns, draw, error);
}

static void find_probabilities(const kpi_distribution *law, kpi_estimates run, kpi_threshold test)
{
    const bool is_above = test.comparison == KPI_ABOVE || test.comparison == KPI_AT_LEAST;
    kpi_find_shares_below(law, run, test.value,
                          test.comparison == KPI_ABOVE || test.comparison == KPI_AT_MOST);
    for (size_t i = 0; is_above && i < run.count; i++)
        run.stddevs[i] = 1 - run.stddevs[i];
}

void kpi_draw_row(kpi_model *model, const kpi_query *query, const kpi_row *row,
                  const double *estimates, double *stddevs)
{
    const kpi_distribution law = distribution_of(model);
    const size_t from = row->reach.from;
    const kpi_estimates run = {row->reach.to - from, estimates + from, stddevs + from};
    if (run.count == 0)
        return;
    if (query->member > 0)
        kpi_find_quantiles(
            &law, run,
            kpi_random_field_row(&model->scores, model->kernels, row->y, row->reach) + from, 0);
    else if (query->quantile > 0)
        kpi_find_quantiles(&law, run, NULL, model->quantile_score);
    else if (query->quantity == KPI_PROBABILITY)
        find_probabilities(&law, run, kpi_allow_for_rounding(&model->info, query->threshold));
    else
        kpi_find_means(&law, run);
}
