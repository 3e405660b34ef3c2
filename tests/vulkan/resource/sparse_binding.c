/* Sparse buffers and images read and write the memory that their blocks are bound to. */
#include <string.h>

#include "harness/submission.h"
#include "sparse.h"

enum { BLOCKS = 4, SIDE = 200 };

static VkBuffer create_sparse_buffer(VkMemoryRequirements *needs)
{
    need("sparseBinding");
    VkBuffer buffer;
    VkBufferCreateInfo info = {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, NULL, VK_BUFFER_CREATE_SPARSE_BINDING_BIT,
                               (VkDeviceSize)BLOCKS << 16, .usage = VK_BUFFER_USAGE_TRANSFER_DST_BIT};
    CHECK(vkCreateBuffer(gpu.device, &info, NULL, &buffer));
    OWN(vkDestroyBuffer, buffer);
    vkGetBufferMemoryRequirements(gpu.device, buffer, needs);
    need_that(needs->size == BLOCKS * needs->alignment, "blocks of 64 KiB");
    return buffer;
}

TEST(blocks_are_bound_in_any_order_after_a_semaphore)
{
    VkMemoryRequirements needs;
    VkBuffer buffer = create_sparse_buffer(&needs);
    struct blocks blocks = allocate_blocks(needs);
    struct buffer source = any_words(needs.size / sizeof(uint32_t));
    VkSemaphore semaphore = create_semaphore(VK_SEMAPHORE_TYPE_TIMELINE);
    for (uint64_t round = 1; round < BLOCKS; round++) {
        VkSparseMemoryBind binds[BLOCKS];
        for (size_t i = 0; i < BLOCKS; i++)
            binds[i] = (VkSparseMemoryBind){i * needs.alignment, needs.alignment, blocks.memory,
                                            (i + round) % BLOCKS * needs.alignment, 0};
        VkTimelineSemaphoreSubmitInfo values = {VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO,
                                                .waitSemaphoreValueCount = 1, .pWaitSemaphoreValues = &round};
        VkBindSparseInfo info = {VK_STRUCTURE_TYPE_BIND_SPARSE_INFO,
                                 &values,
                                 1,
                                 &semaphore,
                                 1,
                                 .pBufferBinds = &(VkSparseBufferMemoryBindInfo){buffer, BLOCKS, binds}};
        VkFence fence = create_fence(0);
        CHECK(vkQueueBindSparse(gpu.queue, 1, &info, fence));
        assert_int_equal(vkWaitForFences(gpu.device, 1, &fence, true, 1000000), VK_TIMEOUT);
        CHECK(vkSignalSemaphore(
            gpu.device, &(VkSemaphoreSignalInfo){VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, NULL, semaphore, round}));
        CHECK(vkWaitForFences(gpu.device, 1, &fence, true, UINT64_MAX));

        VkCommandBuffer commands = commands_begin();
        vkCmdCopyBuffer(commands, source.handle, buffer, 1, &(VkBufferCopy){.size = needs.size});
        commands_run(commands);
        for (size_t i = 0; i < BLOCKS; i++)
            assert_memory_equal(blocks.bytes + binds[i].memoryOffset, (uint8_t *)source.data + binds[i].resourceOffset,
                                needs.alignment);
    }
}

TEST(a_sparse_image_keeps_its_texels_in_its_memory)
{
    need("sparseBinding");
    VkImage image;
    VkImageCreateInfo info = {VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                              NULL,
                              VK_IMAGE_CREATE_SPARSE_BINDING_BIT,
                              VK_IMAGE_TYPE_2D,
                              VK_FORMAT_R32_UINT,
                              {SIDE, SIDE, 1},
                              1,
                              1,
                              1,
                              .usage = VK_IMAGE_USAGE_TRANSFER_DST_BIT};
    CHECK(vkCreateImage(gpu.device, &info, NULL, &image));
    OWN(vkDestroyImage, image);
    VkMemoryRequirements needs;
    vkGetImageMemoryRequirements(gpu.device, image, &needs);
    struct blocks blocks = allocate_blocks(needs);
    VkSparseImageOpaqueMemoryBindInfo binds = {image, 1,
                                               &(VkSparseMemoryBind){.size = needs.size, .memory = blocks.memory}};
    CHECK(bind_and_wait((VkBindSparseInfo){.imageOpaqueBindCount = 1, .pImageOpaqueBinds = &binds}));

    const uint32_t mark = 0x12345678;
    VkImageSubresourceRange all = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1};
    VkImageMemoryBarrier barrier = {VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
                                    .dstAccessMask = VK_ACCESS_TRANSFER_WRITE_BIT, .newLayout = VK_IMAGE_LAYOUT_GENERAL,
                                    .image = image, .subresourceRange = all};
    VkCommandBuffer commands = commands_begin();
    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_TOP_OF_PIPE_BIT, VK_PIPELINE_STAGE_TRANSFER_BIT, 0, 0, NULL, 0,
                         NULL, 1, &barrier);
    vkCmdClearColorImage(commands, image, VK_IMAGE_LAYOUT_GENERAL, &(VkClearColorValue){.uint32 = {mark}}, 1, &all);
    commands_run(commands);
    size_t marks = 0;
    for (size_t i = 0; i < needs.size / sizeof mark; i++)
        marks += ((const uint32_t *)blocks.bytes)[i] == mark;
    assert_true(marks >= (size_t)SIDE * SIDE);
}

TEST(a_bind_past_the_end_is_refused)
{
    need_that(device_is_tuff(), "checks of binds");
    VkMemoryRequirements needs;
    VkBuffer buffer = create_sparse_buffer(&needs);
    VkSparseMemoryBind bind = {needs.alignment, needs.size, allocate_blocks(needs).memory, 0, 0};
    VkBindSparseInfo info = {VK_STRUCTURE_TYPE_BIND_SPARSE_INFO, .bufferBindCount = 1,
                             .pBufferBinds = &(VkSparseBufferMemoryBindInfo){buffer, 1, &bind}};
    assert_int_equal(vkQueueBindSparse(gpu.queue, 1, &info, VK_NULL_HANDLE), VK_ERROR_UNKNOWN);
}
