/*
 * Writes descriptors into heaps, binds heaps, and reads the mappings from bindings to heaps (Vulkan, "Descriptor
 * Heaps").
 */
#include "icd/descriptor/heap.h"

#include "icd/command/command_buffer.h"
#include "icd/device/capabilities.h"
#include "icd/resource/buffer_view.h"
#include "icd/resource/image_view.h"
#include "icd/resource/sampler.h"

#define SOURCE(name) VK_DESCRIPTOR_MAPPING_SOURCE_##name##_EXT

VkDeviceSize tuff_GetPhysicalDeviceDescriptorSizeEXT(UNUSED VkPhysicalDevice device, VkDescriptorType type)
{
    switch (type) {
    case VK_DESCRIPTOR_TYPE_SAMPLER: return sizeof(struct sampler_descriptor);
    case VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR:
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER: return sizeof(struct buffer_descriptor);
    default: return sizeof(struct image_descriptor);
    }
}

static VkResult write_descriptor(const VkHostAddressRangeEXT *target, const void *descriptor, size_t size)
{
    if (target->size < size)
        return REFUSE(VK_ERROR_UNKNOWN, "a descriptor of %zu bytes is given only %zu", size, target->size);
    memcpy(target->address, descriptor, size);
    return VK_SUCCESS;
}

VkResult tuff_WriteSamplerDescriptorsEXT(UNUSED VkDevice device, uint32_t count, const VkSamplerCreateInfo *infos,
                                         const VkHostAddressRangeEXT *targets)
{
    VkResult result = VK_SUCCESS;
    for (uint32_t i = 0; i < count && result == VK_SUCCESS; i++) {
        struct sampler_descriptor descriptor = sampler_describe(&infos[i]);
        result = write_descriptor(&targets[i], &descriptor, sizeof descriptor);
    }
    return result;
}

static struct buffer_descriptor describe_range(const VkDeviceAddressRangeEXT *range)
{
    return (struct buffer_descriptor){.bytes = host_address(range->address),
                                      .size = (uint32_t)MIN(range->size, MAX_BUFFER_RANGE)};
}

static VkResult write_resource(const VkResourceDescriptorInfoEXT *info, const VkHostAddressRangeEXT *target)
{
    struct image_view view = {0};
    VkResult result = VK_SUCCESS;
    switch (info->type) {
    case VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR:
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER: {
        struct buffer_descriptor buffer =
            info->data.pAddressRange ? describe_range(info->data.pAddressRange) : (struct buffer_descriptor){0};
        return write_descriptor(target, &buffer, sizeof buffer);
    }
    case VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER: {
        const VkTexelBufferDescriptorInfoEXT *texels = info->data.pTexelBuffer;
        if (texels)
            result = buffer_view_describe(texels->format, host_address(texels->addressRange.address),
                                          texels->addressRange.size, &view.storage);
        break;
    }
    case VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE:
    case VK_DESCRIPTOR_TYPE_STORAGE_IMAGE:
    case VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT:
        if (info->data.pImage)
            result = image_view_init(&view, info->data.pImage->pView);
        break;
    default: return REFUSE(VK_ERROR_UNKNOWN, "a resource heap cannot hold the descriptor type %d", info->type);
    }
    const struct image_descriptor *image =
        info->type == VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE ? &view.sampled : &view.storage;
    return result == VK_SUCCESS ? write_descriptor(target, image, sizeof *image) : result;
}

VkResult tuff_WriteResourceDescriptorsEXT(UNUSED VkDevice device, uint32_t count,
                                          const VkResourceDescriptorInfoEXT *infos,
                                          const VkHostAddressRangeEXT *targets)
{
    VkResult result = VK_SUCCESS;
    for (uint32_t i = 0; i < count && result == VK_SUCCESS; i++)
        result = write_resource(&infos[i], &targets[i]);
    return result;
}

/* A sampler's descriptor holds the border colour itself, so there is no table and any index will do. */
VkResult tuff_RegisterCustomBorderColorEXT(UNUSED VkDevice device,
                                           UNUSED const VkSamplerCustomBorderColorCreateInfoEXT *color,
                                           VkBool32 is_requested, uint32_t *index)
{
    if (!is_requested)
        *index = 0;
    return VK_SUCCESS;
}

void tuff_UnregisterCustomBorderColorEXT(UNUSED VkDevice device, UNUSED uint32_t index)
{
}

static void bind_heap(struct command_buffer *commands, enum heap heap, const VkBindHeapInfoEXT *info)
{
    if (!info || !info->heapRange.address)
        return;
    for (unsigned bind_point = 0; bind_point < BIND_POINT_COUNT; bind_point++)
        command_state_edit_bindings(&commands->state, bind_point)->heaps[heap] = describe_range(&info->heapRange);
}

void tuff_CmdBindSamplerHeapEXT(VkCommandBuffer commands, const VkBindHeapInfoEXT *info)
{
    bind_heap(command_buffer_from_handle(commands), HEAP_SAMPLERS, info);
}

void tuff_CmdBindResourceHeapEXT(VkCommandBuffer commands, const VkBindHeapInfoEXT *info)
{
    bind_heap(command_buffer_from_handle(commands), HEAP_RESOURCES, info);
}

void descriptor_heap_inherit(struct command_buffer *commands, const VkCommandBufferInheritanceInfo *info)
{
    const VkCommandBufferInheritanceDescriptorHeapInfoEXT *heaps =
        FIND_IN_CHAIN(info, VkCommandBufferInheritanceDescriptorHeapInfoEXT);
    if (heaps) {
        bind_heap(commands, HEAP_SAMPLERS, heaps->pSamplerHeapBindInfo);
        bind_heap(commands, HEAP_RESOURCES, heaps->pResourceHeapBindInfo);
    }
}

void tuff_CmdPushDataEXT(VkCommandBuffer commands, const VkPushDataInfoEXT *info)
{
    tuff_CmdPushConstants(commands, VK_NULL_HANDLE, VK_SHADER_STAGE_ALL, info->offset,
                          (uint32_t)MIN(info->data.size, UINT32_MAX), info->data.address);
}

static const VkShaderDescriptorSetAndBindingMappingInfoEXT *find_mappings(const void *chain)
{
    return structure_chain_find(chain, VK_STRUCTURE_TYPE_SHADER_DESCRIPTOR_SET_AND_BINDING_MAPPING_INFO_EXT);
}

uint32_t descriptor_heap_count_mappings(const void *chain)
{
    const VkShaderDescriptorSetAndBindingMappingInfoEXT *info = find_mappings(chain);
    return info ? info->mappingCount : 0;
}

/* Reads where a mapping finds its descriptors. Returns the mapping's embedded sampler, or NULL. */
static const VkSamplerCreateInfo *read_routes(const VkDescriptorMappingSourceDataEXT *data,
                                              struct heap_mapping *mapping)
{
    struct heap_route *route = &mapping->route;
    struct heap_route *sampler_route = &mapping->sampler_route;
    switch (mapping->source) {
    case SOURCE(HEAP_WITH_CONSTANT_OFFSET): {
        const VkDescriptorMappingSourceConstantOffsetEXT *s = &data->constantOffset;
        *route = (struct heap_route){s->heapOffset, 0, 0, 0, s->heapArrayStride};
        *sampler_route = (struct heap_route){s->samplerHeapOffset, 0, 0, 0, s->samplerHeapArrayStride};
        return s->pEmbeddedSampler;
    }
    case SOURCE(HEAP_WITH_PUSH_INDEX): {
        const VkDescriptorMappingSourcePushIndexEXT *s = &data->pushIndex;
        *route = (struct heap_route){s->heapOffset, s->pushOffset, 0, s->heapIndexStride, s->heapArrayStride};
        *sampler_route = (struct heap_route){s->samplerHeapOffset, s->samplerPushOffset, 0, s->samplerHeapIndexStride,
                                             s->samplerHeapArrayStride};
        mapping->shares_index = s->useCombinedImageSamplerIndex;
        return s->pEmbeddedSampler;
    }
    case SOURCE(HEAP_WITH_INDIRECT_INDEX): {
        const VkDescriptorMappingSourceIndirectIndexEXT *s = &data->indirectIndex;
        *route =
            (struct heap_route){s->heapOffset, s->pushOffset, s->addressOffset, s->heapIndexStride, s->heapArrayStride};
        *sampler_route = (struct heap_route){s->samplerHeapOffset, s->samplerPushOffset, s->samplerAddressOffset,
                                             s->samplerHeapIndexStride, s->samplerHeapArrayStride};
        mapping->shares_index = s->useCombinedImageSamplerIndex;
        return s->pEmbeddedSampler;
    }
    case SOURCE(HEAP_WITH_INDIRECT_INDEX_ARRAY): {
        const VkDescriptorMappingSourceIndirectIndexArrayEXT *s = &data->indirectIndexArray;
        *route = (struct heap_route){s->heapOffset, s->pushOffset, s->addressOffset, s->heapIndexStride, 0};
        *sampler_route = (struct heap_route){s->samplerHeapOffset, s->samplerPushOffset, s->samplerAddressOffset,
                                             s->samplerHeapIndexStride, 0};
        mapping->shares_index = s->useCombinedImageSamplerIndex;
        return s->pEmbeddedSampler;
    }
    case SOURCE(HEAP_WITH_SHADER_RECORD_INDEX): {
        const VkDescriptorMappingSourceShaderRecordIndexEXT *s = &data->shaderRecordIndex;
        *route = (struct heap_route){s->heapOffset, s->shaderRecordOffset, 0, s->heapIndexStride, s->heapArrayStride};
        *sampler_route = (struct heap_route){s->samplerHeapOffset, s->samplerShaderRecordOffset, 0,
                                             s->samplerHeapIndexStride, s->samplerHeapArrayStride};
        mapping->shares_index = s->useCombinedImageSamplerIndex;
        return s->pEmbeddedSampler;
    }
    case SOURCE(SHADER_RECORD_DATA): route->push_offset = data->shaderRecordDataOffset; return NULL;
    case SOURCE(SHADER_RECORD_ADDRESS): route->push_offset = data->shaderRecordAddressOffset; return NULL;
    case SOURCE(RESOURCE_HEAP_DATA):
        *route = (struct heap_route){data->heapData.heapOffset, data->heapData.pushOffset, 0, 0, 0};
        return NULL;
    case SOURCE(PUSH_DATA): route->push_offset = data->pushDataOffset; return NULL;
    case SOURCE(PUSH_ADDRESS): route->push_offset = data->pushAddressOffset; return NULL;
    case SOURCE(INDIRECT_ADDRESS):
        *route = (struct heap_route){0, data->indirectAddress.pushOffset, data->indirectAddress.addressOffset, 0, 0};
        return NULL;
    default: return NULL;
    }
}

void descriptor_heap_read_mappings(const void *chain, struct heap_mapping *mappings)
{
    const VkShaderDescriptorSetAndBindingMappingInfoEXT *info = find_mappings(chain);
    for (uint32_t i = 0; info && i < info->mappingCount; i++) {
        const VkDescriptorSetAndBindingMappingEXT *given = &info->pMappings[i];
        mappings[i] = (struct heap_mapping){given->descriptorSet, given->firstBinding, given->bindingCount,
                                            given->resourceMask, .source = given->source};
        const VkSamplerCreateInfo *embedded = read_routes(&given->sourceData, &mappings[i]);
        mappings[i].embeds_sampler = embedded != NULL;
        if (embedded)
            mappings[i].sampler = sampler_describe(embedded);
    }
}
