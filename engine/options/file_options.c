/* Translates the options of a model file to stiffc's own. A file that ends in `done` was written
 * for XPPAUT, and is read by its looser rules, with a warning wherever the two programs would
 * differ. */
#include "engine/options/file_options.h"

#include "engine/methods.h"
#include "engine/options/settings.h"
#include "parser/unsupported.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static const double XPPAUT_DEFAULT_DT = 0.05;

/* XPPAUT recognises an option by the first letters of its name. */
static const struct {
    const char *start, *name;
} abbreviations[] = {
    {"total", "total"}, {"dtmax", "dtmax"}, {"meth", "method"}, {"tol", "rtol"},
    {"atol", "atol"},   {"nout", "nout"},   {"njmp", "nout"},   {"trans", "trans"},
};

/* XPPAUT's options for its windows, for AUTO, and for limits and solvers that stiffc does not have.
 */
static const char *const without_effect[] = {
    "xp",     "yp",        "zp",       "xlo",     "xhi",     "ylo",      "yhi",    "xmin",
    "xmax",   "ymin",      "ymax",     "zmin",    "zmax",    "axes",     "nplot",  "phi",
    "theta",  "lt",        "nmesh",    "back",    "bell",    "but",      "runnow", "small",
    "big",    "forecolor", "mwcolor",  "dwcolor", "grads",   "width",    "height", "colorm",
    "colori", "colorv",    "colorl",   "colorh",  "xnc",     "ync",      "smc",    "umc",
    "sec",    "uec",       "spc",      "upc",     "plotfmt", "ps_",      "dfgrid", "dfdraw",
    "ncdraw", "simplot",   "multiwin", "quiet",   "logfile", "tutorial", "s1",     "s2",
    "s3",     "slo",       "shi",      "ntst",    "nmax",    "npr",      "ncol",   "ds",
    "par",    "norm",      "epsl",     "epsu",    "epss",    "auto",     "bound",  "maxstor",
    "output", "dtmin",     "delay",    "seed",    "fold",    "tor_per",  "band",   "jac_eps",
    "newt_",  "vmaxpts",   "range",    "poi",     "stoch"};

static const char *const for_pictures[] = {"title", "xlabel", "ylabel", "xrange", "yrange",
                                           "units", "labels", "log",    "aspect"};

/* These make XPPAUT write something other than one run's trajectory. */
static const char *const other_outputs[] = {"range", "poimap", "stoch", "postprocess"};

static const struct {
    const char *name;
    const char *ours; /* NULL if it is no method for ODEs */
} xppaut_methods[] = {
    {"euler", "euler"},     {"modeuler", "heun"},       {"rungekutta", "rk4"},
    {"runge-kutta", "rk4"}, {"adams", "adams-moulton"}, {"backeul", "backward-euler"},
    {"ymp", "auto"},        {"qualrk", "auto"},         {"5dp", "auto"},
    {"83dp", "auto"},       {"gear", "auto"},           {"stiff", "auto"},
    {"2rb", "auto"},        {"cvode", "auto"},          {"discrete", NULL},
    {"volterra", NULL},
};

typedef struct Translator {
    Arena *arena;
    Diagnostics *diagnostics;
    bool for_xppaut;
    bool adaptive; /* the last method named is one of XPPAUT's adaptive ones */
} Translator;

static bool starts_with(const char *text, const char *start)
{
    return strncasecmp(text, start, strlen(start)) == 0;
}

bool is_picture_option(const char *key)
{
    for (int i = 0; i < COUNT_OF(for_pictures); i++)
        if (!strcasecmp(key, for_pictures[i]))
            return true;
    return false;
}

static bool has_no_effect(const char *key)
{
    for (int i = 0; i < COUNT_OF(without_effect); i++)
        if (starts_with(key, without_effect[i]))
            return true;
    return false;
}

/* stiffc's name for the option, or an empty string if it has none. */
static const char *own_name(const Translator *translator, const char *key)
{
    if (is_option_name(key))
        return key;
    for (int i = 0; i < COUNT_OF(abbreviations); i++)
        if (starts_with(key, abbreviations[i].start))
            return abbreviations[i].name;
    /* In a file that is not for XPPAUT, `dtmx` is more likely a slip than a long spelling of dt. */
    if (!translator->for_xppaut || has_no_effect(key))
        return "";
    return starts_with(key, "dt") ? "dt" : starts_with(key, "t0") ? "t0" : "";
}

/* Skips an option that stiffc does not have, with a message if the user would miss it. */
static void pass_over(const Translator *translator, const Option *option)
{
    if (starts_with(option->key, "dll_")) {
        report_unsupported(translator->diagnostics, option->key_span, UNSUPPORTED_CODE);
        return;
    }
    for (int i = 0; i < COUNT_OF(other_outputs); i++)
        if (!strcasecmp(option->key, other_outputs[i]) && option->number != 0 &&
            !starts_with(option->text, "n") && !starts_with(option->text, "off"))
            report_warning(translator->diagnostics, option->key_span,
                           "'%s' has no effect: stiffc prints the trajectory of one run",
                           option->key);
    if (has_no_effect(option->key) || is_picture_option(option->key) ||
        (translator->for_xppaut && !option->from_set))
        return;
    Suggestion nearest = {.wanted = option->key};
    suggest_options(&nearest);
    for (int i = 0; i < COUNT_OF(for_pictures); i++)
        suggestion_consider(&nearest, for_pictures[i]);
    report_warning(translator->diagnostics, option->key_span,
                   "there is no option %s'%s', so it is skipped%s",
                   option->from_set ? "or parameter " : "", option->key,
                   suggestion_text(translator->arena, &nearest, "; 'stiffc --help' lists them"));
}

/* XPPAUT looks only at the first character of a method's name. That rule holds only in its own
 * files, since it would make the slip `radua` mean rk4. False if the option is to be left out. */
static bool translate_method(Translator *translator, Option *option)
{
    translator->adaptive = false;
    const char *text = option->text;
    for (int i = 0; i < COUNT_OF(xppaut_methods) && *text && find_method(text) < 0; i++) {
        const char *name = xppaut_methods[i].name, *ours = xppaut_methods[i].ours;
        if (translator->for_xppaut ? tolower((unsigned char)*text) != *name
                                   : !starts_with(name, text))
            continue;
        if (!ours) {
            report_unsupported(translator->diagnostics,
                               span_join(option->key_span, option->value_span),
                               *name == 'd' ? UNSUPPORTED_MAP : UNSUPPORTED_INTEGRAL);
            return false;
        }
        option->text = ours;
        translator->adaptive = !strcmp(ours, "auto") && *name != 'y';
        return true;
    }
    if (find_method(text) >= 0 || !translator->for_xppaut)
        return true;
    report_warning(translator->diagnostics, option->value_span, "%s; the option is skipped",
                   unknown_method_message(translator->arena, text));
    return false;
}

static void warn_of_spacing(const Translator *translator, const Option *option)
{
    const char *key = text_at(option->key_span);
    const char *fault = key[-1] == '@' ? "an option that touches the '@'"
                        : option->value_span.start > option->key_span.end + 1
                            ? "an option with a blank beside its '='"
                            : NULL;
    if (fault)
        report_warning(translator->diagnostics, option->key_span,
                       "'%s' counts here, but XPPAUT skips %s",
                       span_text(translator->arena, option->key_span), fault);
}

/* False if the option is to be left out. */
static bool mend_number(const Translator *translator, Option *option)
{
    char *end;
    double leading = strtod(option->text, &end);
    if (isnan(option->number) && end > option->text && *end != ',') {
        option->number = leading;
        report_warning(translator->diagnostics, option->value_span,
                       "'%s' is taken for %g, as in XPPAUT", option->text, leading);
    } else if (!isnan(option->number) && option->number != leading) {
        report_warning(
            translator->diagnostics, option->value_span,
            "this formula is worked out, but XPPAUT reads only a leading number and takes %g",
            leading);
    }
    /* XPPAUT's fixed-step methods never read these, so its files may hold any value for them. */
    bool is_hint = !strcasecmp(option->key, "rtol") || !strcasecmp(option->key, "dtmax") ||
                   !strcasecmp(option->key, "nout");
    if (!is_hint || option_is_valid(option))
        return true;
    report_warning(translator->diagnostics, option->value_span,
                   "'%s' is out of range, so the option is skipped", option->text);
    return false;
}

/* A file for XPPAUT may lack its `done`, but only that program spells `method` like this. */
static bool says_meth(const Model *model)
{
    for (int i = 0; i < model->options.count; i++)
        if (!strcasecmp(model->options.items[i].key, "meth"))
            return true;
    return false;
}

Options translate_options(const Model *model)
{
    Translator translator = {model->problem.arena, model->problem.diagnostics,
                             model->done.source != NULL, false};
    Options options = {0};
    if (translator.for_xppaut)
        PUSH(translator.arena, options,
             (Option){"dt", "0.05", XPPAUT_DEFAULT_DT, model->done, model->done, false});
    for (int i = 0; i < model->options.count; i++) {
        Option option = model->options.items[i];
        const char *name = own_name(&translator, option.key);
        if (!*name) {
            pass_over(&translator, &option);
            continue;
        }
        option.key = name;
        if (translator.for_xppaut && !option.from_set)
            warn_of_spacing(&translator, &option);
        if (!strcasecmp(name, "method")
                ? translate_method(&translator, &option)
                : !(translator.for_xppaut || (isnan(option.number) && says_meth(model))) ||
                      mend_number(&translator, &option))
            PUSH(translator.arena, options, option);
    }
    for (int i = 0; i < options.count && translator.adaptive; i++)
        if (!strcasecmp(options.items[i].key, "nout")) /* those methods print at every dt */
            options.items[i].number = 1;
    return options;
}
