/* The reader of PEtab problems, version 1 (Schmiester et al., PLoS Computational Biology 17, 2021).
 * A YAML file names an SBML model and four kinds of table, which become a fit's estimates,
 * experiments, observables and measurements. Only engine/fit/petab/ includes this header. */
#ifndef PETAB_PETAB_H
#define PETAB_PETAB_H

#include "base/cells.h"
#include "engine/fit/names.h"

typedef enum PetabFile {
    FILE_OF_PARAMETERS,
    FILE_OF_CONDITIONS,
    FILE_OF_OBSERVABLES,
    FILE_OF_MEASUREMENTS,
    FILE_OF_MODEL,
    FILE_KINDS
} PetabFile;

typedef struct NamedFile {
    const char *path;
    Span span;
} NamedFile;

typedef VECTOR(NamedFile) NamedFiles;

/* index_yaml.c, or index_missing.c without libyaml. Fills a list for each kind of file. */
bool read_petab_index(const Source *source, NamedFiles *files, Diagnostics *diagnostics);

/* The rows of all the files of one kind, under all of their headings. */
typedef struct PetabTable {
    Diagnostics *diagnostics;
    Cells headings;
    Paths names; /* the same as strings */
    VECTOR(Cells) rows;
    Cells lines;
} PetabTable;

/* table.c. All of these report a fault before they return false, NULL or NaN. `required` ends in
 * NULL. */
bool add_petab_file(PetabTable *table, const Source *source, const char *const *required);

/* A cell that is missing, or that says NaN, is empty. */
Span petab_cell(const PetabTable *table, int row, const char *heading);
const char *petab_text(const PetabTable *table, int row, const char *heading);

/* NaN, and no message, unless the cell is a number, which may be infinite. */
double petab_number_in(Span cell);
double petab_number(const PetabTable *table, int row, const char *heading);

/* The place of the cell's text among the words, with 0 for an empty cell; or -1. */
int petab_choice(const PetabTable *table, int row, const char *heading, const char *const *words);

/* Records the id in a row, which must be new. */
const char *petab_id(const PetabTable *table, int row, const char *heading, Table *ids);

/* The row of the id in a cell, among the `ids` of the table `other`; or -1. */
int petab_find(const PetabTable *other, const Table *ids, const char *heading, Span cell);

/* The parts of a cell between semicolons. */
Cells petab_list(Arena *arena, Span cell);

/* The names that an observable's formulas hold, each once. */
typedef struct FormulaNames {
    Paths names;
    Cells places;
} FormulaNames;

/* formula.c. State k stands for name k. `known` stands for the name `known_name`, unless that is
 * NULL. NO_EXPR after a message. */
Expr parse_petab_formula(Fit *fit, Span text, FormulaNames *names, const char *known_name,
                         Expr known);

typedef struct Petab {
    Fit *fit;
    PetabTable tables[FILE_OF_MODEL];
    Table ids[FILE_OF_MEASUREMENTS]; /* the row of each, in each table that has them */

    /* For each row of the parameters. */
    Value *parameters;
    bool *is_used;

    FormulaNames *formula_names; /* for each observable */
    Paths model_names;           /* all that might be the model's */
    Table model_name_set;
} Petab;

/* Each kind of table is read in two stages: before the model is probed, when it offers the names
 * that the model might have, and afterwards. All return false after a message. */
void offer_name(Petab *petab, const char *name);

/* parameters.c */
bool read_parameters(Petab *petab);
void link_parameters(Petab *petab);

/* parameters.c. The value of a name in the table, or VALUE_OWN if it is not there. */
Value use_parameter(Petab *petab, const char *name);
void suggest_names(const Petab *petab, Suggestion *suggestion);

/* conditions.c. The second returns the experiment for a measurement's row, or -1. */
bool read_conditions(Petab *petab);
int find_experiment(Petab *petab, int row, Table *known);

/* measurements.c */
bool read_observables(Petab *petab);
bool link_measurements(Petab *petab);

#endif
