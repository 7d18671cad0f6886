/* The layouts that are compiled in: the text of each file in layouts/providers. */
#ifndef KPI_INPUT_PROVIDERS_H
#define KPI_INPUT_PROVIDERS_H

typedef struct {
    const char *name, *text;
} provider_layout;

/* Ends with a NULL name. */
extern const provider_layout provider_layouts[];

#endif
