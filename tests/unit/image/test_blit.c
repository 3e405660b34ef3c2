/* Every blit here runs with and without fast paths, which must agree in all bits, and against a double model. */
#include "support.h"

struct shape {
    VkExtent3D source_size, target_size;
    VkOffset3D source_corners[2], target_corners[2];
    bool is_volume;
};

static const struct shape shapes[] = {
    {{22, 5, 2}, {23, 6, 2}, {{1, 1, 0}, {22, 5, 2}}, {{2, 0, 0}, {23, 4, 2}}, false},   /* one to one */
    {{21, 4, 1}, {21, 4, 1}, {{21, 0, 0}, {0, 4, 1}}, {{0, 4, 0}, {21, 0, 1}}, false},   /* mirrored */
    {{151, 7, 2}, {76, 3, 2}, {{1, 1, 0}, {151, 7, 2}}, {{1, 0, 0}, {76, 3, 2}}, false}, /* a mip level */
    {{2, 1, 1}, {1, 1, 1}, {{0, 0, 0}, {2, 1, 1}}, {{0, 0, 0}, {1, 1, 1}}, false},       /* the last mip level */
    {{37, 11, 1}, {18, 5, 1}, {{0, 0, 0}, {37, 11, 1}}, {{0, 0, 0}, {18, 5, 1}}, false}, /* an odd mip level */
    {{5, 3, 1}, {27, 9, 1}, {{0, 3, 0}, {5, 0, 1}}, {{26, 0, 0}, {1, 9, 1}}, false},     /* magnified and mirrored */
    {{9, 6, 1}, {9, 2, 1}, {{0, 0, 0}, {9, 6, 1}}, {{0, 0, 0}, {9, 2, 1}}, false},       /* scaled along y alone */
    {{8, 4, 4}, {4, 2, 2}, {{0, 0, 0}, {8, 4, 4}}, {{0, 0, 0}, {4, 2, 2}}, true},        /* a 3D mip level */
    {{4, 3, 3}, {7, 2, 8}, {{0, 0, 3}, {4, 3, 0}}, {{0, 0, 1}, {7, 2, 8}}, true},        /* 3D, mirrored along z */
};

/* The two texels and their weights along one axis, by the spec's formulas. */
struct model_taps {
    uint32_t texels[2];
    double weights[2];
};

static struct model_taps model_taps(int32_t target, const int32_t from[2], const int32_t to[2], uint32_t size,
                                    bool is_linear)
{
    double u = (target + 0.5 - to[0]) * (from[1] - from[0]) / (to[1] - to[0]) + from[0] - (is_linear ? 0.5 : 0);
    double first = floor(u), weight = is_linear ? u - first : 0;
    return (struct model_taps){{CLAMP(first, 0, size - 1), CLAMP(first + 1, 0, size - 1)}, {1 - weight, weight}};
}

#define TAPS(axis, size, is_linear)                                                              \
    model_taps(at.axis, (int32_t[]){blit->source_corners[0].axis, blit->source_corners[1].axis}, \
               (int32_t[]){blit->target_corners[0].axis, blit->target_corners[1].axis}, blit->source.size, is_linear)

static void check_texel(const struct transfer_blit *blit, VkOffset3D at)
{
    bool is_linear = blit->filter == VK_FILTER_LINEAR;
    struct model_taps x = TAPS(x, width, is_linear), y = TAPS(y, height, is_linear);
    struct model_taps z = TAPS(z, slices, is_linear && blit->filter_depth);
    for (unsigned channel = 0; channel < 4; channel++) {
        double sum = 0, largest = 0;
        for (unsigned i = 0; i < (is_linear ? 8 : 1); i++) {
            const uint8_t *texel = texel_at(&blit->source, x.texels[i & 1], y.texels[i >> 1 & 1], z.texels[i >> 2], 0);
            double value = model_value(blit->source.format, texel, channel);
            sum += value * x.weights[i & 1] * y.weights[i >> 1 & 1] * z.weights[i >> 2];
            largest = fmax(largest, fabs(value));
        }
        assert_channel_near(blit->target.format, texel_at(&blit->target, at.x, at.y, at.z, 0), channel, sum,
                            format_is_integer(blit->source.format) ? 0 : largest * 1e-6);
    }
}

static bool is_between(int32_t value, int32_t a, int32_t b)
{
    return value >= MIN(a, b) && value < MAX(a, b);
}

/* Also puts the old texels back, so that any write outside the region shows. */
static void check_region(const struct transfer_blit *blit, const struct surface *before)
{
    const VkOffset3D *to = blit->target_corners;
    for (uint32_t i = 0; i < before->width * before->height * before->slices; i++) {
        VkOffset3D at = {i % before->width, i / before->width % before->height, i / before->width / before->height};
        if (is_between(at.x, to[0].x, to[1].x) && is_between(at.y, to[0].y, to[1].y) &&
            is_between(at.z, to[0].z, to[1].z)) {
            check_texel(blit, at);
            memcpy(texel_at(&blit->target, at.x, at.y, at.z, 0), texel_at(before, at.x, at.y, at.z, 0),
                   before->format->block_bytes);
        }
    }
    assert_memory_equal(blit->target.texels, before->texels, surface_size(before));
}

static struct transfer_blit new_blit(const struct format *from, const struct format *to, const struct shape *shape,
                                     VkFilter filter)
{
    struct transfer_blit blit = {.filter = filter, .filter_depth = shape->is_volume};
    blit.source = random_surface(from, shape->source_size, 1);
    blit.target = random_surface(to, shape->target_size, 1);
    memcpy(blit.source_corners, shape->source_corners, sizeof blit.source_corners);
    memcpy(blit.target_corners, shape->target_corners, sizeof blit.target_corners);
    make_finite(&blit.source);
    return blit;
}

static void free_blit(const struct transfer_blit *blit)
{
    free(blit->source.texels);
    free(blit->target.texels);
}

static void check_blit(struct pool *pool, const struct format *from, const struct format *to, const struct shape *shape)
{
    for (VkFilter filter = VK_FILTER_NEAREST; filter <= !format_is_integer(from); filter++) {
        struct transfer_blit blit = new_blit(from, to, shape, filter), general = blit;
        struct surface before = copy_of_surface(&blit.target), reference = copy_of_surface(&before);
        general.target = reference;
        transfer_blit(pool, &blit);
        transfer_blit_without_fast_paths(NULL, &general);
        assert_memory_equal(blit.target.texels, reference.texels, surface_size(&before));
        check_region(&blit, &before);
        free_blit(&blit);
        free(before.texels);
        free(reference.texels);
    }
}

static void check_all_shapes(struct pool *pool, const struct format *from, const struct format *to)
{
    for (unsigned i = 0; i < ARRAY_SIZE(shapes); i++)
        check_blit(pool, from, to, &shapes[i]);
}

static void test_every_format(void **state)
{
    for (const struct format *format = NULL; next_format(&format, is_convertible);) {
        const struct format *other = format->numeric == NUMERIC_UINT   ? FORMAT(R16G16B16A16_UINT)
                                     : format->numeric == NUMERIC_SINT ? FORMAT(R16G16B16A16_SINT)
                                                                       : FORMAT(R32G32B32A32_SFLOAT);
        check_all_shapes(*state, format, format);
        check_all_shapes(*state, format, other);
        check_all_shapes(*state, other, format);
    }
}

static void test_every_pair_with_a_fast_path(void **state)
{
    const struct format *formats[] = {
        FORMAT(R8G8B8A8_UNORM),   FORMAT(B8G8R8A8_UNORM),      FORMAT(R8G8B8A8_SRGB),       FORMAT(B8G8R8A8_SRGB),
        FORMAT(B8G8R8A8_USCALED), FORMAT(R16G16B16A16_SFLOAT), FORMAT(R32G32B32A32_SFLOAT), FORMAT(R8G8_UNORM),
    };
    for (unsigned i = 0; i < ARRAY_SIZE(formats); i++) {
        for (unsigned j = 0; j < ARRAY_SIZE(formats); j++)
            check_all_shapes(*state, formats[i], formats[j]);
    }
}

static void test_blits_of_many_pieces(void **state)
{
    const uint32_t source_sizes[][2] = {{530, 130}, {1060, 260}, {300, 170}};
    for (unsigned i = 0; i < ARRAY_SIZE(source_sizes); i++) {
        uint32_t width = source_sizes[i][0], height = source_sizes[i][1];
        struct shape shape = {
            {width, height, 1}, {530, 130, 1}, {{0}, {width, height, 1}}, {{0}, {530, 130, 1}}, false};
        check_blit(*state, FORMAT(R8G8B8A8_UNORM), FORMAT(R8G8B8A8_UNORM), &shape);
    }
}

static void test_an_empty_region_writes_nothing(void **state)
{
    struct shape shape = {{4, 4, 1}, {4, 4, 1}, {{0}, {4, 4, 1}}, {{2, 0, 0}, {2, 4, 1}}, false};
    check_blit(*state, FORMAT(R8_UNORM), FORMAT(R8_UNORM), &shape);
}

static void test_infinity_survives_filtering(void **state)
{
    struct shape shape = {{2, 1, 1}, {6, 1, 1}, {{0}, {2, 1, 1}}, {{0}, {6, 1, 1}}, false};
    struct transfer_blit blit = new_blit(FORMAT(R32_SFLOAT), FORMAT(R32_SFLOAT), &shape, VK_FILTER_LINEAR);
    memcpy(blit.source.texels, (float[]){INFINITY, 3}, 2 * sizeof(float));
    transfer_blit(*state, &blit);
    const float expected[] = {INFINITY, INFINITY, INFINITY, INFINITY, 3, 3};
    assert_memory_equal(blit.target.texels, expected, sizeof expected);
    free_blit(&blit);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_every_format),
        cmocka_unit_test(test_every_pair_with_a_fast_path),
        cmocka_unit_test(test_blits_of_many_pieces),
        cmocka_unit_test(test_an_empty_region_writes_nothing),
        cmocka_unit_test(test_infinity_survives_filtering),
    };
    return cmocka_run_group_tests(tests, create_pool, destroy_pool);
}
