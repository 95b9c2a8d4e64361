/* A fine table of a smooth function has many corners, each too slight to matter. If the argument
 * can pass them again and again, locating them all costs far more than the rest of the run. So the
 * solver is made to stop only at a few marks, between which the samples follow one polynomial. The
 * table's values stay exactly as they were. */
#ifndef SAFEGUARDS_FINE_TABLES_H
#define SAFEGUARDS_FINE_TABLES_H

#include "codegen/graph/problem.h"

/* Rewrites the equations of a program's copy of the problem, which is then fit only for this rtol
 * or a looser one, and for no method that uses power series. Returns whether it changed any. */
bool pass_slight_corners(Problem *problem, double rtol);

#endif
