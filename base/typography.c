/* The tables of Unicode characters that have a plain spelling, and of those that count as letters
 * in a name. They are built in so that a model reads the same in every locale. */
#include "base/typography.h"

#include "base/encoding.h"

#include <ctype.h>
#include <stdbool.h>
#include <string.h>

/* Spaces, invisible marks, operators, quotes, arrows and ligatures. */
static const struct {
    unsigned first, last;
    const char *plain;
} signs[] = {
    {0x00a0, 0x00a0, " "},   {0x2000, 0x200a, " "},   {0x202f, 0x202f, " "},
    {0x205f, 0x205f, " "},   {0x3000, 0x3000, " "},   {0x200b, 0x200f, ""},
    {0x202a, 0x202e, ""},    {0x2060, 0x2061, ""},    {0x2010, 0x2013, "-"},
    {0x2212, 0x2212, "-"},   {0x00d7, 0x00d7, "*"},   {0x00b7, 0x00b7, "*"},
    {0x2217, 0x2217, "*"},   {0x2219, 0x2219, "*"},   {0x22c5, 0x22c5, "*"},
    {0x2062, 0x2062, "*"},   {0x00f7, 0x00f7, "/"},   {0x2044, 0x2044, "/"},
    {0x2215, 0x2215, "/"},   {0x02c6, 0x02c6, "^"},   {0x00b4, 0x00b4, "'"},
    {0x02b9, 0x02b9, "'"},   {0x02bc, 0x02bc, "'"},   {0x2018, 0x2019, "'"},
    {0x2032, 0x2032, "'"},   {0x2033, 0x2033, "''"},  {0x2034, 0x2034, "'''"},
    {0x201c, 0x201e, "\""},  {0x2026, 0x2026, "..."}, {0x2264, 0x2264, "<="},
    {0x2265, 0x2265, ">="},  {0x2260, 0x2260, "!="},  {0x2192, 0x2192, "->"},
    {0x27f6, 0x27f6, "->"},  {0x2194, 0x2194, "<->"}, {0x21c4, 0x21c4, "<->"},
    {0x21cc, 0x21cc, "<->"}, {0xfb00, 0xfb00, "ff"},  {0xfb01, 0xfb01, "fi"},
    {0xfb02, 0xfb02, "fl"},
};

/* Characters that Unicode has twice: full-width ASCII, the italics of equation editors, and the
 * signs for micro, ohm and increment, which look like Greek letters. */
static const struct {
    unsigned first, last, usual;
} duplicates[] = {
    {0xff01, 0xff5e, '!'},     {0x1d434, 0x1d44d, 'A'},   {0x1d44e, 0x1d467, 'a'},
    {0x210e, 0x210e, 'h'},     {0x1d6e2, 0x1d6f2, 0x391}, {0x1d6f4, 0x1d6fa, 0x3a3},
    {0x1d6fc, 0x1d714, 0x3b1}, {0x00b5, 0x00b5, 0x3bc},   {0x2126, 0x2126, 0x3a9},
    {0x2206, 0x2206, 0x394},
};

/* The letters beyond ASCII: Latin, accents, Greek, Cyrillic, subscripts, script l, infinity (as in
 * m∞), and East Asian scripts. */
static const struct {
    unsigned first, last;
} letters[] = {{0xc0, 0xd6},     {0xd8, 0xf6},     {0xf8, 0x24f},    {0x300, 0x36f},
               {0x386, 0x4ff},   {0x1d62, 0x1d6a}, {0x1e00, 0x1fff}, {0x2080, 0x2089},
               {0x2090, 0x209c}, {0x2113, 0x2113}, {0x221e, 0x221e}, {0x3041, 0x9fff},
               {0xac00, 0xd7a3}};

static char superscript_of(unsigned code)
{
    static const unsigned raised[] = {0x2070, 0xb9,   0xb2,   0xb3,   0x2074, 0x2075,
                                      0x2076, 0x2077, 0x2078, 0x2079, 0x207a, 0x207b};
    for (int i = 0; i < COUNT_OF(raised); i++)
        if (code == raised[i])
            return "0123456789+-"[i];
    return 0;
}

static void put_plain(Text *text, unsigned code)
{
    for (int i = 0; i < COUNT_OF(signs) && code >= 0x80; i++) {
        if (code >= signs[i].first && code <= signs[i].last) {
            text_put(text, signs[i].plain);
            return;
        }
    }
    for (int i = 0; i < COUNT_OF(duplicates) && code >= 0x80; i++)
        if (code >= duplicates[i].first && code <= duplicates[i].last)
            code += duplicates[i].usual - duplicates[i].first;
    put_character(text, code);
}

static size_t ascii_length(const char *text)
{
    size_t length = 0;
    while ((signed char)text[length] > 0)
        length++;
    return length;
}

const char *plain_typography(Arena *arena, const char *text)
{
    const char *end = text + strlen(text);
    if (text + ascii_length(text) == end)
        return text;
    Text plain = text_new(arena);
    bool raised = false;
    for (const char *next = text; next < end;) {
        const size_t ascii = raised ? 0 : ascii_length(next);
        text_append(&plain, next, ascii);
        next += ascii;
        if (ascii)
            continue;
        unsigned code = 0;
        int size = read_character(next, (size_t)(end - next), &code);
        char digit = superscript_of(code);
        if (raised != (digit != 0))
            text_put(&plain, raised ? ")" : "^(");
        raised = digit != 0;
        put_plain(&plain, raised ? (unsigned)digit : code);
        next += size ? size : 1;
    }
    text_put(&plain, raised ? ")" : "");
    return plain.data;
}

const char *greek_letter_name(unsigned code)
{
    static const char *const names[] = {
        "alpha", "beta",   "gamma",   "delta", "epsilon", "zeta",    "eta",  "theta", "iota",
        "kappa", "lambda", "mu",      "nu",    "xi",      "omicron", "pi",   "rho",   "sigma",
        "sigma", "tau",    "upsilon", "phi",   "chi",     "psi",     "omega"};
    if (code >= 0x391 && code <= 0x3a9)
        return names[code - 0x391];
    return code >= 0x3b1 && code <= 0x3c9 ? names[code - 0x3b1] : NULL;
}

static int letter_length(const char *text)
{
    if ((unsigned char)*text < 0x80)
        return isalnum((unsigned char)*text) || *text == '_';
    unsigned code = 0;
    int size = read_character(text, strnlen(text, 4), &code);
    for (int i = 0; i < COUNT_OF(letters); i++)
        if (code >= letters[i].first && code <= letters[i].last)
            return size;
    return 0;
}

int name_length(const char *text)
{
    int length = 0;
    for (int size; (size = letter_length(text + length));)
        length += size;
    return length;
}
