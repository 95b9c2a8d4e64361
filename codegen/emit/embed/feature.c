/* Looking features up by the names that the runtime's text has for them. */
#include "codegen/emit/embed/feature.h"

#include "codegen/emit/embed/c_text.h"
#include "runtime/core/model.h"

#include <stddef.h>

static const char *const names[FEATURE_COUNT] = {
#define SC_METHOD(id, ...) #id,
#include "runtime/methods/catalogue.h"
#define SC_FEATURE(name) #name,
#include "runtime/core/features.h"
};

Features host_features(void)
{
    return (Features){{
#define SC_METHOD(id, ...) SC_WITH(id),
#include "runtime/methods/catalogue.h"
#define SC_FEATURE(name) SC_WITH(name),
#include "runtime/core/features.h"
    }};
}

const char *read_feature(const Features *features, const char *text, bool *is_present)
{
    if (*text != '(')
        return NULL;
    const char *end = token_end(text + 1);
    for (int feature = 0; feature < FEATURE_COUNT && *end == ')'; feature++) {
        if (token_is(text + 1, names[feature])) {
            *is_present = features->has[feature];
            return end + 1;
        }
    }
    return NULL;
}
