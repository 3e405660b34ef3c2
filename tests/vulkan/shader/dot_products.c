/* Integer dot products: signed, unsigned and mixed, on vectors and on packed words, wrapping and saturating. */
#include <sys/param.h>

#include "table.h"

static __int128 component(uint64_t word, bool is_signed, unsigned bits, unsigned index)
{
    word >>= bits * index;
    return is_signed ? (__int128)sign_extend(word, bits) : (__int128)zero_extend(word, bits);
}

static __int128 dot(uint64_t x, bool x_is_signed, uint64_t y, bool y_is_signed, unsigned bits, unsigned count)
{
    __int128 sum = 0;
    for (unsigned i = 0; i < count; i++)
        sum += component(x, x_is_signed, bits, i) * component(y, y_is_signed, bits, i);
    return sum;
}

static uint64_t saturated_sum(__int128 product, uint64_t accumulator, bool is_signed, unsigned bits)
{
    __int128 limit = (__int128)1 << (bits - is_signed);
    __int128 sum = product + component(accumulator, is_signed, bits, 0);
    return (uint64_t)MAX(MIN(sum, limit - 1), is_signed ? -limit : 0);
}

static void dot_product_rows(struct table *table)
{
    uint64_t x = operand(table, 0);
    uint64_t y = operand(table, 1);
    uint64_t sum32 = operand(table, 2);
    uint64_t sum64 = operand(table, 3);
#include "shaders/dot_products.inc"
}

TEST(integer_dot_products_extend_wrap_and_saturate)
{
    need("shaderIntegerDotProduct");
    static const uint64_t extremes[] = {0x8080808080808080, 0x7F7F7F7F7F7F7F7F, 0x8000800080008000, UINT64_MAX};
    struct table table = table_create();
    for (uint32_t i = 0; i < COUNT_OF(extremes) * COUNT_OF(extremes); i++) {
        table.operands[0][i] = extremes[i % COUNT_OF(extremes)];
        table.operands[1][i] = extremes[i / COUNT_OF(extremes)];
    }
    /* Accumulators lie just below or above the points where unsigned and signed sums wrap. */
    for (uint32_t i = 0; i < INVOCATIONS; i++) {
        table.operands[2][i] = ((uint64_t)any_below(2) << 31) + (int16_t)any_bits();
        table.operands[3][i] = ((uint64_t)any_below(2) << 63) + (int32_t)any_bits();
    }
    table_run(&table, "dot_products.comp", 0, NULL);
    table_check(&table, dot_product_rows);
}
