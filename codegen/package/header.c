/* Writes the headers of a standalone solver: the runtime's solver.h, with names for this model's
 * columns and parameters, and a header for each adapter. */
#include "codegen/package/package.h"

#include <string.h>

void write_sizes(const Members *members, Text *text)
{
    text_put(text, "\n/* Sizes that the solver's members depend on. */\nenum {\n");
    const char *separator = "";
    for (int i = 0; i < members->list.count; i++) {
        const ModelMember *member = &members->list.items[i];
        if (member->kind == MEMBER_SIZE) {
            text_printf(text, "%s    %s_model_%s = %d", separator, members->prefix, member->name,
                        member->count);
            separator = ",\n";
        }
    }
    text_put(text, "\n};\n");
}

static void write_enumerators(Package *package, Text *text)
{
    const Problem *problem = package->program->problem;
    const System *system = &package->program->system;
    Table taken = {0};
    text_put(text, "\n/* The entries of y: the unknowns, then the aux outputs. */\nenum {\n");
    for (int i = 0; i < column_count(package->program); i++) {
        const char *name = column_name(package->program, i);
        const char *wanted = format(package->arena, "%s_Y_%s", package->upper,
                                    identifier_characters(package->arena, name));
        text_printf(text, "    %s,\n", claim_name(package->arena, &taken, wanted, ""));
    }
    text_printf(text, "    %s_COLUMNS,\n    %s_UNKNOWNS = %d\n};\n", package->upper, package->upper,
                system->columns);

    text_put(text, "\n/* The entries of p. */\nenum {\n");
    package->parameter_names = NEW(package->arena, const char *, problem->parameters.count);
    for (int i = 0; i < problem->parameters.count; i++) {
        const char *wanted =
            format(package->arena, "%s_P_%s", package->upper,
                   identifier_characters(package->arena, problem->parameters.items[i].name));
        package->parameter_names[i] = claim_name(package->arena, &taken, wanted, "");
        text_printf(text, "    %s,\n", package->parameter_names[i]);
    }
    text_printf(text, "    %s_PARAMETERS\n};\n", package->upper);

    write_sizes(&package->members, text);
}

const char *write_header(Package *package, const char *heading)
{
    const char *prefix = package->prefix;
    Text text = text_new(package->arena);
    text_printf(&text, "%s#ifndef STIFFC_%s_H\n#define STIFFC_%s_H\n\n", heading, prefix, prefix);
    text_put(&text, "#ifdef __cplusplus\nextern \"C\" {\n#endif\n");
    write_enumerators(package, &text);
    embed_interface(&package->embedding, "runtime/core/solver.h", &text);
    text_printf(&text,
                "\n/* Sets the model's own parameters, times and tolerances. Call it first. */\n"
                "void %s_init(%s_solver *s);\n"
                "\n/* The model's name for an entry of y, or \"\". */\n"
                "const char *%s_name(int column);\n",
                prefix, prefix, prefix);
    if (package->program->system.is_ode)
        text_printf(
            &text,
            "\n/* For a solver of your own: y', and its Jacobian as a dense matrix by rows. */\n"
            "void %s_rhs(double t, const double *y, const double *p, double *dydt);\n",
            prefix);
    if (package->program->system.is_ode && package->program->system.n <= MAX_DENSE_JACOBIAN)
        text_printf(
            &text,
            "void %s_jacobian(double t, const double *y, const double *p, double *jacobian);\n",
            prefix);
    text_put(&text, "\n#ifdef __cplusplus\n}\n#endif\n\n#endif\n");
    return text.data;
}

const char *write_adapter_header(const Package *package, const char *heading, Adapter adapter)
{
    const char *guard =
        format(package->arena, "STIFFC_%s_%s_H", package->prefix, adapter_names[adapter]);
    const char *callbacks = package->adapters[adapter].callbacks;
    const char *after_includes = strstr(callbacks, "\n\n");
    return format(package->arena,
                  "%s#ifndef %s\n#define %s\n\n#include \"%s.h\"\n\n%.*s\n\n#ifdef __cplusplus\n"
                  "extern \"C\" {\n#endif%s\n#ifdef __cplusplus\n}\n#endif\n\n#endif\n",
                  heading, guard, guard, package->packaging.base_name,
                  (int)(after_includes - callbacks), callbacks, after_includes);
}
