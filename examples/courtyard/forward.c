#include "courtyard/forward.h"

#include "courtyard/courtyard.h"

static struct pass pass;
static struct pipeline objects, sky;

struct image forward_create(uint32_t width, uint32_t height, VkSampleCountFlagBits samples)
{
    courtyard_create((float)width / (float)height);

    struct image output = attachment_create(VK_FORMAT_R8G8B8A8_SRGB, width, height, 1);
    struct image color = samples > 1 ? attachment_create(output.format, width, height, samples) : output;
    struct image depth = attachment_create(VK_FORMAT_D32_SFLOAT, width, height, samples);
    pass =
        pass_create((struct pass_info){.colors = {&color}, .resolve = samples > 1 ? &output : NULL, .depth = &depth});
    objects = courtyard_pipeline_create(&pass, "forward.frag");

    VkPipelineDepthStencilStateCreateInfo where_empty = depth_less;
    where_empty.depthCompareOp = VK_COMPARE_OP_LESS_OR_EQUAL;
    where_empty.depthWriteEnable = VK_FALSE;
    sky = pipeline_create((struct pipeline_info){
        .pass = &pass,
        .vertex = "fullscreen.vert",
        .fragment = "sky.frag",
        .sets = {courtyard_view()},
        .depth = &where_empty,
    });
    return output;
}

void forward_record_frame(VkCommandBuffer commands)
{
    courtyard_draw_shadow_map(commands);
    pass_begin(commands, &pass);
    courtyard_draw_objects(commands, &objects);
    draw_fullscreen(commands, &sky, courtyard_view());
    pass_end(commands);
}
