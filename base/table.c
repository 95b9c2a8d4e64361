/* A hash table with open addressing and linear probing. It is kept at most half full, and entries
 * are never removed, so a search ends at the first empty slot. */
#include "base/table.h"
#include "base/hash.h"

#include <stdint.h>
#include <string.h>

enum {
    FIRST_CAPACITY = 32 /* a power of two, as the mask in find_entry needs */
};

struct TableEntry {
    const char *key;
    int value;
    uint32_t hash; /* so that probing and growing need not read the keys */
};

static uint32_t hash_string(const char *key)
{
    uint64_t hash = hash_bytes(EMPTY_HASH, key, strlen(key));
    return (uint32_t)(hash ^ (hash >> 32));
}

static struct TableEntry *find_entry(const Table *table, const char *key, uint32_t hash)
{
    size_t mask = table->capacity - 1, slot = hash & mask;
    while (table->entries[slot].key &&
           (table->entries[slot].hash != hash || strcmp(table->entries[slot].key, key) != 0))
        slot = (slot + 1) & mask;
    return &table->entries[slot];
}

int table_get(const Table *table, const char *key)
{
    if (!table->count)
        return -1;
    const struct TableEntry *entry = find_entry(table, key, hash_string(key));
    return entry->key ? entry->value : -1;
}

void table_set(Arena *arena, Table *table, const char *key, int value)
{
    if (2 * table->count >= table->capacity) {
        Table old = *table;
        table->capacity = old.capacity ? 2 * old.capacity : FIRST_CAPACITY;
        table->entries = NEW(arena, struct TableEntry, table->capacity);
        for (size_t i = 0; i < old.capacity; i++)
            if (old.entries[i].key)
                *find_entry(table, old.entries[i].key, old.entries[i].hash) = old.entries[i];
    }
    uint32_t hash = hash_string(key);
    struct TableEntry *entry = find_entry(table, key, hash);
    table->count += !entry->key;
    *entry = (struct TableEntry){key, value, hash};
}
