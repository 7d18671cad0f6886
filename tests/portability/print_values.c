/* Prints a model's CRS, and then a line of values for each line of standard input:
 *   point <quantity> <time> <x> <y>
 *   map <quantity> <time> <columns> <rows>
 * It uses only the shared library and C's own, so it runs wherever the reader is built. */
#include <kpi.h>

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MOST_PIXELS 65536

static kpi_status answer(kpi_model *model, char *request, kpi_error *error)
{
    static double values[MOST_PIXELS];
    char *rest = request + strcspn(request, " ");
    const kpi_quantity quantity = (kpi_quantity)strtol(rest, &rest, 10);
    const double time = strtod(rest, &rest), a = strtod(rest, &rest), b = strtod(rest, &rest);
    const bool is_map = strncmp(request, "map", 3) == 0 && a * b <= MOST_PIXELS;
    kpi_status status;
    if (is_map) {
        const kpi_grid grid = kpi_model_info(model)->grid;
        const kpi_window window = {grid, 0, 0, grid.columns, grid.rows, (int32_t)a, (int32_t)b};
        const kpi_buffer buffer = {values, KPI_FLOAT64, (ptrdiff_t)a * (ptrdiff_t)sizeof *values};
        status = kpi_model_render(model, quantity, time, &window, &buffer, error);
    } else {
        status = kpi_model_sample(model, quantity, &(kpi_point){a, b, time, NAN}, values, error);
    }
    for (size_t i = 0; i < (is_map ? (size_t)(a * b) : 1); i++)
        printf("%.17g ", isnan(values[i]) ? NAN : values[i]);
    putchar('\n');
    return status;
}

int main(int argc, char **argv)
{
    kpi_model *model = NULL;
    kpi_error error = {KPI_ERR_ARGUMENT, "usage: print_values <model>"};
    kpi_status status = argc == 2 ? kpi_model_open_file(argv[1], &model, &error) : error.status;
    if (status == KPI_OK)
        status = kpi_model_verify(model, &error);
    if (status == KPI_OK) {
        for (const char *letter = kpi_model_info(model)->crs; *letter; letter++)
            putchar(*letter == '\n' ? ' ' : *letter);
        putchar('\n');
    }
    for (char request[256]; status == KPI_OK && fgets(request, sizeof request, stdin);)
        status = answer(model, request, &error);
    kpi_model_close(model);
    if (status != KPI_OK)
        fprintf(stderr, "%s\n", error.message);
    return status == KPI_OK ? EXIT_SUCCESS : EXIT_FAILURE;
}
