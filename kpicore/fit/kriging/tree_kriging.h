/* Ordinary kriging of a small area from a whole large network. The stations near it take part one
 * by one, and those farther off as the means of ever larger blocks, as in a tree code. So a dense
 * track or cluster cannot crowd out the rest, and a hole is seen from all of its sides. */
#ifndef KPI_TREE_KRIGING_H
#define KPI_TREE_KRIGING_H

#include "fit/network/network.h"

#define KPI_MOST_MEMBERS 320
#define KPI_PLACES_AT_ONCE 64

/* The weighted mean of a range of the k-d tree. Lengths are stretched by the anisotropy. */
typedef struct {
    kpi_place centre;
    double weight, noise;  /* the sum of its stations' weights; the variance of their mean noise */
    double radius2, bound; /* the mean squared distance from the centre, and the largest distance */
} kpi_block_mean;

typedef struct {
    const kpi_process *process;
    kpi_block_mean *blocks; /* a range's is at its middle */
    struct {
        double weight, noise;
    } * stations; /* in the tree's order */
} kpi_block_tree;

/* `tree` can be freed whatever the result. */
kpi_status kpi_block_tree_build(kpi_block_tree *tree, const kpi_process *process, kpi_error *error);
void kpi_block_tree_free(kpi_block_tree *tree);

typedef struct {
    size_t steps;
    const double *values; /* [station * steps + step] */
    double *means;        /* room for as many: those of the blocks */
} kpi_block_values;

void kpi_block_tree_average(const kpi_block_tree *tree, const kpi_block_values *values);

/* What is to be kriged, and how closely. */
typedef struct {
    kpi_place places[3][3]; /* its corners, the middles of its sides, and its centre */
    double pitch;           /* km; finer detail is not wanted */
    double buffer;          /* km around the centre in which stations are left out; 0 for none */
    size_t members;         /* at least so many, */
    double coarseness;      /* and more while a block inside it is this many pitches wide */
} kpi_target;

typedef struct {
    uint32_t from, to;
    double urgency; /* to be split */
} kpi_member;

typedef struct {
    const kpi_block_tree *tree;
    size_t count;
    kpi_member members[KPI_MOST_MEMBERS + 1];
    double at[3][KPI_MOST_MEMBERS];
    double gains[KPI_MOST_MEMBERS]; /* the slope of a block's mean on the field at its centre */
    double ones[KPI_MOST_MEMBERS], ones2; /* whitened, and their sum of squares */
    double lower[KPI_MOST_MEMBERS * KPI_MOST_MEMBERS];
    double covariances[KPI_PLACES_AT_ONCE * KPI_MOST_MEMBERS];
} kpi_tree_system;

/* Chooses the members and factors their covariances. False if there are none, or no factor. */
bool kpi_tree_system_find(kpi_tree_system *around, const kpi_block_tree *tree,
                          const kpi_target *target);

/* The dual form: an estimate is the step's mean plus the covariances times its coefficients.
 * `duals` needs room for KPI_MOST_MEMBERS + 1 numbers a step. */
void kpi_tree_system_solve(const kpi_tree_system *around, const kpi_block_values *values,
                           double *duals);

/* Both take up to KPI_PLACES_AT_ONCE places. The variances include the nugget. */
void kpi_tree_system_estimate(kpi_tree_system *around, const double *duals, size_t steps,
                              const kpi_place *places, size_t count, double *estimates);
void kpi_tree_system_variances(kpi_tree_system *around, const kpi_place *places, size_t count,
                               double *variances);

#endif
