/* What the compiler and the runtime agree on for a model with delays. state.h explains the terms.
 */
#ifndef RUNTIME_READING_H
#define RUNTIME_READING_H

/* The coefficients of a kept polynomial. The code of a reading is its number times this, plus the
 * order of the derivative that is wanted. */
#define SC_PAST_TERMS 8

/* The model's first switches belong to the lags, in this order for each. The held values follow. */
enum sc_lag_switch {
    SC_LAG_AFTER_FROM, /* these two are positive while the lag's time is inside its piece */
    SC_LAG_BEFORE_TO,
    SC_LAG_FROM, /* flags that hold the ends of the piece */
    SC_LAG_TO,
    SC_LAG_IS_COUPLED, /* a flag; see overlap.c */
    SC_LAG_SWITCHES
};

/* The end of a piece that has none. It is finite, so that bounds on a switch are too. */
#define SC_NEVER 1e300

#endif
