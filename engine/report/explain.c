/* Turns a solver's status and the index at fault into a message: the line of the model, the values
 * there in the user's names, and a remedy. Where a value is not finite, the formula is evaluated
 * node by node to find the operation that made it so. */
#include "engine/report/explain.h"

#include "codegen/graph/subgraph.h"
#include "engine/methods.h"
#include "engine/run/following.h"
#include "engine/steady/settle.h"

enum {
    MAX_NAMED = 4 /* unknowns in one message, or warnings of one kind; more would bury the point */
};

/* An exponential grows until it nearly overflows. At a pole the steps shrink to nothing long before
 * that, so a run that blows up below this size has probably met one. */
static const double NEAR_OVERFLOW = 1e290;

typedef struct Explainer {
    const Program *program;
    Graph *graph;
    const sc_solver *solver;
    Diagnostics *diagnostics;
    Arena *arena;
} Explainer;

static const Explainer *explainer_new(Job *job, const sc_solver *s, Diagnostics *diagnostics)
{
    Explainer *explainer = NEW(diagnostics->arena, Explainer, 1);
    *explainer = (Explainer){&job->program, &job->graph, s, diagnostics, diagnostics->arena};
    return explainer;
}

double solver_point_value(const void *context, const Node *leaf)
{
    const SolverPoint *point = context;
    const sc_solver *s = point->solver;
    return leaf->op == OP_TIME ? point->t
           : leaf->op == OP_STATE
               ? point->y[leaf->index]
               : s->q[leaf->index + (leaf->op == OP_MODE ? s->model->parameters : 0)];
}

static SolverPoint last_point(const Explainer *explainer)
{
    return (SolverPoint){explainer->solver, explainer->solver->t_new, explainer->solver->y_new};
}

static const char *name_of(const Explainer *explainer, int slot)
{
    return name_of_entry(explainer->arena, explainer->program, explainer->solver, slot);
}

/* "x = 1, y = 2" for the first few unknowns in an expression, or the time if it has none. */
static const char *values_in(const Explainer *explainer, Expr expr, SolverPoint point)
{
    Subgraph subgraph = subgraph_of(explainer->arena, explainer->graph, &expr, 1);
    Text text = text_new(explainer->arena);
    for (int i = 0, named = 0; i < subgraph.count && named < MAX_NAMED; i++) {
        Node leaf = node_of(explainer->graph, subgraph.items[i].expr);
        if (leaf.op == OP_STATE)
            text_printf(&text, "%s%s = %.6g", named++ ? ", " : "", name_of(explainer, leaf.index),
                        point.y[leaf.index]);
    }
    return text.length ? text.data
                       : format(explainer->arena, "%s = %.10g",
                                explainer->program->problem->time_name, point.t);
}

static void fail_at(const Explainer *explainer, Span span, const char *reason, const char *remedy)
{
    report_error(explainer->diagnostics, span, "the solver failed at %s = %.10g: %s",
                 explainer->program->problem->time_name, explainer->solver->t, reason);
    report_note(explainer->diagnostics, (Span){0}, "%s", remedy);
}

/* Adds a note on the operation that makes `expr` NaN or infinite out of finite operands. False if
 * there is none at this point. */
static bool note_first_bad_operation(const Explainer *explainer, Expr expr, SolverPoint point)
{
    Subgraph subgraph = subgraph_of(explainer->arena, explainer->graph, &expr, 1);
    double *values = NEW(explainer->arena, double, subgraph.count);
    evaluate_subgraph(explainer->graph, &subgraph, solver_point_value, &point, values);
    int at = subgraph.count - 1;
    if (isfinite(values[at]))
        return false;
    for (int k = 0; k < subgraph.items[at].arity; k++) {
        const int *operand = subgraph.items[at].operand;
        bool skipped = op_of(explainer->graph, subgraph.items[at].expr) == OP_SELECT &&
                       k != (values[operand[0]] != 0 ? 1 : 2);
        if (!skipped && !isfinite(values[operand[k]])) {
            at = operand[k];
            k = -1;
        }
    }
    SubgraphItem item = subgraph.items[at];
    Node node = node_of(explainer->graph, item.expr);
    if (!item.arity)
        return false;
    double a = values[item.operand[0]], b = values[item.operand[1]];
    const char *name = op_info[node.op].name;
    report_note(explainer->diagnostics, node.span, "this is %s, which is %s, with %s",
                item.arity == 1           ? format(explainer->arena, "%s(%.6g)", name, a)
                : is_function_op(node.op) ? format(explainer->arena, "%s(%.6g, %.6g)", name, a, b)
                                          : format(explainer->arena, "%.6g %s %.6g", a, name, b),
                isnan(values[at]) ? "undefined" : "infinite",
                values_in(explainer, item.expr, point));
    return true;
}

static void explain_not_finite(const Explainer *explainer)
{
    const sc_solver *s = explainer->solver;
    const Program *program = explainer->program;
    const char *remedy =
        "check the formula and the initial values, or guard it with if(...)then(...)else(...)";
    if (s->culprit < 0) {
        int k = 0;
        while (k < program->switches.list.count - 1 && !isnan(s->switches.seen[k]))
            k++;
        fail_at(explainer, program->switches.list.items[k].span,
                "what is compared here is not a number", remedy);
        note_first_bad_operation(explainer, program->switch_values[k], last_point(explainer));
        return;
    }
    const int row = sc_own_entry(s, s->culprit);
    Span span = row_span(program->problem, &program->system, row);
    if (!isfinite(s->y_new[s->culprit])) {
        InitialValue initial = slot_initial(program->problem, program->system.slots[row]);
        fail_at(explainer,
                s->stats.events ? program->problem->events.items[s->events.last].span
                                : initial.span,
                format(explainer->arena, "the value given to %s is not a finite number",
                       name_of(explainer, s->culprit)),
                remedy);
        return;
    }
    fail_at(explainer, span,
            format(explainer->arena, "the equation for %s has no finite value",
                   name_of(explainer, s->culprit)),
            remedy);
    if (!note_first_bad_operation(explainer, program->rhs[row], last_point(explainer)))
        note_first_bad_operation(explainer, program->rhs[row],
                                 (SolverPoint){s, s->progress.beyond_t, s->progress.beyond_y});
}

static void explain_guard(const Explainer *explainer)
{
    Guard guard = explainer->program->switches.guards.items[explainer->solver->culprit];
    fail_at(explainer, guard.span,
            format(explainer->arena, "%s, with %s", sc_message(explainer->solver->status),
                   values_in(explainer, guard.value, last_point(explainer))),
            guard.kind == SC_GUARD_POLE
                ? "the equations are singular there; check them, or end the run before "
                  "it with a 'when ... { stop }'"
            : has_noise(explainer->program)
                ? "the drift takes it further than noise explains; if the quantity should stay at "
                  "zero, hold it there with an event such as 'when x < 0 { x = 0 }'; if only the "
                  "root should, write max(..., 0) under it"
                : "if the quantity should stay at zero, write max(..., 0) under the "
                  "root; otherwise check the "
                  "signs, or end the run with a 'when ... { stop }'");
}

static void explain_constraint(const Explainer *explainer)
{
    const System *system = &explainer->program->system;
    int k = explainer->solver->culprit, times = 0;
    Expr residual = system->residuals.items[k];
    int row = system->constraints.items[k].row;
    for (int other = 0; other < k; other++)
        times += system->constraints.items[other].row == row;
    SolverPoint point = last_point(explainer);
    fail_at(explainer, row_span(explainer->program->problem, system, row),
            format(explainer->arena, "the initial values violate %s by %.3g, with %s",
                   times ? format(explainer->arena, "the %stime derivative of this constraint",
                                  times > 1 ? "repeated " : "")
                         : "this constraint",
                   fabs(evaluate(explainer->graph, residual, solver_point_value, &point)),
                   values_in(explainer, residual, point)),
            "correct them; or leave one out, or give it as a guess with 'var x = ...', and it will "
            "be solved for");
}

static bool looks_like_pole(const Explainer *explainer)
{
    Span unused;
    return explainer->solver->method != SC_PADE &&
           !method_objection(explainer->program, SC_PADE, &unused) &&
           fabs(explainer->solver->y_new[explainer->solver->culprit]) < NEAR_OVERFLOW;
}

static void explain_row(const Explainer *explainer)
{
    const sc_solver *s = explainer->solver;
    const System *system = &explainer->program->system;
    const int entry = s->culprit, row = sc_own_entry(s, entry);
    const char *subject = format(explainer->arena, "%s = %.6g", name_of(explainer, entry),
                                 s->y_new[entry]),
               *remedy;
    switch (s->status) {
    case SC_BLOW_UP:
        subject = format(explainer->arena, "%s tends to %sinfinity", name_of(explainer, entry),
                         s->y_new[entry] < 0 ? "minus " : "");
        remedy = s->fixed_steps ? "if the model itself stays bounded, take more --steps"
                 : looks_like_pole(explainer)
                     ? "this looks like a pole, which --method pade can pass; otherwise check the "
                       "signs in its equation, or end the run earlier with --to"
                     : "check the signs in its equation, or end the run earlier with --to";
        break;
    case SC_BRANCH_POINT:
        remedy = "only poles can be passed; end the run earlier with --to";
        break;
    case SC_NO_SOLUTION:
        subject = format(explainer->arena, "tried for %s from %s", name_of(explainer, row),
                         values_in(explainer, explainer->program->rhs[row], last_point(explainer)));
        remedy =
            s->stats.steps
                ? "check that it has a solution there; if a switch has changed the "
                  "index, as an ideal diode or clutch does, give that a small resistance or slip"
                : "check that the equation has a solution there, and give a closer "
                  "guess with 'var'";
        break;
    case SC_TOO_STIFF:
        remedy = "use --method auto";
        break;
    case SC_TOO_SLOW:
        remedy = "it changes very fast beside the length of the run; shorten that with --to, or "
                 "loosen --rtol and --atol";
        break;
    default:
        remedy = s->fixed_steps
                     ? (sc_has_trait(s->method, SC_WAVELET)
                            ? "raise --level or add --phases, or leave both to the solver"
                        : s->model->noises
                            ? "this path may be singular there; if it is not, take more --steps"
                            : "take more --steps, or leave them to the solver")
                 : system->is_ode
                     ? "the solution may be singular there; if it is not, loosen --rtol and --atol"
                     : "the equations may have no solution past this point, as at a fold, or their "
                       "index may change here, as when diodes leave a node with no path to ground; "
                       "if not, loosen --rtol and --atol";
    }
    const char *reason = s->status == SC_STEP_TOO_SMALL && s->fixed_steps
                             ? "a step of the fixed size could not be taken"
                             : sc_message(s->status);
    fail_at(explainer, row_span(explainer->program->problem, system, row),
            format(explainer->arena, "%s (%s)", reason, subject), remedy);
    if (s->status == SC_NO_SOLUTION)
        note_first_bad_operation(explainer, explainer->program->rhs[row], last_point(explainer));
}

static void explain_lag(const Explainer *explainer)
{
    const sc_solver *s = explainer->solver;
    const Span span = explainer->program->lags.spans.items[s->culprit];
    if (s->status == SC_NEGATIVE_DELAY)
        fail_at(explainer, span, "this delay is negative, and so asks for the future",
                "if the present value will do there, write the delay as max(..., 0)");
    else
        fail_at(explainer, span,
                format(explainer->arena, "this delay of %g reaches past what was kept",
                       s->t - s->past.times[s->culprit]),
                "give the longest that it can be, as in '@ delay = 100'");
}

static void explain_chatter(const Explainer *explainer, const sc_solver *s)
{
    const Switch chattering = explainer->program->switches.list.items[s->culprit];
    if (chattering.is_lag) {
        fail_at(explainer, chattering.span,
                "the delayed time has reached a jump in the past, and is driven back to it from "
                "both sides, so the solution ends here",
                "give a history that joins the initial values smoothly, or end the run earlier "
                "with --to");
        return;
    }
    fail_at(explainer, chattering.span,
            format(explainer->arena, "this switch chatters, with %s",
                   values_in(explainer, chattering.value, last_point(explainer))),
            chattering.layer && !sc_method_can_smooth(s)
                ? "use --method auto with no fixed steps, which smooths it within the tolerance"
                : "smooth it, as tanh(x/0.001) does for sign(x), or give it hysteresis with "
                  "two events");
}

void explain_failure(Job *job, const sc_solver *s, Diagnostics *diagnostics)
{
    if (explain_search(job, s, diagnostics))
        return;
    const Explainer *explainer = explainer_new(job, s, diagnostics);
    const Problem *problem = explainer->program->problem;
    const char *reason = sc_message(s->status);
    if (s->status == SC_NOT_FINITE) {
        explain_not_finite(explainer);
    } else if (s->status == SC_NO_BOUNDARY_SOLUTION) {
        report_error(explainer->diagnostics, problem->conditions.items[0].span,
                     "%s; it may have none, or infinitely many; if it has one, give a closer start "
                     "with 'guess %s = ...', a formula in t",
                     reason, name_of(explainer, 0));
    } else if (s->status == SC_NEEDS_MEMORY) {
        fail_at(explainer, (Span){0},
                format(explainer->arena, "%s (%.1f GB)", reason, 8e-9 * s->memory_wanted),
                has_lags(explainer->program) ? "shorten the delay, or loosen --rtol"
                                             : "lower --level, or use --method auto");
    } else if (s->status == SC_NEGATIVE_DELAY || s->status == SC_PAST_FORGOTTEN) {
        explain_lag(explainer);
    } else if (s->status == SC_OUT_OF_MEMORY) {
        fail_at(explainer, (Span){0}, reason,
                "allow it more, or use --method bdf with --linear gmres, which needs no factors");
    } else if (s->status == SC_NO_FREE_START) {
        fail_at(explainer, problem->start_conditions.items[0].span, reason,
                "check that the free states decide these values and can reach them, and give "
                "closer guesses, as in 'free v = 1'");
    } else if (s->culprit < 0) {
        fail_at(explainer, (Span){0}, reason, "use --method auto, and check the options");
    } else if (s->status == SC_OUT_OF_DOMAIN || s->status == SC_POLE) {
        explain_guard(explainer);
    } else if (s->status == SC_CONSTRAINT_VIOLATED) {
        explain_constraint(explainer);
    } else if (s->status == SC_CHATTER) {
        explain_chatter(explainer, s);
    } else if (s->status == SC_BAD_EVENT_TIME) {
        const Event *event = &problem->events.items[s->culprit];
        fail_at(explainer, event->span,
                event->delay != ZERO ? "the delay of this event is negative or not a number"
                : event->schedule.period != ZERO ? "the period of this event is not positive, or "
                                                   "its time is not a number"
                                                 : "the time of this event is not a number",
                "check its formula, and the values that it is given");
    } else if (s->status == SC_TOO_MANY_WAITING) {
        fail_at(explainer, problem->events.items[s->culprit].span,
                format(explainer->arena, "%s (the limit is %d)", reason, s->model->waiting_room),
                "shorten the delay, or let the condition turn true less often");
    } else if (s->status == SC_EVENTS_PILE_UP &&
               problem->events.items[s->culprit].schedule.is_set) {
        fail_at(explainer, problem->events.items[s->culprit].span,
                "this event fires too often for the run ever to end",
                "lengthen its period, or shorten the run");
    } else if (s->status == SC_EVENTS_PILE_UP) {
        Span span = problem->events.items[s->culprit].span;
        fail_at(
            explainer, span,
            format(explainer->arena, "events pile up: '%s' fires ever more often",
                   span_text(explainer->arena, span)),
            "the model says nothing past this time; add an event that stops the run or the motion");
    } else if (s->status == SC_STRUCTURE_CHANGED) {
        fail_at(explainer, problem->parameters.items[s->culprit].span, reason,
                "do not change it during the run");
    } else {
        explain_row(explainer);
    }
}
