/* Makes the model's sizes and tables from the analysed program, so that the solver need work
 * nothing out for itself. functions.c adds the functions. */
#include "codegen/emit/members.h"

#include "base/number.h"
#include "codegen/emit/features.h"
#include "codegen/emit/formula.h"
#include "codegen/graph/subgraph.h"
#include "codegen/program/sensitivity.h"
#include "runtime/events/switch_kind.h"

#include <assert.h>
#include <math.h>
#include <string.h>

enum {
    /* The Taylor method beats rk if f costs more than this for each convolution that it needs. */
    CONVOLUTION_COST = 8,

    /* `auto` gets the recurrences only up to this cost of f, since they slow the start. */
    MAX_OPTIONAL_SERIES = 1500
};

/* The firings of delayed events that can wait at once. The solver allocates nothing, so this is
 * fixed: ample for a train of spikes on a long axon, and a few kilobytes for a small model. */
enum {
    WAITING_ROOM = 1000,
    ROOM_FOR_EACH = 20
};

const char *const member_names[MODEL_MEMBER_COUNT] = {
#define SC_SIZE(name) #name,
#define SC_TABLE(name) #name,
#define SC_REALS(name) #name,
#define SC_FUNCTION(type, name) #name,
#define SC_COMPILED_IN(name) #name,
#include "runtime/core/model_members.h"
};

const ModelMember *find_member(const Members *members, MemberId id)
{
    for (int i = 0; i < members->list.count; i++)
        if (*members->list.items[i].name == *member_names[id] && /* which saves most calls */
            strcmp(members->list.items[i].name, member_names[id]) == 0)
            return &members->list.items[i];
    return NULL;
}

int model_size(const Members *members, MemberId id)
{
    const ModelMember *member = find_member(members, id);
    assert(member && member->kind == MEMBER_SIZE);
    return member->count;
}

void set_size(Members *members, MemberId id, int value)
{
    const ModelMember *known = find_member(members, id);
    if (known)
        members->list.items[known - members->list.items].count = value;
    else
        PUSH(members->arena, members->list,
             (ModelMember){.name = member_names[id], .kind = MEMBER_SIZE, .count = value});
}

void add_table(Members *members, MemberId id, const int *table, int count)
{
    PUSH(members->arena, members->list,
         (ModelMember){
             .name = member_names[id], .kind = MEMBER_TABLE, .count = count, .table = table});
}

static void add_reals(Members *members, MemberId id, const double *reals, int count)
{
    PUSH(members->arena, members->list,
         (ModelMember){
             .name = member_names[id], .kind = MEMBER_REALS, .count = count, .reals = reals});
}

int *new_table(Members *members, MemberId id, int count)
{
    int *table = NEW(members->arena, int, count);
    add_table(members, id, table, count);
    return table;
}

/* Whether the algebraic equations may be nonlinear, and so have several solutions. */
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

static void add_constraints(Members *members, const Program *program)
{
    const System *system = &program->system;
    int count = system->constraints.count;
    set_size(members, MODEL_has_branches, has_branches(program));
    set_size(members, MODEL_constraints, count);
    set_size(members, MODEL_levels, system->levels);
    int *row = new_table(members, MODEL_constraint_row, count);
    int *level = new_table(members, MODEL_constraint_level, count);
    for (int k = 0; k < count; k++) {
        row[k] = system->constraints.items[k].row;
        level[k] = system->constraints.items[k].level;
    }
    int *lower = new_table(members, MODEL_lower, system->n);
    int *highest = new_table(members, MODEL_highest, system->n);
    int *given = new_table(members, MODEL_given, system->n);
    int *is_guess = new_table(members, MODEL_is_guess, system->n);
    for (int i = 0; i < system->n; i++) {
        const InitialValue own =
            program->problem->unknowns.items[system->slots[i].unknown].initial[0];
        lower[i] = system->slots[i].lower;
        highest[i] = system->slots[i].is_highest;
        const InitialValue initial = slot_initial(program->problem, system->slots[i]);
        given[i] = initial.given;
        is_guess[i] =
            !given[i] && (initial.span.source || (own.span.source && !own.given) || highest[i]);
    }

    const Exprs free_states = program->problem->free_states;
    set_size(members, MODEL_free_count, free_states.count);
    int *free_state = new_table(members, MODEL_free_state, free_states.count);
    for (int k = 0; k < free_states.count; k++)
        free_state[k] = node_of(program->problem->graph, free_states.items[k]).index;

    count = system->pinned.count;
    double *values = NEW(members->arena, double, count);
    for (int k = 0; k < count; k++)
        values[k] = program->problem->parameters.items[system->pinned.items[k]].value;
    set_size(members, MODEL_pinned_count, count);
    add_table(members, MODEL_pinned, system->pinned.items, count);
    add_reals(members, MODEL_pinned_values, values, count);
}

static void add_derivative_chains(Members *members, const System *system)
{
    int *upper = new_table(members, MODEL_upper, system->n),
        *depth = new_table(members, MODEL_depth, system->n);
    for (int i = 0; i < system->n; i++)
        upper[i] = -1;
    /* A slot comes after those of its lower derivatives. */
    for (int i = system->n - 1; i >= 0; i--) {
        depth[i] = upper[i] >= 0 ? depth[upper[i]] + 1 : !system->slots[i].is_highest;
        if (system->slots[i].lower >= 0)
            upper[system->slots[i].lower] = i;
    }
}

static void add_switches(Members *members, const Program *program)
{
    int count = program->switches.list.count, timed = 0;
    int *kind = new_table(members, MODEL_switch_kind, count),
        *line = new_table(members, MODEL_switch_line, count);
    int *layer = new_table(members, MODEL_switch_layer, count);
    int *lead = new_table(members, MODEL_switch_lead, count);
    int *exits = new_table(members, MODEL_switch_exits, count);
    int *group = new_table(members, MODEL_switch_group, count);
    for (int k = 0; k < count; k++) {
        Switch item = program->switches.list.items[k];
        bool is_timed = !depends_on(program->problem->graph, program->switch_values[k], ON_STATE);
        kind[k] = item.is_flag
                      ? SC_SWITCH_FLAG
                      : item.is_floor * SC_SWITCH_FLOOR + is_timed * SC_SWITCH_TIMED +
                            item.jumps * SC_SWITCH_JUMPS + item.is_equated * SC_SWITCH_EQUATED +
                            item.is_lag * SC_SWITCH_LAG +
                            (program->noise.is_counted && program->noise.is_counted[k]) *
                                SC_SWITCH_COUNTED;
        timed += is_timed && !item.is_flag;
        line[k] = span_line(item.span);
        layer[k] = item.layer;
        lead[k] = item.lead;
        exits[k] = item.exits;
        group[k] = item.slide_group;
    }
    set_size(members, MODEL_switches, count);
    set_size(members, MODEL_timed_switches, timed);
    set_size(members, MODEL_switch_input_count, program->switch_inputs.count);
    add_table(members, MODEL_switch_inputs, program->switch_inputs.items,
              program->switch_inputs.count);
}

static void add_turns(Members *members, const Problem *problem)
{
    set_size(members, MODEL_takes_turns, problem->events_take_turns);
    set_size(members, MODEL_latches, problem->latches.count);
    int *entries = new_table(members, MODEL_latch_entry, problem->latches.count);
    for (int k = 0; k < problem->latches.count; k++)
        entries[k] = node_of(problem->graph, problem->latches.items[k]).index;
}

static void add_events_and_guards(Members *members, const Program *program)
{
    int count = program->problem->events.count, timed = 0, delayed = 0;
    bool has_delay = false;
    set_size(members, MODEL_events, count);
    int *line = new_table(members, MODEL_event_line, count),
        *kinds = new_table(members, MODEL_event_kind, count);
    for (int e = 0; e < count; e++) {
        const Event *event = &program->problem->events.items[e];
        line[e] = span_line(event->span);
        kinds[e] = event->stops * SC_EVENT_STOPS + event->adds_row * SC_EVENT_ADDS_ROW +
                   (event->rule == EVENT_RISES) * SC_EVENT_RISES +
                   (event->rule == EVENT_ZERO) * SC_EVENT_ZERO +
                   event->fires_on_zero * SC_EVENT_LANDS + event->schedule.is_set * SC_EVENT_TIMED +
                   event->schedule.skips_start * SC_EVENT_SKIPS_START +
                   event->schedule.skips_end * SC_EVENT_SKIPS_END +
                   event->schedule.can_move * SC_EVENT_CAN_MOVE +
                   event_waits(program->problem, event) * SC_EVENT_DELAYED +
                   event->fires_at_start * SC_EVENT_INITIALLY +
                   event->is_cancellable * SC_EVENT_CANCELLABLE;
        timed += event->schedule.is_set;
        delayed += event_waits(program->problem, event);
        has_delay |= event->delay != ZERO;
    }
    set_size(members, MODEL_timed_events, timed);
    set_size(members, MODEL_waiting_room, has_delay * WAITING_ROOM + ROOM_FOR_EACH * delayed);
    add_turns(members, program->problem);
    set_size(members, MODEL_event_flag, program->event_flag);

    count = program->switches.guards.count;
    set_size(members, MODEL_guards, count);
    line = new_table(members, MODEL_guard_line, count);
    int *kind = new_table(members, MODEL_guard_kind, count);
    for (int k = 0; k < count; k++) {
        line[k] = span_line(program->switches.guards.items[k].span);
        kind[k] = (int)program->switches.guards.items[k].kind;
    }
    set_size(members, MODEL_has_cancellation, program->cancelling_sizes != NULL);
    set_size(members, MODEL_sharp_terms, program->sharp_terms.kinds.count);
    add_table(members, MODEL_term_kind, program->sharp_terms.kinds.items,
              program->sharp_terms.kinds.count);
    set_size(members, MODEL_nonnegative_count, program->nonnegative.count);
    add_table(members, MODEL_nonnegative, program->nonnegative.items, program->nonnegative.count);
}

static void add_ints(Members *members, MemberId id, Ints ints)
{
    add_table(members, id, ints.items, ints.count);
}

static void add_lags(Members *members, const Program *program)
{
    const Lags *lags = &program->lags;
    bool is_neutral = false;
    for (int k = 0; k < lags->entries.count; k++)
        is_neutral |= lags->entries.items[k] < program->system.n &&
                      program->system.slots[lags->entries.items[k]].is_highest;
    set_size(members, MODEL_lags, lags->times.count);
    set_size(members, MODEL_lags_vary, lags->some_vary);
    set_size(members, MODEL_is_neutral, is_neutral);
    set_size(members, MODEL_kept_entries, lags->entries.count);
    add_ints(members, MODEL_kept_entry, lags->entries);
    set_size(members, MODEL_kept_parameters, lags->parameters.count);
    add_ints(members, MODEL_kept_parameter, lags->parameters);
    add_ints(members, MODEL_reading_lag, lags->reading_lag);
    add_ints(members, MODEL_reading_channel, lags->reading_channel);
    set_size(members, MODEL_held_values, lags->held_lag.count);
    add_ints(members, MODEL_held_lag, lags->held_lag);
    add_ints(members, MODEL_held_channel, lags->held_channel);
}

static void add_noise(Members *members, const Program *program)
{
    const Problem *problem = program->problem;
    set_size(members, MODEL_noises, problem->noises.count);
    set_size(members, MODEL_seed_parameter, problem->seed_parameter);
    set_size(members, MODEL_shows_noise, program->noise.is_shown);
    set_size(members, MODEL_noise_corrections, program->noise.corrections);
    set_size(members, MODEL_drift_jumps, program->noise.drift_jumps);
    add_table(members, MODEL_noise_parameter, problem->noises.items, problem->noises.count);
}

static void add_series(Members *members, const Program *program, Needs needs, int cost)
{
    int n = enlarged_size(program), count = 0;
    if (needs.series || (needs.series_if_small && cost <= MAX_OPTIONAL_SERIES))
        members->tape =
            make_tape(members->arena, program->problem->graph, enlarged_rhs(program), n);
    const int *table = tape_table(members->arena, &members->tape, &count);
    set_size(members, MODEL_series_rows, members->tape.rows.count);
    set_size(members, MODEL_series_pays,
             count && CONVOLUTION_COST * members->tape.convolutions < cost);
    add_table(members, MODEL_series_output, members->tape.outputs, count ? n : 0);
    add_table(members, MODEL_tape, table, count);
}

/* The tables that have a row for each of the model's own entries get an empty one for each entry of
 * the sensitivities, so that a loop over all of y stays inside them. */
static void pad_row_tables(Members *members, int zeros)
{
    static const MemberId by_row[] = {MODEL_row_line, MODEL_jacobian_start, MODEL_mass_start,
                                      MODEL_lower,    MODEL_upper,          MODEL_depth,
                                      MODEL_highest,  MODEL_given,          MODEL_is_guess};
    for (int k = 0; k < COUNT_OF(by_row) && zeros; k++) {
        ModelMember *member =
            members->list.items + (find_member(members, by_row[k]) - members->list.items);
        member->zeros = zeros;
        member->table = memcpy(NEW(members->arena, int, member->count + zeros), member->table,
                               (size_t)member->count * sizeof(int));
    }
}

Members make_members(const Program *program, Needs needs, const char *prefix)
{
    const Problem *problem = program->problem;
    const System *system = &program->system;
    Members members = {.arena = problem->arena, .prefix = prefix, .graph = problem->graph};
    const int n = enlarged_size(program);
    set_size(&members, MODEL_n, n);
    set_size(&members, MODEL_columns, system->columns);
    set_size(&members, MODEL_controlled, n > system->n ? n : system->controlled);
    set_size(&members, MODEL_outputs, problem->aux.count);
    set_size(&members, MODEL_parameters, problem->parameters.count);
    set_size(&members, MODEL_uses_time, program->uses_time);
    const Features all = host_features();
    set_size(&members, MODEL_method_vectors, method_vectors(&all));
    int *lines = new_table(&members, MODEL_row_line, system->n);
    for (int i = 0; i < system->n; i++)
        lines[i] = span_line(row_span(problem, system, i));
    set_size(&members, MODEL_has_own_atol, program->peak_shares != NULL);
    add_reals(&members, MODEL_peak_share, program->peak_shares, program->peak_shares ? n : 0);
    double *default_atol = NEW(members.arena, double, 1);
    *default_atol = program->options.default_atol > 0 ? program->options.default_atol : -1;
    add_reals(&members, MODEL_default_atol, default_atol, 1);
    int cost = evaluation_cost(program);
    add_matrix_tables(&members, program, needs, cost);
    add_constraints(&members, program);
    add_derivative_chains(&members, system);
    set_size(&members, MODEL_boundary_conditions, program->boundary.residuals.count);
    const Reals interior = program->boundary.interior_times;
    set_size(&members, MODEL_interior_points, interior.count);
    add_reals(&members, MODEL_interior_times, interior.items, interior.count);
    add_switches(&members, program);
    add_events_and_guards(&members, program);
    add_lags(&members, program);
    add_noise(&members, program);
    add_series(&members, program, needs, cost);
    pad_row_tables(&members, n - system->n);
    add_settling(&members, program, needs);
    add_functions(&members, program, needs);
    return members;
}

void write_member(Text *text, const ModelMember *member, const char *storage, const char *prefix)
{
    if (member->kind == MEMBER_FUNCTION) {
        put_folded(text,
                   format(text->arena, "%s%s %s%s(%s)", storage, member->result, prefix,
                          member->name, member->arguments),
                   "    ");
        text_put(text, "{\n");
        text_put(text, member->body);
        text_put(text, "}\n");
        return;
    }
    Text line = text_new(text->arena);
    text_printf(&line, "%sconst %s %s%s[%s] = {%s", storage,
                member->kind == MEMBER_TABLE ? "int" : "double", prefix, member->name,
                member->zeros ? format(text->arena, "%d", member->count + member->zeros) : "",
                member->count ? "" : "0");
    for (int i = 0; i < member->count; i++) {
        text_put(&line, i ? ", " : "");
        if (member->kind == MEMBER_TABLE)
            text_printf(&line, "%d", member->table[i]);
        else
            text_put(&line, c_number(text->arena, member->reals[i]));
    }
    text_put(&line, "};");
    put_folded(text, line.data, "    ");
}
