#include "input/sources/paths.h"

#include "common/report.h"
#include "common/scan.h"
#include "input/parse/names.h"

#include <cpl_conv.h>
#include <cpl_string.h>

static int compare_names(const void *one, const void *other)
{
    return strcmp(*(char *const *)one, *(char *const *)other);
}

static bool is_same_file(const char *one, const char *other)
{
    VSIStatBufL first, second;
    return strcmp(one, other) == 0 ||
           (VSIStatL(one, &first) == 0 && VSIStatL(other, &second) == 0 && first.st_ino != 0 &&
            first.st_ino == second.st_ino && first.st_dev == second.st_dev);
}

static bool is_hidden(const char *member)
{
    return *member == '.' || strstr(member, "/.") != NULL;
}

/* The sorted members with one of these extensions. */
static char **pick(const char *folder, CSLConstList members, const char *extensions)
{
    char **picked = NULL;
    for (CSLConstList member = members; member && *member; member++)
        if (!is_hidden(*member) && is_listed(names_fold(CPLGetExtension(*member)).text, extensions))
            picked = CSLAddString(picked, CPLFormFilename(folder, *member, NULL));
    if (picked)
        qsort((void *)picked, (size_t)CSLCount(picked), sizeof *picked, compare_names);
    return picked;
}

/* NULL if `name` is a file, or a folder that GDAL reads as one source. */
static char **tables_within(const char *name)
{
    const bool is_zip = !STARTS_WITH(name, "/vsi") && EQUAL(CPLGetExtension(name), "zip");
    char *folder = CPLStrdup(is_zip ? CPLSPrintf("/vsizip/%s", name) : name);
    VSIStatBufL status;
    const bool is_folder = is_zip || (VSIStatL(folder, &status) == 0 && VSI_ISDIR(status.st_mode));
    char **members = is_folder ? VSIReadDirRecursive(folder) : NULL;
    char **layers = pick(folder, members, " shp tab mif gdbtable ");
    char **tables = layers ? NULL : pick(folder, members, " csv tsv psv ");
    if (!layers && !tables) /* beside others, a .txt is a readme */
        tables = pick(folder, members, " txt ");
    CSLDestroy(layers);
    CSLDestroy(members);
    CPLFree(folder);
    return tables;
}

static char **list_files(CSLConstList names, const input_options *options)
{
    char **paths = CSLDuplicate(names);
    for (int i = CSLCount(paths); !options->layer && !options->sql && i-- > 0;) {
        char **tables = lent_find(options->lent, paths[i]) ? NULL : tables_within(paths[i]);
        if (tables)
            paths = CSLInsertStrings(CSLRemoveStrings(paths, i, 1, NULL), i, tables);
        CSLDestroy(tables);
    }
    for (int i = CSLCount(paths); options->stations && i-- > 0;)
        if (is_listed(names_fold(CPLGetExtension(paths[i])).text, " csv tsv psv txt ") &&
            paths[1] && is_same_file(paths[i], options->stations))
            paths = CSLRemoveStrings(paths, i, 1, NULL);
    return paths;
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
    const bool has_stations = options->stations && is_same_file(path, options->stations);
    for (int i = 0; i < GDALDatasetGetLayerCount(file); i++) {
        OGRLayerH layer = GDALDatasetGetLayer(file, i);
        const char *name = OGR_L_GetName(layer);
        if (OGR_L_GetFeatureCount(layer, FALSE) == 0 ||
            (has_stations && options->stations_layer && EQUAL(name, options->stations_layer)))
            continue;
        sources->paths = CSLAddString(sources->paths, path);
        sources->layers = CSLAddString(sources->layers, name);
        sources->labels = CSLAddString(sources->labels, name);
    }
    if (!lent)
        GDALClose(file);
    return true;
}

bool paths_expand(CSLConstList names, const input_options *options, source_list *sources)
{
    *sources = (source_list){0};
    if (options->layer && strcmp(options->layer, "*") == 0) {
        for (CSLConstList name = names; name && *name; name++)
            if (!add_layers(*name, options, sources))
                return false;
        return true;
    }
    sources->paths = list_files(names, options);
    sources->labels = label_files(sources->paths);
    return true;
}

void paths_free(source_list *sources)
{
    CSLDestroy(sources->paths);
    CSLDestroy(sources->layers);
    CSLDestroy(sources->labels);
}
