/* This reads only the runtime's files, which clang-format keeps regular: a directive starts its
 * line, and an empty line outside braces parts two definitions. */
#include "codegen/emit/embed.h"

#include <ctype.h>
#include <string.h>

enum {
    MAX_NESTING = 8
};

typedef struct Reader {
    Embedding *embedding;
    const char *file;
    Text chunk;
    int braces, depth;
    struct {
        bool decided; /* here, and not left to the C compiler */
        bool taken;
    } conditions[MAX_NESTING];
} Reader;

static bool starts_with(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0;
}

static size_t identifier_length(const char *text)
{
    size_t length = 0;
    while (isalnum((unsigned char)text[length]) || text[length] == '_')
        length++;
    return length;
}

static const char *past_comment(const char *text)
{
    while (starts_with(text, "/*"))
        text = strstr(text, "*/") + 3;
    return text;
}

/* SC_FIELD(type, name) and SC_ARRAY(type, name, length) become members. */
static const char *expand_members(Arena *arena, const char *text)
{
    Text out = text_new(arena);
    for (const char *end; *text; text = end) {
        end = strchr(text, '\n') + 1;
        text_put(&out, *text == '\n' ? "" : "    ");
        if (starts_with(text, "SC_FIELD(") || starts_with(text, "SC_ARRAY(")) {
            const char *type = strchr(text, '(') + 1, *name = strchr(type, ',') + 2;
            const char *length = name + identifier_length(name), *close = length;
            for (int depth = 1; (depth += (*close == '(') - (*close == ')')) > 0;)
                close++;
            text_printf(&out, "%.*s %.*s", (int)(name - 2 - type), type, (int)(length - name),
                        name);
            if (close > length)
                text_printf(&out, "[%.*s]", (int)(close - length - 2), length + 2);
            text_put(&out, ";");
            text = close + 1;
            end = strchr(text, '\n') + 1;
        }
        text_append(&out, text, (size_t)(end - text));
    }
    return out.data;
}

static const char *with_prefix(const Embedding *embedding, const char *text)
{
    Text out = text_new(embedding->arena);
    while (*text) {
        size_t length = identifier_length(text);
        if (starts_with(text, "SC_MODEL(")) {
            text += length + 1;
            length = identifier_length(text);
            text_printf(&out, "%s_model_%.*s", embedding->prefix, (int)length++, text);
        } else if (starts_with(text, "SC_INTERNAL")) {
            text_put(&out, "static");
        } else if (starts_with(text, "sc_") || starts_with(text, "SC_")) {
            text_put(&out, *text == 's' ? embedding->prefix : embedding->upper_prefix);
            text_append(&out, text + 2, length - 2);
        } else {
            length += !length;
            text_append(&out, text, length);
        }
        text += length;
    }
    return out.data;
}

/* The name that a static definition defines: the word before its first '(', '[' or '='. */
static const char *defined_name(const Embedding *embedding, const char *code)
{
    if (!starts_with(code, "static ") && !starts_with(code, "SC_INLINE ") &&
        !starts_with(code, "SC_INTERNAL "))
        return NULL;
    const char *end = code + strcspn(code, "([=");
    end -= end[-1] == ' ';
    const char *start = end;
    while (identifier_length(start - 1))
        start--;
    return with_prefix(embedding, arena_string(embedding->arena, start, (size_t)(end - start)));
}

static void finish_chunk(Reader *reader)
{
    Embedding *embedding = reader->embedding;
    if (!reader->chunk.length)
        return;
    const char *code = past_comment(reader->chunk.data);
    Chunk chunk = {.text = with_prefix(embedding, reader->chunk.data),
                   .name = defined_name(embedding, code),
                   .file = reader->file};
    if (starts_with(code, "SC_INTERNAL "))
        chunk.prototype = with_prefix(embedding, format(embedding->arena, "%.*s;\n",
                                                        (int)(strstr(code, "\n{") - code), code));
    PUSH(embedding->arena, embedding->chunks, chunk);
    reader->chunk = text_new(embedding->arena);
}

static const char *text_of(const char *name)
{
    const RuntimeFile *file = runtime_files;
    while (strcmp(file->name, name) != 0)
        file++;
    return file->text;
}

static bool is_taken(const Reader *reader)
{
    for (int i = 0; i < reader->depth; i++)
        if (!reader->conditions[i].taken)
            return false;
    return true;
}

/* Follows #if, #else and #endif. Returns whether the line was one that is decided here. */
static bool follow_condition(Reader *reader, const char *line)
{
    if (starts_with(line, "#if")) {
        const char *macro = strchr(line, ' ') + 1;
        const Embedding *embedding = reader->embedding;
        int value = table_get(&embedding->features,
                              arena_string(embedding->arena, macro, identifier_length(macro)));
        if (value < 0 && (starts_with(macro, "RUNTIME_") || embedding->as_hosted))
            value = 1;
        reader->conditions[reader->depth].taken = value != 0;
        return reader->conditions[reader->depth++].decided = value >= 0;
    }
    if (starts_with(line, "#endif"))
        return reader->conditions[--reader->depth].decided;
    if (starts_with(line, "#else") && reader->conditions[reader->depth - 1].decided) {
        reader->conditions[reader->depth - 1].taken ^= true;
        return true;
    }
    return starts_with(line, "#define RUNTIME_");
}

static void read_lines(Reader *reader, const char *text);

static void include(Reader *reader, const char *line)
{
    Embedding *embedding = reader->embedding;
    const char *start = strchr(line, '"') + 1;
    const char *name = arena_string(embedding->arena, start, strcspn(start, "\""));
    if (reader->braces > 0) { /* the members of the struct */
        Reader members = {embedding, name, text_new(embedding->arena), .braces = 1};
        read_lines(&members, text_of(name));
        const char *listed = past_comment(members.chunk.data) + 1;
        text_put(&reader->chunk,
                 embedding->as_hosted ? listed : expand_members(embedding->arena, listed));
    } else {
        /* What stands above the includes is the file's heading, which stays with the file. */
        embed_file(embedding, name);
    }
}

static void read_lines(Reader *reader, const char *text)
{
    for (const char *end; *text; text = end) {
        end = strchr(text, '\n') + 1;
        if (follow_condition(reader, text) || !is_taken(reader))
            continue;
        if (starts_with(text, "#include \"")) {
            include(reader, text);
        } else if (*text == '\n' && !reader->braces) {
            finish_chunk(reader);
        } else {
            for (const char *c = text; c < end; c++)
                reader->braces += (*c == '{') - (*c == '}');
            text_append(&reader->chunk, text, (size_t)(end - text));
        }
    }
}

void embed_file(Embedding *embedding, const char *name)
{
    if (table_get(&embedding->included, name) >= 0)
        return;
    table_set(embedding->arena, &embedding->included, name, 1);
    Reader reader = {embedding, name, text_new(embedding->arena), .braces = 0};
    read_lines(&reader, text_of(name));
    finish_chunk(&reader);
}

static void keep(Embedding *embedding, const Table *by_name, Chunk *chunk)
{
    chunk->kept = true;
    for (const char *text = chunk->text; *text;) {
        size_t length = identifier_length(text);
        if (starts_with(text, "/*")) {
            length = (size_t)(strstr(text, "*/") - text);
        } else if (starts_with(text, embedding->prefix)) {
            int index = table_get(by_name, arena_string(embedding->arena, text, length));
            Chunk *used = index >= 0 ? &embedding->chunks.items[index] : chunk;
            int self = (int)(chunk - embedding->chunks.items);
            if (used != chunk && (!used->kept || self < used->first_user))
                used->first_user = self;
            if (!used->kept)
                keep(embedding, by_name, used);
        }
        text += length + !length;
    }
}

/* A file's heading, macros and types go when all its definitions do. */
static bool file_is_used(const Embedding *embedding, const char *file)
{
    bool defines = false;
    for (int i = 0; i < embedding->chunks.count; i++) {
        const Chunk *chunk = &embedding->chunks.items[i];
        if (chunk->file == file && chunk->name && chunk->kept)
            return true;
        defines |= chunk->file == file && chunk->name;
    }
    return !defines && !strstr(file, ".c");
}

void write_chunks(Embedding *embedding, Text *text)
{
    Chunk *chunks = embedding->chunks.items;
    int count = embedding->chunks.count;
    Table by_name = {0};
    for (int i = 0; i < count; i++)
        if (chunks[i].name)
            table_set(embedding->arena, &by_name, chunks[i].name, i);
    for (int i = 0; i < count; i++)
        if (!chunks[i].name)
            keep(embedding, &by_name, &chunks[i]);

    for (int i = 0; i < count; i++) {
        if (!chunks[i].kept || (chunks[i].file && !file_is_used(embedding, chunks[i].file)))
            continue;
        text_put(text, text->data[text->length - 2] == '\n' ? "" : "\n");
        size_t before = text->length;
        for (int later = i + 1; later < count; later++)
            if (chunks[later].kept && chunks[later].prototype && chunks[later].first_user == i)
                text_put(text, chunks[later].prototype);
        text_put(text, text->length > before ? "\n" : "");
        text_put(text, chunks[i].text);
    }
    embedding->chunks.count = 0;
}
