/* Sums up a run's errors, point by point. Exact solutions are evaluated in the job's graph, so
 * these functions take the job's lock. */
#include "engine/report/accuracy.h"

#include "codegen/graph/subgraph.h"
#include "engine/entry.h"

Accuracy accuracy_new(Job *job, Arena *arena, sc_solver *reference)
{
    const System *system = &job->program.system;
    Accuracy errors = {.job = job, .reference = reference};
    Cleanup held;
    job_lock(job, &held);
    for (int i = 0; i < system->columns; i++) {
        Expr unknown = make_unknown(&job->graph, system->slots[i].unknown, system->slots[i].order),
             exact = NO_EXPR;
        for (int k = 0; k < job->model.exact.count; k++)
            if (job->model.exact.items[k].unknown == unknown)
                exact = job->model.exact.items[k].value;
        if (exact != NO_EXPR || reference)
            PUSH(arena, errors.columns, (ColumnError){.column = i, .exact = exact});
    }
    job_unlock(job, &held);
    if (reference)
        sc_start(reference);
    return errors;
}

static double exact_leaf(const void *solver, const Node *leaf)
{
    const sc_solver *s = solver;
    return leaf->op == OP_PARAMETER ? s->q[leaf->index] : s->t;
}

bool accuracy_add(Accuracy *errors, const sc_solver *s)
{
    if (errors->reference && sc_advance(errors->reference, s->t) > SC_STOPPED)
        return false;
    Cleanup held;
    job_lock(errors->job, &held);
    for (int k = 0; k < errors->columns.count; k++) {
        ColumnError *column = &errors->columns.items[k];
        double truth = column->exact != NO_EXPR
                           ? evaluate(&errors->job->graph, column->exact, exact_leaf, s)
                           : errors->reference->y[column->column];
        double error = fabs(s->y[column->column] - truth);
        column->largest = isnan(column->largest) ? NAN : sc_max(column->largest, error);
        column->sum += error;
        column->squares += error * error;
        column->relative =
            truth != 0 ? fmax(column->relative, error / fabs(truth)) : column->relative;
    }
    job_unlock(errors->job, &held);
    errors->points++;
    return true;
}

bool accuracy_add_midpoint(Accuracy *errors, sc_solver *s, double start)
{
    double end = s->t;
    bool added = sc_advance(s, (start + end) / 2) != SC_OK || accuracy_add(errors, s);
    if (sc_crossing_is_due(s)) /* sc_advance would pass the crossing */
        sc_step(s);
    else
        sc_advance(s, end);
    return added;
}
