/* Whether a run needs runtime/safeguards/growth.c, which standalone C and the lanes do without. */
#include "engine/growth_trial.h"

#include <math.h>
#include <stdbool.h>
#include <string.h>

/* In tolerances: far more than two sound runs differ by. */
static const double TELLING_DIFFERENCE = 1e4;

double step_for_growth(sc_solver *s, double end)
{
    double watched[SC_MOST_FOR_GROWTH_CHECK];
    const int n = s->model->n;
    if (n > SC_MOST_FOR_GROWTH_CHECK || sc_start(s) != SC_OK || sc_advance(s, end) > SC_PAUSED ||
        s->growth.saving_step == 0)
        return 0;
    /* The eigenvalues of a changing Jacobian can mislead, so the run is tried without them. */
    const double step = s->growth.saving_step, reached = s->t;
    memcpy(watched, s->y, (size_t)n * sizeof *watched);
    s->growth.is_off = 1;
    bool differs = false;
    if (sc_start(s) == SC_OK && sc_advance(s, reached) <= SC_STOPPED)
        for (int i = 0; i < n; i++)
            differs |= fabs(s->y[i] - watched[i]) >
                       fmin(TELLING_DIFFERENCE * s->rtol, 0.1) * s->peak[i] + 100 * s->atol;
    s->growth.is_off = 0;
    return differs ? step : 0;
}
