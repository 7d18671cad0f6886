/* Writes a VRT whose bands are those of a model under open options. */
#include "picture/view_vrt.h"

#include "view/gdal_labels.h"

#include <cpl_string.h>

static void add_item(CPLXMLNode *parent, const char *name, const char *key, const char *value)
{
    CPLAddXMLAttributeAndValue(CPLCreateXMLElementAndValue(parent, name, value), "key", key);
}

static void add_source(CPLXMLNode *band, size_t index, const char *path, CSLConstList options)
{
    CPLXMLNode *source = CPLCreateXMLNode(band, CXT_Element, "SimpleSource");
    const bool is_relative = STARTS_WITH(path, "./");
    CPLAddXMLAttributeAndValue(
        CPLCreateXMLElementAndValue(source, "SourceFilename", is_relative ? path + 2 : path),
        "relativeToVRT", is_relative ? "1" : "0");
    CPLXMLNode *list = CPLCreateXMLNode(source, CXT_Element, "OpenOptions");
    for (; options && *options; options++) {
        char *name = NULL;
        const char *value = CPLParseNameValue(*options, &name);
        if (name)
            add_item(list, "OOI", name, value);
        CPLFree(name);
    }
    CPLCreateXMLElementAndValue(source, "SourceBand", CPLSPrintf("%zu", index + 1));
}

static CPLXMLNode *make_band(const kpi_view_info *view, size_t index, const char *path,
                             CSLConstList options)
{
    gdal_labels labels;
    CPLXMLNode *band = NULL;
    if (gdal_labels_of_band(view, index, &labels)) {
        band = CPLCreateXMLNode(NULL, CXT_Element, "VRTRasterBand");
        CPLAddXMLAttributeAndValue(band, "dataType",
                                   view->type == KPI_FLOAT64 ? "Float64" : "Float32");
        CPLAddXMLAttributeAndValue(band, "band", CPLSPrintf("%zu", index + 1));
        CPLCreateXMLElementAndValue(band, "Description", labels.description);
        CPLCreateXMLElementAndValue(band, "UnitType", labels.units);
        CPLCreateXMLElementAndValue(band, "NoDataValue", CPLSPrintf("%.17g", view->nodata));
        add_source(band, index, path, options);
    }
    gdal_labels_free(&labels);
    return band;
}

/* The QGIS plugin knows these VRTs by their metadata domain, and opens the model itself. */
static CPLXMLNode *make_dataset(const kpi_view_info *view)
{
    const kpi_grid *grid = &view->grid;
    CPLXMLNode *root = CPLCreateXMLNode(NULL, CXT_Element, "VRTDataset");
    CPLAddXMLAttributeAndValue(root, "rasterXSize", CPLSPrintf("%d", grid->columns));
    CPLAddXMLAttributeAndValue(root, "rasterYSize", CPLSPrintf("%d", grid->rows));
    CPLCreateXMLElementAndValue(root, "SRS", view->crs);
    CPLCreateXMLElementAndValue(root, "GeoTransform",
                                CPLSPrintf("%.17g,%.17g,0,%.17g,0,%.17g", grid->left,
                                           grid->cell_width, grid->top, -grid->cell_height));
    CPLXMLNode *metadata = CPLCreateXMLNode(root, CXT_Element, "Metadata");
    CPLAddXMLAttributeAndValue(metadata, "domain", "KPI_STYLE");
    add_item(metadata, "MDI", "WRITTEN_BY", "gdal_kpi style");
    return root;
}

CPLXMLNode *view_vrt(const kpi_view_info *view, const char *source)
{
    char **parts = CSLTokenizeString2(source, "|", 0), **options = NULL;
    for (char **part = parts + 1; *part; part++)
        options = CSLAddString(options, *part + strlen("option:"));
    CPLXMLNode *root = make_dataset(view), *last = CPLGetXMLNode(root, "Metadata");
    for (size_t index = 0; last && index < view->band_count; index++, last = last->psNext)
        last->psNext = make_band(view, index, parts[0], options);
    CSLDestroy(options);
    CSLDestroy(parts);
    if (last)
        return root;
    CPLDestroyXMLNode(root);
    CPLError(CE_Failure, CPLE_OutOfMemory, "out of memory");
    return NULL;
}
