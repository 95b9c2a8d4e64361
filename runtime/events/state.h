/* The state of the switches and the events, as a list for core/state.h.
 *
 * A switch is an expression whose sign, or floor, the model reads. That sign is its mode, which is
 * kept in q and held during a step, so that f is smooth. The mode is valid while the value stays in
 * a band, and a crossing is where it leaves that. */

#if SC_WITH(SWITCHES)
SC_STATE(switches)
SC_FIELD(int, crossing_due) /* at t_new */
SC_FIELD(int, have_horizon)
SC_FIELD(double, horizon)       /* no switch of time alone changes before it */
SC_FIELD(double, past_horizon)  /* a time just beyond, at which that switch has changed */
SC_FIELD(int, window_crossings) /* since window_start, for judging their pace */
SC_FIELD(double, window_start)
SC_ARRAY(double, value, SC_MODEL(switches))
SC_ARRAY(double, seen, SC_MODEL(switches)) /* its value when its mode was set */
SC_ARRAY(double, ahead,
         SC_MODEL(switches)) /* its value just past the crossing, then its new mode */
SC_ARRAY(double, before, SC_MODEL(switches)) /* scratch space: its rate or value before a change */
SC_ARRAY(double, band, 2 * SC_MODEL(switches))
SC_ARRAY(int, crossed, SC_MODEL(switches))
SC_ARRAY(double, crossing_error, SC_MODEL(n)) /* a bound on the interpolation error there */

/* The model's switch_bounds reads intervals for y, for y' and for t from `box`. For each switch it
 * writes an interval for the value and one for the rate to `bounds`. */
SC_ARRAY(double, box, 4 * SC_MODEL(lu_n) + 2)
SC_ARRAY(double, bounds, 4 * SC_MODEL(switches))
SC_ARRAY(double, point, SC_MODEL(n)) /* these two are scratch space */
SC_ARRAY(double, slope, SC_MODEL(n))
#if SC_WITH(SLIDING)
SC_FIELD(int, layers)                /* the number of switches that are smoothed */
SC_FIELD(int, refitting)             /* the restart that is due is for changing their layers */
SC_ARRAY(double, range, SC_MODEL(n)) /* the scale of an entry that has had no chance to show it */

/* What tells that a switch chatters: how often in a row it has turned straight back, signed by the
 * way that it last went; when that was; and how far it has been from its threshold since. */
SC_ARRAY(int, reversals, SC_MODEL(switches))
SC_ARRAY(double, crossed_t, SC_MODEL(switches))
SC_ARRAY(double, reach, SC_MODEL(switches))
#endif
SC_END_STATE(switches)

#endif
#if SC_WITH(EVENTS)
SC_STATE(events)
SC_FIELD(int, last)            /* the one that fired last */
SC_FIELD(long, rows_asked)     /* by events that add a row of output */
SC_FIELD(long, before_window)  /* how many had fired at the switches' window_start */
SC_FIELD(int, instant_bounces) /* in a row, with no time between them */
SC_FIELD(double, bounce_t)     /* when an event last turned a switch back */
SC_ARRAY(double, condition, SC_MODEL(events))
SC_ARRAY(int, last_condition, SC_MODEL(events))
SC_ARRAY(int, has_fired, SC_MODEL(events)) /* at this instant */
SC_ARRAY(int, due, SC_MODEL(events))
SC_ARRAY(double, assigned, SC_MODEL(lu_n) + SC_MODEL(parameters) + 2)
#if SC_WITH(ITINERARY)
SC_FIELD(int, logged) /* the firings since the lanes last asked; see lanes/lane_itinerary.h */
SC_ARRAY(sc_firing, log, SC_LOGGED_FIRINGS)
#endif
SC_END_STATE(events)

#endif
#if SC_WITH(AGENDA)
SC_STATE(agenda)
SC_ARRAY(double, timing, 1 + SC_MODEL(sensitivities)) /* the model's last `timing`, and its rates */
#if SC_WITH(AGENDA_SHIFTS)
SC_ARRAY(double, shifts, 1 + SC_MODEL(sensitivities)) /* those of the events due by a condition */
#endif
#if SC_WITH(TIMED_EVENTS)
SC_ARRAY(double, number, SC_MODEL(events)) /* of each event's next firing */
SC_ARRAY(double, next_t, SC_MODEL(events)) /* its time, which is infinite if there is none */
SC_ARRAY(double, fired_t, SC_MODEL(events))
#endif
#if SC_WITH(DELAYED_EVENTS)
SC_FIELD(int, waiting) /* the firings whose delay has not passed, in the order that they began */
SC_ARRAY(int, waiting_event, SC_MODEL(waiting_room))
SC_ARRAY(double, waiting_timing, (1 + SC_MODEL(sensitivities)) * SC_MODEL(waiting_room))
#endif
#if SC_WITH(TURNS)
SC_ARRAY(double, priority, SC_MODEL(takes_turns) * SC_MODEL(events))
SC_FIELD(unsigned long long, lots) /* the state of the generator that breaks ties */
#endif
#if SC_WITH(LATCHES)
/* For each waiting firing and each latch: its value, and then that value's sensitivities. */
SC_ARRAY(double, latched,
         SC_MODEL(waiting_room) * SC_MODEL(latches) * (1 + SC_MODEL(sensitivities)))
#endif
SC_END_STATE(agenda)

#endif
