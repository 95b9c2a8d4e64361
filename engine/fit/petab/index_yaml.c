/* Reads the YAML file of a PEtab problem by libyaml, for the names of its other files. */
#include "engine/fit/petab/petab.h"

#include <string.h>
#include <yaml.h>

enum {
    /* The file only lists a few others. libyaml's time grows as the square of the depth of nesting,
     * so a larger one could keep it busy for minutes. */
    MOST_INDEX_BYTES = 1 << 16
};

static const char *const FILE_KEYS[FILE_KINDS] = {[FILE_OF_PARAMETERS] = "parameter_file",
                                                  [FILE_OF_CONDITIONS] = "condition_files",
                                                  [FILE_OF_OBSERVABLES] = "observable_files",
                                                  [FILE_OF_MEASUREMENTS] = "measurement_files",
                                                  [FILE_OF_MODEL] = "sbml_files"};

/* These say nothing about the likelihood. */
static const char *const IGNORED_KEYS[] = {"visualization_files", "$schema", "id", "name"};

typedef struct Index {
    const Source *source;
    Diagnostics *diagnostics;
    NamedFiles *files;
    yaml_document_t document;
} Index;

static Span line_at(const Source *source, yaml_mark_t mark)
{
    if (mark.line >= (size_t)source->line_starts.count)
        return (Span){0};
    const char *start = source->text + source->line_starts.items[mark.line];
    return trimmed(span_between(source, start, start + strcspn(start, "\n")), " -");
}

static bool refuse(const Index *index, const yaml_node_t *node, const char *text)
{
    report_error(index->diagnostics, line_at(index->source, node->start_mark), "%s", text);
    return false;
}

static const char *text_of(const yaml_node_t *node)
{
    return node->type == YAML_SCALAR_NODE ? (const char *)node->data.scalar.value : "";
}

static bool add_file(const Index *index, const yaml_node_t *node, PetabFile kind)
{
    Arena *arena = index->diagnostics->arena;
    if (!*text_of(node))
        return refuse(index, node, format(arena, "%s takes the names of files", FILE_KEYS[kind]));
    PUSH(arena, index->files[kind],
         (NamedFile){format(arena, "%s", text_of(node)), line_at(index->source, node->start_mark)});
    return true;
}

static bool add_files(Index *index, const yaml_node_t *node, PetabFile kind)
{
    if (node->type != YAML_SEQUENCE_NODE)
        return add_file(index, node, kind);
    for (const yaml_node_item_t *item = node->data.sequence.items.start;
         item < node->data.sequence.items.top; item++)
        if (!add_file(index, yaml_document_get_node(&index->document, *item), kind))
            return false;
    return true;
}

static bool read_entry(Index *index, const yaml_node_t *key, const yaml_node_t *value)
{
    Arena *arena = index->diagnostics->arena;
    Suggestion nearest = {.wanted = text_of(key)};
    for (PetabFile kind = 0; kind < FILE_KINDS; kind++) {
        if (!strcmp(text_of(key), FILE_KEYS[kind]))
            return add_files(index, value, kind);
        suggestion_consider(&nearest, FILE_KEYS[kind]);
    }
    for (int i = 0; i < COUNT_OF(IGNORED_KEYS); i++)
        if (!strcmp(text_of(key), IGNORED_KEYS[i]))
            return true;
    return !strcmp(text_of(key), "format_version") ||
           refuse(index, key,
                  format(arena, "'%s' is not supported, as it is no part of PEtab version 1%s",
                         text_of(key), suggestion_text(arena, &nearest, "")));
}

static const yaml_node_t *find_value(Index *index, const yaml_node_t *mapping, const char *key)
{
    for (const yaml_node_pair_t *pair = mapping->data.mapping.pairs.start;
         pair < mapping->data.mapping.pairs.top; pair++)
        if (!strcmp(text_of(yaml_document_get_node(&index->document, pair->key)), key))
            return yaml_document_get_node(&index->document, pair->value);
    return NULL;
}

/* Passes over the value `skipped`. */
static bool read_entries(Index *index, const yaml_node_t *mapping, const yaml_node_t *skipped)
{
    for (const yaml_node_pair_t *pair = mapping->data.mapping.pairs.start;
         pair < mapping->data.mapping.pairs.top; pair++) {
        const yaml_node_t *value = yaml_document_get_node(&index->document, pair->value);
        if (value != skipped &&
            !read_entry(index, yaml_document_get_node(&index->document, pair->key), value))
            return false;
    }
    return true;
}

static bool read_root(Index *index, const yaml_node_t *root)
{
    Arena *arena = index->diagnostics->arena;
    const yaml_node_t *version =
        root && root->type == YAML_MAPPING_NODE ? find_value(index, root, "format_version") : NULL;
    if (!version) {
        report_error(index->diagnostics, (Span){0},
                     "this is no PEtab problem, since it has no 'format_version'");
        return false;
    }
    if (strcmp(text_of(version), "1") != 0 && strncmp(text_of(version), "1.", 2) != 0)
        return refuse(index, version,
                      format(arena, "PEtab version %s is not supported; only version 1 is",
                             text_of(version)));
    const yaml_node_t *problems = find_value(index, root, "problems"), *problem = NULL;
    if (problems && problems->type == YAML_SEQUENCE_NODE &&
        problems->data.sequence.items.top - problems->data.sequence.items.start == 1)
        problem = yaml_document_get_node(&index->document, *problems->data.sequence.items.start);
    if (!problem || problem->type != YAML_MAPPING_NODE)
        return refuse(index, problems ? problems : root,
                      "'problems' must list exactly one problem; several are not supported");
    if (!read_entries(index, root, problems) || !read_entries(index, problem, NULL))
        return false;
    for (PetabFile kind = 0; kind < FILE_KINDS; kind++)
        if (!index->files[kind].count)
            return refuse(index, problem, format(arena, "the problem has no %s", FILE_KEYS[kind]));
    return true;
}

static void delete_document(void *document)
{
    yaml_document_delete(document);
}

bool read_petab_index(const Source *source, NamedFiles *files, Diagnostics *diagnostics)
{
    if (source->length > MOST_INDEX_BYTES) {
        report_error(diagnostics, (Span){0}, "this is too large to be a PEtab problem's YAML file");
        return false;
    }
    Index index = {.source = source, .diagnostics = diagnostics, .files = files};
    yaml_parser_t parser;
    if (!yaml_parser_initialize(&parser))
        out_of_memory();
    yaml_parser_set_input_string(&parser, (const unsigned char *)source->written,
                                 strlen(source->written));
    const bool is_loaded = yaml_parser_load(&parser, &index.document);
    const yaml_parser_t ended = parser;
    yaml_parser_delete(&parser);
    if (ended.error == YAML_MEMORY_ERROR)
        out_of_memory();
    if (!is_loaded) {
        report_error(diagnostics, line_at(source, ended.problem_mark), "this is not valid YAML: %s",
                     ended.problem);
        return false;
    }
    Cleanup cleanup;
    cleanup_push(&cleanup, delete_document, &index.document);
    const bool is_read = read_root(&index, yaml_document_get_root_node(&index.document));
    cleanup_pop(&cleanup);
    yaml_document_delete(&index.document);
    return is_read;
}
