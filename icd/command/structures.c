/* The commands that build and copy acceleration structures. Each has a form for a queue and one for the host. */
#include <stdlib.h>

#include "icd/command/command_buffer.h"
#include "icd/command/misuse.h"
#include "icd/resource/acceleration_structure.h"
#include "icd/sync/deferred_operation.h"

static const struct ray_structure *resolve_handle(uint64_t reference)
{
    return acceleration_structure_storage(host_address(reference)).structure;
}

struct build_call {
    uint32_t count;
    const VkAccelerationStructureBuildGeometryInfoKHR *infos;
    const VkAccelerationStructureBuildRangeInfoKHR *const *ranges; /* NULL for an indirect build */
    const VkDeviceAddress *indirect_addresses;
    const uint32_t *indirect_strides;
    bool is_on_host;
};

static size_t described_bytes(const struct build_call *call)
{
    size_t bytes = call->count * sizeof(struct ray_build);
    for (uint32_t i = 0; i < call->count; i++)
        bytes += call->infos[i].geometryCount *
                 (sizeof(VkAccelerationStructureGeometryKHR) + sizeof(VkAccelerationStructureBuildRangeInfoKHR));
    return bytes;
}

/* Returns what is wrong with a build, or NULL. */
static const char *find_fault(const struct ray_build *build, bool is_update)
{
    if (!build->target.structure || (is_update && !build->source))
        return "an acceleration structure is VK_NULL_HANDLE, is too small, or has no memory bound";
    return build->geometry_count && !build->ranges ? "the build ranges are at address 0" : NULL;
}

/* Copies all that the builds need into described_bytes() of memory. One that cannot run is reported and left out. */
static struct structure_builds describe_builds(struct api_call api, const struct build_call *call,
                                               struct ray_build *builds)
{
    uint8_t *rest = (uint8_t *)(builds + call->count);
    uint32_t count = 0;
    for (uint32_t i = 0; i < call->count; i++) {
        const VkAccelerationStructureBuildGeometryInfoKHR *info = &call->infos[i];
        bool is_update = info->mode == VK_BUILD_ACCELERATION_STRUCTURE_MODE_UPDATE_KHR;
        VkAccelerationStructureGeometryKHR *geometries = (VkAccelerationStructureGeometryKHR *)rest;
        VkAccelerationStructureBuildRangeInfoKHR *ranges = (void *)(geometries + info->geometryCount);
        rest = (uint8_t *)(ranges + info->geometryCount);
        for (uint32_t g = 0; g < info->geometryCount; g++) {
            geometries[g] = info->pGeometries ? info->pGeometries[g] : *info->ppGeometries[g];
            if (call->ranges)
                ranges[g] = call->ranges[i][g];
        }
        builds[count] = (struct ray_build){
            .target = acceleration_structure_storage(info->dstAccelerationStructure),
            .source = is_update ? acceleration_structure_storage(info->srcAccelerationStructure).structure : NULL,
            .scratch = info->scratchData.hostAddress,
            .is_top_level = info->type == VK_ACCELERATION_STRUCTURE_TYPE_TOP_LEVEL_KHR,
            .geometry_count = info->geometryCount,
            .geometries = geometries,
            .ranges = call->ranges ? (const uint8_t *)ranges : host_address(call->indirect_addresses[i]),
            .range_stride = call->ranges ? sizeof *ranges : call->indirect_strides[i],
            .resolve = call->is_on_host ? resolve_handle : NULL,
        };
        const char *fault = find_fault(&builds[count], is_update);
        count += !fault || misuse_report(api, "%s", fault);
    }
    return (struct structure_builds){builds, count};
}

static void record_builds(struct api_call api, struct build_call call)
{
    struct ray_build *builds = call.count ? command_buffer_alloc(api.commands, described_bytes(&call)) : NULL;
    if (builds)
        RECORD_COMMAND(api.commands, BUILD_STRUCTURES, describe_builds(api, &call, builds));
}

void tuff_CmdBuildAccelerationStructuresKHR(VkCommandBuffer commands, uint32_t count,
                                            const VkAccelerationStructureBuildGeometryInfoKHR *infos,
                                            const VkAccelerationStructureBuildRangeInfoKHR *const *ranges)
{
    record_builds(API_CALL(commands, "vkCmdBuildAccelerationStructuresKHR"),
                  (struct build_call){count, infos, .ranges = ranges});
}

void tuff_CmdBuildAccelerationStructuresIndirectKHR(VkCommandBuffer commands, uint32_t count,
                                                    const VkAccelerationStructureBuildGeometryInfoKHR *infos,
                                                    const VkDeviceAddress *addresses, const uint32_t *strides,
                                                    UNUSED const uint32_t *const *most_primitives)
{
    record_builds(API_CALL(commands, "vkCmdBuildAccelerationStructuresIndirectKHR"),
                  (struct build_call){count, infos, .indirect_addresses = addresses, .indirect_strides = strides});
}

static VkResult build_on_host(struct team *team, void *arguments)
{
    const struct build_call *call = arguments;
    struct ray_build *memory = malloc(described_bytes(call) + 1);
    if (!memory)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    struct structure_builds builds =
        describe_builds((struct api_call){.name = "vkBuildAccelerationStructuresKHR"}, call, memory);
    bool is_done = ray_build_all(team, builds.builds, builds.count) && builds.count == call->count;
    free(memory);
    return is_done ? VK_SUCCESS : VK_ERROR_UNKNOWN;
}

VkResult tuff_BuildAccelerationStructuresKHR(VkDevice device, VkDeferredOperationKHR operation, uint32_t count,
                                             const VkAccelerationStructureBuildGeometryInfoKHR *infos,
                                             const VkAccelerationStructureBuildRangeInfoKHR *const *ranges)
{
    struct build_call call = {count, infos, ranges, .is_on_host = true};
    return deferred_operation_run(device_from_handle(device), operation, build_on_host, &call, sizeof call);
}

static struct ray_copy describe_copy(const VkCopyAccelerationStructureInfoKHR *info)
{
    return (struct ray_copy){VK_COPY_ACCELERATION_STRUCTURE_MODE_CLONE_KHR, acceleration_structure_storage(info->dst),
                             .source = acceleration_structure_storage(info->src).structure};
}

static struct ray_copy describe_serialization(const VkCopyAccelerationStructureToMemoryInfoKHR *info)
{
    return (struct ray_copy){
        .mode = VK_COPY_ACCELERATION_STRUCTURE_MODE_SERIALIZE_KHR,
        .source = acceleration_structure_storage(info->src).structure,
        .data = info->dst.hostAddress,
        .version = acceleration_structure_version(),
    };
}

static struct ray_copy describe_deserialization(const VkCopyMemoryToAccelerationStructureInfoKHR *info)
{
    return (struct ray_copy){
        .mode = VK_COPY_ACCELERATION_STRUCTURE_MODE_DESERIALIZE_KHR,
        .target = acceleration_structure_storage(info->dst),
        .data = host_address(info->src.deviceAddress),
        .version = acceleration_structure_version(),
        .resolve = resolve_handle,
    };
}

void tuff_CmdCopyAccelerationStructureKHR(VkCommandBuffer commands, const VkCopyAccelerationStructureInfoKHR *info)
{
    RECORD_COMMAND(command_buffer_from_handle(commands), COPY_STRUCTURE, describe_copy(info));
}

void tuff_CmdCopyAccelerationStructureToMemoryKHR(VkCommandBuffer commands,
                                                  const VkCopyAccelerationStructureToMemoryInfoKHR *info)
{
    RECORD_COMMAND(command_buffer_from_handle(commands), COPY_STRUCTURE, describe_serialization(info));
}

void tuff_CmdCopyMemoryToAccelerationStructureKHR(VkCommandBuffer commands,
                                                  const VkCopyMemoryToAccelerationStructureInfoKHR *info)
{
    RECORD_COMMAND(command_buffer_from_handle(commands), COPY_STRUCTURE, describe_deserialization(info));
}

static VkResult run_copy(UNUSED struct team *team, void *arguments)
{
    return ray_copy(arguments) ? VK_SUCCESS : VK_ERROR_UNKNOWN;
}

static VkResult copy_on_host(VkDevice device, VkDeferredOperationKHR operation, struct ray_copy copy)
{
    copy.is_on_host = true;
    return deferred_operation_run(device_from_handle(device), operation, run_copy, &copy, sizeof copy);
}

VkResult tuff_CopyAccelerationStructureKHR(VkDevice device, VkDeferredOperationKHR operation,
                                           const VkCopyAccelerationStructureInfoKHR *info)
{
    return copy_on_host(device, operation, describe_copy(info));
}

VkResult tuff_CopyAccelerationStructureToMemoryKHR(VkDevice device, VkDeferredOperationKHR operation,
                                                   const VkCopyAccelerationStructureToMemoryInfoKHR *info)
{
    return copy_on_host(device, operation, describe_serialization(info));
}

VkResult tuff_CopyMemoryToAccelerationStructureKHR(VkDevice device, VkDeferredOperationKHR operation,
                                                   const VkCopyMemoryToAccelerationStructureInfoKHR *info)
{
    return copy_on_host(device, operation, describe_deserialization(info));
}
