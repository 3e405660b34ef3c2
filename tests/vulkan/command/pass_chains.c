/* Long runs of passes, which a driver may overlap where nothing orders them. */
#include <string.h>

#include "harness/harness.h"
#include "harness/query_pools.h"

enum { SIDE = 100, PIXELS = SIDE * SIDE, IMAGE_COUNT = 24, PASS_COUNT = 300 };

struct target {
    struct image image;
    struct pass pass;
    struct set set;
    uint32_t *expected;
    bool is_read, is_written; /* since the last barrier */
};

static struct target targets[IMAGE_COUNT];
static struct pipeline pipeline;

static void create_targets(void)
{
    VkSampler nearest = sampler_create(sampler_info(VK_FILTER_NEAREST, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE, 1));
    for (struct target *t = targets; t < targets + IMAGE_COUNT; t++) {
        *t = (struct target){attachment_create(VK_FORMAT_R32_UINT, SIDE, SIDE, 1), .expected = any_words(PIXELS).data};
        t->pass = pass_create((struct pass_info){.colors = {&t->image}, .discard = true, .is_unordered = true});
        t->set = SET_OF(sampled_image(&t->image, nearest));
        image_write(&t->image, 0, t->expected, sizeof *t->expected);
    }
    pipeline = pipeline_create((struct pipeline_info){
        .pass = &targets->pass, .vertex = "fullscreen.vert", .fragment = "shifted.frag", .sets = {&targets->set}});
}

/* With `query`, the pass's samples are counted from inside it. */
static void record_pass(VkCommandBuffer commands, struct target *from, struct target *to, VkQueryPool query)
{
    const uint32_t step[] = {any_below(SIDE), any_bits()};
    pass_begin(commands, &to->pass);
    if (query)
        vkCmdBeginQuery(commands, query, 0, VK_QUERY_CONTROL_PRECISE_BIT);
    pipeline_push(commands, &pipeline, step, sizeof step);
    draw_fullscreen(commands, &pipeline, &from->set);
    if (query)
        vkCmdEndQuery(commands, query, 0);
    vkCmdEndRenderPass(commands);
    for (uint32_t i = 0; i < PIXELS; i++)
        to->expected[i] = from->expected[(i / SIDE + step[0]) % SIDE * SIDE + (i + step[0]) % SIDE] + step[1];
    from->is_read = to->is_written = true;
}

static void record_barrier(VkCommandBuffer commands)
{
    commands_barrier(commands);
    for (struct target *t = targets; t < targets + IMAGE_COUNT; t++)
        t->is_read = t->is_written = false;
}

static void check_targets(void)
{
    for (int i = 0; i < IMAGE_COUNT; i++) {
        describe_round("image %d", i);
        check_words(image_read(&targets[i].image, 0, sizeof(uint32_t)), targets[i].expected, PIXELS);
    }
}

static void check_random_passes(bool has_barriers)
{
    create_targets();
    VkCommandBuffer commands = commands_begin();
    for (int i = 0; i < PASS_COUNT; i++) {
        uint32_t source = any_below(IMAGE_COUNT);
        struct target *from = &targets[source], *to = &targets[(source + 1 + any_below(IMAGE_COUNT - 1)) % IMAGE_COUNT];
        if (has_barriers && (from->is_written || to->is_written || to->is_read))
            record_barrier(commands);
        record_pass(commands, from, to, VK_NULL_HANDLE);
    }
    commands_run(commands);
    check_targets();
}

TEST(passes_with_barriers_only_where_they_are_needed)
{
    check_random_passes(true);
}

TEST(tuff_keeps_the_order_of_passes_that_lack_barriers)
{
    if (strcmp(gpu.properties.deviceName, "Tuff") != 0)
        skip_case("Vulkan leaves the result undefined");
    check_random_passes(false);
}

TEST(queries_wait_for_the_tiles_of_many_independent_passes)
{
    need("occlusionQueryPrecise");
    create_targets();
    VkQueryPool around = query_create(VK_QUERY_TYPE_OCCLUSION, 0), inside = query_create(VK_QUERY_TYPE_OCCLUSION, 0);
    VkCommandBuffer commands = commands_begin();
    record_pass(commands, targets, &targets[1], VK_NULL_HANDLE);
    vkCmdBeginQuery(commands, around, 0, VK_QUERY_CONTROL_PRECISE_BIT);
    for (int i = 2; i < IMAGE_COUNT - 1; i++)
        record_pass(commands, targets, &targets[i], VK_NULL_HANDLE);
    vkCmdEndQuery(commands, around, 0);
    record_pass(commands, targets, &targets[IMAGE_COUNT - 1], inside);
    commands_submit(commands);
    check_query(around, &(uint32_t){(IMAGE_COUNT - 3) * PIXELS}, 1);
    check_query(inside, &(uint32_t){PIXELS}, 1);
    check_targets();
}
