/* Each operation must do in every lane what plain C does. */
#include "checks.h"

#include <setjmp.h>
#include <stdarg.h>

#include "../hard_numbers.h"
#include "simd/simd.h"

#include <cmocka.h>

enum { ROUNDS = 20000 };

static uint64_t seed;

static f32xN hard_floats(void)
{
    u32xN bits;
    for (unsigned lane = 0; lane < SIMD_LANES; lane++)
        bits[lane] = (uint32_t)hard_float(&seed, 32);
    return (f32xN)bits;
}

static u32x8 random_words(void)
{
    u32x8 words;
    for (unsigned lane = 0; lane < VECTOR_LANES; lane++)
        words[lane] = (uint32_t)next_random(&seed);
    return words;
}

static void assert_same_number(float found, float expected)
{
    if (!isnan(found) || !isnan(expected))
        assert_int_equal(float_bits(found), float_bits(expected));
}

static void an_fma_rounds_once(UNUSED void **state)
{
    for (unsigned round = 0; round < ROUNDS; round++) {
        f32xN a = hard_floats(), b = hard_floats(), c = round % 4 ? hard_floats() : -(a * b);
        f32xN sum = f32xN_fma(a, b, c);
        for (unsigned i = 0; i < SIMD_LANES; i++) {
            assert_same_number(sum[i], fmaf(a[i], b[i], c[i]));
            assert_same_number(simd_fma(a[i], b[i], c[i]), sum[i]);
        }
    }
}

static void limits_and_rounding_have_one_meaning_for_nans_and_zeros(UNUSED void **state)
{
    for (unsigned round = 0; round < ROUNDS; round++) {
        f32xN a = hard_floats(), b = hard_floats();
        u32xN least = (u32xN)f32xN_min(a, b), most = (u32xN)f32xN_max(a, b), clamped = (u32xN)f32xN_clamp(a, 1, 2);
        i32xN whole = f32xN_round(a), narrow = {0};
        memcpy(&narrow, &(i32x4[]){f64x4_round_within(f64x4_from_floats(*(f32x4 *)&a), -5, INT32_MAX)}, sizeof(i32x4));
        for (unsigned i = 0; i < SIMD_LANES; i++) {
            uint32_t first = ((u32xN)a)[i], second = ((u32xN)b)[i];
            assert_int_equal(least[i], a[i] < b[i] ? first : second);
            assert_int_equal(most[i], a[i] > b[i] ? first : second);
            assert_int_equal(clamped[i], isnan(a[i]) ? float_bits(1) : float_bits(CLAMP(a[i], 1, 2)));
            assert_int_equal(whole[i], fabsf(a[i]) < 0x1p31F ? (int32_t)rintf(a[i]) : INT32_MIN);
            assert_int_equal(i32xN_sign_bits((i32xN)a) >> i & 1, first >> 31);
            if (i < 4)
                assert_int_equal(narrow[i], isnan(a[i]) ? -5 : (int32_t)rint(CLAMP((double)a[i], -5, INT32_MAX)));
        }
    }
}

static void every_half_widens_exactly_and_ties_narrow_to_even(UNUSED void **state)
{
    for (uint32_t half = 0; half <= UINT16_MAX; half++) {
        uint32_t magnitude = half & INT16_MAX, bits = float_bits(value_of_half(half));
        assert_int_equal(((u32x8)f32x8_from_halves((u16x8){0} + (uint16_t)half))[half % 8], bits);
        assert_int_equal(f32x8_to_halves((f32x8)i32x8_all((int32_t)bits))[half % 8], half | (magnitude > 0x7c00) << 9);
        if (magnitude >= 0x7c00)
            continue;
        float next = magnitude == 0x7bff ? copysignf(65536, value_of_half(half)) : value_of_half(half + 1);
        uint32_t tie = float_bits((value_of_half(half) + next) / 2);
        u16x8 narrowed = f32x8_to_halves((f32x8)(u32x8){tie - 1, tie, tie + 1, 0x7f7fffff, 1});
        u16x8 expected = {half, half + half % 2, half + 1, 0x7c00};
        assert_memory_equal(&narrowed, &expected, sizeof expected);
    }
}

static void lanes_move_where_they_are_sent(UNUSED void **state)
{
    for (uint32_t chosen = 0; chosen < 256; chosen++) {
        u32x8 words = random_words(), lanes = random_words();
        u32x8 permuted = (u32x8)f32x8_permute((f32x8)words, (i32x8)lanes);
        uint32_t nibbles = 0, stored[SIMD_LANES], count = 0;
        for_each_bit(lane, chosen)
            nibbles |= 1U << 4 * lane;
        u32x8 compressed = u32x8_compress(words, nibbles);
        u32xN_store_chosen(stored, (u32xN)i32xN_lane_numbers(), chosen);
        for_each_bit(lane, chosen) {
            assert_int_equal(compressed[count], words[lane]);
            assert_int_equal(stored[count++], lane);
        }
        for (unsigned i = 0; i < VECTOR_LANES; i++)
            assert_int_equal(permuted[i], words[lanes[i] % 8]);
    }
}

static void bytes_are_shuffled_added_and_packed(UNUSED void **state)
{
    for (unsigned round = 0; round < 256; round++) {
        u8x32 bytes = (u8x32)random_words(), order = (u8x32)random_words() & 0x8f;
        u8x32 shuffled = u8x32_shuffle_halves(bytes, order);
        u16x16 sums = u8x32_add_pairs(bytes);
        i32x8 words[4];
        for (unsigned i = 0; i < 4; i++)
            words[i] = (i32x8)u32x8_from_u8((u8x8)((u64x4)bytes)[i]);
        u8x32 packed = u8x32_from_i32(words);
        assert_memory_equal(&packed, &bytes, sizeof bytes);
        for (unsigned i = 0; i < 32; i++) {
            assert_int_equal(shuffled[i], order[i] & 0x80 ? 0 : bytes[(i & 16) + order[i]]);
            assert_int_equal(sums[i / 2], bytes[i & ~1U] + bytes[i | 1]);
        }
        assert_int_equal(i32x4_to_rgba8((i32x4){-70000, (int32_t)round, 256, 70000}), 0xffff0000 | round << 8);
    }
}

int run_simd_checks(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_fma_rounds_once),
        cmocka_unit_test(limits_and_rounding_have_one_meaning_for_nans_and_zeros),
        cmocka_unit_test(every_half_widens_exactly_and_ties_narrow_to_even),
        cmocka_unit_test(lanes_move_where_they_are_sent),
        cmocka_unit_test(bytes_are_shuffled_added_and_packed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
