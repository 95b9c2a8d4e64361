/* Decides from a method's traits and the model's structure which of the model's functions are made,
 * and which features of the runtime a standalone file holds. */
#include "codegen/emit/features.h"

#include "codegen/program/sensitivity.h"

enum {
    /* Loops over y are unrolled up to this size. Beyond it they are better left to be vectorised.
     */
    MAX_UNROLLED = 6,

    /* `auto` considers bdf above this many unknowns of a plain ODE, or the second number of any
     * other model, if its LU is not a small one. The Jacobian and its factors then outweigh f. It
     * always takes bdf if a factorisation costs more than the given operations for each entry of J.
     */
    FEWEST_FOR_BDF = 40,
    FEWEST_FOR_BDF_ELSE = 100,
    COSTLY_LU = 30
};

/* Radau IIA takes a tenth of the steps, but each needs several complex factorisations. */
enum sc_bdf_use prefers_bdf(const Program *program)
{
    const LuPlan *lu = &program->lu;
    if (lu->krylov)
        return SC_BDF_ALWAYS;
    const int fewest = program->system.is_ode && !program->options.sensitive.count
                           ? FEWEST_FOR_BDF
                           : FEWEST_FOR_BDF_ELSE;
    if (enlarged_size(program) <= fewest || lu->kind == SC_LU_WRITTEN ||
        program->system.constraints.count)
        return SC_BDF_NEVER;
    if (lu->operations > COSTLY_LU * (double)program->jacobian.columns.count)
        return SC_BDF_ALWAYS;
    return program->system.is_ode ? SC_BDF_WHEN_LOOSE : SC_BDF_NEVER;
}

static bool uses_adaptive_bdf(const Program *program, const sc_settings *settings)
{
    return !settings->fixed_steps &&
           (settings->method == SC_BDF || (settings->method == SC_AUTO && prefers_bdf(program)));
}

static bool uses_formula(const sc_settings *settings)
{
    return sc_has_trait(settings->method, SC_FORMULA) && settings->fixed_steps;
}

/* The method asked for, those that `auto` may choose, and the one that starts a multistep formula.
 * The Taylor method is left to the caller, since `auto` takes it only if the recurrences turn out
 * cheap. */
static Features methods_used(const Program *program, const sc_settings *settings)
{
    const int method = settings->method;
    Features features = {0};
    features.has[method] = true;
    if (method == SC_AUTO) {
        const enum sc_bdf_use bdf = settings->fixed_steps ? SC_BDF_NEVER : prefers_bdf(program);
        features.has[FEATURE_RK] = program->system.diagonal_mass;
        features.has[FEATURE_ROSENBROCK] = bdf != SC_BDF_ALWAYS && !has_lags(program);
        features.has[FEATURE_RADAU] = bdf != SC_BDF_ALWAYS;
        features.has[FEATURE_BDF] = bdf != SC_BDF_NEVER;
    }
    if (uses_formula(settings) && sc_has_trait(method, SC_MULTISTEP))
        features.has[sc_has_trait(method, SC_EXPLICIT) ? FEATURE_RK : FEATURE_RADAU] = true;
    return features;
}

static bool any_method_has(const Features *features, int trait)
{
    for (int method = 0; method < SC_METHOD_COUNT; method++)
        if (features->has[method] && sc_has_trait(method, trait))
            return true;
    return false;
}

int method_vectors(const Features *features)
{
    int most = 0;
    for (int method = 0; method < SC_METHOD_COUNT; method++)
        if (features->has[method] && sc_methods[method].vectors > most)
            most = sc_methods[method].vectors;
    return most;
}

/* A method that steps by series needs a matrix only for algebraic equations. */
Needs method_needs(const Program *program, const sc_settings *settings, bool standalone)
{
    const int method = settings->method;
    const Features used = methods_used(program, settings);
    const bool series = sc_has_trait(method, SC_USES_SERIES);
    const bool may_be_algebraic =
        standalone ? !program->system.identity_mass : !program->system.is_ode;
    return (Needs){.matrix = settings->seeks ||
                             (!sc_has_trait(method, SC_EXPLICIT) && (!series || may_be_algebraic)),
                   .settling = settings->seeks,
                   .complex_matrix = any_method_has(&used, SC_COMPLEX_MATRICES),
                   .optimised = standalone,
                   .uncoupled = !settings->seeks && program->options.sensitive.count &&
                                program->system.identity_mass &&
                                uses_adaptive_bdf(program, settings) &&
                                (method == SC_BDF || prefers_bdf(program) == SC_BDF_ALWAYS),
                   .series = series,
                   .series_if_small = method == SC_AUTO && program->system.is_ode &&
                                      !program->options.sensitive.count && !has_lags(program) &&
                                      (standalone || settings->rtol < SC_TAYLOR_TOLERANCE)};
}

Needs needs_of_both(Needs a, Needs b)
{
    return (Needs){a.matrix || b.matrix,
                   a.complex_matrix || b.complex_matrix,
                   a.series || b.series,
                   a.series_if_small || b.series_if_small,
                   a.jacobian || b.jacobian,
                   a.lanes || b.lanes,
                   a.optimised || b.optimised,
                   (a.uncoupled || b.uncoupled) && a.uncoupled == a.matrix &&
                       b.uncoupled == b.matrix,
                   a.settling || b.settling};
}

bool can_slide(const Program *program)
{
    for (int k = 0; k < program->switches.list.count; k++)
        if (program->switches.list.items[k].layer)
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
           !(has_own && program->system.identity_mass && !settings->seeks);
}

bool needs_klu(const Program *program, const sc_settings *settings)
{
    return program->lu.kind == SC_LU_KLU && calls_lu(program, settings);
}

Features choose_features(const Program *program, const Members *members,
                         const sc_settings *settings)
{
    const int method = settings->method;
    const Needs needs = method_needs(program, settings, true);
    const bool factorises = calls_lu(program, settings);
    Features features = methods_used(program, settings);
    bool *has = features.has;
    has[FEATURE_TAYLOR] |= method == SC_AUTO && model_size(members, MODEL_series_pays);

    has[FEATURE_UNROLLING] = model_size(members, MODEL_n) <= MAX_UNROLLED;
    has[FEATURE_LANES] = has[FEATURE_BATCH] = find_member(members, MODEL_lanes_rhs) != NULL;
    has[FEATURE_ROSENBROCK] |= has[FEATURE_LANES] && method == SC_AUTO;
    has[FEATURE_NOISE] = model_size(members, MODEL_noises);
    has[FEATURE_ITINERARY] =
        !has[FEATURE_NOISE] && find_member(members, MODEL_timing_parameters) != NULL;
    has[FEATURE_CELLS] = has[FEATURE_BATCH] && !has[FEATURE_NOISE] &&
                         !model_size(members, MODEL_events) &&
                         !model_size(members, MODEL_free_count);

    has[FEATURE_CHANGEOVER] = method == SC_AUTO && has[FEATURE_RK];
    has[FEATURE_ADAPTIVE_BDF] = uses_adaptive_bdf(program, settings);
    has[FEATURE_FORMULAS] = uses_formula(settings);
    has[FEATURE_POINTS] = sc_has_trait(method, SC_KEEPS_POINTS) && !has[FEATURE_ADAPTIVE_BDF];
    has[FEATURE_SERIES] = model_size(members, MODEL_series_rows);
    has[FEATURE_QUOTIENTS] = sc_has_trait(method, SC_QUOTIENT);
    has[FEATURE_WAVELETS] = sc_has_trait(method, SC_WAVELET);
    has[FEATURE_BOUNDARY] = model_size(members, MODEL_boundary_conditions);
    has[FEATURE_GAUSS] = has[FEATURE_BOUNDARY] && settings->wavelets.prefers_gauss;
    has[FEATURE_HAAR_STEPS] = method == SC_HAAR && !has[FEATURE_BOUNDARY];

    has[FEATURE_STEADY] = settings->seeks;
    has[FEATURE_CYCLE] = settings->seeks == SC_FROM_CYCLE;

    has[FEATURE_MATRIX] = needs.matrix;
    has[FEATURE_COMPLEX_LU] = needs.complex_matrix;
    has[FEATURE_WRITTEN_LU] = needs.matrix && model_size(members, MODEL_lu_written);
    has[FEATURE_WRITTEN_COMPLEX_LU] = needs.complex_matrix && program->lu.kind == SC_LU_WRITTEN;
    has[FEATURE_TABLE_COMPLEX_LU] = factorises && program->lu.kind == SC_LU_TABLE;
    has[FEATURE_TABLE_LU] = has[FEATURE_TABLE_COMPLEX_LU] && !has[FEATURE_WRITTEN_LU];
    has[FEATURE_BAND_LU] = factorises && program->lu.kind == SC_LU_BAND;
    has[FEATURE_KLU] = needs_klu(program, settings);
    has[FEATURE_PIVOTING] = needs.matrix && model_size(members, MODEL_dense_n);
    has[FEATURE_KRYLOV] = has[FEATURE_ADAPTIVE_BDF] && program->lu.krylov;

    has[FEATURE_MASS] = model_size(members, MODEL_has_mass);
    has[FEATURE_ALGEBRAIC] = needs.matrix && has[FEATURE_MASS];
    has[FEATURE_CONSTRAINTS] = needs.matrix && model_size(members, MODEL_constraints);
    has[FEATURE_PINNED] = model_size(members, MODEL_pinned_count);
    has[FEATURE_FREE_STATES] = model_size(members, MODEL_free_count);
    has[FEATURE_SWITCHES] = model_size(members, MODEL_switches);
    has[FEATURE_SLIDING] = can_slide(program);
    has[FEATURE_EVENTS] = model_size(members, MODEL_events);
    has[FEATURE_TIMED_EVENTS] = model_size(members, MODEL_timed_events);
    has[FEATURE_DELAYED_EVENTS] = model_size(members, MODEL_waiting_room);
    has[FEATURE_TURNS] = model_size(members, MODEL_takes_turns);
    has[FEATURE_LATCHES] = model_size(members, MODEL_latches);
    has[FEATURE_AGENDA] = has[FEATURE_TIMED_EVENTS] || has[FEATURE_DELAYED_EVENTS];
    has[FEATURE_DELAYS] = has_lags(program);
    has[FEATURE_MEMORY] = has[FEATURE_WAVELETS] || has[FEATURE_DELAYS];
    has[FEATURE_SENSITIVITY] = model_size(members, MODEL_sensitivities);
    has[FEATURE_AGENDA_SHIFTS] = has[FEATURE_AGENDA] && has[FEATURE_SENSITIVITY];
    has[FEATURE_AUX] = model_size(members, MODEL_outputs);
    has[FEATURE_OWN_ATOL] = model_size(members, MODEL_has_own_atol);
    has[FEATURE_GUARDS] = model_size(members, MODEL_guards);
    has[FEATURE_PULSES] = model_size(members, MODEL_sharp_terms);
    has[FEATURE_GROWTH_CHECK] = !settings->fixed_steps && any_method_has(&features, SC_STIFF);
    has[FEATURE_NONNEGATIVE] = model_size(members, MODEL_nonnegative_count);
    return features;
}
