/* The queries for which formats and which images the physical device supports. */
#include "icd/device/capabilities.h"
#include "icd/resource/device_memory.h"
#include "icd/resource/image.h"
#include "image/format_features.h"

/* The bits that VkFormatFeatureFlags can hold. Bit 31 and above exist only in VkFormatFeatureFlags2. */
#define LEGACY_FEATURES 0x7FFFFFFF

#define ATTACHMENT_FEATURES \
    (VK_FORMAT_FEATURE_2_COLOR_ATTACHMENT_BIT | VK_FORMAT_FEATURE_2_DEPTH_STENCIL_ATTACHMENT_BIT)

void tuff_GetPhysicalDeviceFormatProperties2(UNUSED VkPhysicalDevice device, VkFormat vk_format,
                                             VkFormatProperties2 *properties)
{
    const struct format *format = format_get(vk_format);
    VkFormatFeatureFlags2 linear = format_image_features(format, VK_IMAGE_TILING_LINEAR);
    VkFormatFeatureFlags2 optimal = format_image_features(format, VK_IMAGE_TILING_OPTIMAL);
    VkFormatFeatureFlags2 buffer = format_buffer_features(format);
    properties->formatProperties =
        (VkFormatProperties){linear & LEGACY_FEATURES, optimal & LEGACY_FEATURES, buffer & LEGACY_FEATURES};

    VkFormatProperties3 *wide = FIND_IN_CHAIN(properties, VkFormatProperties3);
    if (wide)
        *wide = (VkFormatProperties3){wide->sType, wide->pNext, linear, optimal, buffer};

    /* Every resolve of a subpass happens in the tile buffer. */
    VkSubpassResolvePerformanceQueryEXT *resolve = FIND_IN_CHAIN(properties, VkSubpassResolvePerformanceQueryEXT);
    if (resolve)
        resolve->optimal = (optimal & ATTACHMENT_FEATURES) != 0;
}

void tuff_GetPhysicalDeviceFormatProperties(VkPhysicalDevice device, VkFormat format, VkFormatProperties *properties)
{
    VkFormatProperties2 result = {.sType = VK_STRUCTURE_TYPE_FORMAT_PROPERTIES_2};
    tuff_GetPhysicalDeviceFormatProperties2(device, format, &result);
    *properties = result.formatProperties;
}

static bool features_allow_usage(VkFormatFeatureFlags2 features, VkImageUsageFlags usage)
{
    static const struct {
        VkImageUsageFlags usage;
        VkFormatFeatureFlags2 any_of;
    } needs[] = {
        {VK_IMAGE_USAGE_TRANSFER_SRC_BIT, VK_FORMAT_FEATURE_2_TRANSFER_SRC_BIT},
        {VK_IMAGE_USAGE_TRANSFER_DST_BIT, VK_FORMAT_FEATURE_2_TRANSFER_DST_BIT},
        {VK_IMAGE_USAGE_HOST_TRANSFER_BIT, VK_FORMAT_FEATURE_2_HOST_IMAGE_TRANSFER_BIT},
        {VK_IMAGE_USAGE_SAMPLED_BIT, VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_BIT},
        {VK_IMAGE_USAGE_STORAGE_BIT, VK_FORMAT_FEATURE_2_STORAGE_IMAGE_BIT},
        {VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT, VK_FORMAT_FEATURE_2_COLOR_ATTACHMENT_BIT},
        {VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT, VK_FORMAT_FEATURE_2_DEPTH_STENCIL_ATTACHMENT_BIT},
        {VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT, ATTACHMENT_FEATURES},
        {VK_IMAGE_USAGE_FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR,
         VK_FORMAT_FEATURE_2_FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR},
    };
    for (size_t i = 0; i < ARRAY_SIZE(needs); i++)
        if ((usage & needs[i].usage) && !(features & needs[i].any_of))
            return false;
    return true;
}

/*
 * Whether some plane of a colour image can have a view of this uncompressed format, which takes texel blocks of the
 * same size (Vulkan, "Format Compatibility Classes").
 */
static bool can_view_as(const struct format *image, const struct format *view, VkImageCreateFlags flags)
{
    if (image->aspects != VK_IMAGE_ASPECT_COLOR_BIT || view->aspects != VK_IMAGE_ASPECT_COLOR_BIT)
        return false;
    if (view->block_width > 1 || (image->block_width > 1 && !(flags & VK_IMAGE_CREATE_BLOCK_TEXEL_VIEW_COMPATIBLE_BIT)))
        return false;
    for (unsigned plane = 0; plane < image->plane_count; plane++)
        if (format_get(image->planes[plane].format)->block_bytes == view->block_bytes)
            return true;
    return false;
}

/*
 * Returns the features against which an image's usage is checked. With VK_IMAGE_CREATE_EXTENDED_USAGE_BIT, it is enough
 * that any format which a view could have supports the usage.
 */
static VkFormatFeatureFlags2 features_of_views(const struct format *format,
                                               const VkPhysicalDeviceImageFormatInfo2 *info)
{
    VkFormatFeatureFlags2 features = format_image_features(format, info->tiling);
    if (!features || !(info->flags & VK_IMAGE_CREATE_EXTENDED_USAGE_BIT))
        return features;

    /* This range holds the uncompressed colour formats of Vulkan 1.0. */
    for (VkFormat view = VK_FORMAT_R4G4_UNORM_PACK8; view <= VK_FORMAT_E5B9G9R9_UFLOAT_PACK32; view++)
        if (can_view_as(format, format_get(view), info->flags))
            features |= format_image_features(format_get(view), info->tiling);
    return features;
}

static bool is_supported(const struct format *format, const VkPhysicalDeviceImageFormatInfo2 *info)
{
    if (info->flags & VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT && !image_can_be_tiled(format, info->type, info->tiling))
        return false;
    if (info->flags & VK_IMAGE_CREATE_PROTECTED_BIT || (format_is_ycbcr(format) && info->type != VK_IMAGE_TYPE_2D))
        return false;

    const VkPhysicalDeviceExternalImageFormatInfo *external =
        FIND_IN_CHAIN(info, VkPhysicalDeviceExternalImageFormatInfo);
    if (info->flags & VK_IMAGE_CREATE_SPARSE_BINDING_BIT &&
        (info->flags & VK_IMAGE_CREATE_DISJOINT_BIT || (external && external->handleType)))
        return false;

    const VkImageStencilUsageCreateInfo *stencil = FIND_IN_CHAIN(info, VkImageStencilUsageCreateInfo);
    VkFormatFeatureFlags2 features = features_of_views(format, info);
    return features && features_allow_usage(features, info->usage | (stencil ? stencil->stencilUsage : 0));
}

static VkImageFormatProperties image_limits(const struct format *format, const VkPhysicalDeviceImageFormatInfo2 *info)
{
    VkImageFormatProperties limits = {
        .maxExtent = {MAX_IMAGE_SIZE, info->type == VK_IMAGE_TYPE_1D ? 1 : MAX_IMAGE_SIZE, 1},
        .maxArrayLayers = MAX_IMAGE_SLICES,
        .sampleCounts = VK_SAMPLE_COUNT_1_BIT,
        .maxResourceSize = MAX_IMAGE_BYTES,
    };
    if (info->type == VK_IMAGE_TYPE_3D) {
        limits.maxExtent = (VkExtent3D){MAX_IMAGE_SLICES, MAX_IMAGE_SLICES, MAX_IMAGE_SLICES};
        limits.maxArrayLayers = 1;
    }
    limits.maxMipLevels = format_is_ycbcr(format) ? 1 : 32 - __builtin_clz(limits.maxExtent.width);

    /* Vulkan, "Supported Sample Counts", allows multisampling only for such images. */
    if (info->type == VK_IMAGE_TYPE_2D && info->tiling == VK_IMAGE_TILING_OPTIMAL &&
        !(info->flags & VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT) &&
        (format_image_features(format, info->tiling) & ATTACHMENT_FEATURES))
        limits.sampleCounts = SAMPLE_COUNTS;
    return limits;
}

VkResult tuff_GetPhysicalDeviceImageFormatProperties2(UNUSED VkPhysicalDevice device,
                                                      const VkPhysicalDeviceImageFormatInfo2 *info,
                                                      VkImageFormatProperties2 *properties)
{
    const struct format *format = format_get(info->format);
    const VkPhysicalDeviceExternalImageFormatInfo *external =
        FIND_IN_CHAIN(info, VkPhysicalDeviceExternalImageFormatInfo);
    VkExternalMemoryHandleTypeFlags handle_type = external ? external->handleType : 0;
    VkExternalMemoryProperties sharing = memory_external_properties(handle_type);
    bool supported = is_supported(format, info) && (!handle_type || sharing.externalMemoryFeatures);
    properties->imageFormatProperties = supported ? image_limits(format, info) : (VkImageFormatProperties){0};

    VkExternalImageFormatProperties *shared = FIND_IN_CHAIN(properties, VkExternalImageFormatProperties);
    if (shared)
        shared->externalMemoryProperties = sharing;
    VkSamplerYcbcrConversionImageFormatProperties *ycbcr =
        FIND_IN_CHAIN(properties, VkSamplerYcbcrConversionImageFormatProperties);
    if (ycbcr)
        ycbcr->combinedImageSamplerDescriptorCount = 1;
    VkHostImageCopyDevicePerformanceQuery *host = FIND_IN_CHAIN(properties, VkHostImageCopyDevicePerformanceQuery);
    if (host)
        host->optimalDeviceAccess = host->identicalMemoryLayout = true;
    return supported ? VK_SUCCESS : VK_ERROR_FORMAT_NOT_SUPPORTED;
}

VkResult tuff_GetPhysicalDeviceImageFormatProperties(VkPhysicalDevice device, VkFormat format, VkImageType type,
                                                     VkImageTiling tiling, VkImageUsageFlags usage,
                                                     VkImageCreateFlags flags, VkImageFormatProperties *properties)
{
    VkPhysicalDeviceImageFormatInfo2 info = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_IMAGE_FORMAT_INFO_2, NULL, format, type, tiling, usage, flags};
    VkImageFormatProperties2 answer = {.sType = VK_STRUCTURE_TYPE_IMAGE_FORMAT_PROPERTIES_2};
    VkResult result = tuff_GetPhysicalDeviceImageFormatProperties2(device, &info, &answer);
    *properties = answer.imageFormatProperties;
    return result;
}
