/* Guessing a text's encoding, and converting it to UTF-8. Decoding never fails: what cannot be read
 * becomes the replacement character, so that the parser can point at it. */
#include "base/encoding.h"

#include <stdbool.h>
#include <string.h>

enum {
    BYTE_ORDER_MARK = 0xfeff,
    LAST_CHARACTER = 0x10ffff,
    NEXT_LINE = 0x85,
    LINE_SEPARATOR = 0x2028,
    PARAGRAPH_SEPARATOR = 0x2029,
    DOS_END_OF_FILE = 0x1a,
    UNITS_EXAMINED = 256 /* to guess the width of unmarked text; a few lines are enough */
};

static bool is_surrogate(unsigned code)
{
    return code >= 0xd800 && code <= 0xdfff;
}

int read_character(const char *bytes, size_t length, unsigned *code)
{
    static const unsigned least[] = {0, 0, 0x80, 0x800, 0x10000};
    unsigned first = *code = (unsigned char)bytes[0];
    if (first < 0x80)
        return 1;
    int size = first >= 0xf0 ? 4 : first >= 0xe0 ? 3 : 2;
    if (first < 0xc2 || first > 0xf4 || (size_t)size > length)
        return 0;
    unsigned value = first & (0x7fU >> size);
    for (int i = 1; i < size; i++) {
        if (((unsigned char)bytes[i] & 0xc0) != 0x80)
            return 0;
        value = value << 6 | ((unsigned char)bytes[i] & 0x3fU);
    }
    if (value < least[size] || value > LAST_CHARACTER || is_surrogate(value))
        return 0;
    *code = value;
    return size;
}

void put_character(Text *text, unsigned code)
{
    static const unsigned lead[] = {0, 0, 0xc0, 0xe0, 0xf0};
    size_t size = code < 0x80 ? 1 : code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
    char bytes[4];
    for (size_t i = size - 1; i > 0; i--, code >>= 6)
        bytes[i] = (char)(0x80 | (code & 0x3f));
    bytes[0] = (char)(lead[size] | code);
    text_append(text, bytes, size);
}

typedef struct Decoder {
    Text text;
    unsigned last;
} Decoder;

static void emit(Decoder *decoder, unsigned code)
{
    bool ends_line =
        code == '\r' || code == NEXT_LINE || code == LINE_SEPARATOR || code == PARAGRAPH_SEPARATOR;
    /* A byte-order mark is dropped anywhere, since joining files leaves some in the middle. A zero
     * is replaced, since it would end the string. */
    if (code != BYTE_ORDER_MARK && !(code == '\n' && decoder->last == '\r'))
        put_character(&decoder->text, ends_line ? '\n' : code ? code : REPLACEMENT_CHARACTER);
    decoder->last = code;
}

static unsigned from_windows(unsigned byte)
{
    static const unsigned short high[32] = {
        0x20ac, 0xfffd, 0x201a, 0x0192, 0x201e, 0x2026, 0x2020, 0x2021, 0x02c6, 0x2030, 0x0160,
        0x2039, 0x0152, 0xfffd, 0x017d, 0xfffd, 0xfffd, 0x2018, 0x2019, 0x201c, 0x201d, 0x2022,
        0x2013, 0x2014, 0x02dc, 0x2122, 0x0161, 0x203a, 0x0153, 0xfffd, 0x017e, 0x0178};
    return byte >= 0x80 && byte < 0xa0 ? high[byte - 0x80] : byte;
}

/* How many bytes at the start are ASCII that needs no change, up to the end of a line. */
static size_t plain_length(const char *bytes, size_t length)
{
    size_t count = 0;
    while (count < length && ((signed char)bytes[count] >= ' ' || bytes[count] == '\t'))
        count++;
    return count;
}

/* UTF-8 or Windows-1252 is chosen line by line, since a file that several people have edited may
 * mix them. */
static void decode_bytes(Decoder *decoder, const char *bytes, size_t length)
{
    for (size_t start = 0, end = 0; start < length; start = end) {
        const size_t plain = plain_length(bytes + start, length - start);
        text_append(&decoder->text, bytes + start, plain);
        decoder->last = plain ? 0 : decoder->last;
        end = start += plain;
        bool is_utf8 = true;
        unsigned code = 0;
        while (end < length && code != '\n' && code != '\r') {
            int size = read_character(bytes + end, length - end, &code);
            is_utf8 &= size > 0;
            end += size ? (size_t)size : 1;
        }
        while (start < end) {
            code = from_windows((unsigned char)bytes[start]);
            start += is_utf8 ? (size_t)read_character(bytes + start, end - start, &code) : 1;
            emit(decoder, code);
        }
    }
}

static unsigned unit_at(const char *bytes, size_t width, bool big_endian)
{
    unsigned unit = 0;
    for (size_t i = 0; i < width; i++)
        unit = unit << 8 | (unsigned char)bytes[big_endian ? i : width - 1 - i];
    return unit;
}

static void decode_units(Decoder *decoder, const char *bytes, size_t length, size_t width,
                         bool big_endian)
{
    for (size_t at = 0; at + width <= length; at += width) {
        unsigned code = unit_at(bytes + at, width, big_endian);
        unsigned next =
            at + 2 * width <= length ? unit_at(bytes + at + width, width, big_endian) : 0;
        if (code >> 10 == 0x36 && next >> 10 == 0x37) { /* a surrogate pair */
            code = 0x10000 + ((code & 0x3ff) << 10) + (next & 0x3ff);
            at += width;
        }
        emit(decoder, code > LAST_CHARACTER || is_surrogate(code) ? REPLACEMENT_CHARACTER : code);
    }
    if (length % width)
        emit(decoder, REPLACEMENT_CHARACTER);
}

/* Whether the text is in code units of this width and byte order. With no byte-order mark, it is
 * taken to be so if more than a third of the units are ASCII when read that way. */
static bool has_units(const char *bytes, size_t length, size_t width, bool big_endian)
{
    if (length >= width && unit_at(bytes, width, big_endian) == BYTE_ORDER_MARK)
        return true;
    size_t units = length / width < UNITS_EXAMINED ? length / width : UNITS_EXAMINED, ascii = 0;
    for (size_t i = 0; i < units; i++) {
        unsigned unit = unit_at(bytes + i * width, width, big_endian);
        ascii += unit > 0 && unit < 0x80;
    }
    return 3 * ascii > units;
}

Text decode_text(Arena *arena, const char *bytes, size_t length)
{
    /* The result is seldom longer than this. */
    Decoder decoder = {.text = {arena, NEW(arena, char, length + 1), 0, length + 1}};
    for (size_t width = 4; width > 1; width /= 2) {
        for (int big_endian = 0; big_endian < 2; big_endian++) {
            bool marked_otherwise =
                length >= width && unit_at(bytes, width, !big_endian) == BYTE_ORDER_MARK;
            if (!marked_otherwise && has_units(bytes, length, width, big_endian)) {
                decode_units(&decoder, bytes, length, width, big_endian);
                return decoder.text;
            }
        }
    }
    size_t start = length >= 3 && memcmp(bytes, "\xef\xbb\xbf", 3) == 0 ? 3 : 0;
    while (length > start && (bytes[length - 1] == DOS_END_OF_FILE || !bytes[length - 1]))
        length--;
    decode_bytes(&decoder, bytes + start, length - start);
    return decoder.text;
}
