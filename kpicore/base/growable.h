/* Takes in a struct that starts with its own size, from a caller of any release. */
#ifndef KPI_GROWABLE_H
#define KPI_GROWABLE_H

#include "kpi.h"

/* Members that the caller lacks become zero. Those that only the caller has must be zero, since
 * this release could not heed them. */
kpi_status kpi_copy_growable(void *ours, size_t our_size, const void *theirs, const char *what,
                             kpi_error *error);

#endif
