/* Calling the methods' hooks. Each switch is expanded from the catalogue, so that a standalone file
 * has a case only for the methods that it holds, can inline them, and needs no function pointer. */
#include "runtime/dae/dae.h"
#include "runtime/methods/method.h"
#include "runtime/noise/noise.h"
#include "runtime/wavelets/wavelets.h"

/* A method of one order ignores the setting, unless it is a formula that is built from it. One that
 * remembers no points can choose its order, which 0 asks for. */
static int sc_order_is_valid(const sc_solver *s, int least, int most, int stride)
{
    if (least == most && !sc_has_trait(s->method, SC_FORMULA))
        return 1;
    if (s->order == 0)
        return !sc_has_trait(s->method, SC_KEEPS_POINTS);
    return s->order >= least && s->order <= most && (s->order - least) % stride == 0;
}

/* Whether the method has the order that was asked for, and the grid that it needs. */
int sc_method_is_valid(const sc_solver *s)
{
    if (SC_WITH(NOISE) && sc_has_noise(s) &&
        !(s->fixed_steps > 0 && s->grading >= 0 && s->t_end >= s->t0 && s->layer_width == 0))
        return 0;
    if (SC_WITH(WAVELETS) && sc_has_trait(s->method, SC_WAVELET))
        return sc_phases_are_valid(s);
    if (sc_has_trait(s->method, s->fixed_steps ? SC_REFUSES_GRID : SC_NEEDS_GRID))
        return 0;

    /* The order of `auto` is that of radau, and adaptive bdf stops one short of the formulas. */
    if (SC_WITH(AUTO) && s->method == SC_AUTO)
        return sc_order_is_valid(s, 5, 13, 4);
    if (SC_WITH(ROSENBROCK) && s->method == SC_ROSENBROCK) /* any order but 3 stands for 5 */
        return 1;
    if (SC_WITH(BDF) && s->method == SC_BDF && !s->fixed_steps)
        return s->order >= 0 && s->order <= 5;
    switch (s->method) {
#define SC_METHOD(id, attempt, dense_output, forget, reset, stability, traits, least, most,        \
                  stride, ...)                                                                     \
    SC_IF_WITH(id) case SC_##id : return sc_order_is_valid(s, least, most, stride);
#include "runtime/methods/catalogue.h"
    default:
        return 0;
    }
}

/* Sets s->active. It is called at each restart, since a parameter can make M singular. */
int sc_choose_method(sc_solver *s)
{
    if (SC_WITH(AUTO) && s->method == SC_AUTO) {
        sc_choose_automatically(s);
        return SC_OK;
    }
    s->active = s->method;
    return sc_is_ode(s) || !sc_has_trait(s->active, SC_EXPLICIT)
               ? SC_OK
               : sc_fail(s, SC_NEEDS_IMPLICIT, -1);
}

int sc_attempt(sc_solver *s)
{
    if (SC_WITH(NOISE) && sc_has_noise(s))
        return sc_noisy_attempt(s);
    switch (s->active) {
#define SC_METHOD(id, attempt, ...) SC_IF_WITH(id) case SC_##id : return attempt(s);
#include "runtime/methods/catalogue.h"
    default:
        return sc_give_up(s, SC_BAD_SETTING, -1);
    }
}

void sc_make_dense_output(sc_solver *s)
{
    switch (s->active) {
#define SC_METHOD(id, attempt, dense_output, ...)                                                  \
    SC_IF_WITH(id) case SC_##id : dense_output(s);                                                 \
    break;
#include "runtime/methods/catalogue.h"
    default:
        break;
    }
}

/* The solution no longer continues what the methods remember of it. Every method is told, since
 * `auto` and the multistep formulas call on several. */
void sc_forget_last_steps(sc_solver *s)
{
    sc_forget_end_slope(s);
    s->methods.keep_jacobian = 0;
    if (SC_WITH(POINTS))
        s->points.count = 0;
    sc_forget_phase(s);
#define SC_METHOD(id, attempt, dense_output, forget, ...) SC_IF_WITH(id) forget(s);
#include "runtime/methods/catalogue.h"
}

void sc_reset_methods(sc_solver *s)
{
    s->active = SC_AUTO;
#define SC_METHOD(id, attempt, dense_output, forget, reset, ...) SC_IF_WITH(id) reset(s);
#include "runtime/methods/catalogue.h"
}

/* Whether stiffness is the likely reason that the steps are so short. */
int sc_is_held_back_by_stability(const sc_solver *s)
{
    if (SC_WITH(RK) && s->active == SC_RK)
        return s->rk.stiffness > 0;
    return s->active == SC_TAYLOR;
}
