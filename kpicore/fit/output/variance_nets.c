/* Fits and packs the nets. */
#include "fit/output/variance_nets.h"

#include "base/order.h"
#include "base/status.h"
#include "format/packing.h"

kpi_status kpi_variance_nets_reserve(kpi_variance_nets *nets, const kpi_plane *plane,
                                     size_t step_count, size_t count, kpi_error *error)
{
    const size_t size =
        plane->y.knots.count * kpi_net_row_size(plane->x.knots.count, KPI_VARIANCE_WIDTH);
    *nets =
        (kpi_variance_nets){count, size, KPI_NEW(uint32_t, step_count), kpi_allocate(count, size)};
    return nets->of_step && nets->bytes ? KPI_OK : KPI_NO_MEMORY(error);
}

void kpi_variance_nets_free(kpi_variance_nets *nets)
{
    free(nets->of_step);
    free(nets->bytes);
}

kpi_status kpi_variance_nets_set(const kpi_variance_nets *nets, const kpi_plane *plane,
                                 size_t number, const double *variances, kpi_error *error)
{
    const size_t columns = plane->x.knots.count, rows = plane->y.knots.count;
    double *net = KPI_NEW(double, columns *rows), least = INFINITY;
    const kpi_status status =
        net ? kpi_plane_fit(plane, 1, variances, net, error) : KPI_NO_MEMORY(error);
    for (size_t node = 0; node < plane->node_count; node++)
        least = KPI_LESSER(least, variances[node]);
    for (size_t row = 0; status == KPI_OK && row < rows; row++) {
        double *points = net + row * columns;
        for (size_t i = 0; i < columns; i++) /* least squares would dip to 0 beside a reading */
            points[i] = KPI_GREATER(points[i], least);
        kpi_pack_net_row(points, columns, KPI_VARIANCE_WIDTH,
                         nets->bytes + number * nets->net_size + row * (nets->net_size / rows));
    }
    free(net);
    return status;
}
