/* Writes one JSON value. */
#include "library/results/json.h"

#include "common/printable.h"

#include <cpl_string.h>
#include <math.h>

static void put(json_writer *json, const char *text)
{
    kpi_text_append(json->out, text, strlen(text));
}

static void put_quoted(json_writer *json, const char *text)
{
    const bool is_utf8 = CPLIsUTF8(text, -1);
    put(json, "\"");
    for (; *text; text++) {
        const unsigned char byte = (unsigned char)*text;
        if (byte == '"' || byte == '\\')
            put(json, "\\");
        if (byte < ' ' || (byte == '<' && json->is_for_page) || (byte > '~' && !is_utf8))
            kpi_text_add(json->out, "\\u%04x", byte);
        else
            kpi_text_append(json->out, text, 1);
    }
    put(json, "\"");
}

static void start_line(json_writer *json)
{
    if (json->is_for_page)
        return;
    put(json, "\n");
    kpi_text_pad(json->out, "", 2 * json->depth);
}

static void begin_item(json_writer *json, const char *key)
{
    if (json->depth > 0) {
        put(json, json->follows_item ? "," : "");
        start_line(json);
    }
    if (key) {
        put_quoted(json, key);
        put(json, ": ");
    }
    json->follows_item = true;
}

void json_open(json_writer *json, const char *key, char bracket)
{
    begin_item(json, key);
    kpi_text_append(json->out, &bracket, 1);
    json->depth++;
    json->follows_item = false;
}

void json_close(json_writer *json, char bracket)
{
    json->depth--;
    start_line(json);
    kpi_text_append(json->out, &bracket, 1);
    put(json, json->depth == 0 ? "\n" : "");
    json->follows_item = true;
}

void json_text(json_writer *json, const char *key, const char *text)
{
    begin_item(json, key);
    if (text)
        put_quoted(json, text);
    else
        put(json, "null");
}

void json_number(json_writer *json, const char *key, double number)
{
    begin_item(json, key);
    if (json->is_for_page && isfinite(number) && number != floor(number))
        kpi_text_add(json->out, "%.6g", number);
    else
        put(json, isfinite(number) ? text_of_number(number).text : "null");
}

void json_row(json_writer *json, const char *key, const double *numbers, size_t count)
{
    json_open(json, key, '[');
    for (size_t i = 0; i < count; i++)
        json_number(json, NULL, numbers[i]);
    json_close(json, ']');
}

void json_bool(json_writer *json, const char *key, bool value)
{
    begin_item(json, key);
    put(json, value ? "true" : "false");
}
