/* A partially bound descriptor may outlive its image, as long as no invocation uses it. */
#include "sets.h"

enum { STATE, PICTURES, STORED, WORKGROUP_SIZE = 16, ROUNDS = 3, TEXEL = 0x01020304 };

static const struct layout_info layout = {
    .bindings = {{VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1, NULL},
                 {VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, 2, NULL},
                 {VK_DESCRIPTOR_TYPE_STORAGE_IMAGE, 1, NULL}},
    .binding_flags = VK_DESCRIPTOR_BINDING_PARTIALLY_BOUND_BIT,
};

/* The image is so large that its memory goes back to the system, and a read of it faults. */
static void write_an_image_and_destroy_it(const struct set *set, VkSampler sampler)
{
    VkImageCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
        .imageType = VK_IMAGE_TYPE_2D,
        .format = VK_FORMAT_R8G8B8A8_UNORM,
        .extent = {4096, 4096, 1},
        .mipLevels = 1,
        .arrayLayers = 1,
        .samples = VK_SAMPLE_COUNT_1_BIT,
        .usage = VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_STORAGE_BIT,
    };
    VkImage image;
    CHECK(vkCreateImage(gpu.device, &info, NULL, &image));
    VkMemoryRequirements needs;
    vkGetImageMemoryRequirements(gpu.device, image, &needs);
    VkMemoryAllocateInfo allocation = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, NULL, needs.size,
                                       (uint32_t)__builtin_ctz(needs.memoryTypeBits)};
    VkDeviceMemory memory;
    CHECK(vkAllocateMemory(gpu.device, &allocation, NULL, &memory));
    CHECK(vkBindImageMemory(gpu.device, image, memory, 0));
    VkImageViewCreateInfo view_info = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
        .image = image,
        .viewType = VK_IMAGE_VIEW_TYPE_2D,
        .format = info.format,
        .subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1},
    };
    VkImageView view;
    CHECK(vkCreateImageView(gpu.device, &view_info, NULL, &view));

    set_write(set, PICTURES, 1, image_binding(layout.bindings[PICTURES].type, view, sampler));
    set_write(set, STORED, 0, image_binding(layout.bindings[STORED].type, view, NULL));
    vkDestroyImageView(gpu.device, view, NULL);
    vkDestroyImage(gpu.device, image, NULL);
    vkFreeMemory(gpu.device, memory, NULL);
}

/* The branch is uniform, divergent, or depends on the round. */
TEST(a_destroyed_image_in_an_untaken_branch_is_not_read)
{
    need("descriptorBindingPartiallyBound");
    VkSampler sampler = sampler_create(sampler_info(VK_FILTER_LINEAR, VK_SAMPLER_ADDRESS_MODE_REPEAT, 1));
    struct image picture = texture_create(VK_FORMAT_R8G8B8A8_UNORM, 1, &(uint32_t){TEXEL});
    uint32_t expected[2 + WORKGROUP_SIZE] = {ROUNDS};
    for (uint32_t id = 0; id < WORKGROUP_SIZE; id++)
        expected[2 + id] = ROUNDS * TEXEL + id;

    for (uint32_t variant = 0; variant < 3; variant++) {
        describe_round("variant %u", variant);
        struct buffer state = buffer_create(sizeof expected, (uint32_t[COUNT_OF(expected)]){ROUNDS});
        struct set set = empty_set_create(&layout);
        set_write(&set, STATE, 0, storage_buffer(&state));
        set_write(&set, PICTURES, 0, sampled_image(&picture, sampler));
        write_an_image_and_destroy_it(&set, sampler);
        run_with_set("untaken.comp", variant, &set, 1);
        check_words(state.data, expected, COUNT_OF(expected));
    }
}
