/*
 * The product of cooperative matrices, built once for each instruction set.
 *
 * All components are widened to floats, which is exact. A sum starts as C's component, takes one FMA for each k in
 * rising order, and is rounded once more if the result is narrower. So no bit depends on the vector width. Sums of
 * bytes start at 0 and are exact (see MAX_MATRIX_SIDE), and C is added to them as an integer.
 */
#include "matrix/matrix.h"
#include "simd/simd.h"

#define SIDE ((size_t)MATRIX_BLOCK_SIDE)
#define ROW_VECTORS (SIDE / SIMD_LANES)
#define CANONICAL_NAN 0x7fc00000

/* The rows whose sums stay in registers together. They take 16 of AVX-512's 32 registers, and otherwise 12. */
#define PANEL_ROWS (SIMD_LANES == 16 ? 16 : 12 / ROW_VECTORS)

/* A block of floats may lie in a tile, which a malformed module can misalign. */
typedef float loose_float __attribute__((aligned(1), may_alias));
typedef VECTOR_OF(float, SIMD_LANES) loose_f32xN;
typedef loose_f32xN block_row[ROW_VECTORS];

union block {
    block_row rows[SIDE];
    f32x8 eighths[SIDE * SIDE / 8];
} __attribute__((may_alias));

/* An E4M3 float without its NaN has the bits of a half that is 256 times smaller, denormals included. */
static ALWAYS_INLINE f32x8 from_e4m3(u32x8 codes)
{
    u32x8 is_nan = (u32x8)((codes & 0x7f) == 0x7f);
    return f32x8_from_halves(u32x8_to_u16((codes & 0x80) << 8 | (codes & 0x7f) << 7 | (is_nan & 0x7e00))) * 256;
}

static ALWAYS_INLINE f32x8 widen_eight(const uint8_t *bytes, enum matrix_component type)
{
    if (type == MATRIX_FLOAT16)
        return f32x8_from_halves(*(const u16x8 *)bytes);
    if (type == MATRIX_BFLOAT16)
        return (f32x8)(u32x8_from_u16(*(const u16x8 *)bytes) << 16);
    u32x8 codes = u32x8_from_u8(*(const u8x8 *)bytes);
    switch (type) {
    case MATRIX_E4M3: return from_e4m3(codes);
    case MATRIX_E5M2: return f32x8_from_halves(u32x8_to_u16(codes << 8));
    case MATRIX_SINT8: return f32x8_from_integers((i32x8)(codes << 24) >> 24);
    default: return f32x8_from_integers((i32x8)codes);
    }
}

static ALWAYS_INLINE void widen_block(union block *floats, const uint8_t *bytes, enum matrix_component type)
{
#pragma GCC unroll 32
    for (size_t i = 0; i < ARRAY_SIZE(floats->rows) * ROW_VECTORS; i++) {
        const uint8_t *first = bytes + i * SIMD_LANES * matrix_component_bytes(type);
#if SIMD_LANES == 16
        /* A load of the whole vector would have to wait for two stores of halves. */
        f32x8 low = widen_eight(first, type);
        f32x8 high = widen_eight(first + 8 * matrix_component_bytes(type), type);
        floats->rows[i][0] = __builtin_shufflevector(low, high, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
#else
        floats->eighths[i] = widen_eight(first, type);
#endif
    }
}

static __attribute__((noinline)) void widen_any_block(union block *floats, const uint8_t *bytes,
                                                      enum matrix_component type)
{
    switch (type) {
    case MATRIX_BFLOAT16: widen_block(floats, bytes, MATRIX_BFLOAT16); break;
    case MATRIX_E4M3: widen_block(floats, bytes, MATRIX_E4M3); break;
    case MATRIX_E5M2: widen_block(floats, bytes, MATRIX_E5M2); break;
    case MATRIX_SINT8: widen_block(floats, bytes, MATRIX_SINT8); break;
    default: widen_block(floats, bytes, MATRIX_UINT8); break;
    }
}

/* Returns a tile's block as floats: the block itself, or `spare`. */
static ALWAYS_INLINE const union block *floats_of(const uint8_t *tile, size_t index, enum matrix_component type,
                                                  union block *spare)
{
    const uint8_t *bytes = tile + index * SIDE * SIDE * matrix_component_bytes(type);
    if (type == MATRIX_FLOAT32)
        return (const union block *)bytes;
    if (type == MATRIX_FLOAT16)
        widen_block(spare, bytes, MATRIX_FLOAT16);
    else
        widen_any_block(spare, bytes, type);
    return spare;
}

/* The micro-kernel: some rows of a * b + c, given the first of each. Returns a vector that has a NaN if they have. */
static ALWAYS_INLINE f32xN multiply_panel(block_row *result, const block_row *a, const block_row *b, const block_row *c,
                                          size_t rows)
{
    f32xN sums[PANEL_ROWS][ROW_VECTORS];
    for (size_t row = 0; row < rows; row++)
        for (size_t i = 0; i < ROW_VECTORS; i++)
            sums[row][i] = c[row][i];
#pragma GCC unroll 16
    for (size_t k = 0; k < SIDE; k++) {
        for (size_t row = 0; row < rows; row++) {
            f32xN factor = f32xN_all(((const loose_float *)a[row])[k]);
            for (size_t i = 0; i < ROW_VECTORS; i++)
                sums[row][i] = f32xN_fma(factor, b[k][i], sums[row][i]);
        }
    }
    f32xN totals[4] = {0};
    for (size_t row = 0; row < rows; row++) {
        for (size_t i = 0; i < ROW_VECTORS; i++) {
            size_t index = row * ROW_VECTORS + i;
            result[row][i] = sums[row][i];
            totals[index % 4] = index < 4 ? sums[row][i] : totals[index % 4] + sums[row][i];
        }
    }
    return (totals[0] + totals[1]) + (totals[2] + totals[3]);
}

/* `result` may be `c`. One test of the total is cheaper than making each vector's NaNs canonical. */
static __attribute__((noinline)) void multiply_blocks(union block *result, const union block *a, const union block *b,
                                                      const union block *c)
{
    f32xN total = {0};
    size_t top = 0;
#pragma GCC unroll 1
    for (; top + PANEL_ROWS <= SIDE; top += PANEL_ROWS)
        total += multiply_panel(&result->rows[top], &a->rows[top], b->rows, &c->rows[top], PANEL_ROWS);
    if (SIDE % PANEL_ROWS)
        total += multiply_panel(&result->rows[top], &a->rows[top], b->rows, &c->rows[top], SIDE % PANEL_ROWS);
    if (!i32xN_sign_bits(total != total)) /* NOLINT(misc-redundant-expression) */
        return;
    for (size_t i = 0; i < ARRAY_SIZE(result->eighths); i++)
        result->eighths[i] =
            f32x8_select(f32x8_is_nan(result->eighths[i]), (f32x8)i32x8_all(CANONICAL_NAN), result->eighths[i]);
}

/* Rounds to nearest even. The canonical NaN gives the canonical NaN. */
static void narrow_block(u16x8 *results, const union block *sums, enum matrix_component type)
{
    for (size_t i = 0; i < ARRAY_SIZE(sums->eighths); i++) {
        u32x8 bits = (u32x8)sums->eighths[i];
        results[i] = type == MATRIX_FLOAT16 ? f32x8_to_halves(sums->eighths[i])
                                            : u32x8_to_u16((bits + 0x7fff + (bits >> 16 & 1)) >> 16);
    }
}

/* A sum that has left the range of its type has wrapped to the wrong side of C. */
static ALWAYS_INLINE u32x8 add_saturating(u32x8 c, i32x8 products, bool is_signed)
{
    /* With this bias, signed comparisons put the values of either type in order. */
    uint32_t bias = is_signed ? 0 : 1U << 31;
    u32x8 sum = c + (u32x8)products;
    i32x8 should_fall = products < 0;
    i32x8 has_wrapped = should_fall ^ ((i32x8)(sum ^ bias) < (i32x8)(c ^ bias));
    return (u32x8)i32x8_select(has_wrapped, should_fall ^ (int32_t)(bias ^ INT32_MAX), (i32x8)sum);
}

static __attribute__((noinline)) void add_integers(u32x8 *results, const union block *sums, const u32x8 *c,
                                                   union matrix_product product)
{
    for (size_t i = 0; i < ARRAY_SIZE(sums->eighths); i++) {
        i32x8 products = f32x8_round(sums->eighths[i]);
        if (product.saturates)
            results[i] = add_saturating(c[i], products, product.result_type == MATRIX_SINT32);
        else
            results[i] = c[i] + (u32x8)products;
    }
}

struct operands {
    const uint8_t *a, *b, *c;
    uint8_t *result;
};

static ALWAYS_INLINE struct operands operands_in(uint8_t *tiles, uint64_t a_and_b, uint64_t c_and_result)
{
    return (struct operands){tiles + (uint32_t)a_and_b, tiles + (a_and_b >> 32), tiles + (uint32_t)c_and_result,
                             tiles + (c_and_result >> 32)};
}

/* Makes one block of the result. `n` and `depth` are the product's n and k, apart so that they can be constants. */
static ALWAYS_INLINE void make_block(struct operands tiles, union matrix_product product, size_t n, size_t depth,
                                     size_t row, size_t column)
{
    static const union block zeros;
    _Alignas(CACHE_LINE) union block spares[3];
    size_t index = row * n + column;
    uint8_t *result = tiles.result + index * SIDE * SIDE * matrix_component_bytes(product.result_type);
    bool has_integers = product.result_type >= MATRIX_SINT32;

    union block *sums = product.result_type == MATRIX_FLOAT32 ? (union block *)result : &spares[2];
    const union block *addend = has_integers ? &zeros : floats_of(tiles.c, index, product.c_type, &spares[2]);
    for (size_t k = 0; k < depth; k++, addend = sums) {
        const union block *a = floats_of(tiles.a, row * depth + k, product.a_type, &spares[0]);
        const union block *b = floats_of(tiles.b, k * n + column, product.b_type, &spares[1]);
        multiply_blocks(sums, a, b, addend);
    }
    if (has_integers)
        add_integers((u32x8 *)result, sums, (const u32x8 *)(tiles.c + index * sizeof *sums), product);
    else if (product.result_type != MATRIX_FLOAT32)
        narrow_block((u16x8 *)result, sums, product.result_type);
}

static __attribute__((noinline)) void make_blocks(uint8_t *memory, uint64_t a_and_b, uint64_t c_and_result,
                                                  union matrix_product product)
{
    struct operands tiles = operands_in(memory, a_and_b, c_and_result);
    for (size_t row = 0; row < product.m; row++)
        for (size_t column = 0; column < product.n; column++)
            make_block(tiles, product, product.n, product.k, row, column);
}

/* Nearly all products are of single blocks, and get a copy of the code that has no loops over them. */
static void multiply(uint8_t *tiles, uint64_t a_and_b, uint64_t c_and_result, uint64_t word)
{
    union matrix_product product = {.word = word};
    if (product.m == 1 && product.n == 1 && product.k == 1)
        make_block(operands_in(tiles, a_and_b, c_and_result), product, 1, 1, 0, 0);
    else
        make_blocks(tiles, a_and_b, c_and_result, product);
}

const struct matrix_kernels SIMD_FOR_ISA(matrix_kernels) = {matrix_load, matrix_store, multiply};
