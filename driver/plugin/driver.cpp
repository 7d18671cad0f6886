// Registers the driver with GDAL.
#include "base/platform.h"
#include "plugin/address.h"
#include "plugin/dataset.h"

#include <new>

namespace
{

constexpr const char *OPEN_OPTIONS = R"(<OpenOptionList>
  <Option name="RESOLUTION" type="string" description="Cell size in the units of the CRS: x[,y]"/>
  <Option name="SIZE" type="string" description="Raster size in pixels: width,height"/>
  <Option name="EXTENT" type="string" description="In the model's CRS: xmin,ymin,xmax,ymax"/>
  <Option name="TIME" type="string" description="ISO 8601 instant, or start/end with both ends"/>
  <Option name="TIME_STEP" type="string" description="ISO 8601 duration between bands: PT10M"/>
  <Option name="DATA_TYPE" type="string-select" default="Float32">
    <Value>Float32</Value>
    <Value>Float64</Value>
  </Option>
  <Option name="QUANTITY" type="string-select" default="value"
          description="The value, its derivative per hour or per km, or its standard error">
    <Value>value</Value>
    <Value>rate</Value>
    <Value>gradient_x</Value>
    <Value>gradient_y</Value>
    <Value>stddev</Value>
  </Option>
  <Option name="DEM" type="string" description="Raster of heights to use for the embedded ones"/>
  <Option name="BAND_LABELS" type="boolean" default="YES"
          description="Whether bands carry a description and a unit type"/>
</OpenOptionList>)";

int Identify(GDALOpenInfo *request)
{
    if (kpi::IsAddress(request->pszFilename))
        return TRUE;
    return request->nHeaderBytes > 0 &&
           kpi_identify(request->pabyHeader, static_cast<size_t>(request->nHeaderBytes));
}

// GDAL does this itself, but not for the options within a name.
void WarnOfUnknownOptions(const kpi::Address &address)
{
    for (int i = 0; i < address.options.size(); i++) {
        const std::string name(address.options[i], strcspn(address.options[i], "="));
        if (CPLString(OPEN_OPTIONS).ifind("<Option name=\"" + name + '"') == std::string::npos)
            CPLError(CE_Warning, CPLE_NotSupported, "driver KPI does not support open option %s",
                     name.c_str());
    }
}

std::unique_ptr<GDALDataset> OpenView(const GDALOpenInfo &request)
{
    const kpi::Address address = kpi::ParseAddress(request.pszFilename, request.papszOpenOptions);
    if (kpi::IsAddress(request.pszFilename))
        WarnOfUnknownOptions(address);
    const bool asArray = (request.nOpenFlags & GDAL_OF_MULTIDIM_RASTER) != 0;
    auto view = kpi::View::Open(address.path.c_str(), address.options.List(),
                                asArray ? kpi::Layout::Array : kpi::Layout::Bands);
    if (!view)
        return nullptr;
    auto dataset = std::make_unique<kpi::Dataset>(std::move(view));
    // gdalmdimtranslate opens its source again by this name alone, and would lose the options.
    if (asArray && !address.options.empty())
        dataset->SetDescription(kpi::FormatAddress(address).c_str());
    return dataset;
}

GDALDataset *Open(GDALOpenInfo *request)
{
    if (!Identify(request))
        return nullptr;
    if (request->eAccess == GA_Update) {
        CPLError(CE_Failure, CPLE_NotSupported,
                 "%s: a KPI model is read-only. Export it with gdal_translate to edit its pixels.",
                 request->pszFilename);
        return nullptr;
    }
    try {
        return OpenView(*request).release();
    } catch (const kpi::OptionError &error) {
        CPLError(CE_Failure, CPLE_IllegalArg, "%s: %s", request->pszFilename, error.what());
    } catch (const std::bad_alloc &) {
        CPLError(CE_Failure, CPLE_OutOfMemory, "%s: out of memory", request->pszFilename);
    }
    return nullptr;
}

} // namespace

extern "C" KPI_EXPORT void GDALRegister_KPI()
{
    if (!GDAL_CHECK_VERSION("KPI") || GDALGetDriverByName("KPI"))
        return;
    auto driver = std::make_unique<GDALDriver>();
    driver->SetDescription("KPI");
    driver->SetMetadataItem(GDAL_DMD_LONGNAME, "Key-point interpolation model");
    driver->SetMetadataItem(GDAL_DMD_EXTENSION, "kpi");
    driver->SetMetadataItem(GDAL_DMD_EXTENSIONS, "kpi");
    driver->SetMetadataItem(GDAL_DMD_OPENOPTIONLIST, OPEN_OPTIONS);
    driver->SetMetadataItem(GDAL_DCAP_RASTER, "YES");
    driver->SetMetadataItem(GDAL_DCAP_MULTIDIM_RASTER, "YES");
    driver->SetMetadataItem(GDAL_DCAP_VIRTUALIO, "YES");
    driver->pfnIdentify = Identify;
    driver->pfnOpen = Open;
    GetGDALDriverManager()->RegisterDriver(driver.release());
}
