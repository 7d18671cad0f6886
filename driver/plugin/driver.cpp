// Registers the driver with GDAL.
#include "base/platform.h"
#include "plugin/address.h"
#include "plugin/dataset.h"

#include <cpl_minixml.h>
#include <new>

namespace
{

int Identify(GDALOpenInfo *request)
{
    if (kpi::IsAddress(request->pszFilename))
        return TRUE;
    return request->nHeaderBytes > 0 &&
           kpi_identify(request->pabyHeader, static_cast<size_t>(request->nHeaderBytes));
}

// VRTs and gdalmdimtranslate open their source again by its name alone, and would lose the options.
// GDAL cannot make such a name relative to a VRT, so there the path is made absolute.
std::string NameWithOptions(kpi::Address address, kpi_view_use use)
{
    const std::unique_ptr<char, decltype(&VSIFree)> folder(CPLGetCurrentDir(), VSIFree);
    if (use == KPI_VIEW_BANDS && folder && CPLIsFilenameRelative(address.path.c_str()))
        address.path = std::string(folder.get()) + "/" + address.path;
    return kpi::FormatAddress(address);
}

// GDAL has warned of an unknown option that came beside the name.
CPLStringList KnownOptions(CSLConstList options)
{
    CPLStringList known;
    for (; options && *options; options++) {
        if (kpi_view_option_named(*options))
            known.AddString(*options);
    }
    return known;
}

std::unique_ptr<GDALDataset> OpenView(const GDALOpenInfo &request)
{
    const char *name = request.pszFilename;
    const auto address = kpi::ParseAddress(name, KnownOptions(request.papszOpenOptions).List());
    const kpi_view_use use =
        request.nOpenFlags & GDAL_OF_MULTIDIM_RASTER ? KPI_VIEW_ARRAY : KPI_VIEW_BANDS;
    auto source = address ? kpi::PixelSource::Open(*address, use) : nullptr;
    if (!address || !source)
        return nullptr;
    auto dataset = std::make_unique<kpi::Dataset>(std::move(source), use);
    const auto named = kpi::ParseAddress(name, nullptr);
    if (named && kpi::FormatAddress(*named) != kpi::FormatAddress(*address))
        dataset->SetDescription(NameWithOptions(*address, use).c_str());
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
    } catch (const std::bad_alloc &) {
        CPLError(CE_Failure, CPLE_OutOfMemory, "%s: out of memory", request->pszFilename);
    }
    return nullptr;
}

const char *TypeInXml(kpi_option_type type)
{
    switch (type) {
    case KPI_OPTION_NUMBER:
        return "float";
    case KPI_OPTION_CHOICE:
        return "string-select";
    case KPI_OPTION_BOOLEAN:
        return "boolean";
    case KPI_OPTION_TEXT:
    case KPI_OPTION_LIST:
        break;
    }
    return "string";
}

std::string OptionList()
{
    const CPLXMLTreeCloser list(CPLCreateXMLNode(nullptr, CXT_Element, "OpenOptionList"));
    for (size_t i = 0; const kpi_view_option *option = kpi_view_option_at(i); i++) {
        CPLXMLNode *node = CPLCreateXMLNode(list.get(), CXT_Element, "Option");
        CPLAddXMLAttributeAndValue(node, "name", option->name);
        CPLAddXMLAttributeAndValue(node, "type", TypeInXml(option->type));
        if (option->usual)
            CPLAddXMLAttributeAndValue(node, "default", option->usual);
        CPLAddXMLAttributeAndValue(node, "description", option->help);
        const CPLStringList choices(
            CSLTokenizeString2(option->type == KPI_OPTION_CHOICE ? option->form : "", "|", 0));
        for (int k = 0; k < choices.size(); k++)
            CPLCreateXMLElementAndValue(node, "Value", choices[k]);
    }
    const std::unique_ptr<char, decltype(&VSIFree)> text(CPLSerializeXMLTree(list.get()), VSIFree);
    return text ? text.get() : "";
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
    driver->SetMetadataItem(GDAL_DMD_OPENOPTIONLIST, OptionList().c_str());
    driver->SetMetadataItem(GDAL_DCAP_RASTER, "YES");
    driver->SetMetadataItem(GDAL_DCAP_MULTIDIM_RASTER, "YES");
    driver->SetMetadataItem(GDAL_DCAP_VIRTUALIO, "YES");
    driver->pfnIdentify = Identify;
    driver->pfnOpen = Open;
    GetGDALDriverManager()->RegisterDriver(driver.release());
}
