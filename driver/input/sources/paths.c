/* The files that the names on the command line stand for. */
#include "input/sources/paths.h"

#include "base/scan.h"
#include "common/local_file.h"
#include "common/report.h"
#include "input/base/memory.h"

#include <cpl_conv.h>
#include <cpl_string.h>

static int compare_names(const void *one, const void *other)
{
    return strcmp(*(char *const *)one, *(char *const *)other);
}

static bool is_hidden(const char *member)
{
    return *member == '.' || strstr(member, "/.") != NULL;
}

typedef struct {
    const layout_catalogue *catalogue;
    const char *folder;
    CSLConstList members;
} listing;

static bool has_extension(const char *name, const char *extensions)
{
    return is_listed(names_fold(CPLGetExtension(name)).text, extensions);
}

/* The sorted members with one of these extensions, or with NULL those that a layout wants. */
static char **pick(const listing *within, const char *extensions)
{
    char **picked = (char **)CPLCalloc((size_t)CSLCount(within->members) + 1, sizeof *picked);
    size_t count = 0;
    for (CSLConstList member = within->members; member && *member; member++)
        if (!is_hidden(*member) &&
            (extensions ? has_extension(*member, extensions)
                        : catalogue_wants_member(within->catalogue, CPLGetFilename(*member))))
            picked[count++] = CPLStrdup(CPLFormFilename(within->folder, *member, NULL));
    qsort((void *)picked, count, sizeof *picked, compare_names);
    if (count == 0)
        CPLFree((void *)picked);
    return count > 0 ? picked : NULL;
}

static const char *archive_prefix(const char *name)
{
    if (STARTS_WITH(name, "/vsizip/") || STARTS_WITH(name, "/vsitar/"))
        return "";
    if (has_extension(name, " tar tgz ") ||
        (has_extension(name, " gz ") && has_extension(CPLGetBasename(name), " tar ")))
        return "/vsitar/";
    return has_extension(name, " zip ") ? "/vsizip/" : "";
}

/* NULL if `name` is a file, or a folder that GDAL reads as one source. Beside other tables, a .txt
 * is a readme. */
static char **tables_within(const char *name, const layout_catalogue *catalogue)
{
    const char *const kinds[] = {catalogue->asked ? NULL : "",
                                 " csv tsv psv ",
                                 NULL,
                                 " parquet ",
                                 " txt rdb ",
                                 " gz ",
                                 " zip "};
    char *folder =
        CPLStrdup(*archive_prefix(name) ? CPLSPrintf("%s%s", archive_prefix(name), name) : name);
    VSIStatBufL status;
    const bool is_folder =
        *archive_prefix(name) || (VSIStatL(folder, &status) == 0 && VSI_ISDIR(status.st_mode));
    char **members = is_folder ? VSIReadDirRecursive(folder) : NULL, **tables = NULL;
    const listing within = {catalogue, folder, members};
    char **layers = pick(&within, " shp tab mif gdbtable ");
    for (size_t i = 0; members && !layers && !tables && i < sizeof kinds / sizeof *kinds; i++)
        tables = pick(&within, kinds[i]);
    CSLDestroy(layers);
    CSLDestroy(members);
    CPLFree(folder);
    return tables;
}

static bool is_station_list(const char *path, const input_options *options)
{
    return options->stations && has_extension(path, " csv tsv psv txt rdb ") &&
           local_file_same(path, options->stations);
}

static bool add_path(source_list *sources, const char *path, bool is_member)
{
    if (!RESERVE(sources->paths, sources->path_capacity, sources->count + 2) ||
        !RESERVE(sources->are_members, sources->member_capacity, sources->count + 1))
        return false;
    sources->are_members[sources->count] = is_member;
    sources->paths[sources->count++] = CPLStrdup(path);
    sources->paths[sources->count] = NULL;
    return true;
}

/* A folder may hold archives. */
static bool add_files(source_list *sources, CSLConstList names, bool are_members,
                      const input_options *options, const layout_catalogue *catalogue)
{
    bool ok = true;
    for (CSLConstList name = names; ok && name && *name; name++) {
        const bool may_open = !options->layer && !options->sql &&
                              !lent_find(options->lent, *name) &&
                              (!are_members || *archive_prefix(*name));
        char **tables = may_open ? tables_within(*name, catalogue) : NULL;
        if (tables)
            ok = add_files(sources, tables, true, options, catalogue);
        else if (!names[1] || !is_station_list(*name, options))
            ok = add_path(sources, *name, are_members);
        CSLDestroy(tables);
    }
    return ok;
}

static char **label_files(CSLConstList paths)
{
    const int count = CSLCount(paths);
    bool are_alike = count > 1;
    for (int i = 1; are_alike && i < count; i++)
        are_alike = strcmp(CPLGetFilename(paths[0]), CPLGetFilename(paths[i])) == 0;
    char **labels = (char **)CPLCalloc((size_t)count + 1, sizeof *labels);
    for (int i = 0; i < count; i++) {
        const char *stem = CPLGetBasename(paths[i]);
        if (EQUAL(CPLGetExtension(paths[i]), "gz"))
            stem = CPLGetBasename(stem);
        labels[i] = CPLStrdup(are_alike ? CPLGetFilename(CPLGetPath(paths[i])) : stem);
    }
    return labels;
}

static bool add_layers(const char *path, const input_options *options, source_list *sources)
{
    const lent_source *lent = lent_find(options->lent, path);
    if (lent && !lent->dataset)
        return FAIL("%s is one table, so it has no layers for -l.", path);
    GDALDatasetH file =
        lent ? lent->dataset
             : GDALOpenEx(path, GDAL_OF_VECTOR | GDAL_OF_VERBOSE_ERROR, NULL, NULL, NULL);
    if (!file)
        return FAIL("Cannot list the layers of %s: %s", path, GDAL_SAYS);
    const bool has_stations = options->stations && local_file_same(path, options->stations);
    bool ok = true;
    for (int i = 0; ok && i < GDALDatasetGetLayerCount(file); i++) {
        OGRLayerH layer = GDALDatasetGetLayer(file, i);
        const char *name = OGR_L_GetName(layer);
        if (OGR_L_GetFeatureCount(layer, FALSE) == 0 ||
            (has_stations && options->stations_layer && EQUAL(name, options->stations_layer)))
            continue;
        ok = add_path(sources, path, true);
        sources->layers = CSLAddString(sources->layers, name);
        sources->labels = CSLAddString(sources->labels, name);
    }
    if (!lent)
        GDALClose(file);
    return ok;
}

bool paths_expand(CSLConstList names, const input_options *options,
                  const layout_catalogue *catalogue, source_list *sources)
{
    *sources = (source_list){0};
    if (options->layer && strcmp(options->layer, "*") == 0) {
        for (CSLConstList name = names; name && *name; name++)
            if (!add_layers(*name, options, sources))
                return false;
        return true;
    }
    const bool ok = add_files(sources, names, false, options, catalogue);
    sources->labels = label_files(sources->paths);
    return ok;
}

void paths_free(source_list *sources)
{
    CSLDestroy(sources->paths);
    CSLDestroy(sources->layers);
    CSLDestroy(sources->labels);
    CPLFree(sources->are_members);
}
