/* How a model depends on time, which the compiler finds and the search for a steady state obeys. */
#ifndef RUNTIME_FORCING_KIND_H
#define RUNTIME_FORCING_KIND_H

enum sc_forcing_kind {
    SC_UNFORCED,
    SC_FORCED,

    /* Only through events at set times, and through switches that are linear in time, as a step is.
     * Once those have passed, the model no longer depends on time. */
    SC_FORCED_BY_STEPS
};

#endif
