/* The stages from files to readings, in order. */
#include "input/readings.h"

#include "input/base/input_types.h"

#include "base/scan.h"
#include "input/base/memory.h"
#include "input/readings/collect.h"
#include "input/readings/collection.h"
#include "input/readings/lines.h"
#include "input/readings/listing.h"
#include "input/readings/matrix.h"
#include "input/readings/time_steps.h"
#include "input/readings/wandering.h"
#include "input/sources/open_table.h"
#include "input/sources/paths.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <kpi.h>
#include <math.h>

#define MAX_TIMES_TO_GATHER 100000000

typedef struct {
    reading_collection collection;
    dictionary files;
    CSLConstList layers; /* one for each path, or NULL */
    const bool *are_members;
    layout_catalogue *catalogue;
    name_list empty_files, lacking_files;
    char *lack; /* the error for the first of those that lack the variable */
    size_t flagged_count, presumed_count;
} reading_job;

static bool add_files(reading_job *job, const input_table *table)
{
    uint32_t index = 0;
    for (char **file = table->files; file && *file; file++)
        if (!dictionary_add(&job->files, *file, strlen(*file), &index))
            return false;
    return true;
}

static bool read_tstep(const char *text, isotime_duration *step)
{
    return !text ||
           (isotime_parse_duration(text, step) &&
            (step->months ? step->seconds == 0 : step->seconds >= 0.001)) ||
           FAIL("-tstep takes an ISO 8601 duration such as PT10M, PT1H, P1D or P1M, not \"%s\".",
                text);
}

static bool read_tagg(const input_options *options, gathering *how)
{
    *how = GATHER_MEAN;
    if (!options->tagg)
        return true;
    if (!gathering_of(options->tagg, how))
        return FAIL("-tagg takes mean, sum, min or max, not \"%s\".", SHOWN(options->tagg));
    if (*how != GATHER_MEAN && options->are_directions)
        return FAIL("Directions have no %s. Give -tagg mean, which goes the short way round.",
                    options->tagg);
    return options->tstep ||
           FAIL("-tagg says how -tstep gathers readings. Give -tstep too, such as P1D.");
}

static bool start_join(reading_job *job)
{
    reading_collection *collection = &job->collection;
    const input_options *options = collection->options;
    collection->id_field = join_own_id_field(options);
    if (!options->stations)
        return true;
    collection->join = input_allocate(1, sizeof *collection->join);
    return collection->join &&
           join_open(collection->join, options, &collection->covariates, job->catalogue,
                     collection->report) &&
           add_files(job, &collection->join->table);
}

static bool start(reading_job *job)
{
    reading_collection *collection = &job->collection;
    const input_options *options = collection->options;
    const char *layout_file = job->catalogue->file;
    if (collection->path_count == 0)
        return FAIL("No file of readings is given.");
    if (layout_file &&
        !dictionary_add(&job->files, layout_file, strlen(layout_file), &(uint32_t){0}))
        return false;
    return read_tstep(options->tstep, &collection->tstep) &&
           read_tagg(options, &collection->tagg) && values_start(&collection->values, options) &&
           covariates_start(&collection->covariates, options, &collection->values) &&
           frame_start(&collection->frame, options) &&
           timeline_start(&collection->timeline, options,
                          options->tstep ? MAX_TIMES_TO_GATHER : KPI_MAX_STEPS) &&
           start_join(job);
}

static bool mentions_field(const input_table *table, const char *name)
{
    for (size_t c = 0; c < table->column_count; c++)
        if (names_mention(table->columns[c].name, name))
            return true;
    return false;
}

/* A folder or an archive holds other things too, and a provider's station need not measure all. */
static bool pass_over_if_lacking(reading_job *job, size_t index, input_table *table, bool is_open)
{
    const char *wanted = table_wanted_field(TABLE_OF_READINGS, job->collection.options);
    if (!table->lack && wanted && !table->layout && job->are_members[index] &&
        job->collection.path_count > 1 &&
        (is_open ? !mentions_field(table, wanted) : table->is_no_table))
        table->lack = CPLStrdup(CPLSPrintf(
            "%.1024s has no field \"%s\" (-zfield), nor have the other files.%s%s", table->path,
            SHOWN(wanted), is_open && !table->data_as_header ? " Its fields are: " : "",
            is_open && !table->data_as_header ? table_column_names(table).text : ""));
    if (!table->lack)
        return false;
    name_list_add(&job->lacking_files, CPLGetFilename(table->path));
    if (!job->lack)
        job->lack = CPLStrdup(table->lack);
    return true;
}

/* A row of data that serves as the header may hold the name of the variable, over other names. */
static bool has_rows_under_names(const input_table *table, const char *zfield)
{
    const size_t column = zfield ? table_find(table, zfield) : NO_COLUMN;
    return !table->data_as_header ||
           (table->head.count > 0 &&
            (column == NO_COLUMN || table->columns[column].profile.numbers > 0));
}

static bool read_table(reading_job *job, size_t index, const input_options *options,
                       input_table *table)
{
    reading_collection *collection = &job->collection;
    const bool is_open = table_open(table, collection->paths[index], TABLE_OF_READINGS, options,
                                    job->catalogue, collection->report);
    if (!add_files(job, table))
        return false;
    if (job->layers) { /* for messages */
        char *path = CPLStrdup(CPLSPrintf("%s (%s)", table->path, SHOWN(options->layer)));
        CPLFree(table->path);
        table->path = path;
    }
    if (pass_over_if_lacking(job, index, table, is_open))
        return true;
    if (is_open && table->head.count == 0)
        name_list_add(&job->empty_files, table->path);
    const bool ok = is_open && has_rows_under_names(table, options->zfield) &&
                    (table->head.count == 0 || collection_add_table(collection, table));
    if (!ok)
        table_blame_missing_header(table);
    job->flagged_count += table->flagged_count;
    job->presumed_count += table->presumed_count;
    return ok;
}

static bool read_file(reading_job *job, size_t index)
{
    reading_collection *collection = &job->collection;
    const double share = 1 / (double)collection->path_count;
    void *scaled =
        GDALCreateScaledProgress((double)index * share, (double)(index + 1) * share,
                                 collection->options->progress, collection->options->progress_data);
    input_table table;
    input_options options = *collection->options;
    options.layer = job->layers ? job->layers[index] : options.layer;
    collection->report->progress = GDALScaledProgress;
    collection->report->progress_data = scaled;
    collection->label = collection->labels[index];
    const bool ok =
        read_table(job, index, &options, &table) && report_progress(collection->report, 1);
    collection->report->progress = NULL;
    table_close(&table);
    GDALDestroyScaledProgress(scaled);
    return ok;
}

static void log_files(const reading_job *job)
{
    const reading_collection *collection = &job->collection;
    if (job->empty_files.count > 0)
        WARN("Skipped files without rows: %s.", job->empty_files.text);
    if (job->lacking_files.count > 0)
        report_note(collection->report, "Skipped the files that lack %s: %s.",
                    SHOWN(collection->name), job->lacking_files.text);
    if (job->flagged_count > 0)
        report_note(collection->report,
                    "Took as gaps %zu reading%s that the provider flags as bad.",
                    job->flagged_count, plural_s(job->flagged_count));
    if (job->presumed_count > 0)
        report_note(
            collection->report,
            "The provider presumes %zu reading%s that nobody measured, such as no rain where there "
            "was no report. They are fitted; -where can leave them out by their flag.",
            job->presumed_count, plural_s(job->presumed_count));
    if (job->catalogue->passed)
        report_note(collection->report,
                    "The files look like those of -layout %s, which knows their "
                    "units, packing, gaps and quality flags. It was not applied.",
                    job->catalogue->passed->name);
}

static bool describe(reading_job *job, input_readings *readings)
{
    const reading_collection *collection = &job->collection;
    const bool is_scaled = collection->values.increase != 0 || collection->values.factor != 1;
    readings->crs = OSRClone(collection->frame.crs);
    if (collection->name && strlen(collection->name) > 0 &&
        strcmp(collection->name, "geometry.z") != 0)
        readings->name = CPLStrdup(collection->name);
    if (collection->units && *collection->units && !is_scaled)
        readings->units = CPLStrdup(collection->units);
    readings->files = input_allocate(job->files.count + 1, sizeof *readings->files);
    for (uint32_t i = 0; readings->files && i < job->files.count; i++)
        readings->files[i] = CPLStrdup(dictionary_key(&job->files, i));
    collection_log_totals(collection, job->layers ? "layer" : "file", readings);
    return readings->files != NULL;
}

static bool finish(reading_job *job, input_readings *readings)
{
    reading_collection *collection = &job->collection;
    site_list *sites = &collection->sites;
    if (collection->values.reading_count == 0)
        return job->lack && collection->row_count == 0 ? FAIL("%s", job->lack)
                                                       : collection_refuse_no_readings(collection);
    log_files(job);
    collection_log_rows(collection);
    uint32_t *steps = NULL;
    readings->has_lines = collection->lines.count > 0 || collection->options->read_border;
    const bool may_empty = collection->tagg == GATHER_SUM || collection->options->are_directions;
    const bool ok =
        frame_settle(&collection->frame, sites->positions, sites->count, collection->report) &&
        collection_pin_wandering(collection) && lines_sample(collection) &&
        sites_merge(sites, &collection->frame, readings) &&
        values_finish(&collection->values, collection->report) &&
        collection_find_steps(collection, readings, &steps) &&
        collection_list_if_sparse(collection, steps, readings) &&
        collection_fill_values(collection, steps, readings) &&
        covariates_finish(&collection->covariates, sites, steps, collection->report, readings) &&
        (!may_empty || readings->steps ||
         drop_empty_stations_and_steps(readings, collection->options, collection->report)) &&
        collection_find_periods(collection, readings) && describe(job, readings);
    CPLFree(steps);
    return ok;
}

static void free_job(reading_job *job)
{
    reading_collection *collection = &job->collection;
    if (collection->join)
        join_close(collection->join);
    frame_free(&collection->frame);
    sites_free(&collection->sites);
    lines_free(&collection->lines);
    timeline_free(&collection->timeline);
    covariates_free(&collection->covariates);
    values_free(&collection->values);
    dictionary_free(&job->files);
    CPLFree(job->lack);
    CPLFree(collection->join);
    CPLFree(collection->id_field);
    CPLFree(collection->records.items);
    CPLFree(collection->timed_path);
    CPLFree(collection->timeless_path);
    CPLFree(collection->name);
    CPLFree(collection->units);
    labels_free(&collection->labels_seen);
}

static bool read_once(CSLConstList names, const input_options *options, layout_catalogue *catalogue,
                      reporter *report, input_readings *readings)
{
    source_list sources;
    bool ok = paths_expand(names, options, catalogue, &sources);
    reading_job job = {.collection = {.options = options,
                                      .report = report,

                                      .paths = sources.paths,
                                      .labels = sources.labels,
                                      .path_count = sources.count},
                       .layers = sources.layers,
                       .are_members = sources.are_members,
                       .catalogue = catalogue,
                       .empty_files.limit = 5,
                       .lacking_files.limit = 5};
    ok = ok && start(&job);
    for (size_t i = 0; ok && i < sources.count; i++)
        ok = read_file(&job, i);
    ok = ok && finish(&job, readings);
    free_job(&job);
    paths_free(&sources);
    return ok;
}

/* A pipe cannot be read twice, and who scales the numbers would not expect them unpacked. */
static bool may_try_layout(CSLConstList names, const input_options *options)
{
    VSIStatBufL status;
    for (; *names; names++)
        if (strstr(*names, "/vsistdin") || VSIStatL(*names, &status) != 0 ||
            !(VSI_ISREG(status.st_mode) || VSI_ISDIR(status.st_mode)))
            return false;
    return isnan(options->z_multiply) && !options->sql;
}

/* What is refused without the layout that its files have is read again with it. */
bool input_read_readings(CSLConstList names, const input_options *options, input_readings *readings)
{
    *readings = (input_readings){0};
    reporter report;
    report_begin(&report);
    layout_catalogue catalogue;
    bool ok = catalogue_open(&catalogue, options->layout) &&
              read_once(names, options, &catalogue, &report, readings);
    if (!ok && catalogue.passed && !report.is_cancelled && may_try_layout(names, options)) {
        input_readings_free(readings);
        CSLDestroy(report.log);
        CSLDestroy(report.warnings);
        report.log = report.warnings = NULL;
        report.own_notes = 0;
        catalogue.asked = catalogue.passed;
        catalogue.passed = NULL;
        ok = read_once(names, options, &catalogue, &report, readings);
    }
    catalogue_free(&catalogue);
    return report_end(&report, ok, &readings->log);
}

void input_readings_free(input_readings *readings)
{
    if (readings->crs)
        OSRRelease(readings->crs);
    CSLDestroy(readings->ids);
    CSLDestroy(readings->files);
    CSLDestroy(readings->log);
    CPLFree(readings->x);
    CPLFree(readings->y);
    CPLFree(readings->heights);
    covariates_free_results(readings->covariates, readings->covariate_count);
    CPLFree(readings->times);
    CPLFree(readings->periods.stamps);
    CPLFree(readings->values);
    CPLFree(readings->steps);
    CPLFree(readings->name);
    CPLFree(readings->units);
    *readings = (input_readings){0};
}
