/* Spells as flags what the layers below say in terms of their own. */
#include "library/base/flag_spelling.h"

#include "base/scan.h"

#include <cpl_string.h>

static const struct {
    const char *option, *flag;
} spellings[] = {
    {"TIME_STEP", "-tstep"},
    {"TIME", "-time"},
    {"AGGREGATE", "-aggregate"},
    {"QUANTITY", "-quantity"},
    {"EXACT=NO", "-smooth"},
    {"COVARIATES", "-covariate"},
    {"use the method", "use -method"},
    {"fit the kind", "give -kind"},
    {"the density", "-density"},
    {"lower that bound", "lower -min"},
    {"raise that bound", "raise -max"},
};

/* Passes the option that is next, if one is, and returns its flag. */
static const char *take_option(const char **cursor)
{
    for (size_t i = 0; i < sizeof spellings / sizeof *spellings; i++) {
        const size_t length = strlen(spellings[i].option);
        if (strncmp(*cursor, spellings[i].option, length) == 0 &&
            !is_name_byte((*cursor)[length])) {
            *cursor += length;
            return spellings[i].flag;
        }
    }
    return NULL;
}

spelled_text spell_as_flags(const char *message)
{
    spelled_text out = {""};
    for (const char *at = message; *at;) {
        const char *spelled = at == message || at[-1] == ' ' ? take_option(&at) : NULL;
        if (spelled) {
            CPLStrlcat(out.text, spelled, sizeof out.text);
            CPLStrlcat(out.text, scan_one_of(&at, "=") ? " " : "", sizeof out.text);
        } else {
            CPLStrlcat(out.text, (char[]){*at++, '\0'}, sizeof out.text);
        }
    }
    return out;
}

spelled_text spell_remark(const char *text, const char *setting)
{
    spelled_text out;
    if (!setting) {
        CPLStrlcpy(out.text, text, sizeof out.text);
        return out;
    }
    const size_t length = strlen(text), name = strcspn(setting, "=");
    const bool has_stop = length > 0 && text[length - 1] == '.';
    snprintf(out.text, sizeof out.text, "%.*s (-%.*s%s%s)%s", (int)(length - has_stop), text,
             (int)name, setting, setting[name] ? " " : "", setting[name] ? setting + name + 1 : "",
             has_stop ? "." : "");
    return out;
}
