/* Tells whether two positions are one place. */
#ifndef KPI_SPOT_H
#define KPI_SPOT_H

#include <math.h>

/* Beyond this, a double no longer tells whole units apart with room to spare. */
#define LARGEST_COORDINATE 1e15

/* Positions that differ only by rounding are one: by 1e-9 degrees, or by a micrometre. */
#define SPOTS_PER_TURN 3.6e11
#define SPOTS_PER_UNIT 1e6

typedef struct {
    double x, y;
} spot;

/* `turn` is a full turn of longitude, or 0 in a projected CRS. A pole is one spot. */
static inline spot spot_at(double x, double y, double turn)
{
    if (turn == 0)
        return (spot){round(x * SPOTS_PER_UNIT), round(y * SPOTS_PER_UNIT)};
    const double north = round(y / turn * SPOTS_PER_TURN);
    const double east = round(x / turn * SPOTS_PER_TURN) + 1.5 * SPOTS_PER_TURN;
    return (spot){fabs(north) >= SPOTS_PER_TURN / 4 ? 0 : fmod(east, SPOTS_PER_TURN), north};
}

/* From west to east, then from south to north; 0 for one place. */
static inline int spot_compare(spot a, spot b)
{
    return a.x != b.x ? (a.x > b.x) - (a.x < b.x) : (a.y > b.y) - (a.y < b.y);
}

#endif
