/* Seeded random models with switches, events, pulses and algebraic equations, each of which can be
 * written in many ways that mean the same. */
#ifndef TESTS_RANDOM_MODEL_H
#define TESTS_RANDOM_MODEL_H

#include <stdbool.h>
#include <stdint.h>

enum {
    MOST_STATES = 4,
    MOST_TERMS = 9
};

typedef enum TermKind {
    TERM_FORCING,
    TERM_COUPLING,
    TERM_PULSE,
    TERM_STEP,
    TERM_KINK,
    TERM_RELAY, /* it pushes towards its threshold, so the solution may slide there */
    TERM_GATED_RELAY,
    TERM_ROOT,  /* the solution of an algebraic equation */
    TERM_DOSE,  /* an event at a fixed time */
    TERM_RESET, /* an event whenever a clock, which a state speeds up, runs out */
    TERM_KINDS
} TermKind;

typedef struct Term {
    TermKind kind;
    int row, source; /* the state that it drives, and one that it may read */
    double size, level, time, width;
    uint64_t choices; /* how it is spelt, if the style varies that */
} Term;

/* State i, called xi, obeys xi' = speed*(its terms - gain*xi), where `gain` is a parameter that
 * is 1. */
typedef struct RandomModel {
    int states, term_count;
    double start[MOST_STATES], speed[MOST_STATES];
    Term terms[MOST_TERMS];
    uint64_t choices;
} RandomModel;

/* The ways in which a model's text may depart from the plainest. */
enum {
    STYLE_OPERANDS = 1,
    STYLE_STATEMENTS = 2,
    STYLE_FORMULAS = 4,
    STYLE_UNITS = 8,
    STYLE_LATE_START = 16,
    STYLE_QUIET_STATES = 32,
    STYLE_ALGEBRAIC = 64,
    STYLE_EVERYTHING = 127
};

/* A model for the lanes has no root and no relay, which would send it to the scalar solver. */
RandomModel random_model(uint64_t seed, bool for_lanes);

/* In any style, the columns `out0`, `out1` and so on have the same values at the end. */
const char *model_text(const RandomModel *model, unsigned style);

#endif
