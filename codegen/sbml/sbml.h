/* Reads SBML, levels 1 to 3 with the comp package, by translating it to the .ode language. The
 * translation is then built like any other model, and is also what `-o model.ode` writes. Each of
 * its lines knows the XML element that it came from, so messages cite the user's own file. */
#ifndef SBML_SBML_H
#define SBML_SBML_H

#include "codegen/model/model.h"

#define TRANSLATED_MARK "# Translated by stiffc from " /* its first words */

/* What the caller will ask of the model, by SBML's ids. */
typedef struct Wishes {
    const Override *overrides;
    int override_count;
    Tunables tunables;
    Paths columns;
} Wishes;

/* A name of the translation that stands for something which SBML calls otherwise. */
typedef struct Alias {
    const char *id;
    const char *name;
    const char *heading; /* as the user should see it */
} Alias;

typedef VECTOR(Alias) Aliases;

typedef struct Translation {
    const Source *source; /* it has the values of the overrides, except of those that are tunable */
    Aliases starts;       /* the parameters that hold the initial values of tunables */
    Aliases amounts;      /* the states of the species whose compartments change in size */
    const char *bad_wish; /* why an override or a tunable was refused, or NULL */
} Translation;

/* Whether the text is XML, which no .ode file is. */
bool looks_like_xml(const Source *source);

/* Whether it is a zip or a gzip file, as downloads often are. sbml_translate says to unpack it. */
bool looks_like_archive(const Source *source);

/* False after errors, or with `bad_wish` set. The result is in the arena of the diagnostics. */
bool sbml_translate(Translation *translation, const Source *source, Wishes wishes,
                    Diagnostics *diagnostics);

#endif
