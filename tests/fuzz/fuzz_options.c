/* Open options, one a line, on a small model. */
#include "fuzz.h"
#include "view/kpi_view.h"

#include <cpl_string.h>
#include <math.h>

static void check(kpi_view *view)
{
    const kpi_view_info *info = kpi_view_describe(view);
    REQUIRE(info->band_count > 0 && info->grid.columns > 0 && info->grid.rows > 0);
    for (size_t i = 0; i < info->band_count; i++) {
        REQUIRE(info->times[i] >= KPI_MIN_TIME && info->times[i] <= KPI_MAX_TIME + 1);
        REQUIRE(i == 0 || info->times[i] >= info->times[i - 1]);
        REQUIRE(!info->ends || info->ends[i] >= info->times[i]);
    }
    double pixels[4];
    const size_t last = info->band_count - 1;
    const kpi_window window = {info->grid, 0, 0, info->grid.columns, info->grid.rows, 2, 2};
    const kpi_buffer buffer = {pixels, KPI_FLOAT64, 2 * sizeof *pixels};
    REQUIRE(kpi_view_read(view, &last, 1, &window, &buffer, 0, NULL) == KPI_OK);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *text = text_of(data, size);
    char **options = CSLTokenizeString2(text, "\n", 0);
    kpi_view *view = NULL;
    kpi_error error;
    /* The mesh model has no covariates, so no option leads to another file. */
    if (kpi_view_open(TESTS_DIR "/formats/v1/mesh.kpi", (const char *const *)options,
                      KPI_VIEW_BANDS, &view, &error) == KPI_OK)
        check(view);
    else
        REQUIRE(error.status == KPI_ERR_ARGUMENT && error.message[0]);
    kpi_view_close(view);
    CSLDestroy(options);
    free(text);
    return 0;
}
