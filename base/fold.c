/* Folds a formula at the spaces after its operators, so that no name or number is ever split. */
#include "base/fold.h"

#include <string.h>

enum {
    LINE_WIDTH = 100 /* as in stiffc's own sources, which standalone C includes */
};

/* Finds the space at which to fold, or 0. One after a sum's sign or a comma is preferred. The first
 * third of the line is not searched, since folding there would leave it nearly empty. */
static size_t fold_point(const char *line, size_t room)
{
    size_t any = 0;
    for (size_t at = room; at > room / 3; at--) {
        if (line[at] == ' ' && strchr("+-,;:?", line[at - 1]))
            return at;
        if (line[at] == ' ' && !any && strchr("*/&|=", line[at - 1]))
            any = at;
    }
    return any;
}

void put_folded(Text *text, const char *line, const char *continuation)
{
    size_t left = strlen(line);
    for (size_t room = LINE_WIDTH, at; left > room && (at = fold_point(line, room));) {
        text_append(text, line, at);
        text_put(text, "\n");
        text_put(text, continuation);
        line += at + 1;
        left -= at + 1;
        room = LINE_WIDTH - strlen(continuation);
    }
    text_append(text, line, left);
    text_put(text, "\n");
}
