/* What rests on the distribution of a reading: quantiles, probabilities, means and members at a
 * step, and the same for summaries and zones, which are taken from a number of members. */
#ifndef KPI_ENSEMBLE_H
#define KPI_ENSEMBLE_H

#include "model/aggregate.h"
#include "model/distribution.h"

/* Whether a step's pixels for this query come from the distribution. */
bool kpi_query_is_drawn(const kpi_model *model, const kpi_query *query);

/* How many members the answer takes, for a zone or a pixel; 0 if it needs none. */
size_t kpi_members_needed(const kpi_query *query, bool of_zone);

/* Refuses what the distribution cannot serve. */
kpi_status kpi_check_drawing(const kpi_model *model, const kpi_query *query, bool of_zone,
                             kpi_error *error);

/* The same summary of the values of one member. */
kpi_query kpi_query_of_member(const kpi_query *query, size_t member);

/* The query's answer from those of its members, which are spent. NaN if any of them is. */
double kpi_reduce_members(const kpi_model *model, const kpi_query *query, double *members,
                          size_t count);

/* As kpi_summarise(), for a query that needs members. It needs room for that many summaries and
 * two more. */
kpi_status kpi_summarise_members(kpi_model *model, const kpi_task *task, const kpi_query *query,
                                 const kpi_axis *rows, double *summaries, kpi_error *error);

#endif
