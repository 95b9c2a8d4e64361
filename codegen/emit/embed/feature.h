/* The runtime's optional features, as runtime/core/features.h and the catalogue of methods list
 * them. They are named by this enumeration and not by strings, so that a misspelt one does not
 * compile. */
#ifndef EMBED_FEATURE_H
#define EMBED_FEATURE_H

#include <stdbool.h>

/* The methods come first, so that a method's number is also its feature's. */
typedef enum Feature {
#define SC_METHOD(id, ...) FEATURE_##id,
#include "runtime/methods/catalogue.h"
#define SC_FEATURE(name) FEATURE_##name,
#include "runtime/core/features.h"
    FEATURE_COUNT
} Feature;

typedef struct Features {
    bool has[FEATURE_COUNT];
} Features;

/* Those of the runtime that is compiled into stiffc. */
Features host_features(void);

/* If `text` starts with a parenthesised feature, as "(RADAU)" after SC_WITH, sets whether it is
 * present and returns the text after it. Otherwise returns NULL. */
const char *read_feature(const Features *features, const char *text, bool *is_present);

#endif
