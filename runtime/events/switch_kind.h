/* The kinds of switch, event and guard, which the compiler puts in its tables and the runtime
 * obeys. */
#ifndef RUNTIME_SWITCH_KIND_H
#define RUNTIME_SWITCH_KIND_H

enum sc_switch_kind {
    SC_SWITCH_FLOOR = 1, /* its mode is its floor, not its sign */
    SC_SWITCH_TIMED = 2, /* it depends on time alone */
    SC_SWITCH_JUMPS = 4, /* the model itself jumps there, not only its slope */
    SC_SWITCH_FLAG = 8, /* it has no value; its mode is a variable of the runtime, as for sliding */
    SC_SWITCH_EQUATED = 16, /* the model has a formula for the threshold itself, as in v == 0 */
    SC_SWITCH_LAG = 32,     /* it is an end of a lag's piece; see history/state.h */
    SC_SWITCH_COUNTED = 64 /* with noise: events count its crossings, and none leads away from it */
};

/* Unless its kind says otherwise, an event fires when its condition turns true. */
enum sc_event_kind {
    SC_EVENT_STOPS = 1,
    SC_EVENT_ADDS_ROW = 2,
    SC_EVENT_RISES = 4,    /* its condition is a sign, and it fires when that goes from -1 to 1 */
    SC_EVENT_ZERO = 8,     /* it fires if that sign starts at 0, or another event changes it */
    SC_EVENT_LANDS = 16,   /* with RISES: or when another event brings it from -1 to 0 */
    SC_EVENT_DELAYED = 32, /* it fires some time after its condition turns true */
    SC_EVENT_TIMED = 64,   /* it fires at set times, and has no condition */
    SC_EVENT_SKIPS_START = 128, /* but not at the start, as with t >= 0 */
    SC_EVENT_SKIPS_END = 256,   /* nor at the stop, as with t > t_end */
    SC_EVENT_CAN_MOVE = 512,    /* an event can change its set times */
    SC_EVENT_INITIALLY = 1024,  /* it also fires if its condition is true at the start */
    SC_EVENT_CANCELLABLE = 2048 /* its waiting firings lapse when its condition turns false */
};

enum sc_guard_kind {
    SC_GUARD_ROOT, /* its value must not be negative */
    SC_GUARD_POLE  /* it is a denominator, which may change its sign only if f stays bounded */
};

#endif
