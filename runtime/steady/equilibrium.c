/* The equations f = 0 of a steady state, as a system for Newton's method.
 *
 * A conservation law is a sum of rows of f that vanishes, so the same sum of M y keeps its total,
 * and J is singular. To put the law in the place of a row would spoil the sparsity. Instead the
 * matrix is sigma*M - J, with a tiny sigma. A correction then changes the total by the law's sum of
 * the right-hand side over sigma, and one entry of the right-hand side is chosen to make that what
 * the total lacks. */
#include "runtime/steady/steady.h"

/* With laws, sigma is at least this share of the fastest rate. Rounding error in J then spoils only
 * a thousandth of each correction of a total. */
#define SC_LEAST_SIGMA_SHARE (1e3 * DBL_EPSILON)

/* The weights may depend on the parameters, as on volumes. Each law's first is 1, and is for a row
 * that no other law has. */
void sc_read_laws(sc_solver *s)
{
    if (SC_MODEL(laws) > 0)
        SC_MODEL(law_weights)(s->t0, s->y_new, s->q, s->search.laws);
}

/* The row of entry e of the laws. Block 0 is the model's own, and each sensitivity has another,
 * with the same laws. */
static int sc_row_of_law(const sc_solver *s, int e, int block)
{
    const int row = SC_MODEL(law_row)[e];
    return block ? SC_MODEL(lu_n) + row * SC_MODEL(sensitivities) + block - 1 : row;
}

double sc_law_total(const sc_solver *s, int law, int block, const double *y)
{
    double total = 0;
    for (int e = SC_MODEL(law_start)[law]; e < SC_MODEL(law_start)[law + 1]; e++)
        total += s->search.laws[e] * sc_mass_row(s, sc_row_of_law(s, e, block), y);
    return total;
}

/* Sets the first entry of each law so that its sum is zero, which rounding error would spoil. */
void sc_balance_laws(const sc_solver *s, int block, double *f)
{
    for (int k = 0; k < SC_MODEL(laws); k++) {
        double sum = 0;
        for (int e = SC_MODEL(law_start)[k] + 1; e < SC_MODEL(law_start)[k + 1]; e++)
            sum += s->search.laws[e] * f[sc_row_of_law(s, e, block)];
        f[sc_row_of_law(s, SC_MODEL(law_start)[k], block)] = -sum;
    }
}

double sc_jacobian_entry(sc_solver *s, int i, int j)
{
    int low = SC_MODEL(jacobian_start)[i], high = SC_MODEL(jacobian_start)[i + 1];
    while (low < high) {
        const int middle = (low + high) / 2;
        if (SC_MODEL(jacobian_column)[middle] == j)
            return sc_jacobian_entries(s)[middle];
        low = SC_MODEL(jacobian_column)[middle] < j ? middle + 1 : low;
        high = SC_MODEL(jacobian_column)[middle] < j ? high : middle;
    }
    return 0;
}

double sc_fastest_rate(sc_solver *s)
{
    double fastest = 0;
    SC_EACH_OWN (i)
        if (sc_own_mass(s, i) != 0)
            fastest = sc_max(fastest, fabs(sc_jacobian_entry(s, i, i) / sc_own_mass(s, i)));
    return fastest;
}

void sc_linearise_equilibrium(sc_system *system)
{
    sc_solver *s = system->s;
    sc_forget_evaluations(s);
    sc_linearise(s, s->t_new, system->x);
    s->search.fastest = sc_fastest_rate(s);
    sc_factor(s, sc_max(s->search.sigma,
                        SC_MODEL(laws) > 0 ? SC_LEAST_SIGMA_SHARE * s->search.fastest : 0));
}

void sc_correct_equilibrium(sc_system *system, const double *x, double *step)
{
    sc_solver *s = system->s;
    sc_evaluate(s, s->t_new, x, step);
    for (int block = 0; block <= SC_MODEL(sensitivities); block++) {
        sc_balance_laws(s, block, step);
        for (int k = 0; k < SC_MODEL(laws); k++)
            step[sc_row_of_law(s, SC_MODEL(law_start)[k], block)] +=
                s->linear.sigma *
                (s->search.totals[block * SC_MODEL(laws) + k] - sc_law_total(s, k, block, x));
    }
    sc_solve(s, step);
}

void sc_begin_equilibrium(sc_system *system, sc_solver *s, double *memory, int vectors)
{
    memset(system, 0, sizeof *system);
    system->s = s;
    system->linearise = sc_linearise_equilibrium;
    system->correct = sc_correct_equilibrium;
    sc_lay_vectors(system, memory, SC_MODEL(n), vectors);
    system->x[system->size] = system->weight[system->size] = 0;
}
