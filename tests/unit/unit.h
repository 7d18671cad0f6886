/* cmocka, with what numerical tests need beside it. */
#ifndef KPI_UNIT_H
#define KPI_UNIT_H

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#define assert_close(actual, expected, tolerance)                                                  \
    do {                                                                                           \
        const double got = (actual), wanted = (expected);                                          \
        if (!(fabs(got - wanted) <= (tolerance)))                                                  \
            fail_msg("%s is %.17g, not %.17g", #actual, got, wanted);                              \
    } while (0)

/* cmocka 1 and 2 share no such assertion that is not deprecated. */
#define assert_between(actual, least, most)                                                        \
    assert_close(actual, ((least) + (most)) / 2.0, ((most) - (least)) / 2.0)

/* Uniform in [0, 1), the same on every platform (SplitMix64). */
static inline double random_unit(uint64_t *seed)
{
    uint64_t bits = (*seed += 0x9E3779B97F4A7C15u);
    bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9u;
    bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EBu;
    return (double)((bits ^ (bits >> 31)) >> 11) * 0x1p-53;
}

#endif
