/* Turns a function of the scalar solver into the same function on SIMD lanes, so that the methods'
 * arithmetic is written once, in plain C99. It works on tokens, much as a template would:
 *
 *     double, sc_solver         become sc_lanes, sc_lane_solver; sc_uniform and casts are left;
 *     sc_f(, SC_MODEL(f)(       become sc_lanes_f(, SC_MODEL(lanes_f)(; and so do fabs and sqrt;
 *     0.0, standing by itself   becomes a vector, since C converts a scalar only in arithmetic.
 *
 * The function must not branch on a double; sc_select chooses between two values instead. */
#include "codegen/emit/embed/passes.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

/* The end of a real literal that is a whole initialiser, argument, alternative or result; or NULL.
 */
static const char *lone_real_end(const char *before, const char *token)
{
    char *end = NULL;
    if (!isdigit((unsigned char)*token) ||
        !(strchr("(,?:", *before) || token_is(before, "return") ||
          (*before == '=' && before[-1] == ' ')))
        return NULL;
    strtod(token, &end);
    return memchr(token, '.', (size_t)(end - token)) && strchr(";,):", *skip_gap(end)) ? end : NULL;
}

static bool is_never_idle(Embedding *embedding, const char *name)
{
    (void)embedding, (void)name;
    return false;
}

/* The scalar solver beside the lanes may have features that they lack. */
static const char *fold_for_lanes(const Embedding *embedding, const char *function)
{
    Embedding plain = *embedding;
    plain.features.has[FEATURE_ALGEBRAIC] = plain.features.has[FEATURE_PIVOTING] = false;
    return fold_features(&plain, function, is_never_idle);
}

const char *vectorise(Embedding *embedding, const char *function, HasLanes *has_lanes)
{
    Text out = text_new(embedding->arena);
    function = fold_for_lanes(embedding, function);
    const char *copied = function, *before = ";";
    for (const char *token = skip_gap(function); *token; before = token, token = skip_gap(copied)) {
        const char *end = token_end(token), *real_end = lone_real_end(before, token);
        const int length = (int)(end - token);
        text_append(&out, copied, (size_t)(token - copied));
        copied = end;
        if (real_end) {
            text_printf(&out, "sc_lanes_of(%.*s)", (int)(real_end - token), token);
            copied = real_end;
        } else if (token_is(token, "double") && *end != ')') {
            text_put(&out, "sc_lanes");
        } else if (token_is(token, "sc_solver")) {
            text_put(&out, "sc_lane_solver");
        } else if (token_is(token, "SC_MODEL") && *bracket_end(end) == '(') {
            text_put(&out, "SC_MODEL(lanes_");
            copied++;
        } else if (token_is(token, "fabs") || token_is(token, "sqrt")) {
            text_printf(&out, "sc_lanes_%.*s", length, token);
        } else if (starts_with(token, "sc_") && *end == '(' && has_lanes(embedding, token)) {
            text_printf(&out, "sc_lanes%.*s", length - 2, token + 2);
        } else {
            text_append(&out, token, (size_t)length);
        }
    }
    text_put(&out, copied);
    return out.data;
}
