/* The Jacobian as formulas in the model's own language, for a person to read. Terms that are long
 * and used more than once get names, so that the listing stays near the size of the graph. */
#include "codegen/emit/formula.h"
#include "codegen/emit/names.h"
#include "engine/inspect.h"
#include "engine/job.h"

/* In nodes. A shared term up to the first size is easier to read repeated than named. Any term
 * above the second is named, so that no formula runs on for many lines. */
enum {
    MAX_REPEATED_SIZE = 12,
    MAX_FORMULA_SIZE = 80
};

/* The formulas are first listed without their text, and their values are collected in order. */
typedef struct Lister {
    Job *job;
    JacobianListing listing;
    Exprs values;
} Lister;

static void list_entry(Lister *lister, int row, const char *name, Expr value)
{
    PUSH(lister->job->arena, lister->listing.rows[row], (NamedFormula){.name = name});
    PUSH(lister->job->arena, lister->values, value);
}

static void list_row(Lister *lister, const Sparse *matrix, int row, bool is_mass)
{
    const Program *program = &lister->job->program;
    for (int e = matrix->start[row]; e < matrix->start[row + 1]; e++) {
        const int column = matrix->columns.items[e];
        list_entry(lister, row,
                   is_mass ? format(lister->job->arena, "M(%d, %s')", row + 1,
                                    slot_name(program->problem, program->system.slots[column]))
                           : entry_name(program, row, column),
                   matrix->values.items[e]);
    }
}

static void list_entries(Lister *lister)
{
    Job *job = lister->job;
    const Program *program = &job->program;
    const System *system = &program->system;
    const int n = system->n;
    Expr *rhs = system->is_ode ? program_slopes(program) : system->rhs;
    Sparse jacobian = sparse_jacobian(job->arena, &job->graph, rhs, n, n);
    Expr *time_slopes = copy_exprs(job->arena, rhs, n);
    partial_derivatives(&job->graph, time_slopes, n, make_leaf(&job->graph, OP_TIME, 0));
    lister->listing = (JacobianListing){.is_ode = system->is_ode,
                                        .n = n,
                                        .nonzeros = jacobian.values.count,
                                        .rows = NEW(job->arena, Formulas, n)};
    for (int i = 0; i < n; i++) {
        if (!system->is_ode) {
            list_entry(lister, i, format(job->arena, "f%d", i + 1), rhs[i]);
            list_row(lister, &system->mass, i, true);
        }
        list_row(lister, &jacobian, i, false);
        if (time_slopes[i] != ZERO)
            list_entry(lister, i, entry_name(program, i, -1), time_slopes[i]);
    }
}

/* NULL if the node is no leaf, or is a constant. */
static const char *leaf_name(const Job *job, Node node)
{
    const Problem *problem = job->program.problem;
    return node.op == OP_TIME        ? problem->time_name
           : node.op == OP_PARAMETER ? problem->parameters.items[node.index].name
           : node.op == OP_STATE     ? slot_name(problem, job->program.system.slots[node.index])
                                     : NULL;
}

/* Defines the terms that the user named, and those that are too large to leave in place. */
static Formulas define_shared_terms(Job *job, const Printer *printer)
{
    const Subgraph *subgraph = printer->subgraph;
    int *size = NEW(job->arena, int, subgraph->count);
    Table taken = {0};
    for (int i = 0; i < subgraph->count; i++) {
        Node node = node_of(&job->graph, subgraph->items[i].expr);
        printer->names[i] = leaf_name(job, node);
        if (printer->names[i] || node.name)
            table_set(job->arena, &taken, node.name ? node.name : printer->names[i], 1);
    }
    Formulas terms = {0};
    for (int i = 0; i < subgraph->count; i++) {
        SubgraphItem item = subgraph->items[i];
        const char *name = node_of(&job->graph, item.expr).name;
        size[i] = 1;
        for (int k = 0; k < item.arity; k++)
            size[i] += printer->names[item.operand[k]] ? 1 : size[item.operand[k]];
        if (!name && size[i] <= (item.uses > 1 ? MAX_REPEATED_SIZE : MAX_FORMULA_SIZE))
            continue;
        if (!name)
            name =
                claim_name(job->arena, &taken, format(job->arena, "term%d", terms.count + 1), "");
        Text text = text_new(job->arena);
        print_definition(printer, &text, i);
        PUSH(job->arena, terms, (NamedFormula){name, text.data});
        printer->names[i] = name;
    }
    return terms;
}

JacobianListing list_jacobian(Job *job)
{
    Lister lister = {.job = job};
    list_entries(&lister);
    JacobianListing listing = lister.listing;
    Subgraph subgraph =
        subgraph_of(job->arena, &job->graph, lister.values.items, lister.values.count);
    const Printer printer = {.graph = &job->graph,
                             .subgraph = &subgraph,
                             .names = NEW(job->arena, const char *, subgraph.count)};
    listing.shared = define_shared_terms(job, &printer);
    for (int i = 0, root = 0; i < listing.n; i++) {
        for (int k = 0; k < listing.rows[i].count; k++) {
            Text text = text_new(job->arena);
            print_value(&printer, &text, subgraph.roots[root++]);
            listing.rows[i].items[k].text = text.data;
        }
    }
    return listing;
}
