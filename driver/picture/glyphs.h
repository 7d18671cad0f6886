/* The outlines of a small stroke font. */
#ifndef KPI_GLYPHS_H
#define KPI_GLYPHS_H

#define GLYPH_CAPITAL_HEIGHT 14.0

/* A path whose y rises from the baseline, made of
 *   m x y                      move
 *   l x y                      line
 *   a x y rx ry from to        line to the start of an elliptic arc, and on along it (degrees)
 *   A x y rx ry from to        the same arc after a move.
 * Accented Latin letters lose the accent, and what the font lacks is a box. */
const char *glyph_path(unsigned code_point);

#endif
