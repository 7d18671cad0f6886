/* The table of open options. */
#ifndef KPI_OPTION_TABLE_H
#define KPI_OPTION_TABLE_H

#include <kpi.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef enum {
    KPI_OPTION_TEXT,
    KPI_OPTION_NUMBER,
    KPI_OPTION_CHOICE,  /* its form lists the choices, as a|b|c */
    KPI_OPTION_BOOLEAN, /* its flag takes no value, and means NO */
    KPI_OPTION_LIST     /* its flag gives one item, and may be repeated */
} kpi_option_type;

/* A row of the table from which the driver's list, the flags and their help are made. */
typedef struct {
    const char *name;
    const char *flag; /* of sample, preview and style; NULL if it has none */
    kpi_option_type type;
    const char *form;  /* of the value, as the help shows it */
    const char *usual; /* the default; may be NULL */
    const char *help;
} kpi_view_option;

#define KPI_MAX_VIEW_OPTIONS 32

/* NULL beyond the last, or for an unknown name. A name may be followed by its value. */
KPI_API const kpi_view_option *kpi_view_option_at(size_t index);
const kpi_view_option *kpi_view_option_named(const char *name);

#ifdef __cplusplus
}
#endif
#endif
