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

color *colors_create(size_t count)
{
    return case_memory(sizeof(color) * count);
}
