/* Writes files whole or not at all. A function that fails has raised one CE_Failure. */
#ifndef KPI_OUTPUT_H
#define KPI_OUTPUT_H

#include <gdal.h>
#include <stdbool.h>
#include <stdint.h>

/* Refuses a path that is one of `inputs` under any name, exists without `overwrite`, or cannot be
 * written. Call it before the work, so that a refusal is quick. */
bool output_check(const char *path, bool overwrite, CSLConstList inputs);

typedef struct {
    const char *role, *path; /* the path may be NULL */
} named_output;

/* Refuses two outputs that are one file. The list ends with a NULL role. */
bool output_check_apart(const named_output *outputs);

/* Adds all the files of a dataset to such a list. */
void output_protect(char ***inputs, GDALDatasetH dataset);

bool output_is_stdout(const char *path);

/* Bytes that reach `path` only at output_close(). */
typedef struct output output;

output *output_open(const char *path);
bool output_write(output *out, const void *bytes, size_t size);
bool output_write_at(output *out, uint64_t offset, const void *bytes, size_t size);
bool output_write_text(output *out, const char *text);

/* Users' text as a cell of a CSV, and then `ending`. */
bool output_write_cell(output *csv, const char *text, const char *ending);

/* Finds a full disk now, for a caller that has several files to put in place together. */
bool output_flush(output *out);

/* With `keep`, puts the file in place and removes the statistics and overviews that GDAL stored
 * beside the old one. Returns whether the file is in place. `out` may be NULL. */
bool output_close(output *out, bool keep);

/* Opens, writes and closes. For a GDAL driver's file, see VSIGetMemFileBuffer(). */
bool output_save(const char *path, const void *bytes, size_t size);

#endif
