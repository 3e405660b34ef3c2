/* The entry points that give out opaque capture data, for descriptor buffers and for descriptor heaps. */
#include "icd/resource/replay.h"

#include <inttypes.h>

#include "icd/resource/acceleration_structure.h"
#include "icd/resource/buffer.h"
#include "icd/resource/image.h"

struct replay_data replay_data_find(const void *chain)
{
    const VkOpaqueCaptureDescriptorDataCreateInfoEXT *for_buffers =
        structure_chain_find(chain, VK_STRUCTURE_TYPE_OPAQUE_CAPTURE_DESCRIPTOR_DATA_CREATE_INFO_EXT);
    const VkOpaqueCaptureDataCreateInfoEXT *for_heaps =
        structure_chain_find(chain, VK_STRUCTURE_TYPE_OPAQUE_CAPTURE_DATA_CREATE_INFO_EXT);
    struct replay_data data = {0};
    if (for_buffers && for_buffers->opaqueCaptureDescriptorData)
        memcpy(&data, for_buffers->opaqueCaptureDescriptorData, sizeof data);
    else if (for_heaps && for_heaps->pData && for_heaps->pData->size >= sizeof data)
        memcpy(&data, for_heaps->pData->address, sizeof data);
    else if (for_heaps && for_heaps->pData)
        data.object = UINT64_MAX; /* which no mapping can have, so the image is refused */
    return data;
}

VkResult replay_refuse_address(uint64_t address)
{
    if (!address)
        return VK_ERROR_OUT_OF_DEVICE_MEMORY;
    return REFUSE(VK_ERROR_INVALID_OPAQUE_CAPTURE_ADDRESS, "the captured address 0x%" PRIx64 " is not free", address);
}

static VkResult write_image_data(VkImage handle, void *target)
{
    const struct image *image = image_from_handle(handle);
    if (!image->repeatable.bytes)
        return REFUSE(VK_ERROR_UNKNOWN, "%s was not created for capture and replay",
                      object_name(&image->object, "the image"));
    struct replay_data data = {(uintptr_t)image, (uintptr_t)image->sparse.reserved.bytes};
    memcpy(target, &data, sizeof data);
    return VK_SUCCESS;
}

VkResult tuff_GetImageOpaqueCaptureDataEXT(UNUSED VkDevice device, uint32_t count, const VkImage *images,
                                           VkHostAddressRangeEXT *targets)
{
    VkResult result = VK_SUCCESS;
    for (uint32_t i = 0; i < count && result == VK_SUCCESS; i++) {
        if (targets[i].size < sizeof(struct replay_data))
            return REFUSE(VK_ERROR_UNKNOWN, "opaque data of %zu bytes is given only %zu", sizeof(struct replay_data),
                          targets[i].size);
        result = write_image_data(images[i], targets[i].address);
    }
    return result;
}

VkResult tuff_GetImageOpaqueCaptureDescriptorDataEXT(UNUSED VkDevice device,
                                                     const VkImageCaptureDescriptorDataInfoEXT *info, void *target)
{
    return write_image_data(info->image, target);
}

VkResult tuff_GetBufferOpaqueCaptureDescriptorDataEXT(UNUSED VkDevice device,
                                                      const VkBufferCaptureDescriptorDataInfoEXT *info, void *target)
{
    struct replay_data data = {.sparse = (uintptr_t)buffer_from_handle(info->buffer)->sparse.reserved.bytes};
    memcpy(target, &data, sizeof data);
    return VK_SUCCESS;
}

VkResult tuff_GetAccelerationStructureOpaqueCaptureDescriptorDataEXT(
    UNUSED VkDevice device, const VkAccelerationStructureCaptureDescriptorDataInfoEXT *info, void *target)
{
    struct replay_data data = {.object =
                                   (uintptr_t)acceleration_structure_storage(info->accelerationStructure).structure};
    memcpy(target, &data, sizeof data);
    return VK_SUCCESS;
}

/* The data of the next two has a size of 0. */

VkResult tuff_GetImageViewOpaqueCaptureDescriptorDataEXT(UNUSED VkDevice device,
                                                         UNUSED const VkImageViewCaptureDescriptorDataInfoEXT *info,
                                                         UNUSED void *target)
{
    return VK_SUCCESS;
}

VkResult tuff_GetSamplerOpaqueCaptureDescriptorDataEXT(UNUSED VkDevice device,
                                                       UNUSED const VkSamplerCaptureDescriptorDataInfoEXT *info,
                                                       UNUSED void *target)
{
    return VK_SUCCESS;
}
