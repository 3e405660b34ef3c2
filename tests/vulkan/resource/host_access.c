/* The host's ways into an image: copies without a queue, and linear images in mapped memory. */
#include <string.h>

#include "objects.h"

enum { WIDTH = 11, HEIGHT = 7, LAYERS = 2, TEXELS = WIDTH * HEIGHT * LAYERS };

static const VkImageSubresourceLayers both_layers = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, LAYERS};
static const VkExtent3D whole = {WIDTH, HEIGHT, 1};

static VkImage host_image_create(void)
{
    need("hostImageCopy");
    VkImage image = unbound_image_create((VkImageCreateInfo){.imageType = VK_IMAGE_TYPE_2D,
                                                             .format = VK_FORMAT_R8G8B8A8_UNORM,
                                                             .extent = whole,
                                                             .arrayLayers = LAYERS,
                                                             .usage = COPY_USAGE | VK_IMAGE_USAGE_HOST_TRANSFER_BIT});
    image_bind(image);
    VkHostImageLayoutTransitionInfo transition = {
        .sType = VK_STRUCTURE_TYPE_HOST_IMAGE_LAYOUT_TRANSITION_INFO,
        .image = image,
        .newLayout = VK_IMAGE_LAYOUT_GENERAL,
        .subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, LAYERS},
    };
    CHECK(DEVICE_FUNCTION(vkTransitionImageLayout)(gpu.device, 1, &transition));
    return image;
}

static void copy_to_image(VkImage image, VkHostImageCopyFlags flags, VkMemoryToImageCopy region)
{
    region.sType = VK_STRUCTURE_TYPE_MEMORY_TO_IMAGE_COPY;
    VkCopyMemoryToImageInfo info = {
        VK_STRUCTURE_TYPE_COPY_MEMORY_TO_IMAGE_INFO, NULL, flags, image, VK_IMAGE_LAYOUT_GENERAL, 1, &region};
    CHECK(DEVICE_FUNCTION(vkCopyMemoryToImage)(gpu.device, &info));
}

static void copy_from_image(VkImage image, VkHostImageCopyFlags flags, VkImageToMemoryCopy region)
{
    region.sType = VK_STRUCTURE_TYPE_IMAGE_TO_MEMORY_COPY;
    VkCopyImageToMemoryInfo info = {
        VK_STRUCTURE_TYPE_COPY_IMAGE_TO_MEMORY_INFO, NULL, flags, image, VK_IMAGE_LAYOUT_GENERAL, 1, &region};
    CHECK(DEVICE_FUNCTION(vkCopyImageToMemory)(gpu.device, &info));
}

TEST(the_host_copies_regions_into_between_and_out_of_images)
{
    enum { ROW_LENGTH = 9, X = 2, Y = 3, COLUMNS = 5, ROWS = 4 };
    const VkExtent3D part = {COLUMNS, ROWS, 1};
    const VkImageSubresourceLayers first = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1};
    const VkImageSubresourceLayers second = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 1};
    VkImage from = host_image_create();
    VkImage to = host_image_create();
    uint32_t(*texels)[HEIGHT][WIDTH] = any_words(TEXELS).data;
    image_upload(to, both_layers, whole, texels, TEXELS * sizeof(uint32_t));

    uint32_t(*patch)[ROW_LENGTH] = any_words(ROWS * ROW_LENGTH).data;
    copy_to_image(from, 0,
                  (VkMemoryToImageCopy){.pHostPointer = patch,
                                        .memoryRowLength = ROW_LENGTH,
                                        .imageSubresource = first,
                                        .imageOffset = {6, 1, 0},
                                        .imageExtent = part});
    VkImageCopy2 region = {VK_STRUCTURE_TYPE_IMAGE_COPY_2, NULL, first, {6, 1, 0}, second, {X, Y, 0}, part};
    VkCopyImageToImageInfo copy = {VK_STRUCTURE_TYPE_COPY_IMAGE_TO_IMAGE_INFO,
                                   NULL,
                                   0,
                                   from,
                                   VK_IMAGE_LAYOUT_GENERAL,
                                   to,
                                   VK_IMAGE_LAYOUT_GENERAL,
                                   1,
                                   &region};
    CHECK(DEVICE_FUNCTION(vkCopyImageToImage)(gpu.device, &copy));
    for (int y = 0; y < ROWS; y++)
        memcpy(&texels[1][Y + y][X], patch[y], COLUMNS * sizeof(uint32_t));
    check_words(image_download(to, both_layers, whole, TEXELS * sizeof(uint32_t)), (uint32_t *)texels, TEXELS);

    uint32_t actual[LAYERS][HEIGHT + 1][WIDTH + 2] = {0};
    uint32_t expected[LAYERS][HEIGHT + 1][WIDTH + 2] = {0};
    copy_from_image(to, 0,
                    (VkImageToMemoryCopy){.pHostPointer = actual,
                                          .memoryRowLength = WIDTH + 2,
                                          .memoryImageHeight = HEIGHT + 1,
                                          .imageSubresource = both_layers,
                                          .imageExtent = whole});
    for (int row = 0; row < LAYERS * HEIGHT; row++)
        memcpy(expected[row / HEIGHT][row % HEIGHT], texels[row / HEIGHT][row % HEIGHT], sizeof **texels);
    check_words((uint32_t *)actual, (uint32_t *)expected, sizeof actual / sizeof(uint32_t));
}

TEST(an_opaque_copy_fits_its_size_and_restores_the_image)
{
    VkImage from = host_image_create();
    VkImage to = host_image_create();
    const uint32_t *texels = any_words(TEXELS).data;
    image_upload(from, both_layers, whole, texels, TEXELS * sizeof *texels);
    for (uint32_t layer = 0; layer < LAYERS; layer++) {
        VkSubresourceHostMemcpySize size = {.sType = VK_STRUCTURE_TYPE_SUBRESOURCE_HOST_MEMCPY_SIZE};
        VkSubresourceLayout2 layout = {.sType = VK_STRUCTURE_TYPE_SUBRESOURCE_LAYOUT_2, .pNext = &size};
        VkImageSubresource2 subresource = {
            VK_STRUCTURE_TYPE_IMAGE_SUBRESOURCE_2, NULL, {VK_IMAGE_ASPECT_COLOR_BIT, 0, layer}};
        DEVICE_FUNCTION(vkGetImageSubresourceLayout2)(gpu.device, from, &subresource, &layout);

        /* Only as much as the size says is carried over. */
        void *written = case_memory(2 * size.size);
        VkImageSubresourceLayers one = {VK_IMAGE_ASPECT_COLOR_BIT, 0, layer, 1};
        copy_from_image(from, VK_HOST_IMAGE_COPY_MEMCPY_BIT,
                        (VkImageToMemoryCopy){.pHostPointer = written, .imageSubresource = one, .imageExtent = whole});
        void *kept = memcpy(case_memory(2 * size.size), written, size.size);
        copy_to_image(to, VK_HOST_IMAGE_COPY_MEMCPY_BIT,
                      (VkMemoryToImageCopy){.pHostPointer = kept, .imageSubresource = one, .imageExtent = whole});
    }
    check_words(image_download(to, both_layers, whole, TEXELS * sizeof *texels), texels, TEXELS);
}

TEST(a_linear_image_lies_in_memory_as_its_layout_says)
{
    need("maintenance5");
    VkImageCreateInfo info = {.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                              .imageType = VK_IMAGE_TYPE_2D,
                              .format = VK_FORMAT_R32_UINT,
                              .extent = whole,
                              .mipLevels = 1,
                              .arrayLayers = 1,
                              .samples = 1,
                              .tiling = VK_IMAGE_TILING_LINEAR,
                              .usage = COPY_USAGE,
                              .initialLayout = VK_IMAGE_LAYOUT_PREINITIALIZED};
    VkImage image = unbound_image_create(info);
    VkImageSubresource2 subresource = {VK_STRUCTURE_TYPE_IMAGE_SUBRESOURCE_2, NULL, {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0}};
    VkDeviceImageSubresourceInfo query = {VK_STRUCTURE_TYPE_DEVICE_IMAGE_SUBRESOURCE_INFO, NULL, &info, &subresource};
    VkSubresourceLayout2 foretold = {.sType = VK_STRUCTURE_TYPE_SUBRESOURCE_LAYOUT_2};
    VkSubresourceLayout layout;
    DEVICE_FUNCTION(vkGetDeviceImageSubresourceLayout)(gpu.device, &query, &foretold);
    vkGetImageSubresourceLayout(gpu.device, image, &subresource.imageSubresource, &layout);
    assert_int_equal(foretold.subresourceLayout.offset, layout.offset);
    assert_int_equal(foretold.subresourceLayout.rowPitch, layout.rowPitch);

    /* The image starts some way into its memory. */
    VkMemoryRequirements requirements;
    vkGetImageMemoryRequirements(gpu.device, image, &requirements);
    assert_true(layout.offset + layout.size <= requirements.size);
    requirements.size += requirements.alignment;
    VkDeviceMemory memory = memory_create(requirements, NULL);
    CHECK(vkBindImageMemory(gpu.device, image, memory, requirements.alignment));
    char *start = (char *)memory_map(memory) + requirements.alignment + layout.offset;
    uint32_t(*texels)[WIDTH] = any_words(WIDTH * HEIGHT).data;
    for (int y = 0; y < HEIGHT; y++)
        memcpy(start + y * layout.rowPitch, texels[y], sizeof *texels);
    image_change_layout(image, VK_IMAGE_ASPECT_COLOR_BIT, VK_IMAGE_LAYOUT_PREINITIALIZED);
    VkImageSubresourceLayers first = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1};
    check_words(image_download(image, first, whole, HEIGHT * sizeof *texels), (uint32_t *)texels, WIDTH * HEIGHT);
}

static void check_layouts(const VkImageLayout *layouts, uint32_t count)
{
    uint32_t general_count = 0;
    for (uint32_t i = 0; i < count; i++) {
        assert_int_not_equal(layouts[i], VK_IMAGE_LAYOUT_UNDEFINED);
        general_count += layouts[i] == VK_IMAGE_LAYOUT_GENERAL;
    }
    assert_int_equal(general_count, 1);
}

/* Each array has room for one layout more than was counted, which must stay as it is. */
TEST(the_layouts_of_host_copies_are_counted_and_include_the_general_one)
{
    need("hostImageCopy");
    VkPhysicalDeviceHostImageCopyProperties counted = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_HOST_IMAGE_COPY_PROPERTIES};
    gpu_get_properties(&counted);
    VkPhysicalDeviceVulkan14Properties listed = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_4_PROPERTIES,
        .copySrcLayoutCount = counted.copySrcLayoutCount + 1,
        .pCopySrcLayouts = case_memory(sizeof(VkImageLayout) * (counted.copySrcLayoutCount + 1)),
        .copyDstLayoutCount = counted.copyDstLayoutCount + 1,
        .pCopyDstLayouts = case_memory(sizeof(VkImageLayout) * (counted.copyDstLayoutCount + 1)),
    };
    need_that(gpu.properties.apiVersion >= VK_API_VERSION_1_4, "Vulkan 1.4");
    gpu_get_properties(&listed);
    assert_int_equal(listed.copySrcLayoutCount, counted.copySrcLayoutCount);
    assert_int_equal(listed.copyDstLayoutCount, counted.copyDstLayoutCount);
    check_layouts(listed.pCopySrcLayouts, listed.copySrcLayoutCount);
    check_layouts(listed.pCopyDstLayouts, listed.copyDstLayoutCount);
    assert_int_equal(listed.pCopySrcLayouts[listed.copySrcLayoutCount], 0);
    assert_int_equal(listed.pCopyDstLayouts[listed.copyDstLayoutCount], 0);
}
