/*
 * A vector of a plane holds two quads. With a0 to a3 for the upper row's pixels and b0 to b3 for the lower's, it is
 *
 *     a0 a1 b0 b1 | a2 a3 b2 b3
 *
 * Each size of texel that is a power of two has its own shuffles, and the rest go byte by byte.
 */
#include "raster/tile/quad_rows.h"

#include "simd/simd.h"

#define SHUFFLE __builtin_shufflevector

enum { PLANE_VECTORS = PLANE_BYTES / sizeof(u32x8), ROW_VECTORS = QUAD_ROW_WORDS / 8 };

/* Texels of up to a word, eight of each row at a time. */
static ALWAYS_INLINE void small_to_rows(const u32x8 *quads, unsigned bytes, uint8_t *const rows[2])
{
    for (size_t i = 0; i < TILE_SIZE / 8; i++) {
        u64x4 left = (u64x4)quads[2 * i];
        u64x4 right = (u64x4)quads[2 * i + 1];
        u32x8 words[] = {(u32x8)SHUFFLE(left, right, 0, 2, 4, 6), (u32x8)SHUFFLE(left, right, 1, 3, 5, 7)};
        for (unsigned row = 0; row < 2; row++) {
            if (bytes == 4)
                ((u32x8 *)rows[row])[i] = words[row];
            else if (bytes == 2)
                ((u16x8 *)rows[row])[i] = u32x8_to_u16(words[row] & UINT16_MAX);
            else
                ((u8x8 *)rows[row])[i] = u32x8_to_u8(words[row] & UINT8_MAX);
        }
    }
}

static ALWAYS_INLINE void small_from_rows(u32x8 *quads, unsigned bytes, uint8_t *const rows[2])
{
    for (size_t i = 0; i < TILE_SIZE / 8; i++) {
        u64x4 words[2];
        for (unsigned row = 0; row < 2; row++)
            words[row] = (u64x4)(bytes == 4   ? ((const u32x8 *)rows[row])[i]
                                 : bytes == 2 ? u32x8_from_u16(((const u16x8 *)rows[row])[i])
                                              : u32x8_from_u8(((const u8x8 *)rows[row])[i]));
        quads[2 * i] = (u32x8)SHUFFLE(words[0], words[1], 0, 4, 1, 5);
        quads[2 * i + 1] = (u32x8)SHUFFLE(words[0], words[1], 2, 6, 3, 7);
    }
}

static void pairs_to_rows(const u32x8 *quads, u32x8 *upper, u32x8 *lower)
{
    for (size_t i = 0; i < ROW_VECTORS; i++) {
        u32x8 low = quads[i];
        u32x8 high = quads[i + PLANE_VECTORS];
        upper[i] = SHUFFLE(low, high, 0, 8, 1, 9, 4, 12, 5, 13);
        lower[i] = SHUFFLE(low, high, 2, 10, 3, 11, 6, 14, 7, 15);
    }
}

static void pairs_from_rows(u32x8 *quads, const f32x8 *upper, const f32x8 *lower)
{
    for (size_t i = 0; i < ROW_VECTORS; i++) {
        f32x8 above = upper[i];
        f32x8 below = lower[i];
        quads[i] = (u32x8)SHUFFLE(above, below, 0, 2, 8, 10, 4, 6, 12, 14);
        quads[i + PLANE_VECTORS] = (u32x8)SHUFFLE(above, below, 1, 3, 9, 11, 5, 7, 13, 15);
    }
}

/* Transposing four planes gives the texels a0 | a2, a1 | a3, b0 | b2 and b1 | b3, and the other way round. */
static void fours_to_rows(const u32x8 *quads, uint8_t *const rows[2])
{
    _Static_assert(SIMD_LANES == 8, "a vector holds two quads");
    u32x8 *targets[] = {(u32x8 *)rows[0], (u32x8 *)rows[1]};
    for (size_t i = 0; i < ROW_VECTORS; i++) {
        i32xN v[4];
        for (size_t plane = 0; plane < 4; plane++)
            v[plane] = (i32xN)quads[i + plane * PLANE_VECTORS];
        i32xN_transpose(v);
        for (size_t row = 0; row < 2; row++) {
            targets[row][2 * i] = (u32x8)SHUFFLE(v[2 * row], v[2 * row + 1], 0, 1, 2, 3, 8, 9, 10, 11);
            targets[row][2 * i + 1] = (u32x8)SHUFFLE(v[2 * row], v[2 * row + 1], 4, 5, 6, 7, 12, 13, 14, 15);
        }
    }
}

static void fours_from_rows(u32x8 *quads, uint8_t *const rows[2])
{
    const i32x8 *sources[] = {(const i32x8 *)rows[0], (const i32x8 *)rows[1]};
    for (size_t i = 0; i < ROW_VECTORS; i++) {
        i32xN v[4];
        for (size_t row = 0; row < 2; row++) {
            v[2 * row] = SHUFFLE(sources[row][2 * i], sources[row][2 * i + 1], 0, 1, 2, 3, 8, 9, 10, 11);
            v[2 * row + 1] = SHUFFLE(sources[row][2 * i], sources[row][2 * i + 1], 4, 5, 6, 7, 12, 13, 14, 15);
        }
        i32xN_transpose(v);
        for (size_t plane = 0; plane < 4; plane++)
            quads[i + plane * PLANE_VECTORS] = (u32x8)v[plane];
    }
}

/* The index, from the row's start in the first plane, of one word of a pixel. */
static size_t word_index(size_t x, size_t row, size_t word)
{
    return word * (PLANE_BYTES / sizeof(uint32_t)) + x / 2 * 4 + row * 2 + x % 2;
}

static void any_to_rows(const uint32_t *quads, unsigned bytes, uint8_t *const rows[2])
{
    for (size_t row = 0; row < 2; row++)
        for (size_t x = 0; x < TILE_SIZE; x++)
            for (size_t word = 0; 4 * word < bytes; word++)
                memcpy(rows[row] + x * bytes + 4 * word, &quads[word_index(x, row, word)], MIN(bytes - 4 * word, 4));
}

static void any_from_rows(uint32_t *quads, unsigned bytes, uint8_t *const rows[2])
{
    for (size_t row = 0; row < 2; row++) {
        for (size_t x = 0; x < TILE_SIZE; x++) {
            for (size_t word = 0; 4 * word < bytes; word++) {
                uint32_t value = 0;
                memcpy(&value, rows[row] + x * bytes + 4 * word, MIN(bytes - 4 * word, 4));
                quads[word_index(x, row, word)] = value;
            }
        }
    }
}

void quads_to_rows(const uint32_t *quads, unsigned bytes, uint8_t *const rows[2])
{
    /* With a copy, the compiler knows that no store changes the pointers. */
    uint8_t *const own[] = {rows[0], rows[1]};
    const u32x8 *vectors = (const u32x8 *)quads;
    switch (bytes) {
    case 1: small_to_rows(vectors, 1, own); break;
    case 2: small_to_rows(vectors, 2, own); break;
    case 4: small_to_rows(vectors, 4, own); break;
    case 8: pairs_to_rows(vectors, (u32x8 *)own[0], (u32x8 *)own[1]); break;
    case 16: fours_to_rows(vectors, own); break;
    default: any_to_rows(quads, bytes, own); break;
    }
}

void quads_from_rows(uint32_t *quads, unsigned bytes, uint8_t *const rows[2])
{
    uint8_t *const own[] = {rows[0], rows[1]};
    u32x8 *vectors = (u32x8 *)quads;
    switch (bytes) {
    case 1: small_from_rows(vectors, 1, own); break;
    case 2: small_from_rows(vectors, 2, own); break;
    case 4: small_from_rows(vectors, 4, own); break;
    case 8: pairs_from_rows(vectors, (const f32x8 *)own[0], (const f32x8 *)own[1]); break;
    case 16: fours_from_rows(vectors, own); break;
    default: any_from_rows(quads, bytes, own); break;
    }
}
