/* Events, and the barriers and submissions of synchronization2. */
#include "harness/dispatch.h"
#include "harness/submission.h"

static const VkMemoryBarrier2 after_transfer = {VK_STRUCTURE_TYPE_MEMORY_BARRIER_2, NULL,
                                                VK_PIPELINE_STAGE_2_TRANSFER_BIT,   VK_ACCESS_2_TRANSFER_WRITE_BIT,
                                                VK_PIPELINE_STAGE_2_TRANSFER_BIT,   VK_ACCESS_2_TRANSFER_READ_BIT};
static const VkDependencyInfo dependency = {VK_STRUCTURE_TYPE_DEPENDENCY_INFO, .memoryBarrierCount = 1,
                                            .pMemoryBarriers = &after_transfer};

static VkEvent create_event(void)
{
    VkEvent event;
    CHECK(vkCreateEvent(gpu.device, &(VkEventCreateInfo){.sType = VK_STRUCTURE_TYPE_EVENT_CREATE_INFO}, NULL, &event));
    OWN(vkDestroyEvent, event);
    return event;
}

static void copy_word(VkCommandBuffer commands, const struct buffer *words, uint32_t from, uint32_t to)
{
    vkCmdCopyBuffer(commands, words->handle, words->handle, 1, &(VkBufferCopy){4 * from, 4 * to, 4});
}

TEST(the_host_and_commands_set_and_reset_events)
{
    need("synchronization2");
    VkEvent events[4];
    for (size_t i = 0; i < COUNT_OF(events); i++) {
        events[i] = create_event();
        assert_int_equal(vkGetEventStatus(gpu.device, events[i]), VK_EVENT_RESET);
        CHECK(vkSetEvent(gpu.device, events[i]));
        if (i < 2)
            CHECK(vkResetEvent(gpu.device, events[i]));
    }
    VkCommandBuffer commands = commands_begin();
    vkCmdSetEvent(commands, events[0], VK_PIPELINE_STAGE_TRANSFER_BIT);
    vkCmdSetEvent2(commands, events[1], &dependency);
    vkCmdResetEvent(commands, events[2], VK_PIPELINE_STAGE_TRANSFER_BIT);
    vkCmdResetEvent2(commands, events[3], VK_PIPELINE_STAGE_2_TRANSFER_BIT);
    for (size_t i = 0; i < COUNT_OF(events); i++)
        assert_int_equal(vkGetEventStatus(gpu.device, events[i]), i < 2 ? VK_EVENT_RESET : VK_EVENT_SET);
    commands_run(commands);
    for (size_t i = 0; i < COUNT_OF(events); i++)
        assert_int_equal(vkGetEventStatus(gpu.device, events[i]), i < 2 ? VK_EVENT_SET : VK_EVENT_RESET);
}

TEST(events_and_barriers_order_a_chain_of_copies)
{
    need("synchronization2");
    struct buffer words = zero_words(4);
    VkEvent events[] = {create_event(), create_event()};
    VkMemoryBarrier barrier = {VK_STRUCTURE_TYPE_MEMORY_BARRIER, NULL, VK_ACCESS_TRANSFER_WRITE_BIT,
                               VK_ACCESS_TRANSFER_READ_BIT};
    VkCommandBuffer commands = commands_begin();
    vkCmdFillBuffer(commands, words.handle, 0, 4, 77);
    vkCmdSetEvent(commands, events[0], VK_PIPELINE_STAGE_TRANSFER_BIT);
    vkCmdWaitEvents(commands, 1, &events[0], VK_PIPELINE_STAGE_TRANSFER_BIT, VK_PIPELINE_STAGE_TRANSFER_BIT, 1,
                    &barrier, 0, NULL, 0, NULL);
    copy_word(commands, &words, 0, 1);
    vkCmdSetEvent2(commands, events[1], &dependency);
    vkCmdWaitEvents2(commands, 1, &events[1], &dependency);
    copy_word(commands, &words, 1, 2);
    vkCmdPipelineBarrier2(commands, &dependency);
    copy_word(commands, &words, 2, 3);
    commands_run(commands);
    check_words(words.data, (uint32_t[]){77, 77, 77, 77}, 4);
}

/* Batch n waits for the value n + 1 and signals the next. The host signals 1 only after it has written the first word.
 */
TEST(the_batches_of_a_submit2_wait_for_the_host_and_for_each_other)
{
    need("synchronization2");
    enum { BATCHES = 3 };
    struct buffer words = zero_words(BATCHES + 1);
    VkSemaphore timeline = create_semaphore(VK_SEMAPHORE_TYPE_TIMELINE);
    VkSemaphoreSubmitInfo points[BATCHES + 1];
    for (uint32_t i = 0; i <= BATCHES; i++)
        points[i] = (VkSemaphoreSubmitInfo){VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO, NULL, timeline, i + 1,
                                            VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT,    0};
    VkCommandBufferSubmitInfo buffers[BATCHES];
    VkSubmitInfo2 batches[BATCHES];
    for (uint32_t i = 0; i < BATCHES; i++) {
        buffers[i] =
            (VkCommandBufferSubmitInfo){VK_STRUCTURE_TYPE_COMMAND_BUFFER_SUBMIT_INFO, NULL, commands_begin(), 0};
        copy_word(buffers[i].commandBuffer, &words, i, i + 1);
        commands_barrier(buffers[i].commandBuffer);
        CHECK(vkEndCommandBuffer(buffers[i].commandBuffer));
        batches[i] =
            (VkSubmitInfo2){VK_STRUCTURE_TYPE_SUBMIT_INFO_2, NULL, 0, 1, &points[i], 1, &buffers[i], 1, &points[i + 1]};
    }
    VkFence fence = create_fence(0);
    CHECK(vkQueueSubmit2(gpu.queue, BATCHES, batches, fence));
    VkResult too_early = vkWaitForFences(gpu.device, 1, &fence, true, 1000000);
    *(uint32_t *)words.data = 55;
    CHECK(vkSignalSemaphore(gpu.device,
                            &(VkSemaphoreSignalInfo){VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, NULL, timeline, 1}));
    CHECK(vkWaitForFences(gpu.device, 1, &fence, true, UINT64_MAX));
    assert_int_equal(too_early, VK_TIMEOUT);
    uint64_t value;
    CHECK(vkGetSemaphoreCounterValue(gpu.device, timeline, &value));
    assert_int_equal(value, BATCHES + 1);
    check_words(words.data, (uint32_t[]){55, 55, 55, 55}, BATCHES + 1);
}
