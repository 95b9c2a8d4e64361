/* Shortest round-trip decimals by R. Giulietti's Schubfach method ("The Schubfach way to render
 * doubles", 2020). printf cannot give the shortest form, and trying precisions in turn takes longer
 * than solving a small model. */
#include "base/number.h"

#include "base/text.h"

#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

__extension__ typedef unsigned __int128 Wide;

enum {
    LEAST_POWER = -292, /* the range of the powers of ten that scale a double */
    MOST_POWER = 324,
    FIVES_PER_LIMB = 27,   /* 5^27 is the largest power of five that fits 64 bits */
    MOST_EXACT_POWER = 55, /* and 5^55 the largest that fits 128 */
    LIMBS = 16             /* of 64 bits: room for 5^324, and for 5^-292 to 128 bits */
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
    for (int left = -power; left > 0; left -= FIVES_PER_LIMB) {
        uint64_t divisor = 1;
        for (int i = 0; i < left && i < FIVES_PER_LIMB; i++)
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
    bool exact = power >= 0 && power <= MOST_EXACT_POWER;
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

/* Returns an integer d such that d * 10^exponent reads back as `value`, which must be positive and
 * finite. Apart from trailing zeros, d has as few digits as possible. */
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

    /* This chooses between the candidate with one digit fewer and the two neighbours of the value.
     * The outcome is unpredictable, so it is computed without a branch. */
    uint64_t fewer = digits / 10, fewer_up = 40 * fewer + 40 <= high, up = 4 * digits + 4 <= high;
    uint64_t takes_fewer = (digits >= 10) & ((low <= 40 * fewer) ^ fewer_up);
    uint64_t one_fits = (low <= 4 * digits) ^ up, nearer_up = centre + digits % 2 > 4 * digits + 2;
    digits += (one_fits & up) | (~one_fits & nearer_up);
    *exponent = power;
    return digits + takes_fewer * (10 * (fewer + fewer_up) - digits);
}

/* The eight decimal digits of `value`, one to a byte, with the first in the lowest. Each step
 * splits every field in two at once, dividing by 100 and then by 10 through reciprocals that are
 * exact in that range. */
static uint64_t eight_digits(uint64_t value)
{
    uint64_t fours = value / 10000 | value % 10000 << 32;
    uint64_t hundreds = (fours * 10486 >> 20) & 0x7f0000007fU,
             twos = hundreds | (fours - 100 * hundreds) << 16;
    uint64_t tens = (twos * 103 >> 10) & 0x000f000f000f000fU;
    return tens | (twos - 10 * tens) << 8;
}

static void store_digits(char *out, uint64_t digits)
{
    digits += 0x3030303030303030U;
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
    digits = __builtin_bswap64(digits);
#endif
    memcpy(out, &digits, sizeof digits);
}

/* Writes exactly 17 digits, and returns how many of them come before the trailing zeros. */
static int write_digits(char *out, uint64_t value)
{
    uint64_t high = eight_digits(value / 100000000 % 100000000),
             low = eight_digits(value % 100000000);
    out[0] = (char)('0' + value / 10000000000000000);
    store_digits(out + 1, high);
    store_digits(out + 9, low);
    return low ? 17 - __builtin_clzll(low) / 8 : high ? 9 - __builtin_clzll(high) / 8 : 1;
}

static char *write_exponent(char *out, int exponent)
{
    int size = exponent < 0 ? -exponent : exponent;
    *out++ = 'e';
    if (exponent < 0)
        *out++ = '-';
    if (size >= 100)
        *out++ = (char)('0' + size / 100);
    if (size >= 10)
        *out++ = (char)('0' + size / 10 % 10);
    *out++ = (char)('0' + size % 10);
    return out;
}

/* Returns the end of the number. All 17 digits are written, so trailing zeros may lie beyond that
 * end. */
static char *write_positive(char *out, double value)
{
    int point = 0;
    uint64_t significand = shortest_digits(value, &point);
    uint64_t is_short = significand < 10000000000000000;
    significand *= 1 + 9 * is_short;
    for (point += 17 - (int)is_short; significand < 10000000000000000; point--)
        significand *= 10;
    if (point <= 0 && point > -4) {
        memcpy(out, "0.000000", 8); /* NOLINT(bugprone-not-null-terminated-result) */
        return out + 2 - point + write_digits(out + 2 - point, significand);
    }
    const int count = write_digits(out + 1, significand),
              whole = point > 0 && point <= 16 ? point : 1;
    /* The digits were written one place to the right; those before the point now move back. */
    for (int i = 0; i < whole; i++) {
        out[i] = out[i + 1];
        out[i + 1] = '.';
    }

    out += count > whole ? count + 1 : whole;
    return whole == point ? out : write_exponent(out, point - 1);
}

int write_number(char *text, double value)
{
    char *out = text;
    if (value < 0)
        *out++ = '-';
    if (value == 0)
        *out++ = '0';
    else if (!isfinite(value))
        out = stpcpy(out, isnan(value) ? "nan" : "inf");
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
