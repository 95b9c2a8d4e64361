/* An SBML model with its submodels flattened and its ids resolved, and the passes that bring it to
 * a form which the .ode language can say. sbml.c runs them. */
#ifndef SBML_NETWORK_H
#define SBML_NETWORK_H

#include "codegen/sbml/formula.h"
#include "codegen/sbml/sbml.h"

typedef enum Kind {
    KIND_COMPARTMENT,
    KIND_SPECIES,
    KIND_PARAMETER,
    KIND_LOCAL, /* a parameter of one kinetic law */
    KIND_STOICHIOMETRY,
    KIND_REACTION,
    KIND_FUNCTION,
    KIND_HELPER /* made by a pass */
} Kind;

/* What decides a quantity's value after the start. */
typedef enum Role {
    ROLE_CONSTANT, /* only events, if anything */
    ROLE_FORMULA,  /* `rule` is its value */
    ROLE_DERIVED,  /* the same, from constants alone */
    ROLE_RATE,     /* `rule` is its derivative */
    ROLE_REACTING,
    ROLE_FAST, /* some of its reactions are fast */
    ROLE_ALGEBRAIC,
    ROLE_OMITTED /* nothing needs it */
} Role;

/* Which event can change a value, if not one by its number. */
enum {
    SET_BY_NONE = -1,
    SET_BY_SEVERAL = -2
};

typedef struct Reaction Reaction;

/* A species as a reactant or a product. */
typedef struct Term {
    Quantity *species;
    Formula *count;
    bool is_reactant;
    const Reaction *reaction;
} Term;

typedef VECTOR(Term) Terms;
typedef VECTOR(Quantity *) Quantities;

/* Anything that has a name in the translation. */
struct Quantity {
    const char *name, *label; /* the label is SBML's `name`, or NULL */
    Span span;
    int index;
    Kind kind;
    Role role;
    Formula *initial, *rule; /* of the id, as formulas mean it; either may be NULL */
    Span initial_span, rule_span;
    bool is_declared_constant, is_read;
    bool is_wanted, is_tunable; /* by the caller */
    bool is_delayed;            /* some delay reads it, directly or not */
    int assigner;               /* the event that assigns it */

    /* Of a species. */
    Quantity *compartment;                /* NULL if that has no dimensions */
    Formula *initial_amount, *conversion; /* the first only if `initial` was worked out from it */
    bool is_concentration, is_boundary;
    Terms terms;      /* those that change it */
    Quantity *amount; /* the state in its place, if its compartment changes in size */

    Paths arguments; /* of a function, whose body is `rule` */

    Quantity *rate, *start; /* helpers that hold its derivative and its initial value */
    Quantity *past;         /* one that holds its value before the start, if that changes */
    Quantity *gap;          /* one that is zero at the start, if that value must be solved for */

    /* trace_dependencies works these out. */
    bool varies;
    bool is_solved_at_start; /* its initial value depends on an algebraic rule */
    bool reads_time;         /* that value depends on the time, */
    bool reads_past;         /* or on a delay */
    int setter;              /* the event that can change its value, directly or not */
};

struct Reaction {
    Quantity *rate;
    Terms terms;
    Quantities locals;
    bool is_reversible, is_fast;
};

typedef struct Action {
    Quantity *target;
    Formula *value;
    Span span;
} Action;

typedef struct Trigger {
    const char *label;
    Span span;
    Formula *condition, *delay, *priority; /* the last two may be NULL */
    VECTOR(Action) actions;
    bool fires_at_start, is_cancellable, uses_trigger_values, acts_together;
} Trigger;

typedef struct Relation {
    Formula *left, *right;
    Span span;
} Relation;

typedef VECTOR(Relation) Relations;

typedef struct Network {
    Arena *arena;
    Diagnostics *diagnostics;
    const char *title;
    Span span;
    Quantities quantities;
    Table names; /* to their indices */
    VECTOR(Reaction *) reactions;
    VECTOR(Trigger) events;
    Relations algebraic_rules, fast_equations;
    Formulas rates;   /* every rateOf */
    Formulas delayed; /* the first operand of every delay */
    Quantities order; /* each comes after those that it is worked out from */
    bool has_own_pi;  /* some id or argument is `pi`, in any letter case */
} Network;

/* network.c. The name gets a number if it is taken. */
Quantity *add_quantity(Network *network, const char *name, Kind kind, Span span);

/* A quantity that is named after another. */
Quantity *add_helper(Network *network, const Quantity *owner, const char *ending, Role role);
Quantity *find_quantity(const Network *network, const char *name);

/* A use of rateOf, which expand_rates will fill in. */
Formula *add_rate(Network *network, Quantity *quantity);

/* The same operation on what `map` makes of each operand. */
Formula *map_operands(Network *network, Formula *formula, Formula *(*map)(Network *, Formula *));

/* What gives a quantity its value at the start, or NULL. */
Formula *definition_of(const Quantity *quantity);

/* Who can change a value that is made of two others. */
int either_setter(int a, int b);

/* What holds for any quantity that a formula reads. */
typedef struct Traits {
    bool varies, is_solved_at_start, reads_time, reads_past;
    int setter;
} Traits;

Traits traits_of(const Formula *formula);

/* Fills in the order and the traits of the quantities. False after reporting a cycle. */
bool trace_dependencies(Network *network);

/* components.c. False after errors. */
bool read_network(Network *network, const Source *source);

/* algebraic.c. Chooses the quantity that each algebraic rule determines. */
void match_algebraic_rules(Network *network);

/* species.c. Puts its amount in the place of each concentration whose compartment changes. */
void track_amounts(Network *network);

/* The amount of a species that its fast or its other reactions make in unit time. */
Formula *net_production(Network *network, const Quantity *species, bool fast);

/* Gives each rateOf a formula. */
void expand_rates(Network *network);

/* fast.c */
void equilibrate_fast_reactions(Network *network);

/* start.c. Gives a default, or an error, to each quantity that has no initial value. */
void supply_missing_values(Network *network);

/* The formula as it is at the start, in terms of constants. */
Formula *at_start(Network *network, Formula *formula);

/* Leaves the formula of each constant with only other constants in it. */
void settle_initial_values(Network *network);

/* history.c. Finds all that the delays read. */
void mark_delayed(Network *network);

/* Whether a delay can read a value of it, before the start, that is not its initial one. */
bool has_history(const Quantity *quantity);

/* Gives a `past` to each quantity that needs one. It comes before settle_initial_values. */
void supply_histories(Network *network);

/* events.c. Keeps of each event's attributes only those that can make a difference. */
void simplify_events(Network *network);

/* writer.c. NULL after an error. */
const Source *write_network(const Network *network, const Source *original);

#endif
