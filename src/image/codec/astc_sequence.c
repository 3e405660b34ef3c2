/* Decodes ASTC's integer sequences, with tables that are built on first use. */
#include "image/codec/astc_sequence.h"

#include <pthread.h>

enum { WEIGHT_RANGE_COUNT = 12, COLOR_BITS = 8, WEIGHT_BITS = 6 };

/* The terms B and C of unquantisation. In the bit pattern B, a letter stands for a bit of the value: 'b' for bit 1. */
struct scaling {
    const char *pattern;
    uint8_t factor;
};

/* A value has `bits` plain low bits, below a trit (base 3), a quint (base 5) or nothing (base 1). */
struct range {
    uint8_t base, bits;
    struct scaling color, weight;
};

static const struct range ranges[ASTC_RANGE_COUNT] = {
    {.base = 1, .bits = 1},
    {.base = 3, .bits = 0},
    {.base = 1, .bits = 2},
    {.base = 5, .bits = 0},
    {.base = 3, .bits = 1, .color = {"0", 204}, .weight = {"0", 50}},
    {.base = 1, .bits = 3},
    {.base = 5, .bits = 1, .color = {"0", 113}, .weight = {"0", 28}},
    {.base = 3, .bits = 2, .color = {"b000b0bb0", 93}, .weight = {"b000b0b", 23}},
    {.base = 1, .bits = 4},
    {.base = 5, .bits = 2, .color = {"b0000bb00", 54}, .weight = {"b0000b0", 13}},
    {.base = 3, .bits = 3, .color = {"cb000cbcb", 44}, .weight = {"cb000cb", 11}},
    {.base = 1, .bits = 5},
    {.base = 5, .bits = 3, .color = {"cb0000cbc", 26}},
    {.base = 3, .bits = 4, .color = {"dcb000dcb", 22}},
    {.base = 1, .bits = 6},
    {.base = 5, .bits = 4, .color = {"dcb0000dc", 13}},
    {.base = 3, .bits = 5, .color = {"edcb000ed", 11}},
    {.base = 1, .bits = 7},
    {.base = 5, .bits = 5, .color = {"edcb0000e", 6}},
    {.base = 3, .bits = 6, .color = {"fedcb000f", 5}},
    {.base = 1, .bits = 8},
};

/* Five trits are packed into 8 bits, and three quints into 7. This many of those bits follow each value's own. */
static const uint8_t trit_shares[] = {2, 2, 1, 2, 1}, quint_shares[] = {3, 2, 2};

static struct {
    uint8_t trits[256][5], quints[128][3];
    uint8_t colors[ASTC_RANGE_COUNT][256], weights[WEIGHT_RANGE_COUNT][32];
} tables;
static pthread_once_t tables_once = PTHREAD_ONCE_INIT;

static void unpack_trits(unsigned packed, uint8_t trits[5])
{
    unsigned rest = bit_field(packed, 0, 5);
    unsigned middle = bit_field(packed, 5, 2);
    unsigned top = packed >> 7;
    if (bit_field(packed, 2, 3) == 7) {
        rest = packed >> 5 << 2 | (packed & 3);
        trits[3] = trits[4] = 2;
    } else {
        trits[3] = middle == 3 ? top : middle;
        trits[4] = middle == 3 ? 2 : top;
    }
    unsigned low = rest & 3;
    unsigned high = bit_field(rest, 2, 2);
    trits[0] = low == 3 ? MIN(high, 2) : low;
    trits[1] = low == 3 ? rest >> 4 : MIN(high, 2);
    trits[2] = low == 3 || high == 3 ? 2 : rest >> 4;
}

static void unpack_quints(unsigned packed, uint8_t quints[3])
{
    unsigned low = packed & 7;
    unsigned middle = bit_field(packed, 3, 2);
    unsigned top = packed >> 5;
    if (low >= 6 && top == 0) {
        quints[0] = quints[1] = 4;
        quints[2] = low & 1 ? 4 : middle;
        return;
    }
    quints[2] = low >= 6 ? 4 : top;
    if (low >= 6)
        low = (top ^ 3) << 1 | (low & 1);
    quints[0] = low == 5 ? middle : low;
    quints[1] = low == 5 ? 4 : middle;
}

static unsigned unquantize(const struct range *range, struct scaling scaling, unsigned value, unsigned result_bits)
{
    if (range->base == 1)
        return replicate_bits(value, range->bits, result_bits);

    unsigned spread = 0;
    for (const char *letter = scaling.pattern; *letter; letter++)
        spread = spread << 1 | (*letter == '0' ? 0 : bit_field(value, *letter - 'a', 1));
    unsigned lower_half = ((value >> range->bits) * scaling.factor + spread) >> 2;

    /* The lowest bit mirrors the value into the upper half of the range. */
    return value & 1 ? low_bits(result_bits) - lower_half : lower_half;
}

static unsigned unquantize_weight(const struct range *range, unsigned value)
{
    if (!range->bits)
        return value * 64 / (range->base - 1);
    unsigned weight = unquantize(range, range->weight, value, WEIGHT_BITS);
    return weight + (weight > 32);
}

static void build_tables(void)
{
    for (unsigned packed = 0; packed < ARRAY_SIZE(tables.trits); packed++)
        unpack_trits(packed, tables.trits[packed]);
    for (unsigned packed = 0; packed < ARRAY_SIZE(tables.quints); packed++)
        unpack_quints(packed, tables.quints[packed]);
    for (unsigned i = 0; i < ASTC_RANGE_COUNT; i++) {
        const struct range *range = &ranges[i];
        for (unsigned value = 0; value < (unsigned)range->base << range->bits; value++) {
            if (i >= ASTC_SMALLEST_COLOR_RANGE)
                tables.colors[i][value] = unquantize(range, range->color, value, COLOR_BITS);
            if (i < WEIGHT_RANGE_COUNT)
                tables.weights[i][value] = unquantize_weight(range, value);
        }
    }
}

unsigned astc_sequence_bits(unsigned range, unsigned count)
{
    assert(range < ASTC_RANGE_COUNT);
    unsigned base = ranges[range].base;
    return count * ranges[range].bits + (base == 3 ? divide_up(8 * count, 5) : base == 5 ? divide_up(7 * count, 3) : 0);
}

/* `digits` has a row of `size` for each value of a group's packed bits. A group has at most 38 bits. */
static ALWAYS_INLINE void read_groups(uint128 stream, unsigned bits, unsigned size, const uint8_t *shares,
                                      const uint8_t *digits, const uint8_t *unquantized, unsigned count,
                                      uint8_t *values)
{
    for (unsigned start = 0; start < count; start += size) {
        unsigned plain[5];
        unsigned packed = 0;
        unsigned packed_bits = 0;
#pragma GCC unroll 5
        for (unsigned i = 0; i < size; i++) {
            uint64_t rest = (uint64_t)stream >> (i * bits + packed_bits);
            plain[i] = bit_field(rest, 0, bits);
            packed |= bit_field(rest, bits, shares[i]) << packed_bits;
            packed_bits += shares[i];
        }
        stream >>= (size * bits + packed_bits) & 63;
#pragma GCC unroll 5
        for (unsigned i = 0; i < size; i++)
            values[start + i] = unquantized[digits[packed * size + i] << bits | plain[i]];
    }
}

static void read_sequence(uint128 stream, unsigned range, unsigned count, const uint8_t *unquantized, uint8_t *values)
{
    pthread_once(&tables_once, build_tables);

    /* The missing bits of a last, partial group count as zeros. */
    stream &= ((uint128)1 << astc_sequence_bits(range, count)) - 1;
    unsigned bits = ranges[range].bits;
    if (ranges[range].base == 3) {
        read_groups(stream, bits, 5, trit_shares, (const uint8_t *)tables.trits, unquantized, count, values);
    } else if (ranges[range].base == 5) {
        read_groups(stream, bits, 3, quint_shares, (const uint8_t *)tables.quints, unquantized, count, values);
    } else {
        for (unsigned i = 0; i < count; i++)
            values[i] = unquantized[take_bits(&stream, bits)];
    }
}

void astc_read_colors(uint128 stream, unsigned range, unsigned count, uint8_t *values)
{
    assert(range >= ASTC_SMALLEST_COLOR_RANGE && range < ASTC_RANGE_COUNT);
    read_sequence(stream, range, count, tables.colors[range], values);
}

void astc_read_weights(uint128 stream, unsigned range, unsigned count, uint8_t *weights)
{
    assert(range < WEIGHT_RANGE_COUNT);
    read_sequence(stream, range, count, tables.weights[range], weights);
}
