#include "pixels.h"

#define MAX_OPEN_PERCENT 3
#define MAX_REPORTED_PIXELS 6

static size_t texel_size(VkFormat format)
{
    return format == VK_FORMAT_R32G32B32A32_SFLOAT ? 16 : format == VK_FORMAT_D16_UNORM ? 2 : 4;
}

/* Returns the number of channels. */
static int decode(VkFormat format, const void *texel, color *value)
{
    switch (format) {
    case VK_FORMAT_D16_UNORM: *value = (color){*(const uint16_t *)texel / 65535.0}; return 1;
    case VK_FORMAT_X8_D24_UNORM_PACK32:
    case VK_FORMAT_D24_UNORM_S8_UINT: *value = (color){(*(const uint32_t *)texel & 0xffffff) / 16777215.0}; return 1;
    case VK_FORMAT_D32_SFLOAT:
    case VK_FORMAT_D32_SFLOAT_S8_UINT: *value = (color){*(const float *)texel}; return 1;
    case VK_FORMAT_R32G32B32A32_SFLOAT: *value = TO_COLOR(*(const vec4 *)texel); return 4;
    default: *value = UNPACK_COLOR(*(const uint32_t *)texel); return 4;
    }
}

void check_pixels(const struct image *image, uint32_t level, const color *expected, double tolerance)
{
    VkExtent3D extent = image_level_extent(image, level);
    size_t size = texel_size(image->format), count = (size_t)extent.width * extent.height * image->layers;
    size_t open = 0, wrong = 0;
    const char *texels = image_read(image, level, size);
    digest_results(texels, size * count);

    for (size_t i = 0; i < count; i++) {
        if (isnan(expected[i][0])) {
            open++;
            continue;
        }
        color actual;
        bool is_right = true;
        for (int channel = decode(image->format, texels + i * size, &actual); channel--;)
            is_right &= fabs(actual[channel] - expected[i][channel]) <= tolerance + 1e-9;
        if (!is_right && wrong++ < MAX_REPORTED_PIXELS)
            print_error("pixel (%zu, %zu) is (%.5f %.5f %.5f %.5f), not (%.5f %.5f %.5f %.5f)\n", i % extent.width,
                        i / extent.width, actual[0], actual[1], actual[2], actual[3], expected[i][0], expected[i][1],
                        expected[i][2], expected[i][3]);
    }
    if (wrong)
        fail_case("%zu of %zu pixels are off by more than %g", wrong, count, tolerance);
    if (open * 100 > count * MAX_OPEN_PERCENT)
        fail_case("the test leaves %zu of %zu pixels open", open, count);
}

void check_stencil(const struct image *image, const color *expected)
{
    size_t count = (size_t)image->width * image->height * image->layers;
    struct buffer staging = buffer_create(count, NULL);
    VkBufferImageCopy region = image_level_region(image, 0);
    region.imageSubresource.aspectMask = VK_IMAGE_ASPECT_STENCIL_BIT;
    VkCommandBuffer commands = commands_begin();
    vkCmdCopyImageToBuffer(commands, image->handle, VK_IMAGE_LAYOUT_GENERAL, staging.handle, 1, &region);
    commands_run(commands);

    const uint8_t *values = staging.data;
    digest_results(values, count);
    for (size_t i = 0; i < count; i++)
        if (!isnan(expected[i][0]) && values[i] != expected[i][0])
            fail_case("the stencil at (%zu, %zu) is %u, not %g", i % image->width, i / image->width, values[i],
                      expected[i][0]);
}

color *colors_create(size_t count)
{
    return case_memory(sizeof(color) * count);
}
