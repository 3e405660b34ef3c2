/* Fences, semaphores, barriers and resubmission. */
#include "dispatch.h"

#define WORKGROUPS 400
#define COUNT (50 * WORKGROUPS)

static VkFence create_fence(VkFenceCreateFlags flags)
{
    VkFence fence;
    CHECK(vkCreateFence(gpu.device, &(VkFenceCreateInfo){VK_STRUCTURE_TYPE_FENCE_CREATE_INFO, NULL, flags}, NULL,
                        &fence));
    OWN(vkDestroyFence, fence);
    return fence;
}

static VkSemaphore create_semaphore(void)
{
    VkSemaphoreCreateInfo info = {.sType = VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO};
    VkSemaphore semaphore;
    CHECK(vkCreateSemaphore(gpu.device, &info, NULL, &semaphore));
    OWN(vkDestroySemaphore, semaphore);
    return semaphore;
}

static void submit(VkCommandBuffer commands, VkSemaphore wait, VkSemaphore signal, VkFence fence)
{
    VkSubmitInfo info = {
        .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
        .waitSemaphoreCount = wait != VK_NULL_HANDLE,
        .pWaitSemaphores = &wait,
        .pWaitDstStageMask = &(VkPipelineStageFlags){VK_PIPELINE_STAGE_ALL_COMMANDS_BIT},
        .commandBufferCount = 1,
        .pCommandBuffers = &commands,
        .signalSemaphoreCount = signal != VK_NULL_HANDLE,
        .pSignalSemaphores = &signal,
    };
    CHECK(vkQueueSubmit(gpu.queue, 1, &info, fence));
}

/* Two buffers, and a kernel for each direction between them. Each step reads what other workgroups wrote. */
struct relay {
    struct buffer buffers[2];
    struct kernel steps[2];
    uint32_t *expected;
};

static struct relay relay_create(void)
{
    struct relay relay = {.buffers = {any_words(COUNT), zero_words(COUNT)}};
    relay.expected = buffer_create(relay.buffers[0].size, relay.buffers[0].data).data;
    for (int i = 0; i < 2; i++)
        relay.steps[i] = kernel_create("relay.comp", 0, &relay.buffers[i], &relay.buffers[1 - i]);
    return relay;
}

static void relay_check(struct relay *relay, uint32_t steps_since_last_check)
{
    for (uint32_t step = 0; step < steps_since_last_check; step++) {
        uint32_t *next = case_memory(sizeof *next * COUNT);
        for (uint32_t i = 0; i < COUNT; i++)
            next[i] = 5 * relay->expected[COUNT - 1 - i] + i;
        relay->expected = next;
    }
    check_words(relay->buffers[0].data, relay->expected, COUNT);
}

TEST(a_fence_reports_its_state_and_waits_time_out)
{
    VkFence fences[] = {create_fence(0), create_fence(VK_FENCE_CREATE_SIGNALED_BIT)};
    assert_int_equal(vkGetFenceStatus(gpu.device, fences[0]), VK_NOT_READY);
    assert_int_equal(vkGetFenceStatus(gpu.device, fences[1]), VK_SUCCESS);
    assert_int_equal(vkWaitForFences(gpu.device, 2, fences, VK_TRUE, 0), VK_TIMEOUT);
    assert_int_equal(vkWaitForFences(gpu.device, 2, fences, VK_TRUE, 1000000), VK_TIMEOUT);
    assert_int_equal(vkWaitForFences(gpu.device, 2, fences, VK_FALSE, UINT64_MAX), VK_SUCCESS);

    CHECK(vkResetFences(gpu.device, 1, &fences[1]));
    assert_int_equal(vkWaitForFences(gpu.device, 2, fences, VK_FALSE, 0), VK_TIMEOUT);
    CHECK(vkQueueSubmit(gpu.queue, 0, NULL, fences[1]));
    assert_int_equal(vkWaitForFences(gpu.device, 1, &fences[1], VK_TRUE, UINT64_MAX), VK_SUCCESS);
    assert_int_equal(vkGetFenceStatus(gpu.device, fences[0]), VK_NOT_READY);
}

TEST(a_fence_signals_after_each_submission_of_a_command_buffer)
{
    const uint32_t steps = 6;
    struct relay relay = relay_create();
    VkCommandBuffer commands = commands_begin();
    for (uint32_t step = 0; step < steps; step++) {
        kernel_record(commands, &relay.steps[step % 2], WORKGROUPS);
        commands_barrier(commands);
    }
    CHECK(vkEndCommandBuffer(commands));
    VkFence fence = create_fence(0);
    for (int round = 0; round < 10; round++) {
        submit(commands, VK_NULL_HANDLE, VK_NULL_HANDLE, fence);
        CHECK(vkWaitForFences(gpu.device, 1, &fence, VK_TRUE, UINT64_MAX));
        relay_check(&relay, steps);
        CHECK(vkResetFences(gpu.device, 1, &fence));
    }
}

/* Two semaphores take turns, so each is signalled and waited for many times with no wait on the host between. */
TEST(semaphores_order_a_chain_of_submissions)
{
    const uint32_t steps = 20;
    struct relay relay = relay_create();
    VkSemaphore semaphores[] = {create_semaphore(), create_semaphore()};
    VkFence fence = create_fence(0);
    for (uint32_t step = 0; step < steps; step++) {
        bool is_last = step == steps - 1;
        VkCommandBuffer commands = commands_begin();
        kernel_record(commands, &relay.steps[step % 2], WORKGROUPS);
        if (is_last)
            commands_barrier(commands);
        CHECK(vkEndCommandBuffer(commands));
        submit(commands, step ? semaphores[1 - step % 2] : VK_NULL_HANDLE,
               is_last ? VK_NULL_HANDLE : semaphores[step % 2], is_last ? fence : VK_NULL_HANDLE);
    }
    CHECK(vkWaitForFences(gpu.device, 1, &fence, VK_TRUE, UINT64_MAX));
    relay_check(&relay, steps);
}
