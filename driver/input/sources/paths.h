/* The files that the names on the command line stand for. */
#ifndef KPI_INPUT_PATHS_H
#define KPI_INPUT_PATHS_H

#include "input/layouts/catalogue.h"

/* A file, or a layer of one. The lists run in step. */
typedef struct {
    char **paths;
    char **layers; /* NULL unless -l is * */
    char **labels; /* that may hold an id or a time: the name of the file, its folder or layer */
    bool *
        are_members; /* of a folder, an archive or a file of layers, and so not named by the user */
    size_t count, path_capacity, member_capacity;
} source_list;

/* A folder or an archive stands for the text tables in it. The table of stations is left out, since
 * a pattern such as *.csv takes it in. Can be freed whatever the result. */
bool paths_expand(CSLConstList names, const input_options *options,
                  const layout_catalogue *catalogue, source_list *sources);
void paths_free(source_list *sources);

#endif
