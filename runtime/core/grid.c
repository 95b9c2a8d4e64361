/* The points of a fixed grid. Each is worked out from its number, so rounding errors do not add up,
 * and a step that a crossing has cut short is followed by one back onto the grid. */
#include "runtime/core/control.h"

/* A Shishkin mesh puts this share of its steps in the layer, which is at most this share of the
 * run. */
#define SC_LAYER_SHARE 0.25

/* Rounding may leave t just short of the layer's end or of a grid point. Within these shares of the
 * layer and of a step, it has arrived. */
#define SC_LAYER_SLACK 1e-9
#define SC_GRID_SLACK 1e-6

double sc_next_grid_time(const sc_solver *s, double t)
{
    double count = (double)s->fixed_steps, span = s->t_end - s->t0, start = s->t0;
    double way = s->direction * sc_sign(span);
    if (s->layer_width > 0) {
        double layer =
            copysign(sc_min(SC_LAYER_SHARE * fabs(span), s->layer_width * log(count)), span);
        int inside = (t - start) / layer < 1 - way * SC_LAYER_SLACK;
        start += inside ? 0 : layer;
        span = inside ? layer : span - layer;
        count *= inside ? SC_LAYER_SHARE : 1 - SC_LAYER_SHARE;
    }
    if (s->grid_step > 0) {
        span = copysign(s->grid_step, span);
        count = 1;
    }
    double next = way * (floor(way * (t - start) / span * count + SC_GRID_SLACK) + 1);
    return start + span * next / count;
}
