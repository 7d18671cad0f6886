/* A row of a mesh model. Pixels are located in the mesh once; each band is then a few polynomials.
 */
#include "model/mesh_row.h"
#include "base/status.h"

#include <string.h>

/* How far outside every triangle, in barycentric terms, rounding may leave a pixel. */
#define OUTSIDE_SLACK 1e-6
#define NO_TRIANGLE UINT32_MAX

typedef struct {
    const kpi_vertex *a, *b, *c;
    double area; /* doubled */
} triangle;

static double doubled_area(double x, double y, const kpi_vertex *b, const kpi_vertex *c)
{
    return (b->x - x) * (c->y - y) - (c->x - x) * (b->y - y);
}

static triangle triangle_of(const kpi_mesh *mesh, size_t index)
{
    const uint32_t *corners = mesh->triangles[index];
    triangle result = {mesh->vertices + corners[0], mesh->vertices + corners[1],
                       mesh->vertices + corners[2], 0};
    result.area = doubled_area(result.a->x, result.a->y, result.b, result.c);
    return result;
}

/* At a corner these are exactly 1, 0, 0, so a key station gets exactly its own parameters. */
static void barycentric(const triangle *in, double x, double y, double shares[3])
{
    shares[0] = doubled_area(x, y, in->b, in->c);
    shares[1] = doubled_area(x, y, in->c, in->a);
    shares[2] = doubled_area(x, y, in->a, in->b);
    const double total = shares[0] + shares[1] + shares[2];
    for (int k = 0; k < 3; k++)
        shares[k] /= total;
}

static kpi_stretch stretch_at(const triangle *in, double y)
{
    const kpi_vertex *ring[4] = {in->a, in->b, in->c, in->a};
    double from = INFINITY, to = -INFINITY, width = 0;
    for (int k = 0; k < 3; k++) {
        const kpi_vertex *p = ring[k], *q = ring[k + 1];
        width = fmax(width, fabs(q->x - p->x));
        if (p->y == q->y || y < fmin(p->y, q->y) || y > fmax(p->y, q->y))
            continue;
        const double x = p->x + (q->x - p->x) * ((y - p->y) / (q->y - p->y));
        from = fmin(from, x);
        to = fmax(to, x);
    }
    return (kpi_stretch){from - OUTSIDE_SLACK * width, to + OUTSIDE_SLACK * width};
}

/* Gives each pixel the triangle that it lies deepest in, which no window can change. */
static void assign_triangles(const kpi_geometry *geometry, const kpi_columns *columns,
                             const kpi_row *row, double *depths, uint32_t *owners)
{
    for (size_t i = row->reach.from; i < row->reach.to; i++) {
        depths[i] = -INFINITY;
        owners[i - row->reach.from] = NO_TRIANGLE;
    }
    size_t count;
    const uint32_t *candidates = kpi_strips_at(&geometry->triangle_strips, row->y, &count);
    for (size_t k = 0; k < count; k++) {
        const triangle in = triangle_of(&geometry->mesh, candidates[k]);
        const kpi_stretch stretch = stretch_at(&in, row->y);
        const kpi_run run = kpi_columns_between(columns, stretch.from, stretch.to);
        for (size_t i = run.from > row->reach.from ? run.from : row->reach.from;
             i < run.to && i < row->reach.to; i++) {
            double shares[3];
            barycentric(&in, columns->x[i], row->y, shares);
            const double least = shares[0] < shares[1] ? shares[0] : shares[1];
            const double depth = shares[2] < least ? shares[2] : least;
            if (depth > depths[i]) {
                depths[i] = depth;
                owners[i - row->reach.from] = candidates[k];
            }
        }
    }
}

/* Turns a parameter into its span and its place there. `span` comes in as a guess. */
static double place_in_span(const kpi_knots *axis, double parameter, uint32_t *span)
{
    if (!(parameter >= axis->knots[*span + 3] && parameter < axis->knots[*span + 4]))
        *span = (uint32_t)kpi_span(axis, parameter);
    return (parameter - axis->knots[*span + 3]) / kpi_span_length(axis, *span);
}

static void set_changes(const kpi_geometry *geometry, const triangle *in, kpi_derivative derivative,
                        kpi_piece *piece)
{
    const kpi_vertex *a = in->a, *b = in->b, *c = in->c;
    const double to_b = (derivative == KPI_ALONG_X ? c->y - a->y : a->x - c->x) / in->area;
    const double to_c = (derivative == KPI_ALONG_X ? a->y - b->y : b->x - a->x) / in->area;
    piece->s_change = (to_b * (b->u - a->u) + to_c * (c->u - a->u)) /
                      kpi_span_length(&geometry->u, piece->u_span);
    piece->t_change = (to_b * (b->v - a->v) + to_c * (c->v - a->v)) /
                      kpi_span_length(&geometry->v, piece->v_span);
}

static bool continues(const kpi_piece *last, const kpi_piece *next)
{
    return last->to == next->from && last->u_span == next->u_span && last->v_span == next->v_span &&
           last->s_change == next->s_change && last->t_change == next->t_change;
}

/* A pixel in no triangle gets NaN places, and so a NaN value. */
static void cut_into_pieces(const kpi_geometry *geometry, const kpi_columns *columns,
                            const uint32_t *owners, kpi_row *row)
{
    kpi_piece piece = {0};
    for (const kpi_run *run = row->runs; run < row->runs + row->run_count; run++) {
        for (size_t column = run->from; column < run->to; column++) {
            const size_t i = column - row->reach.from;
            row->s[i] = row->t[i] = NAN;
            if (owners[i] != NO_TRIANGLE) {
                const triangle in = triangle_of(&geometry->mesh, owners[i]);
                double w[3];
                barycentric(&in, columns->x[column], row->y, w);
                const double u = w[0] * in.a->u + w[1] * in.b->u + w[2] * in.c->u;
                const double v = w[0] * in.a->v + w[1] * in.b->v + w[2] * in.c->v;
                row->s[i] = place_in_span(&geometry->u, u, &piece.u_span);
                row->t[i] = place_in_span(&geometry->v, v, &piece.v_span);
                if (columns->derivative != KPI_NO_DERIVATIVE)
                    set_changes(geometry, &in, columns->derivative, &piece);
            }
            piece.from = (uint32_t)column;
            piece.to = piece.from + 1;
            if (row->piece_count > 0 && continues(&row->pieces[row->piece_count - 1], &piece))
                row->pieces[row->piece_count - 1].to++;
            else
                row->pieces[row->piece_count++] = piece;
        }
    }
}

static kpi_status locate_row(kpi_model *model, kpi_evaluator *evaluator, kpi_row *row,
                             kpi_error *error)
{
    const size_t count = row->reach.to - row->reach.from;
    uint32_t *owners = KPI_NEW(uint32_t, count);
    double *places = KPI_NEW(double, 2 * count);
    kpi_piece *pieces = malloc(count * sizeof *pieces);
    if (!owners || !places || !pieces) {
        free(owners);
        free(places);
        free(pieces);
        return KPI_NO_MEMORY(error);
    }
    row->s = places;
    row->t = places + count;
    row->pieces = pieces;
    row->piece_count = 0;
    assign_triangles(&model->geometry, &evaluator->columns, row, evaluator->spare[0], owners);
    cut_into_pieces(&model->geometry, &evaluator->columns, owners, row);
    free(owners);
    const size_t piece_bytes = (row->piece_count ? row->piece_count : 1) * sizeof *pieces;
    pieces = realloc(pieces, piece_bytes);
    if (pieces)
        row->pieces = pieces;
    kpi_rows_charge(&evaluator->rows, row, 2 * count * sizeof(double) + piece_bytes);
    return KPI_OK;
}

static void convert_cell(const kpi_geometry *geometry, const kpi_slice *slice, size_t field,
                         kpi_cell *cell)
{
    double(*in_u)[4] = geometry->u_powers[cell->u_span];
    double(*in_v)[4] = geometry->v_powers[cell->v_span];
    memset(cell->powers, 0, sizeof cell->powers);
    for (size_t j = 0; j < 4; j++) {
        const double *points = kpi_slice_row(slice, field, cell->v_span + j) + cell->u_span;
        for (size_t a = 0; a < 4; a++) {
            const double along = points[0] * in_u[0][a] + points[1] * in_u[1][a] +
                                 points[2] * in_u[2][a] + points[3] * in_u[3][a];
            for (size_t b = 0; b < 4; b++)
                cell->powers[4 * b + a] += along * in_v[j][b];
        }
    }
}

static kpi_status find_cell(kpi_model *model, kpi_evaluator *evaluator, size_t field,
                            const kpi_piece *piece, const double **powers, kpi_error *error)
{
    const size_t number = piece->v_span * evaluator->slice.net_columns + piece->u_span;
    kpi_cell *cell = &evaluator->fields[field].cells[number % KPI_CACHED_CELLS];
    if (cell->stamp != evaluator->slice.stamp || cell->u_span != piece->u_span ||
        cell->v_span != piece->v_span) {
        KPI_TRY(kpi_slice_need_rows(&evaluator->slice, field, piece->v_span, error));
        cell->stamp = evaluator->slice.stamp;
        cell->u_span = piece->u_span;
        cell->v_span = piece->v_span;
        convert_cell(&model->geometry, &evaluator->slice, field, cell);
    }
    *powers = cell->powers;
    return KPI_OK;
}

static void differentiate(const double *powers, const kpi_piece *piece, double derived[16])
{
    for (int j = 0; j < 4; j++) {
        for (int i = 0; i < 4; i++)
            derived[4 * j + i] = (i < 3 ? piece->s_change * (i + 1) * powers[4 * j + i + 1] : 0) +
                                 (j < 3 ? piece->t_change * (j + 1) * powers[4 * j + i + 4] : 0);
    }
}

kpi_status kpi_mesh_values(kpi_model *model, kpi_evaluator *evaluator, size_t field, kpi_row *row,
                           kpi_error *error)
{
    kpi_field_cache *cache = &evaluator->fields[field];
    if (!cache->cells)
        cache->cells = KPI_NEW(kpi_cell, KPI_CACHED_CELLS);
    if (!cache->cells)
        return KPI_NO_MEMORY(error);
    if (!row->s)
        KPI_TRY(locate_row(model, evaluator, row, error));
    const bool derivative = evaluator->columns.derivative != KPI_NO_DERIVATIVE;
    for (const kpi_piece *piece = row->pieces; piece < row->pieces + row->piece_count; piece++) {
        const size_t i = piece->from - row->reach.from;
        const double *powers = NULL;
        double derived[16];
        KPI_TRY(find_cell(model, evaluator, field, piece, &powers, error));
        if (derivative)
            differentiate(powers, piece, derived);
        model->kernels->bicubic(
            cache->values + piece->from, row->s + i, row->t + i, derivative ? derived : powers,
            derivative ? 0 : evaluator->slice.head.levels[field], piece->to - piece->from);
    }
    return KPI_OK;
}
