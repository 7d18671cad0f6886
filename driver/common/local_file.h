/* What safe output needs of the system's own files, and GDAL's virtual ones do not offer.
 * Paths are UTF-8. A function that fails leaves its cause in errno. */
#ifndef KPI_LOCAL_FILE_H
#define KPI_LOCAL_FILE_H

#include <stdbool.h>
#include <stdio.h>

/* The absolute path with its links followed, as far as it exists. For CPLFree(). */
char *local_file_resolve(const char *path);

/* Whether both paths lead to one file, through links too. Neither needs to exist. */
bool local_file_same(const char *a, const char *b);

bool local_file_is_writable(const char *path);

/* A file that is being written, and is removed unless it gets a name. */
typedef struct {
    FILE *file;
    char *hidden; /* its name meanwhile, if the system needs one */
} draft_file;

/* Beside `target`, or with NULL among the temporary files. Needs draft_close() either way. */
bool draft_open(draft_file *draft, const char *target);

/* Brings it to the disk, and puts it in the place of `target` at one stroke. */
bool draft_replace(draft_file *draft, const char *target);
void draft_close(draft_file *draft);

#endif
