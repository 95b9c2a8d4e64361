/* Loads a PEtab problem, and gives two of its tables back with a fit's result in them. */
#include "base/number.h"
#include "engine/fit/petab/petab.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

static const char *const REQUIRED_COLUMNS[FILE_OF_MODEL][5] = {
    [FILE_OF_PARAMETERS] = {"parameterId", "parameterScale", "estimate"},
    [FILE_OF_CONDITIONS] = {"conditionId"},
    [FILE_OF_OBSERVABLES] = {"observableId", "observableFormula", "noiseFormula"},
    [FILE_OF_MEASUREMENTS] = {"observableId", "simulationConditionId", "measurement", "time"}};

/* These change the likelihood or the starts. PEtab allows any other column too. */
static const char *const OPTIONAL_COLUMNS[FILE_OF_MODEL][6] = {
    [FILE_OF_PARAMETERS] = {"nominalValue", "objectivePriorType", "objectivePriorParameters",
                            "initializationPriorType", "initializationPriorParameters"},
    [FILE_OF_OBSERVABLES] = {"observableTransformation", "noiseDistribution"},
    [FILE_OF_MEASUREMENTS] = {"preequilibrationConditionId", "observableParameters",
                              "noiseParameters"}};

enum {
    MOST_SLIPS = 3 /* PEtab's own headings differ from each other by more letters than this */
};

void offer_name(Petab *petab, const char *name)
{
    if (!*name || table_get(&petab->model_name_set, name) >= 0)
        return;
    table_set(petab->fit->arena, &petab->model_name_set, name, 0);
    PUSH(petab->fit->arena, petab->model_names, name);
}

/* A problem is data, so it may name only ordinary files of this machine. NULL after a message. */
static const Source *read_part(Fit *fit, const Source *index, NamedFile file)
{
    if (strstr(file.path, "://")) {
        report_error(&fit->diagnostics, file.span,
                     "a URL is not supported; download the file, and give its path");
        return NULL;
    }
    const char *path =
        *file.path == '/' ? file.path : format(fit->arena, "%s%s", index->folder, file.path);
    struct stat status;
    const bool is_special = stat(path, &status) == 0 && !S_ISREG(status.st_mode);
    const Source *source = is_special ? NULL : source_read(fit->arena, path);
    if (source)
        note_file(fit, source);
    else
        report_error(&fit->diagnostics, file.span, "cannot read '%s': %s", path,
                     read_failure(is_special ? ENODEV : errno));
    return source;
}

static bool is_listed(const char *name, Paths names)
{
    for (int c = 0; c < names.count; c++)
        if (!strcmp(names.items[c], name))
            return true;
    return false;
}

/* A slip in the heading of an optional column would otherwise pass unseen. */
static void question_headings(const PetabTable *table, const char *const *optional)
{
    for (; *optional; optional++) {
        for (int c = 0; c < table->names.count && !is_listed(*optional, table->names); c++) {
            Suggestion nearest = {.wanted = table->names.items[c]};
            suggestion_consider(&nearest, *optional);
            if (nearest.best && nearest.distance <= MOST_SLIPS)
                report_warning(table->diagnostics, table->headings.items[c],
                               "the column '%s' is not used; did you mean '%s'?", nearest.wanted,
                               nearest.best);
        }
    }
}

static bool read_files(Petab *petab, const char *path)
{
    Fit *fit = petab->fit;
    NamedFiles files[FILE_KINDS] = {0};
    const Source *index = source_read(fit->arena, path);
    if (!index)
        report_unreadable(&fit->diagnostics, errno);
    if (!index || !read_petab_index(index, files, &fit->diagnostics))
        return false;
    if (files[FILE_OF_MODEL].count > 1) {
        report_error(&fit->diagnostics, files[FILE_OF_MODEL].items[1].span,
                     "several models in one problem are not supported");
        return false;
    }
    for (PetabFile kind = 0; kind < FILE_OF_MODEL; kind++) {
        petab->tables[kind].diagnostics = &fit->diagnostics;
        for (int k = 0; k < files[kind].count; k++) {
            const Source *source = read_part(fit, index, files[kind].items[k]);
            if (!source || !add_petab_file(&petab->tables[kind], source, REQUIRED_COLUMNS[kind]))
                return false;
        }
        question_headings(&petab->tables[kind], OPTIONAL_COLUMNS[kind]);
    }
    fit->source = read_part(fit, index, files[FILE_OF_MODEL].items[0]);
    return fit->source != NULL;
}

static stiffc_status load_petab(Fit *fit, const char *path)
{
    if (fit->is_read || fit->model->is_loaded)
        return refuse_call(fit->model, "a PEtab problem needs a new fit, of a model that has not "
                                       "been loaded");
    Petab *petab = fit->petab = NEW(fit->arena, Petab, 1);
    petab->fit = fit;
    fit->is_read = true;
    fit->diagnostics.file = path = format(fit->arena, "%s", path);
    if (!read_files(petab, path) || !read_parameters(petab) || !read_conditions(petab) ||
        !read_observables(petab))
        return STIFFC_BAD_MODEL;
    const stiffc_status status = probe_model(fit, petab->model_names);
    if (status != STIFFC_OK)
        return status;
    if (!link_measurements(petab))
        return STIFFC_BAD_MODEL;
    link_parameters(petab);
    return STIFFC_OK;
}

stiffc_status stiffc_fit_load_petab(stiffc_fit *fit, const char *path)
{
    RETURN_GUARDED_FIT(fit, fit->failure = load_petab(fit, path));
}

/* A copy of a table. Its column `replaced`, which is added if it is missing, is called `renamed`
 * and holds the values. */
static TextTable with_column(Arena *arena, const PetabTable *table, const char *replaced,
                             const char *renamed, const double *values)
{
    TextTable copy = {0};
    int column = table->names.count;
    for (int c = 0; c < table->names.count; c++)
        column = strcmp(table->names.items[c], replaced) ? column : c;
    const int count = table->names.count + (column == table->names.count);
    for (int c = 0; c < count; c++)
        PUSH(arena, copy.headings, c == column ? renamed : table->names.items[c]);
    for (int row = 0; row < table->rows.count; row++)
        for (int c = 0; c < count; c++)
            PUSH(arena, copy.cells,
                 c == column ? number_text(arena, values[row])
                             : span_text(arena, petab_cell(table, row, table->names.items[c])));
    return copy;
}

TextTable petab_parameter_table(Arena *arena, const stiffc_fit *fit)
{
    const PetabTable *table = &fit->petab->tables[FILE_OF_PARAMETERS];
    double *values = NEW(arena, double, table->rows.count);
    for (int row = 0; row < table->rows.count; row++) {
        const Value value = fit->petab->parameters[row];
        values[row] = value.kind == VALUE_ESTIMATE ? fit->best[value.index] : value.number;
    }
    return with_column(arena, table, "nominalValue", "nominalValue", values);
}

TextTable petab_simulation_table(Arena *arena, const stiffc_fit *fit)
{
    return with_column(arena, &fit->petab->tables[FILE_OF_MEASUREMENTS], "measurement",
                       "simulation", fit->result.fitted);
}
