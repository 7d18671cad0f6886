/* Polygons travel as hexadecimal WKB, which keeps every bit. */
#include "input/table/polygon_cell.h"

#include <cpl_conv.h>
#include <cpl_string.h>

char *polygon_cell_text(OGRGeometryH polygon)
{
    const int size = OGR_G_WkbSize(polygon);
    GByte *bytes = CPLMalloc((size_t)size);
    OGR_G_ExportToIsoWkb(polygon, wkbNDR, bytes);
    char *text = CPLBinaryToHex(size, bytes);
    CPLFree(bytes);
    return text;
}

static bool has_text(const table_cell *cell)
{
    return cell->text && cell->text[0];
}

bool polygon_cell_is_in(const input_table *table, size_t x)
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

bool polygon_cell_read(const input_table *table, size_t x, OGRGeometryH *polygon)
{
    const table_cell *cells = table->row.cells + x;
    *polygon = NULL;
    if (cells[0].text && !has_text(&cells[0]))
        return true;
    if (!cells[0].text || !has_text(&cells[2]))
        return FAIL("%s: the geometry is %s, among polygons. Sample each kind apart, or give it an "
                    "area with a buffer.",
                    HERE(table), cells[0].text ? SHOWN(cells[0].text) : "POINT");
    int size = 0;
    GByte *bytes = CPLHexToBinary(cells[2].text, &size);
    const bool ok = OGR_G_CreateFromWkb(bytes, NULL, polygon, size) == OGRERR_NONE;
    CPLFree(bytes);
    return ok || FAIL("%s: cannot read the polygon. Mend it with ogr2ogr -makevalid.", HERE(table));
}
