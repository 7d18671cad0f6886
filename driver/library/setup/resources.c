/* OpenBLAS takes a large buffer for each thread, and where a limit such as `ulimit -v` denies it,
 * tries again for ever. So under a limit, it is kept from asking for what it cannot have. */
#include "library/setup/resources.h"

#include "base/parallel.h"
#include "base/platform.h"
#include "common/printable.h"
#include "common/report.h"

#include <cpl_conv.h>
#include <cpl_multiproc.h>
#include <math.h>

/* A thread costs 200 MiB of addresses for its buffer, stack and heap; most room is for the data. */
#define ROOM_FOR_A_THREAD ((size_t)1 << 30)

/* OpenBLAS's pool of buffers. With another BLAS they are null. */
extern void *blas_memory_alloc(int position) KPI_WEAK;
extern void blas_memory_free(void *buffer) KPI_WEAK;

static bool has_room_for(size_t size)
{
    void *trial = VSIMalloc(size);
    VSIFree(trial);
    return trial != NULL;
}

/* The buffers stay in the pool, so what runs out later is an allocation that is checked. */
static bool fill_blas_pool(int threads)
{
    if (!blas_memory_alloc || !blas_memory_free)
        return true;
    void *buffers[KPI_MAX_THREADS];
    int count = 0;
    while (count < threads && has_room_for(RESOURCES_BLAS_BUFFER))
        buffers[count++] = blas_memory_alloc(0);
    for (int i = 0; i < count; i++)
        blas_memory_free(buffers[i]);
    return count == threads ||
           FAIL("out of memory: the fit needs %zu MiB more to start; raise the limit (ulimit -v)",
                RESOURCES_BLAS_BUFFER >> 20);
}

bool resources_claim(int *threads)
{
    const char *setting = CPLGetConfigOption("GDAL_NUM_THREADS", "ALL_CPUS");
    double wanted = CPLGetNumCPUs();
    if (!EQUAL(setting, "ALL_CPUS") && (!text_to_number(setting, &wanted) || wanted < 0))
        return FAIL("GDAL_NUM_THREADS is '%s'; set it to a number or ALL_CPUS", setting);
    *threads = (int)fmax(1, fmin(wanted, KPI_MAX_THREADS));
    if (!kpi_memory_is_limited())
        return true;
    while (*threads > 1 && !has_room_for(*threads * ROOM_FOR_A_THREAD))
        *threads /= 2;
    return fill_blas_pool(*threads);
}
