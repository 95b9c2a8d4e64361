/* Choosing a suggestion by edit distance, with letter case ignored. */
#include "base/suggestion.h"

#include <ctype.h>
#include <stdbool.h>
#include <string.h>

enum {
    MAX_COMPARED = 64,   /* longer names get no suggestion, so the table of costs fits the stack */
    LETTERS_PER_EDIT = 3 /* a name that needs more edits than one in so many is unrelated */
};

static int smaller(int a, int b)
{
    return a < b ? a : b;
}

static bool same_letter(char a, char b)
{
    return tolower((unsigned char)a) == tolower((unsigned char)b);
}

/* Insertions, deletions, replacements and swaps of neighbours each count one. */
static int edit_distance(const char *a, int a_length, const char *b, int b_length)
{
    int cost[MAX_COMPARED + 1][MAX_COMPARED + 1];
    cost[a_length][b_length] = 0;
    for (int i = 0; i <= a_length; i++) {
        for (int j = 0; j <= b_length; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            cost[i][j] = smaller(smaller(cost[i - 1][j], cost[i][j - 1]) + 1,
                                 cost[i - 1][j - 1] + !same_letter(a[i - 1], b[j - 1]));
            if (i > 1 && j > 1 && same_letter(a[i - 1], b[j - 2]) &&
                same_letter(a[i - 2], b[j - 1]))
                cost[i][j] = smaller(cost[i][j], cost[i - 2][j - 2] + 1);
        }
    }
    return cost[a_length][b_length];
}

void suggestion_consider(Suggestion *suggestion, const char *candidate)
{
    size_t wanted_length = strlen(suggestion->wanted), length = strlen(candidate);
    if (wanted_length > MAX_COMPARED || length > MAX_COMPARED)
        return;
    int distance = edit_distance(suggestion->wanted, (int)wanted_length, candidate, (int)length);
    int allowed = (int)((wanted_length > length ? wanted_length : length) + 1) / LETTERS_PER_EDIT;
    if (distance <= allowed && (!suggestion->best || distance < suggestion->distance)) {
        suggestion->best = candidate;
        suggestion->distance = distance;
    }
}

const char *suggestion_text(Arena *arena, const Suggestion *suggestion, const char *otherwise)
{
    return suggestion->best ? format(arena, "; did you mean '%s'?", suggestion->best) : otherwise;
}
