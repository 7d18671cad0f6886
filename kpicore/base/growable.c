/* Copies between two sizes of one struct. */
#include "base/growable.h"

#include "base/status.h"

#include <string.h>

#define LARGEST_STRUCT 4096 /* beyond it the size was left unset */

kpi_status kpi_copy_growable(void *ours, size_t our_size, const void *theirs, const char *what,
                             kpi_error *error)
{
    const size_t their_size = theirs ? *(const size_t *)theirs : 0;
    memset(ours, 0, our_size);
    if (their_size <= sizeof their_size || their_size > LARGEST_STRUCT)
        return KPI_FAIL(error, KPI_ERR_ARGUMENT,
                        "the %s does not tell its size; set that to its sizeof", what);
    for (size_t i = our_size; i < their_size; i++) {
        if (((const uint8_t *)theirs)[i] != 0)
            return KPI_FAIL(error, KPI_ERR_VERSION,
                            "the %s asks for more than this release can do; upgrade gdal-kpi",
                            what);
    }
    memcpy(ours, theirs, their_size < our_size ? their_size : our_size);
    memcpy(ours, &our_size, sizeof our_size);
    return KPI_OK;
}
