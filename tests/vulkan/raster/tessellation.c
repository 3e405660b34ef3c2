/* Tessellation with equal spacing. */
#include "harness/query_pools.h"
#include "harness/targets.h"

#define SIZE 256
#define COLUMNS 8
#define PATCHES (COLUMNS * COLUMNS)

struct levels {
    float outer[4], inner[2];
};

/* Sometimes beyond the limit of the device. */
static float any_level(void)
{
    return any_between(1.1f, any_below(4) ? 9 : 80);
}

static uint32_t segments(float level)
{
    return (uint32_t)ceilf(fminf(level, (float)gpu.properties.limits.maxTessellationGenerationLevel));
}

static uint32_t points_of_quad(const struct levels *levels)
{
    uint32_t count = (segments(levels->inner[0]) - 1) * (segments(levels->inner[1]) - 1);
    for (int edge = 0; edge < 4; edge++)
        count += segments(levels->outer[edge]);
    return count;
}

/* The rings shrink by two segments a side, down to a triangle or a point. */
static uint32_t points_of_triangle(const struct levels *levels)
{
    uint32_t count = 0;
    for (int edge = 0; edge < 3; edge++)
        count += segments(levels->outer[edge]);
    for (int side = (int)segments(levels->inner[0]) - 2; side >= 0; side -= 2)
        count += side ? 3 * side : 1;
    return count;
}

/* Adds 1 to a pixel for each time that it is covered. */
static void record_patches(VkCommandBuffer commands, const struct target *target, const char *evaluation,
                           const struct levels *patches)
{
    struct buffer buffer = buffer_create(sizeof(struct levels[PATCHES]), patches);
    struct set set = SET_OF(storage_buffer(&buffer));
    struct pipeline_info state = {
        .vertex = "fullscreen.vert",
        .control = "levels.tesc",
        .evaluation = evaluation,
        .fragment = "ones.frag",
        .patch_size = 1,
        .variant = COLUMNS,
        .sets = {&set},
        .blend = &blend_add,
    };
    target_record(commands, target, state, PATCHES);
}

static void check_point_count(const char *evaluation, uint32_t (*points_of)(const struct levels *))
{
    struct levels patches[PATCHES];
    uint32_t expected = 0;
    for (int i = 0; i < PATCHES; i++) {
        for (int edge = 0; edge < 4; edge++)
            patches[i].outer[edge] = any_level();
        for (int axis = 0; axis < 2; axis++)
            patches[i].inner[axis] = any_level();

        /* An outer level of 0 discards the patch. */
        if (i % 9 == 8)
            patches[i].outer[i / 9 % 3] = 0;
        else
            expected += points_of(&patches[i]);
    }
    struct target target = target_create((VkExtent3D){SIZE, SIZE, 1}, NULL, 0);
    VkQueryPool query = query_create(VK_QUERY_TYPE_OCCLUSION, 0);
    VkCommandBuffer commands = commands_begin();
    vkCmdBeginQuery(commands, query, 0, VK_QUERY_CONTROL_PRECISE_BIT);
    record_patches(commands, &target, evaluation, patches);
    vkCmdEndQuery(commands, query, 0);
    commands_run(commands);
    check_query(query, &expected, 1);
}

TEST(quad_patches_give_the_points_of_their_levels)
{
    check_point_count("quad_points.tese", points_of_quad);
}

TEST(triangle_patches_give_the_points_of_their_levels)
{
    check_point_count("triangle_points.tese", points_of_triangle);
}

TEST(the_last_point_of_a_whole_triangle_is_the_corner_where_u_is_one)
{
    struct buffer buffer = buffer_create(sizeof(struct levels), &(struct levels){{1, 1, 1, 1}, {1, 1}});
    struct set set = SET_OF(storage_buffer(&buffer));
    struct target target = target_create((VkExtent3D){1, 1, 1}, NULL, 0);
    struct pipeline_info state = {
        .vertex = "fullscreen.vert",
        .control = "levels.tesc",
        .evaluation = "stacked_points.tese",
        .fragment = "smooth.frag",
        .patch_size = 1,
        .sets = {&set},
    };
    target_draw(&target, state, 1);
    check_pixels(&target.image, 0, &(color){1, 0, 0, 1}, EXACT);
}

/* Low inner levels keep the inner vertices far enough from the bent edges that no triangle folds over. */
TEST(patches_of_different_levels_cover_each_pixel_once)
{
    struct levels patches[PATCHES];
    for (int i = 0; i < PATCHES; i++) {
        patches[i].outer[0] = i % COLUMNS ? patches[i - 1].outer[2] : 1;
        patches[i].outer[1] = i >= COLUMNS ? patches[i - COLUMNS].outer[3] : 1;
        for (int axis = 0; axis < 2; axis++) {
            patches[i].outer[2 + axis] = any_below(5) ? any_level() : 1;
            patches[i].inner[axis] = any_between(0.5f, 6);
        }
    }
    struct target target = target_create((VkExtent3D){SIZE, SIZE, 1}, NULL, 0);
    VkCommandBuffer commands = commands_begin();
    record_patches(commands, &target, "bent_grid.tese", patches);
    commands_run(commands);
    color *expected = colors_create((size_t)SIZE * SIZE);
    for (int i = 0; i < SIZE * SIZE; i++)
        expected[i] += 1;
    check_pixels(&target.image, 0, expected, EXACT);
}
