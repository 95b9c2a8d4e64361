/* Reads the flags and the model's options that letter a picture. */
#include "cli/options/lettering.h"

#include "engine/options/values.h"

#include <fnmatch.h>
#include <math.h>
#include <string.h>

static const char *without_blanks(Arena *arena, const char *text)
{
    text += strspn(text, " \t");
    size_t length = strlen(text);
    while (length && strchr(" \t", text[length - 1]))
        length--;
    return arena_string(arena, text, length);
}

/* A comma with no '=' after it is part of the text before. */
static bool add_captions(Arena *arena, Captions *captions, const char *list)
{
    for (int added = 0; list;) {
        const char *item = next_field(arena, &list, ","), *text = item,
                   *name = without_blanks(arena, next_field(arena, &text, "="));
        if (text ? !*name : !added)
            return false;
        if (text) {
            PUSH(arena, *captions, (Caption){name, without_blanks(arena, text)});
            added++;
        } else {
            Caption *last = &captions->items[captions->count - 1];
            last->text = format(arena, "%s,%s", last->text, item);
        }
    }
    return true;
}

static bool set_range(Arena *arena, AxisWish *axis, const char *text)
{
    const char *low = without_blanks(arena, next_field(arena, &text, ":"));
    if (!text)
        return false;
    const char *high = without_blanks(arena, text);
    const AxisWish wish = {axis->label, *low, *high, *low ? parse_number(low) : 0,
                           *high ? parse_number(high) : 0};
    if (!isfinite(wish.high - wish.low) || (*low && *high && wish.low >= wish.high))
        return false;
    *axis = wish;
    return true;
}

static bool set_log_axes(Lettering *lettering, const char *axes)
{
    if (strcmp(axes, "x") != 0 && strcmp(axes, "y") != 0 && strcmp(axes, "xy") != 0 &&
        strcmp(axes, "none") != 0)
        return false;
    lettering->log_axes = axes;
    return true;
}

const char *set_lettering(Arena *arena, Lettering *lettering, const char *key, const char *text)
{
    AxisWish *axis = *key == 'x' ? &lettering->x : &lettering->y;
    if (!strcmp(key, "units") || !strcmp(key, "labels"))
        return add_captions(arena, *key == 'u' ? &lettering->units : &lettering->labels, text)
                   ? NULL
                   : "NAME=TEXT, or several with commas between, as in \"t=h, c=mg/L\"";
    if (!strcmp(key + 1, "range"))
        return set_range(arena, axis, text)
                   ? NULL
                   : "LOW:HIGH, with the lower number first; either may be left out";
    if (!strcmp(key, "log"))
        return set_log_axes(lettering, text) ? NULL : "x, y, xy or none";
    if (!strcmp(key, "aspect")) {
        lettering->aspect = !strcmp(text, "equal")  ? ASPECT_EQUAL
                            : !strcmp(text, "free") ? ASPECT_FREE
                                                    : ASPECT_AUTO;
        return lettering->aspect != ASPECT_AUTO ? NULL : "equal or free";
    }
    *(!strcmp(key, "title") ? &lettering->title : &axis->label) = text;
    return NULL;
}

static void fill_axis(AxisWish *axis, AxisWish other)
{
    const char *label = axis->label ? axis->label : other.label;
    if (!axis->has_low && !axis->has_high)
        *axis = other;
    axis->label = label;
}

static Captions joined(Arena *arena, Captions first, Captions second)
{
    for (int i = 0; i < second.count; i++)
        PUSH(arena, first, second.items[i]);
    return first;
}

/* A model that ran before these options existed may have had others of the same names, so a bad
 * value is only warned of. */
void take_model_lettering(Lettering *lettering, Job *job, LetteringScope scope)
{
    Diagnostics *diagnostics = job_diagnostics(job);
    Arena *arena = diagnostics->arena;
    Lettering own = {0};
    const PictureOptions options = job_picture_options(job);
    for (const PictureOption *option = options.items; option < options.items + options.count;
         option++) {
        const char *wanted = set_lettering(arena, &own, option->key, option->text);
        if (wanted)
            report_warning(diagnostics, option->span, "'%s' takes %s; the option is skipped",
                           option->key, wanted);
    }
    if (scope.title && !lettering->title)
        lettering->title = own.title;
    if (scope.x)
        fill_axis(&lettering->x, own.x);
    if (scope.y)
        fill_axis(&lettering->y, own.y);
    if (scope.x && !lettering->log_axes)
        lettering->log_axes = own.log_axes;
    lettering->aspect = lettering->aspect != ASPECT_AUTO ? lettering->aspect : own.aspect;
    lettering->units = joined(arena, own.units, lettering->units);
    lettering->labels = joined(arena, own.labels, lettering->labels);
    job_tolerances(job, &lettering->rtol, &lettering->atol);
}

static const char *find_caption(Captions captions, const char *name, const char *otherwise)
{
    for (int i = captions.count - 1; i >= 0 && *name; i--)
        if (!strcmp(captions.items[i].pattern, name) ||
            !fnmatch(captions.items[i].pattern, name, 0))
            return captions.items[i].text;
    return otherwise;
}

const char *unit_of(const Lettering *lettering, const char *name)
{
    return find_caption(lettering->units, name, "");
}

const char *label_of(const Lettering *lettering, const char *name)
{
    return find_caption(lettering->labels, name, name);
}
