/* Where a raster lies, and which grid in a model's CRS stands for it. */
#include "common/raster/placement.h"

#include "common/crs_traits.h"
#include "common/raster/cf_grid.h"
#include "common/raster/length_units.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <math.h>
#include <ogr_srs_api.h>

#define MARGIN_CELLS 2    /* around the area, so that its edge can be interpolated */
#define OUTLINE_POINTS 21 /* along each side of a box; what GDAL advises */
#define LEAST_COSINE 0.1  /* of 84 degrees; nearer a pole, no cell suits a whole area */

void raster_area_widen(raster_area *area, double x, double y)
{
    *area = (raster_area){fmin(area->left, x), fmin(area->bottom, y), fmax(area->right, x),
                          fmax(area->top, y)};
}

static OGRSpatialReferenceH make_horizontal(OGRSpatialReferenceH crs)
{
    if (crs) {
        if (OSRGetAxesCount(crs) > 2)
            OSRDemoteTo2D(crs, NULL);
        OSRSetAxisMappingStrategy(crs, OAMS_TRADITIONAL_GIS_ORDER);
    }
    return crs;
}

static raster_area extent_of(GDALDatasetH source, double transform[6])
{
    raster_area box = {INFINITY, INFINITY, -INFINITY, -INFINITY};
    for (int corner = 0; corner < 4; corner++) {
        double x = 0, y = 0;
        GDALApplyGeoTransform(transform, corner & 1 ? GDALGetRasterXSize(source) : 0,
                              corner & 2 ? GDALGetRasterYSize(source) : 0, &x, &y);
        raster_area_widen(&box, x, y);
    }
    return box;
}

static bool overlaps(const raster_area *a, double shift, const raster_area *b)
{
    return a->left + shift < b->right && b->left < a->right + shift && a->bottom < b->top &&
           b->bottom < a->top;
}

/* From the model's CRS to the source's. */
static bool transform_area(const raster_placement *place, raster_area *box)
{
    OGRCoordinateTransformationH transformation =
        OCTNewCoordinateTransformation(place->model_crs, place->source_crs);
    if (!transformation)
        return false;
    const raster_area area = *box;
    const bool ok =
        OCTTransformBounds(transformation, area.left, area.bottom, area.right, area.top, &box->left,
                           &box->bottom, &box->right, &box->top, OUTLINE_POINTS);
    OCTDestroyCoordinateTransformation(transformation);
    if (box->right <= box->left)
        box->right += crs_period(place->source_crs);
    return ok;
}

/* Cells that are square on the ground, as many over `area` as the source has over `box`, which is
 * the area in its CRS. `turn` is that of the area's longitudes, or 0. */
static kpi_grid equivalent_lattice(const double t[6], const raster_area *area,
                                   const raster_area *box, double turn)
{
    const double latitude = turn > 0 ? M_PI * (area->top + area->bottom) / turn : 0;
    const double stretch = 1 / sqrt(fmax(cos(latitude), LEAST_COSINE));
    const double cells =
        (box->right - box->left) * (box->top - box->bottom) / fabs(t[1] * t[5] - t[2] * t[4]);
    const double cell =
        sqrt((area->right - area->left) * (area->top - area->bottom) / fmax(cells, 1));
    return (kpi_grid){area->left, area->top, cell * stretch, cell / stretch, 0, 0};
}

/* Lays the grid around `area`, on the lattice that has a corner at that of `lattice`. */
static void cover(const raster_area *area, const kpi_grid *lattice, double side_limit,
                  raster_placement *place)
{
    const double side = fmax((area->right - area->left) / lattice->cell_width,
                             (area->top - area->bottom) / lattice->cell_height);
    place->coarsening = fmax(1, ceil(side / fmin(side_limit, KPI_MAX_RASTER_SIDE / 2.0)));
    const double width = lattice->cell_width * place->coarsening;
    const double height = lattice->cell_height * place->coarsening;
    const double left =
        lattice->left + (floor((area->left - lattice->left) / width) - MARGIN_CELLS) * width;
    const double top =
        lattice->top + (ceil((area->top - lattice->top) / height) + MARGIN_CELLS) * height;
    place->grid = (kpi_grid){left,
                             top,
                             width,
                             height,
                             (int32_t)ceil((area->right - left) / width) + MARGIN_CELLS,
                             (int32_t)ceil((top - area->bottom) / height) + MARGIN_CELLS};
}

/* Cuts a grid of the source's own cells back to those that it has. */
static void make_window(GDALDatasetH source, const double t[6], raster_placement *place)
{
    kpi_grid *grid = &place->grid;
    const double column = round((grid->left - t[0]) / t[1]), row = round((grid->top - t[3]) / t[5]);
    place->is_window = true;
    place->column = (int)fmax(0, column);
    place->row = (int)fmax(0, row);
    grid->columns = (int)fmin(GDALGetRasterXSize(source), column + grid->columns) - place->column;
    grid->rows = (int)fmin(GDALGetRasterYSize(source), row + grid->rows) - place->row;
    grid->left = t[0] + place->column * t[1];
    grid->top = t[3] + place->row * t[5];
}

static const char *lay_out(GDALDatasetH source, double t[6], const raster_area *area,
                           double side_limit, raster_placement *place)
{
    const bool same_crs = OSRIsSame(place->source_crs, place->model_crs);
    raster_area box = *area;
    if (!same_crs && !transform_area(place, &box))
        return "has a CRS that the model's region cannot be transformed to. Check it with "
               "gdalinfo.";
    const raster_area extent = extent_of(source, t);
    const double turn = crs_period(place->source_crs);
    const bool wraps =
        turn > 0 && (overlaps(&extent, -turn, &box) || overlaps(&extent, turn, &box));
    if (!wraps && !overlaps(&extent, 0, &box))
        return "lies outside the model's region. Check its extent and CRS with gdalinfo.";
    if (!same_crs || t[1] <= 0 || t[2] != 0 || t[4] != 0) {
        const bool is_transposed = same_crs && t[1] == 0 && t[5] == 0;
        const kpi_grid lattice =
            is_transposed ? (kpi_grid){t[0], t[3], fabs(t[2]), fabs(t[4]), 0, 0}
                          : equivalent_lattice(t, area, &box, crs_period(place->model_crs));
        cover(area, &lattice, side_limit, place);
        return NULL;
    }
    if (!wraps)
        box = (raster_area){fmax(box.left, extent.left), fmax(box.bottom, extent.bottom),
                            fmin(box.right, extent.right), fmin(box.top, extent.top)};
    cover(&box, &(kpi_grid){t[0], t[3], t[1], fabs(t[5]), 0, 0}, side_limit, place);
    if (!wraps && t[5] < 0 && place->coarsening == 1)
        make_window(source, t, place);
    return NULL;
}

/* CF needs no grid mapping for longitudes and latitudes. */
static bool has_axes_in_degrees(GDALDatasetH source)
{
    bool has_degrees = false;
    for (CSLConstList item = GDALGetMetadata(source, NULL); item && *item; item++) {
        const char *attribute = *item + strcspn(*item, "#");
        if (EQUAL(attribute, "#standard_name=projection_x_coordinate"))
            return false;
        has_degrees |= EQUAL(attribute, "#units=degrees_east") ||
                       EQUAL(attribute, "#units=degree_east") ||
                       STARTS_WITH_CI(*item, "lon#units=degree") ||
                       STARTS_WITH_CI(*item, "longitude#units=degree");
    }
    return has_degrees;
}

/* Whether GDAL gives a grid in km a CRS in km or in metres depends on its version, so the false
 * origin is set from the attributes. */
static void mend_false_origin(GDALDatasetH source, OGRSpatialReferenceH crs)
{
    const char *mapping = GDALGetMetadataItem(GDALGetRasterBand(source, 1), "grid_mapping", NULL);
    if (!mapping || !OSRIsProjected(crs) || *cf_grid_attribute(source, mapping, "crs_wkt") ||
        *cf_grid_attribute(source, mapping, "spatial_ref"))
        return;
    const double metres = cf_grid_axis_unit(source);
    if (metres > 0 && metres != 1)
        length_set_false_origin(crs, CPLAtof(cf_grid_attribute(source, mapping, "false_easting")),
                                CPLAtof(cf_grid_attribute(source, mapping, "false_northing")),
                                metres);
}

const char *placement_find(GDALDatasetH source, const char *crs, const raster_area *area,
                           double side_limit, raster_placement *place)
{
    *place = (raster_placement){0};
    double t[6];
    if (GDALGetGeoTransform(source, t) != CE_None || !isnormal(t[1] * t[5] - t[2] * t[4]))
        return "is not georeferenced. Give it a position with gdal_translate -a_ullr, or rectify "
               "it with gdalwarp.";
    place->model_crs = make_horizontal(OSRNewSpatialReference(crs));
    if (!place->model_crs)
        return "cannot be placed: GDAL rejects the model's CRS.";
    OGRSpatialReferenceH source_crs = GDALGetSpatialRef(source);

    if (OSRIsLocal(place->model_crs) && (!source_crs || OSRIsLocal(source_crs)))
        place->source_crs = OSRClone(place->model_crs); /* a site has one grid of its own */
    else if (source_crs)
        place->source_crs = make_horizontal(OSRClone(source_crs));
    else if (has_axes_in_degrees(source))
        place->source_crs = make_horizontal(OSRNewSpatialReference(SRS_WKT_WGS84_LAT_LONG));
    else
        return "has no CRS. Give it one with gdal_translate -a_srs.";
    if (source_crs && place->source_crs)
        mend_false_origin(source, place->source_crs);
    return lay_out(source, t, area, side_limit, place);
}

void placement_free(raster_placement *place)
{
    OSRDestroySpatialReference(place->source_crs);
    OSRDestroySpatialReference(place->model_crs);
    *place = (raster_placement){0};
}
