/* stiffc jacobian */
#include "cli/job.h"
#include "cli/pictures/plots.h"
#include "codegen/emit/block.h"
#include "codegen/emit/formula.h"

/* A shared term up to this size is easier to read repeated than named. */
enum {
    MAX_REPEATED_SIZE = 12,
    MAX_FORMULA_SIZE = 80
};

typedef struct Listing {
    VECTOR(const char *) labels;
    Exprs values;
} Listing;

static void list_entry(Arena *arena, Listing *listing, const char *label, Expr value)
{
    PUSH(arena, listing->labels, label);
    PUSH(arena, listing->values, value);
}

static void list_row(Job *job, Listing *listing, const Sparse *matrix, int row, bool is_mass)
{
    const Program *program = &job->program;
    for (int e = matrix->start[row]; e < matrix->start[row + 1]; e++) {
        const char *name =
            slot_name(program->problem, program->system.slots[matrix->columns.items[e]]);
        list_entry(job->arena, listing,
                   is_mass ? format(job->arena, "M(%d, %s')", row + 1, name)
                           : entry_name(program, row, matrix->columns.items[e]),
                   matrix->values.items[e]);
    }
}

static Expr *right_sides(const Program *program)
{
    return program->system.is_ode ? program_slopes(program) : program->system.rhs;
}

static Listing list_jacobian(Job *job)
{
    const Program *program = &job->program;
    const System *system = &program->system;
    int n = system->n;
    Expr *rhs = right_sides(program);
    Sparse jacobian = sparse_jacobian(job->arena, &job->graph, rhs, n, n);
    Expr *time_slopes = copy_exprs(job->arena, rhs, n);
    partial_derivatives(&job->graph, time_slopes, n, make_leaf(&job->graph, OP_TIME, 0));
    printf("# %s: %d by %d, with %d entr%s that %s not zero\n",
           system->is_ode ? "Jacobian" : "M y' = f(t, y), as solved; the Jacobian of f", n, n,
           jacobian.values.count, jacobian.values.count == 1 ? "y" : "ies",
           jacobian.values.count == 1 ? "is" : "are");

    Listing listing = {0};
    for (int i = 0; i < n; i++) {
        list_entry(job->arena, &listing, format(job->arena, "\n# %s", row_comment(program, i)),
                   NO_EXPR);
        if (!system->is_ode) {
            list_entry(job->arena, &listing, format(job->arena, "f%d", i + 1), rhs[i]);
            list_row(job, &listing, &system->mass, i, true);
        }
        list_row(job, &listing, &jacobian, i, false);
        if (time_slopes[i] != ZERO)
            list_entry(job->arena, &listing, entry_name(program, i, -1), time_slopes[i]);
    }
    return listing;
}

static const char *leaf_name(const Job *job, Node leaf)
{
    const Problem *problem = job->program.problem;
    return leaf.op == OP_TIME        ? "t"
           : leaf.op == OP_PARAMETER ? problem->parameters.items[leaf.index].name
           : leaf.op == OP_STATE     ? slot_name(problem, job->program.system.slots[leaf.index])
                                     : NULL;
}

static void print_line(Job *job, const Printer *printer, const char *label, int position,
                       bool defining)
{
    Text line = text_new(job->arena), folded = text_new(job->arena);
    text_printf(&line, "%s = ", label);
    (defining ? print_definition : print_value)(printer, &line, position);
    put_folded(&folded, line.data, "    ");
    fputs(folded.data, stdout);
}

/* Defines the terms that the user named or that are shared and long, so nothing is printed twice.
 */
static void print_shared_terms(Job *job, const Printer *printer)
{
    const Subgraph *subgraph = printer->subgraph;
    int *size = NEW(job->arena, int, subgraph->count), terms = 0;
    Table taken = {0};
    for (int i = 0; i < subgraph->count; i++) {
        Node node = node_of(&job->graph, subgraph->items[i].expr);
        printer->names[i] = leaf_name(job, node);
        if (printer->names[i] || node.name)
            table_set(job->arena, &taken, node.name ? node.name : printer->names[i], 1);
    }
    for (int i = 0; i < subgraph->count; i++) {
        SubgraphItem item = subgraph->items[i];
        const char *name = node_of(&job->graph, item.expr).name;
        size[i] = 1;
        for (int k = 0; k < item.arity; k++)
            size[i] += printer->names[item.operand[k]] ? 1 : size[item.operand[k]];
        if (!name && size[i] <= (item.uses > 1 ? MAX_REPEATED_SIZE : MAX_FORMULA_SIZE))
            continue;
        if (!terms++)
            puts("\n# Shared terms");
        name =
            name ? name : claim_name(job->arena, &taken, format(job->arena, "term%d", terms), "");
        print_line(job, printer, name, i, true);
        printer->names[i] = name;
    }
}

int command_jacobian(const Invocation *invocation)
{
    Job *job = invocation->model;
    const stiffc_status loaded = load_model(invocation);
    if (loaded != STIFFC_OK)
        return loaded;
    if (wants_picture(job->arguments))
        return plot_sparsity(invocation->arena, invocation->arguments, job);
    Listing listing = list_jacobian(job);
    Exprs values = {0};
    for (int i = 0; i < listing.values.count; i++)
        if (listing.values.items[i] != NO_EXPR)
            PUSH(job->arena, values, listing.values.items[i]);
    Subgraph subgraph = subgraph_of(job->arena, &job->graph, values.items, values.count);
    Printer printer = {&job->graph, &subgraph, NEW(job->arena, const char *, subgraph.count), false,
                       NULL};
    print_shared_terms(job, &printer);
    for (int i = 0, root = 0; i < listing.labels.count; i++) {
        if (listing.values.items[i] == NO_EXPR)
            puts(listing.labels.items[i]);
        else
            print_line(job, &printer, listing.labels.items[i], subgraph.roots[root++], false);
    }
    return EXIT_DONE;
}
