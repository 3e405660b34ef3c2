/* Storage images of every type, views of a part of a volume, and multisampled ones. */
#include <string.h>

#include "descriptor/sets.h"
#include "resource/objects.h"

/* As in storage_views.comp. The invocations reach past the images along every axis. */
enum { REACH = 5, DEPTH_REACH = 8, INVOCATIONS = REACH * REACH * DEPTH_REACH };
enum { WRITE_SAMPLES = 7, READ_SAMPLES, SAMPLED_BINDING = 9 };
enum { SIDE = 4, SLICES = 8 };

struct results {
    uint32_t size[4], words[INVOCATIONS];
};

struct storage_view {
    VkImageType image_type;
    VkImageViewType view_type;
    VkImageCreateFlags flags;
    uint32_t first_slice, slice_count;
    uint32_t size[4]; /* that the shader must find */
};

static struct set set_with_results(const struct buffer *results)
{
    need("robustImageAccess2");
    struct layout_info layout = {.binding_flags = VK_DESCRIPTOR_BINDING_PARTIALLY_BOUND_BIT};
    for (uint32_t i = 0; i <= SAMPLED_BINDING; i++) {
        layout.bindings[i].type = VK_DESCRIPTOR_TYPE_STORAGE_IMAGE;
        layout.bindings[i].count = 1;
    }
    layout.bindings[0].type = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER;
    layout.bindings[SAMPLED_BINDING].type = VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER;
    struct set set = empty_set_create(&layout);
    set_write(&set, 0, 0, storage_buffer(results));
    return set;
}

static VkImageView view_of_slices(const struct storage_view *view, VkImage image)
{
    bool is_sliced = view->view_type == VK_IMAGE_VIEW_TYPE_3D;
    VkImageViewSlicedCreateInfoEXT slices = {VK_STRUCTURE_TYPE_IMAGE_VIEW_SLICED_CREATE_INFO_EXT, NULL,
                                             view->first_slice, view->slice_count};
    return view_create((VkImageViewCreateInfo){
        .pNext = is_sliced && view->first_slice ? &slices : NULL,
        .image = image,
        .viewType = view->view_type,
        .format = VK_FORMAT_R32_UINT,
        .subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, is_sliced ? 0 : view->first_slice,
                             is_sliced ? 1 : view->slice_count},
    });
}

static void check_view(struct storage_view view)
{
    describe_round("a view of type %u", view.view_type);
    bool is_volume = view.image_type == VK_IMAGE_TYPE_3D;
    VkImageCreateInfo info = {
        .flags = view.flags,
        .imageType = view.image_type,
        .format = VK_FORMAT_R32_UINT,
        .extent = {SIDE, view.image_type == VK_IMAGE_TYPE_1D ? 1 : SIDE, is_volume ? SLICES : 1},
        .arrayLayers = is_volume ? 1 : SLICES,
        .usage = VK_IMAGE_USAGE_STORAGE_BIT | COPY_USAGE,
    };
    VkImage image = general_image_create(info, VK_IMAGE_ASPECT_COLOR_BIT);
    VkImageSubresourceLayers all = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, info.arrayLayers};
    size_t count = SIDE * info.extent.height * SLICES;
    uint32_t *texels = any_words(count).data;
    image_upload(image, all, info.extent, texels, count * sizeof *texels);

    struct buffer results = zero_words(sizeof(struct results) / sizeof(uint32_t));
    struct set set = set_with_results(&results);
    set_write(&set, 1 + view.view_type, 0,
              image_binding(VK_DESCRIPTOR_TYPE_STORAGE_IMAGE, view_of_slices(&view, image), VK_NULL_HANDLE));
    run_with_set("storage_views.comp", view.view_type, &set, 1);

    struct results expected = {0};
    memcpy(expected.size, view.size, sizeof view.size);
    for (uint32_t z = 0; z < view.slice_count; z++) {
        for (uint32_t i = 0; i < SIDE * info.extent.height; i++) {
            uint32_t *texel = &texels[(view.first_slice + z) * SIDE * info.extent.height + i];
            expected.words[(z * REACH + i / SIDE) * REACH + i % SIDE] = *texel;
            *texel = ~*texel;
        }
    }
    check_words(results.data, (uint32_t *)&expected, sizeof expected / sizeof(uint32_t));
    check_words(image_download(image, all, info.extent, count * sizeof *texels), texels, count);
}

TEST(storage_views_of_every_type_reach_their_own_texels_only)
{
    const VkImageCreateFlags cube = VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT;
    check_view((struct storage_view){VK_IMAGE_TYPE_1D, VK_IMAGE_VIEW_TYPE_1D, 0, 2, 1, {SIDE}});
    check_view((struct storage_view){VK_IMAGE_TYPE_1D, VK_IMAGE_VIEW_TYPE_1D_ARRAY, 0, 1, 5, {SIDE, 0, 5}});
    check_view((struct storage_view){VK_IMAGE_TYPE_2D, VK_IMAGE_VIEW_TYPE_2D_ARRAY, 0, 3, 2, {SIDE, SIDE, 2}});
    check_view((struct storage_view){VK_IMAGE_TYPE_2D, VK_IMAGE_VIEW_TYPE_CUBE, cube, 1, 6, {SIDE, SIDE}});
    check_view((struct storage_view){VK_IMAGE_TYPE_2D, VK_IMAGE_VIEW_TYPE_CUBE_ARRAY, cube, 0, 6, {SIDE, SIDE, 1}});
    check_view((struct storage_view){VK_IMAGE_TYPE_3D, VK_IMAGE_VIEW_TYPE_3D, 0, 0, SLICES, {SIDE, SIDE, SLICES}});
}

TEST(a_slice_of_a_volume_is_stored_to_as_a_plane)
{
    need("image2DViewOf3D");
    const VkImageCreateFlags flags = VK_IMAGE_CREATE_2D_VIEW_COMPATIBLE_BIT_EXT;
    check_view((struct storage_view){VK_IMAGE_TYPE_3D, VK_IMAGE_VIEW_TYPE_2D, flags, 5, 1, {SIDE, SIDE}});
}

TEST(a_sliced_view_is_a_smaller_volume)
{
    need("imageSlicedViewOf3D");
    check_view((struct storage_view){VK_IMAGE_TYPE_3D, VK_IMAGE_VIEW_TYPE_3D, 0, 2, 3, {SIDE, SIDE, 3}});
}

TEST(each_sample_of_a_storage_image_is_stored_loaded_and_fetched)
{
    need("shaderStorageImageMultisample");
    struct image image = image_create((struct image){VK_FORMAT_R32_UINT, SIDE, SIDE, .samples = 4, .layers = 2,
                                                     .usage = VK_IMAGE_USAGE_STORAGE_BIT | VK_IMAGE_USAGE_SAMPLED_BIT});
    struct buffer results = zero_words(sizeof(struct results) / sizeof(uint32_t));
    struct set set = set_with_results(&results);
    VkSampler sampler = sampler_create(sampler_info(VK_FILTER_NEAREST, VK_SAMPLER_ADDRESS_MODE_REPEAT, 1));
    set_write(&set, 1 + WRITE_SAMPLES, 0, storage_image(&image));
    set_write(&set, SAMPLED_BINDING, 0, sampled_image(&image, sampler));
    run_with_set("storage_views.comp", WRITE_SAMPLES, &set, 1);
    run_with_set("storage_views.comp", READ_SAMPLES, &set, 1);

    struct results expected = {.size = {SIDE, 2, 4, 4}};
    for (uint32_t i = 0; i < INVOCATIONS; i++)
        if (i % REACH < SIDE && i / REACH % REACH < SIDE)
            expected.words[i] = (i + 1000) * 0x10001;
    check_words(results.data, (uint32_t *)&expected, sizeof expected / sizeof(uint32_t));
}
