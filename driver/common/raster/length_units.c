/* Units of length: those of a DEM's heights, and of a CF file's axes. */
#include "common/raster/length_units.h"

#include "base/scan.h"

#include <math.h>
#include <ogr_srs_api.h>

#define EARTH_GIRTH 4e7

/* As EPSG, ESRI, PROJ and UDUNITS spell them, in lower case and without punctuation. */
static const struct {
    const char *names;
    double metres;
} units[] = {
    {" m metre metres meter meters gpm masl mamsl metresabovesealevel metersabovesealevel ", 1},
    {" ft foot feet internationalfoot internationalfeet footintl footinternational intlft ",
     0.3048},
    {" ussurveyfoot ussurveyfeet usft ftus footus feetus usfoot usfeet surveyfoot surveyfeet ",
     1200.0 / 3937.0},
    {" yd yard yards ", 0.9144},
    {" km kilometre kilometres kilometer kilometers ", 1000},
    {" dm decimetre decimetres decimeter decimeters ", 0.1},
    {" cm centimetre centimetres centimeter centimeters ", 0.01},
    {" mm millimetre millimetres millimeter millimeters ", 0.001},
};

double length_unit_in_metres(const char *name)
{
    char folded[32];
    size_t length = 0;
    for (; *name && length + 1 < sizeof folded; name++)
        if (is_word_byte(*name))
            folded[length++] = to_lower(*name);
    folded[length] = '\0';
    for (size_t i = 0; i < sizeof units / sizeof *units; i++)
        if (is_listed(folded, units[i].names))
            return units[i].metres;
    return 0;
}

void length_set_false_origin(OGRSpatialReferenceH crs, double east, double north, double metres)
{
    if (east == 0 && north == 0)
        return;
    const double unit = fmax(fabs(east), fabs(north)) * metres <= EARTH_GIRTH ? metres : 1;
    OSRSetNormProjParm(crs, SRS_PP_FALSE_EASTING, east * unit);
    OSRSetNormProjParm(crs, SRS_PP_FALSE_NORTHING, north * unit);
}

/* 0 without a vertical axis. A CRS in feet that has none says nothing about heights. */
static double metres_by_crs(OGRSpatialReferenceH crs, char **name)
{
    return crs && OSRIsCompound(crs) ? OSRGetTargetLinearUnits(crs, "VERT_CS", name) : 0;
}

double height_unit_in_metres(GDALDatasetH dem)
{
    const char *name = GDALGetRasterUnitType(GDALGetRasterBand(dem, 1));
    const double named = length_unit_in_metres(name);
    if (named > 0)
        return named;
    char *crs_unit = NULL;
    const double of_crs = metres_by_crs(GDALGetSpatialRef(dem), &crs_unit);
    const bool is_crs_unit = of_crs > 0 && crs_unit;
    if (*name && !(is_crs_unit && EQUAL(name, crs_unit)))
        CPLError(CE_Warning, CPLE_AppDefined,
                 "the DEM %s has heights in '%s', an unknown unit, which is taken for %s; if that "
                 "is wrong, set the unit with gdal_edit.py -units",
                 GDALGetDescription(dem), name, is_crs_unit ? crs_unit : "metres");
    return is_crs_unit ? of_crs : 1;
}
