/* VkQueryPool, and the entry points that record and read queries. The counting itself is in src/exec. */
#include "icd/command/command_buffer.h"
#include "icd/debug/messenger.h"
#include "icd/device/device.h"
#include "icd/resource/buffer.h"

struct query_pool {
    struct object object;
    VkQueryType type;
    VkQueryPipelineStatisticFlags statistics;
    uint32_t value_count; /* results of each query, without its availability */
    struct query queries[];
};

DEFINE_HANDLE(query_pool, VkQueryPool)

/* Returns how many results each query has, or 0 for a type or a statistic that the device does not support. */
static uint32_t count_values(const VkQueryPoolCreateInfo *info)
{
    switch (info->queryType) {
    case VK_QUERY_TYPE_OCCLUSION:
    case VK_QUERY_TYPE_TIMESTAMP:
    case VK_QUERY_TYPE_PRIMITIVES_GENERATED_EXT: return 1;
    case VK_QUERY_TYPE_TRANSFORM_FEEDBACK_STREAM_EXT: return 2;
    case VK_QUERY_TYPE_PIPELINE_STATISTICS:
        return info->pipelineStatistics >> MAX_QUERY_VALUES ? 0 : __builtin_popcount(info->pipelineStatistics);
    default: return 0;
    }
}

VkResult tuff_CreateQueryPool(VkDevice device, const VkQueryPoolCreateInfo *info,
                              const VkAllocationCallbacks *allocator, VkQueryPool *handle)
{
    bool has_statistics = info->queryType == VK_QUERY_TYPE_PIPELINE_STATISTICS;
    uint32_t value_count = count_values(info);
    assert(value_count <= MAX_QUERY_VALUES);

    /* A statistics pool with no statistic enabled has no results either, and is accepted. */
    if (!value_count && !(has_statistics && !info->pipelineStatistics))
        return REFUSE(VK_ERROR_UNKNOWN, "vkCreateQueryPool: type %d or a statistic is not supported", info->queryType);
    struct query_pool *pool =
        object_create(device_from_handle(device), allocator, sizeof *pool + info->queryCount * sizeof *pool->queries);
    if (!pool)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    pool->type = info->queryType;
    pool->statistics = has_statistics ? info->pipelineStatistics : 0;
    pool->value_count = value_count;
    *handle = query_pool_to_handle(pool);
    return VK_SUCCESS;
}

void tuff_DestroyQueryPool(VkDevice device, VkQueryPool pool, const VkAllocationCallbacks *allocator)
{
    object_destroy(device_from_handle(device), allocator, query_pool_from_handle(pool));
}

static struct query_range range_of(VkQueryPool pool, uint32_t first, uint32_t count)
{
    return (struct query_range){&query_pool_from_handle(pool)->queries[first], count};
}

void tuff_ResetQueryPool(UNUSED VkDevice device, VkQueryPool pool, uint32_t first, uint32_t count)
{
    query_reset(range_of(pool, first, count).first, count);
}

void tuff_CmdResetQueryPool(VkCommandBuffer handle, VkQueryPool pool, uint32_t first, uint32_t count)
{
    RECORD_COMMAND(command_buffer_from_handle(handle), RESET_QUERIES, range_of(pool, first, count));
}

static struct query_copy copy_of(VkQueryPool handle, uint32_t first, uint32_t count, void *target, uint64_t stride,
                                 VkQueryResultFlags flags)
{
    struct query_pool *pool = query_pool_from_handle(handle);
    return (struct query_copy){&pool->queries[first], count, pool->value_count, target, stride, flags};
}

VkResult tuff_GetQueryPoolResults(VkDevice device, VkQueryPool pool, uint32_t first, uint32_t count, UNUSED size_t size,
                                  void *target, VkDeviceSize stride, VkQueryResultFlags flags)
{
    struct query_copy copy = copy_of(pool, first, count, target, stride, flags);
    return debug_deliver_and_return(query_copy_results(&device_from_handle(device)->timelines, &copy));
}

void tuff_CmdCopyQueryPoolResults(VkCommandBuffer handle, VkQueryPool pool, uint32_t first, uint32_t count,
                                  VkBuffer buffer, VkDeviceSize offset, VkDeviceSize stride, VkQueryResultFlags flags)
{
    RECORD_COMMAND(command_buffer_from_handle(handle), COPY_QUERIES,
                   copy_of(pool, first, count, buffer_address(buffer, offset), stride, flags));
}

/* With multiview, a query takes one consecutive index for each view (Vulkan, "Query Operation"). */
static struct query_scope scope_of(const struct command_buffer *commands, VkQueryPool handle, uint32_t query,
                                   uint32_t stream)
{
    const struct query_pool *pool = query_pool_from_handle(handle);
    return (struct query_scope){range_of(handle, query, rendering_view_count(&commands->rendering)), pool->type,
                                pool->statistics, stream};
}

/* Occlusion counts are always exact, so VK_QUERY_CONTROL_PRECISE_BIT changes nothing. */
void tuff_CmdBeginQueryIndexedEXT(VkCommandBuffer handle, VkQueryPool pool, uint32_t query,
                                  UNUSED VkQueryControlFlags flags, uint32_t stream)
{
    struct command_buffer *commands = command_buffer_from_handle(handle);
    RECORD_COMMAND(commands, BEGIN_QUERY, scope_of(commands, pool, query, stream));
}

void tuff_CmdEndQueryIndexedEXT(VkCommandBuffer handle, VkQueryPool pool, uint32_t query, uint32_t stream)
{
    struct command_buffer *commands = command_buffer_from_handle(handle);
    RECORD_COMMAND(commands, END_QUERY, scope_of(commands, pool, query, stream));
}

void tuff_CmdBeginQuery(VkCommandBuffer handle, VkQueryPool pool, uint32_t query, VkQueryControlFlags flags)
{
    tuff_CmdBeginQueryIndexedEXT(handle, pool, query, flags, 0);
}

void tuff_CmdEndQuery(VkCommandBuffer handle, VkQueryPool pool, uint32_t query)
{
    tuff_CmdEndQueryIndexedEXT(handle, pool, query, 0);
}

void tuff_CmdWriteTimestamp2(VkCommandBuffer handle, UNUSED VkPipelineStageFlags2 stage, VkQueryPool pool,
                             uint32_t query)
{
    struct command_buffer *commands = command_buffer_from_handle(handle);
    RECORD_COMMAND(commands, WRITE_TIMESTAMP, range_of(pool, query, rendering_view_count(&commands->rendering)));
}

void tuff_CmdWriteTimestamp(VkCommandBuffer handle, VkPipelineStageFlagBits stage, VkQueryPool pool, uint32_t query)
{
    tuff_CmdWriteTimestamp2(handle, stage, pool, query);
}
