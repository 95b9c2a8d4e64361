/* The trees that the trimmer works on, and what it knows of the names in them. */
#ifndef TRIM_SYNTAX_H
#define TRIM_SYNTAX_H

#include "codegen/emit/embed/c_text.h"
#include "codegen/emit/embed/definition.h"
#include "codegen/package/trim/trim.h"

#include <string.h>

/* The comments give each kind's parts, of which those in brackets may be NULL. */
typedef enum SyntaxKind {
    C_WORD,     /* a name, a number or a string */
    C_VERBATIM, /* text that is not parsed: a word for each known name in it */
    C_PARENTHESES,
    C_PREFIX, /* operand; and for a cast, its type as verbatim text */
    C_POSTFIX,
    C_BINARY, /* left, right; this covers assignments and the comma */
    C_CHOICE, /* condition, then, else */
    C_CALL,   /* function, arguments... */
    C_INDEX,  /* array, index */
    C_MEMBER, /* struct or pointer */
    C_LIST,   /* the items of an initialiser */

    C_BLOCK,       /* statements; the body of every statement below is a block */
    C_EXPRESSION,  /* expression */
    C_DECLARATION, /* verbatim type, declarators... */
    C_DECLARATOR,  /* verbatim text, [value]; an enumerator is one too */
    C_GROUP,       /* the members of a struct */
    C_IF,          /* condition, then, [else] */
    C_LOOP,        /* [start], [condition], [step], body; the text is for, while or do */
    C_EACH,        /* call of a macro that loops, body */
    C_SWITCH,      /* expression, body */
    C_LABEL,       /* [value] */
    C_JUMP         /* [value]; the text is return, break or continue */
} SyntaxKind;

typedef struct Syntax Syntax;
typedef VECTOR(Syntax *) Syntaxes;

struct Syntax {
    SyntaxKind kind;
    const char *text;  /* the word, the operator or the keyword */
    struct Name *name; /* what a word, a member or a declarator refers to, if that is known */
    Syntaxes parts;

    /* Of a statement. */
    Syntax *hint; /* a macro that stands before a loop */
    const char *comment, *trailing;
    bool follows_blank;
};

#define PART(syntax, index) ((syntax)->parts.items[index])

/* The values that an integer can take. A longer list would seldom decide anything. */
enum {
    MOST_VALUES = 24,
    ANY_VALUE = -1,
    ANY_BUT_ZERO = -2
};

typedef struct Values {
    int count; /* or one of the two above */
    int items[MOST_VALUES];
    struct Name *spelling; /* the constant that a single value was written as, or NULL */
} Values;

typedef enum NameKind {
    NAME_LOCAL,
    NAME_PARAMETER,
    NAME_FIELD, /* of the solver's struct */
    NAME_GROUP, /* a struct within that */
    NAME_CONSTANT,
    NAME_TABLE,    /* its values are those of its entries */
    NAME_FUNCTION, /* its type and values are those of its result */
    NAME_OTHER
} NameKind;

typedef struct Name {
    NameKind kind;
    const char *text;
    const char *type; /* without qualifiers, as "double *"; of an array, that of its entries */
    bool is_array, is_const;
    struct Item *item;   /* that defines it, if it is at file scope */
    Syntax *declaration; /* of a field, a group or an enumerator */

    bool is_public;  /* the caller may use it */
    bool is_assumed; /* its values are given, and not surveyed */
    bool is_code;    /* an enumerator that arises only where it is named, as a status does */

    /* `always` holds everywhere. `values` is the same, but for a local while its function is being
     * simplified, when it holds at the present statement. */
    Values always, values;
    bool is_absent; /* a code that nothing gives rise to */

    /* What the last survey found. */
    Values gathered;
    bool is_mentioned, is_read, is_produced;
    bool must_stay; /* a parameter that some caller cannot stop passing */
    bool escapes;   /* it is used in ways that cannot be followed, as through a pointer */
} Name;

typedef VECTOR(Name *) Names;

typedef enum ItemKind {
    ITEM_VERBATIM,
    ITEM_INCLUDES,
    ITEM_FUNCTION,
    ITEM_ENUMERATION,
    ITEM_SOLVER /* the struct */
} ItemKind;

/* One definition at file scope. */
typedef struct Item {
    ItemKind kind;
    const Definition *definition;
    const char *comment, *code; /* the two halves of its text */
    const char *head; /* a function's up to its name, or an enumeration's up to the brace */
    Syntax *syntax;   /* verbatim text, a body, a list of enumerators or a group */
    bool is_root, is_reached;
    int first_user; /* the least index of a definition that mentions it */

    /* Of a function. */
    Name *name;
    Syntax *result;      /* its head, as verbatim text */
    Syntaxes parameters; /* declarators */
    bool is_pure;        /* a call has no effect but its result */
    bool is_changed;     /* it does less than in the runtime */
    bool checks_settings;
} Item;

typedef struct Trimmer {
    Arena *arena;
    Embedding *embedding;
    VECTOR(Item *) items;
    Names names;
    Table globals, fields;      /* to indices of `names`; a field of a group is "group.field" */
    const char *solver_pointer; /* that type */
    Syntax *callers;
    Item *current;      /* the item being surveyed or simplified */
    const Name *target; /* of the store being surveyed, if it does nothing else */
    bool is_changed;
} Trimmer;

static inline bool is_syntax(const Syntax *syntax, SyntaxKind kind, const char *text)
{
    return syntax && syntax->kind == kind && strcmp(syntax->text, text) == 0;
}

/* syntax.c */
Syntax *new_syntax(Trimmer *trimmer, SyntaxKind kind, const char *text, int count,
                   Syntax *const *parts);
Name *new_name(Trimmer *trimmer, NameKind kind, const char *text);
Name *find_global(const Trimmer *trimmer, const char *text);
Name *find_field(const Trimmer *trimmer, const Name *group, const char *text);
const char *runtime_name(const Trimmer *trimmer, const char *stem); /* with the prefix */
bool is_assignment(const Syntax *syntax);
bool is_comparison(const Syntax *syntax);
int precedence_of(const char *sign); /* of a binary one, from 1 for the comma; or 0 */
bool has_word(const Syntax *syntax, const char *text);
bool is_local(const Name *name);
bool is_integer(const Name *name);
bool is_integer_array(const Name *name); /* among the fields; its values are those of its entries */

/* The local or the solver's field that an assignment, ++ or -- stores to, in whole or in part. NULL
 * for any other expression, and for a store through a pointer. */
Name *stored_name(const Trimmer *trimmer, const Syntax *expression);

/* The name that a word or a member of the solver itself stands for, or NULL. */
Name *named_variable(const Trimmer *trimmer, const Syntax *expression);

/* With `ignores_locals`, whether it has effects that outlast the function. */
bool has_effects(const Trimmer *trimmer, const Syntax *syntax, bool ignores_locals);

/* items.c */
void read_items(Trimmer *trimmer);

/* values.c */
typedef enum Truth {
    IS_FALSE,
    IS_TRUE,
    IS_EITHER
} Truth;

Values any_value(void);
Values join_values(Values a, Values b);
Values values_of(Trimmer *trimmer, const Syntax *expression);
Truth truth_of(Values values);
bool can_match(Trimmer *trimmer, Values subject, const Syntax *label);

/* survey.c */
void survey(Trimmer *trimmer);

/* simplify_expression.c. How a value is used decides which rewrites keep its meaning. */
typedef enum Usage {
    AS_TRUTH,
    AS_VALUE,
    AS_DIVIDED /* it is part of a dividend or a divisor, so an int differs from a double */
} Usage;

Syntax *simplify_expression(Trimmer *trimmer, Syntax *expression, Usage usage);
void note_change(Trimmer *trimmer);

/* What must still be done of an expression whose value is not wanted, or NULL for nothing. */
Syntax *effects_of(Trimmer *trimmer, Syntax *expression);
Syntax *negation_of(Trimmer *trimmer, Syntax *condition);

/* simplify_calls.c */
Syntax *inline_wrapper(Trimmer *trimmer, const Syntax *call); /* or NULL */
void drop_unused_parameters(Trimmer *trimmer);

/* simplify_statement.c */
void simplify_function(Trimmer *trimmer, Item *function);

/* simplify_block.c. Tidies a list of statements that have each been simplified. */
void tidy_block(Trimmer *trimmer, Syntax *block);
bool always_jumps(const Syntax *statement);

/* layout.c and layout_expression.c */
enum {
    LINE_WIDTH = 100,
    INDENT = 4
};
const char *flat_text(Arena *arena, const Syntax *expression);
int output_column(const Text *text);
void start_line(Text *text, int column);

/* `tail` is the width of what follows on the last line. */
void write_expression(Text *text, const Syntax *expression, int tail);

/* Goes on after a space if the next operand fits, and otherwise on a new line at `column`. */
void write_next(Text *text, const Syntax *operand, int column, int tail);
void write_items(Text *text, Syntax *const *items, int count, int tail); /* with commas */
void write_statements(const Trimmer *trimmer, Text *text, const Syntax *block, int indent);

/* comments.c. These leave out what a comment says of things that are not in the file. The first
 * writes whole lines, and the second continues one. */
void write_kept_comments(const Trimmer *trimmer, Text *text, const char *comments, int indent);
void write_trailing_comment(const Trimmer *trimmer, Text *text, const char *comment);
const char *kept_words(const Trimmer *trimmer, const char *comment);
const char *section_title(Arena *arena, const char *file);

/* write.c */
Trimmed write_trimmed(Trimmer *trimmer);

#endif
