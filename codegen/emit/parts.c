/* The sizes and tables; functions.c adds the functions. */
#include "codegen/emit/parts.h"

#include "codegen/emit/formula.h"
#include "codegen/emit/number.h"
#include "codegen/graph/subgraph.h"
#include "runtime/events/switch_kind.h"

#include <math.h>
#include <string.h>

enum {
    MAX_OPTIONAL_SERIES = 1500, /* the cost of f up to which auto gets the recurrences */
    CONVOLUTION_COST = 8,       /* the cost of f that one must save for the Taylor method to win */
    CALL_COST = 20              /* of a libm function, in multiplications */
};

const Part *find_part(const Parts *parts, const char *name)
{
    for (int i = 0; i < parts->list.count; i++)
        if (strcmp(parts->list.items[i].name, name) == 0)
            return &parts->list.items[i];
    return NULL;
}

int part_size(const Parts *parts, const char *name)
{
    const Part *part = find_part(parts, name);
    return part ? part->count : 0;
}

void add_size(Parts *parts, const char *name, int value)
{
    PUSH(parts->arena, parts->list, (Part){.name = name, .kind = PART_SIZE, .count = value});
}

static void add_table(Parts *parts, const char *name, const int *table, int count)
{
    PUSH(parts->arena, parts->list,
         (Part){.name = name, .kind = PART_TABLE, .count = count, .table = table});
}

static void add_reals(Parts *parts, const char *name, const double *reals, int count)
{
    PUSH(parts->arena, parts->list,
         (Part){.name = name, .kind = PART_REALS, .count = count, .reals = reals});
}

static int *new_table(Parts *parts, const char *name, int count)
{
    int *table = NEW(parts->arena, int, count);
    add_table(parts, name, table, count);
    return table;
}

static int evaluation_cost(const Program *program)
{
    Arena scratch = {0};
    Graph *graph = program->problem->graph;
    Subgraph subgraph = subgraph_on(&scratch, graph, program->rhs, program->system.n, ON_VARYING);
    int cost = 10 * program->system.n; /* a method's own work on each stage */
    for (int i = 0; i < subgraph.count; i++)
        if (subgraph.items[i].arity && !is_fixed(graph, subgraph.items[i].expr))
            cost += is_costly_op(op_of(graph, subgraph.items[i].expr)) ? CALL_COST : 1;
    arena_free(&scratch);
    return cost;
}

static void add_matrix(Parts *parts, const Program *program, int cost)
{
    const System *system = &program->system;
    const LuPlan *lu = &program->lu;
    int n = system->n, entries = program->jacobian.columns.count,
        masses = system->mass.columns.count;
    add_size(parts, "jacobian_size", entries);
    add_table(parts, "jacobian_start", program->jacobian.start, n + 1);
    add_table(parts, "jacobian_column", program->jacobian.columns.items, entries);
    add_table(parts, "jacobian_place", lu->jacobian_place, entries);
    add_size(parts, "has_mass", !system->identity_mass);
    add_size(parts, "mass_size", masses);
    add_table(parts, "mass_start", system->mass.start, n + 1);
    add_table(parts, "mass_column", system->mass.columns.items, masses);
    add_table(parts, "mass_place", lu->mass_place, masses);

    double work = lu->krylov ? 5.0 * entries : lu->operations + lu->entries;
    add_size(parts, "linear", (int)lu->kind);
    add_size(parts, "lu_n", lu->n);
    add_size(parts, "sensitivities", program->problem->sensitive.count);
    add_size(parts, "lu_size", (int)lu->entries);
    add_size(parts, "lu_written", lu->kind == SC_LU_WRITTEN);
    add_size(parts, "band_reach", lu->reach);
    add_size(parts, "dense_n", lu->has_dense_fallback ? lu->n : 0);
    add_size(parts, "lu_cost", (int)fmin(1e6, 2 * work / cost));
    add_size(parts, "prefers_bdf", (int)prefers_bdf(program));
    add_table(parts, "lu_order", lu->order, lu->n);
    add_table(parts, "lu_start", lu->start, lu->start ? lu->n + 1 : 0);
    add_table(parts, "lu_diagonal", lu->diagonal, lu->diagonal ? lu->n : 0);
    add_table(parts, "lu_column", lu->columns.items, lu->columns.count);
}

static void add_triangles(Parts *parts, const Program *program)
{
    const Sparse *jacobian = &program->jacobian;
    int n = program->lu.krylov ? program->system.n : 0;
    int *lower_end = new_table(parts, "lower_end", n),
        *upper_start = new_table(parts, "upper_start", n);
    int *mirror = new_table(parts, "mirror", n ? jacobian->columns.count : 0),
        *next = NEW(parts->arena, int, n);
    add_size(parts, "krylov", program->lu.krylov);
    add_size(parts, "krylov_n", n);
    for (int i = 0; i < n; i++) {
        int e = jacobian->start[i];
        for (; e < jacobian->start[i + 1] && jacobian->columns.items[e] < i; e++) {
            /* Rows ask for the columns of an earlier row in rising order. */
            int k = jacobian->columns.items[e];
            while (next[k] < jacobian->start[k + 1] && jacobian->columns.items[next[k]] < i)
                next[k]++;
            mirror[e] = next[k] < jacobian->start[k + 1] && jacobian->columns.items[next[k]] == i
                            ? next[k]
                            : -1;
        }
        lower_end[i] = e;
        upper_start[i] = next[i] =
            e + (e < jacobian->start[i + 1] && jacobian->columns.items[e] == i);
    }
}

static bool has_branches(const Program *program)
{
    const System *system = &program->system;
    for (int i = 0; i < system->n && !system->constraints.count; i++) {
        int first = system->mass.start[i];
        bool may_be_algebraic =
            first == system->mass.start[i + 1] ||
            !is_constant(program->problem->graph, system->mass.values.items[first]);
        for (int e = program->jacobian.start[i];
             e < program->jacobian.start[i + 1] && may_be_algebraic; e++)
            if (depends_on(program->problem->graph, program->jacobian.values.items[e], ON_STATE))
                return true;
    }
    return false;
}

static void add_constraints(Parts *parts, const Program *program)
{
    const System *system = &program->system;
    int count = system->constraints.count;
    add_size(parts, "has_branches", has_branches(program));
    add_size(parts, "constraints", count);
    add_size(parts, "levels", system->levels);
    int *row = new_table(parts, "constraint_row", count);
    int *level = new_table(parts, "constraint_level", count);
    for (int k = 0; k < count; k++) {
        row[k] = system->constraints.items[k].row;
        level[k] = system->constraints.items[k].level;
    }
    int *lower = new_table(parts, "lower", system->n);
    int *highest = new_table(parts, "highest", system->n);
    int *given = new_table(parts, "given", system->n);
    for (int i = 0; i < system->n; i++) {
        lower[i] = system->slots[i].lower;
        highest[i] = system->slots[i].is_highest;
        given[i] = slot_initial(program->problem, system->slots[i]).given;
    }

    count = system->pinned.count;
    double *values = NEW(parts->arena, double, count);
    for (int k = 0; k < count; k++)
        values[k] = program->problem->parameters.items[system->pinned.items[k]].value;
    add_size(parts, "pinned_count", count);
    add_table(parts, "pinned", system->pinned.items, count);
    add_reals(parts, "pinned_values", values, count);
}

static void add_derivative_chains(Parts *parts, const System *system)
{
    int *upper = new_table(parts, "upper", system->n),
        *depth = new_table(parts, "depth", system->n);
    for (int i = 0; i < system->n; i++)
        upper[i] = -1;
    /* A slot comes after those of its lower derivatives. */
    for (int i = system->n - 1; i >= 0; i--) {
        depth[i] = upper[i] >= 0 ? depth[upper[i]] + 1 : !system->slots[i].is_highest;
        if (system->slots[i].lower >= 0)
            upper[system->slots[i].lower] = i;
    }
}

static void add_switches(Parts *parts, const Program *program)
{
    int count = program->switches.list.count, timed = 0;
    int *kind = new_table(parts, "switch_kind", count),
        *line = new_table(parts, "switch_line", count);
    int *exits = new_table(parts, "switch_exits", count);
    int *group = new_table(parts, "switch_group", count);
    for (int k = 0; k < count; k++) {
        Switch item = program->switches.list.items[k];
        bool is_timed = !depends_on(program->problem->graph, program->switch_values[k], ON_STATE);
        kind[k] = item.is_flag ? SC_SWITCH_FLAG
                               : item.is_floor * SC_SWITCH_FLOOR + is_timed * SC_SWITCH_TIMED +
                                     item.jumps * SC_SWITCH_JUMPS;
        timed += is_timed && !item.is_flag;
        line[k] = span_line(item.span);
        exits[k] = item.exits;
        group[k] = item.slide_group;
    }
    add_size(parts, "switches", count);
    add_size(parts, "timed_switches", timed);
    add_size(parts, "watched_count", program->switch_inputs.count);
    add_table(parts, "watched", program->switch_inputs.items, program->switch_inputs.count);
}

static void add_events_and_guards(Parts *parts, const Program *program)
{
    int count = program->problem->events.count;
    add_size(parts, "events", count);
    int *line = new_table(parts, "event_line", count),
        *kinds = new_table(parts, "event_kind", count);
    for (int e = 0; e < count; e++) {
        const Event *event = &program->problem->events.items[e];
        line[e] = span_line(event->span);
        kinds[e] = event->stops * SC_EVENT_STOPS + event->adds_row * SC_EVENT_ADDS_ROW +
                   (event->rule == EVENT_RISES) * SC_EVENT_RISES +
                   (event->rule == EVENT_ZERO) * SC_EVENT_ZERO;
    }

    count = program->switches.guards.count;
    add_size(parts, "guards", count);
    line = new_table(parts, "guard_line", count);
    int *kind = new_table(parts, "guard_kind", count);
    for (int k = 0; k < count; k++) {
        line[k] = span_line(program->switches.guards.items[k].span);
        kind[k] = (int)program->switches.guards.items[k].kind;
    }
    add_size(parts, "nonnegative_count", program->nonnegative.count);
    add_table(parts, "nonnegative", program->nonnegative.items, program->nonnegative.count);
}

static void add_series(Parts *parts, const Program *program, Needs needs, int cost)
{
    int n = program->system.n, count = 0;
    if (needs.series || (needs.series_if_small && cost <= MAX_OPTIONAL_SERIES))
        parts->tape = make_tape(parts->arena, program->problem->graph, program->rhs, n);
    const int *table = tape_table(parts->arena, &parts->tape, &count);
    add_size(parts, "series_rows", parts->tape.rows.count);
    add_size(parts, "series_pays", count && CONVOLUTION_COST * parts->tape.convolutions < cost);
    add_table(parts, "series_output", parts->tape.outputs, count ? n : 0);
    add_table(parts, "tape", table, count);
}

Parts make_parts(const Program *program, Needs needs, const char *prefix)
{
    const Problem *problem = program->problem;
    const System *system = &program->system;
    Parts parts = {.arena = problem->arena, .prefix = prefix, .graph = problem->graph};
    add_size(&parts, "n", system->n);
    add_size(&parts, "columns", system->columns);
    add_size(&parts, "controlled", system->controlled);
    add_size(&parts, "outputs", problem->aux.count);
    add_size(&parts, "parameters", problem->parameters.count);
    add_size(&parts, "uses_time", program->uses_time);
    int *lines = new_table(&parts, "row_line", system->n);
    for (int i = 0; i < system->n; i++)
        lines[i] = span_line(row_span(problem, system, i));
    add_size(&parts, "has_own_atol", program->atol_shares != NULL);
    add_reals(&parts, "atol_share", program->atol_shares, program->atol_shares ? system->n : 0);
    add_reals(&parts, "peak_share", program->peak_shares, program->atol_shares ? system->n : 0);
    int cost = evaluation_cost(program);
    add_matrix(&parts, program, cost);
    add_triangles(&parts, program);
    add_constraints(&parts, program);
    add_derivative_chains(&parts, system);
    add_size(&parts, "boundary_conditions", program->boundary.residuals.count);
    add_switches(&parts, program);
    add_events_and_guards(&parts, program);
    add_series(&parts, program, needs, cost);
    add_functions(&parts, program, needs);
    return parts;
}

void write_part(Text *text, const Part *part, const char *storage, const char *prefix)
{
    if (part->kind == PART_FUNCTION) {
        put_folded(text,
                   format(text->arena, "%s%s %s%s(%s)", storage, part->result, prefix, part->name,
                          part->arguments),
                   "    ");
        text_put(text, "{\n");
        text_put(text, part->body);
        text_put(text, "}\n");
        return;
    }
    Text line = text_new(text->arena);
    text_printf(&line, "%sconst %s %s%s[] = {%s", storage,
                part->kind == PART_TABLE ? "int" : "double", prefix, part->name,
                part->count ? "" : "0");
    for (int i = 0; i < part->count; i++) {
        text_put(&line, i ? ", " : "");
        if (part->kind == PART_TABLE)
            text_printf(&line, "%d", part->table[i]);
        else
            text_put(&line, c_number(text->arena, part->reals[i]));
    }
    text_put(&line, "};");
    put_folded(text, line.data, "    ");
}
