/* The state that the methods share, as a list for core/state.h. Each one's own is in the catalogue.
 */

SC_STATE(methods)
SC_FIELD(int, have_f)        /* f at the start of this step has been evaluated */
SC_FIELD(int, have_next_f)   /* the method has kept something of the end of the last, such as f */
SC_FIELD(int, have_jacobian) /* J is that of the start of this step */
SC_FIELD(int, have_next_jacobian) /* or that of its end */
SC_FIELD(int, keep_jacobian)      /* an older one still serves */
SC_ARRAY(double, stages, SC_MODEL(method_vectors) * SC_MODEL(n) + 1)
SC_ARRAY(double, point, SC_MODEL(n)) /* these two are scratch space */
SC_ARRAY(double, spare, SC_MODEL(n))
SC_END_STATE(methods)

#if SC_WITH(POINTS)
/* The past points of a fixed grid, newest first. */
SC_STATE(points)
SC_FIELD(int, count)
SC_FIELD(double, h)
SC_ARRAY(double, y, SC_MODEL(n) * SC_MOST_FORMULA_STEPS)
SC_ARRAY(double, f, SC_MODEL(n) * SC_MOST_FORMULA_STEPS)
SC_ARRAY(double, next_f, SC_MODEL(n))
SC_END_STATE(points)

#endif
#if SC_WITH(QUOTIENTS)
/* The denominator under the step's polynomial. Pade needs two, of degrees 10 and 9. */
SC_STATE(quotient)
SC_ARRAY(double, denominator, 21 * SC_MODEL(n))
SC_END_STATE(quotient)

#endif
#include "runtime/methods/catalogue.h"
