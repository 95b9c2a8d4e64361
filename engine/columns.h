/* Which columns a run prints. */
#ifndef ENGINE_COLUMNS_H
#define ENGINE_COLUMNS_H

#include "engine/client.h"

/* The names and patterns in the list of --columns, which may be NULL. */
Paths column_list(Arena *arena, const char *list);

/* The columns of `list`, which is that of --columns. With none, those that the model's `only` lines
 * name, in that order, or else all. The last row alone, from --final, is the whole state. A name
 * that is no column is reported, and the count is negative if that was wrong usage. */
Ints printed_columns(Job *job, const char *list);

/* The name of the independent variable, then the names of the columns. */
const char **headings_of(const Job *job, Ints columns);

#endif
