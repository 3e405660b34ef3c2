/* Turns a YCbCr conversion into the fields of an image key (Vulkan, "Sampler YCbCr Conversion"). */
#include "icd/resource/ycbcr_conversion.h"

#include "icd/device/device.h"
#include "icd/resource/image_view.h"

VkResult tuff_CreateSamplerYcbcrConversion(VkDevice device, const VkSamplerYcbcrConversionCreateInfo *info,
                                           const VkAllocationCallbacks *allocator, VkSamplerYcbcrConversion *handle)
{
    struct ycbcr_conversion *conversion = object_create(device_from_handle(device), allocator, sizeof *conversion);
    if (!conversion)
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    const struct format *format = format_get(info->format);
    bool is_subsampled_x = format->encoding == ENCODING_SUBSAMPLED || format->planes[1].width_shift;
    bool is_subsampled_y = format->planes[1].height_shift;

    /* Fields that have no effect stay 0, so that equivalent conversions share their sampling code. */
    union image_key *key = &conversion->key;
    key->ycbcr = true;
    key->swizzle = image_view_swizzle(info->components);
    key->ycbcr_model = info->ycbcrModel;
    key->ycbcr_narrow = info->ycbcrModel != VK_SAMPLER_YCBCR_MODEL_CONVERSION_RGB_IDENTITY &&
                        info->ycbcrRange == VK_SAMPLER_YCBCR_RANGE_ITU_NARROW;
    key->chroma_x_midpoint = is_subsampled_x && info->xChromaOffset == VK_CHROMA_LOCATION_MIDPOINT;
    key->chroma_y_midpoint = is_subsampled_y && info->yChromaOffset == VK_CHROMA_LOCATION_MIDPOINT;
    key->chroma_linear = is_subsampled_x && info->chromaFilter == VK_FILTER_LINEAR;
    *handle = ycbcr_conversion_to_handle(conversion);
    return VK_SUCCESS;
}

void tuff_DestroySamplerYcbcrConversion(VkDevice device, VkSamplerYcbcrConversion conversion,
                                        const VkAllocationCallbacks *allocator)
{
    object_destroy(device_from_handle(device), allocator, ycbcr_conversion_from_handle(conversion));
}
