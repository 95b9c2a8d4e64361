/* stiffc check: a model's sizes and structure, and its eigenvalues and stiffness along a run. */
#include "base/fold.h"
#include "cli/command.h"
#include "engine/inspect.h"

/* These keep the report to about a screen. */
enum {
    MOST_LISTED = 24, /* constraints, or eigenvalues, of which half are taken from each end */
    MOST_DRAWN = 40   /* unknowns, in the Jacobian's pattern */
};

static void draw_pattern(const stiffc_model *model, const Anatomy *anatomy)
{
    for (int i = 0; i < anatomy->n; i++) {
        fputs("  ", stdout);
        for (int j = 0, e = anatomy->row_start[i]; j < anatomy->n; j++) {
            bool filled = e < anatomy->row_start[i + 1] && anatomy->entry_columns[e] == j;
            e += filled;
            fputs(filled ? "x " : ". ", stdout);
        }
        printf(" %s\n", equation_label(model, i));
    }
}

static void print_anatomy(const stiffc_model *model, const Anatomy *anatomy)
{
    const int n = anatomy->n, entries = anatomy->row_start[n];
    printf("kind: %s\nunknowns: %d\n", anatomy->kind, anatomy->unknowns);
    if (n > anatomy->unknowns)
        printf("unknowns as solved: %d\n", n);
    printf("equations: %d\nparameters: %d\naux outputs: %d\nevents: %d\nswitches: %d\n",
           anatomy->equations, anatomy->parameters, anatomy->outputs, anatomy->events,
           anatomy->switches);
    if (anatomy->delays)
        printf("delays: %d\n", anatomy->delays);
    if (anatomy->noises)
        printf("noises: %d\n", anatomy->noises);
    printf("index: %d\ndegrees of freedom: %d\n", anatomy->index, anatomy->freedom);
    const ReducedEquation *constraints = anatomy->constraints.items;
    for (int k = 0; k < anatomy->constraints.count && k < MOST_LISTED; k++)
        if (!k || constraints[k - 1].row != constraints[k].row)
            printf("  line %d is differentiated %d time%s\n", constraints[k].line,
                   constraints[k].times, plural(constraints[k].times));
    printf("Jacobian nonzeros: %d of %.0f (%.3g%%)\n", entries, (double)n * n,
           100.0 * entries / n / n);
    if (n <= MOST_DRAWN)
        draw_pattern(model, anatomy);
    printf("linear algebra: %s\n", anatomy->linear_algebra);
    printf("LU nonzeros: %.0f, in %.0f operations\n", anatomy->lu_entries, anatomy->lu_operations);
}

static void print_eigenvalues(Arena *arena, const char *time, const StiffnessSample *start)
{
    const Points values = start->eigenvalues;
    Text line = text_new(arena), folded = text_new(arena);
    text_printf(&line, "eigenvalues at the start (%s = %.6g):", time, start->t);
    for (int i = 0; i < values.count; i++) {
        if (i < MOST_LISTED / 2 || i >= values.count - MOST_LISTED / 2)
            text_printf(&line, "%s %s", i ? "," : "", complex_text(arena, values.items[i]));
        else if (i == MOST_LISTED / 2)
            text_put(&line, ", ...");
    }
    put_folded(&folded, line.data, "  ");
    fputs(folded.data, stdout);
}

static void print_sample(Arena *arena, const StiffnessSample *sample)
{
    const Complex *values = sample->eigenvalues.items;
    if (sample->nonzero)
        printf("  %-12.6g  %-24s  %-24s  %.4g\n", sample->t, complex_text(arena, values[0]),
               complex_text(arena, values[sample->nonzero - 1]), sample->ratio);
    else
        printf("  %-12.6g  %s\n", sample->t, sample->failure ? sample->failure : "all zero");
}

static void print_stiffness(Arena *arena, const char *time, const Stiffness *stiffness)
{
    const StiffnessSample *samples = stiffness->samples.items;
    if (samples[0].failure) {
        printf("eigenvalues: not computed; %s\n", samples[0].failure);
        return;
    }
    print_eigenvalues(arena, time, &samples[0]);
    printf("eigenvalues along the run:\n  %-12s  %-24s  %-24s  %s\n", time, "largest",
           "smallest but zero", "ratio");
    for (int k = 0; k < stiffness->samples.count; k++)
        print_sample(arena, &samples[k]);
    printf("stiffness ratio: %.4g, at %s = %.6g\nclass: %s\n", stiffness->ratio, time, stiffness->t,
           stiffness->class_name);
}

int command_check(const Invocation *invocation)
{
    stiffc_model *model = invocation->model;
    const stiffc_status status = load_model(invocation);
    if (status != STIFFC_OK)
        return status;
    const Anatomy anatomy = describe_model(model);
    print_anatomy(model, &anatomy);
    if (anatomy.delays) {
        puts("eigenvalues: not computed for a model with a delay");
        return EXIT_DONE;
    }
    if (anatomy.n > most_for_stiffness) {
        printf("eigenvalues: not computed for more than %d unknowns\n", most_for_stiffness);
        return EXIT_DONE;
    }
    const Stiffness stiffness = survey_stiffness(model);
    if (stiffness.samples.count)
        print_stiffness(invocation->arena, stiffc_time_name(model), &stiffness);
    fflush(stdout); /* so that a failure comes after the report, if both go to one place */
    return explain_survey(model, &stiffness);
}
