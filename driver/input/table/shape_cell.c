/* Polygons and lines travel as hexadecimal WKB, which keeps every bit. */
#include "input/table/shape_cell.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <math.h>

/* Keeps the digits from being read as a number. */
#define PREFIX "WKB"

char *shape_cell_text(OGRGeometryH shape)
{
    const int size = OGR_G_WkbSize(shape);
    GByte *bytes = CPLMalloc((size_t)size);
    OGR_G_ExportToIsoWkb(shape, wkbNDR, bytes);
    char *digits = CPLBinaryToHex(size, bytes);
    const size_t room = sizeof PREFIX + strlen(digits);
    char *text = CPLMalloc(room);
    snprintf(text, room, PREFIX "%s", digits);
    CPLFree(digits);
    CPLFree(bytes);
    return text;
}

static OGRGeometryH shape_of(const char *text)
{
    int size = 0;
    OGRGeometryH shape = NULL;
    GByte *bytes = CPLHexToBinary(text + strlen(PREFIX), &size);
    OGR_G_CreateFromWkb(bytes, NULL, &shape, size);
    CPLFree(bytes);
    return shape;
}

static bool has_text(const table_cell *cell)
{
    return cell->text && cell->text[0];
}

bool shape_cell_has_polygons(const input_table *table, size_t x)
{
    if (!table->takes_polygons || table->columns[x].origin != COLUMN_GEOMETRY)
        return false;
    for (size_t i = 0; i < table->head.count; i++) {
        const table_cell *cells = table->head.rows[i].cells + x;
        if (has_text(&cells[0]) && has_text(&cells[2]))
            return true;
    }
    return false;
}

bool shape_cell_read_polygon(const input_table *table, size_t x, OGRGeometryH *polygon)
{
    const table_cell *cells = table->row.cells + x;
    *polygon = NULL;
    if (cells[0].text && !has_text(&cells[0]))
        return true;
    if (!cells[0].text || !has_text(&cells[2]))
        return FAIL("%s: the geometry is %s, among polygons. Sample each kind apart, or give it an "
                    "area with a buffer.",
                    HERE(table), cells[0].text ? SHOWN(cells[0].text) : "POINT");
    *polygon = shape_of(cells[2].text);
    return *polygon ||
           FAIL("%s: cannot read the polygon. Mend it with ogr2ogr -makevalid.", HERE(table));
}

bool shape_cell_is_line(const input_table *table, const table_row *row, size_t x)
{
    return table->takes_lines && x != NO_COLUMN && table->columns[x].origin == COLUMN_GEOMETRY &&
           row->cells[x + 1].text && STARTS_WITH(row->cells[x + 1].text, PREFIX);
}

OGRGeometryH shape_cell_read_line(const input_table *table, size_t x)
{
    OGRGeometryH shape = shape_of(table->row.cells[x + 1].text);
    OGRGeometryH line = shape ? OGR_G_GetLinearGeometry(shape, 0, NULL) : NULL;
    OGR_G_DestroyGeometry(shape);
    OGREnvelope3D box = {0};
    if (line)
        OGR_G_GetEnvelope3D(line, &box);
    if (line && isfinite(OGR_G_Length(line) + box.MinX + box.MinY + box.MinZ + box.MaxZ))
        return line;
    OGR_G_DestroyGeometry(line);
    return NULL;
}
