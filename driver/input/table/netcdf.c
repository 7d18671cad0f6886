/* CF station series as a long table: a row for each element of one variable, and a column for each
 * variable that describes it. GDAL's vector driver leaves out variables of two dimensions. */
#include "input/table/netcdf.h"

#include "base/scan.h"
#include "common/gathering.h"
#include "input/base/memory.h"
#include "input/table/cf.h"
#include "input/table/layer.h"
#include "input/table/query.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <math.h>

typedef struct {
    cf_values values;
    size_t strides[2]; /* by the two indices of a row */
    bool by_station;   /* of a ragged array, through `stations` */
} series_column;

typedef struct {
    row_source source;
    cf_shape shape; /* of the readings */
    size_t next, width;
    series_column *columns;
    table_cell *cells;
    cf_values stations; /* for each reading of a ragged array */
    excerpt station_dimension;
} series_source;

static read_result next_element(row_source *source, table_row *row)
{
    series_source *series = (series_source *)source;
    if ((double)series->next >= series->shape.count)
        return READ_END;
    const size_t inner = series->shape.rank == 2 ? series->shape.sizes[1] : 1, at = series->next++;
    const size_t indices[2] = {at / inner, at % inner};
    for (size_t c = 0; c < series->width; c++) {
        const series_column *column = &series->columns[c];
        const cf_values *values = &column->values;
        const double index =
            column->by_station
                ? series->stations.numbers[at]
                : (double)(column->strides[0] * indices[0] + column->strides[1] * indices[1]);
        if (!(index >= 0 && index < (double)values->count))
            series->cells[c] = (table_cell){"", 0};
        else if (!values->texts)
            series->cells[c] = cell_of_number(values->numbers[(size_t)index]);
        else
            series->cells[c].text =
                values->texts[(size_t)index] ? values->texts[(size_t)index] : "";
    }
    *row = (table_row){series->cells, series->width, (int64_t)at, false};
    source->done = (double)series->next / series->shape.count;
    return READ_ROW;
}

static void close_series(row_source *source)
{
    series_source *series = (series_source *)source;
    for (size_t c = 0; c < series->width; c++)
        cf_values_free(&series->columns[c].values);
    cf_values_free(&series->stations);
    CPLFree(series->columns);
    CPLFree(series->cells);
    CPLFree(series);
}

static name_meaning meaning_of(GDALMDArrayH array)
{
    const excerpt standard = cf_attribute(array, "standard_name");
    excerpt unit = excerpt_of(GDALMDArrayGetUnit(array), 20);
    for (char *at = unit.text; *at; at++)
        *at = (char)(*at == ' ' ? '_' : to_lower(*at));
    if (EQUAL(standard.text, "projection_x_coordinate") ||
        EQUAL(standard.text, "projection_y_coordinate"))
        return (name_meaning){strchr(standard.text, 'x') ? ROLE_X : ROLE_Y, SURE_BEST};
    if (EQUAL(standard.text, "longitude") ||
        is_listed(unit.text, " degrees_east degree_east degree_e degrees_e degreee degreese "))
        return (name_meaning){ROLE_LONGITUDE, SURE_BEST};
    if (EQUAL(standard.text, "latitude") ||
        is_listed(unit.text, " degrees_north degree_north degree_n degrees_n degreen degreesn "))
        return (name_meaning){ROLE_LATITUDE, SURE_BEST};
    if (EQUAL(cf_attribute(array, "cf_role").text, "timeseries_id"))
        return (name_meaning){ROLE_ID, SURE_BEST};
    const name_meaning named = names_meaning(GDALMDArrayGetName(array));
    if (cf_is_time(array))
        return (name_meaning){ROLE_DATE,
                              EQUAL(standard.text, "time") ? SURE_BEST : named.confidence};
    return named.role == ROLE_ID ? (name_meaning){ROLE_ID, SURE_NAME} : named;
}

static bool is_bookkeeping(GDALMDArrayH array)
{
    return *cf_attribute(array, "sample_dimension").text ||
           *cf_attribute(array, "instance_dimension").text;
}

static bool shares_dimension(const cf_shape *one, const cf_shape *other)
{
    for (size_t i = 0; i < one->rank && i < CF_MAX_RANK; i++)
        for (size_t j = 0; j < other->rank && j < CF_MAX_RANK; j++)
            if (strcmp(one->names[i].text, other->names[j].text) == 0)
                return true;
    return false;
}

static GDALMDArrayH find_role(const cf_file *file, column_role role)
{
    GDALMDArrayH best = NULL;
    for (size_t i = 0; i < file->array_count; i++) {
        const name_meaning meaning = meaning_of(file->arrays[i]);
        if (meaning.role == role && (!best || meaning.confidence > meaning_of(best).confidence))
            best = file->arrays[i];
    }
    return best;
}

/* Readings vary with the time, where there are several times. */
static bool may_be_readings(GDALMDArrayH array, const cf_shape *time)
{
    const cf_shape shape = cf_shape_of(array);
    const name_meaning meaning = meaning_of(array);
    const char *name = GDALMDArrayGetName(array);
    return shape.is_series && shape.rank <= 2 && !cf_is_text(array) && !is_bookkeeping(array) &&
           (meaning.role == ROLE_NONE || meaning.role == ROLE_VALUE) &&
           (time->rank == 0 || shares_dimension(&shape, time)) && !strstr(name, "_bnds") &&
           !strstr(name, "_bounds") && !*cf_attribute(array, "flag_meanings").text;
}

static bool choose_readings(const cf_file *file, input_table *table, const char *wanted,
                            GDALMDArrayH *chosen)
{
    GDALMDArrayH times = find_role(file, ROLE_DATE);
    const cf_shape time = times ? cf_shape_of(times) : (cf_shape){0};
    name_list candidates = {0};
    GDALMDArrayH only = NULL;
    *chosen = NULL;
    for (size_t i = 0; i < file->array_count; i++) {
        const char *name = GDALMDArrayGetName(file->arrays[i]);
        if (may_be_readings(file->arrays[i], &time)) {
            name_list_add(&candidates, name);
            only = file->arrays[i];
        }
        if (wanted && (strcmp(name, wanted) == 0 || (!*chosen && EQUAL(name, wanted))))
            *chosen = file->arrays[i];
    }
    if (wanted)
        return *chosen || FAIL("%s has no variable \"%s\" (-zfield). Its variables are: %s.",
                               table->path, wanted, candidates.text);
    if (candidates.count != 1)
        return FAIL("%s: the readings could be in %s. Choose with -zfield.", table->path,
                    candidates.count ? candidates.text : "none of its variables");
    *chosen = only;
    report_note(table->report, "Guessed -zfield %s.", candidates.text);
    return true;
}

/* A contiguous ragged array gives the number of readings of each station in turn. */
static bool expand_counts(const cf_file *file, GDALMDArrayH array, series_source *series)
{
    cf_values counts, *stations = &series->stations;
    bool ok = cf_read(file, array, &counts);
    stations->count = (size_t)series->shape.count;
    stations->numbers = ok ? input_allocate(stations->count, sizeof(double)) : NULL;
    ok = stations->numbers != NULL;
    size_t station = 0;
    for (size_t i = 0, end = 0; ok && i < stations->count; i++) {
        for (; i == end && counts.numbers && station < counts.count; station++)
            end += (size_t)fmin(fmax(counts.numbers[station], 0), (double)stations->count);
        stations->numbers[i] = i < end ? (double)station - 1 : NAN;
    }
    cf_values_free(&counts);
    return ok;
}

static bool read_ragged_index(const cf_file *file, series_source *series)
{
    for (size_t i = 0; series->shape.rank == 1 && i < file->array_count; i++) {
        GDALMDArrayH array = file->arrays[i];
        const cf_shape shape = cf_shape_of(array);
        const excerpt instances = cf_attribute(array, "instance_dimension");
        if (shape.rank != 1 || cf_is_text(array))
            continue;
        if (*instances.text && shares_dimension(&shape, &series->shape)) {
            series->station_dimension = instances;
            return cf_read(file, array, &series->stations);
        }
        if (strcmp(cf_attribute(array, "sample_dimension").text, series->shape.names[0].text) ==
            0) {
            series->station_dimension = shape.names[0];
            return expand_counts(file, array, series);
        }
    }
    return true;
}

/* False if the variable has a dimension that the readings lack. */
static bool align(const series_source *series, const cf_shape *shape, series_column *column)
{
    column->by_station = series->stations.numbers && shape->rank == 1 &&
                         strcmp(shape->names[0].text, series->station_dimension.text) == 0;
    size_t matched = 0;
    for (size_t i = 0; shape->rank <= 2 && i < shape->rank; i++) {
        for (size_t j = 0; j < series->shape.rank; j++) {
            if (strcmp(shape->names[i].text, series->shape.names[j].text) == 0) {
                column->strides[j] = i + 1 < shape->rank ? shape->sizes[1] : 1;
                matched++;
            }
        }
    }
    return column->by_station || matched == shape->rank;
}

/* Other large variables are read only if a flag may name them. */
static bool is_needed(GDALMDArrayH array, const series_source *series, const input_options *options)
{
    const char *name = GDALMDArrayGetName(array);
    const char *flags[] = {options->where,   options->sql,      options->elevfield,
                           options->idfield, options->xfield,   options->yfield,
                           options->tfield,  options->covfield, options->errorfield};
    for (size_t i = 0; i < sizeof flags / sizeof *flags; i++)
        if (flags[i] && query_mentions(flags[i], name))
            return true;
    return meaning_of(array).role != ROLE_NONE || cf_is_text(array) ||
           cf_shape_of(array).count < series->shape.count;
}

static bool add_column(const cf_file *file, GDALMDArrayH array, input_table *table,
                       series_source *series, const input_options *options)
{
    const cf_shape shape = cf_shape_of(array);
    series_column found = {0};
    if (!align(series, &shape, &found))
        return true;
    table_column *column = table_add_column(table, GDALMDArrayGetName(array), COLUMN_OWN);
    if (!column)
        return false;
    column->meaning = meaning_of(array);
    column->units = layer_copy_text(GDALMDArrayGetUnit(array), NULL);
    series->columns[series->width] = found;
    cf_values *values = &series->columns[series->width++].values;
    const column_role role = column->meaning.role;
    const bool ok = cf_read(file, array, values);
    if (ok && (role == ROLE_X || role == ROLE_Y))
        cf_fit_axis_to_crs(file, array, role == ROLE_X, table->crs, options->a_srs, values);
    return ok;
}

/* The word after "time:" in "area: point time: sum (interval: 1 hour)", if it is one that is known.
 */
static const char *cell_method_of(GDALMDArrayH readings, const char *time)
{
    char **words = CSLTokenizeString2(cf_attribute(readings, "cell_methods").text, " :", 0);
    const int at = MAX(CSLFindString(words, time), CSLFindString(words, "time"));
    gathering how = GATHER_MEAN;
    const bool is_known = at >= 0 && words[at + 1] && gathering_of(words[at + 1], &how);
    CSLDestroy(words);
    return is_known ? gathering_cell_method(how) : NULL;
}

static bool add_bounds(const cf_file *file, GDALMDArrayH readings, input_table *table,
                       series_source *series)
{
    GDALMDArrayH times = find_role(file, ROLE_DATE);
    const size_t time =
        times && cf_is_time(times) ? table_find(table, GDALMDArrayGetName(times)) : NO_COLUMN;
    if (time == NO_COLUMN)
        return true;
    series_column *bounds = &series->columns[series->width];
    *bounds = series->columns[time];
    const bool ok = cf_read_bounds(file, times, &bounds->values);
    series->width += bounds->values.texts != NULL;
    if (!ok || !bounds->values.texts)
        return ok;
    table->periods =
        (table_periods){.time_column = time + 1,
                        .column = series->width,
                        .cell_method = cell_method_of(readings, GDALMDArrayGetName(times))};
    return table_add_column(table, "cf_bounds", COLUMN_BOUNDS) != NULL;
}

static bool read_series(const cf_file *file, input_table *table, const input_options *options)
{
    GDALMDArrayH readings = NULL;
    series_source *series = input_allocate(1, sizeof *series);
    if (!series)
        return false;
    series->source = (row_source){next_element, close_series, 0};
    table->source = &series->source;
    table->row_word = "element";
    if (!choose_readings(file, table, options->zfield, &readings))
        return false;
    table->value_name = CPLStrdup(GDALMDArrayGetName(readings));
    table->crs = GDALMDArrayGetSpatialRef(readings);
    series->shape = cf_shape_of(readings);
    if (series->shape.rank > 2)
        return FAIL("%s: the variable %s has more dimensions than station and time. Cut out one "
                    "level first, with gdalmdimtranslate.",
                    table->path, SHOWN(table->value_name));
    series->columns = CPLCalloc(file->array_count + 1, sizeof *series->columns);
    series->cells = CPLCalloc(file->array_count + 1, sizeof *series->cells);
    bool ok = add_column(file, readings, table, series, options) && read_ragged_index(file, series);
    for (size_t i = 0; ok && i < file->array_count; i++) {
        GDALMDArrayH array = file->arrays[i];
        if (array != readings && !is_bookkeeping(array) && is_needed(array, series, options))
            ok = add_column(file, array, table, series, options);
    }
    return ok && add_bounds(file, readings, table, series);
}

/* Files that do not say what they are count if longitude and latitude share one dimension,
 * or change with the time, or come from -stations. */
static bool holds_series(const cf_file *file, const input_options *options)
{
    const excerpt type = cf_global_attribute(file, "featureType");
    const bool has_angles = find_role(file, ROLE_LONGITUDE) != NULL;
    GDALMDArrayH x = find_role(file, has_angles ? ROLE_LONGITUDE : ROLE_X),
                 y = find_role(file, has_angles ? ROLE_LATITUDE : ROLE_Y);
    if (*cf_global_attribute(file, "ogr_layer_name").text)
        return false;
    if (*type.text)
        return STARTS_WITH_CI(type.text, "timeSeries") || EQUAL(type.text, "point");
    if (!find_role(file, ROLE_DATE) || !x || !y)
        return find_role(file, ROLE_DATE) && options->stations;
    const cf_shape x_shape = cf_shape_of(x), y_shape = cf_shape_of(y);
    const cf_shape time = cf_shape_of(find_role(file, ROLE_DATE));
    return x_shape.rank + y_shape.rank == 0 ||
           (x_shape.rank == 2 && shares_dimension(&x_shape, &time)) ||
           (x_shape.rank == 1 && shares_dimension(&x_shape, &y_shape));
}

bool netcdf_open(input_table *table, const input_options *options)
{
    cf_file file;
    const bool ok = !cf_open(&file, table->path) || !holds_series(&file, options) ||
                    read_series(&file, table, options);
    cf_close(&file);
    return ok;
}
