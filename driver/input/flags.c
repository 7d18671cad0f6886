/* The tables of the flags that say how to read the input. */
#include "input/flags.h"

#include "input/base/input_types.h"

#define AT(member) offsetof(input_options, member)

const flag input_table_flags[] = {
    {"zfield", FLAG_TEXT, AT(zfield), "<name>", "column or netCDF variable of the readings"},
    {"xfield", FLAG_TEXT, AT(xfield), "<name>", "column of the longitude or easting"},
    {"yfield", FLAG_TEXT, AT(yfield), "<name>", "column of the latitude or northing"},
    {"tfield", FLAG_TEXT, AT(tfield), "<name>[,<name>...]",
     "columns of the time, largest unit first; none for no time"},
    {"idfield", FLAG_TEXT, AT(idfield), "<name>[=<name>]",
     "column of the station id; after =, its name in -stations"},
    {"elevfield", FLAG_TEXT, AT(elevfield), "<name>", "column of the height in metres"},
    {"covfield", FLAG_TEXT, AT(covfield), "[<name>=]<column>[,...]",
     "columns of covariates at the stations"},
    {"stations", FLAG_TEXT, AT(stations), "<table>", "positions and heights, joined on the id"},
    {"stations_l", FLAG_TEXT, AT(stations_layer), "<layer>", "layer or sheet of -stations"},
    {"l", FLAG_TEXT, AT(layer), "<layer>", "layer or sheet to read; '*' fits all"},
    {"where", FLAG_TEXT, AT(where), "<condition>", "read only the rows that meet it"},
    {"sql", FLAG_TEXT, AT(sql), "<statement>", "read the rows that it selects"},
    {"dialect", FLAG_TEXT, AT(dialect), "<name>", "SQL dialect of -sql, such as SQLITE"},
    {"oo", FLAG_LIST, AT(open_options), "<NAME=VALUE>", "open option for the input's driver"},
    {"a_srs", FLAG_TEXT, AT(a_srs), "<crs>",
     "CRS of the input's coordinates; local for a site's own grid in metres"},
    {"layout", FLAG_TEXT, AT(layout), "<name>|<file>",
     "a provider's layout: ghcn-daily, gsod, isd, dwd, aqs, eea, usgs-rdb, none, or a file of your "
     "own"},
    {"encoding", FLAG_TEXT, AT(encoding), "<name>",
     "code page of text that is not Unicode, such as CP1252 or GBK"},
    {"decimal", FLAG_TEXT, AT(decimal), "point|comma", "decimal sign, where 1,234 is ambiguous"},
    {"xyformat", FLAG_TEXT, AT(xyformat), "ddmm|ddmmss|dd.mm",
     "degrees and minutes packed into one number"},
    {"tformat", FLAG_TEXT, AT(tformat), "<format>",
     "strptime format of the time, such as %d/%m/%Y; or excel, or unix"},
    {"tz", FLAG_TEXT, AT(tz), "<zone>",
     "zone of times that carry none, such as +08:00 or Europe/Helsinki (default UTC)"},
    {NULL, FLAG_SWITCH, 0, NULL, NULL},
};

const flag input_reading_flags[] = {
    {"stamp", FLAG_TEXT, AT(stamp), "instant|start|end",
     "what a reading's time marks: end for the rain of the hour before it"},
    {"tstep", FLAG_TEXT, AT(tstep), "<duration>",
     "gather irregular times into even steps, such as PT1H"},
    {"tagg", FLAG_TEXT, AT(tagg), "mean|sum|min|max",
     "how -tstep gathers a station's readings (default mean)"},
    {"below", FLAG_TEXT, AT(below), "half|zero|limit", "how to read a non-detect such as <0.2"},
    {"srcnodata", FLAG_TEXT, AT(srcnodata), "<value>[,<value>...]",
     "codes of a missing reading; none if every number is real"},
    {"srczero", FLAG_TEXT, AT(srczero), "<value>[,<value>...]",
     "codes that are read as 0, such as T or -1 for a trace of rain"},
    {"errorfield", FLAG_TEXT, AT(errorfield), "<name>",
     "column of each reading's standard error, in the units of the map"},
    {"z_increase", FLAG_NUMBER, AT(z_increase), "<number>", "added to each reading"},
    {"z_multiply", FLAG_NUMBER, AT(z_multiply), "<number>",
     "multiplies each reading, after -z_increase"},
    {NULL, FLAG_SWITCH, 0, NULL, NULL},
};
