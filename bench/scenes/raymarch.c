/* All the work is in one fragment shader: loops of varying length, square roots and trigonometry. */
#include "scene.h"

static struct image output;
static struct pass pass;
static struct pipeline pipeline;

static const struct image *create(void)
{
    output = screen_attachment(VK_FORMAT_R8G8B8A8_UNORM);
    pass = pass_create((struct pass_info){.colors = {&output}});
    pipeline = pipeline_create(
        (struct pipeline_info){.pass = &pass, .vertex = "fullscreen.vert", .fragment = "raymarch.frag"});
    return &output;
}

static void record_frame(VkCommandBuffer commands)
{
    const float aspect_and_time[] = {SCREEN_ASPECT, 0.7f};
    pass_begin(commands, &pass);
    pipeline_push(commands, &pipeline, aspect_and_time, sizeof aspect_and_time);
    draw_fullscreen(commands, &pipeline, NULL);
    pass_end(commands);
}

const struct scene raymarch_scene = {.create = create, .record_frame = record_frame};
