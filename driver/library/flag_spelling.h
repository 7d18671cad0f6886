/* Spells as flags what the layers below say in terms of their own. */
#ifndef KPI_FLAG_SPELLING_H
#define KPI_FLAG_SPELLING_H

/* It lasts to the end of the statement. */
typedef struct {
    char text[1024];
} spelled_text;

/* A view's message: "Add TIME_STEP=P1M" becomes "Add -tstep P1M". */
spelled_text spell_options_as_flags(const char *message);

/* kpicore's remark, with its setting, which may be NULL: "kind=log" adds "(-kind log)". */
spelled_text spell_remark(const char *text, const char *setting);

#endif
