/* The sizes and the structure of a loaded model, read from its Program. */
#include "codegen/emit/names.h"
#include "engine/inspect.h"
#include "engine/job.h"

/* The compiler adds switches of its own: the flags, and two for each switch that can slide, which
 * end the sliding motion. */
static int written_switches(const Switches *switches)
{
    int count = 0;
    for (int k = 0; k < switches->list.count; k++)
        count += !switches->list.items[k].is_flag && !switches->list.items[k].is_helper &&
                 !switches->list.items[k].is_lag;
    return count;
}

static int written_parameters(const Problem *problem)
{
    int count = problem->is_random ? -2 : 0; /* the seed and the run's number */
    for (int i = 0; i < problem->parameters.count; i++)
        count += !problem->parameters.items[i].is_internal;
    return count;
}

Anatomy describe_model(Job *job)
{
    const Program *program = &job->program;
    const System *system = &program->system;
    const Problem *problem = program->problem;
    Anatomy anatomy = {.kind = system->is_ode  ? "ODE"
                               : system->index ? "DAE"
                                               : "implicit ODE",
                       .unknowns = system->columns,
                       .n = system->n,
                       .equations = problem->equations.count,
                       .parameters = written_parameters(problem),
                       .outputs = problem->aux.count,
                       .events = job->model.problem.events.count,
                       .switches = written_switches(&program->switches),
                       .delays = program->lags.times.count,
                       .noises = problem->noises.count,
                       .index = system->index,
                       .freedom = system->freedom,
                       .row_start = program->jacobian.start,
                       .entry_columns = program->jacobian.columns.items,
                       .linear_algebra = linear_algebra_name(job->arena, &program->lu),
                       .lu_entries = program->lu.entries,
                       .lu_operations = program->lu.operations};
    for (int k = 0; k < system->constraints.count; k++) {
        const Constraint constraint = system->constraints.items[k];
        PUSH(job->arena, anatomy.constraints,
             (ReducedEquation){constraint.row, span_line(row_span(problem, system, constraint.row)),
                               constraint.level});
    }
    return anatomy;
}

const char *equation_label(const Job *job, int row)
{
    return row_comment(&job->program, row);
}
