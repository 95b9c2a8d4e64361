/* The model's sizes and tables for the search for a steady state or a cycle. */
#include "codegen/emit/members.h"
#include "codegen/program/conservation.h"

enum {
    /* Up to this size all eigenvalues are found, in a few milliseconds. Beyond it, Arnoldi's
     * process has the second number of vectors. */
    MOST_FOR_ALL_EIGENVALUES = 64,
    KRYLOV_DEPTH = 28
};

void add_settling(Members *members, const Program *program, Needs needs)
{
    const int n = needs.settling ? program->system.n : 0;
    if (needs.settling) {
        members->laws = find_conservation_laws(program);
        members->forcing_periods = find_forcing_periods(program);
    }
    const Sparse *laws = &members->laws;
    set_size(members, MODEL_settles, needs.settling);
    set_size(members, MODEL_steady_depth, n <= MOST_FOR_ALL_EIGENVALUES ? n : KRYLOV_DEPTH);
    set_size(members, MODEL_laws, laws->rows);
    set_size(members, MODEL_law_size, laws->columns.count);
    add_table(members, MODEL_law_start, laws->start, laws->start ? laws->rows + 1 : 0);
    add_table(members, MODEL_law_row, laws->columns.items, laws->columns.count);
    set_size(members, MODEL_is_forced, needs.settling ? forcing_kind(program) : 0);
    set_size(members, MODEL_forcings, members->forcing_periods.count);
    set_size(members, MODEL_hold_parameter, program->options.hold_parameter);
}
