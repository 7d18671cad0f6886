/* On Windows, main() gets its arguments in a code page that lacks most letters. */
#include "utility/utf8_arguments.h"

#ifdef _WIN32
#include <cpl_conv.h>
#include <cpl_string.h>
#include <windows.h>

char **utf8_arguments(char **argv)
{
    int count = 0;
    wchar_t **wide = CommandLineToArgvW(GetCommandLineW(), &count);
    if (!wide)
        return argv;
    char **words = CPLCalloc((size_t)count + 1, sizeof *words);
    for (int i = 0; i < count; i++)
        words[i] = CPLRecodeFromWChar(wide[i], CPL_ENC_UCS2, CPL_ENC_UTF8);
    LocalFree(wide);
    return words;
}

#else

char **utf8_arguments(char **argv)
{
    return argv;
}

#endif
