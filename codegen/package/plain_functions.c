/* The model's functions as a caller can use them without the solver. They take the parameters as
 * they are, and a discontinuity stays as it was written. */
#include "codegen/emit/formula.h"
#include "codegen/package/package.h"

#include <string.h>

static Stores rhs_stores(const Program *program)
{
    const Expr *f = right_hand_sides(program);
    Stores stores = {0};
    for (int i = 0; i < program->system.n; i++)
        PUSH(program->problem->arena, stores,
             (Store){i, f[i], has_comments(program) ? row_comment(program, i) : NULL});
    return stores;
}

static Stores matrix_stores(const Program *program, const Sparse *matrix, bool is_jacobian)
{
    const int n = program->system.n;
    Stores stores = {0};
    for (int i = 0; i < n; i++) {
        for (int e = matrix->start[i]; e < matrix->start[i + 1]; e++) {
            const int j = matrix->columns.items[e];
            PUSH(program->problem->arena, stores,
                 (Store){i * n + j, matrix->values.items[e],
                         is_jacobian && has_comments(program) ? entry_name(program, i, j) : NULL});
        }
    }
    return stores;
}

static Stores jacobian_stores(const Program *program)
{
    const int n = program->system.n;
    const Sparse jacobian = sparse_jacobian(program->problem->arena, program->problem->graph,
                                            right_hand_sides(program), n, n);
    return matrix_stores(program, &jacobian, true);
}

static Stores mass_stores(const Program *program)
{
    return matrix_stores(program, &program->system.mass, false);
}

static Stores initial_stores(const Program *program)
{
    const System *system = &program->system;
    Stores stores = {0};
    for (int i = 0; i < system->n; i++)
        PUSH(program->problem->arena, stores,
             (Store){i, program->initial[i], slot_name(program->problem, system->slots[i])});
    return stores;
}

static Stores output_stores(const Program *program)
{
    const Problem *problem = program->problem;
    Stores stores = {0};
    for (int i = 0; i < problem->aux.count; i++)
        PUSH(problem->arena, stores,
             (Store){program->system.columns + i, problem->aux.items[i].value,
                     problem->aux.items[i].name});
    return stores;
}

PlainFunctions list_plain_functions(const Package *package)
{
    const System *system = &package->program->system;
    const bool is_alone = package->packaging.without_solver,
               is_ode = has_plain_functions(package->program),
               is_dense = system->n <= MAX_DENSE_JACOBIAN;
    const int entries = is_dense ? system->n * system->n : 0;
    const struct {
        bool is_offered;
        PlainFunction function;
    } all[] = {
        {is_alone,
         {"initial",
          is_ode ? "Sets the unknowns to their initial values, for a start at time t."
                 : "Sets the unknowns to their initial values, for a start at time t. Those of the "
                   "algebraic unknowns are guesses, which your solver must make consistent.",
          "y", 0, initial_stores}},
        {is_ode, {"rhs", "The derivative of each unknown.", "dydt", 0, rhs_stores}},
        {is_alone && !is_ode,
         {"f", "The right-hand side of the equations M y' = f.", "f", 0, rhs_stores}},
        {(is_ode || is_alone) && is_dense,
         {"jacobian", "Its Jacobian with respect to y, as a dense matrix by rows.", "jacobian",
          entries, jacobian_stores}},
        {is_alone && !is_ode && is_dense,
         {"mass", "M, as a dense matrix by rows. It depends only on p.", "mass", entries,
          mass_stores}},
        {is_alone && package->program->problem->aux.count,
         {"outputs", "Sets the aux outputs, which follow the unknowns in y.", "y", 0,
          output_stores}}};
    PlainFunctions functions = {0};
    for (int i = 0; i < COUNT_OF(all); i++)
        if (all[i].is_offered)
            PUSH(package->arena, functions, all[i].function);
    return functions;
}

const char *plain_head(const Package *package, const PlainFunction *function)
{
    return format(package->arena, "void %s_%s(double t, %sconst double *p, double *%s)",
                  package->prefix, function->name,
                  strcmp(function->target, "y") != 0 ? "const double *y, " : "", function->target);
}

/* Its tables come first, and do not belong to the solver's model. */
static void write_function(const Package *package, Text *text, const PlainFunction *function,
                           Stores stores)
{
    Members tables = {.arena = package->arena, .prefix = package->prefix};
    const BlockContext context = {.program = package->program,
                                  .parameters = "p",
                                  .indent = "    ",
                                  .target = function->target,
                                  .members = &tables,
                                  .function = format(package->arena, "plain_%s", function->name)};
    Text code = text_new(package->arena);
    text_printf(&code, "\n%s\n{\n", plain_head(package, function));
    if (function->zeros)
        text_printf(&code, "    memset(%s, 0, %d * sizeof *%s);\n", function->target,
                    function->zeros, function->target);
    write_block(&code, &context, stores);
    text_put(&code, "}\n");
    for (int i = 0; i < tables.list.count; i++) {
        text_put(text, "\n");
        write_member(text, &tables.list.items[i], "static ",
                     format(package->arena, "%s_model_", package->prefix));
    }
    text_put(text, with_needed_casts(package->arena, code.data));
}

void write_plain_functions(const Package *package, Text *text)
{
    const PlainFunctions functions = list_plain_functions(package);
    for (int i = 0; i < functions.count; i++)
        write_function(package, text, &functions.items[i],
                       functions.items[i].stores(package->program));
    for (Adapter adapter = 0; adapter < ADAPTER_COUNT; adapter++) {
        for (int i = 0; i < package->adapters[adapter].functions.count; i++) {
            const AdapterFunction *function = &package->adapters[adapter].functions.items[i];
            write_function(package, text,
                           &(PlainFunction){.name = function->name, .target = function->target},
                           function->stores);
        }
    }
}
