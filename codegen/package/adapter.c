/* Callbacks by which SUNDIALS or GSL can solve a model with its exact Jacobian, for users who must
 * keep their own solver. */
#include "codegen/package/adapter.h"

#include "codegen/emit/formula.h"
#include "codegen/package/standalone.h"
#include "codegen/package/template.h"
#include "codegen/safeguards/limits.h"

const char *const adapter_names[ADAPTER_COUNT] = {"sundials", "gsl"};

/* The entries of df/dy, of M and of the diagonal, by columns. */
typedef struct Pattern {
    Ints start, row, mass_entry, mass_column;
    Exprs slopes, masses;
} Pattern;

typedef struct Entry {
    int row;
    Expr slope, mass;
} Entry;

typedef VECTOR(Entry) Column;

const char *adapter_objection(const Program *program, Adapter adapter)
{
    const System *system = &program->system;
    if (program->problem->conditions.count)
        return "it is a boundary value problem";
    if (has_noise(program))
        return "it has noise, which a solver for ODEs would leave out";
    if (program->problem->events.count)
        return "it has events, which callbacks cannot carry";
    if (has_lags(program))
        return "it has a delay, and callbacks have no past to read";
    if (program->problem->free_states.count)
        return "it has free states, whose initial values only stiffc's solver finds";
    if (adapter == ADAPTER_GSL && !system->is_ode)
        return "it has implicit equations, and GSL solves only y' = f(t, y)";
    if (adapter == ADAPTER_GSL && system->n > MAX_DENSE_JACOBIAN)
        return "it is too large for GSL's dense Jacobian";
    if (program->options.sensitive.count)
        return "it has sensitivities, which callbacks do not carry";
    if (system->constraints.count || system->n != system->columns)
        return "it is not of the form M y' = f(t, y) with a constant M and index 1";
    return NULL;
}

/* Rows are visited in order, so a column's entry for this row is its last. */
static Entry *entry_at(Arena *arena, Column *column, int row)
{
    if (!column->count || column->items[column->count - 1].row != row)
        PUSH(arena, *column, (Entry){row, ZERO, ZERO});
    return &column->items[column->count - 1];
}

static Pattern find_pattern(const Program *program, Expr *f)
{
    Arena *arena = program->problem->arena;
    const System *system = &program->system;
    int n = system->n;
    Sparse jacobian = sparse_jacobian(arena, program->problem->graph, f, n, n);
    Column *columns = NEW(arena, Column, n);
    for (int i = 0; i < n; i++) {
        entry_at(arena, &columns[i], i)->mass = system->is_ode ? ONE : ZERO;
        for (int e = jacobian.start[i]; e < jacobian.start[i + 1]; e++)
            entry_at(arena, &columns[jacobian.columns.items[e]], i)->slope =
                jacobian.values.items[e];
        for (int e = system->mass.start[i]; e < system->mass.start[i + 1] && !system->is_ode; e++)
            entry_at(arena, &columns[system->mass.columns.items[e]], i)->mass =
                system->mass.values.items[e];
    }
    Pattern pattern = {0};
    for (int j = 0; j < n; j++) {
        PUSH(arena, pattern.start, pattern.row.count);
        for (int k = 0; k < columns[j].count; k++) {
            Entry entry = columns[j].items[k];
            if (entry.mass != ZERO) {
                PUSH(arena, pattern.mass_entry, pattern.row.count);
                PUSH(arena, pattern.mass_column, j);
                PUSH(arena, pattern.masses, entry.mass);
            }
            PUSH(arena, pattern.row, entry.row);
            PUSH(arena, pattern.slopes, entry.slope);
        }
    }
    PUSH(arena, pattern.start, pattern.row.count);
    return pattern;
}

/* C has no empty arrays. */
static const char *table_text(Arena *arena, Ints table)
{
    Text line = text_new(arena), folded = text_new(arena);
    text_printf(&line, "    %d", table.count ? table.items[0] : 0);
    for (int i = 1; i < table.count; i++)
        text_printf(&line, ", %d", table.items[i]);
    put_folded(&folded, line.data, "    ");
    return folded.data;
}

static void add_function(Arena *arena, AdapterCode *code, const char *name, const char *target,
                         const Expr *values, int count)
{
    AdapterFunction function = {format(arena, "model_adapter_%s", name), target, {0}};
    for (int i = 0; i < count; i++)
        PUSH(arena, function.stores, (Store){i, values[i], NULL});
    PUSH(arena, code->functions, function);
}

static void write_sundials(const Program *program, Expr *f, const char *prefix, AdapterCode *code,
                           Text *text)
{
    Arena *arena = text->arena;
    Pattern pattern = find_pattern(program, f);
    add_function(arena, code, "f", "f", f, program->system.n);
    add_function(arena, code, "jacobian", "entries", pattern.slopes.items, pattern.slopes.count);
    add_function(arena, code, "mass", "entries", pattern.masses.items, pattern.masses.count);
    const Blank blanks[] = {{"nonzeros", format(arena, "%d", pattern.row.count)},
                            {"mass_count", format(arena, "%d", pattern.masses.count)},
                            {"column_start", table_text(arena, pattern.start)},
                            {"entry_row", table_text(arena, pattern.row)},
                            {"mass_entry", table_text(arena, pattern.mass_entry)},
                            {"mass_column", table_text(arena, pattern.mass_column)},
                            {0}};
    write_template(text, "sundials", prefix, blanks);
    if (program->system.is_ode)
        write_template(text, "cvode", prefix, blanks);
}

Expr *right_hand_sides(const Program *program)
{
    const System *system = &program->system;
    Expr *f = system->is_ode ? program_slopes(program)
                             : copy_exprs(program->problem->arena, system->rhs, system->n);
    take_limits(program->problem, f, system->n);
    return f;
}

AdapterCode write_adapter(const Program *program, Adapter adapter, const char *prefix)
{
    Arena *arena = program->problem->arena;
    Graph *graph = program->problem->graph;
    const System *system = &program->system;
    Expr *f = right_hand_sides(program);
    AdapterCode code = {0};
    Text text = text_new(arena);
    if (adapter == ADAPTER_SUNDIALS) {
        write_sundials(program, f, prefix, &code, &text);
    } else {
        partial_derivatives(graph, f, system->n, make_leaf(graph, OP_TIME, 0));
        add_function(arena, &code, "dfdt", "dfdt", f, system->n);
        write_template(&text, "gsl", prefix, &(Blank){0});
    }
    code.callbacks = text.data;
    return code;
}
