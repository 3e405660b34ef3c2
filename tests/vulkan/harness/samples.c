#include "samples.h"

VkSampleLocationEXT standard_sample_location(uint32_t count, uint32_t index)
{
    /* Sixteenths of a pixel, x in the high digit. The patterns for 1, 2, 4, 8 and 16 samples follow each other. */
    static const uint8_t locations[] = {
        0x88, 0xcc, 0x44, 0x62, 0xe6, 0x2a, 0xae, 0x95, 0x7b, 0xd9, 0x53, 0x3d, 0x17, 0xbf, 0xf1, 0x99,
        0x75, 0x5a, 0xc7, 0x36, 0xad, 0xdb, 0xb3, 0x6e, 0x81, 0x42, 0x2c, 0x08, 0xf4, 0xef, 0x10,
    };
    uint8_t digits = locations[count - 1 + index];
    return (VkSampleLocationEXT){(float)(digits >> 4) / 16, (float)(digits & 15) / 16};
}

bool offers_samples(VkSampleCountFlagBits count)
{
    const VkPhysicalDeviceLimits *limits = &gpu.properties.limits;
    return is_offered(limits->framebufferColorSampleCounts & limits->framebufferDepthSampleCounts & count,
                      "one of the sample counts");
}

void check_samples(const struct image *image, const color *expected, double tolerance)
{
    if (image->samples == VK_SAMPLE_COUNT_1_BIT) {
        check_pixels(image, 0, expected, tolerance);
        return;
    }
    struct image spread = image_create((struct image){VK_FORMAT_R32G32B32A32_SFLOAT, image->width * image->samples,
                                                      image->height, .usage = VK_IMAGE_USAGE_STORAGE_BIT});
    VkSampler sampler = sampler_create(sampler_info(VK_FILTER_NEAREST, VK_SAMPLER_ADDRESS_MODE_REPEAT, 1));
    struct set set = SET_OF(sampled_image(image, sampler), storage_image(&spread));
    bool is_depth = image_format_aspects(image->format) != VK_IMAGE_ASPECT_COLOR_BIT;
    struct pipeline pipeline = compute_pipeline_create("spread_samples.comp", is_depth, &set);
    VkCommandBuffer commands = commands_begin();
    pipeline_bind(commands, &pipeline, &set);
    vkCmdDispatch(commands, spread.width / 16, spread.height, 1);
    commands_run(commands);
    check_pixels(&spread, 0, expected, tolerance);
}
