/* What a standalone file offers beside its solver: the model's values and names. */
#include "base/number.h"
#include "codegen/emit/formula.h"
#include "codegen/package/package.h"
#include "codegen/package/template.h"

#include <string.h>

static void write_wavelet_grid(Arena *arena, Text *text, const sc_wavelet_settings *grid)
{
    text_printf(text, "    s->wavelets.breaks = %d;\n", grid->breaks);
    for (int k = 0; k < grid->breaks; k++)
        text_printf(text, "    s->wavelets.break_t[%d] = %s;\n    s->wavelets.cells[%d] = %ld;\n",
                    k, c_number(arena, grid->break_t[k]), k + 1, grid->cells[k + 1]);
    text_printf(text, "    s->wavelets.grading = %s;\n    s->wavelets.damped = %d;\n",
                c_number(arena, grid->grading), grid->damped);
    text_printf(text, "    s->wavelets.threshold = %s;\n    s->wavelets.refine = %s;\n",
                c_number(arena, grid->threshold), c_number(arena, grid->refine));
    if (grid->prefers_gauss)
        text_put(text, "    s->wavelets.prefers_gauss = 1;\n");
    text_printf(text, "    s->wavelets.intervals = %ld;\n", grid->intervals);
}

static void write_parameters(const Package *package, Text *text, const char *array)
{
    const Problem *problem = package->program->problem;
    for (int i = 0; i < problem->parameters.count; i++)
        text_printf(text, "    %s[%s] = %s; /* line %d */\n", array, package->parameter_names[i],
                    c_number(package->arena, problem->parameters.items[i].value),
                    span_line(problem->parameters.items[i].span));
}

static void write_init(const Package *package, Text *text)
{
    const sc_settings *settings = package->settings;
    Arena *arena = package->arena;
    text_printf(text, "\nvoid %s_init(%s_solver *s)\n{\n    memset(s, 0, sizeof *s);\n",
                package->prefix, package->prefix);
    write_parameters(package, text, "s->p");
    text_printf(text, "    s->rtol = %s;\n    s->atol = %s;\n", c_number(arena, settings->rtol),
                c_number(arena, settings->atol));
    text_printf(text, "    s->t0 = %s;\n    s->t_end = %s;\n    s->max_step = %s;\n",
                c_number(arena, settings->t0), c_number(arena, settings->t_end),
                c_number(arena, settings->max_step));
    text_printf(text, "    s->grid_step = %s;\n    s->layer_width = %s;\n",
                c_number(arena, settings->grid_step), c_number(arena, settings->layer_width));
    if (has_noise(package->program))
        text_printf(text, "    s->grading = %d;\n    s->settling = %d;\n    s->path_span = %s;\n",
                    settings->grading, settings->settling, c_number(arena, settings->path_span));
    if (settings->start_from)
        text_printf(text, "    s->start_from = %s_FROM_%s;\n", package->upper,
                    settings->start_from == SC_FROM_CYCLE ? "CYCLE" : "STEADY_STATE");
    if (sc_has_trait(settings->method, SC_WAVELET))
        write_wavelet_grid(arena, text, &settings->wavelets);
    text_printf(text,
                "    s->fixed_steps = %ld;\n    s->order = %d;\n    s->method = %d; /* %s */\n}\n",
                settings->fixed_steps, settings->order, settings->method,
                sc_methods[settings->method].name);
}

static void write_names(const Package *package, Text *text)
{
    const Program *program = package->program;
    Text line = text_new(package->arena);
    size_t longest = 0;
    for (int i = 0; i < column_count(program); i++) {
        const char *name = column_name(program, i);
        longest = strlen(name) > longest ? strlen(name) : longest;
        text_put(&line, i ? ", " : "");
        write_string(&line, name);
    }
    text_printf(text, "\nconst char *%s_name(int column)\n{\n", package->prefix);
    put_folded(text,
               format(package->arena, "    static const char names[][%zu] = {%s};", longest + 1,
                      line.data),
               "        ");
    text_printf(text, "    return column >= 0 && column < %s_COLUMNS ? names[column] : \"\";\n}\n",
                package->upper);
}

void write_entry_points(const Package *package, Text *text)
{
    if (package->packaging.without_solver) {
        text_printf(text, "\nvoid %s_default_parameters(double *p)\n{\n%s", package->prefix,
                    package->program->problem->parameters.count ? "" : "    (void)p;\n");
        write_parameters(package, text, "p");
        text_put(text, "}\n");
    } else {
        write_init(package, text);
    }
    write_names(package, text);
    write_plain_functions(package, text);
}

void write_library_functions(const Package *package, Text *text)
{
    const Problem *problem = package->program->problem;
    const bool *has = package->embedding.features.has;
    Text names = text_new(package->arena);
    for (int i = 0; i < problem->parameters.count; i++) {
        write_string(&names, problem->parameters.items[i].name);
        text_put(&names, ", ");
    }
    const Blank blanks[] = {{"parameter_names", names.data},
                            {"uses_klu", has[FEATURE_KLU] ? "1" : "0"},
                            {"uses_memory", has[FEATURE_MEMORY] ? "1" : "0"},
                            {0}};
    write_template(text, "library", package->prefix, blanks);
}
