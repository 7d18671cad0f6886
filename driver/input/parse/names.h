/* What the name of a column says about it. */
#ifndef KPI_INPUT_NAMES_H
#define KPI_INPUT_NAMES_H

#include <stdbool.h>

/* From ROLE_DATE to ROLE_SECOND, in the order in which they make up a time. */
typedef enum {
    ROLE_NONE,
    ROLE_LONGITUDE,
    ROLE_LATITUDE,
    ROLE_X,
    ROLE_Y,
    ROLE_HEIGHT,
    ROLE_ID,
    ROLE_ROW_NUMBER,
    ROLE_VALUE,
    ROLE_VARIABLE, /* says what each row measures */
    ROLE_ZONE,
    ROLE_DATE,
    ROLE_YEAR,
    ROLE_MONTH,
    ROLE_DAY,
    ROLE_DAY_OF_YEAR,
    ROLE_TIME,
    ROLE_HOUR,
    ROLE_MINUTE,
    ROLE_SECOND
} column_role;

typedef enum {
    SURE_NOT,
    SURE_PART, /* a word of the name says so, or the name has other meanings */
    SURE_NAME,
    SURE_BEST /* says more than the other names of the role: "station" beside "id" */
} role_confidence;

typedef struct {
    column_role role;
    role_confidence confidence;
} name_meaning;

name_meaning names_meaning(const char *name);

typedef struct {
    char text[256];
} folded_name;

/* In lower case, without accents, and with one space between words in place of punctuation. */
folded_name names_fold(const char *name);

/* "Temp (°C)" gives "Temp" and "°C". Free both; `units` is NULL without brackets. */
void names_split_units(const char *name, char **variable, char **units);

/* Whether a name is `wanted`, but for case, accents, punctuation and units. */
bool names_is_variable(const char *variable, const char *wanted);

/* Whether `wanted` is the name or a part of it, as tmax is of tmax_2020. */
bool names_mention(const char *name, const char *wanted);

/* Whether a text, which may be NULL, has one of `words`; these are listed as for is_listed. */
bool names_has_word(const char *text, const char *words);

/* Whether a cell is more likely a unit than the name of a column. */
bool names_is_unit(const char *text);

#endif
