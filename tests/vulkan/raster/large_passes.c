/* A pass of any size runs in bounded memory. Each case needs a process of its own, whose peak it reads. */
#include <sys/resource.h>

#include "harness/targets.h"

#define SIZE 256
#define PIXELS (SIZE * SIZE)
#define MOST_KIB (128 << 10) /* LLVM's own pages count too */

static const struct pipeline_info specks = {
    .vertex = "specks.vert", .fragment = "ones.frag", .variant = SIZE, .blend = &blend_add};

static long peak_kib(void)
{
    struct rusage usage;
    assert_int_equal(getrusage(RUSAGE_SELF, &usage), 0);
    return usage.ru_maxrss;
}

/* Every pixel must be covered from `least` to `most` times. */
static void run_in_bounded_memory(VkCommandBuffer commands, const struct target *target, float least, float most)
{
    long before = peak_kib();
    commands_run(commands);
    assert_in_range(peak_kib() - before, 0, MOST_KIB);
    const vec4 *pixels = image_read(&target->image, 0, sizeof *pixels);
    for (int i = 0; i < PIXELS; i++)
        if (!(pixels[i][0] >= least && pixels[i][0] <= most))
            fail_case("pixel %d is covered %g times", i, pixels[i][0]);
}

TEST(fifty_million_triangles)
{
    const int layers = 768;
    struct target target = target_create((VkExtent3D){SIZE, SIZE, 1}, NULL, 0);
    VkCommandBuffer commands = commands_begin();
    target_record(commands, &target, specks, 3 * PIXELS * layers);
    run_in_bounded_memory(commands, &target, (float)layers, (float)layers);
}

TEST(a_million_draws)
{
    const int layers = 16;
    struct target target = target_create((VkExtent3D){SIZE, SIZE, 1}, NULL, 0);
    struct pipeline_info state = specks;
    state.pass = &target.pass;
    struct pipeline pipeline = pipeline_create(state);
    VkCommandBuffer commands = commands_begin();
    pass_begin(commands, &target.pass);
    pipeline_bind(commands, &pipeline, NULL);
    for (int draw = 0; draw < PIXELS * layers; draw++) {
        if (draw % 16 == 0)
            pipeline_push(commands, &pipeline, &draw, sizeof draw);
        vkCmdDraw(commands, 3, 1, 3 * draw, 0);
    }
    pass_end(commands);
    run_in_bounded_memory(commands, &target, (float)layers, (float)layers);
}

/* Snapping may fold triangles that are far smaller than a pixel, so a pixel can be covered more than once. */
TEST(tessellation_at_level_64)
{
    const int columns = 64, levels_per_patch = 6;
    struct buffer levels = buffer_create(sizeof(float) * levels_per_patch * columns * columns, NULL);
    for (size_t i = 0; i < levels.size / sizeof(float); i++)
        ((float *)levels.data)[i] = 64;
    struct set set = SET_OF(storage_buffer(&levels));
    struct pipeline_info state = {
        .vertex = "fullscreen.vert",
        .control = "levels.tesc",
        .evaluation = "bent_grid.tese",
        .fragment = "ones.frag",
        .patch_size = 1,
        .variant = columns,
        .sets = {&set},
        .blend = &blend_add,
    };
    struct target target = target_create((VkExtent3D){SIZE, SIZE, 1}, NULL, 0);
    VkCommandBuffer commands = commands_begin();
    target_record(commands, &target, state, columns * columns);
    run_in_bounded_memory(commands, &target, 1, 3);
}
