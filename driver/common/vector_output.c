/* Builds a vector dataset in memory, and puts its files in place. */
#include "common/vector_output.h"

#include "base/scan.h"
#include "common/output.h"
#include "common/report.h"

#include <cpl_conv.h>
#include <cpl_string.h>

static bool can(GDALDriverH driver, const char *capability)
{
    return GDALGetMetadataItem(driver, capability, NULL) != NULL;
}

static bool writes_vectors(GDALDriverH driver)
{
    return driver && can(driver, GDAL_DCAP_VECTOR) && can(driver, GDAL_DCAP_CREATE) &&
           can(driver, GDAL_DCAP_VIRTUALIO);
}

static bool has_extension(GDALDriverH driver, const char *extension)
{
    const char *listed = GDALGetMetadataItem(driver, GDAL_DMD_EXTENSIONS, NULL);
    char **extensions = CSLTokenizeString(listed ? listed : "");
    const bool found = CSLFindString(extensions, extension) >= 0;
    CSLDestroy(extensions);
    return found;
}

bool vector_output_is_csv(const char *path, const char *format)
{
    const char *extension = CPLGetExtension(path);
    return format ? EQUAL(format, "CSV")
                  : EQUAL(extension, "csv") || EQUAL(extension, "txt") || !extension[0];
}

GDALDriverH vector_output_driver(const char *path, const char *format)
{
    for (int i = 0; i < GDALGetDriverCount(); i++) {
        GDALDriverH driver = GDALGetDriver(i);
        if (writes_vectors(driver) && (format ? EQUAL(format, GDALGetDriverShortName(driver))
                                              : has_extension(driver, CPLGetExtension(path))))
            return driver;
    }
    if (format)
        report_failure("'%s' is no vector format that can be written here; try CSV or GPKG",
                       format);
    else
        report_failure("cannot tell a vector format from the name %s; end it in .gpkg, say", path);
    return NULL;
}

static bool fail_to_build(const char *path)
{
    return FAIL("cannot write %s: %s; try another format, such as .gpkg", path, report_cause());
}

bool vector_output_open(vector_output *file, GDALDriverH driver, const char *path)
{
    file->path = path;
    snprintf(file->stage, sizeof file->stage, "/vsimem/gdal_kpi_vector_%p", (void *)file);
    VSIMkdir(file->stage, 0755);
    char *staged = CPLStrdup(CPLFormFilename(file->stage, CPLGetFilename(path), NULL));
    file->dataset = GDALCreate(driver, staged, 0, 0, 0, GDT_Unknown, NULL);
    CPLFree(staged);
    if (file->dataset && GDALDatasetTestCapability(file->dataset, ODsCTransactions))
        GDALDatasetStartTransaction(file->dataset, FALSE);
    return file->dataset || fail_to_build(path);
}

/* XML cannot hold control characters, even escaped, so they become spaces. For CPLFree(). */
static char *storable_text(const vector_output *file, const char *text)
{
    const bool is_xml = is_listed(GDALGetDriverShortName(GDALGetDatasetDriver(file->dataset)),
                                  " KML LIBKML GML GPX GeoRSS JML MapML ODS XLSX ");
    char *copy = is_xml && !CPLIsUTF8(text, -1) ? CPLForceToASCII(text, -1, '?') : CPLStrdup(text);
    for (char *at = copy; is_xml && *at; at++)
        if ((unsigned char)*at < ' ' && !strchr("\t\n\r", *at))
            *at = ' ';
    return copy;
}

OGRLayerH vector_output_add_layer(const vector_output *file, OGRSpatialReferenceH crs,
                                  OGRwkbGeometryType type)
{
    char *name = storable_text(file, CPLGetBasename(file->path));
    OGRLayerH layer = GDALDatasetCreateLayer(file->dataset, name, crs, type, NULL);
    CPLFree(name);
    if (!layer)
        fail_to_build(file->path);
    return layer;
}

bool vector_output_add_field(const vector_output *file, OGRLayerH layer, const char *name,
                             OGRFieldType type)
{
    /* A shapefile would drop the time of day. */
    GDALDriverH driver = GDALGetDatasetDriver(file->dataset);
    const char *offered = GDALGetMetadataItem(driver, GDAL_DMD_CREATIONFIELDDATATYPES, NULL);
    if (type == OFTDateTime && (EQUAL(GDALGetDriverShortName(driver), "ESRI Shapefile") ||
                                (offered && !strstr(offered, "DateTime"))))
        type = OFTString;
    char *text = storable_text(file, name);
    OGRFieldDefnH field = OGR_Fld_Create(text, type);
    const bool ok = OGR_L_CreateField(layer, field, TRUE) == OGRERR_NONE;
    OGR_Fld_Destroy(field);
    CPLFree(text);
    return ok || fail_to_build(file->path);
}

bool vector_output_add(const vector_output *file, OGRLayerH layer, OGRFeatureH feature)
{
    for (int i = 0; i < OGR_F_GetFieldCount(feature); i++) {
        if (OGR_Fld_GetType(OGR_F_GetFieldDefnRef(feature, i)) != OFTString ||
            !OGR_F_IsFieldSetAndNotNull(feature, i))
            continue;
        char *text = storable_text(file, OGR_F_GetFieldAsString(feature, i));
        OGR_F_SetFieldString(feature, i, text);
        CPLFree(text);
    }
    const bool ok = OGR_L_CreateFeature(layer, feature) == OGRERR_NONE;
    OGR_F_Destroy(feature);
    return ok || fail_to_build(file->path);
}

static output *copy_out(const char *stage, const char *name, const char *target)
{
    vsi_l_offset size = 0;
    VSIStatBufL status;
    const char *staged = CPLFormFilename(stage, name, NULL);
    if (VSIStatL(staged, &status) != 0 || VSI_ISDIR(status.st_mode)) {
        report_failure("%s would be a folder; choose a format of plain files, such as .gpkg",
                       target);
        return NULL;
    }
    const GByte *bytes = VSIGetMemFileBuffer(staged, &size, FALSE);
    output *out = output_open(target);
    if (out && output_write(out, bytes, size) && output_flush(out))
        return out;
    output_close(out, false);
    return NULL;
}

/* A shapefile's old index would hide the new features. */
static void remove_stale_indexes(const char *path)
{
    static const char *const extensions[] = {"qix", "sbn", "sbx"};
    if (EQUAL(CPLGetExtension(path), "shp"))
        for (size_t i = 0; i < sizeof extensions / sizeof *extensions; i++)
            VSIUnlink(CPLResetExtension(path, extensions[i]));
}

/* No file is put in place until all are on the disk. */
static bool publish(const char *stage, const char *path, bool overwrite, CSLConstList inputs)
{
    char **names = VSIReadDir(stage);
    const int count = CSLCount(names);
    output **outputs = CPLCalloc(count + 1, sizeof(output *));
    bool ok = count > 0 || fail_to_build(path);
    for (int i = 0; ok && i < count; i++) {
        char *target = CPLStrdup(CPLFormFilename(CPLGetPath(path), names[i], NULL));
        ok = output_check(target, overwrite, inputs) &&
             (outputs[i] = copy_out(stage, names[i], target));
        CPLFree(target);
    }
    for (int i = 0; i < count; i++)
        ok = output_close(outputs[i], ok);
    if (ok)
        remove_stale_indexes(path);
    CPLFree(outputs);
    CSLDestroy(names);
    return ok;
}

/* ogr2ogr -overwrite replaces one layer, so a user may expect the others to stay. */
static bool check_other_layers(GDALDatasetH dataset, const char *path)
{
    static const char *const containers[] = {"GPKG", "SQLite", "XLSX", "ODS", NULL};
    VSIStatBufL status;
    if (output_is_stdout(path) || VSIStatL(path, &status) != 0 || !VSI_ISREG(status.st_mode))
        return true;
    GDALDatasetH old = GDALOpenEx(path, GDAL_OF_VECTOR, containers, NULL, NULL);
    const int count = old ? GDALDatasetGetLayerCount(old) : 0;
    bool ok = true;
    for (int i = 0; ok && count > 1 && i < count; i++) {
        const char *name = OGR_L_GetName(GDALDatasetGetLayer(old, i));
        ok = GDALDatasetGetLayerByName(dataset, name) ||
             FAIL("%s holds other layers, such as %s, which would be lost; give the output another "
                  "name, or remove the file",
                  path, name);
    }
    if (old)
        GDALClose(old);
    return ok;
}

bool vector_output_close(vector_output *file, bool keep, bool overwrite, CSLConstList inputs)
{
    GDALDatasetH dataset = file->dataset;
    const char *path = file->path;
    keep = keep && dataset && output_check(path, overwrite, inputs) &&
           check_other_layers(dataset, path);
    if (keep) {
        CPLErrorReset();
        if (GDALDatasetTestCapability(dataset, ODsCTransactions))
            GDALDatasetCommitTransaction(dataset);
        GDALClose(dataset);
        keep = CPLGetLastErrorType() == CE_Failure ? fail_to_build(path)
                                                   : publish(file->stage, path, overwrite, inputs);
    } else if (dataset) {
        CPLPushErrorHandler(CPLQuietErrorHandler);
        GDALClose(dataset);
        CPLPopErrorHandler();
    }
    VSIRmdirRecursive(file->stage);
    return keep;
}
