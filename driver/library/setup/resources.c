/* OpenBLAS takes a large buffer for each thread, and where a limit such as `ulimit -v` denies it,
 * tries again for ever. So under a limit, it is kept from asking for what it cannot have. */
#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier): for the processor affinity */
#include "library/setup/resources.h"

#include "common/report.h"
#include "library/arguments.h"

#include <cpl_conv.h>
#include <cpl_multiproc.h>
#include <lapacke.h>
#include <math.h>
#include <sched.h>
#include <sys/resource.h>

#define MAX_THREADS 256
#define MIB ((size_t)1 << 20)
#define BLAS_BUFFER (136 * MIB)
#define ROOM_FOR_A_THREAD (2048 * MIB)

static bool memory_is_limited(void)
{
    struct rlimit space, data;
    return getrlimit(RLIMIT_AS, &space) == 0 && getrlimit(RLIMIT_DATA, &data) == 0 &&
           (space.rlim_cur != RLIM_INFINITY || data.rlim_cur != RLIM_INFINITY);
}

#if defined(__linux__) && defined(__GLIBC__)
/* As it loads, OpenBLAS starts a thread for each processor that it sees. It is too early then to
 * set its environment variable, so it is shown one processor. */
static cpu_set_t all_processors;

__attribute__((no_sanitize("address", "thread"))) static void hide_processors(void)
{
    if (!memory_is_limited() || sched_getaffinity(0, sizeof all_processors, &all_processors) != 0)
        return;
    cpu_set_t one = {{0}};
    CPU_SET(sched_getcpu(), &one);
    sched_setaffinity(0, sizeof one, &one);
}

__attribute__((section(".preinit_array"),
               used)) static void (*const before_libraries)(void) = hide_processors;

__attribute__((constructor)) static void show_processors(void)
{
    if (CPU_COUNT(&all_processors) > 0)
        sched_setaffinity(0, sizeof all_processors, &all_processors);
}
#endif

static bool has_room_for(size_t size)
{
    void *trial = VSIMalloc(size);
    VSIFree(trial);
    return trial != NULL;
}

/* The buffer stays with OpenBLAS, so what runs out later is an allocation that is checked. */
static bool claim_blas_buffer(void)
{
    if (!has_room_for(BLAS_BUFFER))
        return FAIL(
            "out of memory: the fit needs %zu MiB more to start; raise the limit (ulimit -v)",
            BLAS_BUFFER / MIB);
    double matrix = 1;
    LAPACKE_dpotrf(LAPACK_COL_MAJOR, 'L', 1, &matrix, 1);
    return true;
}

bool resources_claim(int *threads)
{
    const char *setting = CPLGetConfigOption("GDAL_NUM_THREADS", "ALL_CPUS");
    double wanted = CPLGetNumCPUs();
    if (!EQUAL(setting, "ALL_CPUS") && (!arguments_parse_number(setting, &wanted) || wanted < 0))
        return FAIL("GDAL_NUM_THREADS is '%s'; set it to a number or ALL_CPUS", setting);
    *threads = (int)fmax(1, fmin(wanted, MAX_THREADS));
    if (!memory_is_limited())
        return true;
    while (*threads > 1 && !has_room_for(*threads * ROOM_FOR_A_THREAD))
        *threads /= 2;
    return claim_blas_buffer();
}
