/* No step is accepted across a feature of f that it has not resolved. A method looks at f only at
 * its stages, so a narrow pulse between them leaves no trace in its error estimate.
 *
 * The compiler lists the sharp terms of f, from which any such feature must come. After each step
 * their arguments show whether one of them may have changed abruptly. Only then is the step
 * scanned, in pieces short enough to resolve every term, and the defect of its polynomial tested on
 * each. So a term that is too small to matter costs no step. */
#include "runtime/linear/linear.h"
#include "runtime/methods/method.h"
#include "runtime/safeguards/roughness.h"
#include "runtime/safeguards/safeguards.h"

/* The error that the defect of a sound step implies is some tolerances. A pulse gives far more. */
#define SC_MOST_DEFECT 20.0

/* A piece is at most this share of the step, so that an argument with several turns is followed,
 * and at least the second share, below which theta has no digits. */
#define SC_WIDEST_PIECE 0.25
#define SC_NARROWEST_PIECE 1e-14

/* A piece on which no term is rougher than this is like its neighbours, and needs no test of its
 * own. */
#define SC_TELLING_ROUGHNESS 0.1

/* A plain sine that has left no defect on this many pieces is too small to matter. After the second
 * number of tries, the step is shortened to what has been scanned. */
#define SC_PIECES_FOR_A_SINE 32
#define SC_MOST_TRIES 2000

/* A refused step is shortened at least by this factor, so that it is not stretched back to its
 * limit. */
#define SC_PULSE_MOST_FACTOR 0.9

/* The vectors of s->pulses.arguments. The scan uses the last three. */
enum sc_term_vector {
    SC_TERMS_BEFORE,
    SC_TERMS_AFTER,
    SC_TERMS_TREND, /* the mean rate over the step before */
    SC_TERMS_EXTREME,
    SC_TERMS_LEFT,
    SC_TERMS_MIDDLE,
    SC_TERMS_RIGHT
};

SC_INLINE double *sc_terms(sc_solver *s, int vector)
{
    return s->pulses.arguments + (size_t)vector * (size_t)SC_MODEL(sharp_terms);
}

/* At a restart the arguments may have jumped, and the past says nothing of them. */
void sc_resume_pulses(sc_solver *s)
{
    if (!SC_WITH(PULSES) || SC_MODEL(sharp_terms) == 0)
        return;
    SC_MODEL(term_arguments)(s->t_new, s->y_new, s->q, sc_terms(s, SC_TERMS_BEFORE));
    for (int k = 0; k < SC_MODEL(sharp_terms); k++)
        sc_terms(s, SC_TERMS_EXTREME)[k] = sc_no_extreme(SC_MODEL(term_kind)[k]);
    s->pulses.last_h = 0;
}

/* Judges the whole step without its polynomial, which some methods pay extra for. */
static int sc_may_hide_pulse(sc_solver *s)
{
    const double *before = sc_terms(s, SC_TERMS_BEFORE), *trend = sc_terms(s, SC_TERMS_TREND);
    const double h = s->theta_end * s->h_taken, share = h / (h + s->pulses.last_h);
    double *after = sc_terms(s, SC_TERMS_AFTER), *middle = sc_terms(s, SC_TERMS_MIDDLE);
    SC_MODEL(term_arguments)(s->t_new, s->y_new, s->q, after);
    if (s->pulses.last_h == 0)
        return 1;
    SC_EACH (i)
        s->pulses.point[i] = 0.5 * (s->y_old[i] + s->y_new[i]);
    SC_MODEL(term_arguments)(s->t_old + 0.5 * h, s->pulses.point, s->q, middle);
    for (int k = 0; k < SC_MODEL(sharp_terms); k++) {
        const int kind = SC_MODEL(term_kind)[k];
        const double a = before[k], b = after[k], extreme = sc_terms(s, SC_TERMS_EXTREME)[k];
        const double on_line = 2 * (a + b - 2 * middle[k]),
                     in_time = share * (b - a - trend[k] * h);
        const double size = sc_is_denominator_term(kind) ? fabs(a) : 1;
        if (fabs(b - a) + fabs(on_line) + fabs(in_time) <= sc_surely_resolved_change(kind) * size)
            continue;
        if (sc_is_rough(kind, a, b, on_line, in_time, extreme))
            return 1;
    }
    return 0;
}

static void sc_read_terms_at(sc_solver *s, double theta, int vector)
{
    sc_point_at(s, theta, s->pulses.point);
    SC_MODEL(term_arguments)(sc_time_at(s, theta), s->pulses.point, s->q, sc_terms(s, vector));
}

/* The roughest term from theta = a to b, given the arguments at a. Leaves the middle in `point`. */
static double sc_roughness_of_piece(sc_solver *s, double a, double b, int with_sines)
{
    const double *left = sc_terms(s, SC_TERMS_LEFT), *middle = sc_terms(s, SC_TERMS_MIDDLE),
                 *right = sc_terms(s, SC_TERMS_RIGHT);
    double most = 0;
    sc_read_terms_at(s, b, SC_TERMS_RIGHT);
    sc_read_terms_at(s, 0.5 * (a + b), SC_TERMS_MIDDLE);
    for (int k = 0; k < SC_MODEL(sharp_terms); k++) {
        const int kind = SC_MODEL(term_kind)[k];
        if ((kind == SC_TERM_ANGLE && !with_sines) ||
            (sc_has_denominator(s) && sc_is_denominator_term(kind)))
            continue;
        const double extreme =
            sc_term_extreme(kind, sc_terms(s, SC_TERMS_EXTREME)[k], sc_terms(s, SC_TERMS_AFTER)[k]);
        most = sc_max(sc_roughness(kind, left[k], right[k],
                                   2 * (left[k] + right[k] - 2 * middle[k]), extreme),
                      most);
    }
    return most;
}

/* The squared error, in tolerances, that the defect f - M y' at `point` would cause over the step.
 */
static double sc_defect_at(sc_solver *s, double theta)
{
    double *slope = s->pulses.slope, *defect = s->pulses.defect;
    SC_EACH (i) {
        slope[i] = 0;
        for (int power = s->degree; power > 0; power--)
            slope[i] = slope[i] * theta + power * sc_vector(s, s->polynomial, power)[i];
        slope[i] /= s->h_taken;
    }
    sc_evaluate(s, sc_time_at(s, theta), s->pulses.point, defect);
    SC_EACH (i)
        defect[i] -= sc_mass_row(s, i, slope);
    if (SC_WITH(MATRIX) && sc_is_stiff_and_adaptive(s) && !sc_uses_krylov(s)) {
        sc_solve(s, defect);
        return sc_square_norm(s, defect);
    }
    if (SC_WITH(ALGEBRAIC) && !sc_is_ode(s)) {
        sc_slope(s, sc_time_at(s, theta), s->pulses.point, defect);
        SC_EACH (i)
            defect[i] = s->h_taken * (defect[i] - slope[i]);
        return sc_square_norm(s, defect);
    }
    sc_divide_by_mass(s, defect);
    return s->h_taken * s->h_taken * sc_square_norm(s, defect);
}

/* Returns the theta up to which the step is known to be sound, or the end of the first piece if
 * even that is not. A quotient has no defect at hand, so it may not span a term that it does not
 * resolve. */
static double sc_scan_step(sc_solver *s)
{
    double a = 0, width = SC_WIDEST_PIECE;
    sc_need_polynomial(s);
    sc_set_weights(s, s->y_old, s->y_new);
    memcpy(sc_terms(s, SC_TERMS_LEFT), sc_terms(s, SC_TERMS_BEFORE),
           (size_t)SC_MODEL(sharp_terms) * sizeof(double));
    for (int tries = 0, tested = 0; a < 1 && tries < SC_MOST_TRIES; tries++) {
        const double b = sc_min(a + width, 1);
        const double roughness = sc_roughness_of_piece(s, a, b, tested < SC_PIECES_FOR_A_SINE);
        if (roughness > 1 && width > SC_NARROWEST_PIECE &&
            !sc_is_below_resolution(s, width * s->h_taken)) {
            width *= 0.5;
            continue;
        }
        if (roughness > SC_TELLING_ROUGHNESS) {
            tested++;
            if (sc_has_denominator(s)
                    ? width < SC_WIDEST_PIECE
                    : sc_defect_at(s, 0.5 * (a + b)) > SC_MOST_DEFECT * SC_MOST_DEFECT)
                return a > 0 ? a : b;
        }
        memcpy(sc_terms(s, SC_TERMS_LEFT), sc_terms(s, SC_TERMS_RIGHT),
               (size_t)SC_MODEL(sharp_terms) * sizeof(double));
        a = b;
        width = sc_min(2 * width, SC_WIDEST_PIECE);
    }
    return a;
}

int sc_check_pulses(sc_solver *s)
{
    if (!SC_WITH(PULSES) || SC_MODEL(sharp_terms) == 0 || s->fixed_steps)
        return SC_OK;

    /* A step that was cut at a crossing is scanned whole. A pulse beyond the cut may have bent the
     * polynomial, and the flank of one may end at the cut, where no stage has seen it. */
    if ((!sc_may_hide_pulse(s) && s->theta_end == 1) || s->is_straight ||
        sc_is_below_resolution(s, s->h_taken))
        return SC_OK;
    const double sound = sc_scan_step(s);
    if (sound == 1)
        return SC_OK;
    s->stats.pulse_limits++;
    s->h = s->h_taken * sc_min(sound, SC_PULSE_MOST_FACTOR);
    return SC_STEP_TOO_SMALL;
}

void sc_accept_pulses(sc_solver *s)
{
    if (!SC_WITH(PULSES) || SC_MODEL(sharp_terms) == 0 || s->fixed_steps)
        return;
    double *before = sc_terms(s, SC_TERMS_BEFORE), *extreme = sc_terms(s, SC_TERMS_EXTREME);
    const double *after = sc_terms(s, SC_TERMS_AFTER);
    s->pulses.last_h = s->theta_end * s->h_taken;
    const double rate = 1 / s->pulses.last_h;
    for (int k = 0; k < SC_MODEL(sharp_terms); k++) {
        extreme[k] = sc_term_extreme(SC_MODEL(term_kind)[k], extreme[k], before[k]);
        sc_terms(s, SC_TERMS_TREND)[k] = (after[k] - before[k]) * rate;
        before[k] = after[k];
    }
}
