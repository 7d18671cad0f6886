/* libgdal_kpi: the commands of gdal_kpi as C calls, in the manner of GDALGrid().
 *
 * Call GDALAllRegister() first. The library prints nothing and keeps no state, so any number of
 * calls may run at once, if they share no lent dataset or layer. A call that fails returns NULL
 * after one CE_Failure, whose number is CPLE_UserInterrupt if it was cancelled, and leaves any old
 * output as it was. A call that succeeds raises its warnings as it ends. Errors, warnings and
 * progress all come on the calling thread. Text is UTF-8. */
#ifndef GDAL_KPI_H
#define GDAL_KPI_H

#include <gdal.h>
#include <ogr_api.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#if defined(GDAL_KPI_BUILDING) && defined(_WIN32)
#define GDAL_KPI_API __declspec(dllexport)
#elif defined(GDAL_KPI_BUILDING) && defined(__GNUC__)
#define GDAL_KPI_API __attribute__((visibility("default")))
#else
#define GDAL_KPI_API
#endif

/* Such as "1.2.3". */
GDAL_KPI_API const char *GDALKPIVersion(void);

/* ---- Tables in memory, going in and coming out ---- */

typedef enum {
    GDAL_KPI_REAL = 0,   /* double; NaN is an empty cell */
    GDAL_KPI_INTEGER,    /* int64_t */
    GDAL_KPI_TEXT,       /* int32_t, an index into `labels`; a negative one is an empty cell */
    GDAL_KPI_TIME,       /* double, seconds since 1970-01-01T00:00:00Z; NaN is an empty cell */
    GDAL_KPI_LOCAL_TIME, /* the same on a clock without a zone, to which -tz applies */
    GDAL_KPI_WKT         /* as text; the geometry of the row. A table has one at most. */
} GDALKPIColumnType;

/* Row r holds values[r / repeat % count]. In a plain column, `repeat` is 1 and `count` is the
 * table's rows. So a (station, time) array needs no copy: a station's column has a value for each
 * station, repeated for each time, and the time's column starts again for each station. */
typedef struct {
    const char *name;
    const char *units; /* may be NULL */
    GDALKPIColumnType type;
    const void *values;
    size_t count, repeat;
    const char *const *labels;
    size_t label_count;
} GDALKPIColumn;

typedef struct {
    size_t row_count, column_count;
    const GDALKPIColumn *columns;
    const char *crs; /* of its positions, as -a_srs takes it; may be NULL */
} GDALKPITable;

/* ---- Options ---- */

typedef struct GDALKPIOptions GDALKPIOptions;

/* `command` is "fit", "validate", "sample", "info", "style" or "preview". `arguments` are its flags
 * as on the command line, without the file names; they are copied, and may be NULL. */
GDAL_KPI_API GDALKPIOptions *GDALKPIOptionsNew(const char *command, const char *const *arguments);
GDAL_KPI_API void GDALKPIOptionsFree(GDALKPIOptions *options);

/* A callback that returns FALSE cancels the call. */
GDAL_KPI_API void GDALKPIOptionsSetProgress(GDALKPIOptions *options, GDALProgressFunc progress,
                                            void *data);

/* These lend something that is open or in memory. From then on `name` stands for it wherever an
 * input is named: among the readings, as the points, and after -stations, -border, -dem, -like or
 * -covariate. Messages call it by that name. It stays the caller's, and must outlive the calls. A
 * layer is read through the filters that it has. They return FALSE after a CE_Failure. */
GDAL_KPI_API int GDALKPIOptionsLendDataset(GDALKPIOptions *options, const char *name,
                                           GDALDatasetH dataset);
GDAL_KPI_API int GDALKPIOptionsLendLayer(GDALKPIOptions *options, const char *name,
                                         OGRLayerH layer);
GDAL_KPI_API int GDALKPIOptionsLendTable(GDALKPIOptions *options, const char *name,
                                         const GDALKPITable *table);

/* ---- The commands ----
 *
 * Each takes options made for it, or NULL for the defaults, and does not change them. `readings`
 * is a list of names that ends with NULL. */

typedef struct GDALKPIResult GDALKPIResult;

/* Writes the model, and its style for QGIS. The report is that of GDALKPIInfo(). The table
 * "suspects" has the columns that -suspects writes. */
GDAL_KPI_API GDALKPIResult *GDALKPIFit(const char *model, const char *const *readings,
                                       const GDALKPIOptions *options);

/* Gives a report, and the table "stations": station, x, y, count, rmse, mae and bias of each
 * station that was scored, worst first. It has "suspects" too, and with -residuals that table. */
GDAL_KPI_API GDALKPIResult *GDALKPIValidate(const char *const *readings,
                                            const GDALKPIOptions *options);

/* Writes `destination`. If that is NULL, it gives tables instead. "samples" has `place`, which is a
 * row of the input counted from 0, and the columns that a file would get beside the input's:
 * `time`, unless the places have their own, `value`, and `coverage` for polygons. Unless the input
 * is a lent table, "places" has its columns as text, and `x` and `y` if points need them. */
GDAL_KPI_API GDALKPIResult *GDALKPISample(const char *destination, const char *model,
                                          const char *places, const GDALKPIOptions *options);

/* Checks the whole model, and gives a report. */
GDAL_KPI_API GDALKPIResult *GDALKPIInfo(const char *model, const GDALKPIOptions *options);

GDAL_KPI_API GDALKPIResult *GDALKPIStyle(const char *model, const GDALKPIOptions *options);
GDAL_KPI_API GDALKPIResult *GDALKPIPreview(const char *png, const char *model,
                                           const GDALKPIOptions *options);

/* ---- Results. What these return belongs to the result. ---- */

/* Lines that tell what was read, chosen and written. The list ends with NULL. */
GDAL_KPI_API const char *const *GDALKPIResultGetAccount(const GDALKPIResult *result);

/* The report as the command prints it, without and with -json; NULL if there is none. */
GDAL_KPI_API const char *GDALKPIResultGetText(const GDALKPIResult *result);
GDAL_KPI_API const char *GDALKPIResultGetJSON(const GDALKPIResult *result);

/* NULL if there is none of that name. */
GDAL_KPI_API const GDALKPITable *GDALKPIResultGetTable(const GDALKPIResult *result,
                                                       const char *name);
GDAL_KPI_API void GDALKPIResultFree(GDALKPIResult *result);

/* ---- The flags, for building arguments and help ---- */

typedef struct {
    const char *name;        /* without its dash */
    const char *group;       /* the heading under which --help lists it */
    const char *placeholder; /* such as "<xres> <yres>"; NULL for a switch */
    const char *help;        /* NULL for another spelling of the flag before it */
    int arity;               /* the words that follow it: 0, 1, 2 or 4 */
    int is_numeric;          /* they are numbers */
    int is_repeatable;       /* each use adds to the others */
} GDALKPIFlag;

/* Fills in the command's flag of that index. FALSE beyond the last, or for an unknown command. */
GDAL_KPI_API int GDALKPIGetFlag(const char *command, int index, GDALKPIFlag *flag);

#ifdef __cplusplus
}
#endif
#endif
