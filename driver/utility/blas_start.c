/* Gets the program past OpenBLAS's start under a memory limit; see library/setup/resources.c.
 *
 * As it loads, OpenBLAS starts a thread for each processor, each with its buffer. Only an
 * executable can act before that, and it is too early then to set an environment variable. */
#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier): for the processor affinity */
#include "base/platform.h"
#include "library/setup/resources.h"

#include <stdlib.h>

#if defined(__linux__) && defined(__GLIBC__) && !defined(__SANITIZE_ADDRESS__) &&                  \
    !defined(__SANITIZE_THREAD__)
#include <sched.h>
#include <sys/mman.h>
#include <unistd.h>

/* The releases that have this function, from 0.3.27 on, take a first buffer as they load. */
extern int openblas_set_num_threads_local(int) KPI_WEAK;

static cpu_set_t all_processors;

static void leave_unless_a_buffer_fits(void)
{
    static const char message[] =
        "ERROR: out of memory: OpenBLAS cannot start; raise the limit (ulimit -v)\n";
    void *trial = mmap(NULL, RESOURCES_BLAS_BUFFER, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (trial == MAP_FAILED) {
        (void)!write(STDERR_FILENO, message, sizeof message - 1);
        _exit(EXIT_FAILURE);
    }
    munmap(trial, RESOURCES_BLAS_BUFFER);
}

/* Its threads are never used, so under a limit OpenBLAS is shown one processor. */
static void hide_processors(void)
{
    if (!kpi_memory_is_limited())
        return;
    if (openblas_set_num_threads_local)
        leave_unless_a_buffer_fits();
    if (sched_getaffinity(0, sizeof all_processors, &all_processors) != 0)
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
