/* What the user says of a picture: its title, the labels and ranges of its axes, and the units of
 * what it shows. Each can be a flag or an option of the model, and the flag wins. */
#ifndef OPTIONS_LETTERING_H
#define OPTIONS_LETTERING_H

#include "engine/client.h"

/* The text for each name that matches a pattern, in which * and ? are wild. */
typedef struct Caption {
    const char *pattern, *text;
} Caption;

typedef VECTOR(Caption) Captions;

typedef struct AxisWish {
    const char *label; /* or NULL */
    bool has_low, has_high;
    double low, high;
} AxisWish;

typedef enum Aspect {
    ASPECT_AUTO,
    ASPECT_EQUAL,
    ASPECT_FREE
} Aspect;

/* All zeros leaves every choice to the picture. */
typedef struct Lettering {
    const char *title; /* or NULL */
    AxisWish x, y;
    Captions units, labels; /* the last that matches counts */
    Aspect aspect;
    const char *log_axes; /* "x", "y", "xy" or "none"; or NULL */
    double rtol, atol;    /* of the model's runs, which tell what a logarithmic axis can show */
} Lettering;

/* `key` is a flag's name without its dashes. Returns NULL, or else what that key takes. */
const char *set_lettering(Arena *arena, Lettering *lettering, const char *key, const char *text);

/* What the model's options may decide, since they are written with its usual picture in mind. */
typedef struct LetteringScope {
    bool title, x, y;
} LetteringScope;

/* Fills in what the flags have left open, from a loaded model. */
void take_model_lettering(Lettering *lettering, Job *job, LetteringScope scope);

/* The unit of a name, or "". */
const char *unit_of(const Lettering *lettering, const char *name);

/* The text to show for a name. */
const char *label_of(const Lettering *lettering, const char *name);

#endif
