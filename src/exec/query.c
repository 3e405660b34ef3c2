/* Resets queries, and writes their results in the layout of Vulkan, "Query Operation". */
#include "exec/query.h"

#include "util/holes.h"

/* A 32-bit result is the low half of the value, which comes first on a little-endian machine. */
static void write_value(uint8_t *target, uint32_t index, uint64_t value, VkQueryResultFlags flags)
{
    size_t size = flags & VK_QUERY_RESULT_64_BIT ? sizeof(uint64_t) : sizeof(uint32_t);
    holes_copy(target + index * size, &value, size);
}

VkResult query_copy_results(struct timeline_domain *domain, const struct query_copy *copy)
{
    VkResult overall = VK_SUCCESS;
    for (uint32_t i = 0; i < copy->count; i++) {
        struct query *query = &copy->queries[i];
        uint64_t timeout = copy->flags & VK_QUERY_RESULT_WAIT_BIT ? UINT64_MAX : 0;
        VkResult result =
            timeline_wait(domain, &(struct timeline_point){&query->available, .value = 1}, 1, false, timeout);
        if (result == VK_ERROR_DEVICE_LOST)
            return result;

        bool available = result == VK_SUCCESS;
        uint8_t *target = copy->target + i * copy->stride;
        /* A partial result may be anything from 0 to the final value. 0 does not depend on timing. */
        if (available || copy->flags & VK_QUERY_RESULT_PARTIAL_BIT)
            for (uint32_t value = 0; value < copy->value_count; value++)
                write_value(target, value, available ? query->values[value] : 0, copy->flags);
        if (copy->flags & VK_QUERY_RESULT_WITH_AVAILABILITY_BIT)
            write_value(target, copy->value_count, available, copy->flags);
        if (!available)
            overall = VK_NOT_READY;
    }
    return overall;
}

void query_reset(struct query *queries, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        queries[i].available.value = 0;
        for (unsigned value = 0; value < MAX_QUERY_VALUES; value++)
            atomic_store_explicit(&queries[i].values[value], 0, memory_order_relaxed);
    }
}
