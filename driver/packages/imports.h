/* Binds the hosted library on Windows, where a DLL can leave no symbol undefined. */
#ifndef KPI_IMPORTS_H
#define KPI_IMPORTS_H

/* Call it before anything else. Returns the name of a function that was not found, or NULL. */
const char *kpi_bind_imports(void *(*find)(const char *name));

#endif
