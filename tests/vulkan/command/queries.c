/* Occlusion and pipeline statistics queries. */
#include "harness/dispatch.h"
#include "harness/query_pools.h"
#include "harness/shapes.h"

#define STATISTIC(name) VK_QUERY_PIPELINE_STATISTIC_##name##_BIT

/* Each rectangle lies behind the one before it, and so counts only where it reaches past that one. */
static void check_occlusion(bool multisampled)
{
    struct canvas *canvas = canvas_begin(
        (struct canvas_info){.depth_format = VK_FORMAT_D32_SFLOAT, .multisampled = multisampled, .clear_depth = 1});
    struct brush brush = brush_create(canvas, SHADING_FLAT, (struct pipeline_info){.depth = &depth_less});
    const uint32_t widths[] = {33, 70, 20}, new_columns[] = {33, 37, 0}, height = 67;
    VkQueryPool queries[COUNT_OF(widths)];
    for (size_t i = 0; i < COUNT_OF(widths); i++) {
        queries[i] = query_create(VK_QUERY_TYPE_OCCLUSION, 0);
        vkCmdBeginQuery(canvas->commands, queries[i], 0, VK_QUERY_CONTROL_PRECISE_BIT);
        brush_draw(&brush, rectangle((VkRect2D){{3, 5}, {widths[i], height}}, (float)(i + 1) / 4, any_color()), 6);
        vkCmdEndQuery(canvas->commands, queries[i], 0);
    }
    canvas_finish(canvas);
    for (size_t i = 0; i < COUNT_OF(widths); i++)
        check_query(queries[i], &(uint32_t){new_columns[i] * height * canvas->color.samples}, 1);
}

TEST(occlusion_queries_count_the_pixels_that_pass)
{
    check_occlusion(false);
}

TEST(occlusion_queries_count_the_samples_that_pass)
{
    check_occlusion(true);
}

TEST(statistics_count_only_the_draws_inside_the_query)
{
    const uint32_t triangles = 1234, instances = 3;
    VkQueryPool query = query_create(VK_QUERY_TYPE_PIPELINE_STATISTICS, STATISTIC(INPUT_ASSEMBLY_VERTICES) |
                                                                            STATISTIC(INPUT_ASSEMBLY_PRIMITIVES) |
                                                                            STATISTIC(CLIPPING_INVOCATIONS));
    struct canvas *canvas = canvas_begin((struct canvas_info){0});
    struct brush brush = brush_create(canvas, SHADING_FLAT, (struct pipeline_info){0});
    brush_bind(&brush, any_triangles(triangles, 5), 3 * triangles);
    vkCmdDraw(canvas->commands, 30, 1, 0, 0);
    vkCmdBeginQuery(canvas->commands, query, 0, 0);
    vkCmdDraw(canvas->commands, 3 * triangles, instances, 0, 0);
    vkCmdEndQuery(canvas->commands, query, 0);
    vkCmdDraw(canvas->commands, 30, 1, 0, 0);
    canvas_finish(canvas);
    check_query(query, (uint32_t[]){3 * triangles * instances, triangles * instances, triangles * instances}, 3);
}

TEST(statistics_count_compute_invocations)
{
    const uint32_t workgroups = 7, invocations = 50 * workgroups;
    struct buffer inputs = any_words(invocations), outputs = zero_words(invocations);
    struct kernel kernel = kernel_create("relay.comp", 0, &inputs, &outputs);
    VkQueryPool query = query_create(VK_QUERY_TYPE_PIPELINE_STATISTICS, STATISTIC(COMPUTE_SHADER_INVOCATIONS));
    VkCommandBuffer commands = commands_begin();
    vkCmdBeginQuery(commands, query, 0, 0);
    kernel_record(commands, &kernel, workgroups);
    vkCmdEndQuery(commands, query, 0);
    commands_run(commands);
    check_query(query, &invocations, 1);
}
