/* Integer arithmetic of every width, at the ends of the ranges and in between. */
#include <math.h>
#include <string.h>
#include <sys/param.h>

#include "harness/dispatch.h"
#include "table.h"

static unsigned bits;

static uint64_t reversed(uint64_t value)
{
    uint64_t result = 0;
    for (int i = 0; i < 64; i++)
        result = result << 1 | (value >> i & 1);
    return result;
}

/* The first invocations get every pair of notable values. */
static struct table integer_table(void)
{
    need("shaderInt8");
    need("shaderInt16");
    const uint64_t sign = UINT64_C(1) << (bits - 1);
    const uint64_t notable[] = {0, 1, 2, sign - 1, sign, sign + 1, UINT64_MAX - 1, UINT64_MAX};
    struct table table = table_create();
    for (uint32_t i = 0; i < COUNT_OF(notable) * COUNT_OF(notable); i++) {
        table.operands[0][i] = notable[i % COUNT_OF(notable)];
        table.operands[1][i] = notable[i / COUNT_OF(notable)];
    }
    for (uint32_t i = 0; i < INVOCATIONS; i++) {
        /* Division by 0 is undefined, and so is that of the most negative number by -1. */
        int64_t divisor = sign_extend(table.operands[1][i], bits) >> any_below(bits);
        table.operands[3][i] = divisor == 0 || divisor == -1 ? 3 : divisor;
        table.operands[4][i] = any_below(bits);
        table.operands[5][i] = any_below(bits - table.operands[4][i] + 1);
    }
    return table;
}

static void integer_rows(struct table *table)
{
    uint64_t a = zero_extend(operand(table, 0), bits);
    uint64_t b = zero_extend(operand(table, 1), bits);
    uint64_t c = zero_extend(operand(table, 2), bits);
    int64_t sa = sign_extend(a, bits);
    int64_t sb = sign_extend(b, bits);
    int64_t sc = sign_extend(c, bits);
    int64_t divisor = (int64_t)operand(table, 3);
    unsigned shift = operand(table, 4);
    unsigned count = operand(table, 5);
#include "shaders/integers.inc"
}

TEST(integers_of_every_width_wrap_divide_compare_and_shift)
{
    need("maintenance8");
    need("maintenance9");
    for (bits = 8; bits <= 64; bits *= 2) {
        describe_round("%u bits", bits);
        struct table table = integer_table();
        table_run(&table, "integers.comp", bits, NULL);
        table_check(&table, integer_rows);
    }
}

static void word_rows(struct table *table)
{
    uint32_t a = operand(table, 0);
    uint32_t b = operand(table, 1);
    uint64_t wide = operand(table, 2);
#include "shaders/words.inc"
}

TEST(words_are_searched_carried_packed_and_cast)
{
    bits = 32;
    struct table table = integer_table();
    table_run(&table, "words.comp", 0, NULL);
    table_check(&table, word_rows);
}

TEST(products_of_64_bit_integers_extend_to_128_bits)
{
    need("shaderInt64");
    enum { PAIRS = 64, WORDS = 2 * PAIRS * sizeof(__uint128_t) / sizeof(uint32_t) };
    const uint64_t edges[] = {0, UINT32_MAX, INT64_MAX, (uint64_t)INT64_MIN, UINT64_MAX};
    struct buffer buffer = any_words(4 * PAIRS);
    uint64_t(*factors)[2] = buffer.data;
    __uint128_t products[2][PAIRS];
    for (size_t i = 0; i < PAIRS; i++) {
        if (i < COUNT_OF(edges) * COUNT_OF(edges)) {
            factors[i][0] = edges[i / COUNT_OF(edges)];
            factors[i][1] = edges[i % COUNT_OF(edges)];
        }
        products[0][i] = (__uint128_t)factors[i][0] * factors[i][1];
        products[1][i] = (__int128_t)(int64_t)factors[i][0] * (int64_t)factors[i][1];
    }
    uint32_t expected[WORDS];
    memcpy(expected, products, sizeof expected);
    check_words(run_kernel("wide_products.comp", 0, &buffer, WORDS, 1), expected, WORDS);
}
