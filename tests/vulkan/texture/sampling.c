/* Filters, address modes and levels of detail, against the specification's formulas in double precision. */
#include "harness/targets.h"

#define MAX_LEVELS 8
#define TARGET_SIZE 96

/* One for the weights of each axis, which have 8 bits, and one for the arithmetic. */
#define FILTER_TOLERANCE (3 * LSB)

struct texture {
    struct image image;
    uint32_t *levels[MAX_LEVELS];
};

/* As in sample.frag: uv = origin + x * across + y * down, at the pixel's centre. */
struct lookup {
    float origin[2], across[2], down[2];
    float lod; /* explicit, or a bias */
};

enum lod_source { LOD_IMPLICIT, LOD_EXPLICIT };

typedef uint32_t texel_formula(uint32_t x, uint32_t y, uint32_t level);

static uint32_t noise(uint32_t x, uint32_t y, uint32_t level)
{
    return scramble(x + 256 * y + 65536 * level);
}

static struct texture make_texture(VkFormat format, uint32_t width, uint32_t height, uint32_t levels,
                                   texel_formula *formula)
{
    struct texture texture = {
        .image = image_create((struct image){format, width, height, levels, .usage = VK_IMAGE_USAGE_SAMPLED_BIT})};
    for (uint32_t level = 0; level < levels; level++) {
        VkExtent3D extent = image_level_extent(&texture.image, level);
        uint32_t *texels = texture.levels[level] = case_memory(sizeof *texels * extent.width * extent.height);
        for (uint32_t i = 0; i < extent.width * extent.height; i++)
            texels[i] = formula(i % extent.width, i / extent.width, level);
        image_write(&texture.image, level, texels, sizeof *texels);
    }
    return texture;
}

static struct image render(const struct texture *texture, VkSamplerCreateInfo sampler, enum lod_source source,
                           struct lookup lookup, uint32_t size)
{
    struct image target = attachment_create(VK_FORMAT_R8G8B8A8_UNORM, size, size, VK_SAMPLE_COUNT_1_BIT);
    struct pass pass = pass_create((struct pass_info){.colors = {&target}});
    struct set set = SET_OF(sampled_image(&texture->image, sampler_create(sampler)));
    struct pipeline pipeline = pipeline_create((struct pipeline_info){
        .pass = &pass, .vertex = "fullscreen.vert", .fragment = "sample.frag", .variant = source, .sets = {&set}});
    VkCommandBuffer commands = commands_begin();
    pass_begin(commands, &pass);
    pipeline_push(commands, &pipeline, &lookup, sizeof lookup);
    draw_fullscreen(commands, &pipeline, &set);
    pass_end(commands);
    commands_run(commands);
    return target;
}

/* Returns -1 for the border. */
static int wrap(VkSamplerAddressMode mode, int texel, int size)
{
    int in_two_periods = (texel % (2 * size) + 2 * size) % (2 * size);
    switch (mode) {
    case VK_SAMPLER_ADDRESS_MODE_REPEAT: return in_two_periods % size;
    case VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT:
        return in_two_periods < size ? in_two_periods : 2 * size - 1 - in_two_periods;
    case VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE: return texel < 0 ? 0 : texel < size ? texel : size - 1;
    default: return texel >= 0 && texel < size ? texel : -1;
    }
}

struct sampling {
    const struct texture *texture;
    const VkSamplerCreateInfo *sampler;
    double uv[2];
    color sum;
};

static void add_texel(struct sampling *sampling, uint32_t level, int x, int y, double weight)
{
    const struct image *image = &sampling->texture->image;
    VkExtent3D extent = image_level_extent(image, level);
    x = wrap(sampling->sampler->addressModeU, x, (int)extent.width);
    y = wrap(sampling->sampler->addressModeV, y, (int)extent.height);
    uint32_t border = sampling->sampler->borderColor == VK_BORDER_COLOR_FLOAT_OPAQUE_WHITE ? UINT32_MAX : 0;
    uint32_t texel = x < 0 || y < 0 ? border : sampling->texture->levels[level][y * extent.width + x];
    color value = UNPACK_COLOR(texel);
    for (int i = 0; i < 3 && image->format == VK_FORMAT_R8G8B8A8_SRGB; i++)
        value[i] = value[i] <= 0.04045 ? value[i] / 12.92 : pow((value[i] + 0.055) / 1.055, 2.4);
    sampling->sum += value * weight;
}

static void add_level(struct sampling *sampling, VkFilter filter, uint32_t level, double weight)
{
    VkExtent3D extent = image_level_extent(&sampling->texture->image, level);
    double x = sampling->uv[0] * extent.width, y = sampling->uv[1] * extent.height;
    if (filter == VK_FILTER_NEAREST) {
        bool on_boundary = fabs(x - round(x)) < 1.0 / 256 || fabs(y - round(y)) < 1.0 / 256;
        add_texel(sampling, level, (int)floor(x), (int)floor(y), on_boundary ? NAN : weight);
        return;
    }
    for (int corner = 0; corner < 4; corner++) {
        int column = (int)floor(x - 0.5) + corner % 2, row = (int)floor(y - 0.5) + corner / 2;
        add_texel(sampling, level, column, row, weight * (1 - fabs(column + 0.5 - x)) * (1 - fabs(row + 0.5 - y)));
    }
}

static void add_levels(struct sampling *sampling, double lod)
{
    const VkSamplerCreateInfo *sampler = sampling->sampler;
    lod = fmin(fmax(lod + sampler->mipLodBias, sampler->minLod), sampler->maxLod);
    VkFilter filter = lod <= 0 ? sampler->magFilter : sampler->minFilter;
    double level = fmin(fmax(lod, 0), sampling->texture->image.levels - 1);
    if (sampler->mipmapMode == VK_SAMPLER_MIPMAP_MODE_NEAREST)
        level = round(level);
    add_level(sampling, filter, (uint32_t)level, 1 - fmod(level, 1));
    if (fmod(level, 1) > 0)
        add_level(sampling, filter, (uint32_t)level + 1, fmod(level, 1));
}

static color *expected_samples(const struct texture *texture, const VkSamplerCreateInfo *sampler, double lod,
                               struct lookup lookup, uint32_t size)
{
    color *expected = colors_create((size_t)size * size);
    for (uint32_t y = 0; y < size; y++) {
        for (uint32_t x = 0; x < size; x++) {
            struct sampling sampling = {.texture = texture, .sampler = sampler};
            for (int axis = 0; axis < 2; axis++)
                sampling.uv[axis] =
                    lookup.origin[axis] + (x + 0.5) * lookup.across[axis] + (y + 0.5) * lookup.down[axis];
            add_levels(&sampling, lod);
            expected[y * size + x] = sampling.sum;
        }
    }
    return expected;
}

static void check_sampling(const struct texture *texture, VkSamplerCreateInfo sampler, enum lod_source source,
                           struct lookup lookup, double tolerance)
{
    double width = texture->image.width, height = texture->image.height;
    double scale = fmax(hypot(lookup.across[0] * width, lookup.across[1] * height),
                        hypot(lookup.down[0] * width, lookup.down[1] * height));
    double lod = lookup.lod + (source == LOD_IMPLICIT ? log2(scale) : 0);
    struct image target = render(texture, sampler, source, lookup, TARGET_SIZE);
    check_pixels(&target, 0, expected_samples(texture, &sampler, lod, lookup, TARGET_SIZE), tolerance);
}

/* Turned a little, and reaching beyond the texture on all sides. */
static const struct lookup slanted = {{-1.3f, -1.6f}, {0.0371f, 0.0053f}, {-0.0041f, 0.0393f}, 0};

static void check_address_modes(VkFilter filter, double tolerance)
{
    const struct texture textures[] = {make_texture(VK_FORMAT_R8G8B8A8_UNORM, 16, 8, 1, noise),
                                       make_texture(VK_FORMAT_R8G8B8A8_UNORM, 13, 7, 1, noise),
                                       make_texture(VK_FORMAT_R8G8B8A8_UNORM, 1, 3, 1, noise)};
    const int mode_count = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER + 1;
    for (int i = 0; i < (int)COUNT_OF(textures); i++) {
        for (int mode = 0; mode < mode_count; mode++) {
            VkSamplerCreateInfo sampler = sampler_info(filter, mode, 1);
            sampler.addressModeV = (mode + i) % mode_count;
            sampler.borderColor = i % 2 ? VK_BORDER_COLOR_FLOAT_OPAQUE_WHITE : VK_BORDER_COLOR_FLOAT_TRANSPARENT_BLACK;
            describe_round("width %u, address modes %d and %d", textures[i].image.width, mode, sampler.addressModeV);
            check_sampling(&textures[i], sampler, LOD_IMPLICIT, slanted, tolerance);
        }
    }
}

TEST(nearest_filtering_holds_in_every_address_mode)
{
    check_address_modes(VK_FILTER_NEAREST, EXACT);
}

TEST(bilinear_filtering_holds_in_every_address_mode)
{
    check_address_modes(VK_FILTER_LINEAR, FILTER_TOLERANCE);
}

TEST(srgb_texels_are_decoded_before_filtering)
{
    struct texture texture = make_texture(VK_FORMAT_R8G8B8A8_SRGB, 8, 8, 1, noise);
    check_sampling(&texture, sampler_info(VK_FILTER_LINEAR, VK_SAMPLER_ADDRESS_MODE_REPEAT, 1), LOD_IMPLICIT, slanted,
                   FILTER_TOLERANCE);
}

/* Each channel has full contrast in another direction. */
static uint32_t four_extremes(uint32_t x, uint32_t y, uint32_t level)
{
    return 0xFF * x | 0xFF00 * y | 0xFF0000 * (x ^ y) | noise(x, y, level) << 24;
}

TEST(a_2x2_texture_magnified_256_times_is_within_1_lsb)
{
    const uint32_t size = 512;
    struct texture texture = make_texture(VK_FORMAT_R8G8B8A8_UNORM, 2, 2, 1, four_extremes);
    VkSamplerCreateInfo sampler = sampler_info(VK_FILTER_LINEAR, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE, 1);
    struct lookup lookup = {.across = {1.0f / (float)size, 0}, .down = {0, 1.0f / (float)size}};
    color *expected = expected_samples(&texture, &sampler, 0, lookup, size);
    for (uint32_t i = 0; i < size * size; i++)
        for (int channel = 0; channel < 4; channel++)
            expected[i][channel] = round(expected[i][channel] / LSB) * LSB;
    struct image target = render(&texture, sampler, LOD_IMPLICIT, lookup, size);
    check_pixels(&target, 0, expected, LSB);
}

TEST(explicit_levels_of_detail_select_and_mix_levels)
{
    struct texture texture = make_texture(VK_FORMAT_R8G8B8A8_UNORM, 40, 12, 6, noise);
    const float lods[] = {-1, 0, 0.25f, 1, 1.75f, 3.375f, 4.625f, 9};
    for (int mode = VK_SAMPLER_MIPMAP_MODE_NEAREST; mode <= VK_SAMPLER_MIPMAP_MODE_LINEAR; mode++) {
        for (size_t i = 0; i < COUNT_OF(lods); i++) {
            describe_round("mipmap mode %d, level of detail %g", mode, lods[i]);
            VkSamplerCreateInfo sampler = sampler_info(VK_FILTER_LINEAR, VK_SAMPLER_ADDRESS_MODE_REPEAT, 1);
            sampler.mipmapMode = mode;
            struct lookup lookup = slanted;
            lookup.lod = lods[i];
            check_sampling(&texture, sampler, LOD_EXPLICIT, lookup, FILTER_TOLERANCE + LSB);
        }
    }
}

/* Texels a pixel along each axis of a texture of 128. */
static struct lookup minified(float along_u, float along_v, float bias)
{
    return (struct lookup){{0.0013f, 0.0021f}, {along_u / 128, 0}, {0, along_v / 128}, bias};
}

TEST(the_longer_derivative_selects_the_level_and_the_filter)
{
    struct texture texture = make_texture(VK_FORMAT_R8G8B8A8_UNORM, 128, 128, 8, noise);
    VkSamplerCreateInfo sampler = sampler_info(VK_FILTER_NEAREST, VK_SAMPLER_ADDRESS_MODE_REPEAT, 1);
    sampler.minFilter = VK_FILTER_LINEAR;
    const float scales[][2] = {{0.5f, 0.25f}, {1.2f, 1.1f}, {2, 2}, {0.3f, 3.6f}, {9, 1}, {-30, 30}, {300, 2}};
    for (size_t i = 0; i < COUNT_OF(scales); i++) {
        describe_round("%g by %g texels a pixel", scales[i][0], scales[i][1]);
        check_sampling(&texture, sampler, LOD_IMPLICIT, minified(scales[i][0], scales[i][1], 0), FILTER_TOLERANCE);
    }
}

#define LEVEL_STEP 32

static uint32_t level_number(uint32_t x, uint32_t y, uint32_t level)
{
    (void)x, (void)y;
    return 0x01010101 * LEVEL_STEP * level;
}

TEST(trilinear_filtering_follows_scale_bias_and_clamps)
{
    const double tolerance = 0.12 * LEVEL_STEP * LSB; /* the logarithm may be approximate */
    struct texture texture = make_texture(VK_FORMAT_R8G8B8A8_UNORM, 128, 128, 8, level_number);
    const struct {
        float scale, shader_bias, sampler_bias, min_lod, max_lod;
    } rounds[] = {{1.3f, 0, 0, 0, 9},      {2.9f, 0, 0, 0, 9},    {23, 0, 0, 0, 9},    {4, 1.5f, 0, 0, 9},
                  {8, 0.5f, -1.75f, 0, 9}, {0.5f, 0, 0, 2.5f, 9}, {60, 0, 0, 0, 3.25f}};
    for (size_t i = 0; i < COUNT_OF(rounds); i++) {
        describe_round("%g texels a pixel", rounds[i].scale);
        VkSamplerCreateInfo sampler = sampler_info(VK_FILTER_LINEAR, VK_SAMPLER_ADDRESS_MODE_REPEAT, 1);
        sampler.mipLodBias = rounds[i].sampler_bias;
        sampler.minLod = rounds[i].min_lod;
        sampler.maxLod = rounds[i].max_lod;
        check_sampling(&texture, sampler, LOD_IMPLICIT,
                       minified(rounds[i].scale, rounds[i].scale, rounds[i].shader_bias), tolerance);
    }
}

/* The place is x times y, whose fine and coarse derivatives differ. Blue shows that no level is the last. */
TEST(plain_derivatives_select_the_level_that_implicit_ones_do)
{
    enum { SIZE = 16 };
    struct texture texture = make_texture(VK_FORMAT_R8G8B8A8_UNORM, 128, 128, 8, level_number);
    struct set set = SET_OF(sampled_image(
        &texture.image, sampler_create(sampler_info(VK_FILTER_LINEAR, VK_SAMPLER_ADDRESS_MODE_REPEAT, 1))));
    struct target target = target_create((VkExtent3D){SIZE, SIZE, 1}, NULL, 0);
    target_draw(&target,
                (struct pipeline_info){.vertex = "fullscreen.vert", .fragment = "gradients.frag", .sets = {&set}}, 3);
    color *expected = colors_create((size_t)SIZE * SIZE);
    for (int y = 0; y < SIZE; y++)
        for (int x = 0; x < SIZE; x++)
            expected[y * SIZE + x] = (color){y + 0.5, x + 0.5, 1, 0};
    check_pixels(&target.image, 0, expected, EXACT);
}

/* Red and green are stripes of four texels, across u and v, as a box filter leaves them at each level. */
static uint32_t crossed_stripes(uint32_t x, uint32_t y, uint32_t level)
{
    return level > 2 ? 0x8080 : 0xFF * (x << level >> 2 & 1) | 0xFF00 * (y << level >> 2 & 1);
}

/* The specification leaves the taps open, but stripes across the short axis must stay and the others must blur. */
TEST(anisotropic_filtering_blurs_only_along_the_long_axis)
{
    struct texture texture = make_texture(VK_FORMAT_R8G8B8A8_UNORM, 128, 128, 8, crossed_stripes);
    VkSamplerCreateInfo sampler = sampler_info(VK_FILTER_LINEAR, VK_SAMPLER_ADDRESS_MODE_REPEAT, 16);
    for (int long_axis = 0; long_axis < 2; long_axis++) {
        describe_round("long axis %d", long_axis);
        struct lookup lookup = minified(long_axis ? 1 : 8, long_axis ? 8 : 1, 0);
        color *expected = expected_samples(&texture, &sampler, 0, lookup, TARGET_SIZE);
        for (int i = 0; i < TARGET_SIZE * TARGET_SIZE; i++)
            expected[i][long_axis] = 0.5;
        struct image target = render(&texture, sampler, LOD_IMPLICIT, lookup, TARGET_SIZE);
        check_pixels(&target, 0, expected, 0.2);
    }
}

TEST(a_pass_samples_what_the_one_before_rendered)
{
    struct texture source = make_texture(VK_FORMAT_R8G8B8A8_UNORM, TARGET_SIZE, TARGET_SIZE, 1, noise);
    VkSamplerCreateInfo sampler = sampler_info(VK_FILTER_NEAREST, VK_SAMPLER_ADDRESS_MODE_REPEAT, 1);
    const float texel = 1.0f / TARGET_SIZE;
    struct lookup transposed = {.across = {0, texel}, .down = {texel, 0}};
    struct texture rendered = {.image = render(&source, sampler, LOD_IMPLICIT, transposed, TARGET_SIZE)};
    struct image target = render(&rendered, sampler, LOD_IMPLICIT, transposed, TARGET_SIZE);
    struct lookup unchanged = {.across = {texel, 0}, .down = {0, texel}};
    check_pixels(&target, 0, expected_samples(&source, &sampler, 0, unchanged, TARGET_SIZE), EXACT);
}

/* The first round teaches a driver to expect image 0. Image 1 has its format and sampler, and the others differ. */
TEST(an_array_of_images_indexed_by_quad_samples_like_single_images)
{
    enum { COUNT = 4 };
    const VkFormat formats[COUNT] = {VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_B8G8R8A8_UNORM,
                                     VK_FORMAT_R8G8B8A8_UNORM};
    struct {
        struct lookup lookup;
        uint32_t first, step;
    } constants = {.lookup = minified(2.6f, 1.7f, 0)};
    struct binding elements[COUNT];
    const uint32_t *singles[COUNT];
    for (uint32_t i = 0; i < COUNT; i++) {
        struct texture texture = make_texture(formats[i], 128 >> i % 2, 128, 4, noise);
        VkSamplerCreateInfo sampler =
            sampler_info(i == 3 ? VK_FILTER_NEAREST : VK_FILTER_LINEAR, VK_SAMPLER_ADDRESS_MODE_REPEAT, 1);
        struct image single = render(&texture, sampler, LOD_IMPLICIT, constants.lookup, TARGET_SIZE);
        singles[i] = image_read(&single, 0, sizeof(uint32_t));
        struct binding binding = sampled_image(&texture.image, sampler_create(sampler));
        elements[i] = i ? next_element(binding) : binding;
    }
    struct image target = attachment_create(VK_FORMAT_R8G8B8A8_UNORM, TARGET_SIZE, TARGET_SIZE, VK_SAMPLE_COUNT_1_BIT);
    struct pass pass = pass_create((struct pass_info){.colors = {&target}});
    struct set set = set_create(elements, COUNT);
    struct pipeline pipeline = pipeline_create((struct pipeline_info){
        .pass = &pass, .vertex = "fullscreen.vert", .fragment = "bindless.frag", .sets = {&set}});

    uint32_t *expected = case_memory(sizeof *expected * TARGET_SIZE * TARGET_SIZE);
    for (uint32_t round = 0; round < 2 * COUNT; round++) {
        constants.first = round % COUNT;
        constants.step = round / COUNT;
        describe_round("first %u, step %u", constants.first, constants.step);
        VkCommandBuffer commands = commands_begin();
        pass_begin(commands, &pass);
        pipeline_push(commands, &pipeline, &constants, sizeof constants);
        draw_fullscreen(commands, &pipeline, &set);
        pass_end(commands);
        commands_run(commands);
        for (uint32_t i = 0; i < TARGET_SIZE * TARGET_SIZE; i++)
            expected[i] =
                singles[(constants.first + constants.step * (i % TARGET_SIZE / 2 + i / TARGET_SIZE / 2)) % COUNT][i];
        check_words(image_read(&target, 0, sizeof(uint32_t)), expected, TARGET_SIZE * TARGET_SIZE);
    }
}
