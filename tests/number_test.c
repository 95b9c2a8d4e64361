/* The printing of doubles. Every number in a table or in generated C must read back exactly, and
 * should be no longer than that needs. */
#include "base/number.h"
#include "tests/support.h"

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const struct {
    double value;
    const char *text;
} spellings[] = {
    {0, "0"},           {-1.5, "-1.5"},
    {0.1, "0.1"},       {0.1 + 0.2, "0.30000000000000004"},
    {3e7, "30000000"},  {1e-4, "0.0001"},
    {1e-5, "1e-5"},     {1e23, "1e23"},
    {5e-324, "5e-324"}, {1.7976931348623157e308, "1.7976931348623157e308"},
    {INFINITY, "inf"},  {NAN, "nan"},
};

START_TEST(numbers_are_spelt_plainly)
{
    ck_assert_str_eq(number_text(&test_arena, spellings[_i].value), spellings[_i].text);
}
END_TEST

static int significant_digits(const char *text)
{
    const char *first = text + strcspn(text, "123456789"), *last = text + strcspn(text, "e") - 1;
    while (*last == '0' || *last == '.')
        last--;
    return (int)(last - first + 1) - (memchr(first, '.', (size_t)(last - first)) != NULL);
}

/* The C library is the judge: the text reads back, and printf cannot do it in fewer digits. */
START_TEST(numbers_are_shortest_and_exact)
{
    uint64_t state = 1;
    for (int i = 0; i < 100000; i++) {
        state = state * 6364136223846793005U + 1442695040888963407U;
        uint64_t bits = i < 2046 ? (uint64_t)(i + 1) << 52 : state >> 1;
        double value;
        memcpy(&value, &bits, sizeof value);
        if (!isfinite(value))
            continue;
        char text[NUMBER_SIZE], shorter[NUMBER_SIZE];
        write_number(text, value);
        int digits = significant_digits(text);
        snprintf(shorter, sizeof shorter, "%.*e", digits > 1 ? digits - 2 : 0, value);
        if (strtod(text, NULL) != value || (digits > 1 && strtod(shorter, NULL) == value))
            ck_abort_msg("%a was written as %s", value, text);
    }
}
END_TEST

Suite *number_suite(void)
{
    Suite *suite = suite_create("numbers");
    TCase *tests = new_case(suite, "numbers");
    add_table_test(tests, numbers_are_spelt_plainly, spellings);
    tcase_add_test(tests, numbers_are_shortest_and_exact);
    return suite;
}
