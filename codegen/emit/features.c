#include "codegen/emit/features.h"

/* Loops over y are unrolled up to this size; beyond it they are better left to be vectorised. */
enum {
    MAX_UNROLLED = 6,
    FEWEST_FOR_BDF = 100, /* unknowns */
    COSTLY_LU = 30        /* operations for each entry of J */
};

/* Radau IIA takes a tenth of the steps, but each needs several complex factorisations. */
enum sc_bdf_use prefers_bdf(const Program *program)
{
    const LuPlan *lu = &program->lu;
    if (lu->krylov)
        return SC_BDF_ALWAYS;
    if (program->system.n <= FEWEST_FOR_BDF || lu->kind == SC_LU_WRITTEN ||
        program->system.constraints.count)
        return SC_BDF_NEVER;
    if (lu->operations > COSTLY_LU * (double)program->jacobian.columns.count)
        return SC_BDF_ALWAYS;
    return program->system.is_ode ? SC_BDF_WHEN_LOOSE : SC_BDF_NEVER;
}

static bool has_only_bdf(const Program *program, const sc_settings *settings)
{
    return !settings->fixed_steps &&
           (settings->method == SC_BDF ||
            (settings->method == SC_AUTO && prefers_bdf(program) == SC_BDF_ALWAYS));
}

static bool uses_adaptive_bdf(const Program *program, const sc_settings *settings)
{
    return !settings->fixed_steps &&
           (settings->method == SC_BDF || (settings->method == SC_AUTO && prefers_bdf(program)));
}

static bool uses_formula(const sc_settings *settings)
{
    return sc_is_formula(settings->method) && settings->fixed_steps;
}

/* It also takes the first steps of an implicit multistep formula. */
static bool uses_radau(const Program *program, const sc_settings *settings)
{
    return (settings->method == SC_AUTO && !has_only_bdf(program, settings)) ||
           settings->method == SC_RADAU ||
           (uses_formula(settings) && sc_is_multistep(settings->method) &&
            !sc_is_explicit(settings->method));
}

Needs method_needs(const Program *program, const sc_settings *settings, bool standalone)
{
    int method = settings->method;
    bool may_be_algebraic = standalone ? !program->system.identity_mass : !program->system.is_ode;
    return (Needs){.matrix = method == SC_TAYLOR ? may_be_algebraic : !sc_is_explicit(method),
                   .complex_matrix = uses_radau(program, settings),
                   .series = sc_uses_series(method),
                   .series_if_small = method == SC_AUTO && program->system.is_ode &&
                                      (standalone || settings->rtol < SC_TAYLOR_TOLERANCE)};
}

Needs needs_of_both(Needs a, Needs b)
{
    return (Needs){a.matrix || b.matrix,     a.complex_matrix || b.complex_matrix,
                   a.series || b.series,     a.series_if_small || b.series_if_small,
                   a.jacobian || b.jacobian, a.lanes || b.lanes};
}

static bool can_slide(const Program *program)
{
    for (int k = 0; k < program->switches.list.count; k++)
        if (program->switches.list.items[k].exits >= 0)
            return true;
    return false;
}

/* GMRES, splines and boundary value problems solve their own systems, unless M calls for more. */
static bool calls_lu(const Program *program, const sc_settings *settings)
{
    bool has_own =
        (uses_adaptive_bdf(program, settings) && program->lu.krylov == SC_KRYLOV_ALWAYS) ||
        settings->method == SC_SPLINE || program->boundary.residuals.count;
    return method_needs(program, settings, true).matrix &&
           !(has_own && program->system.identity_mass);
}

bool needs_klu(const Program *program, const sc_settings *settings)
{
    return program->lu.kind == SC_LU_KLU && calls_lu(program, settings);
}

Table choose_features(const Program *program, const Members *members, const sc_settings *settings)
{
    int method = settings->method;
    bool automatic = method == SC_AUTO, matrix = method_needs(program, settings, true).matrix;
    bool changeover = automatic && program->system.diagonal_mass;
    bool bdf = uses_adaptive_bdf(program, settings);
    bool factorises = calls_lu(program, settings);
    const struct {
        const char *macro;
        bool value;
    } features[] = {
        {"SC_HOSTED", false},
        {"SC_IN_STIFFC", false},
        {"SC_CAN_GROW", false},
        {"SC_UNROLLED", model_size(members, MODEL_n) <= MAX_UNROLLED},
        {"SC_WITH_AUTO", automatic},
        {"SC_WITH_CHANGEOVER", changeover},
        {"SC_WITH_RK", changeover || method == SC_RK || method == SC_ADAMS_BASHFORTH},
        {"SC_WITH_ROSENBROCK", (automatic && (!prefers_bdf(program) || settings->fixed_steps)) ||
                                   method == SC_ROSENBROCK},
        {"SC_WITH_RADAU", uses_radau(program, settings)},
        {"SC_WITH_TAYLOR",
         method == SC_TAYLOR || (automatic && model_size(members, MODEL_series_pays))},
        {"SC_WITH_PADE", method == SC_PADE},
        {"SC_WITH_RATIONAL", method == SC_RATIONAL},
        {"SC_WITH_SIMPLE_RK", sc_is_simple_rk(method)},
        {"SC_WITH_MULTISTEP", uses_formula(settings)},
        {"SC_WITH_SENSITIVITY", model_size(members, MODEL_sensitivities)},
        {"SC_WITH_LANES", find_member(members, MODEL_lanes_rhs) != NULL},
        {"SC_WITH_BATCH", find_member(members, MODEL_lanes_rhs) != NULL},
        {"SC_WITH_BDF", bdf},
        {"SC_WITH_KRYLOV", bdf && program->lu.krylov},
        {"SC_WITH_WAVELETS", sc_is_wavelet(method)},
        {"SC_WITH_HAAR", method == SC_HAAR && !model_size(members, MODEL_boundary_conditions)},
        {"SC_WITH_HAAR_BASIS", method == SC_HAAR},
        {"SC_WITH_SPLINE", method == SC_SPLINE},
        {"SC_WITH_BOUNDARY", model_size(members, MODEL_boundary_conditions)},
        {"SC_WITH_SERIES", model_size(members, MODEL_series_rows)},
        {"SC_WITH_QUOTIENTS", sc_is_quotient(method)},
        {"SC_WITH_HISTORY", sc_keeps_history(method) && !bdf},
        {"SC_WITH_MATRIX", matrix},
        {"SC_WITH_WRITTEN_LU", matrix && model_size(members, MODEL_lu_written)},
        {"SC_WITH_TABLE_LU", factorises && program->lu.kind == SC_LU_TABLE},
        {"SC_WITH_BAND_LU", factorises && program->lu.kind == SC_LU_BAND},
        {"SC_WITH_KLU", needs_klu(program, settings)},
        {"SC_WITH_PIVOTING", matrix && model_size(members, MODEL_dense_n)},
        {"SC_WITH_MASS", model_size(members, MODEL_has_mass)},
        {"SC_WITH_ALGEBRAIC", matrix && model_size(members, MODEL_has_mass)},
        {"SC_WITH_CONSTRAINTS", matrix && model_size(members, MODEL_constraints)},
        {"SC_WITH_PINNED", model_size(members, MODEL_pinned_count)},
        {"SC_WITH_SWITCHES", model_size(members, MODEL_switches)},
        {"SC_WITH_SLIDING", can_slide(program)},
        {"SC_WITH_EVENTS", model_size(members, MODEL_events)},
        {"SC_WITH_GUARDS", model_size(members, MODEL_guards)},
        {"SC_WITH_NONNEGATIVE", model_size(members, MODEL_nonnegative_count)},
        {"SC_WITH_AUX", model_size(members, MODEL_outputs)},
    };
    Table table = {0};
    for (int i = 0; i < COUNT_OF(features); i++)
        table_set(members->arena, &table, features[i].macro, features[i].value);
    return table;
}
