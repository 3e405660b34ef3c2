/* What the device says of formats and of the images that it can make. */
#include <sys/param.h>

#include "objects.h"

#define FEATURE(name) VK_FORMAT_FEATURE_2_##name##_BIT
#define FILTERED (FEATURE(SAMPLED_IMAGE) | FEATURE(SAMPLED_IMAGE_FILTER_LINEAR) | FEATURE(BLIT_SRC))
#define BLENDED (FEATURE(COLOR_ATTACHMENT) | FEATURE(COLOR_ATTACHMENT_BLEND) | FEATURE(BLIT_DST))

/* From the spec's "Required Format Support". */
TEST(formats_have_the_features_that_the_spec_requires)
{
    need("textureCompressionBC");
    static const struct {
        VkFormat first, last;
        VkFormatFeatureFlags2 image, buffer;
    } requirements[] = {
        {VK_FORMAT_R5G6B5_UNORM_PACK16, VK_FORMAT_R5G6B5_UNORM_PACK16, FILTERED | BLENDED, 0},
        {VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_R8G8B8A8_UNORM, FILTERED | BLENDED | FEATURE(STORAGE_IMAGE),
         FEATURE(VERTEX_BUFFER) | FEATURE(UNIFORM_TEXEL_BUFFER) | FEATURE(STORAGE_TEXEL_BUFFER)},
        {VK_FORMAT_B8G8R8A8_SRGB, VK_FORMAT_B8G8R8A8_SRGB, FILTERED | BLENDED, 0},
        {VK_FORMAT_R32_UINT, VK_FORMAT_R32_SINT, FEATURE(STORAGE_IMAGE_ATOMIC), FEATURE(STORAGE_TEXEL_BUFFER_ATOMIC)},
        {VK_FORMAT_R32G32B32_UINT, VK_FORMAT_R32G32B32_SFLOAT, 0, FEATURE(VERTEX_BUFFER)},
        {VK_FORMAT_D16_UNORM, VK_FORMAT_D16_UNORM,
         FEATURE(DEPTH_STENCIL_ATTACHMENT) | FEATURE(SAMPLED_IMAGE_DEPTH_COMPARISON), 0},
        {VK_FORMAT_BC1_RGB_UNORM_BLOCK, VK_FORMAT_BC7_SRGB_BLOCK, FILTERED, 0},
    };
    for (size_t i = 0; i < COUNT_OF(requirements); i++) {
        for (VkFormat format = requirements[i].first; format <= requirements[i].last; format++) {
            describe_round("format %u", format);
            VkFormatProperties3 features = features_of(format);
            assert_int_equal(requirements[i].image & ~features.optimalTilingFeatures, 0);
            assert_int_equal(requirements[i].buffer & ~features.bufferFeatures, 0);
        }
    }
}

static void check_image_limits(VkFormat format, VkImageType type, VkImageUsageFlags usage, bool has_feature)
{
    const VkPhysicalDeviceLimits *limits = &gpu.properties.limits;
    const uint32_t sizes[] = {limits->maxImageDimension1D, limits->maxImageDimension2D, limits->maxImageDimension3D};
    VkImageFormatProperties image;
    VkResult result = vkGetPhysicalDeviceImageFormatProperties(gpu.physical_device, format, type,
                                                               VK_IMAGE_TILING_OPTIMAL, usage, 0, &image);
    assert_int_equal(result, has_feature ? VK_SUCCESS : VK_ERROR_FORMAT_NOT_SUPPORTED);
    if (!has_feature)
        return;
    assert_true(image.maxExtent.width >= sizes[type]);
    assert_true(type == VK_IMAGE_TYPE_1D ? image.maxExtent.height == 1 : image.maxExtent.height >= sizes[type]);
    assert_true(type == VK_IMAGE_TYPE_3D ? image.maxArrayLayers == 1
                                         : image.maxArrayLayers >= limits->maxImageArrayLayers);
    assert_int_equal(image.maxMipLevels,
                     full_mip_chain(MAX(image.maxExtent.width, image.maxExtent.height), image.maxExtent.depth));
    assert_true(image.maxResourceSize >= 1U << 31);
    if (type != VK_IMAGE_TYPE_2D)
        assert_int_equal(image.sampleCounts, VK_SAMPLE_COUNT_1_BIT);
    else if (usage == VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT)
        assert_true(image.sampleCounts & VK_SAMPLE_COUNT_4_BIT);
}

TEST(an_image_is_supported_exactly_where_its_format_has_the_feature)
{
    static const struct {
        VkImageUsageFlags usage;
        VkFormatFeatureFlags2 feature;
    } uses[] = {
        {VK_IMAGE_USAGE_SAMPLED_BIT, FEATURE(SAMPLED_IMAGE)},
        {VK_IMAGE_USAGE_STORAGE_BIT, FEATURE(STORAGE_IMAGE)},
        {VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT, FEATURE(COLOR_ATTACHMENT)},
        {VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT, FEATURE(DEPTH_STENCIL_ATTACHMENT)},
    };
    for (VkFormat format = VK_FORMAT_UNDEFINED + 1; format <= VK_FORMAT_ASTC_12x12_SRGB_BLOCK; format++) {
        describe_round("format %u", format);
        VkFormatProperties3 features = features_of(format);
        VkFormatProperties older;
        vkGetPhysicalDeviceFormatProperties(gpu.physical_device, format, &older);
        assert_int_equal(older.optimalTilingFeatures, features.optimalTilingFeatures & INT32_MAX);
        assert_int_equal(older.linearTilingFeatures, features.linearTilingFeatures & INT32_MAX);
        assert_int_equal(older.bufferFeatures, features.bufferFeatures & INT32_MAX);
        for (size_t i = 0; i < COUNT_OF(uses); i++)
            check_image_limits(format, VK_IMAGE_TYPE_2D, uses[i].usage,
                               features.optimalTilingFeatures & uses[i].feature);
    }
    check_image_limits(VK_FORMAT_R8G8B8A8_UNORM, VK_IMAGE_TYPE_1D, VK_IMAGE_USAGE_SAMPLED_BIT, true);
    check_image_limits(VK_FORMAT_R8G8B8A8_UNORM, VK_IMAGE_TYPE_3D, VK_IMAGE_USAGE_SAMPLED_BIT, true);
}

static VkResult query_image(VkPhysicalDeviceImageFormatInfo2 info, void *answers)
{
    info.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_IMAGE_FORMAT_INFO_2;
    info.type = VK_IMAGE_TYPE_2D;
    VkImageFormatProperties2 properties = {.sType = VK_STRUCTURE_TYPE_IMAGE_FORMAT_PROPERTIES_2, .pNext = answers};
    return vkGetPhysicalDeviceImageFormatProperties2(gpu.physical_device, &info, &properties);
}

TEST(extended_usage_and_stencil_usage_count_in_an_image_query)
{
    VkPhysicalDeviceImageFormatInfo2 blocks = {.format = VK_FORMAT_BC1_RGB_UNORM_BLOCK,
                                               .usage = VK_IMAGE_USAGE_STORAGE_BIT,
                                               .flags = VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT |
                                                        VK_IMAGE_CREATE_BLOCK_TEXEL_VIEW_COMPATIBLE_BIT};
    assert_int_equal(query_image(blocks, NULL), VK_ERROR_FORMAT_NOT_SUPPORTED);
    blocks.flags |= VK_IMAGE_CREATE_EXTENDED_USAGE_BIT;
    assert_int_equal(query_image(blocks, NULL), VK_SUCCESS);

    VkImageStencilUsageCreateInfo stencil = {VK_STRUCTURE_TYPE_IMAGE_STENCIL_USAGE_CREATE_INFO, NULL,
                                             VK_IMAGE_USAGE_SAMPLED_BIT};
    VkPhysicalDeviceImageFormatInfo2 both = {.pNext = &stencil,
                                             .format = VK_FORMAT_D32_SFLOAT_S8_UINT,
                                             .usage = VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT};
    assert_int_equal(query_image(both, NULL), VK_SUCCESS);
    if (device_is_tuff()) {
        stencil.stencilUsage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT;
        assert_int_equal(query_image(both, NULL), VK_ERROR_FORMAT_NOT_SUPPORTED);
    }
}

TEST(an_image_query_answers_for_sharing_planes_and_host_copies)
{
    need("VK_KHR_external_memory_fd");
    need("hostImageCopy");
    VkPhysicalDeviceExternalImageFormatInfo fd = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_IMAGE_FORMAT_INFO, NULL,
                                                  VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT};
    VkHostImageCopyDevicePerformanceQuery host = {.sType = VK_STRUCTURE_TYPE_HOST_IMAGE_COPY_DEVICE_PERFORMANCE_QUERY};
    VkExternalImageFormatProperties shared = {.sType = VK_STRUCTURE_TYPE_EXTERNAL_IMAGE_FORMAT_PROPERTIES,
                                              .pNext = &host};
    VkPhysicalDeviceImageFormatInfo2 info = {.pNext = &fd,
                                             .format = VK_FORMAT_BC1_RGB_UNORM_BLOCK,
                                             .usage = VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_HOST_TRANSFER_BIT};
    CHECK(query_image(info, &shared));
    assert_true(shared.externalMemoryProperties.compatibleHandleTypes & fd.handleType);
    assert_true(host.optimalDeviceAccess); /* as the spec requires of compressed formats */
    fd.handleType = VK_EXTERNAL_MEMORY_HANDLE_TYPE_D3D11_TEXTURE_BIT;
    assert_int_equal(query_image(info, NULL), VK_ERROR_FORMAT_NOT_SUPPORTED);

    VkSamplerYcbcrConversionImageFormatProperties planes = {
        .sType = VK_STRUCTURE_TYPE_SAMPLER_YCBCR_CONVERSION_IMAGE_FORMAT_PROPERTIES};
    VkPhysicalDeviceMaintenance6Properties most = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_6_PROPERTIES};
    gpu_get_properties(&most);
    CHECK(query_image((VkPhysicalDeviceImageFormatInfo2){.format = VK_FORMAT_G8_B8_R8_3PLANE_420_UNORM,
                                                         .usage = VK_IMAGE_USAGE_SAMPLED_BIT},
                      &planes));
    assert_in_range(planes.combinedImageSamplerDescriptorCount, 1, most.maxCombinedImageSamplerDescriptorCount);
}
