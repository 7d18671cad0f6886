/* Reads and prints a variogram as text. */
#include "fit/network/variogram.h"

#include "base/plain_text.h"
#include "base/status.h"

#include <math.h>
#include <string.h>

#define MATERN_FAMILIES (1u << KPI_MATERN_3_2 | 1u << KPI_MATERN_5_2)

static bool is_word(const char *text, size_t length, const char *word)
{
    for (size_t i = 0; i < length; i++) {
        if ((text[i] | 0x20) != word[i]) /* ASCII letters in either case */
            return false;
    }
    return word[length] == '\0';
}

static unsigned families_named(const char *text, size_t length)
{
    return is_word(text, length, "exponential") ? 1u << KPI_EXPONENTIAL
           : is_word(text, length, "spherical") ? 1u << KPI_SPHERICAL
           : is_word(text, length, "matern")    ? MATERN_FAMILIES
                                                : 0;
}

static bool set_smoothness(kpi_variogram_request *request, double value)
{
    if (request->families != MATERN_FAMILIES)
        return false;
    request->families = value == 0.5   ? 1u << KPI_EXPONENTIAL
                        : value == 1.5 ? 1u << KPI_MATERN_3_2
                        : value == 2.5 ? 1u << KPI_MATERN_5_2
                                       : 0;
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
                      {"azimuth", &fixed->azimuth, -360, 360}};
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
                                       {KPI_EXPONENTIAL, NAN, NAN, NAN, NAN}};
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
                            "of the sill, 0 to 1>, ratio=<1 to 100>, azimuth=<degrees>, or for "
                            "matern smoothness=<0.5, 1.5 or 2.5>",
                            (int)strcspn(key, ":"), key);
    }
    /* A variogram given in full means what it says: no anisotropy unless it names some. */
    kpi_variogram *fixed = &request->fixed;
    if (!isnan(fixed->range) && isnan(fixed->ratio) && isnan(fixed->azimuth))
        fixed->ratio = 1;
    return KPI_OK;
}

void kpi_variogram_print(const kpi_variogram *variogram, char *text, size_t size)
{
    static const char *const names[KPI_FAMILY_COUNT] = {
        "exponential", "spherical", "matern:smoothness=1.5", "matern:smoothness=2.5"};
    char anisotropy[64] = "";
    if (variogram->ratio > 1)
        kpi_print(anisotropy, sizeof anisotropy, ":ratio=%.6g:azimuth=%.6g", variogram->ratio,
                  variogram->azimuth);
    kpi_print(text, size, "%s:range=%.6g:nugget=%.6g%s", names[variogram->family], variogram->range,
              variogram->nugget, anisotropy);
}
