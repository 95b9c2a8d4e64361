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
    KEY_START,
    KEY_STEPS, /* from here to KEY_METHOD, the options belong to one method; see drop_file_method */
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

/* The options that are in force: for each key the last one given, or NULL. */
typedef struct Chosen {
    Arena *arena;
    Diagnostics *diagnostics;
    const Option *options[KEY_COUNT];
    stiffc_status status; /* STIFFC_OK until one is refused */
} Chosen;

bool option_is_valid(const Option *option);

/* Whether an option that `compare` varies means anything to the method. */
bool option_applies(const char *name, int method);

/* Reports an error in the model if the option is the file's, and wrong usage if the caller's. */
void refuse_option(Chosen *chosen, const Option *option, const char *message);

/* The LinearWish that the word names, or -1. */
int find_linear(const char *word);

/* The sc_start_point that the word names, or -1. */
int find_start_point(const char *word);

/* Checks the option, and puts it in place of any earlier one of its key. */
void choose_option(Chosen *chosen, const Option *option);

double option_value(const Chosen *chosen, Key key, double otherwise);

/* Whether the option in force is the caller's, as a flag of the command is, and not the file's. */
bool is_flag(const Chosen *chosen, Key key);

/* The order and the grid in a file belong to the file's method, so they are dropped if the caller
 * names another. */
void drop_file_method(Chosen *chosen, const Request *request);

#endif
