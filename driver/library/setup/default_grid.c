/* Chooses the default raster. */
#include "library/setup/default_grid.h"

#include "common/report.h"

#include <math.h>

#define DEFAULT_LONG_SIDE 1024 /* about a screen */
#define CELL_SLACK 1e-6        /* rounding in a quotient must not add a cell */

const flag grid_flags[] = {
    {"tr", FLAG_PAIR, offsetof(grid_options, resolution), "<xres> <yres>",
     "cell size in the CRS's units, kept exactly; the extent grows to the east and south"},
    {"tap", FLAG_SWITCH, offsetof(grid_options, aligns), NULL,
     "align the cells' edges to multiples of -tr, as in gdalwarp"},
    {"outsize", FLAG_PAIR, offsetof(grid_options, size), "<columns> <rows>",
     "raster size; a 0 follows from the other (default: 1024 on the long side)"},
    {"te", FLAG_QUAD, offsetof(grid_options, extent), "<xmin> <ymin> <xmax> <ymax>",
     "extent in the raster's CRS (default: the border's)"},
    {"txe", FLAG_PAIR, offsetof(grid_options, x_extent), "<xmin> <xmax>", "the extent in x alone"},
    {"tye", FLAG_PAIR, offsetof(grid_options, y_extent), "<ymin> <ymax>", "the extent in y alone"},
    {"like", FLAG_TEXT, offsetof(grid_options, like), "<raster>",
     "take this raster's CRS and grid; without -border its extent is the region"},
    {0}};

static bool given(const double *numbers)
{
    return !isnan(numbers[0]);
}

static bool is_count(double number)
{
    return number >= 0 && number == floor(number);
}

bool grid_check_options(const grid_options *options)
{
    const double *size = options->size, *resolution = options->resolution;
    const bool has_extent =
        given(options->extent) || given(options->x_extent) || given(options->y_extent);
    if (options->like && (given(resolution) || given(size) || has_extent || options->aligns))
        return FAIL("-like sets the whole grid; leave out -tr, -tap, -outsize, -te, -txe and -tye");
    if (options->aligns && !given(resolution))
        return FAIL("-tap aligns the cells to multiples of their size; add -tr");
    if (given(resolution) && given(size))
        return FAIL("-tr and -outsize both set the cell size; give one of them");
    if (given(options->extent) && (given(options->x_extent) || given(options->y_extent)))
        return FAIL("-te and -txe or -tye both set the extent; give one of them");
    if (given(resolution) && (resolution[0] <= 0 || resolution[1] == 0))
        return FAIL("-tr needs cell sizes above 0");
    if (given(size) && (!is_count(size[0]) || !is_count(size[1]) || size[0] + size[1] == 0))
        return FAIL("-outsize needs whole numbers of columns and rows, of which one may be 0");
    return true;
}

/* NaN where the options leave an end to the border. */
static OGREnvelope wanted_extent(const grid_options *options, double period)
{
    const double *te = options->extent, *txe = options->x_extent, *tye = options->y_extent;
    OGREnvelope box = {.MinX = te[0], .MinY = te[1], .MaxX = te[2], .MaxY = te[3]};
    if (!given(te)) /* users of gdal_grid often give -tye from the top down */
        box = (OGREnvelope){.MinX = txe[0],
                            .MinY = fmin(tye[0], tye[1]),
                            .MaxX = txe[1],
                            .MaxY = fmax(tye[0], tye[1])};
    if (box.MinX > 0 && box.MaxX < 0 && box.MinX - box.MaxX > period / 2)
        box.MaxX += period; /* across 180 degrees */
    return box;
}

double grid_wanted_centre(const grid_options *options, double period)
{
    const OGREnvelope box = wanted_extent(options, period);
    const double centre = (box.MinX + box.MaxX) / 2;
    return fabs(centre) <= 2 * period ? centre : NAN;
}

static bool misses(const OGREnvelope *box, const OGREnvelope *border)
{
    return box->MinX >= border->MaxX || box->MaxX <= border->MinX || box->MinY >= border->MaxY ||
           box->MaxY <= border->MinY;
}

static bool check_like(const char *path, const kpi_grid *grid, const region *area)
{
    const OGREnvelope box = {.MinX = grid->left,
                             .MinY = grid->top - grid->rows * grid->cell_height,
                             .MaxX = grid->left + grid->columns * grid->cell_width,
                             .MaxY = grid->top};
    return !misses(&box, &area->box) ||
           FAIL("the raster %s lies outside the border; check both with gdalinfo and ogrinfo",
                path);
}

static bool choose_extent(const grid_options *options, const region *area, OGREnvelope *box)
{
    const OGREnvelope *border = &area->box;
    *box = wanted_extent(options, area->period);
    if (isnan(box->MinX)) {
        box->MinX = border->MinX;
        box->MaxX = border->MaxX;
    }
    if (isnan(box->MinY)) {
        box->MinY = border->MinY;
        box->MaxY = border->MaxY;
    }
    if (!(box->MinX < box->MaxX && box->MinY < box->MaxY))
        return FAIL("the extent is empty; give it as -te <xmin> <ymin> <xmax> <ymax>");
    if (misses(box, border))
        return FAIL("the extent misses the border, which lies in -te %.10g %.10g %.10g %.10g; give "
                    "it in the raster's CRS",
                    border->MinX, border->MinY, border->MaxX, border->MaxY);
    if (options->aligns) { /* the other two sides follow from whole cells */
        const double width = options->resolution[0], height = fabs(options->resolution[1]);
        box->MinX = floor(box->MinX / width + CELL_SLACK) * width;
        box->MaxY = ceil(box->MaxY / height - CELL_SLACK) * height;
    }
    return true;
}

static double cells_to_cover(double length, double cell)
{
    return fmax(1, ceil(length / cell - CELL_SLACK));
}

/* Square cells, with what the short side grows by shared between its ends. */
static void centre_square_cells(const OGREnvelope *box, double period, const double size[2],
                                kpi_grid *grid)
{
    const double width = box->MaxX - box->MinX, height = box->MaxY - box->MinY;
    if (width >= height)
        grid->top += (size[1] * grid->cell_height - height) / 2;
    else
        grid->left -= (size[0] * grid->cell_width - width) / 2;
    if (period > 0)
        grid->top = fmin(period / 4, fmax(grid->top, size[1] * grid->cell_height - period / 4));
}

bool grid_choose(const grid_options *options, const region *area, kpi_grid *grid)
{
    if (options->like)
        return check_like(options->like, grid, area);
    OGREnvelope box;
    if (!choose_extent(options, area, &box))
        return false;
    const double width = box.MaxX - box.MinX, height = box.MaxY - box.MinY;
    const double square = fmax(width, height) / DEFAULT_LONG_SIDE;
    const bool has_extent =
        given(options->extent) || given(options->x_extent) || given(options->y_extent);
    const bool has_resolution = given(options->resolution);
    *grid = (kpi_grid){.left = box.MinX,
                       .top = box.MaxY,
                       .cell_width = has_resolution ? options->resolution[0] : square,
                       .cell_height = has_resolution ? fabs(options->resolution[1]) : square};
    double size[2] = {cells_to_cover(width, grid->cell_width),
                      cells_to_cover(height, grid->cell_height)};
    if (given(options->size)) {
        const double columns = options->size[0], rows = options->size[1];
        size[0] = columns > 0 ? columns : fmax(1, round(rows * width / height));
        size[1] = rows > 0 ? rows : fmax(1, round(columns * height / width));
    }
    if (!has_resolution && (has_extent || given(options->size))) {
        grid->cell_width = width / size[0];
        grid->cell_height = height / size[1];
    } else if (!has_resolution) {
        centre_square_cells(&box, area->period, size, grid);
    }
    if (!(size[0] <= KPI_MAX_RASTER_SIDE && size[1] <= KPI_MAX_RASTER_SIDE))
        return FAIL("the raster would have %.9g x %.9g cells, and the limit is %d a side; give a "
                    "larger -tr, in the units of the raster's CRS, or a smaller -outsize",
                    size[0], size[1], KPI_MAX_RASTER_SIDE);
    grid->columns = (int32_t)size[0];
    grid->rows = (int32_t)size[1];
    if (has_resolution && size[0] * size[1] == 1)
        WARN("the raster is a single cell; -tr is in the units of the raster's CRS");
    return true;
}
