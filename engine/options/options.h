/* Which solver options exist, and which values each takes. */
#ifndef OPTIONS_OPTIONS_H
#define OPTIONS_OPTIONS_H

#include "engine/options/request.h"

typedef enum Key {
    KEY_T0,
    KEY_TOTAL,
    KEY_TO,
    KEY_DT,
    KEY_RTOL,
    KEY_ATOL,
    KEY_DTMAX,
    KEY_NOUT,
    KEY_TRANS,
    KEY_LINEAR,
    KEY_STEPS,
    KEY_ORDER,
    KEY_EPS,
    KEY_MESH,
    KEY_LEVEL,
    KEY_PHASES,
    KEY_GRADING,
    KEY_DAMPED,
    KEY_INTERVALS,
    KEY_REFINE,
    KEY_METHOD,
    KEY_COUNT
} Key;

/* The last option given for each key, or NULL. */
typedef struct Chosen {
    Arena *arena;
    Diagnostics *diagnostics;
    const Option *options[KEY_COUNT];
    stiffc_status status;
} Chosen;

bool option_is_valid(const Option *option);

/* Whether an option that `compare` varies means anything to the method. */
bool option_applies(const char *name, int method);

/* A fault in the file has a place; one on the command line is wrong usage. */
void refuse_option(Chosen *chosen, const Option *option, const char *message);

/* -1 if the word is none. */
int find_linear(const char *word);
void choose_option(Chosen *chosen, const Option *option);
double option_value(const Chosen *chosen, Key key, double otherwise);
bool is_flag(const Chosen *chosen, Key key);

/* The order and the grid in a file belong to the file's method. */
void drop_file_method(Chosen *chosen, const Request *request);

#endif
