/* The kinds of sharp term, which the compiler lists and pulses.c follows. Each says what f does
 * with the term's argument. */
#ifndef RUNTIME_TERM_KIND_H
#define RUNTIME_TERM_KIND_H

enum sc_term_kind {
    SC_TERM_EXPONENT,
    SC_TERM_SIGMOID, /* it changes only while the argument is near zero */
    SC_TERM_ANGLE,
    SC_TERM_DENOMINATOR,
    SC_TERM_INNER = 4 /* added to one of those: it lies inside the argument of another */
};

#endif
