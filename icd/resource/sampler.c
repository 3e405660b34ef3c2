/* Creates samplers. The state that changes sampling code goes into a key, and the rest is read at run time. */
#include "icd/resource/sampler.h"

#include "abi/limits.h"
#include "icd/device/device.h"

static VkClearColorValue border_color(const VkSamplerCreateInfo *info)
{
    const VkSamplerCustomBorderColorCreateInfoEXT *custom =
        FIND_IN_CHAIN(info, VkSamplerCustomBorderColorCreateInfoEXT);
    switch (info->borderColor) {
    case VK_BORDER_COLOR_FLOAT_OPAQUE_BLACK: return (VkClearColorValue){.float32 = {0, 0, 0, 1}};
    case VK_BORDER_COLOR_FLOAT_OPAQUE_WHITE: return (VkClearColorValue){.float32 = {1, 1, 1, 1}};
    case VK_BORDER_COLOR_INT_OPAQUE_BLACK: return (VkClearColorValue){.int32 = {0, 0, 0, 1}};
    case VK_BORDER_COLOR_INT_OPAQUE_WHITE: return (VkClearColorValue){.int32 = {1, 1, 1, 1}};
    case VK_BORDER_COLOR_FLOAT_CUSTOM_EXT:
    case VK_BORDER_COLOR_INT_CUSTOM_EXT: return custom ? custom->customBorderColor : (VkClearColorValue){0};
    default: return (VkClearColorValue){0};
    }
}

static union sampler_key sampler_key(const VkSamplerCreateInfo *info)
{
    const VkSamplerReductionModeCreateInfo *reduction = FIND_IN_CHAIN(info, VkSamplerReductionModeCreateInfo);
    union sampler_key key = {.bits = 0};
    key.mag_linear = info->magFilter == VK_FILTER_LINEAR;
    key.min_linear = info->minFilter == VK_FILTER_LINEAR;
    key.mip_linear = info->mipmapMode == VK_SAMPLER_MIPMAP_MODE_LINEAR;
    key.address_modes = info->addressModeU | info->addressModeV << 3 | info->addressModeW << 6;
    key.anisotropic = info->anisotropyEnable && info->maxAnisotropy > 1;
    key.compare_op = info->compareEnable ? info->compareOp : 0;
    key.reduction = reduction ? reduction->reductionMode : VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE;
    key.unnormalized = info->unnormalizedCoordinates != 0;
    key.non_seamless_cube = (info->flags & VK_SAMPLER_CREATE_NON_SEAMLESS_CUBE_MAP_BIT_EXT) != 0;

    /* Nearest mipmapping rounds a LOD of up to 0.5 down to the first level (Vulkan, "Image Level(s) Selection"). */
    key.first_level_only = info->maxLod <= (key.mip_linear ? 0 : 0.5F);
    return key;
}

/*
 * Clamps a value and rounds it to the nearest multiple of SAMPLER_STEP. NaN gives `low`. Scaling by a power of two is
 * exact and the cast truncates, so the rounding mode of the calling thread does not matter.
 */
static int16_t to_fixed_point(float value, float low, float high)
{
    assert(low >= INT16_MIN * SAMPLER_STEP && high <= INT16_MAX * SAMPLER_STEP);
    int half_steps = (int)(CLAMP(value, low, high) * (2 / SAMPLER_STEP));
    return (int16_t)((half_steps + (half_steps < 0 ? -1 : 1)) / 2);
}

struct sampler_descriptor sampler_describe(const VkSamplerCreateInfo *info)
{
    union sampler_key key = sampler_key(info);
    return (struct sampler_descriptor){
        .border = border_color(info),
        .key = key,
        .min_lod = info->minLod,
        .max_lod = info->maxLod,
        .lod_bias = to_fixed_point(info->mipLodBias, -MAX_LOD_BIAS, MAX_LOD_BIAS),
        .max_anisotropy = to_fixed_point(key.anisotropic ? info->maxAnisotropy : 1, 1, MAX_ANISOTROPY),
    };
}

VkResult tuff_CreateSampler(VkDevice device, const VkSamplerCreateInfo *info, const VkAllocationCallbacks *allocator,
                            VkSampler *handle)
{
    struct sampler *sampler = object_create(device_from_handle(device), allocator, sizeof *sampler);
    if (!sampler)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    sampler->descriptor = sampler_describe(info);
    *handle = sampler_to_handle(sampler);
    return VK_SUCCESS;
}

void tuff_DestroySampler(VkDevice device, VkSampler sampler, const VkAllocationCallbacks *allocator)
{
    object_destroy(device_from_handle(device), allocator, sampler_from_handle(sampler));
}
