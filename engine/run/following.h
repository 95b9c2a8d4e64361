/* The sensitivities that a solver follows, which may be only some of those that were compiled. */
#ifndef ENGINE_FOLLOWING_H
#define ENGINE_FOLLOWING_H

#include "codegen/program/program.h"
#include "runtime/sensitivity/sensitivity.h"

/* A copy of the model that follows the declared parameters whose places are not negative, or none
 * if `places` is null. A solver that was attached to the whole model may be started on the copy. */
const sc_model *model_following(Arena *arena, const sc_model *model, const int *places);

/* The same by value, with places that are not null. */
sc_model cut_to_places(const sc_model *model, const int *places);

/* False for the sensitivity to a parameter that the model does not follow. */
bool column_is_followed(const sc_model *model, int column);

/* The name of an entry of the solver's y, such as "x" or "dx/dk". */
const char *name_of_entry(Arena *arena, const Program *program, const sc_solver *s, int entry);

#endif
