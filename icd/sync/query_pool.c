/* VkQueryPool, and the entry points that record and read queries. The counting itself is in src/exec. */
#include "icd/sync/query_pool.h"

#include "icd/command/command_buffer.h"
#include "icd/command/misuse.h"
#include "icd/debug/messenger.h"
#include "icd/device/device.h"
#include "icd/resource/acceleration_structure.h"
#include "icd/resource/buffer.h"

struct query_pool {
    struct object object;
    VkQueryType type;
    VkQueryPipelineStatisticFlags statistics;
    uint32_t count;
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
    case VK_QUERY_TYPE_ACCELERATION_STRUCTURE_COMPACTED_SIZE_KHR:
    case VK_QUERY_TYPE_ACCELERATION_STRUCTURE_SERIALIZATION_SIZE_KHR:
    case VK_QUERY_TYPE_ACCELERATION_STRUCTURE_SERIALIZATION_BOTTOM_LEVEL_POINTERS_KHR:
    case VK_QUERY_TYPE_ACCELERATION_STRUCTURE_SIZE_KHR:
    case VK_QUERY_TYPE_MESH_PRIMITIVES_GENERATED_EXT:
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
    pool->count = info->queryCount;
    pool->value_count = value_count;
    *handle = query_pool_to_handle(pool);
    return VK_SUCCESS;
}

void tuff_DestroyQueryPool(VkDevice device, VkQueryPool pool, const VkAllocationCallbacks *allocator)
{
    object_destroy(device_from_handle(device), allocator, query_pool_from_handle(pool));
}

/* Returns an empty range, whose `first` is NULL, unless all the queries are in the pool. */
static struct query_range range_of(struct api_call call, VkQueryPool handle, uint32_t first, uint32_t count)
{
    struct query_pool *pool = query_pool_from_handle(handle);
    if (pool && (uint64_t)first + count <= pool->count)
        return (struct query_range){&pool->queries[first], count};
    misuse_report(call, "the range of %u from query %u on reaches past the end of a pool of %u", count, first,
                  pool ? pool->count : 0);
    return (struct query_range){0};
}

void tuff_ResetQueryPool(UNUSED VkDevice device, VkQueryPool pool, uint32_t first, uint32_t count)
{
    struct query_range range = range_of((struct api_call){.name = "vkResetQueryPool"}, pool, first, count);
    query_reset(range.first, range.count);
}

void tuff_CmdResetQueryPool(VkCommandBuffer handle, VkQueryPool pool, uint32_t first, uint32_t count)
{
    struct api_call call = API_CALL(handle, "vkCmdResetQueryPool");
    RECORD_COMMAND(call.commands, RESET_QUERIES, range_of(call, pool, first, count));
}

/* Completes a copy that has its stride and flags. Returns false if the queries or their results do not fit. */
static bool complete_copy(struct api_call call, VkQueryPool pool, uint32_t first, uint32_t count, struct span target,
                          struct query_copy *copy)
{
    copy->queries = range_of(call, pool, first, count).first;
    if (!copy->queries)
        return false;
    copy->count = count;
    copy->value_count = query_pool_from_handle(pool)->value_count;
    copy->target = target.bytes;

    uint64_t values = copy->value_count + ((copy->flags & VK_QUERY_RESULT_WITH_AVAILABILITY_BIT) != 0);
    uint64_t bytes = values * (copy->flags & VK_QUERY_RESULT_64_BIT ? sizeof(uint64_t) : sizeof(uint32_t));
    return !count || (__uint128_t)(count - 1) * copy->stride + bytes <= target.size ||
           misuse_report(call, "the results of %u queries do not fit in %zu bytes", count, (size_t)target.size);
}

VkResult tuff_GetQueryPoolResults(VkDevice device, VkQueryPool pool, uint32_t first, uint32_t count, size_t size,
                                  void *target, VkDeviceSize stride, VkQueryResultFlags flags)
{
    struct query_copy copy = {.stride = stride, .flags = flags};
    if (!complete_copy((struct api_call){.name = "vkGetQueryPoolResults"}, pool, first, count,
                       (struct span){target, size}, &copy))
        return VK_ERROR_UNKNOWN;
    return debug_deliver_and_return(query_copy_results(&device_from_handle(device)->timelines, &copy));
}

void tuff_CmdCopyQueryPoolResultsToMemoryKHR(VkCommandBuffer handle, VkQueryPool pool, uint32_t first, uint32_t count,
                                             const VkStridedDeviceAddressRangeKHR *range,
                                             UNUSED VkAddressCommandFlagsKHR range_flags, VkQueryResultFlags flags)
{
    struct api_call call = API_CALL(handle, "vkCmdCopyQueryPoolResults");
    struct span target = misuse_check_addresses(call, (VkDeviceAddressRangeKHR){range->address, range->size}, 0);
    struct query_copy copy = {.stride = range->stride, .flags = flags};
    if (target.bytes && complete_copy(call, pool, first, count, target, &copy))
        RECORD_COMMAND(call.commands, COPY_QUERIES, copy);
}

/* With multiview, a query takes one consecutive index for each view (Vulkan, "Query Operation"). */
static struct query_range views_of(struct api_call call, VkQueryPool pool, uint32_t query)
{
    return range_of(call, pool, query, rendering_view_count(&call.commands->rendering));
}

/* A query that has begun in a recording, and not ended. */
struct open_query {
    struct open_query *next;
    struct query_scope scope;
};

/* Occlusion counts are always exact, so VK_QUERY_CONTROL_PRECISE_BIT changes nothing. */
void tuff_CmdBeginQueryIndexedEXT(VkCommandBuffer handle, VkQueryPool pool_handle, uint32_t query,
                                  UNUSED VkQueryControlFlags flags, uint32_t stream)
{
    struct api_call call = API_CALL(handle, "vkCmdBeginQuery");
    struct query_range views = views_of(call, pool_handle, query);
    struct open_query *open = views.first ? command_buffer_alloc(call.commands, sizeof *open) : NULL;
    if (!open)
        return;
    const struct query_pool *pool = query_pool_from_handle(pool_handle);
    *open = (struct open_query){call.commands->open_queries, {views, pool->type, pool->statistics, stream}};
    call.commands->open_queries = open;
    RECORD_COMMAND(call.commands, BEGIN_QUERY, open->scope);
}

static void end_query(struct command_buffer *commands, struct open_query **link)
{
    RECORD_COMMAND(commands, END_QUERY, (*link)->scope);
    *link = (*link)->next;
}

void tuff_CmdEndQueryIndexedEXT(VkCommandBuffer handle, VkQueryPool pool, uint32_t query, uint32_t stream)
{
    struct api_call call = API_CALL(handle, "vkCmdEndQuery");
    const struct query *ended = range_of(call, pool, query, 1).first;
    if (!ended)
        return;
    struct open_query **link = &call.commands->open_queries;
    while (*link && (*link)->scope.queries.first != ended)
        link = &(*link)->next;

    /* The application may wait for the result, so a query that never began counts nothing and becomes available. */
    if (!*link) {
        misuse_report(call, "query %u has not begun", query);
        const struct open_query *others = call.commands->open_queries;
        tuff_CmdBeginQueryIndexedEXT(handle, pool, query, 0, stream);
        link = &call.commands->open_queries;
        if (*link == others)
            return;
    }
    end_query(call.commands, link);
}

void query_end_all(struct command_buffer *commands)
{
    while (commands->open_queries) {
        misuse_report((struct api_call){commands, "vkEndCommandBuffer"}, "a query has not been ended");
        end_query(commands, &commands->open_queries);
    }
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
    struct api_call call = API_CALL(handle, "vkCmdWriteTimestamp");
    struct query_range views = views_of(call, pool, query);
    if (views.first)
        RECORD_COMMAND(call.commands, WRITE_TIMESTAMP, views);
}

void tuff_CmdWriteTimestamp(VkCommandBuffer handle, VkPipelineStageFlagBits stage, VkQueryPool pool, uint32_t query)
{
    tuff_CmdWriteTimestamp2(handle, stage, pool, query);
}

void tuff_CmdWriteAccelerationStructuresPropertiesKHR(VkCommandBuffer handle, uint32_t count,
                                                      const VkAccelerationStructureKHR *structures, VkQueryType type,
                                                      VkQueryPool pool, uint32_t first)
{
    struct api_call call = API_CALL(handle, "vkCmdWriteAccelerationStructuresPropertiesKHR");
    struct query_range queries = range_of(call, pool, first, count);
    for (uint32_t i = 0; i < queries.count; i++)
        RECORD_COMMAND(
            call.commands, QUERY_STRUCTURE,
            (struct structure_query){acceleration_structure_storage(structures[i]).structure, type, &queries.first[i]});
}
