/*
 * Draws that amplify to many times the bins' budget. Each case needs a process of its own, whose peak it reads. Every
 * fragment adds 1 if it comes in order and with its own record (see flood.glsl), so a pixel's sum shows both.
 */
#include <sys/resource.h>

#include "harness/dispatch.h"
#include "harness/frame.h"
#include "harness/query_pools.h"

#define SIZE 256
#define PIXELS (SIZE * SIZE)
#define MOST_KIB (160 << 10) /* LLVM's pages and the stacks of 256 threads count too */

enum { LINES_OF_PATCH = 64 * 64, TRIANGLES_OF_LINE = 4, GEOMETRY_INVOCATIONS = 32 };

struct flood {
    struct image sums, depths;
    struct pass pass;
    struct buffer runs; /* of each stage, as its shader counts them */
    VkCommandBuffer commands;
};

static long peak_kib(void)
{
    struct rusage usage;
    assert_int_equal(getrusage(RUSAGE_SELF, &usage), 0);
    return usage.ru_maxrss;
}

static void check_peak(long before)
{
    print_message("the peak rose by %ld MiB\n", (peak_kib() - before) >> 10);
    assert_in_range(peak_kib() - before, 0, MOST_KIB);
}

static struct flood *flood_begin(struct pipeline_info state, uint32_t size, uint32_t layers, uint32_t view_mask)
{
    static const VkPipelineDepthStencilStateCreateInfo not_behind = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_DEPTH_STENCIL_STATE_CREATE_INFO,
        .depthTestEnable = true,
        .depthWriteEnable = true,
        .depthCompareOp = VK_COMPARE_OP_LESS_OR_EQUAL,
    };
    struct flood *flood = case_memory(sizeof *flood);
    flood->sums = image_create((struct image){VK_FORMAT_R32_SFLOAT, size, size,
                                              .usage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT, .layers = layers});
    flood->depths = image_create((struct image){
        VK_FORMAT_D32_SFLOAT, size, size, .usage = VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT, .layers = layers});
    flood->pass =
        pass_create((struct pass_info){.colors = {&flood->sums}, .depth = &flood->depths, .view_mask = view_mask});
    flood->runs = zero_words(4);
    struct set set = SET_OF(storage_buffer(&flood->runs));
    state.pass = &flood->pass;
    state.fragment = "flood.frag";
    state.variant = size;
    state.sets[0] = &set;
    state.depth = &not_behind;
    state.blend = &blend_add;
    struct pipeline pipeline = pipeline_create(state);
    flood->commands = commands_begin();
    pass_begin(flood->commands, &flood->pass);
    pipeline_bind(flood->commands, &pipeline, &set);
    return flood;
}

static const float *flood_finish(struct flood *flood)
{
    pass_end(flood->commands);
    long before = peak_kib();
    commands_run(flood->commands);
    check_peak(before);
    return image_read(&flood->sums, 0, sizeof(float));
}

static void check_all_equal(const float *sums, size_t count, uint32_t expected)
{
    for (size_t i = 0; i < count; i++)
        if (sums[i] != (float)expected)
            fail_case("pixel %zu has %g fragments, not %u", i, sums[i], expected);
}

/* Draws of several lengths, so that a thread pauses between batches as well as within them. */
static void draw_patches(VkCommandBuffer commands, uint32_t patches)
{
    for (uint32_t first = 0, count = 1; first < patches; first += count, count = 2 * count + 1)
        vkCmdDraw(commands, count < patches - first ? count : patches - first, 1, first, 0);
}

static void check_tessellated_geometry(uint32_t patches, const struct buffer *captured)
{
    const uint32_t lines = patches * LINES_OF_PATCH, triangles = lines * TRIANGLES_OF_LINE;
    VkQueryPool query = query_create(VK_QUERY_TYPE_PIPELINE_STATISTICS,
                                     VK_QUERY_PIPELINE_STATISTIC_GEOMETRY_SHADER_INVOCATIONS_BIT |
                                         VK_QUERY_PIPELINE_STATISTIC_GEOMETRY_SHADER_PRIMITIVES_BIT |
                                         VK_QUERY_PIPELINE_STATISTIC_CLIPPING_INVOCATIONS_BIT |
                                         VK_QUERY_PIPELINE_STATISTIC_TESSELLATION_CONTROL_SHADER_PATCHES_BIT);
    struct flood *flood = flood_begin((struct pipeline_info){.vertex = "flood.vert",
                                                             .control = "flood.tesc",
                                                             .evaluation = "flood_lines.tese",
                                                             .geometry = "flood.geom",
                                                             .patch_size = 1},
                                      SIZE, 1, 0);
    vkCmdBeginQuery(flood->commands, query, 0, 0);
    if (captured) {
        DEVICE_FUNCTION(vkCmdBindTransformFeedbackBuffersEXT)(flood->commands, 0, 1, &captured->handle,
                                                              &(VkDeviceSize){0}, NULL);
        DEVICE_FUNCTION(vkCmdBeginTransformFeedbackEXT)(flood->commands, 0, 0, NULL, NULL);
    }
    draw_patches(flood->commands, patches);
    if (captured)
        DEVICE_FUNCTION(vkCmdEndTransformFeedbackEXT)(flood->commands, 0, 0, NULL, NULL);
    vkCmdEndQuery(flood->commands, query, 0);
    check_all_equal(flood_finish(flood), PIXELS, triangles / PIXELS);
    check_words(flood->runs.data, (uint32_t[]){patches, patches, patches * 64 * 65, lines * GEOMETRY_INVOCATIONS}, 4);
    check_query(query, (uint32_t[]){lines * GEOMETRY_INVOCATIONS, triangles, triangles, patches}, 4);
}

TEST(tessellation_and_geometry)
{
    check_tessellated_geometry(64, NULL);
}

TEST(tessellation_and_geometry_with_capture)
{
    const uint32_t patches = 24, words = 3 * patches * LINES_OF_PATCH * TRIANGLES_OF_LINE;
    struct buffer captured = zero_words(words);
    check_tessellated_geometry(patches, &captured);
    uint32_t *expected = case_memory(captured.size);
    for (uint32_t i = 0; i < words; i++)
        expected[i] = i / 3;
    check_words(captured.data, expected, words);
}

TEST(tessellation_in_two_views)
{
    const uint32_t patches = 250;
    struct flood *flood = flood_begin(
        (struct pipeline_info){
            .vertex = "flood.vert", .control = "flood.tesc", .evaluation = "flood_quads.tese", .patch_size = 1},
        SIZE, 2, 3);
    draw_patches(flood->commands, patches);
    check_all_equal(flood_finish(flood), 2 * PIXELS, patches);
    check_words(flood->runs.data, (uint32_t[]){2 * patches, 2 * patches, 2 * patches * 65 * 65}, 3);
}

/* A needle covers few pixels, the first of its quarter among them, but is binned to all tiles along its diagonal. */
static void check_slivers(const char *geometry, uint32_t layers, uint32_t count)
{
    const uint32_t size = 1024;
    struct flood *flood =
        flood_begin((struct pipeline_info){.vertex = "slivers.vert", .geometry = geometry}, size, layers, 0);
    vkCmdDraw(flood->commands, 3 * 4 * count, 1, 0, 0);
    const float *sums = flood_finish(flood);
    for (uint32_t i = 0; i < layers * size * size; i++)
        if (sums[i] != 0 || (i % (size / 2) == 0 && i / size % (size / 2) == 0))
            check_all_equal(&sums[i], 1, count);
}

TEST(triangles_over_many_tiles)
{
    check_slivers(NULL, 1, 40000);
}

TEST(triangles_over_many_tiles_and_layers)
{
    check_slivers("slivers.geom", 2, 20000);
}

/* A thread pauses within a line, and the one that goes on must find the pattern's position in the strip. */
TEST(stippled_strips)
{
    need("stippledRectangularLines");
    const uint32_t length = 31, lines = 2000, instances = 16, factor = 1, pattern = 0x5B6D;
    struct frame *frame = frame_begin((struct frame_info){.depth_format = VK_FORMAT_D32_SFLOAT});
    struct draw_state *state = &frame->state;
    state->fixed.vertex = "zigzag.vert";
    state->fixed.fragment = "flood.frag";
    state->fixed.variant = length;
    state->input.count = 0;
    state->topology = VK_PRIMITIVE_TOPOLOGY_LINE_STRIP;
    state->line_mode = VK_LINE_RASTERIZATION_MODE_RECTANGULAR;
    state->stipples = true;
    state->stipple = (struct stipple_state){factor, pattern};
    state->blend[0] = blend_add;
    state->tests_depth = state->writes_depth = true;
    state->depth_compare = VK_COMPARE_OP_LESS_OR_EQUAL;
    frame_bind(frame, NULL, 0);
    vkCmdDraw(frame->commands, lines + 1, instances, 0, 0);
    long before = peak_kib();
    frame_finish(frame);
    check_peak(before);

    color *expected = colors_create(FRAME_PIXELS);
    for (uint32_t step = 0; step < lines * length; step++)
        if (pattern >> step / factor % 16 & 1)
            expected[step / length % 2 ? length - 1 - step % length : step % length] += (double)instances;
    check_pixels(&frame->colors[0], 0, expected, EXACT);
}
