/* Numbers and angles. Whatever strtod reads as a plain decimal must give the same bits here. */
#include "common/printable.h"
#include "fuzz.h"
#include "input/parse/angle.h"
#include "input/parse/number.h"

#include <math.h>

static void check_number(const char *text)
{
    double value = 0, other = 0;
    const number_status status = number_parse(text, ANY_NUMBER_STYLE, &value);
    char *end = NULL;
    const double expected = strtod(text, &end);
    if (*text && *end == '\0' && text[strspn(text, "0123456789+-.eE")] == '\0' &&
        isfinite(expected) && strlen(text) < 300)
        REQUIRE(status == NUMBER_OK && value == expected);
    if (status != NUMBER_OK)
        return;
    REQUIRE(isfinite(value) && !number_is_missing(text));
    number_is_code(value);

    /* Text that proves anything about its marks reads the same in every style. */
    const number_style thousands = {MARK_THOUSANDS, MARK_THOUSANDS};
    REQUIRE(number_parse(text, thousands, &other) == NUMBER_OK);
    REQUIRE(number_evidence(text) == 0 || other == value);

    const short_text printed = text_of_number(value);
    const char *formatted = printed.text;
    REQUIRE(number_parse(formatted, ANY_NUMBER_STYLE, &other) == NUMBER_OK && other == value);
    for (angle_packing packing = PACKING_NONE; packing <= PACKING_DD_MM; packing++)
        REQUIRE(!angle_unpack(value, packing, &other) || !isnan(other));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *text = text_of(data, size);
    double degrees = 0;
    angle_axis axis;
    check_number(text);
    REQUIRE(!angle_parse(text, &degrees, &axis) || isfinite(degrees));
    free(text);
    return 0;
}
