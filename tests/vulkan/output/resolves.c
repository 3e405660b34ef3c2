/* The resolve modes, for depth, stencil and colours that are not plain floats. */
#include "harness/frame.h"

#define SAMPLES 4
#define MODE(name) VK_RESOLVE_MODE_##name##_BIT

/* What each sample holds, from 0 to 255, in each of the frame's four upright stripes. */
static const uint32_t stripes[4][SAMPLES] = {{10, 200, 90, 40}, {250, 3, 128, 77}, {60, 61, 255, 0}, {99, 99, 99, 99}};

static VkRect2D stripe_area(uint32_t stripe)
{
    return AREA(8 * stripe, 0, 8, FRAME_SIZE);
}

/* Colour and depth get the value over 255, and the stencil the value itself. */
static void draw_stripes(struct frame *frame)
{
    frame_write_depth(frame);
    for (uint32_t i = 0; i < 4 * SAMPLES; i++) {
        uint32_t value = stripes[i / SAMPLES][i % SAMPLES];
        frame_write_stencil(frame, value);
        frame->state.sample_mask = 1U << i % SAMPLES;
        frame_draw_rectangle(frame, stripe_area(i / SAMPLES), (float)value / 255, WHITE * (float)value / 255);
    }
}

static double resolved(const uint32_t values[SAMPLES], VkResolveModeFlagBits mode)
{
    double result = values[0];
    for (int i = 1; i < SAMPLES && mode != MODE(SAMPLE_ZERO); i++)
        result = mode == MODE(MIN)   ? fmin(result, values[i])
                 : mode == MODE(MAX) ? fmax(result, values[i])
                                     : result + values[i];
    return mode == MODE(AVERAGE) ? result / SAMPLES : result;
}

/* Without a mode, the target keeps its zeros. */
static color *expect_stripes(VkResolveModeFlagBits mode, float scale)
{
    color *expected = colors_create(FRAME_PIXELS);
    for (uint32_t stripe = 0; stripe < 4 && mode; stripe++)
        paint_area(expected, stripe_area(stripe), WHITE * (float)(resolved(stripes[stripe], mode) * scale));
    return expected;
}

static void resolve_by_command(struct frame *frame, const struct image *from, const struct image *to,
                               const VkResolveImageModeInfoKHR *modes)
{
    VkImageSubresourceLayers layers = {image_format_aspects(from->format), 0, 0, 1};
    VkImageResolve2 region = {VK_STRUCTURE_TYPE_IMAGE_RESOLVE_2, .srcSubresource = layers, .dstSubresource = layers,
                              .extent = {FRAME_SIZE, FRAME_SIZE, 1}};
    VkResolveImageInfo2 info = {VK_STRUCTURE_TYPE_RESOLVE_IMAGE_INFO_2,
                                modes,
                                from->handle,
                                VK_IMAGE_LAYOUT_GENERAL,
                                to->handle,
                                VK_IMAGE_LAYOUT_GENERAL,
                                1,
                                &region};
    frame_end_rendering(frame);
    vkCmdResolveImage2(frame->commands, &info);
}

static void check_depth_resolve(VkFormat format, VkResolveModeFlagBits depth_mode, VkResolveModeFlagBits stencil_mode,
                                bool by_command)
{
    struct image target = attachment_create(format, FRAME_SIZE, FRAME_SIZE, 1);
    struct frame *frame = frame_create((struct frame_info){METHOD_DYNAMIC, .depth_format = format, .samples = SAMPLES});
    VkImageSubresourceRange whole = {image_format_aspects(format), 0, 1, 0, 1};
    vkCmdClearDepthStencilImage(frame->commands, target.handle, VK_IMAGE_LAYOUT_GENERAL, &(VkClearDepthStencilValue){0},
                                1, &whole);
    commands_barrier(frame->commands);
    frame->depth_attachment.resolveImageView = frame->stencil_attachment.resolveImageView = target.view;
    frame->depth_attachment.resolveMode = by_command ? 0 : depth_mode;
    frame->stencil_attachment.resolveMode = by_command ? 0 : stencil_mode;
    frame_begin_rendering(frame);
    draw_stripes(frame);
    VkResolveImageModeInfoKHR modes = {VK_STRUCTURE_TYPE_RESOLVE_IMAGE_MODE_INFO_KHR, NULL, 0, depth_mode,
                                       stencil_mode};
    if (by_command)
        resolve_by_command(frame, &frame->depth, &target, &modes);
    frame_finish(frame);
    check_pixels(&target, 0, expect_stripes(depth_mode, 1.0f / 255), 1e-6);
    check_stencil(&target, expect_stripes(stencil_mode, 1));
}

static void check_depth_resolves(bool by_command)
{
    static const VkResolveModeFlagBits pairs[][2] = {
        {MODE(SAMPLE_ZERO), MODE(SAMPLE_ZERO)}, {MODE(MIN), MODE(MAX)}, {MODE(MAX), MODE(MIN)},
        {MODE(AVERAGE), MODE(SAMPLE_ZERO)},     {MODE(MIN), 0},         {0, MODE(MAX)},
    };
    VkPhysicalDeviceDepthStencilResolveProperties offer = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DEPTH_STENCIL_RESOLVE_PROPERTIES};
    gpu_get_properties(&offer);
    for (size_t i = 0; i < (by_command ? 4 : COUNT_OF(pairs)); i++) {
        describe_round("depth mode %d, stencil mode %d", pairs[i][0], pairs[i][1]);
        bool has_modes =
            !(pairs[i][0] & ~offer.supportedDepthResolveModes) && !(pairs[i][1] & ~offer.supportedStencilResolveModes);
        if (!is_offered(has_modes && (i == 0 || offer.independentResolve), "a pair of resolve modes"))
            continue;
        check_depth_resolve(VK_FORMAT_D32_SFLOAT_S8_UINT, pairs[i][0], pairs[i][1], by_command);
        check_depth_resolve(VK_FORMAT_D24_UNORM_S8_UINT, pairs[i][0], pairs[i][1], by_command);
    }
}

TEST(rendering_resolves_depth_and_stencil_in_every_mode)
{
    check_depth_resolves(false);
}

TEST(a_command_resolves_depth_and_stencil_in_every_mode)
{
    need("maintenance10");
    check_depth_resolves(true);
}

TEST(integer_colors_resolve_to_sample_zero)
{
    struct image target = attachment_create(VK_FORMAT_R8G8B8A8_UINT, FRAME_SIZE, FRAME_SIZE, 1);
    struct frame *frame = frame_create((struct frame_info){METHOD_DYNAMIC, target.format, .samples = SAMPLES});
    frame->color_attachments[0].resolveImageView = target.view;
    frame->color_attachments[0].resolveMode = MODE(SAMPLE_ZERO);
    frame->state.fixed.fragment = "bytes.frag";
    frame_begin_rendering(frame);
    draw_stripes(frame);
    frame_finish(frame);
    check_pixels(&target, 0, expect_stripes(MODE(SAMPLE_ZERO), LSB), EXACT);
}

static double srgb_encoded(double linear)
{
    return linear <= 0.0031308 ? 12.92 * linear : 1.055 * pow(linear, 1 / 2.4) - 0.055;
}

static color *expect_srgb_stripes(bool averages_codes)
{
    color *expected = colors_create(FRAME_PIXELS);
    for (uint32_t stripe = 0; stripe < 4; stripe++) {
        float alpha = (float)(resolved(stripes[stripe], MODE(AVERAGE)) * LSB);
        float code = averages_codes ? 0 : (float)srgb_encoded(alpha);
        for (int i = 0; i < SAMPLES && averages_codes; i++)
            code += (float)srgb_encoded(stripes[stripe][i] * LSB) / SAMPLES;
        paint_area(expected, stripe_area(stripe), (vec4){code, code, code, alpha});
    }
    return expected;
}

TEST(an_srgb_resolve_averages_light_or_codes_as_asked)
{
    need("maintenance10");
    VkPhysicalDeviceMaintenance10PropertiesKHR offer = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_10_PROPERTIES_KHR};
    gpu_get_properties(&offer);
    need_that(offer.resolveSrgbFormatSupportsTransferFunctionControl, "control of sRGB resolves");
    for (int round = 0; round < 4; round++) {
        bool skips = round % 2;
        bool by_command = round / 2;
        describe_round("round %d", round);
        struct image target = attachment_create(VK_FORMAT_R8G8B8A8_SRGB, FRAME_SIZE, FRAME_SIZE, 1);
        struct frame *frame = frame_create((struct frame_info){METHOD_DYNAMIC, target.format, .samples = SAMPLES});
        VkRenderingAttachmentFlagsInfoKHR flags = {
            VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_FLAGS_INFO_KHR, NULL,
            skips ? VK_RENDERING_ATTACHMENT_RESOLVE_SKIP_TRANSFER_FUNCTION_BIT_KHR
                  : VK_RENDERING_ATTACHMENT_RESOLVE_ENABLE_TRANSFER_FUNCTION_BIT_KHR};
        VkResolveImageModeInfoKHR modes = {VK_STRUCTURE_TYPE_RESOLVE_IMAGE_MODE_INFO_KHR, NULL,
                                           skips ? VK_RESOLVE_IMAGE_SKIP_TRANSFER_FUNCTION_BIT_KHR
                                                 : VK_RESOLVE_IMAGE_ENABLE_TRANSFER_FUNCTION_BIT_KHR,
                                           MODE(AVERAGE), 0};
        if (!by_command) {
            frame->color_attachments[0].pNext = &flags;
            frame->color_attachments[0].resolveImageView = target.view;
            frame->color_attachments[0].resolveMode = MODE(AVERAGE);
        }
        frame_begin_rendering(frame);
        draw_stripes(frame);
        if (by_command)
            resolve_by_command(frame, &frame->colors[0], &target, &modes);
        frame_finish(frame);

        /* The samples are rounded to 8 bits, and so is their average. */
        check_pixels(&target, 0, expect_srgb_stripes(skips), 1.5 * LSB);
    }
}
