#include "targets.h"

struct target target_create(VkExtent3D size_and_layers, const vec4 *contents, uint32_t view_mask)
{
    struct image image = image_create((struct image){
        .format = VK_FORMAT_R32G32B32A32_SFLOAT,
        .width = size_and_layers.width,
        .height = size_and_layers.height,
        .layers = size_and_layers.depth,
        .usage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT,
    });
    if (contents)
        image_write(&image, 0, contents, sizeof *contents);
    return (struct target){
        image, pass_create((struct pass_info){.colors = {&image}, .load = contents != NULL, .view_mask = view_mask})};
}

void target_record(VkCommandBuffer commands, const struct target *target, struct pipeline_info state,
                   uint32_t vertex_count)
{
    state.pass = &target->pass;
    struct pipeline pipeline = pipeline_create(state);
    pass_begin(commands, &target->pass);
    pipeline_bind(commands, &pipeline, state.sets[0]);
    vkCmdDraw(commands, vertex_count, 1, 0, 0);
    pass_end(commands);
}

void target_draw(const struct target *target, struct pipeline_info state, uint32_t vertex_count)
{
    VkCommandBuffer commands = commands_begin();
    target_record(commands, target, state, vertex_count);
    commands_run(commands);
}

struct pipeline_info showing(const struct image *image)
{
    VkSampler sampler = sampler_create(sampler_info(VK_FILTER_NEAREST, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE, 1));
    struct set *set = case_memory(sizeof *set);
    *set = SET_OF(sampled_image(image, sampler));
    return (struct pipeline_info){.vertex = "fullscreen.vert", .fragment = "fetch.frag", .sets = {set}};
}
