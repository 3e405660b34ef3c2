/* Fragment shading rates. rate.frag shows a fragment's centre, its derivatives, its rate and its coverage. */
#include "harness/frame.h"
#include "harness/query_pools.h"
#include "harness/samples.h"

#define OP(name) VK_FRAGMENT_SHADING_RATE_COMBINER_OP_##name##_KHR

enum { SIZE = 128, PIXELS = SIZE * SIZE, MAX_RATES = 16 };

struct rates {
    uint32_t count;
    VkPhysicalDeviceFragmentShadingRateKHR items[MAX_RATES];
};

static struct rates offered_rates(void)
{
    need("pipelineFragmentShadingRate");
    struct rates rates = {.count = MAX_RATES};
    for (int i = 0; i < MAX_RATES; i++)
        rates.items[i].sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FRAGMENT_SHADING_RATE_KHR;
    CHECK(((PFN_vkGetPhysicalDeviceFragmentShadingRatesKHR)vkGetInstanceProcAddr(
        gpu.instance, "vkGetPhysicalDeviceFragmentShadingRatesKHR"))(gpu.physical_device, &rates.count, rates.items));
    assert_true(rates.count >= 3);
    return rates;
}

static uint32_t code_of(VkExtent2D size)
{
    return __builtin_ctz(size.width) << 2 | __builtin_ctz(size.height);
}

static bool holds(VkRect2D area, uint32_t x, uint32_t y)
{
    return x - area.offset.x < area.extent.width && y - area.offset.y < area.extent.height;
}

/* The coverage mask of the fragment over a pixel, if just the pixels of `area` are covered. */
static uint32_t mask_at(uint32_t x, uint32_t y, VkExtent2D size, VkRect2D area, uint32_t samples, uint32_t sample_mask)
{
    uint32_t mask = 0;
    for (uint32_t p = 0; p < size.width * size.height; p++) {
        bool is_covered = holds(area, x - x % size.width + p % size.width, y - y % size.height + p / size.width);
        mask = mask << samples | (is_covered ? sample_mask & ((1U << samples) - 1) : 0);
    }
    return mask;
}

static vec4 shown_at(uint32_t x, uint32_t y, VkExtent2D size, uint32_t mask)
{
    return (vec4){(float)(x - x % size.width) + 256.5F * (float)size.width,
                  (float)(y - y % size.height) + 256.5F * (float)size.height, (float)code_of(size), (float)mask};
}

/* One triangle over the whole target, with its position in pixels as the value. */
static void draw_everywhere(struct frame *frame, float primitive_rate)
{
    const struct vertex vertices[] = {
        {{-1, -1, 0, 1}, {0, 0, 0, primitive_rate}}, {{3, -1, 0, 1}, {2 * SIZE, 0}}, {{-1, 3, 0, 1}, {0, 2 * SIZE}}};
    frame_draw(frame, vertices, 3);
}

static struct frame *create_frame(enum state_method method, uint32_t samples, VkFormat depth_format)
{
    struct frame *frame = frame_create(
        (struct frame_info){.method = method, .samples = samples, .size = SIZE, .depth_format = depth_format});
    frame->state.fixed.fragment = "rate.frag";
    return frame;
}

static void check_rate(enum state_method method, VkExtent2D size, uint32_t samples)
{
    describe_round("%u x %u with %u samples", size.width, size.height, samples);
    VkQueryPool invocations =
        query_create(VK_QUERY_TYPE_PIPELINE_STATISTICS, VK_QUERY_PIPELINE_STATISTIC_FRAGMENT_SHADER_INVOCATIONS_BIT);
    struct frame *frame = create_frame(method, samples, VK_FORMAT_UNDEFINED);
    VkRect2D area = frame->state.scissors[0] = AREA(45, 51, 38, 30);
    uint32_t sample_mask = frame->state.sample_mask = ~4U;
    frame->state.rate.size = size;
    frame_begin_rendering(frame);
    vkCmdBeginQuery(frame->commands, invocations, 0, 0);
    draw_everywhere(frame, 0);
    vkCmdEndQuery(frame->commands, invocations, 0);
    frame_finish(frame);

    color *expected = colors_create((size_t)PIXELS * samples);
    uint32_t fragments = 0;
    for (uint32_t i = 0; i < PIXELS * samples; i++) {
        uint32_t x = i / samples % SIZE;
        uint32_t y = i / samples / SIZE;
        uint32_t mask = mask_at(x, y, size, area, samples, sample_mask);
        fragments += mask && i % samples == 0 && x % size.width == 0 && y % size.height == 0;
        if (holds(area, x, y) && sample_mask >> i % samples & 1)
            expected[i] = TO_COLOR(shown_at(x, y, size, mask));
    }
    if (samples > 1)
        check_samples(&frame->colors[0], expected, EXACT);
    else
        check_pixels(&frame->colors[0], 0, expected, EXACT);
    if (device_is_tuff())
        check_query(invocations, &fragments, 1);
}

STATE_TEST(each_offered_rate_shades_once_for_each_fragment)
{
    struct rates rates = offered_rates();
    for (uint32_t i = 0; i < rates.count; i++)
        for (uint32_t samples = 1; samples <= 4; samples *= 2)
            if (rates.items[i].sampleCounts & samples && (samples == 1 || method == METHOD_DYNAMIC))
                check_rate(method, rates.items[i].fragmentSize, samples);
}

TEST(sample_shading_turns_coarse_rates_off)
{
    need("pipelineFragmentShadingRate");
    struct frame *frame = create_frame(METHOD_STATIC, 1, VK_FORMAT_UNDEFINED);
    frame->state.rate.size = (VkExtent2D){2, 2};
    frame->state.fixed.min_sample_shading = 0.5F;
    frame_begin_rendering(frame);
    draw_everywhere(frame, 0);
    frame_finish(frame);
    color *expected = colors_create(PIXELS);
    for (uint32_t i = 0; i < PIXELS; i++)
        expected[i] = TO_COLOR(shown_at(i % SIZE, i / SIZE, (VkExtent2D){1, 1}, 1));
    check_pixels(&frame->colors[0], 0, expected, EXACT);
}

/* The scissor leaves only the left pixel of the last column of fragments. The shader drops each right pixel. */
TEST(inputs_are_interpolated_at_the_fragment_and_its_mask_drops_pixels)
{
    need("pipelineFragmentShadingRate");
    struct frame *frame = create_frame(METHOD_STATIC, 1, VK_FORMAT_UNDEFINED);
    frame->state.fixed.fragment = "rate_centroid.frag";
    frame->state.rate.size = (VkExtent2D){2, 1};
    frame->state.scissors[0].extent.width = 71;
    frame_begin_rendering(frame);
    draw_everywhere(frame, 0);
    frame_finish(frame);
    color *expected = colors_create(PIXELS);
    for (int y = 0; y < SIZE; y++)
        for (int x = 0; x <= 70; x += 2)
            expected[y * SIZE + x] = (color){x + 1, y + 0.5, x + (x == 70 ? 0.5 : 1), y + 0.5};
    check_pixels(&frame->colors[0], 0, expected, 1e-4);
}

TEST(a_coarse_fragment_reads_an_input_attachment_at_its_first_pixel_in_the_render_area)
{
    need_that(device_is_tuff(), "a known pixel for coarse fragments to read");
    const VkRect2D area = AREA(3, 1, 70, 70);
    const VkRect2D scissor = AREA(3, 7, 66, 60);
    struct frame *frame = create_frame(METHOD_STATIC, 1, VK_FORMAT_UNDEFINED);
    struct set set = SET_OF(input_attachment(&frame->colors[0]));
    frame_begin_rendering(frame);
    frame_end_rendering(frame);
    frame->rendering.renderArea = frame->state.scissors[0] = area;
    frame_begin_rendering(frame);
    draw_everywhere(frame, 0);
    VkMemoryBarrier barrier = {VK_STRUCTURE_TYPE_MEMORY_BARRIER, NULL, VK_ACCESS_COLOR_ATTACHMENT_WRITE_BIT,
                               VK_ACCESS_INPUT_ATTACHMENT_READ_BIT};
    vkCmdPipelineBarrier(frame->commands, VK_PIPELINE_STAGE_COLOR_ATTACHMENT_OUTPUT_BIT,
                         VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT, VK_DEPENDENCY_BY_REGION_BIT, 1, &barrier, 0, NULL, 0,
                         NULL);
    frame->state.fixed.fragment = "rate_input.frag";
    frame->state.fixed.set = &set;
    frame->state.rate.size = (VkExtent2D){4, 2};
    frame->state.scissors[0] = scissor;
    draw_everywhere(frame, 0);
    frame_finish(frame);

    color *expected = colors_create(PIXELS);
    for (uint32_t i = 0; i < PIXELS; i++) {
        uint32_t x = i % SIZE;
        uint32_t y = i / SIZE;
        if (holds(scissor, x, y))
            expected[i] = 1000 + TO_COLOR(shown_at(x < 4 ? 3 : x & ~3U, y & ~1U, (VkExtent2D){1, 1}, 1));
        else if (holds(area, x, y))
            expected[i] = TO_COLOR(shown_at(x, y, (VkExtent2D){1, 1}, 1));
    }
    check_pixels(&frame->colors[0], 0, expected, EXACT);
}

/* Overlapping rectangles, each with a rate of its own. With flat colours, no rate may change the picture. */
TEST(depth_tests_blending_and_counting_stay_with_each_pixel)
{
    need("primitiveFragmentShadingRate");
    enum { RECTANGLES = 300 };
    VkQueryPool passed = query_create(VK_QUERY_TYPE_OCCLUSION, 0);
    struct frame *frame = create_frame(METHOD_STATIC, 1, VK_FORMAT_D32_SFLOAT);
    frame->state.fixed.vertex = "rate.vert";
    frame->state.fixed.fragment = "flat.frag";
    frame->state.rate.combiners[0] = OP(REPLACE);
    frame->state.blend[0] = blend_add;
    frame_write_depth(frame);
    frame->state.depth_compare = VK_COMPARE_OP_LESS;

    color *colors = colors_create(PIXELS);
    color *depths = colors_create(PIXELS);
    for (int i = 0; i < PIXELS; i++)
        depths[i][0] = 1;
    uint32_t samples = 0;
    struct vertex *vertices = case_memory(sizeof *vertices * RECTANGLES * RECTANGLE_VERTICES);
    for (size_t i = 0; i < RECTANGLES; i++) {
        uint32_t most = i % 8 ? 6 : 60;
        VkRect2D area = AREA(40 + any_below(28), 40 + any_below(28), 1, 1);
        area.extent.width += any_below(most);
        area.extent.height += any_below(most);
        float z = (float)(RECTANGLES - i + any_below(100)) / 512;
        vec4 value = {(float)i, 1, 0, (float)(i / 3 % 3 << 2 | i / 9 % 3)};
        struct vertex *own = &vertices[i * RECTANGLE_VERTICES];
        frame_rectangle_vertices(own, area, z, value);
        for (int corner = 0; corner < RECTANGLE_VERTICES; corner++)
            for (int axis = 0; axis < 2; axis++)
                own[corner].position[axis] = (own[corner].position[axis] + 1) * FRAME_SIZE / SIZE - 1;
        for (uint32_t pixel = 0; pixel < PIXELS; pixel++) {
            if (!holds(area, pixel % SIZE, pixel / SIZE) || z >= depths[pixel][0])
                continue;
            colors[pixel] += TO_COLOR(value);
            depths[pixel][0] = z;
            samples++;
        }
    }
    frame_begin_rendering(frame);
    vkCmdBeginQuery(frame->commands, passed, 0, VK_QUERY_CONTROL_PRECISE_BIT);
    frame_draw(frame, vertices, RECTANGLES * RECTANGLE_VERTICES);
    vkCmdEndQuery(frame->commands, passed, 0);
    frame_finish(frame);
    check_pixels(&frame->colors[0], 0, colors, EXACT);
    check_pixels(&frame->depth, 0, depths, EXACT);
    check_query(passed, &samples, 1);
}

/* The largest offered rate that fits, and of those the squarest. */
static VkExtent2D clamped(const struct rates *rates, VkExtent2D size)
{
    VkExtent2D best = {1, 1};
    for (uint32_t i = 0; i < rates->count; i++) {
        VkExtent2D e = rates->items[i].fragmentSize;
        bool is_better = e.width * e.height == best.width * best.height ? e.width + e.height < best.width + best.height
                                                                        : e.width * e.height > best.width * best.height;
        if (e.width <= size.width && e.height <= size.height && is_better)
            best = e;
    }
    return best;
}

static uint32_t combined_side(VkFragmentShadingRateCombinerOpKHR op, uint32_t a, uint32_t b)
{
    const uint32_t results[] = {
        [OP(KEEP)] = a, [OP(REPLACE)] = b, [OP(MIN)] = a < b ? a : b, [OP(MAX)] = a > b ? a : b, [OP(MUL)] = a * b};
    return results[op];
}

static VkExtent2D combined(const struct rates *rates, VkFragmentShadingRateCombinerOpKHR op, VkExtent2D a,
                           uint32_t code)
{
    VkExtent2D b = clamped(rates, (VkExtent2D){1U << (code >> 2), 1U << (code & 3)});
    return clamped(rates, (VkExtent2D){combined_side(op, a.width, b.width), combined_side(op, a.height, b.height)});
}

static void attach_rates(struct frame *frame, const struct image *image, uint32_t texel_size)
{
    VkRenderingFragmentShadingRateAttachmentInfoKHR *info = case_memory(sizeof *info);
    *info = (VkRenderingFragmentShadingRateAttachmentInfoKHR){
        VK_STRUCTURE_TYPE_RENDERING_FRAGMENT_SHADING_RATE_ATTACHMENT_INFO_KHR,
        NULL,
        image->view,
        VK_IMAGE_LAYOUT_GENERAL,
        {texel_size, texel_size}};
    frame->rendering.pNext = info;
    frame->state.fixed.has_rate_attachment = true;
}

static struct image create_rate_image(uint32_t size)
{
    need("attachmentFragmentShadingRate");
    return image_create((struct image){VK_FORMAT_R8_UINT, size, size,
                                       .usage = VK_IMAGE_USAGE_FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR});
}

TEST(pipeline_primitive_and_attachment_rates_are_combined)
{
    need_that(device_is_tuff(), "clamped inputs of combiners, and texels of 8 to 32 pixels");
    struct rates rates = offered_rates();
    uint8_t codes[SIZE / 8 * (SIZE / 8)];
    for (size_t i = 0; i < sizeof codes; i++)
        codes[i] = i % 3 << 2 | any_below(3);
    struct image image = create_rate_image(SIZE / 8);
    image_write(&image, 0, codes, 1);

    color *expected = colors_create(PIXELS);
    for (uint32_t round = 0; round < 25; round++) {
        describe_round("combiners %u and %u", round % 5, round / 5);
        uint32_t texel = 8U << round % 3;
        uint32_t primitive = round % 2 ? 2 << 2 | 0 : 1 << 2 | 2;
        struct rate_state rate = {{2, round % 4 < 2 ? 1 : 2}, {round % 5, round / 5}};
        struct frame *frame = create_frame(METHOD_DYNAMIC, 1, VK_FORMAT_UNDEFINED);
        frame->state.fixed.vertex = "rate.vert";
        frame->state.rate = rate;
        attach_rates(frame, &image, texel);
        frame_begin_rendering(frame);
        draw_everywhere(frame, (float)primitive);
        frame_finish(frame);

        VkExtent2D first = combined(&rates, rate.combiners[0], rate.size, primitive);
        for (uint32_t i = 0; i < PIXELS; i++) {
            uint32_t code = codes[i / SIZE / texel * image.width + i % SIZE / texel];
            VkExtent2D size = combined(&rates, rate.combiners[1], first, code);
            expected[i] = TO_COLOR(shown_at(i % SIZE, i / SIZE, size, (1U << size.width * size.height) - 1));
        }
        check_pixels(&frame->colors[0], 0, expected, EXACT);
    }
}

TEST(a_texel_size_that_is_not_offered_fails_the_recording)
{
    need_that(device_is_tuff(), "checks of commands");
    struct image image = create_rate_image(SIZE);
    struct frame *frame = create_frame(METHOD_STATIC, 1, VK_FORMAT_UNDEFINED);
    attach_rates(frame, &image, 0);
    frame_begin_rendering(frame);
    vkCmdEndRendering(frame->commands);
    assert_int_equal(vkEndCommandBuffer(frame->commands), VK_ERROR_UNKNOWN);
}

static void bind_mesh_shader(VkCommandBuffer commands, const char *name)
{
    const struct embedded_shader *code = embedded_shader_named(name);
    VkShaderCreateInfoEXT info = {
        .sType = VK_STRUCTURE_TYPE_SHADER_CREATE_INFO_EXT,
        .flags = VK_SHADER_CREATE_NO_TASK_SHADER_BIT_EXT,
        .stage = VK_SHADER_STAGE_MESH_BIT_EXT,
        .nextStage = VK_SHADER_STAGE_FRAGMENT_BIT,
        .codeType = VK_SHADER_CODE_TYPE_SPIRV_EXT,
        .codeSize = code->size,
        .pCode = code->words,
        .pName = "main",
        .pushConstantRangeCount = 1,
        .pPushConstantRanges = &push_constant_range,
    };
    VkShaderEXT shaders[2] = {0};
    CHECK(DEVICE_FUNCTION(vkCreateShadersEXT)(gpu.device, 1, &info, NULL, shaders));
    OWN(DEVICE_FUNCTION(vkDestroyShaderEXT), shaders[0]);
    const VkShaderStageFlagBits stages[] = {VK_SHADER_STAGE_MESH_BIT_EXT, VK_SHADER_STAGE_TASK_BIT_EXT};
    DEVICE_FUNCTION(vkCmdBindShadersEXT)(commands, 2, stages, shaders);
}

TEST(each_primitive_of_a_mesh_has_its_own_rate)
{
    need("primitiveFragmentShadingRateMeshShader");
    need_that(device_is_tuff(), "rates of 4 x 2 and 1 x 2");
    struct frame *frame = create_frame(METHOD_OBJECTS, 1, VK_FORMAT_UNDEFINED);
    frame->state.fixed.vertex = NULL;
    frame->state.rate.combiners[0] = OP(REPLACE);
    frame_begin_rendering(frame);
    frame_bind(frame, NULL, 0);
    bind_mesh_shader(frame->commands, "rates.mesh");
    DEVICE_FUNCTION(vkCmdDrawMeshTasksEXT)(frame->commands, 1, 1, 1);
    frame_finish(frame);

    /* The diagonal is a left edge of the upper triangle, and so belongs to that. */
    color *expected = colors_create(PIXELS);
    for (uint32_t i = 0; i < PIXELS; i++) {
        uint32_t x = i % SIZE;
        uint32_t y = i / SIZE;
        VkExtent2D size = {x >= y ? 4 : 1, 2};
        uint32_t mask = 0;
        for (uint32_t p = 0; p < 2 * size.width; p++)
            mask = mask << 1 | ((x - x % size.width + p % size.width >= y - y % 2 + p / size.width) == (x >= y));
        expected[i] = TO_COLOR(shown_at(x, y, size, mask));
    }
    check_pixels(&frame->colors[0], 0, expected, EXACT);
}
