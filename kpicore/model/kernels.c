/* Compiles the pixel loops for each processor, and picks a set. */
#include "model/kernels.h"

#include "base/platform.h"
#include "model/pixel_math.h"
#include "model/term_shape.h"

#define NARROW_SPAN 8 /* columns; with fewer to a span, one loop over all columns is quicker */

#define KERNEL(name) portable_##name
#define TARGET
#include "model/kernel_loops.h"
#undef KERNEL
#undef TARGET

#ifdef KPI_X86_DISPATCH
#define KERNEL(name) avx2_##name
#define TARGET KPI_FOR_CPU("avx2")
#include "model/kernel_loops.h"
#undef KERNEL
#undef TARGET

#define KERNEL(name) avx512_##name
#define TARGET KPI_FOR_CPU("avx512f,avx512dq,avx512vl")
#include "model/kernel_loops.h"
#endif

const kpi_kernels *kpi_portable_kernels(void)
{
    return &portable_kernels;
}

const kpi_kernels *kpi_fastest_kernels(void)
{
#ifdef KPI_X86_DISPATCH
    if (KPI_CPU_HAS("avx512f") && KPI_CPU_HAS("avx512dq") && KPI_CPU_HAS("avx512vl"))
        return &avx512_kernels;
    if (KPI_CPU_HAS("avx2"))
        return &avx2_kernels;
#endif
    return &portable_kernels;
}
