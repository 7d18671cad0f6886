/* Which open options there are, and how their values are refused. */
#include "view/option_text.h"

#include "base/scan.h"

const char option_list_xml[] =
    "<OpenOptionList>"
    "<Option name='RESOLUTION' type='string' description='Cell size in the units of the CRS: "
    "x[,y]'/>"
    "<Option name='SIZE' type='string' description='Raster size in pixels: width,height'/>"
    "<Option name='EXTENT' type='string' description='In the CRS of the model: "
    "xmin,ymin,xmax,ymax'/>"
    "<Option name='TIME' type='string' description='ISO 8601 instant, or start/end with both "
    "ends'/>"
    "<Option name='TIME_STEP' type='string' description='ISO 8601 duration between bands: PT10M'/>"
    "<Option name='AGGREGATE' type='string-select' "
    "description='How to summarise the steps of each TIME_STEP, or else of the whole span'>"
    "<Value>mean</Value><Value>sum</Value><Value>min</Value><Value>max</Value>"
    "</Option>"
    "<Option name='DATA_TYPE' type='string-select' default='Float32'>"
    "<Value>Float32</Value><Value>Float64</Value>"
    "</Option>"
    "<Option name='QUANTITY' type='string-select' default='value' "
    "description='The value, its derivative per hour or per km, or its standard error'>"
    "<Value>value</Value><Value>rate</Value><Value>gradient_x</Value><Value>gradient_y</Value>"
    "<Value>stddev</Value>"
    "</Option>"
    "<Option name='EXACT' type='boolean' default='YES' "
    "description='Whether the surface meets the readings; NO leaves out their noise'/>"
    "<Option name='DEM' type='string' description='Raster of heights to use for the embedded "
    "ones'/>"
    "<Option name='COVARIATES' type='string' "
    "description='Rasters to use for the embedded ones: name=raster,name=raster'/>"
    "<Option name='BAND_LABELS' type='boolean' default='YES' "
    "description='Whether bands carry a description and a unit type'/>"
    "<Option name='NUM_THREADS' type='string' "
    "description='Threads for a large read, or ALL_CPUS. Default: GDAL_NUM_THREADS, or else 1'/>"
    "</OpenOptionList>";

static bool start_alike(const char *a, const char *b, size_t length)
{
    for (size_t i = 0; i < length; i++)
        if (to_lower(a[i]) != to_lower(b[i]))
            return false;
    return true;
}

bool option_word_is(const char *text, const char *word)
{
    return start_alike(text, word, strlen(word) + 1);
}

/* As in GDAL, a colon may stand for the equals sign. */
static size_t name_length(const char *option)
{
    return strcspn(option, "=:");
}

const char *option_value(option_list options, const char *name)
{
    const size_t length = strlen(name);
    for (; options && *options; options++)
        if (name_length(*options) == length && (*options)[length] &&
            start_alike(*options, name, length))
            return *options + length + 1;
    return NULL;
}

kpi_status option_read_flag(option_list options, const char *name, bool *flag, kpi_error *error)
{
    static const char *const words[] = {"YES", "NO", "TRUE", "FALSE", "ON", "OFF", "1", "0"};
    const char *value = option_value(options, name);
    for (size_t i = 0; i < sizeof words / sizeof *words; i++) {
        *flag = i % 2 == 0;
        if (!value || option_word_is(value, words[i]))
            return KPI_OK;
    }
    return REFUSE_VALUE(error, name, value, "is unknown. Choose YES or NO.");
}

static bool is_known(const char *name, size_t length)
{
    static const char lead[] = "<Option name='";
    for (const char *at = strstr(option_list_xml, lead); at; at = strstr(at, lead)) {
        at += strlen(lead);
        if (strcspn(at, "'") == length && start_alike(at, name, length))
            return true;
    }
    return false;
}

void option_warn_of_unknown(option_list options, text_list *warnings)
{
    for (; options && *options; options++)
        if (!is_known(*options, name_length(*options)))
            text_list_add(warnings, "driver KPI does not support open option %.*s",
                          (int)name_length(*options), *options);
}

size_t option_item_name_length(const char *item)
{
    size_t length = 0;
    while (is_name_byte(item[length]))
        length++;
    return item[length] == '=' ? length : 0;
}

size_t option_item_path_length(const char *path)
{
    const char *comma = strchr(path, ',');
    while (comma && option_item_name_length(comma + 1 + strspn(comma + 1, " ")) == 0)
        comma = strchr(comma + 1, ',');
    return comma ? (size_t)(comma - path) : strlen(path);
}
