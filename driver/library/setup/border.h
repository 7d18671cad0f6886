/* The region from a file of polygons. */
#ifndef KPI_BORDER_H
#define KPI_BORDER_H

#include "common/lent.h"
#include "library/setup/region.h"

typedef struct {
    const char *path, *layer, *where;
} border_options;

typedef struct {
    OGRSpatialReferenceH crs;          /* the model's */
    OGRSpatialReferenceH readings_crs; /* stands in where the file has none */
    double wanted_centre;              /* see region_build() */
    const station_set *stations;       /* in `crs`; their reporter gets the log */
    const lent_source *lent;

} border_context;

/* Adds the files that it reads to `files`. `area` needs region_free() whatever the result. */
bool border_read(const border_options *options, const border_context *context, region *area,
                 char ***files);

#endif
