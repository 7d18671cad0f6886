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

TARGET static void KERNEL(spread_points)(double *restrict out, const double points[4],
                                         const double *weights, size_t stride, size_t count)
{
    const double a = points[0], b = points[1], c = points[2], d = points[3];
    for (size_t i = 0; i < count; i++)
        out[i] = (a * weights[i] + b * weights[stride + i]) +
                 (c * weights[2 * stride + i] + d * weights[3 * stride + i]);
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
        const double in_s[4] = {cubic(powers, s[i]), cubic(powers + 4, s[i]),
                                cubic(powers + 8, s[i]), cubic(powers + 12, s[i])};
        out[i] = level + cubic(in_s, t[i]);
    }
}

TARGET static void KERNEL(clamp)(double *values, double lower, double upper, size_t count)
{
    for (size_t i = 0; i < count; i++) { /* written so that NaN passes through */
        const double raised = values[i] < lower ? lower : values[i];
        values[i] = raised > upper ? upper : raised;
    }
}

TARGET static void KERNEL(narrow)(float *restrict out, const double *in, size_t count)
{
    for (size_t i = 0; i < count; i++)
        out[i] = (float)in[i];
}

TARGET static void KERNEL(fill_floats)(float *out, float value, size_t count)
{
    for (size_t i = 0; i < count; i++)
        out[i] = value;
}

static const kpi_kernels KERNEL(kernels) = {
    KERNEL(mix_lines), KERNEL(spread_points), KERNEL(add_scaled), KERNEL(bicubic),
    KERNEL(clamp),     KERNEL(narrow),        KERNEL(fill_floats)};
