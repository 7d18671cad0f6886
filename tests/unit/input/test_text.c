/* Separators, encodings and prose in text files. */
#include "input/table/text_lines.h"
#include "reading.h"

#include <cpl_conv.h>
#include <cpl_string.h>

/* PLAIN_TABLE with each of `from` replaced by the text at the same place in `to`. */
static const char *respelt(const char *from, const char *const *to)
{
    static char text[4000];
    char *end = text;
    for (const char *at = PLAIN_TABLE; *at; at++) {
        const char *found = strchr(from, *at);
        end = stpcpy(end, found ? to[found - from] : (char[]){*at, '\0'});
    }
    return text;
}

#define RESPELT(from, ...) respelt(from, (const char *const[]){__VA_ARGS__})

static void separators_and_line_ends_are_found(void **state)
{
    (void)state;
    assert_plain(READ(PLAIN_TABLE, NO_FLAGS));
    assert_plain(READ(RESPELT(",.", ";", ","), NO_FLAGS));
    assert_plain(READ(RESPELT(",.\n", "\t", ",", "\r\n"), NO_FLAGS));
    assert_plain(READ(RESPELT(",\n", "|", "\r"), NO_FLAGS));
    assert_plain(READ(RESPELT(",\n", " ,\t ", ",\n\n  \n,,,,\n"), NO_FLAGS));
    assert_plain(READ(RESPELT("AB", "\"A, \"\"the\"\"\nfirst\"", "5'10\" high"), NO_FLAGS));
    assert_no_warning();
}

static void spaces_separate_but_not_within_times_or_names(void **state)
{
    (void)state;
    const char *texts[] = {
        "lon lat date value\n 5,5  50 20240301 1,5 \n6 51 20240301 M\n",
        "lon lat time value\n5.5 50 2024-03-01 00:00 1.5\n",
        "name     lon  lat  date        air temp\nDe Bilt  5.5  50   2024-03-01  1.5\n"};
    for (size_t i = 0; i < sizeof texts / sizeof *texts; i++)
        assert_close(value_at(READ(texts[i], NO_FLAGS), 5.5, 50, MARCH_1), 1.5, 0);
    REFUSED("line 3: 3 cells", "lon lat t u\n5 50 1 2\n6 51   2\n7 52 1 2\n", .zfield = "t");
}

static void prose_around_the_table_is_skipped(void **state)
{
    (void)state;
    const char *above[] = {"Daily readings, March, as sent, unchecked, in K\n\n", "sep=,\n",
                           "Exported,2024-04-01,,,\nPeriod,2024-03-01,2024-03-14,,\n",
                           "# a \"lone quote\n# 1,2,3,4,5\n# ", "Site,Site,Site,Reading,Reading\n"};
    const char *below[] = {"EOF\n", "Total,,,,6.75\n", "# the end", "Source: gauge book, 2024\n",
                           ("\xEF\xBB\xBF" PLAIN_TABLE)};
    for (size_t i = 0; i < sizeof above / sizeof *above; i++) {
        assert_plain(READ(CPLSPrintf("%s%s%s", above[i], PLAIN_TABLE, below[i]), NO_FLAGS));
        assert_no_warning();
    }
}

static void units_come_from_brackets_or_their_own_row(void **state)
{
    (void)state;
    const input_readings *readings = READ("lon,lat,Höhe\ndeg,deg,m\n5,50,1\n", .zfield = "HOHE");
    assert_string_equal(readings->units, "m");
    readings = READ("LON,LAT,Air temp (°C)\n5,50,1\n", .zfield = "air_temp");
    assert_string_equal(readings->name, "Air temp");
    assert_string_equal(readings->units, "°C");
    readings = READ("lon,lat,t [K]\n5,50,4\n", .z_increase = -1, .z_multiply = 2);
    assert_null(readings->units);
    assert_close(readings->values[0], 6, 0);
}

static void lines_above_the_header_may_hold_the_position(void **state)
{
    (void)state;
    put_file("one.csv", "CODE:;A1\nLATITUDE:;-15,75\nLONGITUDE:;-47,5\nALTITUDE:;1160,5\nDate;t;"
                        "\n2024/03/01;,8;\n");
    put_file("two.csv",
             "# latitude = 16\n# longitude = 48\n# altitude = 5\ndate,t\n2024-03-01,2\n");
    const input_readings *readings = READ_FILES(.elevfield = "altitude");
    assert_close(value_at(readings, -47.5, -15.75, MARCH_1), 0.8, 0);
    assert_close(value_at(readings, 48, 16, MARCH_1), 2, 0);
    assert_close(readings->heights[0], 1160.5, 0);
    assert_string_equal(readings->ids[0], "A1");
    assert_string_equal(readings->ids[1], "two");
}

static void encodings_end_as_utf8(void **state)
{
    (void)state;
    static const uint16_t wide[] = u"\uFEFFid,lon,lat,t\nGenève,5,50,1\n";
    for (size_t mark = 0; mark < 2; mark++) {
        put_bytes("wide.csv", wide + mark, sizeof wide - 2 * (mark + 1));
        assert_string_equal(READ_FILES(NO_FLAGS)->ids[0], "Genève");
    }
    assert_string_equal(READ("id,lon,lat,t\nGen\xE8ve,5,50,1\n", NO_FLAGS)->ids[0], "Genève");
    assert_noted("CP1252");
    const char *chinese = "id,lon,lat,t\n\xCE\xE4\xBA\xBA,5,50,1\n";
    assert_string_equal(READ(chinese, .encoding = "GBK")->ids[0], "武汉");
    READ(chinese, NO_FLAGS);
    assert_warned("-encoding");
    assert_string_equal(READ("id,lon,lat,t\n武汉,5,50,1\n", .encoding = "GBK")->ids[0], "武汉");
    REFUSED("iconv -l", chinese, .encoding = "no-such-page");
}

static void rows_and_characters_may_straddle_the_pieces_of_a_file(void **state)
{
    (void)state;
    enum {
        ROWS = 30000
    };
    char *text = CPLMalloc(50 * ROWS), *end = stpcpy(text, "id,lon,lat,t\r\n");
    for (int i = 0; i < ROWS; i++)
        end += snprintf(end, 50, "\"武汉\r\n%d\",%d.%02d,50,%d\r\n", i, i / 100 - 150, i % 100, i);
    const input_readings *readings = READ(text, .a_srs = "EPSG:4326");
    assert_int_equal(readings->station_count, ROWS);
    for (size_t i = 0; i < ROWS; i++)
        assert_string_equal(readings->ids[i], CPLSPrintf("武汉  %.0f", readings->values[i]));
    stpcpy(end, "x,1,2,3y\n");
    REFUSED("line 60002", text, NO_FLAGS);
    CPLFree(text);
}

static void a_doubtful_mark_asks_for_the_decimal_sign(void **state)
{
    (void)state;
    const char *text = "lon,lat,t\n5.5,50,\"1,234\"\n";
    REFUSED("-decimal", text, NO_FLAGS);
    assert_close(READ(text, .decimal = "point")->values[0], 1234, 0);
    assert_close(READ(text, .decimal = "comma")->values[0], 1.234, 0);
    REFUSED("-decimal", "lon;lat;t\n5,5;50;1.234\n", NO_FLAGS);
    assert_close(READ("lon;lat;t\n5,5;50;1.234\n6;50;1.234,5\n", NO_FLAGS)->values[0], 1234, 0);
    assert_close(READ("lon;lat;t\n5.125;50;1,5\n", NO_FLAGS)->x[0], 5.125, 0);
    assert_close(READ("lon;lat;t\n5;50;1,234\n", NO_FLAGS)->values[0], 1.234, 0);
}

static void broken_tables_are_refused_at_their_line(void **state)
{
    (void)state;
    REFUSED("line 8: 6 cells", PLAIN_TABLE "A,5.5,50,2024-03-15,1,5\n", NO_FLAGS);
    REFUSED("line 8: a quote", PLAIN_TABLE "\"A,5,50,2024-03-15,1\n\"B,6,50,2024-03-15,1\n",
            NO_FLAGS);
    REFUSED("empty", "\n\n", NO_FLAGS);
    REFUSED("no rows", "lon,lat,t\n", NO_FLAGS);
    REFUSED("no header", "5,50,1\n6,51,2\n", NO_FLAGS);
    REFUSED("neither a text table", "\x01\x02\x03\x04\x05", NO_FLAGS);
    assert_plain(READ(PLAIN_TABLE "A,5.5,50\n#B,6,51,2024-03-01,9\n", NO_FLAGS));
    assert_warned("line 8: fewer cells");
    assert_warned("line 9: skipped a row");
}

static void a_line_has_a_limit(void **state)
{
    (void)state;
    const size_t size = (size_t)(MAX_LINE_MIB + 1) << 20;
    char *text = CPLCalloc(size + 1, 1);
    memset(text, 'x', size);
    REFUSED("longer than the limit", text, NO_FLAGS);
    memset(text, ',', size);
    text[MAX_COLUMNS + 1] = '\0';
    REFUSED("more columns than the limit", text, NO_FLAGS);
    CPLFree(text);
}

static void gdal_queries_work_on_any_dialect(void **state)
{
    (void)state;
    const char *text =
        "Title\nid;lon;lat;t\n0701;5;50;9,5\n0702;6;51;10,5\n0803;7;52;mq\n0804;8;53;12\n";
    assert_int_equal(READ(text, .where = "t > 10")->station_count, 2);
    assert_int_equal(READ(text, .where = "id < 800")->station_count, 2);
    assert_int_equal(READ(text, .where = "id LIKE '07%' AND t > 10")->station_count, 1);
    const input_readings *readings =
        READ(text, .sql = "SELECT id, lon, lat, t * 2 AS u FROM readings WHERE id = '0702'");
    assert_close(value_at(readings, 6, 51, NAN), 21, 0);
    assert_string_equal(readings->ids[0], "0702");
    assert_plain(READ(PLAIN_TABLE, .layer = "readings"));
    REFUSED("id, lon, lat, t", text, .where = "u > 10");
    REFUSED("no rows that meet", text, .where = "t > 100");
    REFUSED("-sql", text, .sql = "SELECT * FROM other");
    REFUSED("only layer is readings", text, .layer = "other");
}

static void open_options_and_wkt_go_to_the_csv_driver(void **state)
{
    (void)state;
    char *options[] = {"X_POSSIBLE_NAMES=a", "Y_POSSIBLE_NAMES=b", NULL};
    assert_close(value_at(READ("a,b,t\n5,50,1\n", .open_options = options, .zfield = "t",
                               .a_srs = "EPSG:4326"),
                          5, 50, NAN),
                 1, 0);
    put_file("readings.prj", SRS_WKT_WGS84_LAT_LONG);
    assert_close(value_at(READ("geometry,t\nPOINT (5 50),1\n", NO_FLAGS), 5, 50, NAN), 1, 0);
}

static void a_station_called_sum_is_no_total(void **state)
{
    (void)state;
    const input_readings *readings = READ(
        "id,lon,lat,value\n4416,-40,70,1\nSUM,-38.5,72.5,2\nMean,-41,71,3\nTotal,,,6\n", NO_FLAGS);
    assert_int_equal(readings->station_count, 3);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_station_called_sum_is_no_total),
        cmocka_unit_test(separators_and_line_ends_are_found),
        cmocka_unit_test(spaces_separate_but_not_within_times_or_names),
        cmocka_unit_test(prose_around_the_table_is_skipped),
        cmocka_unit_test(units_come_from_brackets_or_their_own_row),
        cmocka_unit_test(lines_above_the_header_may_hold_the_position),
        cmocka_unit_test(encodings_end_as_utf8),
        cmocka_unit_test(rows_and_characters_may_straddle_the_pieces_of_a_file),
        cmocka_unit_test(a_doubtful_mark_asks_for_the_decimal_sign),
        cmocka_unit_test(broken_tables_are_refused_at_their_line),
        cmocka_unit_test(a_line_has_a_limit),
        cmocka_unit_test(gdal_queries_work_on_any_dialect),
        cmocka_unit_test(open_options_and_wkt_go_to_the_csv_driver),
    };
    return cmocka_run_group_tests(tests, start_reading, stop_reading);
}
