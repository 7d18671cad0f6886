/* Spells as flags what the layers below say in terms of their own. */
#ifndef KPI_FLAG_SPELLING_H
#define KPI_FLAG_SPELLING_H

/* It lasts to the end of the statement. */
typedef struct {
    char text[1024];
} spelled_text;

/* A message of the view or of kpicore: "TIME_STEP=P1M" becomes "-tstep P1M", and "the kind plain"
 * becomes "-kind plain". */
spelled_text spell_as_flags(const char *message);

/* kpicore's remark, with its setting, which may be NULL: "kind=log" adds "(-kind log)". */
spelled_text spell_remark(const char *text, const char *setting);

#endif
