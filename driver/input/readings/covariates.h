/* The columns of -elevfield and -covfield, in the rows of readings or in the table of stations. */
#ifndef KPI_INPUT_COVARIATES_H
#define KPI_INPUT_COVARIATES_H

#include "input/readings/records.h"
#include "input/readings/sites.h"
#include "input/readings/values.h"

typedef struct {
    char *name, *field;
    bool is_height; /* so it has one value at a site, the lowest that is given */
    size_t column;  /* in the table being read; NO_COLUMN where the stations' table gives it */
    bool is_joined; /* it is in the stations' table, in `joined_column` */
    size_t joined_column;
    bool varies;      /* some site has two values */
    double *at_sites; /* NaN where a site has none */
    size_t site_count, site_capacity;
    record_list timed; /* every value that has a time */

} covariate_column;

typedef struct {
    covariate_column *list;
    size_t count;
    const value_reader *codes; /* for -srcnodata; may be NULL */
} covariate_columns;

/* Can be freed whatever the result. */
bool covariates_start(covariate_columns *set, const input_options *options,
                      const value_reader *codes);
void covariates_free(covariate_columns *set);

/* Finds the columns in a table of readings or points, or else in `stations`, which may be NULL. */
bool covariates_enter_table(covariate_columns *set, const input_table *table,
                            const input_table *stations);
bool covariates_hold_column(const covariate_columns *set, size_t column);
/* Whether the table that was entered has any. */
bool covariates_are_in_rows(const covariate_columns *set);

/* Takes the values of the current row of the table that was entered. `time` may be NO_INDEX. */
bool covariates_add_row(covariate_columns *set, const input_table *table, uint32_t site,
                        uint32_t time);
/* Whether the current row of the stations' table has no word in place of one. */
bool covariates_can_read_station(const covariate_columns *set, const input_table *stations);
/* Takes those of the current row of the stations' table. */
bool covariates_add_station(covariate_columns *set, const input_table *stations, uint32_t site);

/* The value that the current row of the table has, or else that of its site; NaN for none. */
bool covariates_read(const covariate_columns *set, size_t index, const input_table *table,
                     uint32_t site, double *value);

/* Gives `readings`, whose stations and steps are known, its heights and covariates. */
bool covariates_finish(covariate_columns *set, const site_list *sites, const uint32_t *steps,
                       reporter *report, input_readings *readings);

void covariates_free_results(input_covariate *covariates, size_t count);

#endif
