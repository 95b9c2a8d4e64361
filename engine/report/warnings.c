/* Puts each kind of warning that the runtime records into words, with a remedy. Whether there is
 * anything to warn of is the runtime's decision alone, so that standalone C knows it too. */
#include "engine/report/warnings.h"

#include "codegen/graph/subgraph.h"
#include "engine/report/explain.h"
#include "runtime/core/warnings.h"
#include "runtime/dae/dae.h"

#include <string.h>

enum {
    MOST_CHANGES_SHOWN = 4 /* initial values; one constraint can move a whole grid of them */
};

/* The atol that is advised for a small unknown is this share of its size: six digits. */
static const double ADVISED_ATOL_SHARE = 1e-6;

/* The algebraic row or constraint that holds `slot` and that the point misses, or -1. */
static int row_that_moved(Job *job, Arena *arena, int slot, SolverPoint written)
{
    const System *system = &job->program.system;
    const Expr leaf = make_leaf(&job->graph, OP_STATE, slot);
    for (int k = 0; k < system->n + system->constraints.count; k++) {
        bool is_row = k >= system->constraints.count;
        int row = is_row ? k - system->constraints.count : system->constraints.items[k].row;
        Expr residual = is_row ? job->program.rhs[row] : system->residuals.items[k];
        if (!sc_is_algebraic(written.solver, row) ||
            evaluate(&job->graph, residual, solver_point_value, &written) == 0)
            continue;
        Subgraph subgraph = subgraph_of(arena, &job->graph, &residual, 1);
        for (int i = 0; i < subgraph.count; i++)
            if (subgraph.items[i].expr == leaf)
                return row;
    }
    return -1;
}

static void explain_changed_start(Job *job, const sc_solver *s, const char *opening,
                                  Diagnostics *diagnostics)
{
    const System *system = &job->program.system;
    const Problem *problem = job->program.problem;
    double *written = NEW(diagnostics->arena, double, system->n);
    s->model->initial(s->t0, written, s->q, written);
    for (int i = s->warning[SC_CHANGED_START].culprit, shown = 0;
         i >= 0 && shown < (s->stats.events ? 1 : MOST_CHANGES_SHOWN);
         i = sc_next_changed_start(s, written, i + 1), shown++) {
        int row = row_that_moved(job, diagnostics->arena, i, (SolverPoint){s, s->t0, written});
        /* After an event at the start, y no longer shows where the value was moved to. */
        report_warning(
            diagnostics, row_span(problem, system, row >= 0 ? row : i),
            "%s%s %s at %s%.10g, which would violate this constraint", opening,
            stiffc_column_name(job, i),
            s->stats.events ? "does not start"
                            : format(diagnostics->arena, "starts at %.10g, not", s->y[i]),
            slot_initial(problem, system->slots[i]).given ? "" : "the default ", written[i]);
        if (system->slots[i].is_highest && !problem->free_states.count)
            report_note(diagnostics, (Span){0},
                        "to start from that value, leave a state open with 'free NAME'");
    }
}

/* The program's conditions read modes, so the model's own tell whether time alone decides. Merging
 * has renumbered the events, but each has kept its span. */
static void explain_true_start(const Job *job, sc_warning warning, const char *opening,
                               Diagnostics *diagnostics)
{
    const Problem *problem = &job->model.problem;
    const Span span = job->program.problem->events.items[warning.culprit].span;
    const Event *event = problem->events.items;
    while (event->span.source != span.source || event->span.start != span.start)
        event++;
    const char *condition = span_text(diagnostics->arena, span);
    const char *remedy =
        (node_of(problem->graph, event->condition).depends & ON_VARYING) == ON_TIME
            ? format(diagnostics->arena, "'at %.10g { ... }' or 'every PERIOD { ... }'", warning.t)
            : format(diagnostics->arena,
                     strchr(condition, '|') ? "'when (%s) & %s %c %.10g'"
                                            : "'when %s & %s %c %.10g'",
                     condition, problem->time_name, problem->t_end < problem->t0 ? '<' : '>',
                     warning.t);
    report_warning(diagnostics, span,
                   "%sthis condition is already true at the start, so its event does not fire "
                   "there; if it should, write %s",
                   opening, remedy);
}

static Span span_of_unknown(const Program *program, int entry)
{
    return program->problem->unknowns.items[program->system.slots[entry].unknown].span;
}

void explain_warning(Job *job, const sc_solver *s, int kind, const char *opening,
                     Diagnostics *diagnostics)
{
    if (!sc_has_warning(s, kind))
        return;
    const Program *program = &job->program;
    const sc_warning warning = s->warning[kind];
    const int culprit = warning.culprit;
    const char *time = stiffc_time_name(job);
    switch ((enum sc_warning_kind)kind) {
    case SC_HIDDEN_GROWTH:
        report_warning(diagnostics, (Span){0},
                       "%snear %s = %.4g %s grows from below the tolerance, so when it starts "
                       "depends on the solver's errors; "
                       "tighten --rtol, and see whether that moves it",
                       opening, time, warning.t,
                       warning.value > 0 ? "an oscillation" : "a departure from rest");
        break;
    case SC_CHANGED_START:
        explain_changed_start(job, s, opening, diagnostics);
        break;
    case SC_MISSED_TOLERANCE:
        report_warning(diagnostics, (Span){0},
                       "%sat the highest level that is practical the error is still about %.2g "
                       "times the tolerance; loosen --rtol%s",
                       opening, warning.value,
                       program->problem->conditions.count ? "" : ", or use --method auto");
        break;
    case SC_SMALL_VARIABLE:
        report_warning(diagnostics, span_of_unknown(program, culprit),
                       "%s%s never exceeds %.2g, near its absolute tolerance of %.2g, so "
                       "its digits may be wrong; set '@ atol = %.0e'",
                       opening, stiffc_column_name(job, culprit), warning.value,
                       sc_entry_tolerance(s, culprit, 0), warning.value * ADVISED_ATOL_SHARE);
        break;
    case SC_UNRESOLVED_VALUE:
        report_warning(diagnostics, span_of_unknown(program, culprit),
                       "%s%s is %.2g at %s = %.6g, below what the tolerances resolve, and an aux "
                       "column depends on its digits; if that matters, set a smaller '@ atol'",
                       opening, slot_name(program->problem, program->system.slots[culprit]),
                       warning.value, time, warning.t);
        break;
    case SC_SMOOTHED_SWITCH:
        report_warning(
            diagnostics, program->switches.list.items[culprit].span,
            "%sthis switch chatters from %s = %.6g, so it was smoothed over a layer finer "
            "than the tolerance; if the real one has hysteresis, model that with two "
            "events",
            opening, time, warning.t);
        break;
    case SC_UNDETERMINED_VALUE:
        report_warning(
            diagnostics, span_of_unknown(program, culprit),
            "%snear %s = %.6g the equations do not determine %s to working precision, so "
            "its value there is doubtful; this happens when large terms cancel, or when "
            "diodes leave a node with no path to ground",
            opening, time, warning.t, stiffc_column_name(job, culprit));
        break;
    case SC_TRUE_AT_START:
        if (!job->translation) /* in SBML the author has chosen this */
            explain_true_start(job, warning, opening, diagnostics);
        break;
    case SC_WARNING_KINDS:
        break;
    }
}
