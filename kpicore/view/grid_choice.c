/* Makes the grid that RESOLUTION, SIZE and EXTENT ask for. */
#include "view/grid_choice.h"

#include "base/spot.h"

#include <math.h>

/* An extent that passes a whole number of cells by less than this share of one is only rounding. */
#define CELL_TOLERANCE 1e-6

typedef struct {
    double left, top, width, height;
} extent;

static kpi_status read_extent(const char *text, extent *area, const view_request *asked)
{
    double box[4];
    if (option_read_numbers(text, box, 4) != 4)
        return REFUSE_VALUE(asked, "EXTENT", "is not four numbers. Give xmin,ymin,xmax,ymax.");
    *area = (extent){box[0], box[3], box[2] - box[0], box[3] - box[1]};
    if (area->width <= 0 || area->height <= 0)
        return REFUSE_VALUE(asked, "EXTENT",
                            "is empty. Give xmin,ymin,xmax,ymax with each minimum below its "
                            "maximum; across the antimeridian, let xmax pass 180.");
    return KPI_OK;
}

static kpi_status check_computable(const kpi_grid *grid, const view_request *asked)
{
    const double corner = fmax(fabs(grid->left), fabs(grid->top));
    const double size = fmax(grid->cell_width * grid->columns, grid->cell_height * grid->rows);
    if (isnormal(grid->cell_width) && isnormal(grid->cell_height) &&
        fmax(corner, size) <= LARGEST_COORDINATE)
        return KPI_OK;
    return REFUSE(asked, "the cells are too large, too small or too far away to compute with. "
                         "Check EXTENT and RESOLUTION.");
}

static kpi_status divide(const extent *area, double columns, double rows, kpi_grid *grid,
                         const view_request *asked)
{
    columns = fmax(columns, 1);
    rows = fmax(rows, 1);
    if (columns > KPI_MAX_RASTER_SIDE || rows > KPI_MAX_RASTER_SIDE)
        return REFUSE(asked,
                      "a raster of %.10g x %.10g pixels is over the limit of %d a side. Ask for "
                      "fewer with RESOLUTION, SIZE or EXTENT.",
                      columns, rows, KPI_MAX_RASTER_SIDE);
    *grid = (kpi_grid){area->left,          area->top,        area->width / columns,
                       area->height / rows, (int32_t)columns, (int32_t)rows};
    return check_computable(grid, asked);
}

static bool is_count(double number)
{
    return number >= 1 && number == floor(number);
}

static kpi_status grid_of_size(const extent *area, const char *text, kpi_grid *grid,
                               const view_request *asked)
{
    double size[2];
    if (option_read_numbers(text, size, 2) != 2 || !is_count(size[0]) || !is_count(size[1]))
        return REFUSE_VALUE(asked, "SIZE", "is not two positive whole numbers. Give width,height.");
    return divide(area, size[0], size[1], grid, asked);
}

/* The cell size is kept exactly, and the extent grows to the right and downward. */
static kpi_status grid_of_resolution(const extent *area, const char *text, kpi_grid *grid,
                                     const view_request *asked)
{
    double cell[2];
    const int count = option_read_numbers(text, cell, 2);
    if (count == 0 || cell[0] <= 0 || cell[count - 1] <= 0)
        return REFUSE_VALUE(asked, "RESOLUTION",
                            "is not one or two positive numbers. Give x[,y] in the CRS's units.");
    KPI_TRY(divide(area, ceil(area->width / cell[0] - CELL_TOLERANCE),
                   ceil(area->height / cell[count - 1] - CELL_TOLERANCE), grid, asked));
    grid->cell_width = cell[0];
    grid->cell_height = cell[count - 1];
    return check_computable(grid, asked);
}

kpi_status grid_choice_make(const kpi_grid *usual, kpi_grid *grid, const view_request *asked)
{
    const char *resolution = option_value(asked->options, "RESOLUTION");
    const char *size = option_value(asked->options, "SIZE");
    const char *box = option_value(asked->options, "EXTENT");
    if (resolution && size)
        return REFUSE(asked, "RESOLUTION and SIZE both set the cell size. Give only one of them.");
    extent area = {usual->left, usual->top, usual->cell_width * usual->columns,
                   usual->cell_height * usual->rows};
    if (box)
        KPI_TRY(read_extent(box, &area, asked));
    if (resolution)
        return grid_of_resolution(&area, resolution, grid, asked);
    if (size)
        return grid_of_size(&area, size, grid, asked);
    if (box)
        return divide(&area, round(area.width / usual->cell_width),
                      round(area.height / usual->cell_height), grid, asked);
    *grid = *usual;
    return KPI_OK;
}
