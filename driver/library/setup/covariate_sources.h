/* Joins the rasters of -dem and -covariate with the stations' columns, into the fit's covariates.
 */
#ifndef KPI_COVARIATE_SOURCES_H
#define KPI_COVARIATE_SOURCES_H

#include "common/raster/covariate_raster.h"
#include "kpi_fit.h"
#include "library/setup/region.h"

typedef struct {
    const char *dem;
    char **rasters; /* name=path */
} covariate_options;

typedef struct {
    char name[KPI_MAX_COVARIATE_NAME + 1];
    const char *path;
    GDALDatasetH dataset;
    bool is_lent, has_column; /* the input's, whose values may differ from the raster's */
    covariate_raster *raster;
    double *values; /* at the stations, if the input has no column */
} covariate_source;

/* Starts zeroed, and must not be moved. */
typedef struct {
    size_t source_count, count;
    covariate_source sources[KPI_MAX_COVARIATES];
    kpi_covariate covariates[KPI_MAX_COVARIATES];
    const kpi_covariate *list[KPI_MAX_COVARIATES]; /* for the request */
    const station_column *errors; /* the column of -errorfield, which is none of those; or NULL */
} covariate_sources;

/* Checks the options, and opens the files, which it adds to `files`. */
bool covariate_sources_open(const covariate_options *options, const lent_source *lent,
                            covariate_sources *set, char ***files);

typedef struct {
    const char *crs; /* WKT */
    const region *area;
    const kpi_grid *grid; /* the default raster */
    const input_options *options;
    const input_readings *input;
} covariate_context;

/* Fills in the list. A station that lacks a static covariate is an error inside the region, and is
 * left out beyond it. */
bool covariate_sources_settle(covariate_sources *set, const covariate_context *context,
                              station_set *stations);

/* Whether some station may have one value in its column and another in the raster. */
bool covariate_sources_has_two_sources(const covariate_sources *set);

void covariate_sources_free(covariate_sources *set);

#endif
