/* What the commands that describe a model or the methods print, as plain values. */
#ifndef ENGINE_INSPECT_H
#define ENGINE_INSPECT_H

#include "engine/client.h"

typedef struct MethodSummary {
    const char *name, *orders, *stepping, *purpose;
    bool solves_daes;
} MethodSummary;

/* The methods are numbered from 0. False if there is none of that number. */
bool describe_method(Arena *arena, int method, MethodSummary *summary);

#endif
