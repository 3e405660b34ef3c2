/* On Tuff, a NaN that arithmetic made is the canonical one wherever its bits show, and a moved one keeps its bits. */
#include <string.h>

#include "harness/dispatch.h"

#define CANONICAL_16 0x7e00U
#define CANONICAL_32 0x7fc00000U
#define CANONICAL_64 0x7ff8000000000000U
#define ODD_16 0xfe35U
#define ODD_32 0xffc12345U
#define ODD_64 0xfff8000123456789U
#define SIGNALLING_32 0x7f854321U
#define INFINITY_32 0x7f800000U

TEST(made_nans_are_canonical_in_buffers)
{
    need_that(device_is_tuff(), "canonical NaNs");
    need("shaderBufferFloat32AtomicAdd");
    const struct {
        uint64_t wide[2];
        uint32_t single[4];
        uint16_t half[2];
    } inputs = {{ODD_64, 0x7ff0000000000000}, {ODD_32, SIGNALLING_32, INFINITY_32, 0}, {ODD_16, 0x7c00}};
    struct {
        uint64_t made_wide[4], moved_wide;
        uint32_t made[8], sums[2], moved[4], bits[2], pairs[2];
        uint16_t made_half[3], moved_half;
    } expected = {
        .made_wide = {CANONICAL_64, CANONICAL_64, CANONICAL_64, CANONICAL_64},
        .moved_wide = ODD_64,
        .sums = {CANONICAL_32, CANONICAL_32},
        .moved = {ODD_32, SIGNALLING_32, SIGNALLING_32, ODD_32},
        .bits = {CANONICAL_32 + 1, SIGNALLING_32 + 1},
        .pairs = {CANONICAL_16 << 16 | CANONICAL_16, ODD_16 << 16 | CANONICAL_16},
        .made_half = {CANONICAL_16, CANONICAL_16, CANONICAL_16},
        .moved_half = ODD_16,
    };
    for (size_t i = 0; i < COUNT_OF(expected.made); i++)
        expected.made[i] = CANONICAL_32;

    uint32_t words[sizeof expected / sizeof(uint32_t)];
    memcpy(words, &expected, sizeof words);
    struct buffer buffer = buffer_create(sizeof inputs, &inputs);
    check_words(run_kernel("nans.comp", 0, &buffer, COUNT_OF(words), 1), words, COUNT_OF(words));
}

static void check_attachment(VkFormat format, const VkPipelineColorBlendAttachmentState *blend, const uint32_t *texel,
                             size_t texel_words)
{
    enum { SIDE = 9 };
    const uint32_t inputs[] = {ODD_32, SIGNALLING_32, INFINITY_32, 0};
    struct image target = attachment_create(format, SIDE, SIDE, VK_SAMPLE_COUNT_1_BIT);
    struct pass pass = pass_create((struct pass_info){.colors = {&target}});
    struct pipeline pipeline =
        pipeline_create((struct pipeline_info){&pass, "fullscreen.vert", "nans.frag", .blend = blend});
    VkCommandBuffer commands = commands_begin();
    pass_begin(commands, &pass);
    pipeline_push(commands, &pipeline, inputs, sizeof inputs);
    draw_fullscreen(commands, &pipeline, NULL);
    pass_end(commands);
    commands_run(commands);

    const uint32_t *words = image_read(&target, 0, sizeof *texel * texel_words);
    describe_round("format %d, %s", format, blend ? "blended" : "not blended");
    for (size_t i = 0; i < SIDE * SIDE; i++)
        check_words(words + i * texel_words, texel, texel_words);
}

/* Blending and the conversion to 16 bits are arithmetic too. */
TEST(made_nans_are_canonical_in_attachments)
{
    need_that(device_is_tuff(), "canonical NaNs");
    const uint32_t written[] = {CANONICAL_32, CANONICAL_32, ODD_32, SIGNALLING_32};
    const uint32_t blended[] = {CANONICAL_32, CANONICAL_32, CANONICAL_32, CANONICAL_32};
    const uint32_t halves[] = {CANONICAL_16 << 16 | CANONICAL_16, CANONICAL_16 << 16 | CANONICAL_16};
    check_attachment(VK_FORMAT_R32G32B32A32_SFLOAT, NULL, written, COUNT_OF(written));
    check_attachment(VK_FORMAT_R32G32B32A32_SFLOAT, &blend_add, blended, COUNT_OF(blended));
    check_attachment(VK_FORMAT_R16G16B16A16_SFLOAT, NULL, halves, COUNT_OF(halves));
    check_attachment(VK_FORMAT_R16G16B16A16_SFLOAT, &blend_add, halves, COUNT_OF(halves));
}
