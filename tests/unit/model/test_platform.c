/* The platform layer does the same on every system. */
#include "base/parallel.h"
#include "base/plain_text.h"
#include "base/platform.h"
#include "unit.h"

#include <locale.h>
#include <stdlib.h>
#include <string.h>

#define ITEMS 1000

static kpi_status square_all_but_the_last(void *context, size_t item, kpi_error *error)
{
    (void)error;
    ((size_t *)context)[item] = item * item;
    return item == ITEMS ? KPI_ERR_LIMIT : KPI_OK;
}

static void mark(void *context)
{
    *(bool *)context = true;
}

static void threads_run_and_report(void **state)
{
    (void)state;
    bool has_run = false;
    kpi_thread *thread = kpi_thread_start(mark, &has_run);
    assert_non_null(thread);
    kpi_thread_join(thread);
    assert_true(has_run);

    static size_t squares[ITEMS + 1];
    assert_int_equal(kpi_parallel(4, ITEMS, square_all_but_the_last, squares, NULL), KPI_OK);
    for (size_t i = 0; i < ITEMS; i++)
        assert_int_equal(squares[i], i * i);
    assert_int_equal(kpi_parallel(4, ITEMS + 1, square_all_but_the_last, squares, NULL),
                     KPI_ERR_LIMIT);
}

static void assert_plain_numbers(void)
{
    char text[64];
    kpi_print(text, sizeof text, "%.2f,%g,%zu", 1234.5, 1e-7, (size_t)3);
    assert_string_equal(text, "1234.50,1e-07,3");
    const char *end;
    assert_close(kpi_scan_number("2.5,7", &end), 2.5, 0);
    assert_string_equal(end, ",7");
}

static void numbers_ignore_a_locale_with_commas(void **state)
{
    (void)state;
    assert_plain_numbers();
    if (!setlocale(LC_ALL, "de_DE.UTF-8") && !setlocale(LC_ALL, "German"))
        skip();
    assert_plain_numbers();
    assert_string_equal(localeconv()->decimal_point, ",");
    setlocale(LC_ALL, "C");
}

static void assert_date(int64_t seconds, const char *expected)
{
    struct tm at;
    char text[64];
    assert_true(kpi_utc(seconds, &at));
    kpi_print(text, sizeof text, "%d-%d-%d %d:%d:%d", at.tm_year + 1900, at.tm_mon + 1, at.tm_mday,
              at.tm_hour, at.tm_min, at.tm_sec);
    assert_string_equal(text, expected);
}

static void dates_span_all_years(void **state)
{
    (void)state;
    assert_date((int64_t)KPI_MIN_TIME, "1-1-1 0:0:0");
    assert_date(-1, "1969-12-31 23:59:59");
    assert_date(951782400, "2000-2-29 0:0:0");
    assert_date((int64_t)KPI_MAX_TIME, "9999-12-31 23:59:59");
}

static void memory_is_aligned(void **state)
{
    (void)state;
    for (size_t size = 0; size < 1000; size += 37) {
        void *memory = kpi_aligned_allocate(size);
        assert_non_null(memory);
        assert_int_equal((uintptr_t)memory % KPI_CACHE_LINE, 0);
        kpi_aligned_free(memory);
    }
}

static void streams_have_any_name_and_length(void **state)
{
    (void)state;
    const int64_t far = (int64_t)5 << 30;
    FILE *stream = kpi_stream_open(TESTS_DIR "/portability/Z\xC3\xBCrich-\xE6\xB9\x96.txt", "rb");
    assert_non_null(stream);
    assert_true(kpi_stream_seek(stream, far, SEEK_SET));
    assert_true(kpi_stream_tell(stream) == far);
    assert_true(kpi_stream_seek(stream, 1, SEEK_SET));
    assert_int_equal(fgetc(stream), ' ');
    fclose(stream);
    assert_null(kpi_stream_open("no such \xFF file", "rb"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(threads_run_and_report),
                                       cmocka_unit_test(numbers_ignore_a_locale_with_commas),
                                       cmocka_unit_test(dates_span_all_years),
                                       cmocka_unit_test(memory_is_aligned),
                                       cmocka_unit_test(streams_have_any_name_and_length)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
