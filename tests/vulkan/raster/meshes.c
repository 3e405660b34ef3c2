/* Task and mesh shaders. cells_body.glsl says what a workgroup draws. */
#include "harness/query_pools.h"
#include "harness/targets.h"

enum { SIZE = 128, PIXELS = SIZE * SIZE, CELLS = 40, DRAWN_CELLS = CELLS - CELLS / 5 };
enum { TASK_SIZE = 24, MESH_SIZE = 32 };

struct cells {
    struct target target;
    VkCommandBuffer commands;
    color *expected;
    uint32_t groups;
};

static struct cells begin_drawing(struct pipeline_info state, uint32_t view_mask)
{
    need("meshShader");
    need("taskShader");
    struct cells cells = {target_create((VkExtent3D){SIZE, SIZE, 2}, NULL, view_mask), commands_begin(),
                          colors_create((size_t)2 * PIXELS), 0};
    state.pass = &cells.target.pass;
    struct pipeline pipeline = pipeline_create(state);
    pass_begin(cells.commands, &cells.target.pass);
    pipeline_bind(cells.commands, &pipeline, NULL);
    return cells;
}

static struct cells begin_cells(uint32_t rows_of_tasks)
{
    return begin_drawing((struct pipeline_info){.task = rows_of_tasks ? "cells.task" : NULL,
                                                .mesh = rows_of_tasks ? "tasked_cells.mesh" : "cells.mesh",
                                                .fragment = "cells.frag",
                                                .variant = rows_of_tasks},
                         0);
}

static void expect_groups(struct cells *cells, uint32_t first, uint32_t count, uint32_t sum)
{
    cells->groups += count;
    for (uint32_t group = first; group < first + count; group++)
        for (uint32_t i = 0; i < CELLS; i++)
            if (i % 5 != 4)
                cells->expected[i % 2 * PIXELS + (group * CELLS + i) % PIXELS] = (color){group, i, 7 * i, sum};
}

static void check_cells(const struct cells *cells)
{
    pass_end(cells->commands);
    commands_run(cells->commands);
    check_pixels(&cells->target.image, 0, cells->expected, EXACT);
}

/* The grid covers the target many times over, so the last workgroup must win. */
TEST(mesh_workgroups_draw_in_order_with_attributes_of_their_primitives)
{
    struct cells cells = begin_cells(0);
    DEVICE_FUNCTION(vkCmdDrawMeshTasksEXT)(cells.commands, 11, 13, 17);
    expect_groups(&cells, 0, 11 * 13 * 17, 0);
    check_cells(&cells);
}

static void check_tasks(uint32_t tasks, uint32_t rows)
{
    need("meshShaderQueries");
    VkQueryPool primitives = query_create(VK_QUERY_TYPE_MESH_PRIMITIVES_GENERATED_EXT, 0);
    VkQueryPool invocations = query_create(VK_QUERY_TYPE_PIPELINE_STATISTICS,
                                           VK_QUERY_PIPELINE_STATISTIC_TASK_SHADER_INVOCATIONS_BIT_EXT |
                                               VK_QUERY_PIPELINE_STATISTIC_MESH_SHADER_INVOCATIONS_BIT_EXT);
    struct cells cells = begin_cells(rows);
    vkCmdBeginQuery(cells.commands, primitives, 0, 0);
    vkCmdBeginQuery(cells.commands, invocations, 0, 0);
    DEVICE_FUNCTION(vkCmdDrawMeshTasksEXT)(cells.commands, tasks, 1, 1);
    vkCmdEndQuery(cells.commands, primitives, 0);
    vkCmdEndQuery(cells.commands, invocations, 0);
    for (uint32_t task = 0; task < tasks; task++)
        expect_groups(&cells, 1000 * task, 2 * (task % 3) * rows, 2 * task + 3 + 23);
    check_cells(&cells);
    check_query(invocations, (uint32_t[]){tasks * TASK_SIZE, cells.groups * MESH_SIZE}, 2);
    if (device_is_tuff())
        check_query(primitives, (uint32_t[]){cells.groups * DRAWN_CELLS}, 1);
}

TEST(many_tasks_pass_payloads_to_small_grids)
{
    check_tasks(1500, 1);
}

/* A million and a half triangles fill the bins several times, from grids that the threads share. */
TEST(a_few_tasks_make_grids_that_outgrow_the_bins)
{
    check_tasks(6, 4000);
}

TEST(indirect_mesh_draws_are_counted_and_numbered)
{
    const uint32_t words[] = {3, /* draws: */ 2, 3, 1, 0, 0, 5, 5, 0, 1, 1, 7, 0, 9, 9, 9, 0};
    struct buffer buffer = buffer_create_for(sizeof words, words, VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT);
    struct cells cells = begin_cells(0);
    DEVICE_FUNCTION(vkCmdDrawMeshTasksIndirectCountEXT)(cells.commands, buffer.handle, 4, buffer.handle, 0, 4, 16);
    expect_groups(&cells, 0, 6, 0);
    expect_groups(&cells, 200, 7, 2);
    check_cells(&cells);
}

TEST(a_mesh_shader_draws_lines_in_each_view)
{
    need("multiviewMeshShader");
    struct cells cells = begin_drawing((struct pipeline_info){.mesh = "view_lines.mesh", .fragment = "flat.frag"}, 3);
    DEVICE_FUNCTION(vkCmdDrawMeshTasksEXT)(cells.commands, 1, 1, 1);
    for (int view = 0; view < 2; view++)
        for (int line = 0; line < 4; line++)
            for (int x = 0; x < (line + 1) * (line + 2) / 2; x++)
                cells.expected[view * PIXELS + (2 * line + view) * SIZE + x] += line + 1;
    check_cells(&cells);
}
