#include "library/json.h"

#include "common/printable.h"

#include <cpl_string.h>
#include <math.h>

static void print_quoted(const char *text)
{
    const bool is_utf8 = CPLIsUTF8(text, -1);
    putchar('"');
    for (const unsigned char *byte = (const unsigned char *)text; *byte; byte++) {
        if (*byte == '"' || *byte == '\\')
            printf("\\%c", *byte);
        else if (*byte < ' ' || (*byte > '~' && !is_utf8))
            printf("\\u%04x", *byte);
        else
            putchar(*byte);
    }
    putchar('"');
}

static void begin_item(json_writer *json, const char *key)
{
    if (json->depth > 0)
        printf("%s\n%*s", json->follows_item ? "," : "", 2 * json->depth, "");
    if (key) {
        print_quoted(key);
        fputs(": ", stdout);
    }
    json->follows_item = true;
}

void json_open(json_writer *json, const char *key, char bracket)
{
    begin_item(json, key);
    putchar(bracket);
    json->depth++;
    json->follows_item = false;
}

void json_close(json_writer *json, char bracket)
{
    json->depth--;
    printf("\n%*s%c%s", 2 * json->depth, "", bracket, json->depth == 0 ? "\n" : "");
    json->follows_item = true;
}

void json_text(json_writer *json, const char *key, const char *text)
{
    begin_item(json, key);
    if (text)
        print_quoted(text);
    else
        fputs("null", stdout);
}

void json_number(json_writer *json, const char *key, double number)
{
    begin_item(json, key);
    fputs(isfinite(number) ? text_of_number(number).text : "null", stdout);
}

void json_bool(json_writer *json, const char *key, bool value)
{
    begin_item(json, key);
    fputs(value ? "true" : "false", stdout);
}
