/* Query slots, and how their results are written out. */
#pragma once

#include "exec/timeline.h"

#define MAX_QUERY_VALUES 13 /* one for each pipeline statistic */

/* All zeros is a query that has been reset. */
struct query {
    struct timeline available;                 /* 1 once the values are final */
    _Atomic uint64_t values[MAX_QUERY_VALUES]; /* in the order in which the application gets them */
};

struct query_copy {
    struct query *queries;
    uint32_t count, value_count;
    uint8_t *target;
    uint64_t stride;
    VkQueryResultFlags flags;
};

/*
 * Implements both vkGetQueryPoolResults and vkCmdCopyQueryPoolResults. Returns VK_SUCCESS, VK_NOT_READY or
 * VK_ERROR_DEVICE_LOST.
 */
VkResult query_copy_results(struct timeline_domain *domain, const struct query_copy *copy);

void query_reset(struct query *queries, uint32_t count);
