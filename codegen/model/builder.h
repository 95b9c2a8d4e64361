/* The state and functions that the files of codegen/model/ share. To "lower" a piece of the syntax
 * tree is to turn it into an expression of the graph. model.c runs the passes, which first declare
 * all the names and then lower the statements. */
#ifndef MODEL_BUILDER_H
#define MODEL_BUILDER_H

#include "base/samples.h"
#include "codegen/graph/problem_builder.h"
#include "codegen/model/model.h"

enum {
    MAX_NESTING = 3000 /* of brackets and calls in one formula, so that recursion fits the stack */
};

#define GREEK_PI "\xcf\x80" /* in UTF-8 */

typedef enum SymbolKind {
    SYMBOL_CONSTANT,
    SYMBOL_PARAMETER,
    SYMBOL_DERIVED,
    SYMBOL_EXPRESSION,
    SYMBOL_FUNCTION,
    SYMBOL_TABLE,
    SYMBOL_UNKNOWN,
    SYMBOL_NOISE,
    SYMBOL_NETWORK
} SymbolKind;

/* Loop variables and function arguments, innermost first. */
typedef struct Scope {
    const char *name;
    Expr value;
    const struct Scope *outer;
    bool is_argument;
    double turns; /* about how many times the enclosing loops repeat what is in it */
} Scope;

typedef struct SampledFunction SampledFunction;
typedef struct Network Network;

enum {
    EVENT_STATEMENTS =
        1U << STATEMENT_EVENT | 1U << STATEMENT_AT | 1U << STATEMENT_EVERY | 1U << STATEMENT_GLOBAL
};

typedef struct Symbol {
    const char *name;
    SymbolKind kind;
    Span span;
    const Ast *body; /* the definition; for `var`, the guess */
    const Scope *scope;
    AstList arguments;
    Expr value;       /* NO_EXPR until known */
    bool in_progress; /* its definition is being lowered, so a use of it is circular */
    bool failed;      /* its error has been reported */
    int index;        /* among the parameters or the unknowns */
    bool declared_by_var;
    Expr production; /* a species' net rate, or NO_EXPR */
    Expr inflow;     /* the amount per time that rate laws add to that, if it is a concentration */
    Expr volume;     /* that a species is in, or NO_EXPR */
    bool is_concentration;
    const Override *override;
    const Ast *binding; /* the `name = value` that declares it */
    int rank;           /* its position in its Family */
    SampledFunction *table;
    Network *network;
} Symbol;

typedef VECTOR(Symbol *) Symbols;
typedef VECTOR(Override) Overrides;

/* XPPAUT's shift(x, k) means the k-th name after x among those of the same family. */
typedef enum Family {
    FAMILY_FIXED,
    FAMILY_EXPRESSIONS,
    FAMILY_STATES,
    FAMILY_COUNT
} Family;

/* XPPAUT's x(0) = formula, where the formula holds t. If the model has delays, that is only the
 * history, and x starts from the formula's leading number. */
typedef struct TimedStart {
    Expr unknown, value;
    const Ast *binding;
} TimedStart;

/* Where the formula that is being lowered stands, which decides how often `ran` and `normal` are
 * drawn. */
typedef struct Draws {
    enum {
        DRAWN_NOWHERE,
        DRAWN_ONCE,
        DRAWN_AT_EVENT,
        DRAWN_IN_TABLE
    } place;
    Expr counter;     /* the sample's index, or the event's firings once it has drawn */
    int table, calls; /* the table's own number, and the draws in this sample so far */
} Draws;

typedef struct Builder {
    Model *model;
    Problem *problem;
    Arena *arena;
    Graph *graph;
    Diagnostics *diagnostics;
    StatementList statements;
    const Override *overrides;
    int override_count;
    bool fold_overrides; /* overrides match names in any letter case */

    Symbols symbols, families[FAMILY_COUNT];
    bool families_gathered;
    Table by_spelling, by_lower_case;
    Table stems;            /* every declared name in lower case, without its index */
    Table primed;           /* the names that have a derivative in some equation */
    bool in_condition;      /* in a boundary condition, where y(1) is y at t = 1 */
    bool has_conditions;    /* known only if there are too few equations */
    Ints unknown_constants; /* of a boundary value problem, among the unknowns */
    bool case_matters, has_events, has_free_states, for_xppaut;
    bool in_value;         /* in the value of a parameter or constant, where `inf` is a number */
    bool under_prime;      /* in a bracket whose derivative is taken */
    bool declaring;        /* only constants are known so far */
    bool equations_failed; /* an equation had an error, so the unknowns' orders may be too low */
    bool equations_closed; /* no unknown may be added */
    bool ranges_are_due;   /* this is the later pass, for x[1..n](0) = ... */
    bool probing;          /* a formula is only being tried, so errors are not reported */

    VECTOR(TimedStart) timed_starts;
    Table calls;   /* from a function and its arguments to the result */
    Table jumping; /* from a discontinuous expression to the hidden unknown that stands for it */

    Draws draws;
    int draw_count;    /* outside tables */
    bool has_drawn;    /* since somebody who wants to know cleared it */
    bool folds_tables; /* their draws are constants, since there will be only one run */

    /* These keep the recursion shallow; see lower_deferred and lower_operators. */
    Symbol *deferred;          /* a definition that was met too deep to be lowered there */
    VECTOR(Symbol *) pending;  /* definitions that wait for a deferred one */
    VECTOR(const Ast *) spine; /* a stack of the operators down the left side of a formula */
    int depth, sum_depth, call_depth;

    Event *latching; /* gathers what `latched` reads, while the actions of a `when` are lowered */

    int inner_calls;      /* made so far within the outermost call */
    long work;            /* see spend_work */
    double *start_values; /* of the unknowns, for warn_of_divisions */
} Builder;

/* Reports an error, unless the formula is only being tried, and has the value NO_EXPR. */
#define FAIL(builder, span, ...)                                                                   \
    ((builder)->probing ? (void)0 : report_error((builder)->diagnostics, span, __VA_ARGS__),       \
     NO_EXPR)

/* symbols.c */
Symbol *find_symbol(const Builder *builder, const char *name);
Symbol *find_exactly(const Builder *builder, const char *name);
const Scope *find_in_scope(const Builder *builder, const Scope *scope, const char *name);
bool same_name(const Builder *builder, const char *a, const char *b);
bool is_time(const Builder *builder, const char *name); /* the independent variable, by any name */
const char *time_role(const Builder *builder);
const char *describe_symbol(const Symbol *symbol);

/* NULL, after a report, if the name is taken. */
Symbol *define_symbol(Builder *builder, const char *name, SymbolKind kind, Span span);

/* Checks a name such as 5ht, which XPPAUT allows but which could also be meant as a product. */
void check_leading_digits(Builder *builder, const Symbol *symbol);
void report_undefined(Builder *builder, const char *name, Span span, const Scope *scope);

/* builtins.c */
typedef struct Builtin {
    int arity;       /* -1 if there is no such function */
    bool takes_more; /* than `arity` arguments */
    bool yields; /* to any name of the model's own, so that no stored model changes its meaning */
    bool xppaut_lacks; /* so a file for XPPAUT may define its own */
} Builtin;

Builtin find_builtin(const Builder *builder, const char *name);
Expr apply_builtin(Builder *builder, const char *name, const Expr *arguments, int count);

/* Whether name(...) on the left of an equation calls a built-in function. */
bool is_firm_builtin(const Builder *builder, const char *name);
void suggest_builtins(Suggestion *suggestion);

/* definitions.c. These two lower a whole formula or definition, and give NO_EXPR after an error. */
Expr lower(Builder *builder, const Ast *node, const Scope *scope);
Expr lower_symbol(Builder *builder, Symbol *symbol, Span use);

/* The form of lower_symbol for use within a formula. It may defer the definition. */
Expr symbol_value(Builder *builder, Symbol *symbol, Span use);

/* Reports the parameters whose values are not numbers; as errors, if the solution needs them. */
void check_parameter_values(Builder *builder);

/* NaN, with no report, unless the formula is a fixed number. */
double probe_value(Builder *builder, const Ast *node, const Scope *scope);

/* expression.c; each gives NO_EXPR, NULL or false after an error. */
bool lower_integer(Builder *builder, const Ast *node, const Scope *scope, const char *role,
                   double *value);
const char *spell_name(Builder *builder, const Ast *name, const Scope *scope);

/* Truncates a value that does not vary to a whole number. The number shapes the model, so the
 * parameters that it depends on are pinned. */
bool pin_count(Builder *builder, Expr expr, Span span, const char *role, double *count);

/* The form of `lower` for use within a formula. It may defer a definition. */
Expr lower_node(Builder *builder, const Ast *node, const Scope *scope);

/* Decides whether `dx/dt` is a derivative or a quotient of two declared names. Any other node is
 * returned as it is. */
const Ast *choose_reading(const Builder *builder, const Ast *node, bool whole_left_side);

/* Strips the primes from a reference and counts them. */
const Ast *without_primes(const Ast *node, int *primes);

/* calls.c */
Expr lower_call(Builder *builder, const Ast *node, const Scope *scope);

/* loops.c */
typedef bool Visitor(Builder *builder, const void *subject, const Scope *scope);

/* Visits `subject` once for each value of the ranges; stops when a visit returns false. */
bool visit_ranges(Builder *builder, const Ast *range, const Scope *scope, Visitor *visit,
                  const void *subject);

/* Visits every instance of the statements whose kind is a bit of `kinds`, in the file's order. */
typedef void StatementVisitor(Builder *builder, const Statement *statement, const Scope *scope);
void visit_statements(Builder *builder, unsigned kinds, StatementVisitor *visit);

/* Counts one unit against the limit on a model's size; false once it is passed. */
bool spend_work(Builder *builder, Span span);

/* declare.c */
typedef enum EquationForm {
    FORM_EQUATION,
    FORM_DEFINITION,
    FORM_FUNCTION,
    FORM_CONDITION /* an initial value or a boundary condition */
} EquationForm;

EquationForm equation_form(Builder *builder, const Ast *binding, const Scope *scope);
void declare_names(Builder *builder);

/* states.c. Also numbers the unknowns that `var` declares, after the states. */
void declare_states(Builder *builder);

/* The symbol for a name that has a derivative, which is a new state unless the name is taken. In
 * the equation that is `defining` it, a name that differs in letter case is a different name. */
Symbol *declare_state(Builder *builder, const Ast *name, const Scope *scope, bool defining);

/* reactions.c */
void declare_species(Builder *builder, const Statement *reaction, const Scope *scope);
void lower_reaction(Builder *builder, const Statement *reaction, const Scope *scope);
void add_species_equations(Builder *builder);

/* Lowers `concentrations` and `amounts`, before the reactions. */
void lower_volumes(Builder *builder, const Statement *statement, const Scope *scope);

/* Once the events are known, refuses a reacting concentration whose volume can change. */
void check_volumes(Builder *builder);

/* overrides.c */
const Override *find_override(const Builder *builder, const char *name);

/* The symbol for a name such as x'' that the caller gave. NULL, with `bad_override` set, if there
 * is none. */
const Symbol *find_callers_name(Builder *builder, const char *written, int *primes);

/* Applies an override to an initial value, and refuses one that matches nothing that can be set. */
void apply_override(Builder *builder, const Override *override);

/* initial.c */
void lower_initial_values(Builder *builder);

/* The unknown, or derivative of one, that a reference such as x' names. */
Expr lower_unknown_reference(Builder *builder, const Ast *reference, const Scope *scope,
                             const char *purpose);

/* free_states.c. In a model with a `free` line, takes an initial value that is given to what is no
 * state as a condition on the free ones. False, with nothing done, for any other. */
bool take_start_condition(Builder *builder, const Ast *reference, const Ast *binding,
                          const Scope *scope);

/* Comes after all other initial values have been set, and before they are resolved. */
void lower_free_states(Builder *builder);

/* delays.c */
bool is_delay_function(const Builder *builder, const char *name);
Expr lower_delay_call(Builder *builder, const Ast *call, const char *name, const Scope *scope);
void lower_histories(Builder *builder);

/* In a file for XPPAUT, x(0) = formula gives the history too. Returns whether it is a TimedStart.
 */
bool take_xppaut_history(Builder *builder, Expr unknown, Expr value, const Ast *binding);

/* Comes last, when every delay has been met. */
void review_delays(Builder *builder);

/* outputs.c. Adds an output for each name that the caller or an `only` line wants, if it is no
 * column yet. */
void add_wanted_outputs(Builder *builder);

/* conditions.c */
void record_primed_names(Builder *builder, const Statement *statement);
bool is_point_value(const Builder *builder, const Ast *node);
bool is_condition(const Builder *builder, const Ast *binding);
bool gives_initial_value(Builder *builder, const Ast *binding, const Scope *scope);
Expr lower_point_value(Builder *builder, const Ast *call, const Scope *scope);
void find_unknown_constants(Builder *builder);
void lower_condition(Builder *builder, const Ast *binding, const Scope *scope);

/* tunables.c. Whether a parameter's formula, `value`, uses a tunable or a draw, so that it must
 * stay a formula. */
bool follows_a_tunable(Builder *builder, const Symbol *symbol, Expr value);
void resolve_tunables(Builder *builder);

/* tunables.c. What a parameter stands for: itself, or for an optional tunable also its formula. */
Expr parameter_or_formula(Builder *builder, const Symbol *symbol, Expr formula);

/* tunables.c. Whether the constant of this name is to be a parameter; or with NULL, any may be. */
bool frees_constant(const Builder *builder, const char *name);

/* events.c */
void lower_event(Builder *builder, const Statement *statement, const Scope *scope);
void lower_actions(Builder *builder, Event *event, const Statement *statement, const Scope *scope);

/* The call latched(formula), while `latching` is set. */
Expr lower_latched(Builder *builder, const Ast *call, const Scope *scope);

/* timed_events.c */
void lower_at(Builder *builder, const Statement *statement, const Scope *scope);
void lower_every(Builder *builder, const Statement *statement, const Scope *scope);

/* random.c */
void declare_noise(Builder *builder, const Statement *statement, const Scope *scope);
bool is_draw(const Builder *builder, const char *name);
Expr lower_draw(Builder *builder, const Ast *call, const Expr *arguments);
Expr draw_uniform(Builder *builder, Span span); /* from 0 to 1 */

/* True, after a message, if the value reads a white noise. */
bool refuse_noise(Builder *builder, Expr value, Span span, const char *place);

/* The same if the model has noise, and the value's derivative might need Ito's extra term. */
bool refuse_chain_rule(Builder *builder, Expr value, Span span);

/* networks.c. The first gives NULL after an error. */
const Network *network_of(Builder *builder, Symbol *symbol);
Expr apply_network(Builder *builder, Symbol *symbol, Expr argument, Span span);

/* options.c */
void lower_options(Builder *builder, Options from_sets);

/* The overrides, with each chosen set replaced by its values. Its options go to `options`. */
Overrides expand_sets(Builder *builder, Options *options);

/* tables.c */
Expr apply_table(Builder *builder, Symbol *symbol, Expr x, Span span);
void check_table(Builder *builder, Symbol *symbol);
Expr table_sample(Builder *builder, Symbol *symbol, double position, Span span);

/* table_files.c. False after an error. */
bool read_table_file(Builder *builder, const Ast *words, Samples *samples);

/* NULL after an error, in which the file is called a `role`. */
const Source *read_data_file(Builder *builder, const Ast *path, const char *role);

/* xppaut.c */
bool lower_index(Builder *builder, const Ast *index, const Scope *scope, double *value);
Expr lower_pick(Builder *builder, const Ast *node, const Scope *scope);
Expr lower_shift(Builder *builder, const Ast *call, const Scope *scope);

/* The same for the first two arguments of a call that has more. */
Expr lower_shifted_name(Builder *builder, const Ast *call, const Scope *scope);

/* The value of the name that is declared `count` after `base`, which must have a family. */
bool has_family(const Symbol *symbol);
Expr shifted_value(Builder *builder, const Symbol *base, double count, Span span);

/* conflicts.c */
void warn_of_operator(Builder *builder, const Ast *node, Expr left, Expr right);
void warn_of_index(Builder *builder, const Ast *index);
void warn_of_value(Builder *builder, const Ast *binding, Expr value);
void warn_of_arguments(Builder *builder, const Symbol *function);
void warn_of_divisions(Builder *builder);

#endif
