/* Reads a text file in pieces, as UTF-8 without NULs. */
#ifndef KPI_INPUT_DECODER_H
#define KPI_INPUT_DECODER_H

#include "common/report.h"

#include <cpl_vsi.h>
#include <iconv.h>

typedef struct {
    char *text; /* ends with a NUL */
    size_t length, capacity;
    bool at_end;          /* `text` reaches the end of the file */
    double done;          /* share of the file that has been read */
    size_t guessed_bytes; /* that were not UTF-8, and were read as CP1252 */
    size_t guessed_runs;  /* of three such bytes, which Western text hardly has */

    const char *path, *encoding;
    VSILFILE *file;
    double file_size, bytes_read;
    iconv_t converter;
    bool has_converter;
    char *raw; /* read, but not yet decoded */
    size_t raw_length;
} text_decoder;

/* Reads the first piece. `encoding`, which may be NULL, is for a file that is not plainly Unicode.
 * The decoder can be closed whatever the result. */
bool decoder_open(text_decoder *decoder, const char *path, const char *encoding);
/* Drops the first `used` bytes of the text and appends the next piece. */
bool decoder_advance(text_decoder *decoder, size_t used);
void decoder_close(text_decoder *decoder);

#endif
