/* Reads tables that a test spells out, from files in memory. */
#ifndef KPI_TEST_READING_H
#define KPI_TEST_READING_H

#include "input/input.h"
#include "unit.h"

#define MARCH_1 1709251200.0 /* 2024-03-01T00:00:00Z */
#define HOUR 3600.0
#define DAY 86400.0

/* Returns the path, /vsimem/test/<name>. */
const char *put_bytes(const char *name, const void *bytes, size_t size);
const char *put_file(const char *name, const char *text);

/* Reads the files that were put, but for -stations, and then removes them all. The result lasts
 * until the next call; NULL is a refusal, which is checked to be one error and no warning. */
const input_readings *read_files(input_options options);
const input_readings *read_text(const char *text, input_options options);

#define READ(text, ...) must_succeed(read_text(text, (input_options){__VA_ARGS__}))
#define READ_FILES(...) must_succeed(read_files((input_options){__VA_ARGS__}))
#define REFUSED(part, text, ...) must_fail(read_text(text, (input_options){__VA_ARGS__}), part)
#define NO_FLAGS .zfield = NULL

const input_readings *must_succeed(const input_readings *readings);
void must_fail(const input_readings *readings, const char *part_of_message);

/* Of the last call. */
void assert_warned(const char *part);
void assert_no_warning(void);
void assert_noted(const char *part);
void assert_not_noted(const char *part);

/* Fails the test if there is no such station or step. */
double value_at(const input_readings *readings, double x, double y, double time);

/* The table that most tests spell in some other way. */
#define PLAIN_TABLE                                                                                \
    "station,lon,lat,time,value\n"                                                                 \
    "A,5.5,50,2024-03-01,1.5\nB,6,51.25,2024-03-01,-2\nC,-7,52,2024-03-01,3\n"                     \
    "A,5.5,50,2024-03-14,4\nB,6,51.25,2024-03-14,\nC,-7,52,2024-03-14,0.25\n"
void assert_plain(const input_readings *readings);

int start_reading(void **state);
int stop_reading(void **state);

#endif
