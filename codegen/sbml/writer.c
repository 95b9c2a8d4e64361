/* Writes a network as a .ode file that a person can read and edit: in sections, with the model's
 * own ids, its names as comments, and each reaction on a line. */
#include "codegen/sbml/lines.h"

#include <string.h>

enum {
    LIST_WIDTH = 80 /* a list of names goes on in another statement once it has passed this */
};

/* A line such as `par k = 2`. */
static void write_binding(Writer *writer, const char *keyword, const Quantity *quantity,
                          bool is_rule)
{
    begin_line(writer, keyword, quantity->name);
    put_text(writer, is_rule && quantity->role == ROLE_RATE ? "' = " : " = ");
    put_formula(writer, is_rule ? quantity->rule : quantity->initial);
    end_line(writer, is_rule ? quantity->rule_span : quantity->initial_span,
             is_rule && quantity->role == ROLE_RATE ? NULL : quantity->label);
}

static void write_function(Writer *writer, const Quantity *function)
{
    begin_line(writer, "", function->name);
    for (int i = 0; i < function->arguments.count; i++)
        text_printf(&writer->printer.text, "%s%s", i ? ", " : "(", function->arguments.items[i]);
    put_text(writer, ") = ");
    put_formula(writer, function->rule);
    end_line(writer, function->span, function->label);
}

/* An initial value that has to be solved for together with the algebraic rules. */
static void write_free_state(Writer *writer, const Quantity *state)
{
    write_binding(writer, "free ", state, false);
    begin_line(writer, state->gap->name, " = ");
    put_formula(writer, state->gap->rule);
    text_printf(&writer->printer.text, "\ninit %s = 0", state->gap->name);
    end_line(writer, state->initial_span, NULL);
}

/* The value that a quantity has, or starts from. */
static void write_value(Writer *writer, const Quantity *quantity)
{
    if (quantity->role == ROLE_OMITTED)
        return;
    if (quantity->kind == KIND_FUNCTION)
        write_function(writer, quantity);
    else if (quantity->gap)
        write_free_state(writer, quantity);
    else if (quantity->role == ROLE_DERIVED)
        write_binding(writer, "!", quantity, true);
    else if (quantity->role == ROLE_CONSTANT)
        write_binding(writer, "par ", quantity, false);
    else if (quantity->role == ROLE_ALGEBRAIC || quantity->role == ROLE_FAST)
        write_binding(writer, "var ", quantity, false);
    else if (quantity->role != ROLE_FORMULA)
        write_binding(writer, "init ", quantity, false);
}

static void write_values(Writer *writer, const char *heading, Kind kind)
{
    const Quantities all = writer->network->quantities;
    writer->heading = heading;
    for (int i = 0; i < all.count; i++)
        if (all.items[i]->kind == kind)
            write_value(writer, all.items[i]);
}

static bool is_line_full(const Writer *writer)
{
    return writer->printer.text.length - writer->printer.line_start > LIST_WIDTH;
}

/* Neighbours in one compartment share a line. */
static void write_compartments_of_species(Writer *writer)
{
    const Quantities all = writer->network->quantities;
    const Quantity *first = NULL;
    for (int i = 0; i <= all.count; i++) {
        const Quantity *species =
            i < all.count && all.items[i]->kind == KIND_SPECIES ? all.items[i] : NULL;
        if (first &&
            (!species || is_line_full(writer) || species->compartment != first->compartment ||
             species->is_concentration != first->is_concentration)) {
            text_printf(&writer->printer.text, " in %s",
                        first->compartment ? first->compartment->name : "1");
            end_line(writer, first->span, NULL);
            first = NULL;
        }
        if (species)
            begin_line(writer,
                       first                       ? ", "
                       : species->is_concentration ? "concentrations "
                                                   : "amounts ",
                       species->name);
        first = first ? first : species;
    }
}

/* A reaction would change any state that it lists, so one that it must leave alone is left out. */
static const Quantity *listed_species(Term term)
{
    const Quantity *species = term.species->amount ? term.species->amount : term.species;
    return species->role == ROLE_REACTING || species->role == ROLE_CONSTANT ||
                   species->role == ROLE_FORMULA
               ? species
               : NULL;
}

static void write_side(Writer *writer, const Reaction *reaction, bool reactants)
{
    bool is_empty = true;
    for (int i = 0; i < reaction->terms.count; i++) {
        const Term term = reaction->terms.items[i];
        const Quantity *species = listed_species(term);
        if (term.is_reactant != reactants || !species)
            continue;
        put_text(writer, is_empty ? "" : " + ");
        is_empty = false;
        const Formula *count =
            formula_times(writer->network->arena, term.count,
                          species->role == ROLE_REACTING ? species->conversion : NULL);
        const bool is_plain = count->kind == FORMULA_NUMBER && count->number >= 0;
        if (!is_number(count, 1)) {
            put_text(writer, is_plain ? "" : "(");
            put_formula(writer, count);
            put_text(writer, is_plain ? " " : ") ");
        }
        put_text(writer, species->name);
    }
    put_text(writer, is_empty ? "0" : "");
}

static void write_reaction(Writer *writer, const Reaction *reaction)
{
    for (int i = 0; i < reaction->locals.count; i++)
        write_value(writer, reaction->locals.items[i]);
    begin_line(writer, "", reaction->rate->name);
    if (!reaction->is_fast) {
        writer->printer.may_wrap = false;
        put_text(writer, ": ");
        write_side(writer, reaction, true);
        put_text(writer, reaction->is_reversible ? " <-> " : " -> ");
        write_side(writer, reaction, false);
        writer->printer.may_wrap = true;
    }
    put_text(writer, " = ");
    put_formula(writer, reaction->rate->rule);
    end_line(writer, reaction->rate->span, reaction->rate->label);
}

static void write_relations(Writer *writer, const char *heading, Relations relations)
{
    writer->heading = heading;
    for (int i = 0; i < relations.count; i++) {
        begin_line(writer, "", "");
        writer->printer.may_wrap = false;
        put_formula(writer, relations.items[i].left);
        writer->printer.may_wrap = true;
        put_text(writer, " = ");
        put_formula(writer, relations.items[i].right);
        end_line(writer, relations.items[i].span, NULL);
    }
}

static void write_rules(Writer *writer)
{
    const Quantities all = writer->network->quantities;
    writer->heading = "Rules";
    for (int i = 0; i < all.count; i++) {
        const Quantity *quantity = all.items[i];
        if ((quantity->role == ROLE_FORMULA || quantity->role == ROLE_RATE) &&
            quantity->kind != KIND_REACTION && quantity->kind != KIND_FUNCTION)
            write_binding(writer, "", quantity, true);
    }
}

static void write_histories(Writer *writer)
{
    const Quantities all = writer->network->quantities;
    writer->heading = "What the delays read before the start";
    for (int i = 0; i < all.count; i++) {
        if (!all.items[i]->past || all.items[i]->role == ROLE_FORMULA)
            continue;
        begin_line(writer, "history ", all.items[i]->name);
        text_printf(&writer->printer.text, " = %s", all.items[i]->past->name);
        end_line(writer, all.items[i]->initial_span, NULL);
    }
}

static void write_clause(Writer *writer, const char *word, const Formula *formula)
{
    if (!formula)
        return;
    put_text(writer, word);
    put_formula(writer, formula);
}

static void write_event(Writer *writer, const Trigger *event)
{
    begin_line(writer, "when", "");
    writer->printer.may_wrap = false;
    write_clause(writer, " ", event->condition);
    write_clause(writer, " after ", event->delay);
    write_clause(writer, " priority ", event->priority);
    writer->printer.may_wrap = true;
    put_text(writer, event->fires_at_start ? " initially" : "");
    put_text(writer, event->is_cancellable ? " cancellable" : "");
    put_text(writer, event->acts_together ? " together {" : " {");
    end_line(writer, event->span, event->label);
    for (int k = 0; k < event->actions.count; k++) {
        begin_line(writer, "    ", event->actions.items[k].target->name);
        write_clause(writer, " = ", event->actions.items[k].value);
        end_line(writer, event->actions.items[k].span, NULL);
    }
    put_text(writer, "}");
    end_line(writer, event->span, NULL);
}

/* How well a quantity serves as a default column, or 0 if it does not. */
static int merit_as_column(const Quantity *quantity)
{
    if (quantity->role == ROLE_OMITTED || quantity->kind == KIND_FUNCTION ||
        quantity->kind == KIND_HELPER)
        return 0;
    return quantity->kind == KIND_SPECIES ? 3 : quantity->varies ? 2 : 1;
}

/* The species; or with none, whatever varies; or else everything. */
static void write_columns(Writer *writer)
{
    const Quantities all = writer->network->quantities;
    int best = 0;
    for (int i = 0; i < all.count; i++)
        best = merit_as_column(all.items[i]) > best ? merit_as_column(all.items[i]) : best;
    if (!best)
        report_error(
            writer->network->diagnostics, writer->network->span,
            "this model has no species, parameter or compartment, so there is nothing to solve");
    writer->heading = "Output";
    bool is_open = false;
    for (int i = 0; i < all.count && best; i++) {
        if (merit_as_column(all.items[i]) == best) {
            begin_line(writer, is_open ? ", " : "only ", all.items[i]->name);
            is_open = true;
        }
        if (is_open && (is_line_full(writer) || i + 1 == all.count)) {
            end_line(writer, writer->network->span, NULL);
            is_open = false;
        }
    }
}

static void write_opening(Writer *writer, const char *path)
{
    const Network *network = writer->network;
    put_comment(writer, TRANSLATED_MARK, strrchr(path, '/') ? strrchr(path, '/') + 1 : path);
    end_line(writer, network->span, NULL);
    if (network->title) {
        put_comment(writer, "# ", network->title);
        end_line(writer, network->span, NULL);
    }
    const char *time = find_quantity(network, "t") ? "time" : "t";
    while (find_quantity(network, time))
        time = format(network->arena, "%s_", time);
    writer->printer.time_name = time;
    if (strcmp(time, "t") != 0) {
        begin_line(writer, "independent ", time);
        end_line(writer, network->span, "since the model has a 't' of its own");
    }
}

const Source *write_network(const Network *network, const Source *original)
{
    Writer writer = {.network = network,
                     .printer = {.text = text_new(network->arena),
                                 .spells_pi = !network->has_own_pi,
                                 .may_wrap = true}};
    write_opening(&writer, original->name);
    write_values(&writer, "Functions", KIND_FUNCTION);
    write_values(&writer, "Compartments", KIND_COMPARTMENT);
    write_values(&writer, "Species", KIND_SPECIES);
    write_compartments_of_species(&writer);
    write_values(&writer, "Parameters", KIND_PARAMETER);
    write_values(&writer, "Stoichiometries", KIND_STOICHIOMETRY);
    write_values(&writer,
                 "Amounts in compartments that change, and initial values that other formulas read",
                 KIND_HELPER);
    writer.heading = "Reactions, with their rates as amounts per time";
    for (int i = 0; i < network->reactions.count; i++)
        write_reaction(&writer, network->reactions.items[i]);
    write_relations(&writer,
                    "The equilibria of the fast reactions, and the totals that they conserve",
                    network->fast_equations);
    write_rules(&writer);
    write_relations(&writer, "Algebraic rules", network->algebraic_rules);
    write_histories(&writer);
    writer.heading = "Events";
    for (int i = 0; i < network->events.count; i++)
        write_event(&writer, &network->events.items[i]);
    write_columns(&writer);
    return finish_lines(&writer, original->name);
}
