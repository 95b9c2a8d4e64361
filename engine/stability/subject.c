/* Turns a method's name or a typed formula into its characteristic polynomial, or says why it has
 * none. */
#include "engine/stability/subject.h"

#include "engine/methods.h"
#include "engine/stability/typed_formula.h"

#include <string.h>

/* Its messages cite the formula as if that were a file. */
static bool read_formula(Region *region, const char *text)
{
    const Diagnostics *of_model = &region->job->diagnostics;
    Diagnostics diagnostics = {.arena = of_model->arena,
                               .sink = of_model->sink,
                               .context = of_model->context,
                               .file = "formula"};
    if (!read_typed_formula(&diagnostics, text, &region->method))
        return false;
    region->title =
        format(diagnostics.arena, "the formula, of order %d", linear_order(&region->method));
    return true;
}

static bool read_method(Region *region, const char *name, int order)
{
    Diagnostics *diagnostics = &region->job->diagnostics;
    Arena *arena = diagnostics->arena;
    int method = find_method(name);
    if (method < 0)
        return report_usage(diagnostics, "%s", unknown_method_message(arena, name));
    const sc_method_info *info = &sc_methods[method];
    if (!order)
        order = info->usual_order ? info->usual_order : info->least_order;

    /* The multistep families can be analysed beyond the orders that are of use for solving. */
    const bool is_family = sc_has_trait(method, SC_MULTISTEP);
    if (is_family ? order > MAX_X_DEGREE : !method_has_order(method, order))
        return report_usage(diagnostics, "the order of '%s' is %s, not %d", info->name,
                            is_family ? format(arena, "1 to %d", MAX_X_DEGREE)
                                      : method_orders(arena, method),
                            order);
    region->title = format(arena, "%s, of order %d", info->name, order);
    if (method == SC_RATIONAL && order == 1) {
        region->caveat =
            "It is not linear: on y' = lambda*y it multiplies by 1/(1 - z),\n"
            "  but near any solution other than zero it acts on errors as Euler's method does";
        method = SC_EULER;
    }
    if (method == SC_SPLINE)
        return report_usage(diagnostics,
                            "'spline' solves many cells at once, so it has no stability function "
                            "for one step; it damps stiff modes fully");
    return sc_method_characteristic(method, order, &region->method) ||
           report_usage(diagnostics,
                        method == SC_AUTO ? "'%s' is a choice among methods; name one of them"
                                          : "'%s' is not linear, so it has no stability function; "
                                            "it is explicit, and no stiff solver",
                        info->name);
}

static stiffc_status read_subject(Job *job, const char *subject, int order, const Region **result)
{
    Region *region = NEW(job->arena, Region, 1);
    region->job = job;
    if (strchr(subject, '=') ? !read_formula(region, subject)
                             : !read_method(region, subject, order))
        return STIFFC_BAD_USAGE;
    *result = region;
    return STIFFC_OK;
}

stiffc_status find_region(Job *job, const char *subject, int order, const Region **region)
{
    RETURN_GUARDED(job, read_subject(job, subject, order, region));
}
