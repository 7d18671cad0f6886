/* Longitudes and latitudes that are not plain numbers. */
#ifndef KPI_INPUT_ANGLE_H
#define KPI_INPUT_ANGLE_H

#include <stdbool.h>

typedef enum {
    AXIS_UNSAID,
    AXIS_LONGITUDE,
    AXIS_LATITUDE
} angle_axis;

/* 48°51'18"N, N 48 51.3, -3:00:12, 3d00m12sW, 12.5E. `axis` is what the letter says. */
bool angle_parse(const char *text, double *degrees, angle_axis *axis);

/* Whether such an angle has minutes or a degree sign, unlike 12.5E. */
bool angle_is_in_degrees(const char *text);

typedef enum {
    PACKING_NONE,
    PACKING_DDMM,   /* 12231.5 is 122°31.5' */
    PACKING_DDMMSS, /* 1223130 is 122°31'30" */
    PACKING_DD_MM   /* 122.3130 is 122°31'30" */
} angle_packing;

/* False where the minutes or seconds pass 60. */
bool angle_unpack(double packed, angle_packing packing, double *degrees);

#endif
