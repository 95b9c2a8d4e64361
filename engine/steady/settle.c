/* stiffc_settle: has the runtime find a steady state or a cycle, and presents what it found. */
#include "engine/steady/settle.h"

#include "engine/run/run.h"
#include "runtime/steady/steady.h"

int seek_attractor(sc_solver *s, const sc_settings *settings)
{
    return settings->seeks == SC_FROM_CYCLE ? sc_find_cycle(s) : sc_find_steady_state(s);
}

static stiffc_status settle(stiffc_run *run, const stiffc_attractor **found)
{
    Job *job = run->job;
    sc_solver *s = run->solver;
    if (job->program.problem->conditions.count)
        return refuse_call(job, "a boundary value problem has no steady state; solve it as it is");
    if (!job->request.settle)
        return refuse_call(job, "set the option 'settle' before the model is loaded");
    run_begin_course(run);
    const stiffc_status status = run_end_call(run, seek_attractor(s, &job->settings.solver));

    /* The doubts about a run's small values do not apply to what Newton's method has polished. */
    run_withhold_advice(run);
    if (status != STIFFC_OK)
        return status;
    const bool is_cycle = s->steady.period > 0;
    stiffc_attractor *attractor = NEW(&run->course_memory, stiffc_attractor, 1);
    *attractor = (stiffc_attractor){.stable = s->steady.stable,
                                    .period = s->steady.period,
                                    .values = s->y,
                                    .low = is_cycle ? s->steady.low : s->y,
                                    .high = is_cycle ? s->steady.high : s->y,
                                    .eigenvalue_count = s->steady.count,
                                    .eigenvalues = s->steady.eigenvalues,
                                    .law_count = s->model->laws};
    *found = attractor;
    return STIFFC_OK;
}

stiffc_status stiffc_settle(stiffc_run *run, const stiffc_attractor **found)
{
    *found = NULL;
    RETURN_GUARDED_RUN(run, settle(run, found));
}

Ints add_settled_columns(Job *job, Ints printed)
{
    const int count = column_count(&job->program);
    const bool is_cycle = job->settings.solver.seeks == SC_FROM_CYCLE;
    Ints columns = {0};
    PUSH(job->arena, job->column_names, "period");
    PUSH(job->arena, job->column_names, "stable");
    for (int k = 0; k < 2 * count && is_cycle; k++)
        PUSH(job->arena, job->column_names,
             format(job->arena, "%s(%s)", k % 2 ? "max" : "min", job->column_names.items[k / 2]));
    for (int k = 0; k < printed.count && !is_cycle; k++)
        PUSH(job->arena, columns, printed.items[k]);
    for (int k = !is_cycle; k < 2; k++)
        PUSH(job->arena, columns, count + k);
    for (int k = 0; k < 2 * printed.count && is_cycle; k++)
        PUSH(job->arena, columns, count + 2 + 2 * printed.items[k / 2] + k % 2);
    return columns;
}

double settled_value(const Job *job, const sc_solver *s, int column)
{
    const int extra = column - column_count(&job->program);
    if (extra < 2)
        return extra < 0 ? s->y[column] : extra ? s->steady.stable : s->steady.period;
    return (extra % 2 ? s->steady.high : s->steady.low)[extra / 2 - 1];
}

static const char *remedy(const Job *job, int status)
{
    switch (status) {
    case SC_OSCILLATES:
        return job->settings.solver.start_from
                   ? "--start cycle starts the run on a periodic solution"
                   : "--cycle finds a periodic solution; if an input ends only later, give a --to "
                     "beyond that";
    case SC_GROWS:
        return "if it only adds something up, as an area under a curve does, leave it out";
    case SC_NO_CYCLE:
        return "ask for the steady state instead, or start from other initial values";
    case SC_IRREGULAR:
        return "it may be chaotic, or have two periods with no common multiple";
    default:
        return "a plain run shows what the solution does";
    }
}

bool explain_search(Job *job, const sc_solver *s, Diagnostics *diagnostics)
{
    const Program *program = &job->program;
    Arena *arena = diagnostics->arena;
    if (s->status < SC_OSCILLATES || s->status > SC_IRREGULAR)
        return false;
    Span span = {0};
    const char *detail = "";
    if (s->culprit >= 0) {
        const int row = sc_own_entry(s, s->culprit);
        const char *name = format(arena, "%s%s", row == s->culprit ? "" : "a sensitivity of ",
                                  slot_name(program->problem, program->system.slots[row]));
        span = row_span(program->problem, &program->system, row);
        detail =
            s->status == SC_GROWS
                ? format(arena, " (%s has reached %.4g by t = %.4g)", name, s->y_new[s->culprit],
                         s->t)
                : format(arena, " (%s still goes between %.6g and %.6g at t = %.4g)", name,
                         sc_course(s, SC_LOW)[s->culprit], sc_course(s, SC_HIGH)[s->culprit], s->t);
    }
    report_error(diagnostics, span, "%s%s", sc_message(s->status), detail);
    report_note(diagnostics, (Span){0}, "%s", remedy(job, s->status));
    return true;
}
