/* What the names of a fit's data mean in its model. That has to be known before the model can be
 * compiled for the fit, so a probe of it is first built, with a column for each name that it knows.
 * This serves every format of model alike. */
#ifndef FIT_NAMES_H
#define FIT_NAMES_H

#include "engine/fit/fit.h"

typedef struct ModelName {
    const char *name; /* as the model spells it; NULL if it has no such name */
    double value;     /* at the start */
    bool is_fixed;    /* it depends on neither the time nor an unknown */
    bool is_assigned; /* an event changes it even so */
    bool has_formula; /* its value is worked out from those of others */
} ModelName;

/* Builds fit->probe from fit->source and fit->request. */
stiffc_status probe_model(Fit *fit, Paths names);

/* The name must have been given to the probe. Case is ignored only if `may_fold` says so. */
ModelName find_model_name(const Fit *fit, const char *name, bool may_fold);

/* Offers the names of the model's parameters and columns. */
void suggest_model_names(const Fit *fit, Suggestion *suggestion);

/* -1 if there is none of that name. */
int find_input(const Fit *fit, const char *name);

/* Each returns the place of the name in the fit's list, to which it is added if need be. */
int add_input(Fit *fit, ModelName name, Span span);
int add_column(Fit *fit, const char *name);

/* Loads the fit's source into a new job, which goes to `*job` in place of any that is there. Its
 * messages are passed on only if it fails and `shows_errors` is set, or if `shows_all` is. */
typedef struct Loudness {
    bool shows_errors, shows_all;
} Loudness;

stiffc_status load_copy(Fit *fit, Job **job, Request request, Loudness loudness, bool compiles);

/* Sends a message to the sink of the fit's model. */
void pass_message(Fit *fit, const stiffc_message *message);

#endif
