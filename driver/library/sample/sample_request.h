/* What `sample` asks of a model: the quantity, the times or periods, and the covariates' rasters.
 */
#ifndef KPI_SAMPLE_REQUEST_H
#define KPI_SAMPLE_REQUEST_H

#include "common/raster/covariate_raster.h"
#include "common/view_flags.h"
#include "library/sample/sample_table.h"

typedef struct {
    const char *path;
    kpi_view *view;
    kpi_model *model;  /* the view's, with the rasters attached */
    double instant;    /* of -time, if that is all there is to ask; else NaN */
    size_t time_count; /* of rows for each place that has no time of its own */
    bool chooses_times, chooses_quantity;
    covariate_raster *rasters[KPI_MAX_COVARIATES];
} sample_request;

/* Adds the rasters' files to `files`. `request` needs request_close() whatever the result. */
bool request_open(const view_flags *flags, const char *path, const lent_source *lent,
                  sample_request *request, char ***files);
void request_close(sample_request *request);

/* For one of the `time_count` rows. */
kpi_query request_query(const sample_request *request, size_t row);

/* Adds the columns that date such rows: none, `time`, or `time` and `time_end`. */
void request_add_time_columns(const sample_request *request, sample_layout *layout);

/* Fills in those columns, and returns how many they are. */
int request_date_row(const sample_request *request, size_t row, double *cells);

/* The value, or the number that -nodata gives for NaN. */
double request_cell(const sample_request *request, double value);

/* The index of the model's covariate of that name. False if it has none. */
bool request_find_covariate(const sample_request *request, const char *name, size_t *index);

#endif
