#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "ir/passes.h"
#include "lower/lower.h"
#include "pipeline/site_keys.h"

static uint64_t any_bits(void)
{
    static uint64_t state;
    state += UINT64_C(0x9e3779b97f4a7c15);
    uint64_t mixed = (state ^ state >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
    mixed = (mixed ^ mixed >> 27) * UINT64_C(0x94d049bb133111eb);
    return mixed ^ mixed >> 31;
}

static void null_descriptors_and_views_of_every_format_pass(void **state UNUSED)
{
    assert_false(site_key_is_garbage((struct site_key){0}));
    for (format_id id = 1; id < 1 << FORMAT_ID_BITS; id++) {
        const struct format *format = format_from_id(id);
        if (!format->aspects)
            continue;
        bool is_compressed = format->encoding == ENCODING_COMPRESSED;
        union image_key key = {.bits = 0};
        key.format = is_compressed ? format_id_of(format_get(format->decoded)) : id;
        key.compression = is_compressed ? COMPRESSION_WITH_COPY : COMPRESSION_NONE;
        key.swizzle = SWIZZLE_IDENTITY;
        key.ycbcr = format_is_ycbcr(format);
        assert_false(site_key_is_garbage((struct site_key){.image = key}));
    }
}

static void random_bytes_do_not_pass(void **state UNUSED)
{
    for (int i = 0; i < 100000; i++)
        assert_true(
            site_key_is_garbage((struct site_key){.image.bits = any_bits(), .sampler.bits = (uint32_t)any_bits()}));
}

static void lower_any_operation(struct arena *arena, void *key)
{
    union image_op op = {.action = any_bits() % IMAGE_ATOMIC, .dimension = any_bits(), .integer = any_bits()};
    op.sources = 1U << IMAGE_DESCRIPTOR | (uint32_t)low_bits(MIN(op.dimension + 1, 3)) << IMAGE_COORDINATE;
    if (image_action_uses_sampler(op.action))
        op.sources |= 1U << IMAGE_SAMPLER;
    if (op.action == IMAGE_STORE)
        op.sources |= 15U << IMAGE_DATA;
    if (op.action == IMAGE_GATHER && op.dimension != DIMENSION_2D && op.dimension != DIMENSION_CUBE)
        op.action = IMAGE_SAMPLE;
    struct ir_program routine = lower_image_routine(arena, op, *(struct site_key *)key, SUBGROUP_SIZE);
    ir_optimize_program(arena, &(struct compile_options){0}, &routine);
}

/* A hot form is made for the keys of unused descriptors too, whatever their operations are. */
static void whatever_passes_can_be_lowered(void **state UNUSED)
{
    for (int lowered = 0; lowered < 5000;) {
        struct site_key key = {.image.bits = any_bits(), .sampler.bits = (uint32_t)any_bits()};
        key.image.unused = key.sampler.unused = 0;
        if (lowered % 2)
            key.image.compression = key.image.channels = 0;
        if (lowered % 4 < 2)
            key.image.bits &= UINT32_MAX; /* without a conversion */
        if (site_key_is_garbage(key))
            continue;
        struct fallible_arena memory = {0};
        assert_int_equal(arena_try(&memory, lower_any_operation, &key), ARENA_SUCCESS);
        fallible_arena_free(&memory);
        lowered++;
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(null_descriptors_and_views_of_every_format_pass),
        cmocka_unit_test(random_bytes_do_not_pass),
        cmocka_unit_test(whatever_passes_can_be_lowered),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
