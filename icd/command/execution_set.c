/* Creates and updates execution sets (Vulkan, "Indirect Execution Sets"). */
#include "icd/command/execution_set.h"

#include "icd/device/device.h"

VkResult tuff_CreateIndirectExecutionSetEXT(VkDevice device, const VkIndirectExecutionSetCreateInfoEXT *info,
                                            const VkAllocationCallbacks *allocator, VkIndirectExecutionSetEXT *handle)
{
    bool has_pipelines = info->type == VK_INDIRECT_EXECUTION_SET_INFO_TYPE_PIPELINES_EXT;
    if (!has_pipelines && info->type != VK_INDIRECT_EXECUTION_SET_INFO_TYPE_SHADER_OBJECTS_EXT)
        return REFUSE(VK_ERROR_UNKNOWN, "the type %d of an execution set is unknown", info->type);
    uint32_t count =
        has_pipelines ? info->info.pPipelineInfo->maxPipelineCount : info->info.pShaderInfo->maxShaderCount;
    uint32_t initial_count = has_pipelines ? 1 : info->info.pShaderInfo->shaderCount;
    if (count < initial_count || count > MAX_EXECUTION_SET_ENTRIES)
        return REFUSE(VK_ERROR_UNKNOWN, "an execution set of %u entries should have from %u to %u", count,
                      initial_count, MAX_EXECUTION_SET_ENTRIES);

    struct execution_set *set =
        object_create(device_from_handle(device), allocator, sizeof *set + count * sizeof *set->entries);
    if (!set)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    set->type = info->type;
    set->count = count;
    if (has_pipelines)
        set->entries[0].pipeline = info->info.pPipelineInfo->initialPipeline;
    else
        for (uint32_t i = 0; i < initial_count; i++)
            set->entries[i].shader = info->info.pShaderInfo->pInitialShaders[i];
    *handle = execution_set_to_handle(set);
    return VK_SUCCESS;
}

void tuff_DestroyIndirectExecutionSetEXT(VkDevice device, VkIndirectExecutionSetEXT handle,
                                         const VkAllocationCallbacks *allocator)
{
    object_destroy(device_from_handle(device), allocator, execution_set_from_handle(handle));
}

static void write_entry(struct execution_set *set, VkIndirectExecutionSetInfoTypeEXT type, uint32_t index,
                        union execution_set_entry entry)
{
    if (type != set->type)
        log_line("an execution set holds either pipelines or shader objects, and a write of the other kind is dropped");
    else if (index >= set->count)
        log_line("a write to entry %u of an execution set of %u is dropped", index, set->count);
    else
        set->entries[index] = entry;
}

void tuff_UpdateIndirectExecutionSetPipelineEXT(UNUSED VkDevice device, VkIndirectExecutionSetEXT set, uint32_t count,
                                                const VkWriteIndirectExecutionSetPipelineEXT *writes)
{
    for (uint32_t i = 0; i < count; i++)
        write_entry(execution_set_from_handle(set), VK_INDIRECT_EXECUTION_SET_INFO_TYPE_PIPELINES_EXT, writes[i].index,
                    (union execution_set_entry){.pipeline = writes[i].pipeline});
}

void tuff_UpdateIndirectExecutionSetShaderEXT(UNUSED VkDevice device, VkIndirectExecutionSetEXT set, uint32_t count,
                                              const VkWriteIndirectExecutionSetShaderEXT *writes)
{
    for (uint32_t i = 0; i < count; i++)
        write_entry(execution_set_from_handle(set), VK_INDIRECT_EXECUTION_SET_INFO_TYPE_SHADER_OBJECTS_EXT,
                    writes[i].index, (union execution_set_entry){.shader = writes[i].shader});
}
