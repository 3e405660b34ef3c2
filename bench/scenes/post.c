/* Post-processing of a supersampled still of the courtyard, which makes it look like a miniature. */
#include "courtyard/forward.h"
#include "scene.h"

#define LIGHT_FORMAT VK_FORMAT_R16G16B16A16_SFLOAT
#define BLUR_PASSES 4
#define WIDTH (SCREEN_WIDTH * 2 / 3)
#define HEIGHT (SCREEN_HEIGHT * 2 / 3)

/* One full-screen draw in a pass of its own. */
struct filter {
    struct pass pass;
    struct pipeline pipeline;
    struct set sources;
};

static struct image output;
static struct filter filters[BLUR_PASSES + 2];
static uint32_t filter_count;

static void add_filter(const char *shader, uint32_t variant, struct set sources, const struct image *target)
{
    struct filter *filter = &filters[filter_count++];
    filter->sources = sources;
    filter->pass = pass_create((struct pass_info){.colors = {target}, .discard = true});
    filter->pipeline = pipeline_create((struct pipeline_info){
        .pass = &filter->pass,
        .vertex = "fullscreen.vert",
        .fragment = shader,
        .variant = variant,
        .sets = {&sources},
    });
}

static const struct image *create(void)
{
    struct image still = forward_create(SCREEN_WIDTH, SCREEN_HEIGHT, VK_SAMPLE_COUNT_1_BIT);
    VkCommandBuffer commands = commands_begin();
    forward_record_frame(commands);
    commands_run(commands);

    VkSampler linear = sampler_create(sampler_info(VK_FILTER_LINEAR, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE, 1));
    struct image sharp = attachment_create(LIGHT_FORMAT, WIDTH, HEIGHT, VK_SAMPLE_COUNT_1_BIT), blurred = sharp;
    add_filter("downsample.frag", 0, SET_OF(sampled_image(&still, linear)), &sharp);
    for (uint32_t i = 0; i < BLUR_PASSES; i++) {
        struct image next = attachment_create(LIGHT_FORMAT, WIDTH / 2, HEIGHT / 2, VK_SAMPLE_COUNT_1_BIT);
        add_filter("gaussian.frag", i % 2, SET_OF(sampled_image(&blurred, linear)), &next);
        blurred = next;
    }
    output = attachment_create(VK_FORMAT_R8G8B8A8_SRGB, WIDTH, HEIGHT, VK_SAMPLE_COUNT_1_BIT);
    add_filter("miniature.frag", 0, SET_OF(sampled_image(&sharp, linear), sampled_image(&blurred, linear)), &output);
    return &output;
}

static void record_frame(VkCommandBuffer commands)
{
    for (const struct filter *filter = filters; filter < filters + filter_count; filter++) {
        pass_begin(commands, &filter->pass);
        draw_fullscreen(commands, &filter->pipeline, &filter->sources);
        pass_end(commands);
    }
}

const struct scene post_scene = {.create = create, .record_frame = record_frame};
