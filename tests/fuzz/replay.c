/* Stands in for libFuzzer: runs a target once on each file that is named. */
#include "fuzz.h"

#include <cpl_vsi.h>

int main(int count, char **paths)
{
    for (int i = 1; i < count; i++) {
        GByte *data = NULL;
        vsi_l_offset size = 0;
        fprintf(stderr, "%s\n", paths[i]);
        REQUIRE(VSIIngestFile(NULL, paths[i], &data, &size, -1));
        LLVMFuzzerTestOneInput(data, (size_t)size);
        VSIFree(data);
    }
    return count > 1 ? EXIT_SUCCESS : EXIT_FAILURE;
}
