/* The bodies of kpi_kernels. kernels.c includes this once for each processor, with KERNEL(name)
 * naming that copy and TARGET giving its attributes. */

TARGET static void KERNEL(mix_lines)(double *restrict out, const double *const lines[4],
                                     const double weights[4], double level, size_t count)
{
    const double *a = lines[0], *b = lines[1], *c = lines[2], *d = lines[3];
    const double wa = weights[0], wb = weights[1], wc = weights[2], wd = weights[3];
    for (size_t i = 0; i < count; i++)
        out[i] = level + ((wa * a[i] + wb * b[i]) + (wc * c[i] + wd * d[i]));
}

TARGET static void KERNEL(spread_points)(double *restrict out, const double *points,
                                         const kpi_columns *columns)
{
    const size_t stride = columns->axis.count;
    const double *w = columns->weights;
    if (stride < NARROW_SPAN * columns->span_count) {
        for (size_t i = 0; i < stride; i++) {
            const int32_t at = columns->spans[i];
            out[i] = (points[at] * w[i] + points[at + 1] * w[stride + i]) +
                     (points[at + 2] * w[2 * stride + i] + points[at + 3] * w[3 * stride + i]);
        }
        return;
    }
    points += columns->first_span;
    for (size_t span = 0; span < columns->span_count; span++, points++) {
        const double a = points[0], b = points[1], c = points[2], d = points[3];
        for (size_t i = columns->span_starts[span]; i < columns->span_starts[span + 1]; i++)
            out[i] =
                (a * w[i] + b * w[stride + i]) + (c * w[2 * stride + i] + d * w[3 * stride + i]);
    }
}

TARGET static void KERNEL(add_scaled)(double *restrict out, const double *in, double factor,
                                      size_t count)
{
    for (size_t i = 0; i < count; i++)
        out[i] += factor * in[i];
}

TARGET static void KERNEL(bicubic)(double *restrict out, const double *s, const double *t,
                                   const double powers[16], double level, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const double in_s[4] = {kpi_cubic(powers, s[i]), kpi_cubic(powers + 4, s[i]),
                                kpi_cubic(powers + 8, s[i]), kpi_cubic(powers + 12, s[i])};
        out[i] = level + kpi_cubic(in_s, t[i]);
    }
}

TARGET static bool KERNEL(between)(double *restrict out, const double *a, const double *b,
                                   double share, size_t count)
{
    uint64_t not_finite = 0;
    for (size_t i = 0; i < count; i++) {
        out[i] = a[i] + share * (b[i] - a[i]);
        not_finite |= kpi_bits_of(out[i] * 0) << 1;
    }
    return not_finite == 0;
}

TARGET static void KERNEL(shape)(double *values, const kpi_term *term, size_t count)
{
    const kpi_term held = *term;
    for (size_t i = 0; held.shape == KPI_SHAPE_LINEAR && i < count; i++)
        values[i] = kpi_term_shape(&held, values[i]);
    for (size_t i = 0; held.shape == KPI_SHAPE_SATURATING && i < count; i++)
        values[i] = kpi_term_shape(&held, values[i]);
    for (size_t i = 0; held.shape == KPI_SHAPE_LOG && i < count; i++)
        values[i] = kpi_term_shape(&held, values[i]);
}

TARGET static void KERNEL(add_term)(double *restrict out, const double *u, const kpi_term *term,
                                    const kpi_slope *slope, size_t count)
{
    const kpi_term held = *term;
    const kpi_slope held_slope = *slope;
    for (size_t i = 0; i < count; i++)
        out[i] += kpi_term_effect(&held, &held_slope, u[i]);
}

TARGET static void KERNEL(exponential)(double *restrict out, const double *in, size_t count)
{
    for (size_t i = 0; i < count; i++)
        out[i] = kpi_exp(kpi_clamp(in[i], -700, 700));
}

TARGET static void KERNEL(bearing)(double *restrict out, const double *sines, const double *cosines,
                                   size_t count)
{
    for (size_t i = 0; i < count; i++)
        out[i] = bearing_of(sines[i], cosines[i]);
}

TARGET static void KERNEL(rainfall)(double *restrict out, const double *amounts,
                                    const double *occurrence, const kpi_rain_ramp *ramp,
                                    size_t count)
{
    const double dry = ramp->dry, per_occurrence = 1 / (ramp->wet - dry), boost = ramp->boost;
    for (size_t i = 0; i < count; i++) {
        const double share = kpi_clamp((occurrence[i] - dry) * per_occurrence, 0, 1);
        const double chance = occurrence[i] > 1 ? 1 : occurrence[i];
        out[i] = (amounts[i] <= 0 ? 0 : amounts[i]) * share * (1 + boost * (1 - chance));
    }
}

TARGET static void KERNEL(add_float_lines)(float *restrict sums, const float *const lines[3],
                                           const float weights[3], size_t count)
{
    const float *a = lines[0], *b = lines[1], *c = lines[2];
    const float wa = weights[0], wb = weights[1], wc = weights[2];
    for (size_t i = 0; i < count; i++)
        sums[i] += wa * a[i] + wb * b[i] + wc * c[i];
}

/* The harmonic mean of the usual spread and s / sqrt(4 amount + s), the one that a standard error s
 * implies. That alone is too small on quiet days and too large on wet ones. */
TARGET static void KERNEL(root_spreads)(double *restrict spreads, double *restrict roots,
                                        const double *amounts, double usual, size_t count)
{
    const float held = (float)usual;
    for (size_t i = 0; i < count; i++) {
        const float amount = (float)amounts[i], s = (float)spreads[i];
        roots[i] = sqrtf(amount);
        spreads[i] = 2 * held * s / (s + held * sqrtf(4 * amount + s) + 1e-37F);
    }
}

TARGET static void KERNEL(shift_roots)(double *restrict out, const double *amounts,
                                       const double *roots, const double *shifts, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const double amount = amounts[i] + shifts[i] * (2 * roots[i] + shifts[i]);
        out[i] = roots[i] + shifts[i] < 0 ? 0 : amount < 0 ? 0 : amount;
    }
}

TARGET static void KERNEL(look_up)(double *restrict out, const double *spreads, const double *table,
                                   const float *rows, const double *columns, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const int32_t row = (int32_t)rows[i], column = (int32_t)columns[i];
        const int32_t at = row * KPI_SCORES + column;
        const double down = rows[i] - (float)row, along = columns[i] - column;
        const double left = table[at] + down * (table[at + KPI_SCORES] - table[at]);
        const double right = table[at + 1] + down * (table[at + 1 + KPI_SCORES] - table[at + 1]);
        out[i] = spreads[i] * (left + along * (right - left));
    }
}

TARGET static void KERNEL(square_roots)(double *values, size_t count)
{
    for (size_t i = 0; i < count; i++)
        values[i] = sqrt(values[i]);
}

TARGET static void KERNEL(clamp)(double *values, double lower, double upper, size_t count)
{
    for (size_t i = 0; i < count; i++)
        values[i] = kpi_clamp(values[i], lower, upper);
}

TARGET static void KERNEL(narrow)(float *restrict out, const double *in, size_t count)
{
    for (size_t i = 0; i < count; i++)
        out[i] = (float)in[i];
}

TARGET static void KERNEL(narrow_bearings)(float *restrict out, const double *in, size_t count)
{
    for (size_t i = 0; i < count; i++)
        out[i] = (float)in[i] == 360 ? 0 : (float)in[i];
}

TARGET static void KERNEL(fill_floats)(float *out, float value, size_t count)
{
    for (size_t i = 0; i < count; i++)
        out[i] = value;
}

static const kpi_kernels KERNEL(kernels) = {
    KERNEL(mix_lines),   KERNEL(spread_points),   KERNEL(add_scaled),      KERNEL(bicubic),
    KERNEL(between),     KERNEL(shape),           KERNEL(add_term),        KERNEL(exponential),
    KERNEL(bearing),     KERNEL(rainfall),        KERNEL(add_float_lines), KERNEL(root_spreads),
    KERNEL(shift_roots), KERNEL(look_up),         KERNEL(square_roots),    KERNEL(clamp),
    KERNEL(narrow),      KERNEL(narrow_bearings), KERNEL(fill_floats)};
