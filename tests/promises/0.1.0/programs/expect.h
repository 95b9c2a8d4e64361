/* The assertions of these programs, in C and C++. A program returns `broken`. */
#ifndef EXPECT_H
#define EXPECT_H

#include <math.h>
#include <stdio.h>
#include <string.h>

static int broken;

static void expect(int holds, const char *file, int line, const char *text)
{
    if (!holds)
        fprintf(stderr, "%s:%d: %s\n", file, line, text);
    broken |= !holds;
}

#define EXPECT(condition) expect(condition, __FILE__, __LINE__, #condition)

/* To 100 times the default rtol. */
#define NEAR(actual, exact) EXPECT(fabs((actual) - (exact)) <= 1e-4 * fabs(exact) + 1e-8)

#define SAME_TEXT(actual, wanted) EXPECT(strcmp(actual, wanted) == 0)

#endif
