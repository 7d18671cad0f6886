/* Declares libiconv, which Debian lacks for MinGW, so that its callers can be compiled. */
#ifndef KPI_ICONV_STAND_IN_H
#define KPI_ICONV_STAND_IN_H

#include <stddef.h>

typedef void *iconv_t;

iconv_t iconv_open(const char *to, const char *from);
size_t iconv(iconv_t converter, char **in, size_t *in_left, char **out, size_t *out_left);
int iconv_close(iconv_t converter);

#endif
