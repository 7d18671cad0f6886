/* The table of covariance families, and a variogram as text. */
#include "fit/network/variogram.h"

#include "base/plain_text.h"
#include "base/status.h"

#include <math.h>
#include <string.h>

/* Real fields are not stationary, which inflates any gain in likelihood, so the bars of evidence
 * are higher than a test's 5% level. Products of correlations beyond 100 ranges would underflow. */
static const kpi_family_traits families[] = {
    [KPI_EXPONENTIAL] = {"exponential", 0.5, 0, 0, 0, 100, 1, 0, true, false},
    [KPI_SPHERICAL] = {"spherical", 0, -1.5, 0, 0.5, 1, 2, 1, false, false},
    [KPI_MATERN_3_2] = {"matern", 1.5, 1, 0, 0, 100, 0.4, 3, true, false},
    [KPI_MATERN_5_2] = {"matern", 2.5, 1, 1.0 / 3, 0, 100, 0.3, 3, true, true}};

_Static_assert(sizeof families / sizeof *families == KPI_FAMILY_COUNT, "each family needs a row");

const kpi_family_traits *kpi_traits_of(kpi_family family)
{
    return &families[family];
}

static bool is_word(const char *text, size_t length, const char *word)
{
    for (size_t i = 0; i < length; i++) {
        if (!word[i] || (text[i] | 0x20) != (word[i] | 0x20)) /* ASCII letters in either case */
            return false;
    }
    return word[length] == '\0';
}

static unsigned families_named(const char *text, size_t length)
{
    unsigned named = 0;
    for (unsigned k = 0; k < KPI_FAMILY_COUNT; k++)
        named |= (unsigned)is_word(text, length, families[k].name) << k;
    return named;
}

static bool set_smoothness(kpi_variogram_request *request, double value)
{
    if (request->families != families_named("matern", strlen("matern")))
        return false;
    request->families = 0;
    for (unsigned k = 0; k < KPI_FAMILY_COUNT; k++)
        request->families |= (unsigned)(value > 0 && families[k].smoothness == value) << k;
    return request->families != 0;
}

static bool set_parameter(kpi_variogram_request *request, const char *key, size_t length,
                          double value)
{
    kpi_variogram *fixed = &request->fixed;
    const struct {
        const char *key;
        double *value;
        double least, most;
    } parameters[] = {{"range", &fixed->range, 1e-9, 1e9},
                      {"nugget", &fixed->nugget, 0, 1},
                      {"ratio", &fixed->ratio, 1, 100},
                      {"azimuth", &fixed->azimuth, -360, 360},
                      {"long_range", &fixed->long_range, 1e-9, 1e9},
                      {"long_share", &fixed->long_share, 0, 1}};
    for (size_t i = 0; i < sizeof parameters / sizeof *parameters; i++) {
        if (is_word(key, length, parameters[i].key)) {
            *parameters[i].value = value;
            return value >= parameters[i].least && value <= parameters[i].most;
        }
    }
    return is_word(key, length, "smoothness") && set_smoothness(request, value);
}

kpi_status kpi_variogram_parse(const char *text, kpi_variogram_request *request, kpi_error *error)
{
    *request = (kpi_variogram_request){(1u << KPI_FAMILY_COUNT) - 1,
                                       {KPI_EXPONENTIAL, NAN, NAN, NAN, NAN, NAN, NAN, NAN}};
    if (!text)
        return KPI_OK;
    const char *next = text + strcspn(text, ":");
    request->families = families_named(text, (size_t)(next - text));
    if (!request->families)
        return KPI_FAIL(error, KPI_ERR_ARGUMENT,
                        "the variogram \"%.80s\" names no known model; start it with exponential, "
                        "spherical or matern",
                        text);
    while (*next) {
        const char *key = next + 1, *equals = key + strcspn(key, "=:");
        const double value = *equals == '=' ? kpi_scan_number(equals + 1, &next) : NAN;
        if (isnan(value) || next == equals + 1 || (*next && *next != ':') ||
            !set_parameter(request, key, (size_t)(equals - key), value))
            return KPI_FAIL(error, KPI_ERR_ARGUMENT,
                            "cannot use \"%.*s\" in the variogram; write range=<km>, nugget=<share "
                            "of the sill, 0 to 1>, ratio=<1 to 100>, azimuth=<degrees>, "
                            "long_range=<km>, long_share=<0 to 1>, or for "
                            "matern smoothness=<0.5, 1.5 or 2.5>",
                            (int)strcspn(key, ":"), key);
    }
    /* A variogram given in full means what it says: no anisotropy or second structure unless named.
     */
    kpi_variogram *fixed = &request->fixed;
    if (!isnan(fixed->range) && isnan(fixed->ratio) && isnan(fixed->azimuth))
        fixed->ratio = 1;
    if (!isnan(fixed->range) && isnan(fixed->long_range) && isnan(fixed->long_share))
        fixed->long_share = 0;
    return KPI_OK;
}

void kpi_variogram_print(const kpi_variogram *variogram, char *text, size_t size)
{
    const kpi_family_traits *family = &families[variogram->family];
    char smoothness[32] = "", anisotropy[64] = "", second[64] = "";
    if (strcmp(family->name, "matern") == 0)
        kpi_print(smoothness, sizeof smoothness, ":smoothness=%g", family->smoothness);
    if (variogram->ratio > 1)
        kpi_print(anisotropy, sizeof anisotropy, ":ratio=%.6g:azimuth=%.6g", variogram->ratio,
                  variogram->azimuth);
    if (variogram->long_share > 0)
        kpi_print(second, sizeof second, ":long_range=%.6g:long_share=%.6g", variogram->long_range,
                  variogram->long_share);
    kpi_print(text, size, "%s%s:range=%.6g:nugget=%.6g%s%s", family->name, smoothness,
              variogram->range, variogram->nugget, anisotropy, second);
}
