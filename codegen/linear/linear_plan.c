#include "codegen/linear/linear_plan.h"

enum {
    /* Past this many operations, tables are as fast as straight code and compile in no time. */
    MAX_WRITTEN = 1200,
    MAX_WRITTEN_ON_REQUEST = 300000,
    MAX_ENTRIES = 100000000,
    /* The dense fallback takes 64 n^2 bytes. An ODE can do without, by a shorter step. */
    MAX_DENSE_ODE = 100,
    MAX_DENSE_DAE = 200,
    STEPS_PER_FACTORISATION = 12,
    /* In iterations of GMRES that cost what a factorisation's share of a step does. */
    WORTH_ITERATING = 8,
    HOPELESS = 150,
    FEWEST_BAND_REACH = 6 /* for its dense loops to beat tables */
};

const char *const linear_names[LINEAR_GMRES + 1] = {"auto", "written", "table",
                                                    "band", "klu",     "gmres"};

const char *linear_algebra_name(Arena *arena, const LuPlan *plan)
{
    const char *direct = linear_names[LINEAR_WRITTEN + plan->kind];
    return plan->krylov ? format(arena, "gmres, or else %s", direct) : direct;
}

static double affordable_iterations(const Fill *fill, const Sparse *pattern)
{
    double direct = fill->operations / STEPS_PER_FACTORISATION + 1.5 * fill->entries;
    return direct / (1.5 * pattern->columns.count + 8.0 * pattern->rows);
}

/* A large DAE needs pivoting, which a band and KLU have. */
static LinearWish choose(const System *system, const Fill *fill, const LuPlan *band, bool libm_only)
{
    double band_work = band->operations + 2.0 * band->n * band->reach,
           work = fill->operations + fill->entries;
    bool needs_pivoting = !system->is_ode && system->block > MAX_DENSE_DAE;
    if (band->entries <= MAX_ENTRIES &&
        (needs_pivoting ? band_work < 4 * work
                        : band->reach >= FEWEST_BAND_REACH && band_work < 1.5 * work &&
                              system->block > MAX_DENSE_ODE))
        return LINEAR_BAND;
    if (HAVE_SUITESPARSE && (fill->entries > MAX_ENTRIES || (needs_pivoting && !libm_only)))
        return LINEAR_KLU;
    return LINEAR_TABLE;
}

static bool refuse(const Problem *problem, const char *reason)
{
    report_error(problem->diagnostics, (Span){0}, "%s", reason);
    return false;
}

bool plan_linear_algebra(LuPlan *plan, const Problem *problem, const System *system,
                         const Sparse *jacobian, LinearWish wish, bool libm_only)
{
    Arena *arena = problem->arena, scratch = {0};
    const int n = system->block;
    if (wish == LINEAR_KLU && !HAVE_SUITESPARSE)
        return refuse(problem, "this stiffc was built without SuiteSparse, so it has no KLU; leave "
                               "the option 'linear' out");
    Sparse own_jacobian = *jacobian;
    own_jacobian.rows = n;
    Sparse pattern = joint_pattern(&scratch, &own_jacobian, &system->mass);
    Fill fill = predict_fill(&scratch, &pattern, system->is_ode);
    LuPlan band = order_band(arena, &pattern);
    double iterations = n > MAX_DENSE_ODE && system->is_ode && n == system->n
                            ? affordable_iterations(&fill, &pattern)
                            : 0;
    bool hopeless = wish == LINEAR_AUTO && iterations > HOPELESS;
    LinearWish kind = wish != LINEAR_AUTO && wish != LINEAR_GMRES ? wish
                      : iterations > HOPELESS && HAVE_SUITESPARSE
                          ? LINEAR_KLU
                          : choose(system, &fill, &band, libm_only);
    bool fits =
        kind == LINEAR_KLU || (kind == LINEAR_BAND ? band.entries : fill.entries) <= MAX_ENTRIES;
    *plan = !fits || kind == LINEAR_BAND ? band
            : kind == LINEAR_KLU         ? plan_for_klu(arena, &pattern, &fill)
                                         : plan_fixed_order(arena, &pattern, &fill, system->late);
    arena_free(&scratch);
    double work = plan->operations + plan->entries;
    if (!fits || (wish == LINEAR_WRITTEN && work > MAX_WRITTEN_ON_REQUEST))
        return refuse(
            problem,
            wish == LINEAR_AUTO
                ? "the factors would be too large without KLU; build stiffc with SuiteSparse"
                : "the factors would be too large in that form; leave the option 'linear' out");
    if (wish == LINEAR_GMRES && (!system->is_ode || n < system->n))
        return refuse(problem, "GMRES cannot solve implicit or algebraic equations, or "
                               "sensitivities; leave the option 'linear' out");

    place_entries(arena, plan, jacobian, &system->mass);
    if (plan->kind == SC_LU_TABLE &&
        (wish == LINEAR_WRITTEN || (wish == LINEAR_AUTO && work <= MAX_WRITTEN)))
        plan->kind = SC_LU_WRITTEN;
    plan->has_dense_fallback =
        plan->kind <= SC_LU_TABLE && n <= (system->is_ode ? MAX_DENSE_ODE : MAX_DENSE_DAE);
    plan->krylov = hopeless || wish == LINEAR_GMRES                      ? SC_KRYLOV_ALWAYS
                   : wish == LINEAR_AUTO && iterations > WORTH_ITERATING ? (int)iterations
                                                                         : 0;
    return true;
}
