/* Joins the mesh method to the rest of the fit. */
#include "base/status.h"
#include "fit/fit_state.h"

/* Of a step's range of values. */
#define RINGING_STRAY 0.25

kpi_status kpi_mesh_surface_plan(kpi_job *job, kpi_error *error)
{
    const kpi_region *region = &job->region;
    const kpi_mesh_input input = {job->options, region->key_count, region->key_x, region->key_y,
                                  region->scales[0] / region->scales[1]};
    return kpi_mesh_plan_make(&input, &job->mesh, error);
}

void kpi_mesh_surface_at_keys(const kpi_job *job, size_t steps, const double *net, double *values)
{
    const kpi_mesh_plan *plan = &job->mesh;
    for (size_t key = 0; key < job->region.key_count; key++) {
        const kpi_vertex *vertex = &plan->mesh.vertices[key];
        const kpi_key_basis basis = kpi_key_basis_at(&plan->u, &plan->v, vertex->u, vertex->v);
        kpi_key_basis_apply(&basis, plan->u.count, steps, net, values + key * steps);
    }
}

void kpi_mesh_surface_describe(const kpi_job *job, kpi_strings *metadata)
{
    const kpi_mesh_counts *counts = &job->mesh.counts;
    kpi_strings_add(metadata, "BORDER_VERTICES=%zu", counts->border_vertices);
    kpi_strings_add(metadata, "FEATURE_VERTICES=%zu", counts->feature_vertices);
    kpi_strings_add(metadata, "TRIANGLES=%zu", job->mesh.mesh.triangle_count);
    kpi_strings_add(metadata, "PARAMETERS_BEFORE=%zux%zu", counts->u_before, counts->v_before);
    kpi_strings_add(metadata, "PARAMETERS_AFTER=%zux%zu", counts->u_after, counts->v_after);
    kpi_strings_add(metadata, "PERTURBATION_ROUNDS=%d", counts->perturbation_rounds);
    kpi_strings_add(metadata, "KRIGED_GRID=%zux%zu", counts->u_lines, counts->v_lines);
    kpi_strings_add(metadata, "MAX_STRAY=%.3g", job->quality.largest_stray);
}

void kpi_mesh_surface_judge(const kpi_job *job)
{
    if (job->quality.largest_stray > RINGING_STRAY)
        kpi_say(job->options, KPI_WARNING,
                "the surface rings: it strays from the kriged values by up to %.0f%% of a step's "
                "range, as happens where close stations differ sharply; use -method patch",
                100 * job->quality.largest_stray);
}
