/* An import table that is filled at run time. Delay loading would name each DLL, whose name changes
 * with its version, and would find a missing function only by crashing in the middle of a fit. */
#include "packages/imports.h"

#ifdef _WIN32

#include <stddef.h>

#define IMPORT(name)                                                                               \
    void *__imp_##name;                                                                            \
    __attribute__((naked)) void name(void)                                                         \
    {                                                                                              \
        __asm__("jmp *__imp_" #name "(%rip)");                                                     \
    }
#include "imports.inc"
#undef IMPORT

__declspec(dllexport) const char *kpi_bind_imports(void *(*find)(const char *name))
{
#define IMPORT(name)                                                                               \
    if (!(__imp_##name = find(#name)))                                                             \
        return #name;
#include "imports.inc"
    return NULL;
}

#endif
