/* The entry points that create acceleration structures, and report their sizes, addresses and compatibility. */
#include "icd/resource/acceleration_structure.h"

#include "icd/device/capabilities.h"
#include "icd/device/device.h"

struct ray_storage acceleration_structure_storage(VkAccelerationStructureKHR handle)
{
    const struct acceleration_structure *structure = acceleration_structure_from_handle(handle);
    if (structure && structure->bytes)
        return ray_storage_in(structure->bytes, structure->size);
    struct span span =
        structure ? buffer_span(structure->buffer, structure->offset, structure->size) : (struct span){0};
    return ray_storage_in(span.bytes, span.size);
}

struct ray_version acceleration_structure_version(void)
{
    uint8_t driver[VK_UUID_SIZE];
    offered_driver_uuid(driver);
    return ray_current_version(driver);
}

VkResult tuff_CreateAccelerationStructure2KHR(VkDevice device, const VkAccelerationStructureCreateInfo2KHR *info,
                                              const VkAllocationCallbacks *allocator,
                                              VkAccelerationStructureKHR *handle)
{
    struct acceleration_structure *structure = object_create(device_from_handle(device), allocator, sizeof *structure);
    if (!structure)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    structure->bytes = host_address(info->addressRange.address);
    structure->size = info->addressRange.size;
    *handle = acceleration_structure_to_handle(structure);
    return VK_SUCCESS;
}

VkResult tuff_CreateAccelerationStructureKHR(VkDevice device, const VkAccelerationStructureCreateInfoKHR *info,
                                             const VkAllocationCallbacks *allocator, VkAccelerationStructureKHR *handle)
{
    /* A replayed structure has its old address if its buffer has. */
    struct acceleration_structure given = {.buffer = info->buffer, .offset = info->offset, .size = info->size};
    const struct ray_structure *address =
        acceleration_structure_storage(acceleration_structure_to_handle(&given)).structure;
    if (info->deviceAddress && address && info->deviceAddress != (uintptr_t)address)
        return REFUSE(VK_ERROR_INVALID_OPAQUE_CAPTURE_ADDRESS,
                      "an acceleration structure is replayed in a buffer that has moved");

    struct acceleration_structure *structure = object_create(device_from_handle(device), allocator, sizeof *structure);
    if (!structure)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    given.object = structure->object;
    *structure = given;
    *handle = acceleration_structure_to_handle(structure);
    return VK_SUCCESS;
}

void tuff_DestroyAccelerationStructureKHR(VkDevice device, VkAccelerationStructureKHR handle,
                                          const VkAllocationCallbacks *allocator)
{
    object_destroy(device_from_handle(device), allocator, acceleration_structure_from_handle(handle));
}

VkDeviceAddress tuff_GetAccelerationStructureDeviceAddressKHR(UNUSED VkDevice device,
                                                              const VkAccelerationStructureDeviceAddressInfoKHR *info)
{
    return (uintptr_t)acceleration_structure_storage(info->accelerationStructure).structure;
}

void tuff_GetAccelerationStructureBuildSizesKHR(UNUSED VkDevice device,
                                                UNUSED VkAccelerationStructureBuildTypeKHR where,
                                                const VkAccelerationStructureBuildGeometryInfoKHR *info,
                                                const uint32_t *counts, VkAccelerationStructureBuildSizesInfoKHR *sizes)
{
    uint64_t total = 0;
    for (uint32_t i = 0; i < info->geometryCount; i++)
        total += counts[i];
    VkGeometryTypeKHR type = !info->geometryCount
                                 ? VK_GEOMETRY_TYPE_TRIANGLES_KHR
                                 : (info->pGeometries ? info->pGeometries : info->ppGeometries[0])->geometryType;
    struct ray_build_sizes found = ray_build_sizes(type, info->geometryCount, total);
    sizes->accelerationStructureSize = found.structure;
    sizes->buildScratchSize = found.scratch;
    sizes->updateScratchSize = found.update_scratch;
}

void tuff_GetDeviceAccelerationStructureCompatibilityKHR(UNUSED VkDevice device,
                                                         const VkAccelerationStructureVersionInfoKHR *info,
                                                         VkAccelerationStructureCompatibilityKHR *compatibility)
{
    struct ray_version version = acceleration_structure_version();
    *compatibility = memcmp(info->pVersionData, &version, sizeof version) == 0
                         ? VK_ACCELERATION_STRUCTURE_COMPATIBILITY_COMPATIBLE_KHR
                         : VK_ACCELERATION_STRUCTURE_COMPATIBILITY_INCOMPATIBLE_KHR;
}

VkResult tuff_WriteAccelerationStructuresPropertiesKHR(UNUSED VkDevice device, uint32_t count,
                                                       const VkAccelerationStructureKHR *handles, VkQueryType type,
                                                       size_t size, void *data, size_t stride)
{
    if (count && (__uint128_t)(count - 1) * stride + sizeof(uint64_t) > size)
        return REFUSE(VK_ERROR_UNKNOWN, "the properties of %u acceleration structures do not fit in %zu bytes", count,
                      size);
    for (uint32_t i = 0; i < count; i++) {
        uint64_t value = ray_structure_property(acceleration_structure_storage(handles[i]).structure, type);
        memcpy((uint8_t *)data + i * stride, &value, sizeof value);
    }
    return VK_SUCCESS;
}
