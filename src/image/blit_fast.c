/*
 * Blit loops for the usual formats. Each does the same arithmetic as the general path, so it gives the same bits. Only
 * the arrangement of the lanes differs.
 */
#include "image/blit.h"

#include "image/codec/bits.h"
#include "image/texel.h"

enum rgba_kind { RGBA_CODES, RGBA_UNORM, RGBA_SRGB, RGBA_HALF, RGBA_FLOAT, RGBA_OTHER };

static const i32x8 alpha_lanes = {0, 0, 0, -1, 0, 0, 0, -1};

static enum rgba_kind kind_of(const struct format *format)
{
    unsigned bits = format->channels[3].bits;
    if (format->block_bytes * 8U != bits * 4)
        return RGBA_OTHER;
    if (format->numeric == NUMERIC_SFLOAT && bits <= 32)
        return bits == 16 ? RGBA_HALF : RGBA_FLOAT;
    if (bits != 8)
        return RGBA_OTHER;
    switch (format->numeric) {
    case NUMERIC_USCALED: return RGBA_CODES;
    case NUMERIC_UNORM: return RGBA_UNORM;
    case NUMERIC_SRGB: return RGBA_SRGB;
    default: return RGBA_OTHER;
    }
}

/* A shuffle that exchanges R and B in each four-byte texel if `swapped`, and otherwise changes nothing. */
static u8x32 byte_order(bool swapped)
{
    u32x8 starts = (u32x8){0, 4, 8, 12, 0, 4, 8, 12} * 0x01010101;
    return (u8x32)(starts + (swapped ? 0x03000102 : 0x03020100));
}

/* Three scalar loads are faster than a gather, which would look up alpha too. */
static ALWAYS_INLINE f32x4 look_up_srgb(const uint8_t *texel, size_t red)
{
    return (f32x4){srgb_to_linear[texel[red]], srgb_to_linear[texel[1]], srgb_to_linear[texel[2 - red]]};
}

/* Loads two texels as RGBA floats. `red` is the byte of a four-byte texel that holds R. */
static ALWAYS_INLINE f32x8 load_pair(enum rgba_kind kind, uint32_t red, const uint8_t *left, const uint8_t *right)
{
    if (kind == RGBA_FLOAT)
        return f32x8_join(*(const f32x4 *)left, *(const f32x4 *)right);
    if (kind == RGBA_HALF)
        return f32x8_from_halves((u16x8)(u64x2){load_u64(left), load_u64(right)});

    u32x8 widening = (u32x8){red, 1, 2 - red, 3, red, 1, 2 - red, 3} | 0x80808000;
    i32x8 codes = (i32x8)u8x32_shuffle_halves(u8x32_load_two_words(left, right), (u8x32)widening);
    if (kind == RGBA_CODES)
        return f32x8_from_integers(codes);
    f32x8 fractions = f32x8_from_integers(codes) * (1.0F / 255);
    if (kind == RGBA_UNORM)
        return fractions;
    return f32x8_select(alpha_lanes, fractions, f32x8_join(look_up_srgb(left, red), look_up_srgb(right, red)));
}

static ALWAYS_INLINE void read_pairs(enum rgba_kind kind, bool is_filtered, uint32_t red, const uint8_t *row,
                                     const struct blit_columns *columns, struct texel_run *run)
{
    for (size_t group = 0, groups = group_count(columns->count); group < groups; group++) {
        const uint32_t *first = &columns->first[group * VECTOR_LANES];
        const uint32_t *second = &columns->second[group * VECTOR_LANES];
        f32x8 weights = *(const f32x8 *)&columns->weights[group * VECTOR_LANES];
#pragma GCC unroll 4
        for (int i = 0; i < VECTOR_LANES; i += 2) {
            f32x8 pair = load_pair(kind, red, row + first[i], row + first[i + 1]);
            if (is_filtered)
                pair = interpolate(pair, load_pair(kind, red, row + second[i], row + second[i + 1]),
                                   f32x8_permute(weights, (i32x8){0, 0, 0, 0, 1, 1, 1, 1} + i));
            run->groups[group].vectors[i / 2] = pair;
        }
    }
}

static ALWAYS_INLINE i32x8 pair_to_codes(enum rgba_kind kind, f32x8 pair)
{
    if (kind == RGBA_CODES)
        return f32x8_round(f32x8_clamp(pair, 0, 255));
    f32x8 linear = f32x8_clamp(pair, 0, 1) * 255;
    return f32x8_round(kind == RGBA_UNORM ? linear : f32x8_select(alpha_lanes, linear, srgb_encode(pair)));
}

static ALWAYS_INLINE void store_group(enum rgba_kind kind, u8x32 order, const struct texel_group *group,
                                      uint8_t *texels)
{
    i32x8 codes[4];
#pragma GCC unroll 4
    for (unsigned i = 0; i < 4; i++) {
        if (kind == RGBA_FLOAT)
            ((f32x8 *)texels)[i] = group->vectors[i];
        else if (kind == RGBA_HALF)
            ((u16x8 *)texels)[i] = f32x8_to_halves(group->vectors[i]);
        else
            codes[i] = pair_to_codes(kind, group->vectors[i]);
    }
    if (kind != RGBA_FLOAT && kind != RGBA_HALF)
        *(u8x32 *)texels = u8x32_shuffle_halves(u8x32_from_i32(codes), order);
}

static ALWAYS_INLINE void write_pairs(enum rgba_kind kind, const struct format *format, const struct texel_run *run,
                                      uint32_t count, uint8_t *texels)
{
    u8x32 order = byte_order(format->channels[0].shift != 0);
    size_t bytes = format->block_bytes;
    const struct texel_group *group = run->groups;
    for (; count >= VECTOR_LANES; count -= VECTOR_LANES, texels += VECTOR_LANES * bytes)
        store_group(kind, order, group++, texels);
    if (count) {
        uint8_t rest[VECTOR_LANES * MAX_RUN_TEXEL_BYTES];
        store_group(kind, order, group, rest);
        memcpy(texels, rest, count * bytes);
    }
}

#define RGBA_LOOPS(name, kind)                                                                                   \
    static void read_##name(const struct format *format, const uint8_t *row, const struct blit_columns *columns, \
                            struct texel_run *run)                                                               \
    {                                                                                                            \
        if (columns->is_filtered)                                                                                \
            read_pairs(kind, true, format->channels[0].shift / 8, row, columns, run);                            \
        else                                                                                                     \
            read_pairs(kind, false, format->channels[0].shift / 8, row, columns, run);                           \
    }                                                                                                            \
    static void write_##name(const struct format *format, const struct texel_run *run, uint32_t count,           \
                             uint8_t *texels)                                                                    \
    {                                                                                                            \
        write_pairs(kind, format, run, count, texels);                                                           \
    }
RGBA_LOOPS(codes, RGBA_CODES)
RGBA_LOOPS(unorm, RGBA_UNORM)
RGBA_LOOPS(srgb, RGBA_SRGB)
RGBA_LOOPS(half, RGBA_HALF)
RGBA_LOOPS(float, RGBA_FLOAT)

row_reader *blit_rgba_reader(const struct format *format)
{
    static row_reader *const readers[] = {read_codes, read_unorm, read_srgb, read_half, read_float, NULL};
    return readers[kind_of(format)];
}

row_writer *blit_rgba_writer(const struct format *format)
{
    static row_writer *const writers[] = {write_codes, write_unorm, write_srgb, write_half, write_float, NULL};
    return writers[kind_of(format)];
}

void blit_swap_red_and_blue(const uint8_t *source, uint8_t *target, uint32_t count)
{
    size_t i = 0;
    size_t size = (size_t)count * 4;
    for (; i + VECTOR_BYTES <= size; i += VECTOR_BYTES)
        *(u8x32 *)(target + i) = u8x32_shuffle_halves(*(const u8x32 *)(source + i), byte_order(true));
    for (; i < size; i += 4) {
        uint8_t texel[4] = {source[i + 2], source[i + 1], source[i], source[i + 3]};
        memcpy(target + i, texel, sizeof texel);
    }
}

/* A shuffle that puts the same channel of two neighbouring texels side by side. */
static u8x32 pairing_order(unsigned texel_bytes)
{
    uint64_t eight = texel_bytes == 4 ? 0x0703060205010400 : texel_bytes == 2 ? 0x0705060403010200 : 0x0706050403020100;
    return (u8x32)((u64x4){0, 0x0808080808080808, 0, 0x0808080808080808} + eight);
}

static ALWAYS_INLINE u8x32 halve_vectors(u8x32 order, const u8x32 upper[2], const u8x32 lower[2])
{
    u16x16 means[2];
#pragma GCC unroll 2
    for (unsigned i = 0; i < 2; i++) {
        u16x16 sum = u8x32_add_pairs(u8x32_shuffle_halves(upper[i], order)) +
                     u8x32_add_pairs(u8x32_shuffle_halves(lower[i], order));
        /* Divides by 4 with ties to even: add 1, and 1 more if the quotient is odd. */
        means[i] = (sum + 1 + (sum >> 2 & 1)) >> 2;
    }
    return u8x32_from_u16(means[0], means[1]);
}

void blit_halve_rows(unsigned texel_bytes, const uint8_t *upper, const uint8_t *lower, uint8_t *target, size_t size)
{
    assert(texel_bytes == 1 || texel_bytes == 2 || texel_bytes == 4);
    u8x32 order = pairing_order(texel_bytes);
    size_t i = 0;
    for (; i + VECTOR_BYTES <= size; i += VECTOR_BYTES)
        *(u8x32 *)(target + i) = halve_vectors(order, (const u8x32 *)(upper + 2 * i), (const u8x32 *)(lower + 2 * i));
    if (i < size) {
        u8x32 rest[2][2] = {0};
        memcpy(rest[0], upper + 2 * i, 2 * (size - i));
        memcpy(rest[1], lower + 2 * i, 2 * (size - i));
        u8x32 means = halve_vectors(order, rest[0], rest[1]);
        memcpy(target + i, &means, size - i);
    }
}
