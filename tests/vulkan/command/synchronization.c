/* Fences, semaphores, barriers and resubmission. */
#include "harness/dispatch.h"
#include "harness/submission.h"

#define MILLISECOND 1000000
#define WORKGROUPS 400
#define COUNT (50 * WORKGROUPS)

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

/* Ends the command buffer. */
static void relay_record(VkCommandBuffer commands, const struct relay *relay, uint32_t steps)
{
    for (uint32_t step = 0; step < steps; step++) {
        kernel_record(commands, &relay->steps[step % 2], WORKGROUPS);
        commands_barrier(commands);
    }
    CHECK(vkEndCommandBuffer(commands));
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
    assert_int_equal(vkWaitForFences(gpu.device, 2, fences, VK_TRUE, MILLISECOND), VK_TIMEOUT);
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
    relay_record(commands, &relay, steps);
    VkFence fence = create_fence(0);
    for (int round = 0; round < 10; round++) {
        submit(commands, (struct submission){.fence = fence});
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
    VkSemaphore semaphores[] = {create_semaphore(VK_SEMAPHORE_TYPE_BINARY), create_semaphore(VK_SEMAPHORE_TYPE_BINARY)};
    VkFence fence = create_fence(0);
    for (uint32_t step = 0; step < steps; step++) {
        bool is_last = step == steps - 1;
        VkCommandBuffer commands = commands_begin();
        kernel_record(commands, &relay.steps[step % 2], WORKGROUPS);
        if (is_last)
            commands_barrier(commands);
        CHECK(vkEndCommandBuffer(commands));
        submit(commands, (struct submission){
                             .wait.semaphore = step ? semaphores[1 - step % 2] : VK_NULL_HANDLE,
                             .signal.semaphore = is_last ? VK_NULL_HANDLE : semaphores[step % 2],
                             .fence = is_last ? fence : VK_NULL_HANDLE,
                         });
    }
    CHECK(vkWaitForFences(gpu.device, 1, &fence, VK_TRUE, UINT64_MAX));
    relay_check(&relay, steps);
}

static VkResult wait_for_timeline(VkSemaphore timeline, uint64_t value, uint64_t timeout)
{
    VkSemaphoreWaitInfo info = {VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO, NULL, 0, 1, &timeline, &value};
    return DEVICE_FUNCTION(vkWaitSemaphoresKHR)(gpu.device, &info, timeout);
}

static void signal_timeline(VkSemaphore timeline, uint64_t value)
{
    VkSemaphoreSignalInfo info = {VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, NULL, timeline, value};
    CHECK(DEVICE_FUNCTION(vkSignalSemaphoreKHR)(gpu.device, &info));
}

/* All rounds are submitted first. The host lets each go in turn, by a value past the one that it waits for. */
TEST(submissions_wait_for_a_timeline_that_is_signalled_later)
{
    assert_true(gpu.has_timeline_semaphores);
    const uint64_t rounds = 4, stride = UINT64_C(1) << 33;
    struct relay relay = relay_create();
    VkSemaphore gate = create_semaphore(VK_SEMAPHORE_TYPE_TIMELINE),
                done = create_semaphore(VK_SEMAPHORE_TYPE_TIMELINE);
    for (uint64_t round = 1; round <= rounds; round++) {
        VkCommandBuffer commands = commands_begin();
        relay_record(commands, &relay, 2);
        submit(commands, (struct submission){.wait = {gate, round * stride}, .signal = {done, round}});
    }
    for (uint64_t round = 1; round <= rounds; round++) {
        signal_timeline(gate, round * stride - 1);
        assert_int_equal(wait_for_timeline(done, round, MILLISECOND), VK_TIMEOUT);
        relay_check(&relay, 0);
        signal_timeline(gate, round * stride + 1);
        CHECK(wait_for_timeline(done, round, UINT64_MAX));
        relay_check(&relay, 2);
    }
}

/* Relies on a running shader and the host seeing each other's writes, as they do on a CPU. */
TEST(a_wait_times_out_while_a_dispatch_runs)
{
    enum { HAS_STARTED, IS_RELEASED, SAW_RELEASE, FLAG_COUNT };
    struct buffer buffer = zero_words(FLAG_COUNT);
    _Atomic uint32_t *flags = buffer.data;
    struct kernel kernel = kernel_create("held.comp", 0, &buffer, &buffer);
    VkCommandBuffer commands = commands_begin();
    kernel_record(commands, &kernel, 65535);
    commands_barrier(commands);
    CHECK(vkEndCommandBuffer(commands));
    VkFence fence = create_fence(0);
    submit(commands, (struct submission){.fence = fence});

    VkResult result = VK_TIMEOUT;
    for (bool had_started = false; !had_started && result == VK_TIMEOUT;) {
        had_started = flags[HAS_STARTED];
        result = vkWaitForFences(gpu.device, 1, &fence, VK_TRUE, MILLISECOND);
    }
    flags[IS_RELEASED] = 1;
    assert_int_equal(result, VK_TIMEOUT);
    CHECK(vkWaitForFences(gpu.device, 1, &fence, VK_TRUE, UINT64_MAX));
    assert_true(flags[SAW_RELEASE]);
}
