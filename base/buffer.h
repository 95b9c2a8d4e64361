/* A growing array of bytes on the heap. Unlike a vector in an arena, it can be emptied and filled
 * again without using more memory, and can pass from one thread to another. */
#ifndef BASE_BUFFER_H
#define BASE_BUFFER_H

#include "base/arena.h"

#include <stdlib.h>

/* All zeros is the empty buffer. Its owner frees `data`. */
typedef struct Buffer {
    void *data;
    size_t size, capacity;
} Buffer;

/* Returns room for `size` more bytes at the end. The caller adds what it uses to buffer->size. */
static inline void *buffer_room(Buffer *buffer, size_t size)
{
    if (!buffer->data || buffer->size + size > buffer->capacity) {
        const size_t capacity = 2 * (buffer->size + size) + 1;
        buffer->data = must_have(realloc(buffer->data, capacity));
        buffer->capacity = capacity;
    }
    return (char *)buffer->data + buffer->size;
}

/* Adds `size` bytes at the end, and returns them for the caller to fill. */
static inline void *buffer_extend(Buffer *buffer, size_t size)
{
    void *room = buffer_room(buffer, size);
    buffer->size += size;
    return room;
}

#endif
