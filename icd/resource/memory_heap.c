/* Sizes the memory heap by the limits of the process, and counts what is allocated from it. */
#include "icd/resource/memory_heap.h"

#include <pthread.h>
#include <stdatomic.h>

#include "os/cgroup.h"
#include "os/pages.h"

static _Atomic uint64_t allocated_bytes;
static uint64_t physical_bytes, cgroup_bytes;

static void read_limits(void)
{
    physical_bytes = pages_physical_bytes();
    cgroup_bytes = cgroup_memory_limit("");
}

/* A process that reaches its group's limit is killed, so an eighth of a limit is left for all but device memory. */
uint64_t memory_heap_size(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, read_limits);
    uint64_t addresses = pages_address_limit();
    uint64_t limit = MIN(cgroup_bytes, addresses);
    return limit < physical_bytes ? limit / 8 * 7 : physical_bytes;
}

/* The limit must be at least 2^30, even where the heap is smaller (Vulkan, "Limit Requirements"). */
uint64_t memory_heap_largest_allocation(void)
{
    uint64_t size = memory_heap_size();
    return CLAMP(size, UINT64_C(1) << 30, MAX_BUFFER_BYTES);
}

uint64_t memory_heap_usage(void)
{
    return allocated_bytes;
}

/*
 * The heap is host memory, so the budget leaves a quarter of it to the rest of the process and the machine. Under
 * RLIMIT_AS, every other mapping of the process takes from it too. A budget must not be 0.
 */
uint64_t memory_heap_budget(void)
{
    uint64_t budget = memory_heap_size() / 4 * 3;
    uint64_t addresses = pages_address_limit();
    if (addresses != UINT64_MAX) {
        uint64_t mapped = pages_mapped_bytes();
        uint64_t reachable = allocated_bytes + (addresses - MIN(addresses, mapped)) / 4 * 3;
        budget = MIN(budget, reachable);
    }
    return MAX(budget, 1);
}

bool memory_heap_take(uint64_t size)
{
    uint64_t heap = memory_heap_size();
    uint64_t before = allocated_bytes;
    while (size <= heap && before <= heap - size)
        if (atomic_compare_exchange_weak(&allocated_bytes, &before, before + size))
            return true;
    return false;
}

void memory_heap_give_back(uint64_t size)
{
    assert(allocated_bytes >= size);
    allocated_bytes -= size;
}
