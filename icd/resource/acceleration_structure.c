/* The entry points that create acceleration structures, and report their sizes, addresses and compatibility. */
#include "icd/resource/acceleration_structure.h"

#include "icd/device/capabilities.h"
#include "icd/device/device.h"
#include "icd/resource/replay.h"
#include "image/layout.h"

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

/* A replayed structure has its old address if its buffer has, and else needs an alias there. `address` may be 0. */
static VkResult move_to_captured_address(struct acceleration_structure *structure, uint64_t address)
{
    struct span span = buffer_span(structure->buffer, structure->offset, structure->size);
    uint64_t current = (uintptr_t)ray_storage_in(span.bytes, span.size).structure;
    if (!address || !current || address == current)
        return VK_SUCCESS;
    uint64_t start = (uintptr_t)span.bytes + (address - current);
    if (!buffer_from_handle(structure->buffer)->sparse.reserved.bytes)
        structure->alias = pages_repeat_at(start, span.bytes, span.size, OVERREAD_BYTES);
    if (!structure->alias.bytes)
        return REFUSE(
            VK_ERROR_INVALID_OPAQUE_CAPTURE_ADDRESS,
            "an acceleration structure is replayed in a buffer that has moved, and cannot have its old address");
    structure->bytes = host_address(start);
    structure->size = span.size;
    return VK_SUCCESS;
}

VkResult tuff_CreateAccelerationStructureKHR(VkDevice device, const VkAccelerationStructureCreateInfoKHR *info,
                                             const VkAllocationCallbacks *allocator, VkAccelerationStructureKHR *handle)
{
    struct acceleration_structure *structure = object_create(device_from_handle(device), allocator, sizeof *structure);
    if (!structure)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    structure->buffer = info->buffer;
    structure->offset = info->offset;
    structure->size = info->size;
    uint64_t address = info->deviceAddress ? info->deviceAddress : replay_data_find(info->pNext).object;
    VkResult result = move_to_captured_address(structure, address);
    if (result == VK_SUCCESS)
        *handle = acceleration_structure_to_handle(structure);
    else
        object_destroy(device_from_handle(device), allocator, structure);
    return result;
}

void tuff_DestroyAccelerationStructureKHR(VkDevice device, VkAccelerationStructureKHR handle,
                                          const VkAllocationCallbacks *allocator)
{
    struct acceleration_structure *structure = acceleration_structure_from_handle(handle);
    if (structure)
        pages_free(&structure->alias);
    object_destroy(device_from_handle(device), allocator, structure);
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
