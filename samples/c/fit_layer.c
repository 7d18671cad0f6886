/* Fits an OGR layer that is held in memory, then samples the model at the same layer's points.
 * The stations are synthetic.
 *
 *   cc fit_layer.c $(pkg-config --cflags --libs gdal_kpi) -o fit_layer
 *   ./fit_layer model.kpi
 */
#include <gdal_kpi.h>

#include <ogr_srs_api.h>
#include <stdio.h>
#include <stdlib.h>

static const struct {
    const char *name;
    double longitude, latitude, temperature;
} stations[] = {{"Alder", 10.1, 46.2, 11.2}, {"Birch", 11.4, 46.0, 12.9},
                {"Cedar", 10.6, 47.1, 10.4}, {"Elm", 12.2, 46.4, 13.6},
                {"Fir", 11.1, 47.6, 9.8},    {"Hazel", 12.0, 47.2, 12.1}};

static void add_field(OGRLayerH layer, const char *name, OGRFieldType type)
{
    OGRFieldDefnH field = OGR_Fld_Create(name, type);
    OGR_L_CreateField(layer, field, TRUE);
    OGR_Fld_Destroy(field);
}

static OGRLayerH make_layer(GDALDatasetH dataset)
{
    OGRSpatialReferenceH crs = OSRNewSpatialReference(SRS_WKT_WGS84_LAT_LONG);
    OSRSetAxisMappingStrategy(crs, OAMS_TRADITIONAL_GIS_ORDER);
    OGRLayerH layer = GDALDatasetCreateLayer(dataset, "stations", crs, wkbPoint, NULL);
    OSRRelease(crs);
    add_field(layer, "station", OFTString);
    add_field(layer, "temperature", OFTReal);
    for (size_t i = 0; layer && i < sizeof stations / sizeof *stations; i++) {
        OGRFeatureH feature = OGR_F_Create(OGR_L_GetLayerDefn(layer));
        OGR_F_SetFieldString(feature, 0, stations[i].name);
        OGR_F_SetFieldDouble(feature, 1, stations[i].temperature);
        OGRGeometryH point = OGR_G_CreateGeometry(wkbPoint);
        OGR_G_SetPoint_2D(point, 0, stations[i].longitude, stations[i].latitude);
        OGR_F_SetGeometryDirectly(feature, point);
        if (OGR_L_CreateFeature(layer, feature) != OGRERR_NONE)
            layer = NULL;
        OGR_F_Destroy(feature);
    }
    return layer;
}

/* A call that fails has told why through CPLError(), which prints unless it is given a handler. */
static int fit(const char *model, OGRLayerH layer)
{
    const char *const arguments[] = {"-zfield", "temperature", "-units", "degC", NULL};
    const char *const readings[] = {"my stations", NULL};
    GDALKPIOptions *options = GDALKPIOptionsNew("fit", arguments);
    GDALKPIOptionsSetProgress(options, GDALTermProgress, NULL);
    GDALKPIResult *result = GDALKPIOptionsLendLayer(options, "my stations", layer)
                                ? GDALKPIFit(model, readings, options)
                                : NULL;
    GDALKPIOptionsFree(options);
    if (!result)
        return FALSE;
    for (const char *const *line = GDALKPIResultGetAccount(result); *line; line++)
        puts(*line);
    GDALKPIResultFree(result);
    return TRUE;
}

static int sample(const char *model, OGRLayerH layer)
{
    GDALKPIOptions *options = GDALKPIOptionsNew("sample", NULL);
    GDALKPIResult *result = GDALKPIOptionsLendLayer(options, "my stations", layer)
                                ? GDALKPISample(NULL, model, "my stations", options)
                                : NULL;
    GDALKPIOptionsFree(options);
    if (!result)
        return FALSE;
    const GDALKPITable *samples = GDALKPIResultGetTable(result, "samples");
    const int64_t *places = samples->columns[0].values;
    const double *values = samples->columns[1].values;
    for (size_t row = 0; row < samples->row_count; row++)
        printf("%s %.2f\n", stations[places[row]].name, values[row]);
    GDALKPIResultFree(result);
    return TRUE;
}

int main(int argc, char **argv)
{
    if (argc != 2) {
        fputs("Usage: fit_layer <model.kpi>\n", stderr);
        return EXIT_FAILURE;
    }
    GDALAllRegister();
    GDALDatasetH dataset =
        GDALCreate(GDALGetDriverByName("Memory"), "", 0, 0, 0, GDT_Unknown, NULL);
    OGRLayerH layer = make_layer(dataset);
    const int ok = fit(argv[1], layer) && sample(argv[1], layer);
    GDALClose(dataset);
    return ok ? EXIT_SUCCESS : EXIT_FAILURE;
}
