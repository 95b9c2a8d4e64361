/* What the rest of the library shares with stiffc_settle. Only engine/ may include this header. */
#ifndef STEADY_SETTLE_H
#define STEADY_SETTLE_H

#include "engine/job.h"

/* Runs the search that the settings name, and returns the solver's status. */
int seek_attractor(sc_solver *s, const sc_settings *settings);

/* A sweep of such searches has further columns after the model's: `stable`, or for cycles `period`,
 * `stable` and the range of each of the model's. This names them, and returns those to print. */
Ints add_settled_columns(Job *job, Ints printed);

/* The value of any column, those included. */
double settled_value(const Job *job, const sc_solver *s, int column);

/* Reports why a search found nothing. False if the solver's status is not about that. */
bool explain_search(Job *job, const sc_solver *s, Diagnostics *diagnostics);

#endif
