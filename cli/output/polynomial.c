/* Joins the terms of a polynomial by their signs, and leaves out a factor or a power of 1. */
#include "cli/output/polynomial.h"

#include <string.h>

void put_term(Text *sum, const char *coefficient, const char *variable, int power)
{
    const bool negative = *coefficient == '-';
    text_put(sum, sum->length ? (negative ? " - " : " + ") : negative ? "-" : "");
    if (!power || strcmp(coefficient + negative, "1") != 0)
        text_printf(sum, "%s%s", coefficient + negative, power ? "*" : "");
    if (power)
        text_printf(sum, power > 1 ? "%s^%d" : "%s", variable, power);
}

const char *sum_text(const Text *sum)
{
    return sum->length ? sum->data : "0";
}
