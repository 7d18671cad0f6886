/* The program's arguments as UTF-8, which is how GDAL takes names of files. */
#ifndef KPI_UTF8_ARGUMENTS_H
#define KPI_UTF8_ARGUMENTS_H

/* Takes main()'s. The list that it returns lasts as long as the program. */
char **utf8_arguments(char **argv);

#endif
