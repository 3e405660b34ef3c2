#include "icd/pipeline/cache.h"

#include "icd/device/capabilities.h"
#include "icd/device/device.h"

/* Data with any other header is ignored, as Vulkan, "Pipeline Cache Header", asks. */
static VkPipelineCacheHeaderVersionOne own_header(void)
{
    VkPhysicalDeviceProperties properties;
    offered_core_properties(&properties);
    VkPipelineCacheHeaderVersionOne header = {
        sizeof header, VK_PIPELINE_CACHE_HEADER_VERSION_ONE, properties.vendorID, properties.deviceID, {0}};
    memcpy(header.pipelineCacheUUID, properties.pipelineCacheUUID, VK_UUID_SIZE);
    return header;
}

void tuff_DestroyPipelineCache(VkDevice device, VkPipelineCache handle, const VkAllocationCallbacks *allocator)
{
    struct pipeline_cache *cache = pipeline_cache_from_handle(handle);
    if (cache)
        code_cache_finish(&cache->code);
    object_destroy(device_from_handle(device), allocator, cache);
}

VkResult tuff_CreatePipelineCache(VkDevice device, const VkPipelineCacheCreateInfo *info,
                                  const VkAllocationCallbacks *allocator, VkPipelineCache *handle)
{
    struct pipeline_cache *cache = object_create(device_from_handle(device), allocator, sizeof *cache);
    if (!cache)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    code_cache_init(&cache->code);

    VkPipelineCacheHeaderVersionOne header = own_header();
    bool is_ours = info->initialDataSize >= sizeof header && memcmp(info->pInitialData, &header, sizeof header) == 0;
    if (is_ours && !code_cache_read(&cache->code, (const char *)info->pInitialData + sizeof header,
                                    info->initialDataSize - sizeof header)) {
        tuff_DestroyPipelineCache(device, pipeline_cache_to_handle(cache), allocator);
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    }
    *handle = pipeline_cache_to_handle(cache);
    return VK_SUCCESS;
}

VkResult tuff_GetPipelineCacheData(VkDevice device UNUSED, VkPipelineCache cache, size_t *size, void *data)
{
    VkPipelineCacheHeaderVersionOne header = own_header();
    if (data && *size < sizeof header) {
        *size = 0;
        return VK_INCOMPLETE;
    }
    if (data)
        memcpy(data, &header, sizeof header);
    size_t room = data ? *size - sizeof header : 0;
    bool all_fit =
        code_cache_write(&pipeline_cache_from_handle(cache)->code, data ? (char *)data + sizeof header : NULL, &room);
    *size = sizeof header + room;
    return all_fit ? VK_SUCCESS : VK_INCOMPLETE;
}

VkResult tuff_MergePipelineCaches(VkDevice device UNUSED, VkPipelineCache target, uint32_t count,
                                  const VkPipelineCache *sources)
{
    for (uint32_t i = 0; i < count; i++)
        if (!code_cache_merge(&pipeline_cache_from_handle(target)->code, &pipeline_cache_from_handle(sources[i])->code))
            return VK_ERROR_OUT_OF_HOST_MEMORY;
    return VK_SUCCESS;
}
