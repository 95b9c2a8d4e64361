/* Solves twice, with the safeguard for growing modes and without it, and compares the results. */
#include "engine/growth_trial.h"

#include <math.h>
#include <stdbool.h>
#include <string.h>

/* Two runs differ if an unknown does so by more than these multiples of rtol and atol, which is far
 * more than two sound runs differ by. At a loose rtol, a tenth of the unknown's peak is enough. */
static const double TELLING_RTOLS = 1e4, TELLING_ATOLS = 100, TELLING_SHARE = 0.1;

double step_for_growth(sc_solver *s, double end)
{
    double safeguarded[SC_MOST_FOR_GROWTH_CHECK];
    const int n = s->model->n;
    if (n > SC_MOST_FOR_GROWTH_CHECK || sc_start(s) != SC_OK || sc_advance(s, end) > SC_PAUSED ||
        s->growth.saving_step == 0)
        return 0;
    /* The safeguard has shortened a step. It goes by the eigenvalues of a changing Jacobian, which
     * can mislead, so only a second run shows whether that was needed. */
    const double step = s->growth.saving_step, reached = s->t;
    memcpy(safeguarded, s->y, (size_t)n * sizeof *safeguarded);
    s->growth.is_off = 1;
    bool differs = false;
    if (sc_start(s) == SC_OK && sc_advance(s, reached) <= SC_STOPPED)
        for (int i = 0; i < n; i++)
            differs |=
                fabs(s->y[i] - safeguarded[i]) >
                fmin(TELLING_RTOLS * s->rtol, TELLING_SHARE) * s->peak[i] + TELLING_ATOLS * s->atol;
    s->growth.is_off = 0;
    return differs ? step : 0;
}
