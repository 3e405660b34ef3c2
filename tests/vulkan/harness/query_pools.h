/* Query pools, mostly of one query. */
#pragma once

#include "harness.h"

/* Reset, and destroyed after the case. */
VkQueryPool queries_create(VkQueryType type, VkQueryPipelineStatisticFlags statistics, uint32_t count);
VkQueryPool query_create(VkQueryType type, VkQueryPipelineStatisticFlags statistics);

/* Waits for the query's values, and compares them. */
void check_query(VkQueryPool query, const uint32_t *expected, size_t count);
