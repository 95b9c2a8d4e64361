/* The name of each unsupported feature, and what the user can do instead. */
#include "parser/unsupported.h"

#include <strings.h>

static const struct {
    const char *name, *remedy;
} features[] = {
    [UNSUPPORTED_POISSON] = {"a count from Poisson's law",
                             "for a large mean m, normal(m, sqrt(m)) is close"},
    [UNSUPPORTED_MARKOV] = {"noise from a markov process", "write its mean rates as reactions"},
    [UNSUPPORTED_MAP] = {"a discrete map", "run it in XPPAUT"},
    [UNSUPPORTED_INTEGRAL] = {"a Volterra integral equation",
                              "an exponential kernel can be written as one more ODE"},
    [UNSUPPORTED_CODE] = {"compiled code (export, dll_lib)", "write its formulas in the model"},
    [UNSUPPORTED_OPTION_FILE] = {"a file of options", "write them on an '@' line"},
};

static const struct {
    const char *name;
    Unsupported feature;
} functions[] = {{"poisson", UNSUPPORTED_POISSON}};

Unsupported unsupported_function(const char *name)
{
    for (int i = 0; i < COUNT_OF(functions); i++)
        if (strcasecmp(functions[i].name, name) == 0)
            return functions[i].feature;
    return SUPPORTED;
}

void report_unsupported(Diagnostics *diagnostics, Span span, Unsupported feature)
{
    report_error(diagnostics, span, "'%.40s' asks for %s, which is not supported; %s",
                 span_text(diagnostics->arena, span), features[feature].name,
                 features[feature].remedy);
}
