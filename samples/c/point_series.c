/* Prints a model's value at one place for every step, with libkpicore and without GDAL.
 *
 *   cc point_series.c $(pkg-config --cflags --libs kpicore) -o point_series
 *   ./point_series colorado.kpi -104.99 39.74
 */
#include <kpi.h>

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static bool parse(const char *text, double *number)
{
    char *end = NULL;
    *number = strtod(text, &end);
    return end != text && *end == '\0';
}

static kpi_status print_series(kpi_model *model, kpi_point point, kpi_error *error)
{
    const kpi_info *info = kpi_model_info(model);
    for (size_t step = 0; step < info->step_count; step++) {
        point.time = info->times[step];
        double value = NAN;
        const kpi_status status = kpi_model_sample(model, KPI_VALUE, &point, &value, error);
        if (status != KPI_OK)
            return status;
        const time_t seconds = (time_t)point.time;
        char when[32];
        strftime(when, sizeof when, "%Y-%m-%dT%H:%M:%SZ", gmtime(&seconds));
        printf("%s %.3f\n", when, value);
    }
    return KPI_OK;
}

int main(int argc, char **argv)
{
    kpi_point point = {.height = NAN}; /* the model's own heights, if it uses any */
    if (argc != 4 || !parse(argv[2], &point.x) || !parse(argv[3], &point.y)) {
        fputs("Usage: point_series <model.kpi> <x> <y>\n", stderr);
        return EXIT_FAILURE;
    }
    kpi_model *model = NULL;
    kpi_error error;
    kpi_status status = kpi_model_open_file(argv[1], &model, &error);
    if (status == KPI_OK)
        status = print_series(model, point, &error);
    if (status != KPI_OK)
        fprintf(stderr, "%s: %s\n", argv[1], error.message);
    kpi_model_close(model);
    return status == KPI_OK ? EXIT_SUCCESS : EXIT_FAILURE;
}
