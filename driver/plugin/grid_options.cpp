#include "plugin/grid_options.h"

#include "plugin/option_error.h"

#include <algorithm>
#include <cmath>
#include <cpl_conv.h>
#include <cpl_string.h>
#include <vector>

namespace kpi
{
namespace
{

// An extent that passes a whole number of cells by less than this share of one is only rounding.
constexpr double CELL_TOLERANCE = 1e-6;

// The model evaluates no grid whose corner or size is larger.
constexpr double LARGEST_COORDINATE = 1e15;

struct Extent {
    double left, top, width, height;
};

// Empty unless every item is a finite number.
std::vector<double> ParseNumbers(const char *text)
{
    const CPLStringList items(CSLTokenizeString2(
        text, ",", CSLT_ALLOWEMPTYTOKENS | CSLT_STRIPLEADSPACES | CSLT_STRIPENDSPACES));
    std::vector<double> numbers;
    for (int i = 0; i < items.size(); i++) {
        char *end = nullptr;
        numbers.push_back(CPLStrtod(items[i], &end));
        if (end == items[i] || *end != '\0' || !std::isfinite(numbers.back()))
            return {};
    }
    return numbers;
}

Extent ParseExtent(const char *text)
{
    const auto box = ParseNumbers(text);
    if (box.size() != 4)
        throw OptionError("EXTENT", text, "is not four numbers. Give xmin,ymin,xmax,ymax.");
    const Extent extent{box[0], box[3], box[2] - box[0], box[3] - box[1]};
    if (extent.width <= 0 || extent.height <= 0)
        throw OptionError("EXTENT", text,
                          "is empty. Give xmin,ymin,xmax,ymax with each minimum below its maximum; "
                          "across the antimeridian, let xmax pass 180.");
    return extent;
}

kpi_grid Computable(const kpi_grid &grid)
{
    const double largest = std::max({std::fabs(grid.left), std::fabs(grid.top),
                                     grid.cell_width * grid.columns, grid.cell_height * grid.rows});
    if (!std::isnormal(grid.cell_width) || !std::isnormal(grid.cell_height) ||
        largest > LARGEST_COORDINATE)
        throw OptionError("the cells are too large, too small or too far away to compute with. "
                          "Check EXTENT and RESOLUTION.");
    return grid;
}

kpi_grid MakeGrid(const Extent &extent, double columns, double rows)
{
    columns = std::max(columns, 1.0);
    rows = std::max(rows, 1.0);
    if (columns > KPI_MAX_RASTER_SIDE || rows > KPI_MAX_RASTER_SIDE)
        throw OptionError(CPLSPrintf("a raster of %.10g x %.10g pixels is over the limit of %d a "
                                     "side. Ask for fewer with RESOLUTION, SIZE or EXTENT.",
                                     columns, rows, KPI_MAX_RASTER_SIDE));
    return Computable({extent.left, extent.top, extent.width / columns, extent.height / rows,
                       static_cast<int32_t>(columns), static_cast<int32_t>(rows)});
}

kpi_grid GridOfSize(const Extent &extent, const char *text)
{
    const auto size = ParseNumbers(text);
    const auto isCount = [](double number) { return number >= 1 && number == std::floor(number); };
    if (size.size() != 2 || !isCount(size[0]) || !isCount(size[1]))
        throw OptionError("SIZE", text, "is not two positive whole numbers. Give width,height.");
    return MakeGrid(extent, size[0], size[1]);
}

// The cell size is kept exactly, and the extent grows to the right and downward.
kpi_grid GridOfResolution(const Extent &extent, const char *text)
{
    const auto cell = ParseNumbers(text);
    if (cell.empty() || cell.size() > 2 || cell.front() <= 0 || cell.back() <= 0)
        throw OptionError("RESOLUTION", text,
                          "is not one or two positive numbers. Give x[,y] in the CRS's units.");
    kpi_grid grid = MakeGrid(extent, std::ceil(extent.width / cell.front() - CELL_TOLERANCE),
                             std::ceil(extent.height / cell.back() - CELL_TOLERANCE));
    grid.cell_width = cell.front();
    grid.cell_height = cell.back();
    return Computable(grid);
}

Extent ExtentOf(const kpi_grid &grid)
{
    return {grid.left, grid.top, grid.cell_width * grid.columns, grid.cell_height * grid.rows};
}

} // namespace

kpi_grid ChooseGrid(const kpi_grid &defaultGrid, CSLConstList options)
{
    const char *resolution = CSLFetchNameValue(options, "RESOLUTION");
    const char *size = CSLFetchNameValue(options, "SIZE");
    const char *box = CSLFetchNameValue(options, "EXTENT");
    if (resolution && size)
        throw OptionError("RESOLUTION and SIZE both set the cell size. Give only one of them.");
    const Extent extent = box ? ParseExtent(box) : ExtentOf(defaultGrid);
    if (resolution)
        return GridOfResolution(extent, resolution);
    if (size)
        return GridOfSize(extent, size);
    if (box)
        return MakeGrid(extent, std::round(extent.width / defaultGrid.cell_width),
                        std::round(extent.height / defaultGrid.cell_height));
    return defaultGrid;
}

kpi_grid Resize(const kpi_grid &grid, int columns, int rows)
{
    const Extent extent = ExtentOf(grid);
    return {grid.left, grid.top, extent.width / columns, extent.height / rows, columns, rows};
}

} // namespace kpi
