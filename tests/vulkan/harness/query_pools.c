#include "query_pools.h"

VkQueryPool queries_create(VkQueryType type, VkQueryPipelineStatisticFlags statistics, uint32_t count)
{
    VkQueryPoolCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO,
        .queryType = type,
        .queryCount = count,
        .pipelineStatistics = statistics,
    };
    VkQueryPool pool;
    CHECK(vkCreateQueryPool(gpu.device, &info, NULL, &pool));
    OWN(vkDestroyQueryPool, pool);
    VkCommandBuffer commands = commands_begin();
    vkCmdResetQueryPool(commands, pool, 0, count);
    commands_run(commands);
    return pool;
}

VkQueryPool query_create(VkQueryType type, VkQueryPipelineStatisticFlags statistics)
{
    return queries_create(type, statistics, 1);
}

void check_query(VkQueryPool query, const uint32_t *expected, size_t count)
{
    size_t size = sizeof *expected * count;
    uint32_t *values = case_memory(size);
    CHECK(vkGetQueryPoolResults(gpu.device, query, 0, 1, size, values, size, VK_QUERY_RESULT_WAIT_BIT));
    check_words(values, expected, count);
}
