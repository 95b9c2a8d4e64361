/* From the syntax tree of a .ode file to a Problem. Names are resolved, loops are unrolled and
 * functions are inlined. What is not mathematics, such as the `@` options, is kept beside the
 * Problem in a Model. */
#ifndef MODEL_MODEL_H
#define MODEL_MODEL_H

#include "codegen/graph/problem.h"
#include "parser/ast.h"

/* A value that replaces the file's for a parameter, a constant or an initial value. With NaN for
 * its value it chooses the file's `set` of that name. */
typedef struct Override {
    const char *name;
    double value;
} Override;

/* One `key = value` of an `@` line. The caller decides which keys are valid. */
typedef struct Option {
    const char *key, *text;
    double number; /* NaN if the value is a word */
    Span key_span, value_span;
    bool from_set; /* it came from a chosen `set` */
} Option;

typedef VECTOR(Option) Options;

/* A use of a table of measurements whose argument depends on no unknown. The caller can then warn
 * before the run if the argument leaves the data's range, from `low` to `high`. */
typedef struct Reading {
    const char *table;
    Expr argument;
    double low, high;
    bool has_steps; /* then its first value is held, and no line is extended */
    Span span;
} Reading;

/* A parameter or an initial value that is to vary without the model being built again, for a sweep
 * or a sensitivity. */
typedef struct Tunable {
    const char *name;
    bool is_shift; /* it is for a sensitivity, so an initial value is shifted and not replaced */
    double least, most;   /* the range of a sweep's values */
    bool may_be_constant; /* if it is, it becomes a parameter */
    bool is_optional;     /* a run may keep the model's own formula */
    /* Filled in by model_build: the parameter that stands for it, and its name in output. */
    int parameter;
    const char *heading;
    int choice; /* if it is optional: a parameter that is 1 where its value counts, and else 0 */
} Tunable;

typedef VECTOR(Tunable) Tunables;

/* Which of a random model's paths the caller wants. All zeros leaves that to the file. */
typedef struct PathChoice {
    bool has_seed;
    double seed, run; /* runs count from 1 */
    bool is_only_run; /* no other will be solved */
} PathChoice;

typedef struct Model {
    Tunables tunables; /* from the caller */
    Paths wanted;      /* also from the caller: names to make outputs of, if they are no columns */
    PathChoice path;   /* from the caller too */
    Problem problem;
    Options options;
    Options only; /* their keys are the columns to print */
    Span done;    /* has a source if the file was written for XPPAUT */
    VECTOR(Reading) readings;
    Curves exact;
    Ints sensitive;           /* the parameters of the tunables that are for sensitivities */
    bool has_probed_tunable;  /* an option, or the like, was worked out from a tunable's value */
    const char *bad_override; /* why an override was refused, or NULL */
} Model;

/* `model` must be all zeros but for what comes from the caller. False after errors. */
bool model_build(Model *model, Workspace workspace, StatementList statements,
                 const Override *overrides, int count);

#endif
