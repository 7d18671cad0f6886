/* The families' formulas, in loops that compilers turn into vector code. */
#include "fit/network/covariance.h"

#include "base/exponential.h"
#include "base/order.h"
#include "base/platform.h"

#include <string.h>

#define LAGS_AT_ONCE 256

kpi_covariance kpi_covariance_of(const kpi_variogram *variogram, const kpi_compass *compass)
{
    kpi_covariance covariance = {.family = kpi_traits_of(variogram->family),
                                 .partial_sill = 1 - variogram->nugget,
                                 .per_range2 = 1 / (variogram->range * variogram->range)};
    if (variogram->long_share > 0) {
        covariance.long_sill = variogram->long_share * covariance.partial_sill;
        covariance.per_long_range2 = 1 / (variogram->long_range * variogram->long_range);
    }
    covariance.per_stretch = 1 / (variogram->ratio + 1);
    const double angle = variogram->azimuth * M_PI / 180;
    const double extra = sqrt(variogram->ratio * variogram->ratio - 1);
    for (int k = 0; k < 3; k++)
        covariance.stretch.at[k] = extra * (compass->zonal ? compass->north.at[k]
                                                           : cos(angle) * compass->east.at[k] -
                                                                 sin(angle) * compass->north.at[k]);
    return covariance;
}

static inline double polynomial(const kpi_family_traits *family, double h)
{
    return 1 + h * (family->c1 + h * (family->c2 + h * family->c3));
}

/* The limits have a loop of their own, since they would keep the formulas' loops scalar. */
static void convert(const kpi_covariance *covariance, double *values, size_t count)
{
    const kpi_family_traits family = *covariance->family;
    const double long_sill = covariance->long_sill, sill = covariance->partial_sill - long_sill;
    const double per_range2 = covariance->per_range2;
    const double to_long = sqrt(covariance->per_long_range2 / per_range2) / 2;
    for (size_t left = count; left > 0; left -= count, values += count) {
        double near[LAGS_AT_ONCE];
        count = KPI_LESSER(left, LAGS_AT_ONCE);
        for (size_t i = 0; i < count; i++) {
            const double h = sqrt(values[i] * per_range2);
            near[i] = KPI_LESSER(h, family.farthest);
            values[i] = 1 + h * to_long;
        }
        for (size_t i = 0; long_sill != 0 && i < count; i++)
            values[i] = long_sill / (values[i] * values[i]);
        if (long_sill == 0)
            memset(values, 0, count * sizeof *values);
        for (size_t i = 0; !family.decays && i < count; i++)
            values[i] += sill * polynomial(&family, near[i]);
        for (size_t i = 0; family.decays && i < count; i++)
            values[i] += sill * polynomial(&family, near[i]) * kpi_exp(-near[i]);
    }
}

KPI_WIDE static void convert_wide(const kpi_covariance *covariance, double *values, size_t count)
{
    convert(covariance, values, count);
}

void kpi_covariances_at(const kpi_covariance *covariance, double *lags2, size_t count)
{
    (KPI_HAS_WIDE ? convert_wide : convert)(covariance, lags2, count);
}

static void measure(const kpi_covariance *covariance, const kpi_place *place,
                    const kpi_place *others, size_t count, double *restrict covariances)
{
    for (size_t i = 0; i < count; i++)
        covariances[i] = kpi_lag2(covariance, place, &others[i]);
    convert(covariance, covariances, count);
}

KPI_WIDE static void measure_wide(const kpi_covariance *covariance, const kpi_place *place,
                                  const kpi_place *others, size_t count, double *covariances)
{
    measure(covariance, place, others, count, covariances);
}

void kpi_covariances_to(const kpi_covariance *covariance, const kpi_place *place,
                        const kpi_place *others, size_t count, double *covariances)
{
    (KPI_HAS_WIDE ? measure_wide : measure)(covariance, place, others, count, covariances);
}

double kpi_semivariance(const kpi_covariance *covariance, double distance)
{
    double value = distance * distance;
    kpi_covariances_at(covariance, &value, 1);
    return covariance->partial_sill - value;
}
