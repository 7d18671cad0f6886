/* The part of cmocka that the reader's tests use, for systems for which Debian has no cmocka.
 * The first failure ends the program. */
#ifndef KPI_CMOCKA_STAND_IN_H
#define KPI_CMOCKA_STAND_IN_H

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct CMUnitTest {
    const char *name;
    void (*run)(void **state);
};

#define cmocka_unit_test(function) ((struct CMUnitTest){#function, function})
#define cmocka_run_group_tests(tests, set_up, tear_down)                                           \
    run_each(tests, sizeof(tests) / sizeof *(tests))

static inline int run_each(const struct CMUnitTest *tests, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        void *state = NULL;
        puts(tests[i].name);
        tests[i].run(&state);
    }
    return EXIT_SUCCESS;
}

#define fail_msg(...)                                                                              \
    (printf("%s:%d: ", __FILE__, __LINE__), printf(__VA_ARGS__), exit(EXIT_FAILURE))
#define skip()                                                                                     \
    do {                                                                                           \
        puts("  skipped");                                                                         \
        return;                                                                                    \
    } while (0)

#define assert_true(condition) ((condition) ? (void)0 : fail_msg("not so: %s", #condition))
#define assert_false(condition) assert_true(!(condition))
#define assert_null(pointer) assert_true((pointer) == NULL)
#define assert_non_null(pointer) assert_true((pointer) != NULL)
#define assert_int_equal(a, b) assert_true((intmax_t)(a) == (intmax_t)(b))
#define assert_int_not_equal(a, b) assert_true((intmax_t)(a) != (intmax_t)(b))
#define assert_string_equal(a, b) assert_true(strcmp(a, b) == 0)
#define assert_memory_equal(a, b, size) assert_true(memcmp(a, b, size) == 0)

#endif
