/* Writes one JSON value. `key` is NULL outside an object. */
#ifndef KPI_JSON_H
#define KPI_JSON_H

#include "base/plain_text.h"

/* Starts zeroed but for the first two. */
typedef struct {
    kpi_text *out;
    bool is_for_page; /* on one line, with 6 digits, and safe inside HTML's <script> */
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

/* An array of numbers. */
void json_row(json_writer *json, const char *key, const double *numbers, size_t count);
#define JSON_ROW(json, ...)                                                                        \
    json_row(json, NULL, (const double[]){__VA_ARGS__},                                            \
             sizeof((const double[]){__VA_ARGS__}) / sizeof(double))

#endif
