/* Writes the headers of a standalone solver: its own, which has what the caller uses first and the
 * solver's state last, and one for each adapter. */
#include "codegen/package/package.h"
#include "codegen/package/template.h"

#include <string.h>

#define MEMORY_IN_USAGE                                                                            \
    " *     static double memory[100000];    (s.memory_wanted says if that was too little)\n"      \
    " *     s.memory = memory;\n"                                                                  \
    " *     s.memory_size = 100000;\n"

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

static const char *entry_enumerator(const Package *package, Table *taken, const char *array,
                                    const char *name)
{
    return claim_name(package->arena, taken,
                      format(package->arena, "%s_%s_%s", package->upper, array,
                             identifier_characters(package->arena, name)),
                      "");
}

void name_entries(Package *package)
{
    const Program *program = package->program;
    const Problem *problem = program->problem;
    Table taken = {0};
    package->column_names = NEW(package->arena, const char *, column_count(program));
    for (int i = 0; i < column_count(program); i++)
        package->column_names[i] = entry_enumerator(package, &taken, "Y", column_name(program, i));
    package->parameter_names = NEW(package->arena, const char *, problem->parameters.count);
    for (int i = 0; i < problem->parameters.count; i++)
        package->parameter_names[i] =
            entry_enumerator(package, &taken, "P", problem->parameters.items[i].name);
}

static void write_enumerators(const Package *package, Text *text)
{
    const Program *program = package->program;
    text_put(text, "\n/* The entries of y: the unknowns, then the aux outputs. */\nenum {\n");
    for (int i = 0; i < column_count(program); i++)
        text_printf(text, "    %s,\n", package->column_names[i]);
    text_printf(text, "    %s_COLUMNS,\n    %s_UNKNOWNS = %d\n};\n", package->upper, package->upper,
                program->system.columns);
    text_printf(text, "\n/* The entries of p.%s */\nenum {\n",
                program->problem->is_random
                    ? " Before the start, random_seed and random_run choose a random path."
                    : "");
    for (int i = 0; i < program->problem->parameters.count; i++)
        text_printf(text, "    %s,\n", package->parameter_names[i]);
    text_printf(text, "    %s_PARAMETERS\n};\n", package->upper);
}

static void declare_model_functions(const Package *package, Text *text)
{
    const PlainFunctions functions = list_plain_functions(package);
    text_printf(text,
                "\n/* The model's name for an entry of y, or \"\". */\n"
                "const char *%s_name(int column);\n",
                package->prefix);
    for (int i = 0; i < functions.count; i++) {
        text_put(text, "\n");
        write_comment(text, functions.items[i].purpose, 0);
        text_printf(text, "%s;\n", plain_head(package, &functions.items[i]));
    }
}

static void declare_solver(const Package *package, const Trimmed *solver, Text *text)
{
    const char *prefix = package->prefix;
    write_section_heading(text, "solving", "");
    text_printf(
        text,
        "\ntypedef struct %s_solver %s_solver; /* its members are at the end of this file */\n"
        "\n/* Sets the model's own parameters, times and tolerances. Call it first. */\n"
        "void %s_init(%s_solver *s);\n%s",
        prefix, prefix, prefix, prefix, solver->prototypes);
    write_section_heading(text, "the model, for a solver of your own", "");
    declare_model_functions(package, text);
    write_section_heading(text, "statuses, statistics and warnings", "");
    text_put(text, solver->types);
    write_section_heading(text, "the solver's state", "");
    text_printf(text, "%s%s", solver->sizes, solver->solver);
}

/* `solver` is NULL if there is none. */
const char *write_header(const Package *package, const char *heading, const Trimmed *solver)
{
    const char *prefix = package->prefix;
    Text text = text_new(package->arena);
    text_printf(&text, "%s#ifndef STIFFC_%s_H\n#define STIFFC_%s_H\n", heading, prefix, prefix);
    if (solver)
        write_template(
            &text, "usage", prefix,
            (Blank[]){
                {"column", package->column_names[0]},
                {"memory", package->embedding.features.has[FEATURE_MEMORY] ? MEMORY_IN_USAGE : ""},
                {0}});
    text_put(&text, "\n#ifdef __cplusplus\nextern \"C\" {\n#endif\n");
    write_enumerators(package, &text);
    if (solver) {
        declare_solver(package, solver, &text);
    } else {
        text_printf(&text,
                    "\n/* Sets p to the model's own values. */\n"
                    "void %s_default_parameters(double *p);\n",
                    prefix);
        declare_model_functions(package, &text);
    }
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
