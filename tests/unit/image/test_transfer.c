/* Copies, clears and resolves. Whole surfaces are compared, so a write outside the box fails too. */
#include "support.h"

static void check_and_free(struct surface *actual, struct surface *expected)
{
    assert_memory_equal(actual->texels, expected->texels, surface_size(actual));
    free(actual->texels);
    free(expected->texels);
}

static VkExtent3D grown(VkExtent3D extent)
{
    return (VkExtent3D){extent.width + 3, extent.height + 2, extent.depth + 1};
}

/* Both for clears, whose source is one texel, and for copies. */
static void model_write(const struct surface *target, struct box box, const struct surface *source, const void *texel)
{
    for (uint32_t i = 0; i < box.extent.width * box.extent.height * box.extent.depth; i++) {
        uint32_t x = i % box.extent.width, y = i / box.extent.width % box.extent.height;
        uint32_t z = i / box.extent.width / box.extent.height;
        for (uint32_t sample = 0; sample < target->samples; sample++)
            memcpy(texel_at(target, box.offset.x + x, box.offset.y + y, box.offset.z + z, sample),
                   source ? texel_at(source, x, y, z, sample) : texel, target->format->block_bytes);
    }
}

static void check_copy_and_clear(struct pool *pool, const struct format *format, VkExtent3D extent, uint32_t samples)
{
    struct box box = {{2, 1, 1}, extent};
    struct surface source = random_surface(format, extent, samples);
    struct surface target = random_surface(format, grown(extent), samples), expected = copy_of_surface(&target);
    transfer_copy(pool, &(struct transfer_copy){source, target, {{0}, extent}, box.offset});
    model_write(&expected, box, &source, NULL);
    assert_memory_equal(target.texels, expected.texels, surface_size(&target));

    struct surface back = copy_of_surface(&source), original = copy_of_surface(&source);
    struct transfer_clear clear = {back, {{0}, extent}, {0}};
    transfer_clear(pool, &clear);
    transfer_copy(pool, &(struct transfer_copy){target, back, box, {0}});
    check_and_free(&back, &original);

    clear = (struct transfer_clear){target, {{1, 2, 0}, extent}, {0}};
    fill_random(clear.texel, sizeof clear.texel);
    transfer_clear(pool, &clear);
    model_write(&expected, clear.box, NULL, clear.texel);
    check_and_free(&target, &expected);
    free(source.texels);
}

static void test_copy_and_clear_every_texel_size(void **state)
{
    const struct format *formats[] = {
        FORMAT(R8_UINT),        FORMAT(R16_UINT),          FORMAT(R8G8B8_UINT),    FORMAT(R32_UINT),
        FORMAT(R16G16B16_UINT), FORMAT(R64_UINT),          FORMAT(R32G32B32_UINT), FORMAT(R32G32B32A32_UINT),
        FORMAT(R64G64B64_UINT), FORMAT(R64G64B64A64_UINT),
    };
    for (unsigned i = 0; i < ARRAY_SIZE(formats); i++) {
        check_copy_and_clear(*state, formats[i], (VkExtent3D){1, 1, 1}, 1);
        check_copy_and_clear(*state, formats[i], (VkExtent3D){37, 5, 3}, 4);
        check_copy_and_clear(*state, formats[i], (VkExtent3D){301, 230, 2}, 1);
    }
    check_copy_and_clear(*state, FORMAT(R32G32B32A32_UINT), (VkExtent3D){16384, 2, 1}, 2);
    check_copy_and_clear(*state, FORMAT(R32_UINT), (VkExtent3D){16, 16, 600}, 1);
}

static void test_copy_between_blocks_and_texels(void **state)
{
    struct surface blocks = random_surface(FORMAT(ASTC_6x5_UNORM_BLOCK), (VkExtent3D){20, 12, 1}, 1);
    struct surface texels = random_surface(FORMAT(R32G32B32A32_UINT), (VkExtent3D){5, 4, 1}, 1);
    struct surface expected = copy_of_surface(&texels);
    transfer_copy(*state, &(struct transfer_copy){blocks, texels, {{6, 5, 0}, {14, 7, 1}}, {1, 2, 0}});
    for (uint32_t y = 0; y < 2; y++)
        memcpy(texel_at(&expected, 1, 2 + y, 0, 0), texel_at(&blocks, 6, 5 + 5 * y, 0, 0), 3 * 16);

    struct surface expected_blocks = copy_of_surface(&blocks);
    transfer_copy(*state, &(struct transfer_copy){texels, blocks, {{0}, {1, 1, 1}}, {18, 10, 0}});
    memcpy(texel_at(&expected_blocks, 18, 10, 0, 0), texels.texels, 16);
    check_and_free(&texels, &expected);
    check_and_free(&blocks, &expected_blocks);
}

static void test_copy_and_fill_bytes(void **state)
{
    const uint32_t sizes[] = {0, 4, 100, 256 * 1024, 1000004};
    for (unsigned i = 0; i < ARRAY_SIZE(sizes); i++) {
        VkExtent3D extent = {sizes[i] + 8, 1, 1};
        struct surface source = random_surface(FORMAT(R8_UINT), extent, 1);
        struct surface target = random_surface(FORMAT(R8_UINT), extent, 1), expected = copy_of_surface(&target);
        transfer_copy_bytes(*state, target.texels + 1, source.texels, sizes[i]);
        memcpy(expected.texels + 1, source.texels, sizes[i]);
        assert_memory_equal(target.texels, expected.texels, extent.width);

        transfer_fill_words(*state, target.texels + 4, 0x04030201, sizes[i]);
        for (uint32_t j = 0; j < sizes[i]; j++)
            expected.texels[4 + j] = 1 + j % 4;
        check_and_free(&target, &expected);
        free(source.texels);
    }
}

static void check_resolved_channel(const struct surface *source, VkResolveModeFlagBits mode, uint32_t x, uint32_t y,
                                   const uint8_t *texel, unsigned channel)
{
    const struct format *format = source->format;
    double sum = 0, lowest = INFINITY, highest = -INFINITY;
    uint32_t code_sum = source->samples / 2;
    for (uint32_t sample = 0; sample < source->samples; sample++) {
        double value = model_value(format, texel_at(source, x, y, 0, sample), channel);
        code_sum += model_code(format, texel_at(source, x, y, 0, sample), channel);
        sum += value;
        lowest = fmin(lowest, value);
        highest = fmax(highest, value);
    }
    bool is_unorm = format->numeric == NUMERIC_UNORM || (format->numeric == NUMERIC_SRGB && channel == 3);
    if (mode == VK_RESOLVE_MODE_SAMPLE_ZERO_BIT)
        assert_memory_equal(texel, texel_at(source, x, y, 0, 0), format->block_bytes);
    else if (mode != VK_RESOLVE_MODE_AVERAGE_BIT)
        assert_true(model_value(format, texel, channel) == (mode == VK_RESOLVE_MODE_MIN_BIT ? lowest : highest));
    else if (is_unorm && format->channels[channel].bits == 8)
        assert_int_equal(model_code(format, texel, channel), code_sum >> __builtin_ctz(source->samples));
    else
        assert_channel_near(format, texel, channel, sum / source->samples, 3e-7);
}

static void check_resolve(struct pool *pool, const struct format *format, VkResolveModeFlagBits mode, uint32_t samples,
                          VkExtent3D extent)
{
    struct surface source = random_surface(format, extent, samples);
    make_finite(&source);

    /* As inside a triangle, the samples agree over a stretch of the first row. */
    for (uint32_t sample = 1; sample < samples; sample++)
        memcpy(texel_at(&source, 10, 0, 0, sample), texel_at(&source, 10, 0, 0, 0), 50 * format->block_bytes);

    struct surface target = random_surface(format, grown(extent), 1), expected = copy_of_surface(&target);
    transfer_resolve(pool, &(struct transfer_resolve){{source, target, {{0}, extent}, {2, 1, 1}}, mode});

    /* Texels resolved one at a time take none of the vector paths. */
    for (uint32_t y = 0; y < extent.height; y++) {
        for (uint32_t x = 0; x < extent.width; x++) {
            uint8_t *texel = texel_at(&expected, x + 2, y + 1, 1, 0);
            transfer_resolve_texels(format, mode, samples, texel_at(&source, x, y, 0, 0), source.sample_pitch, texel,
                                    1);
            for (unsigned channel = 0; channel < 4; channel++)
                check_resolved_channel(&source, mode, x, y, texel, channel);
        }
    }
    check_and_free(&target, &expected);
    free(source.texels);
}

static void test_resolve_every_format(void **state)
{
    VkExtent3D extent = {277, 2, 1};
    for (const struct format *format = NULL; next_format(&format, is_convertible);) {
        for (uint32_t samples = 2; samples <= 16; samples *= 2) {
            check_resolve(*state, format, VK_RESOLVE_MODE_SAMPLE_ZERO_BIT, samples, extent);
            if (!format_is_integer(format))
                check_resolve(*state, format, VK_RESOLVE_MODE_AVERAGE_BIT, samples, extent);
            if (format->aspects != VK_IMAGE_ASPECT_COLOR_BIT) {
                check_resolve(*state, format, VK_RESOLVE_MODE_MIN_BIT, samples, extent);
                check_resolve(*state, format, VK_RESOLVE_MODE_MAX_BIT, samples, extent);
            }
        }
    }
    check_resolve(*state, FORMAT(B8G8R8A8_UNORM), VK_RESOLVE_MODE_AVERAGE_BIT, 4, (VkExtent3D){300, 130, 1});
}

static void test_equal_samples_resolve_to_themselves(UNUSED void **state)
{
    for (unsigned round = 0; round < 1000; round++) {
        float sample = ldexpf((float)random_below(1 << 24), (int)random_below(200) - 100), result;
        transfer_resolve_texels(FORMAT(R32_SFLOAT), VK_RESOLVE_MODE_AVERAGE_BIT, 8, (uint8_t *)&sample, 0,
                                (uint8_t *)&result, 1);
        assert_true(result == sample);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_copy_and_clear_every_texel_size),
        cmocka_unit_test(test_copy_between_blocks_and_texels),
        cmocka_unit_test(test_copy_and_fill_bytes),
        cmocka_unit_test(test_resolve_every_format),
        cmocka_unit_test(test_equal_samples_resolve_to_themselves),
    };
    return cmocka_run_group_tests(tests, create_pool, destroy_pool);
}
