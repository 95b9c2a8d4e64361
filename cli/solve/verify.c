/* --verify: prints the library's verdict on a run's global error, on standard error. */
#include "base/number.h"
#include "cli/solve/solve.h"

#include <math.h>

enum {
    MOST_SHOWN = 20,        /* columns, which fill a terminal */
    MOST_HORIZON_DIGITS = 4 /* a diverging run is said to hold these many digits, and fewer */
};

static void print_columns(Arena *arena, const stiffc_model *model, const stiffc_verdict *verdict)
{
    const int count = stiffc_column_count(model);
    if (count > MOST_SHOWN)
        fprintf(stderr, "  the %d least accurate of %d columns:\n", MOST_SHOWN, count);
    fprintf(stderr, "  %-12s %-23s %-9s %-7s %s\n", "variable",
            format(arena, "at %s = %.10g", stiffc_time_name(model), verdict->t), "error", "digits",
            "largest error on the way");
    for (int row = 0; row < count && row < MOST_SHOWN; row++) {
        const int i = count > MOST_SHOWN ? verdict->worst_first[row] : row;
        fprintf(stderr, "  %-12s %-23s %-9.1e %-7d %.1e\n", stiffc_column_name(model, i),
                number_text(arena, verdict->values[i]), verdict->errors[i], verdict->digits[i],
                verdict->largest_errors[i]);
    }
}

static void print_horizon(const char *time, const stiffc_verdict *verdict)
{
    fputs("  the error grows to the size of the solution, as it does in chaos, or when a value "
          "below atol\n  grows again; of each variable's range,\n",
          stderr);
    for (int digits = MOST_HORIZON_DIGITS; digits >= 1; digits--)
        if (!isnan(verdict->holds_until[digits]))
            fprintf(stderr, "    %d digit%s hold%s up to %s = %.4g\n", digits, plural(digits),
                    digits == 1 ? "s" : "", time, verdict->holds_until[digits]);
}

int verify_run(const Invocation *invocation, stiffc_run *run)
{
    const stiffc_verdict *verdict = NULL;
    const stiffc_status status = stiffc_verify(run, &verdict);
    if (!verdict)
        return status;
    fprintf(stderr, "verified against %s at rtol = %g%s\n", verdict->method, verdict->rtol,
            verdict->is_same_method ? ", since no other method suits this model" : "");
    print_columns(invocation->arena, invocation->model, verdict);
    if (verdict->error_in_t > 0)
        fprintf(stderr, "  the time at which the run stops has an error of %.1e\n",
                verdict->error_in_t);
    if (verdict->diverges)
        print_horizon(stiffc_time_name(invocation->model), verdict);
    if (verdict->failure)
        report_error(job_diagnostics(invocation->model), (Span){0},
                     "the run is not verified past %s = %.10g, where the tighter one failed: %s",
                     stiffc_time_name(invocation->model), verdict->t, verdict->failure);
    return status;
}
