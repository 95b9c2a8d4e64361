/* The digits come from R. Giulietti's Schubfach method ("The Schubfach way to render doubles",
 * 2020). printf cannot give the shortest form, and trying precisions in turn takes longer than
 * solving a small model. */
#include "codegen/emit/number.h"

#include "parser/text.h"

#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

__extension__ typedef unsigned __int128 Wide;

enum {
    LEAST_POWER = -292,
    MOST_POWER = 324,
    LIMBS = 16 /* of 64 bits: room for 5^324, and for 5^-292 to 128 bits */
};

/* The leading 128 bits of 10^power, rounded up. */
static Wide compute_power_of_ten(int power)
{
    uint64_t limbs[LIMBS] = {0};
    limbs[power >= 0 ? 2 : LIMBS - 1] = 1;
    for (int done = 0; done < power; done++) {
        Wide carry = 0;
        for (int i = 0; i < LIMBS; i++, carry >>= 64)
            limbs[i] = (uint64_t)(carry += (Wide)limbs[i] * 5);
    }
    for (int left = -power; left > 0; left -= 27) {
        uint64_t divisor = 1;
        for (int i = 0; i < left && i < 27; i++)
            divisor *= 5;
        Wide rest = 0;
        for (int i = LIMBS - 1; i >= 0; i--) {
            rest = rest << 64 | limbs[i];
            limbs[i] = (uint64_t)(rest / divisor);
            rest %= divisor;
        }
    }
    int top = LIMBS - 1;
    while (!limbs[top])
        top--;
    int shift = __builtin_clzll(limbs[top]);
    Wide leading = ((Wide)limbs[top] << 64 | limbs[top - 1]) << shift;
    if (shift)
        leading |= limbs[top - 2] >> (64 - shift);
    bool exact = power >= 0 && power <= 55;
    return leading + !exact;
}

static Wide power_of_ten(int power)
{
    static _Thread_local Wide known[MOST_POWER - LEAST_POWER + 1];
    Wide *entry = &known[power - LEAST_POWER];
    return *entry ? *entry : (*entry = compute_power_of_ten(power));
}

/* The top 64 bits of the product, with the lowest set if anything was lost. */
static uint64_t scale_to_odd(Wide factor, uint64_t value)
{
    Wide product = (factor >> 64) * value + ((Wide)(uint64_t)factor * value >> 64);
    return (uint64_t)(product >> 64) | ((uint64_t)product > 1);
}

/* The shortest digits that, times 10^exponent, read back as the positive finite `value`. */
static uint64_t shortest_digits(double value, int *exponent)
{
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    uint64_t fraction = bits & ((UINT64_C(1) << 52) - 1), biased = bits >> 52;
    uint64_t significand = biased ? fraction | UINT64_C(1) << 52 : fraction;
    int binary = (biased ? (int)biased : 1) - 1075;
    bool narrow_below = !fraction && biased > 1;

    /* The constants are log10(2), log10(4/3) and log2(10) in fixed point. */
    int power = (binary * 1262611 - (narrow_below ? 524031 : 0)) >> 22;
    int shift = binary + ((-power * 1741647) >> 19) + 1;
    Wide factor = power_of_ten(-power);
    uint64_t odd = significand & 1;
    uint64_t low = scale_to_odd(factor, (4 * significand - 2 + narrow_below) << shift) + odd;
    uint64_t high = scale_to_odd(factor, (4 * significand + 2) << shift) - odd;
    uint64_t centre = scale_to_odd(factor, 4 * significand << shift), digits = centre / 4;

    uint64_t fewer = digits / 10;
    bool down_fits = low <= 40 * fewer, up_fits = 40 * fewer + 40 <= high;
    if (digits >= 10 && down_fits != up_fits) {
        *exponent = power + 1;
        return fewer + up_fits;
    }
    *exponent = power;
    down_fits = low <= 4 * digits;
    up_fits = 4 * digits + 4 <= high;
    if (down_fits != up_fits)
        return digits + up_fits;
    return digits + (centre > 4 * digits + 2 || (centre == 4 * digits + 2 && digits % 2));
}

/* Writes backward from `end`; returns the first digit. */
static char *write_digits(char *end, uint64_t value)
{
    for (; value >= 100; value /= 100) {
        unsigned pair = (unsigned)(value % 100);
        *--end = (char)('0' + pair % 10);
        *--end = (char)('0' + pair / 10);
    }
    do
        *--end = (char)('0' + value % 10);
    while (value /= 10);
    return end;
}

static char *put(char *out, const char *bytes, long count)
{
    return (char *)memcpy(out, bytes, (size_t)count) + count;
}

static char *write_positive(char *out, double value)
{
    static const char zeros[] = "0000000000000000";
    char buffer[24] = {0}, *end = buffer + sizeof buffer;
    int exponent = 0;
    const char *digits = write_digits(end, shortest_digits(value, &exponent));
    long point = end - digits + exponent;
    while (end[-1] == '0')
        end--;
    long count = end - digits;
    if (point > 0 && point < count)
        return put(put(put(out, digits, point), ".", 1), digits + point, count - point);
    if (point >= count && point <= 16)
        return put(put(out, digits, count), zeros, point - count);
    if (point <= 0 && point > -4)
        return put(put(put(out, "0.", 2), zeros, -point), digits, count);
    *out++ = *digits;
    if (count > 1)
        out = put(put(out, ".", 1), digits + 1, count - 1);
    out = put(out, "e-", point > 0 ? 1 : 2);
    end = buffer + sizeof buffer;
    digits = write_digits(end, (uint64_t)(point > 0 ? point - 1 : 1 - point));
    return put(out, digits, end - digits);
}

int write_number(char *text, double value)
{
    char *out = text;
    if (value < 0)
        *out++ = '-';
    if (value == 0)
        *out++ = '0';
    else if (!isfinite(value))
        out = put(out, isnan(value) ? "nan" : "inf", 3);
    else
        out = write_positive(out, fabs(value));
    *out = '\0';
    return (int)(out - text);
}

const char *number_text(Arena *arena, double value)
{
    char *text = NEW(arena, char, NUMBER_SIZE);
    write_number(text, value);
    return text;
}

const char *c_number(Arena *arena, double value)
{
    if (isinf(value))
        return value < 0 ? "-HUGE_VAL" : "HUGE_VAL";
    const char *text = number_text(arena, value);
    return strpbrk(text, ".e") ? text : format(arena, "%s.0", text);
}
