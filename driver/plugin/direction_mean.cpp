// Averages a band of directions the short way round.
#include "plugin/direction_mean.h"

namespace kpi
{
namespace
{

// The cosine of each direction's angle to `axis`.
class Component final : public GDALRasterBand
{
  public:
    Component(GDALRasterBand &directions, double axis) : m_directions(directions), m_axis(axis)
    {
        eDataType = GDT_Float32;
        nRasterXSize = directions.GetXSize();
        nRasterYSize = directions.GetYSize();
        directions.GetBlockSize(&nBlockXSize, &nBlockYSize);
    }

    double GetNoDataValue(int *hasNoData) override
    {
        if (hasNoData)
            *hasNoData = TRUE;
        return NAN;
    }

  protected:
    CPLErr IReadBlock(int blockColumn, int blockRow, void *block) override
    {
        int columns = 0, rows = 0;
        GetActualBlockSize(blockColumn, blockRow, &columns, &rows);
        auto *pixels = static_cast<float *>(block);
        const CPLErr result =
            m_directions.RasterIO(GF_Read, blockColumn * nBlockXSize, blockRow * nBlockYSize,
                                  columns, rows, pixels, columns, rows, GDT_Float32, 0,
                                  static_cast<GSpacing>(sizeof(float)) * nBlockXSize, nullptr);
        const auto none = static_cast<float>(m_directions.GetNoDataValue());
        for (int row = 0; result == CE_None && row < rows; row++, pixels += nBlockXSize)
            for (int i = 0; i < columns; i++)
                pixels[i] = pixels[i] == none
                                ? NAN
                                : static_cast<float>(std::cos((pixels[i] - m_axis) * DEGREE));
        return result;
    }

  private:
    GDALRasterBand &m_directions;
    double m_axis;
};

} // namespace

double Bearing(double east, double north)
{
    const double signedAngle = std::atan2(east, north) / DEGREE;
    const double angle = signedAngle < 0 ? signedAngle + 360 : signedAngle;
    return static_cast<float>(angle) >= 360 ? 0 : angle;
}

CPLErr ReadMeanDirections(GDALRasterBand &band, const Reduction &request,
                          const Destination &destination, GDALRasterIOExtraArg extra)
{
    const std::unique_ptr<float, decltype(&VSIFree)> both(
        static_cast<float *>(VSI_MALLOC3_VERBOSE(request.columns, request.rows, 2 * sizeof(float))),
        VSIFree);
    if (!both)
        return CE_Failure;
    float *east = both.get(), *north = east + static_cast<size_t>(request.columns) * request.rows;
    if (extra.eResampleAlg == GRIORA_RMS)
        extra.eResampleAlg = GRIORA_Average;
    const auto shrink = [&](double axis, float *pixels, GDALRasterIOExtraArg manner) {
        return Component(band, axis)
                   .RasterIO(GF_Read, request.xOffset, request.yOffset, request.xSize,
                             request.ySize, pixels, request.columns, request.rows, GDT_Float32, 0,
                             0, &manner) == CE_None;
    };
    GDALRasterIOExtraArg silent = extra;
    silent.pfnProgress = nullptr;
    if (!shrink(90, east, silent) || !shrink(0, north, extra))
        return CE_Failure;
    for (GSpacing row = 0; row < request.rows; row++) {
        auto *line = static_cast<GByte *>(destination.pixels) + row * destination.lineSpacing;
        for (GSpacing column = 0; column < request.columns; column++) {
            const double bearing = Bearing(*east++, *north++);
            const double mean = std::isnan(bearing) ? band.GetNoDataValue() : bearing;
            GDALCopyWords64(&mean, GDT_Float64, 0, line + column * destination.pixelSpacing,
                            destination.type, 0, 1);
        }
    }
    return CE_None;
}

} // namespace kpi
