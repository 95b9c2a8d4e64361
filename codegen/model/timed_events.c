/* Lowering events at set times: `every`, and `at` with a list of times or a file of them. In a
 * file's event the headings of the columns are names, as the variable of a loop is. */
#include "base/csv.h"
#include "codegen/graph/simplify.h"
#include "codegen/graph/subgraph.h"
#include "codegen/graph/timetable.h"
#include "codegen/model/builder.h"

#include <math.h>
#include <string.h>

static Expr check_time(Builder *builder, Expr time, Span span)
{
    if (time != NO_EXPR && depends_on(builder->graph, time, ON_VARYING))
        return FAIL(builder, span,
                    "the time of an event may use only parameters and constants; for one that the "
                    "solution decides, write 'when condition { ... }'");
    if (time != NO_EXPR && is_fixed(builder->graph, time) &&
        isnan(fixed_value(builder->problem, time)))
        return FAIL(builder, span, "this time is not a number; check its formula");
    return time;
}

static Expr lower_time(Builder *builder, const Ast *formula, const Scope *scope)
{
    return check_time(builder, lower(builder, formula, scope), formula->span);
}

void lower_every(Builder *builder, const Statement *statement, const Scope *scope)
{
    Graph *graph = builder->graph;
    Event event = {.span = statement->period->span};
    Schedule *schedule = &event.schedule;
    schedule->is_set = true;
    schedule->period = lower(builder, statement->period, scope);
    schedule->time = statement->from ? lower_time(builder, statement->from, scope)
                                     : make_leaf(graph, OP_TIME, 0);
    schedule->until = statement->until ? lower_time(builder, statement->until, scope)
                                       : make_constant(graph, INFINITY);
    lower_actions(builder, &event, statement, scope);
    const double period = fixed_value(builder->problem, schedule->period);
    if (period <= 0)
        report_error(builder->diagnostics, event.span,
                     "this period is %g; make it positive, or write 'at' for a single event",
                     period);
    else if (schedule->period != NO_EXPR && schedule->time != NO_EXPR && schedule->until != NO_EXPR)
        problem_add_event(builder->problem, event);
}

/* The times that one item of an `at` gives. A list, or the name of one, gives all its entries. */
static void gather_times(Builder *builder, const Ast *item, const Scope *scope, Exprs *times)
{
    if (item->kind == AST_LIST) {
        for (const Ast *entry = item->list.first; entry; entry = entry->next)
            PUSH(builder->arena, *times, lower_time(builder, entry, scope));
        return;
    }
    const bool may_be_list = item->kind == AST_NAME && !item->list.count &&
                             !find_symbol(builder, item->name) &&
                             !find_in_scope(builder, scope, item->name);
    const int before = times->count;
    for (int k = 1; may_be_list; k++) {
        Symbol *entry = find_symbol(builder, format(builder->arena, "%s%d", item->name, k));
        if (!entry || entry->kind > SYMBOL_EXPRESSION)
            break;
        PUSH(builder->arena, *times,
             check_time(builder, lower_symbol(builder, entry, item->span), item->span));
    }
    if (times->count == before)
        PUSH(builder->arena, *times, lower_time(builder, item, scope));
}

/* The constant times make one event. Each of the others makes its own, since their order can
 * change. */
static void lower_listed_times(Builder *builder, const Statement *statement, const Scope *scope)
{
    Graph *graph = builder->graph;
    Exprs times = {0};
    for (const Ast *item = statement->times.first; item; item = item->next)
        gather_times(builder, item, scope, &times);
    Event event = {.schedule.is_set = true,
                   .span = span_join(statement->times.first->span, statement->times.last->span)};
    lower_actions(builder, &event, statement, scope);
    Reals constants = {0};
    for (int i = 0; i < times.count; i++) {
        event.schedule.time = times.items[i];
        if (times.items[i] != NO_EXPR && is_constant(graph, times.items[i]))
            PUSH(builder->arena, constants, node_of(graph, times.items[i]).value);
        else if (times.items[i] != NO_EXPR && spend_work(builder, event.span))
            problem_add_event(builder->problem, event);
    }
    Timetable table = {.rows = constants.count};
    PUSH(builder->arena, table.columns, constants.items);
    event.schedule.time = timetable_column(graph, 0);
    if (table.rows)
        problem_add_timetable(builder->problem, event, table);
}

static const Scope *scope_of_columns(Builder *builder, const Csv *csv, const Scope *scope)
{
    for (int c = 0; c < csv->columns.count; c++) {
        Scope *inner = NEW(builder->arena, Scope, 1);
        *inner = (Scope){.name = csv_column_word(csv, c),
                         .value = timetable_column(builder->graph, c),
                         .outer = scope,
                         .is_argument = true};
        scope = inner;
    }
    return scope;
}

/* `rate = rate` plainly copies a column to the parameter of that name. */
static bool is_only_copied(const Event *event, const Symbol *symbol, Expr column)
{
    for (int k = 0; k < event->assignments.count; k++) {
        const Assignment assignment = event->assignments.items[k];
        if (assignment.target == symbol->value)
            return assignment.value == column;
    }
    return false;
}

/* A column that is read must be all numbers, and its name must mean nothing else. */
static bool check_column(Builder *builder, const Csv *csv, int column, const Event *event,
                         bool is_named)
{
    const char *word = csv_column_word(csv, column);
    const Span heading = csv->columns.items[column].heading;
    const Symbol *symbol = is_named ? find_symbol(builder, word) : NULL;
    if (symbol && symbol->kind != SYMBOL_FUNCTION && symbol->kind != SYMBOL_TABLE &&
        !is_only_copied(event, symbol, timetable_column(builder->graph, column))) {
        report_error(builder->diagnostics, event->span,
                     "'%s' is a column of this file, and also %s (line %d); rename one", word,
                     describe_symbol(symbol), span_line(symbol->span));
        return false;
    }
    for (int c = 0; c < csv->columns.count && is_named; c++) {
        if (c == column || strcmp(csv_column_word(csv, c), word) != 0)
            continue;
        report_error(builder->diagnostics, heading,
                     "two headings start with '%s', so both columns have that name; join the "
                     "words of each with '_'",
                     word);
        return false;
    }
    return csv_check_numbers(csv, column, false);
}

static void add_rows(Builder *builder, const Csv *csv, Event event, bool time_is_named)
{
    const Exprs formulas = event_formulas(builder->arena, &event);
    const int skipped = !time_is_named;
    Ints read = leaf_indices(builder->arena, builder->graph, formulas.items + skipped,
                             formulas.count - skipped, OP_MODE);
    const int named = read.count;
    if (!time_is_named)
        PUSH(builder->arena, read, node_of(builder->graph, event.schedule.time).index);

    Timetable table = {.rows = csv->rows.count};
    for (int c = 0; c < csv->columns.count; c++)
        PUSH(builder->arena, table.columns, NULL);
    for (int i = 0; i < read.count; i++) {
        const int column = read.items[i] - 1;
        if (!check_column(builder, csv, column, &event, i < named))
            return;
        table.columns.items[column] = csv->columns.items[column].values.items;
    }
    problem_add_timetable(builder->problem, event, table);
}

static void lower_file_of_times(Builder *builder, const Statement *statement, const Scope *scope)
{
    const Source *source = read_data_file(builder, statement->file, "schedule");
    Csv csv;
    if (!source || !read_csv(&csv, source, CSV_NAMED, builder->diagnostics))
        return;
    const int errors = builder->diagnostics->errors;
    scope = scope_of_columns(builder, &csv, scope);
    Event event = {.schedule = {.is_set = true,
                                .time = timetable_column(builder->graph, csv_time_column(&csv))},
                   .span = statement->file->span};
    /* In the actions t is the time of the firing, even if a column has that name. */
    const Scope now = {builder->problem->time_name, make_leaf(builder->graph, OP_TIME, 0), scope,
                       true, 0};
    lower_actions(builder, &event, statement, &now);
    if (!statement->times.count)
        add_rows(builder, &csv, event, false);
    for (const Ast *item = statement->times.first; item; item = item->next) {
        event.schedule.time = lower_time(builder, item, scope);
        if (event.schedule.time != NO_EXPR)
            add_rows(builder, &csv, event, true);
    }
    if (builder->diagnostics->errors == errors)
        return;
    Text names = text_new(builder->arena);
    for (int c = 0; c < csv.columns.count; c++)
        text_printf(&names, "%s%s", c ? ", " : "", csv_column_word(&csv, c));
    report_note(builder->diagnostics, (Span){0}, "the columns of %s are %.200s",
                statement->file->name, names.data);
}

void lower_at(Builder *builder, const Statement *statement, const Scope *scope)
{
    if (statement->file)
        lower_file_of_times(builder, statement, scope);
    else
        lower_listed_times(builder, statement, scope);
}
