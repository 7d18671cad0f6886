/* Plans the mesh for a region, evaluates it at the keys, and counts its parts. */
#include "fit/mesh/mesh_surface.h"

#include "fit/patch/patch_surface.h"

kpi_status kpi_mesh_surface_plan(kpi_mesh_plan *plan, const kpi_fit_options *options,
                                 const kpi_region *region, kpi_error *error)
{
    const kpi_mesh_input input = {options, region->key_count, region->key_x, region->key_y,
                                  region->scales[0] / region->scales[1]};
    return kpi_mesh_plan_make(&input, plan, error);
}

void kpi_mesh_surface_at_keys(const kpi_mesh_plan *plan, size_t key_count, size_t steps,
                              const double *net, double *values)
{
    for (size_t key = 0; key < key_count; key++) {
        const kpi_vertex *vertex = &plan->mesh.vertices[key];
        const kpi_key_basis basis = kpi_key_basis_at(&plan->u, &plan->v, vertex->u, vertex->v);
        kpi_key_basis_apply(&basis, plan->u.count, steps, net, values + key * steps);
    }
}

void kpi_mesh_surface_describe(const kpi_mesh_plan *plan, kpi_strings *metadata)
{
    const kpi_mesh_counts *counts = &plan->counts;
    kpi_strings_add(metadata, "BORDER_VERTICES=%zu", counts->border_vertices);
    kpi_strings_add(metadata, "FEATURE_VERTICES=%zu", counts->feature_vertices);
    kpi_strings_add(metadata, "TRIANGLES=%zu", plan->mesh.triangle_count);
    kpi_strings_add(metadata, "PARAMETERS_BEFORE=%zux%zu", counts->u_before, counts->v_before);
    kpi_strings_add(metadata, "PARAMETERS_AFTER=%zux%zu", counts->u_after, counts->v_after);
    kpi_strings_add(metadata, "PERTURBATION_ROUNDS=%d", counts->perturbation_rounds);
    kpi_strings_add(metadata, "KRIGED_GRID=%zux%zu", counts->u_lines, counts->v_lines);
}
