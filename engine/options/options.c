/* The table of the solver's options, with the values that each takes, and the choice among those
 * given. A later option replaces an earlier one, so the caller's come after the file's. */
#include "engine/options/options.h"

#include "engine/methods.h"

#include <math.h>
#include <string.h>
#include <strings.h>

/* `rule` says in words what the limits allow. An option with no rule is checked where it is read.
 * The limits of 1e300 keep sums and reciprocals of the values finite. */
static const struct {
    const char *name, *rule;
    double least, most;
    bool whole;
} keys[KEY_COUNT] = {
    [KEY_T0] = {"t0", "a finite number", -1e300, 1e300, false},
    [KEY_TOTAL] = {"total", "the length of the run, not negative (a negative dt runs backward)", 0,
                   1e300, false},
    [KEY_TO] = {"to", "a finite number", -1e300, 1e300, false},
    [KEY_DT] = {"dt", "a finite number other than zero", -1e300, 1e300, false},
    [KEY_RTOL] = {"rtol", "from 1e-16 to 0.5", 1e-16, 0.5, false},
    [KEY_ATOL] = {"atol", "a finite number, not negative", 0, 1e300, false},
    [KEY_DTMAX] = {"dtmax", "a positive number", 1e-300, 1e300, false},
    [KEY_NOUT] = {"nout", "a whole number from 1 to 1e9", 1, 1e9, true},
    [KEY_TRANS] = {"trans", "a finite number", -1e300, 1e300, false},
    [KEY_STEPS] = {"steps", "a whole number from 1 to 1e9", 1, 1e9, true},
    [KEY_ORDER] = {"order", "a whole number from 1 to 100", 1, 100, true},
    [KEY_EPS] = {"eps", "a positive number", 1e-300, 1e300, false},
    [KEY_LINEAR] = {"linear", "auto, written, table, band, klu or gmres", 0, 0, false},
    [KEY_START] = {"start", "initial, steady or cycle", 0, 0, false},
    [KEY_MESH] = {"mesh", "uniform or shishkin", 0, 0, false},
    [KEY_LEVEL] = {"level", NULL, 0, 0, false},
    [KEY_PHASES] = {"phases", NULL, 0, 0, false},
    [KEY_GRADING] = {"grading", "from 0.01 to 100", 0.01, 100, false},
    [KEY_DAMPED] = {"damped", "0 or 1", 0, 1, true},
    [KEY_INTERVALS] = {"intervals", "a whole number from 4 to 1e6", 4, 1e6, true},
    [KEY_REFINE] = {"refine", "a positive number", 1e-300, 1e300, false},
    [KEY_METHOD] = {"method", NULL, 0, 0, false},
};

static Key find_key(const char *name)
{
    Key key = 0;
    while (key < KEY_COUNT && strcasecmp(keys[key].name, name) != 0)
        key++;
    return key;
}

bool option_applies(const char *name, int method)
{
    const sc_method_info *info = &sc_methods[method];
    switch (find_key(name)) {
    case KEY_ORDER:
        return info->least_order != info->most_order;
    case KEY_STEPS:
        return method_stepping(method) != STEPS_ADAPTIVE;
    case KEY_LEVEL:
        return sc_has_trait(method, SC_WAVELET);
    case KEY_DT:
        return method_stepping(method) == STEPS_FIXED || method == SC_BDF;
    default:
        return true;
    }
}

bool is_option_name(const char *name)
{
    return find_key(name) < KEY_COUNT;
}

void suggest_options(Suggestion *suggestion)
{
    for (Key key = 0; key < KEY_COUNT; key++)
        suggestion_consider(suggestion, keys[key].name);
}

void refuse_option(Chosen *chosen, const Option *option, const char *message)
{
    if (option->value_span.source)
        report_error(chosen->diagnostics, option->value_span, "%s", message);
    else
        report_usage(chosen->diagnostics, "%s", message);
    chosen->status = option->value_span.source ? STIFFC_BAD_MODEL : STIFFC_BAD_USAGE;
}

int find_linear(const char *word)
{
    int wish = LINEAR_GMRES;
    while (wish >= 0 && strcasecmp(linear_names[wish], word) != 0)
        wish--;
    return wish;
}

int find_start_point(const char *word)
{
    static const char *const words[] = {[SC_INITIAL_VALUES] = "initial",
                                        [SC_FROM_STEADY_STATE] = "steady",
                                        [SC_FROM_CYCLE] = "cycle"};
    int point = SC_FROM_CYCLE;
    while (point >= 0 && strcasecmp(words[point], word) != 0)
        point--;
    return point;
}

static bool is_valid(Key key, const Option *option)
{
    double value = option->number;
    if (key == KEY_LINEAR)
        return find_linear(option->text) >= 0;
    if (key == KEY_START)
        return find_start_point(option->text) >= 0;
    if (key == KEY_MESH)
        return !strcasecmp(option->text, "uniform") || !strcasecmp(option->text, "shishkin");
    return value >= keys[key].least && value <= keys[key].most &&
           (!keys[key].whole || value == floor(value)) && (key != KEY_DT || value != 0);
}

bool option_is_valid(const Option *option)
{
    return is_valid(find_key(option->key), option);
}

void choose_option(Chosen *chosen, const Option *option)
{
    Key key = find_key(option->key);
    if (key == KEY_METHOD && find_method(option->text) < 0)
        refuse_option(chosen, option, unknown_method_message(chosen->arena, option->text));
    else if (keys[key].rule && !is_valid(key, option))
        refuse_option(
            chosen, option,
            format(chosen->arena, "%s must be %s, not '%s'%s", keys[key].name, keys[key].rule,
                   option->text,
                   strchr(option->text, ',') ? "; for a decimal comma write a point" : ""));
    chosen->options[key] = option;
    if (key == KEY_TOTAL)
        chosen->options[KEY_TO] = NULL;
}

bool check_option(Diagnostics *diagnostics, const char *name, const char *value)
{
    const Option option = callers_option(name, value);
    Chosen chosen = {.arena = diagnostics->arena, .diagnostics = diagnostics};
    choose_option(&chosen, &option);
    return chosen.status == STIFFC_OK;
}

double option_value(const Chosen *chosen, Key key, double otherwise)
{
    return chosen->options[key] ? chosen->options[key]->number : otherwise;
}

bool is_flag(const Chosen *chosen, Key key)
{
    return chosen->options[key] && !chosen->options[key]->value_span.source;
}

void drop_file_method(Chosen *chosen, const Request *request)
{
    const Option *named = find_option(request, "method"), *own = chosen->options[KEY_METHOD];
    if (named && own && find_method(named->text) != find_method(own->text))
        for (Key key = KEY_STEPS; key < KEY_METHOD; key++)
            chosen->options[key] = NULL;
}
