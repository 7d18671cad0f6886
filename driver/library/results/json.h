/* Writes one JSON value. `key` is NULL outside an object. */
#ifndef KPI_JSON_H
#define KPI_JSON_H

#include "library/results/long_text.h"

/* Starts zeroed but for `out`. */
typedef struct {
    long_text *out;
    int depth;
    bool follows_item;
} json_writer;

/* `bracket` is one of { [ to open, and one of } ] to close. */
void json_open(json_writer *json, const char *key, char bracket);
void json_close(json_writer *json, char bracket);

/* NULL text, and a number that is not finite, give null. */
void json_text(json_writer *json, const char *key, const char *text);
void json_number(json_writer *json, const char *key, double number);
void json_bool(json_writer *json, const char *key, bool value);

#endif
