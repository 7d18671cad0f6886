/* Joins the mesh method to the rest of the fit. */
#ifndef KPI_MESH_SURFACE_H
#define KPI_MESH_SURFACE_H

#include "base/plain_text.h"
#include "fit/mesh/plan.h"
#include "fit/network/key_stations.h"

kpi_status kpi_mesh_surface_plan(kpi_mesh_plan *plan, const kpi_fit_options *options,
                                 const kpi_region *region, kpi_error *error);

/* The values of `steps` nets at the keys, laid out as in kpi_mesh_plan_solve(). */
void kpi_mesh_surface_at_keys(const kpi_mesh_plan *plan, size_t key_count, size_t steps,
                              const double *net, double *values);

void kpi_mesh_surface_describe(const kpi_mesh_plan *plan, kpi_strings *metadata);

#endif
