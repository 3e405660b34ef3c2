/* Tuff does not blend a vector whose alphas are all 0 or all 1, where the equations allow. That must change no byte. */
#include "harness/targets.h"

enum { SIDE = 64, PIXELS = SIDE * SIDE };

struct target_kind {
    VkFormat format;
    VkSampleCountFlagBits samples;
};

#define EQUATIONS(source, target, op, alpha_source, alpha_target) \
    {VK_TRUE,                                                     \
     VK_BLEND_FACTOR_##source,                                    \
     VK_BLEND_FACTOR_##target,                                    \
     VK_BLEND_OP_##op,                                            \
     VK_BLEND_FACTOR_##alpha_source,                              \
     VK_BLEND_FACTOR_##alpha_target,                              \
     VK_BLEND_OP_ADD,                                             \
     .colorWriteMask = 15}

/* The first allows both shortcuts. Each of the others rules out at least one. */
static const VkPipelineColorBlendAttachmentState states[] = {
    EQUATIONS(SRC_ALPHA, ONE_MINUS_SRC_ALPHA, ADD, ONE, ONE_MINUS_SRC_ALPHA),
    EQUATIONS(ONE, ONE_MINUS_SRC_ALPHA, ADD, ONE, ONE_MINUS_SRC_ALPHA),
    EQUATIONS(SRC_ALPHA, ONE, REVERSE_SUBTRACT, ONE, ONE),
    EQUATIONS(SRC_ALPHA, ONE_MINUS_SRC_ALPHA, REVERSE_SUBTRACT, ONE, ONE_MINUS_SRC_ALPHA),
    EQUATIONS(SRC_ALPHA, ONE_MINUS_SRC_ALPHA, ADD, ONE, ZERO),
    EQUATIONS(SRC_ALPHA, ONE_MINUS_SRC_ALPHA, ADD, ZERO, ONE),
};

static bool is_opaque(size_t pixel)
{
    return pixel >= PIXELS / 2;
}

static bool is_first_of_quad(size_t pixel)
{
    return pixel % 2 == 0 && pixel / SIDE % 2 == 0;
}

static struct image image_of(VkFormat format, const void *texels, size_t texel_size)
{
    struct image image = image_create((struct image){format, SIDE, SIDE, .usage = VK_IMAGE_USAGE_SAMPLED_BIT});
    image_write(&image, 0, texels, texel_size);
    return image;
}

/* The upper half is clear and the lower opaque, in `sources[1]` except for a pixel of each quad. */
static void create_sources(struct image sources[2])
{
    static const float clear[] = {0, -0.0f, -0.5f}, opaque[] = {1, 1.5f, INFINITY};
    vec4 *colors = case_memory(sizeof *colors * PIXELS);
    for (size_t i = 0; i < PIXELS; i++) {
        for (int channel = 0; channel < 3; channel++)
            colors[i][channel] = any_between(-0.1f, 1.1f);
        colors[i][3] = (is_opaque(i) ? opaque : clear)[any_below(COUNT_OF(clear))];
    }
    sources[0] = image_of(VK_FORMAT_R32G32B32A32_SFLOAT, colors, sizeof *colors);
    for (size_t i = 0; i < PIXELS; i++)
        colors[i][3] = is_first_of_quad(i) ? 0.5f : colors[i][3];
    sources[1] = image_of(VK_FORMAT_R32G32B32A32_SFLOAT, colors, sizeof *colors);
}

/* Shows `ground`, blends any `source` onto it, and returns the bytes. */
static const uint32_t *draw_layers(struct target_kind kind, const struct image *ground, const struct image *source,
                                   const VkPipelineColorBlendAttachmentState *blend)
{
    struct image target = attachment_create(kind.format, SIDE, SIDE, kind.samples);
    struct image resolved = kind.samples > 1 ? attachment_create(kind.format, SIDE, SIDE, 1) : target;
    struct pass pass =
        pass_create((struct pass_info){.colors = {&target}, .resolve = kind.samples > 1 ? &resolved : NULL});
    VkCommandBuffer commands = commands_begin();
    pass_begin(commands, &pass);
    for (int layer = 0; layer < (source ? 2 : 1); layer++) {
        struct pipeline_info info = showing(layer ? source : ground);
        info.pass = &pass;
        info.blend = layer ? blend : NULL;
        struct pipeline pipeline = pipeline_create(info);
        draw_fullscreen(commands, &pipeline, info.sets[0]);
    }
    pass_end(commands);
    commands_run(commands);
    return image_read(&resolved, 0, sizeof(uint32_t));
}

static void check_shortcuts(struct target_kind kind)
{
    if (!device_is_tuff())
        skip_case("another driver's blending may round differently");
    struct image sources[2], ground = image_of(kind.format, any_words(PIXELS).data, sizeof(uint32_t));
    create_sources(sources);
    const uint32_t *bare_ground = draw_layers(kind, &ground, NULL, NULL);
    const uint32_t *bare_source = draw_layers(kind, &sources[0], NULL, NULL);
    for (size_t state = 0; state < COUNT_OF(states); state++) {
        const uint32_t *alike = draw_layers(kind, &ground, &sources[0], &states[state]);
        const uint32_t *mixed = draw_layers(kind, &ground, &sources[1], &states[state]);
        for (size_t i = 0; i < PIXELS; i++) {
            describe_round("state %zu, pixel %zu", state, i);
            if (!is_first_of_quad(i))
                check_words(&alike[i], &mixed[i], 1);
            if (state == 0)
                check_words(&alike[i], is_opaque(i) ? &bare_source[i] : &bare_ground[i], 1);
        }
    }
}

TEST(clear_and_opaque_vectors_blend_like_mixed_ones_onto_srgb)
{
    check_shortcuts((struct target_kind){VK_FORMAT_B8G8R8A8_SRGB, VK_SAMPLE_COUNT_1_BIT});
}

TEST(clear_and_opaque_vectors_blend_like_mixed_ones_onto_samples)
{
    check_shortcuts((struct target_kind){VK_FORMAT_R8G8B8A8_UNORM, VK_SAMPLE_COUNT_4_BIT});
}
