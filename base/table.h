/* A hash table from strings to non-negative integers. All zeros is the empty table. */
#ifndef BASE_TABLE_H
#define BASE_TABLE_H

#include "base/arena.h"

typedef struct Table {
    struct TableEntry *entries;
    size_t count, capacity;
} Table;

/* The value stored under `key`, or -1. */
int table_get(const Table *table, const char *key);

/* The key is not copied: it must live as long as the table. */
void table_set(Arena *arena, Table *table, const char *key, int value);

#endif
