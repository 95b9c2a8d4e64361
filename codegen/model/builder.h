/* The state shared by the files that build a model. */
#ifndef MODEL_BUILDER_H
#define MODEL_BUILDER_H

#include "codegen/graph/problem_builder.h"
#include "codegen/model/model.h"

typedef enum SymbolKind {
    SYMBOL_CONSTANT,
    SYMBOL_PARAMETER,
    SYMBOL_DERIVED,
    SYMBOL_EXPRESSION,
    SYMBOL_FUNCTION,
    SYMBOL_TABLE,
    SYMBOL_UNKNOWN
} SymbolKind;

/* Loop variables and function arguments, innermost first. */
typedef struct Scope {
    const char *name;
    Expr value;
    const struct Scope *outer;
    bool is_argument;
    double turns; /* about how often the statements in it are repeated */
} Scope;

typedef struct SampledFunction SampledFunction;

typedef struct Symbol {
    const char *name;
    SymbolKind kind;
    Span span;
    const Ast *body; /* the definition; for `var`, the guess */
    const Scope *scope;
    AstList arguments;
    Expr value; /* NO_EXPR until known */
    bool in_progress, failed;
    int index; /* among the parameters or the unknowns */
    bool declared_by_var;
    Expr production; /* a species' net rate, or NO_EXPR */
    const Override *override;
    const Ast *binding; /* that declares it */
    int rank;           /* in its family */
    SampledFunction *table;
} Symbol;

typedef VECTOR(Symbol *) Symbols;
typedef VECTOR(Override) Overrides;

/* The names along which `shift` counts. */
typedef enum Family {
    FAMILY_FIXED,
    FAMILY_EXPRESSIONS,
    FAMILY_STATES,
    FAMILY_COUNT
} Family;

typedef struct Builder {
    Model *model;
    Problem *problem;
    Arena *arena;
    Graph *graph;
    Diagnostics *diagnostics;
    StatementList statements;
    const Override *overrides;
    int override_count;
    bool fold_overrides; /* match them in any letter case */

    Symbols symbols, families[FAMILY_COUNT];
    bool families_gathered;
    Table by_spelling, by_lower_case;
    Table stems;       /* every declared name in lower case, without its index */
    Table primed;      /* the names that carry a prime in some equation */
    bool in_condition; /* where y(1) is a value */
    bool case_matters, has_events, for_xppaut;
    bool in_value;         /* of a parameter or a constant, where `inf` is a number */
    bool under_prime;      /* in a bracket whose derivative is taken */
    bool declaring;        /* only constants are known so far */
    bool equations_failed; /* so the unknowns' orders may be too low */
    bool equations_closed; /* no unknown may be added */
    bool ranges_are_due;   /* the pass for x[1..n](0) = ... */
    bool probing;          /* a failure to lower is no error */

    Table calls;              /* a function and its arguments, to the result */
    Table jumping;            /* a discontinuous expression, to the unknown that stands for it */
    VECTOR(Symbol *) pending; /* definitions waiting for one that lay too deep */
    Symbol *deferred;
    VECTOR(const Ast *) spine;
    int depth, sum_depth, call_depth, inner_calls;
    long work;
    double *start_values; /* of the unknowns */
} Builder;

#define FAIL(builder, span, ...)                                                                   \
    ((builder)->probing ? (void)0 : report_error((builder)->diagnostics, span, __VA_ARGS__),       \
     NO_EXPR)

/* symbols.c */
Symbol *find_symbol(const Builder *builder, const char *name);
Symbol *find_exactly(const Builder *builder, const char *name);
const Scope *find_in_scope(const Builder *builder, const Scope *scope, const char *name);
bool same_name(const Builder *builder, const char *a, const char *b);
const char *describe_symbol(const Symbol *symbol);

/* NULL, after a report, if the name is taken. */
Symbol *define_symbol(Builder *builder, const char *name, SymbolKind kind, Span span);

/* XPPAUT allows a name such as 5ht, which others would read as a product. */
void check_leading_digits(Builder *builder, const Symbol *symbol);
void report_undefined(Builder *builder, const char *name, Span span, const Scope *scope);

/* builtins.c */
int builtin_arity(const Builder *builder, const char *name); /* -1 if there is none */
Expr apply_builtin(Builder *builder, const char *name, const Expr *arguments);

/* Whether XPPAUT lacks it, so that a file for XPPAUT may define it. */
bool is_extra_builtin(const char *name);
void suggest_builtins(Suggestion *suggestion);

/* definitions.c; each gives NO_EXPR after an error. */
Expr lower(Builder *builder, const Ast *node, const Scope *scope);
Expr lower_symbol(Builder *builder, Symbol *symbol, Span use);

/* For use while a formula is being lowered. */
Expr symbol_value(Builder *builder, Symbol *symbol, Span use);

/* NaN, with no report, unless the formula is a fixed number. */
double probe_value(Builder *builder, const Ast *node, const Scope *scope);

/* expression.c; each gives NO_EXPR, NULL or false after an error. */
bool lower_integer(Builder *builder, const Ast *node, const Scope *scope, const char *role,
                   double *value);
const char *spell_name(Builder *builder, const Ast *name, const Scope *scope);

/* For use while a formula is being lowered. */
Expr lower_node(Builder *builder, const Ast *node, const Scope *scope);

/* The reading of `dx/dt` that applies; any other node is returned as it is. */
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

/* The symbol for a name that has a derivative; a new state unless the name is taken. Where the
 * mention is `defining`, a name in another letter case is another name. */
Symbol *declare_state(Builder *builder, const Ast *name, const Scope *scope, bool defining);

/* reactions.c */
void declare_species(Builder *builder, const Statement *reaction, const Scope *scope);
void lower_reaction(Builder *builder, const Statement *reaction, const Scope *scope);
void add_species_equations(Builder *builder);

/* overrides.c */
const Override *find_override(const Builder *builder, const char *name);

/* The symbol of a name such as x'' from outside the file; or NULL, with `bad_override` set. */
const Symbol *find_callers_name(Builder *builder, const char *written, int *primes);

/* Sets an initial value, and refuses a name that nothing has taken. */
void apply_override(Builder *builder, const Override *override);

/* initial.c */
void lower_initial_values(Builder *builder);

/* The unknown, or derivative of one, that a reference such as x' names. */
Expr lower_unknown_reference(Builder *builder, const Ast *reference, const Scope *scope,
                             const char *purpose);

/* conditions.c */
void record_primed_names(Builder *builder, const Statement *statement);
bool is_point_value(const Builder *builder, const Ast *node);
bool is_condition(const Builder *builder, const Ast *binding);
bool gives_initial_value(Builder *builder, const Ast *binding, const Scope *scope);
Expr lower_point_value(Builder *builder, const Ast *call, const Scope *scope);
void lower_condition(Builder *builder, const Ast *binding, const Scope *scope);

/* tunables.c */
bool follows_a_tunable(Builder *builder, const Symbol *symbol, Expr value);
void resolve_tunables(Builder *builder);

/* events.c */
void lower_event(Builder *builder, const Statement *statement, const Scope *scope);

/* options.c */
void lower_options(Builder *builder, Options from_sets);

/* The overrides, with each chosen set replaced by its values. Its options go to `options`. */
Overrides expand_sets(Builder *builder, Options *options);

/* tables.c */
Expr apply_table(Builder *builder, Symbol *symbol, Expr x, Span span);
void check_table(Builder *builder, Symbol *symbol);

/* xppaut.c */
bool lower_index(Builder *builder, const Ast *index, const Scope *scope, double *value);
Expr lower_shift(Builder *builder, const Ast *call, const Scope *scope);

/* Cuts a fixed value to a whole number. It shapes the model, so its parameters cannot change. */
bool pin_count(Builder *builder, Expr expr, Span span, const char *role, double *count);

/* conflicts.c */
void warn_of_operator(Builder *builder, const Ast *node, Expr left, Expr right);
void warn_of_index(Builder *builder, const Ast *index);
void warn_of_value(Builder *builder, const Ast *binding, Expr value);
void warn_of_divisions(Builder *builder);

#endif
