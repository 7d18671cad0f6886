/* The options that `fit` and `validate` share. */
#ifndef KPI_SETTINGS_H
#define KPI_SETTINGS_H

#include "library/setup/covariate_sources.h"
#include "library/setup/placing.h"

typedef struct {
    input_options input;
    region_options region;
    covariate_options covariates;
    const char *kind, *trend, *method, *variogram, *min, *max;
    const char *screen, *suspects, *exclude;
    double density;
    bool no_fill;
    const char *name, *units;
    char **attributes; /* key=value */
} fit_settings;

extern const flag region_flags[];
extern const flag method_flags[];
extern const flag screening_flags[];

/* For the flag_group list of a command whose options begin with a fit_settings. */
/* clang-format off */
#define FIT_SETTINGS_GROUPS                                                \
    {"Tables", input_table_flags, offsetof(fit_settings, input)},          \
    {"Readings", input_reading_flags, offsetof(fit_settings, input)},      \
    {"Region", region_flags, 0},                                           \
    {"Default raster", grid_flags, offsetof(fit_settings, region.grid)},   \
    {"Screening", screening_flags, 0},                                     \
    {"Model", method_flags, 0}
/* clang-format on */

/* Checks what needs no file, and sets the options that follow from it. */
bool settings_apply(const fit_settings *settings, kpi_fit_options *options,
                    kpi_fit_request *request);

/* The files that the options name. For CSLDestroy(). */
char **settings_list_files(const fit_settings *settings);

#endif
