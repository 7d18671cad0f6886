/* A text file as a stream of lines, which can be split into cells or looked at whole. */
#ifndef KPI_INPUT_TEXT_LINES_H
#define KPI_INPUT_TEXT_LINES_H

#include "input/table/decoder.h"
#include "input/table/split.h"
#include "input/table/table.h"

#define MAX_LINE_MIB 16

/* Its source gives the records as the splitter's dialect cuts them. */
typedef struct {
    row_source source;
    input_table *table;
    text_decoder decoder;
    text_splitter splitter;
    text_cursor cursor;
} text_source;

/* Opens the table's file and its .prj, with the first lines at the cursor. NULL after an error. */
text_source *text_open(input_table *table, const input_options *options);

/* Brings the whole of the next line to the cursor, and gives its length without its end. */
read_result text_peek_line(text_source *text, size_t *length);
/* Moves on from that line. */
void text_pass_line(text_source *text, size_t length);

/* Takes over `text`, also on failure. */
bool text_guess_table(input_table *table, text_source *text, const char *wanted_field);

#endif
