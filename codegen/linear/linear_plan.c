/* The cost model that chooses among straight-line LU code, table-driven sparse LU, a band, KLU and
 * GMRES. Work is counted in multiplications. The weights are empirical: a wrong one costs speed
 * near the point where two choices break even, but not accuracy. */
#include "codegen/linear/linear_plan.h"

enum {
    /* Above this much work, libtcc's straight-line code is no faster than tables, and slows the
     * start. An optimising compiler's is faster, and takes it seconds up to the second amount. */
    MAX_WRITTEN = 1200,
    MAX_WRITTEN_OPTIMISED = 6000,
    /* A larger model with so little work is a grid, whose code should not grow with its size. */
    MAX_WRITTEN_ROWS = 300,
    /* Above this, straight-line code is too large to compile even if the user asks for it. */
    MAX_WRITTEN_ON_REQUEST = 300000,
    /* Entries of the factors, which then take 800 MB for each real matrix. */
    MAX_ENTRIES = 100000000,
    /* The largest sizes that get a dense pivoting LU to fall back on, which takes 64 n^2 bytes. An
     * ODE needs it less than a DAE does, since a shorter step makes its pivots safe. */
    MAX_DENSE_ODE = 100,
    MAX_DENSE_DAE = 200,
    /* BDF is assumed to reuse a factorisation for this many steps. */
    STEPS_PER_FACTORISATION = 12,
    /* Two thresholds on the number of GMRES iterations that cost as much as a step's direct solves.
     * Above the first, the runtime tries GMRES and may fall back; above the second it never
     * factorises. */
    WORTH_ITERATING = 8,
    ALWAYS_ITERATE = 150,
    /* In a narrower band the dense inner loops are too short to beat tables. */
    FEWEST_BAND_REACH = 6,
    /* From this many sensitivities tables beat it too, since they solve for all at once. */
    FEWEST_FOR_PANELS = 4
};

/* The work of a step's direct solves for each entry of the factors, and of one GMRES iteration for
 * each entry of the matrix and for each unknown. */
static const double SOLVE_WORK = 1.5, ITERATION_ENTRY_WORK = 1.5, ITERATION_VECTOR_WORK = 8;

/* A band's loops need no index tables, so it is chosen up to this multiple of the sparse work. It
 * is allowed more where pivoting is needed, since the alternative is then KLU. */
static const double BAND_ALLOWANCE = 1.5, PIVOTING_BAND_ALLOWANCE = 4;

const char *const linear_names[LINEAR_GMRES + 1] = {"auto", "written", "table",
                                                    "band", "klu",     "gmres"};

const char *linear_algebra_name(Arena *arena, const LuPlan *plan)
{
    const char *direct = linear_names[LINEAR_WRITTEN + plan->kind];
    return plan->krylov ? format(arena, "gmres, or else %s", direct) : direct;
}

/* The number of GMRES iterations that cost as much as one step's share of the direct method. */
static double affordable_iterations(const Fill *fill, const Sparse *pattern)
{
    double direct = fill->operations / STEPS_PER_FACTORISATION + SOLVE_WORK * fill->entries;
    return direct /
           (ITERATION_ENTRY_WORK * pattern->columns.count + ITERATION_VECTOR_WORK * pattern->rows);
}

/* Chooses the direct method. A DAE too large for the dense fallback needs pivoting, which only the
 * band and KLU have. */
static LinearWish choose_direct_method(const System *system, const Fill *fill, const LuPlan *band,
                                       bool libm_only, int sensitivities)
{
    double band_work = band->operations + 2.0 * band->n * band->reach,
           work = fill->operations + fill->entries;
    bool needs_pivoting = !system->is_ode && system->n > MAX_DENSE_DAE;
    if (band->entries <= MAX_ENTRIES &&
        (needs_pivoting ? band_work < PIVOTING_BAND_ALLOWANCE * work
                        : band->reach >= FEWEST_BAND_REACH && band_work < BAND_ALLOWANCE * work &&
                              system->n > MAX_DENSE_ODE && sensitivities < FEWEST_FOR_PANELS))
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
                         const Sparse *jacobian, LinearWish wish, bool libm_only, int sensitivities)
{
    Arena *arena = problem->arena, scratch = {0};
    const int n = system->n;
    if (wish == LINEAR_KLU && !HAVE_SUITESPARSE)
        return refuse(problem, "this stiffc was built without SuiteSparse, so it has no KLU; leave "
                               "the option 'linear' out");
    Sparse pattern = joint_pattern(&scratch, jacobian, &system->mass);
    Fill fill = predict_fill(&scratch, &pattern, system->is_ode);
    LuPlan band = order_band(arena, &pattern);
    double iterations = n > MAX_DENSE_ODE && system->is_ode && !sensitivities
                            ? affordable_iterations(&fill, &pattern)
                            : 0;
    bool always_iterate = wish == LINEAR_AUTO && iterations > ALWAYS_ITERATE;
    LinearWish kind = wish != LINEAR_AUTO && wish != LINEAR_GMRES ? wish
                      : iterations > ALWAYS_ITERATE && HAVE_SUITESPARSE
                          ? LINEAR_KLU
                          : choose_direct_method(system, &fill, &band, libm_only, sensitivities);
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
    if (wish == LINEAR_GMRES && (!system->is_ode || sensitivities))
        return refuse(problem, "GMRES cannot solve implicit or algebraic equations, or "
                               "sensitivities; leave the option 'linear' out");

    place_entries(arena, plan, jacobian, &system->mass);
    if (plan->kind == SC_LU_TABLE &&
        (wish == LINEAR_WRITTEN || (wish == LINEAR_AUTO && work <= MAX_WRITTEN)))
        plan->kind = SC_LU_WRITTEN;
    plan->pays_to_write = plan->kind == SC_LU_TABLE && wish == LINEAR_AUTO &&
                          work <= MAX_WRITTEN_OPTIMISED && n <= MAX_WRITTEN_ROWS;
    plan->has_dense_fallback =
        plan->kind <= SC_LU_TABLE && n <= (system->is_ode ? MAX_DENSE_ODE : MAX_DENSE_DAE);
    plan->krylov = always_iterate || wish == LINEAR_GMRES                ? SC_KRYLOV_ALWAYS
                   : wish == LINEAR_AUTO && iterations > WORTH_ITERATING ? (int)iterations
                                                                         : 0;
    return true;
}
