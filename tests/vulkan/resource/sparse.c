#include "sparse.h"

#include <string.h>

struct blocks allocate_blocks(VkMemoryRequirements needs)
{
    struct blocks blocks;
    VkMemoryAllocateInfo info = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, NULL, needs.size,
                                 (uint32_t)__builtin_ctz(needs.memoryTypeBits)};
    CHECK(vkAllocateMemory(gpu.device, &info, NULL, &blocks.memory));
    OWN(vkFreeMemory, blocks.memory);
    CHECK(vkMapMemory(gpu.device, blocks.memory, 0, VK_WHOLE_SIZE, 0, (void **)&blocks.bytes));
    memset(blocks.bytes, 0, needs.size);
    return blocks;
}

VkResult bind_and_wait(VkBindSparseInfo info)
{
    info.sType = VK_STRUCTURE_TYPE_BIND_SPARSE_INFO;
    VkResult result = vkQueueBindSparse(gpu.queue, 1, &info, VK_NULL_HANDLE);
    CHECK(vkQueueWaitIdle(gpu.queue));
    return result;
}
