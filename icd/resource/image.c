/* The entry points that create images, report their memory layout and bind them to memory. */
#include "icd/resource/image.h"

#include <inttypes.h>

#include "icd/device/capabilities.h"
#include "icd/device/device.h"
#include "icd/device/private_data.h"
#include "icd/resource/compressed.h"
#include "icd/resource/device_memory.h"
#include "icd/resource/image_view.h"
#include "icd/resource/replay.h"
#include "icd/wsi/swapchain.h"

static void image_init(struct image *image, const VkImageCreateInfo *info)
{
    const VkImageStencilUsageCreateInfo *stencil = FIND_IN_CHAIN(info, VkImageStencilUsageCreateInfo);
    image->type = info->imageType;
    image->tiling = info->tiling;
    image->flags = info->flags;
    image->usage = info->usage | (stencil ? stencil->stencilUsage : 0);
    image->layer_count = info->arrayLayers;
    image_layout_init(&image->layout, info);

    /*
     * Memory imported from a host pointer may have nothing readable after its end, so the image itself asks for the
     * room that over-reads need.
     */
    const VkExternalMemoryImageCreateInfo *external = FIND_IN_CHAIN(info, VkExternalMemoryImageCreateInfo);
    bool on_host_pointer = external && (external->handleTypes & ~VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT);
    image->padding = on_host_pointer ? OVERREAD_BYTES : 0;
}

/* Each `n - 1 < MAX` tests for 1 <= n <= MAX, since 0 wraps around. */
static bool size_is_supported(const VkImageCreateInfo *info)
{
    return info->extent.width - 1 < MAX_IMAGE_SIZE && info->extent.height - 1 < MAX_IMAGE_SIZE &&
           info->extent.depth - 1 < MAX_IMAGE_SLICES && info->arrayLayers - 1 < MAX_IMAGE_SLICES &&
           info->mipLevels - 1 < MAX_MIP_LEVELS && is_power_of_two(info->samples) && (info->samples & SAMPLE_COUNTS);
}

static VkResult check_create_info(const VkImageCreateInfo *info, const char *call)
{
    if (!format_get(info->format)->aspects)
        return REFUSE(VK_ERROR_UNKNOWN, "%s: format %d is not supported", call, info->format);
    if (!size_is_supported(info))
        return REFUSE(VK_ERROR_OUT_OF_DEVICE_MEMORY, "%s: a size or count is 0 or beyond the limits", call);
    if (info->flags & VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT &&
        !(info->flags & VK_IMAGE_CREATE_SPARSE_BINDING_BIT &&
          image_can_be_tiled(format_get(info->format), info->imageType, info->tiling)))
        return REFUSE(VK_ERROR_UNKNOWN, "%s: such an image cannot be partly resident", call);
    return VK_SUCCESS;
}

bool image_describe(struct image *image, const VkImageCreateInfo *info, const char *call)
{
    bool is_valid = check_create_info(info, call) == VK_SUCCESS;
    if (is_valid)
        image_init(image, info);
    return is_valid;
}

static VkResult allocate_image(struct device *device, const VkImageCreateInfo *info,
                               const VkAllocationCallbacks *allocator, struct image **image)
{
    size_t size = sizeof(struct image) + compressed_copy_count(device, info) * sizeof(struct decoded_copy);

    /* Descriptor buffers have the same bit under another name. */
    if (!(info->flags & VK_IMAGE_CREATE_DESCRIPTOR_HEAP_CAPTURE_REPLAY_BIT_EXT)) {
        *image = object_create(device, allocator, size);
        return *image ? VK_SUCCESS : VK_ERROR_OUT_OF_HOST_MEMORY;
    }
    uint64_t address = replay_data_find(info->pNext).object;
    struct pages pages = pages_map_repeatable(address, size);
    if (!pages.bytes)
        return replay_refuse_address(address);
    *image = (struct image *)pages.bytes;
    set_loader_magic_value(*image);
    (*image)->repeatable = pages;
    return VK_SUCCESS;
}

static void free_image(struct device *device, struct image *image, const VkAllocationCallbacks *allocator)
{
    struct pages pages = image->repeatable;
    if (pages.bytes) {
        private_data_free(device, &image->object);
        pages_free(&pages);
    } else {
        object_destroy(device, allocator, image);
    }
}

static VkResult reserve_addresses(struct image *image, const VkImageCreateInfo *info)
{
    struct sparse_request request = {
        .size = image->layout.size,
        .is_partly_resident = image->flags & VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT,
        .guards = image->usage & VK_IMAGE_USAGE_STORAGE_BIT ? 1U << GUARD_TEXEL_ATOMICS : 0,
        .is_repeatable = image->repeatable.bytes,
        .address = replay_data_find(info->pNext).sparse,
    };
    return sparse_resource_init(&image->sparse, request) ? VK_SUCCESS : replay_refuse_address(request.address);
}

VkResult tuff_CreateImage(VkDevice device_handle, const VkImageCreateInfo *info, const VkAllocationCallbacks *allocator,
                          VkImage *handle)
{
    struct device *device = device_from_handle(device_handle);
    struct image *image = NULL;
    VkResult result = check_create_info(info, "vkCreateImage");
    if (result == VK_SUCCESS)
        result = allocate_image(device, info, allocator, &image);
    if (!image)
        return result;
    image_init(image, info);
    bool is_sparse = info->flags & VK_IMAGE_CREATE_SPARSE_BINDING_BIT;
    if (image->layout.size > MAX_IMAGE_BYTES)
        result = REFUSE(VK_ERROR_OUT_OF_DEVICE_MEMORY, "vkCreateImage: %" PRIu64 " bytes are more than maxResourceSize",
                        image->layout.size);
    else if (is_sparse)
        result = reserve_addresses(image, info);
    if (result != VK_SUCCESS) {
        free_image(device, image, allocator);
        return result;
    }
    image->copies = (struct decoded_copy *)(image + 1);
    compressed_init(device, image, info);
    if (is_sparse) {
        image_bind(image, image->sparse.blocks.bytes);
        image_view_describe_planes(image);
        image_report_addresses(device, image, ADDRESSES_CREATED);
    }
    *handle = image_to_handle(image);
    return VK_SUCCESS;
}

void tuff_DestroyImage(VkDevice device, VkImage handle, const VkAllocationCallbacks *allocator)
{
    struct image *image = image_from_handle(handle);
    if (!image)
        return;
    image_report_addresses(device_from_handle(device), image, ADDRESSES_UNBOUND);
    compressed_finish(image);
    sparse_resource_finish(&image->sparse);
    free_image(device_from_handle(device), image, allocator);
}

/*
 * Whether each plane is bound to memory separately. The flag alone does not tell: a single-plane image may have it too,
 * in order to alias a plane of a disjoint image (Vulkan, "Memory Aliasing").
 */
static bool is_disjoint(const struct image *image)
{
    return (image->flags & VK_IMAGE_CREATE_DISJOINT_BIT) && image->layout.format->encoding == ENCODING_PLANAR &&
           image->layout.format->aspects == VK_IMAGE_ASPECT_COLOR_BIT;
}

static void fill_requirements(const struct image *image, VkImageAspectFlags plane_aspect,
                              VkMemoryRequirements2 *requirements)
{
    const struct image_layout *layout = &image->layout;
    uint64_t size =
        is_disjoint(image) ? layout->planes[format_plane_of_aspect(layout->format, plane_aspect)].size : layout->size;
    memory_requirements_fill(requirements, size + image->padding, image->flags & VK_IMAGE_CREATE_SPARSE_BINDING_BIT);
}

void tuff_GetImageMemoryRequirements2(UNUSED VkDevice device, const VkImageMemoryRequirementsInfo2 *info,
                                      VkMemoryRequirements2 *requirements)
{
    const VkImagePlaneMemoryRequirementsInfo *plane = FIND_IN_CHAIN(info, VkImagePlaneMemoryRequirementsInfo);
    fill_requirements(image_from_handle(info->image), plane ? plane->planeAspect : 0, requirements);
}

void tuff_GetImageMemoryRequirements(UNUSED VkDevice device, VkImage image, VkMemoryRequirements *requirements)
{
    VkMemoryRequirements2 result = {.sType = VK_STRUCTURE_TYPE_MEMORY_REQUIREMENTS_2};
    fill_requirements(image_from_handle(image), 0, &result);
    *requirements = result.memoryRequirements;
}

void tuff_GetDeviceImageMemoryRequirements(UNUSED VkDevice device, const VkDeviceImageMemoryRequirements *info,
                                           VkMemoryRequirements2 *requirements)
{
    struct image image = {0};
    if (image_describe(&image, info->pCreateInfo, "vkGetDeviceImageMemoryRequirements"))
        fill_requirements(&image, info->planeAspect, requirements);
    else
        memory_requirements_fill(requirements, 0, false);
}

void image_bind(struct image *image, uint8_t *bytes)
{
    assert(image->layout.plane_count <= MAX_PLANES);
    for (unsigned plane = 0; plane < image->layout.plane_count; plane++)
        image->planes[plane] = bytes + image->layout.planes[plane].offset;
    for (uint32_t i = 0; i < image->copy_count; i++)
        image->copies[i].blocks = bytes;
}

static void report_plane(struct device *device, const struct image *image, unsigned plane, enum address_event event)
{
    report_addresses(device, event, VK_OBJECT_TYPE_IMAGE, &image->object, image->planes[plane],
                     image->layout.planes[plane].size);
}

void image_report_addresses(struct device *device, const struct image *image, enum address_event event)
{
    for (unsigned plane = 0; plane < image->layout.plane_count; plane++)
        report_plane(device, image, plane, event);
}

static VkResult bind_memory(struct device *device, const VkBindImageMemoryInfo *info)
{
    struct image *image = image_from_handle(info->image);
    const VkBindImageMemorySwapchainInfoKHR *swapchain_info = FIND_IN_CHAIN(info, VkBindImageMemorySwapchainInfoKHR);
    VkSwapchainKHR swapchain = swapchain_info ? swapchain_info->swapchain : VK_NULL_HANDLE;
    const VkBindImagePlaneMemoryInfo *plane_info = FIND_IN_CHAIN(info, VkBindImagePlaneMemoryInfo);
    if (!swapchain && plane_info && is_disjoint(image)) {
        unsigned plane = format_plane_of_aspect(image->layout.format, plane_info->planeAspect);
        image->planes[plane] = memory_bind_address(info->memory, info->memoryOffset, image->layout.planes[plane].size);
        report_plane(device, image, plane, ADDRESSES_BOUND);
        return image->planes[plane] ? VK_SUCCESS : VK_ERROR_OUT_OF_DEVICE_MEMORY;
    }

    uint8_t *bytes = swapchain ? swapchain_image_bytes(swapchain, swapchain_info->imageIndex, image->layout.size)
                               : memory_bind_address(info->memory, info->memoryOffset, image->layout.size);
    if (!bytes)
        return VK_ERROR_OUT_OF_DEVICE_MEMORY;
    image_bind(image, bytes);
    image_report_addresses(device, image, ADDRESSES_BOUND);
    return VK_SUCCESS;
}

VkResult tuff_BindImageMemory2(VkDevice device, uint32_t count, const VkBindImageMemoryInfo *infos)
{
    VkResult overall = VK_SUCCESS;
    for (uint32_t i = 0; i < count; i++) {
        memory_report_binding(infos[i].pNext, bind_memory(device_from_handle(device), &infos[i]), &overall);
        image_view_describe_planes(image_from_handle(infos[i].image));
    }
    return overall;
}

VkResult tuff_BindImageMemory(VkDevice device, VkImage image, VkDeviceMemory memory, VkDeviceSize offset)
{
    VkBindImageMemoryInfo info = {VK_STRUCTURE_TYPE_BIND_IMAGE_MEMORY_INFO, NULL, image, memory, offset};
    return tuff_BindImageMemory2(device, 1, &info);
}

static void describe_subresource(const struct image *image, const VkImageSubresource *subresource,
                                 VkSubresourceLayout2 *result)
{
    unsigned plane_index = format_plane_of_aspect(image->layout.format, subresource->aspectMask);
    if (plane_index >= image->layout.format->plane_count || subresource->mipLevel >= image->layout.level_count ||
        subresource->arrayLayer >= image->layer_count) {
        log_line("vkGetImageSubresourceLayout: the image has no aspect %#x with a level %u and a layer %u",
                 subresource->aspectMask, subresource->mipLevel, subresource->arrayLayer);
        result->subresourceLayout = (VkSubresourceLayout){0};
        return;
    }
    const struct plane_layout *plane = &image->layout.planes[plane_index];
    const struct level_layout *level = &plane->levels[subresource->mipLevel];
    uint32_t depth = image->type == VK_IMAGE_TYPE_3D ? level->slices : 1;
    result->subresourceLayout = (VkSubresourceLayout){
        .offset =
            (is_disjoint(image) ? 0 : plane->offset) + level->offset + subresource->arrayLayer * level->slice_pitch,
        .size = divide_up(depth, 1U << level->tiling.z_shift) * level->slice_pitch,
        .rowPitch = level->row_pitch,
        .arrayPitch = level->slice_pitch,
        .depthPitch = level->slice_pitch,
    };

    /* Like any host copy, one with VK_HOST_IMAGE_COPY_MEMCPY_BIT packs the rows without their padding. */
    VkSubresourceHostMemcpySize *packed = FIND_IN_CHAIN(result, VkSubresourceHostMemcpySize);
    if (packed)
        packed->size = divide_up(level->width, plane->format->block_width) * plane->format->block_bytes *
                       divide_up(level->height, plane->format->block_height) * depth * image->layout.samples;
}

void tuff_GetImageSubresourceLayout2(UNUSED VkDevice device, VkImage image, const VkImageSubresource2 *subresource,
                                     VkSubresourceLayout2 *layout)
{
    describe_subresource(image_from_handle(image), &subresource->imageSubresource, layout);
}

void tuff_GetImageSubresourceLayout(UNUSED VkDevice device, VkImage image, const VkImageSubresource *subresource,
                                    VkSubresourceLayout *layout)
{
    VkSubresourceLayout2 result = {.sType = VK_STRUCTURE_TYPE_SUBRESOURCE_LAYOUT_2};
    describe_subresource(image_from_handle(image), subresource, &result);
    *layout = result.subresourceLayout;
}

void tuff_GetDeviceImageSubresourceLayout(UNUSED VkDevice device, const VkDeviceImageSubresourceInfo *info,
                                          VkSubresourceLayout2 *layout)
{
    layout->subresourceLayout = (VkSubresourceLayout){0};
    struct image image = {0};
    if (image_describe(&image, info->pCreateInfo, "vkGetDeviceImageSubresourceLayout"))
        describe_subresource(&image, &info->pSubresource->imageSubresource, layout);
}

struct box image_region_box(const struct image *image, const VkImageSubresourceLayers *layers, VkOffset3D offset,
                            VkExtent3D extent)
{
    if (image->type != VK_IMAGE_TYPE_3D) {
        offset.z = (int32_t)layers->baseArrayLayer;
        extent.depth = image_layer_count(image, layers->baseArrayLayer, layers->layerCount);
    }
    return (struct box){offset, extent};
}

struct box image_range_box(const struct image *image, const struct surface *level, const VkImageSubresourceRange *range)
{
    VkImageSubresourceLayers layers = {.baseArrayLayer = range->baseArrayLayer, .layerCount = range->layerCount};
    return image_region_box(image, &layers, (VkOffset3D){0}, (VkExtent3D){level->width, level->height, level->slices});
}
