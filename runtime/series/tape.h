/* The series recurrences as a table, or tape, so that they can also be run in complex arithmetic
 * and in exact fractions. */
#ifndef RUNTIME_TAPE_H
#define RUNTIME_TAPE_H

/* A step of the tape is five numbers: one of these, and then the rows a, b, c and d. */
enum sc_recurrence {
    SC_TAPE_GIVEN, /* a state, the time, or a constant */
    SC_TAPE_NEGATE,
    SC_TAPE_ADD,
    SC_TAPE_SUBTRACT,
    SC_TAPE_SCALE,  /* a times the constant b */
    SC_TAPE_SHRINK, /* a over the constant b */
    SC_TAPE_MULTIPLY,
    SC_TAPE_DIVIDE,
    SC_TAPE_POWER,  /* a to the constant b */
    SC_TAPE_SELECT, /* b if the constant a is not zero, else c */
    SC_TAPE_CHAIN,  /* a function of a whose slope is b, and of c, if any, whose slope is d */
    SC_TAPE_WIDTH = 5
};

#endif
