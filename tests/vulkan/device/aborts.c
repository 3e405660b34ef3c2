/* OpAbortKHR, and the reports of VK_KHR_device_fault. A lost device stays lost, so each case has its own process. */
#include <pthread.h>
#include <string.h>

#include "harness/dispatch.h"
#include "harness/errors.h"
#include "harness/targets.h"

#define LANES 64
#define PAIR 0xBEEF1234

static VkResult get_reports(uint64_t timeout, uint32_t *count, VkDeviceFaultInfoKHR *reports)
{
    return DEVICE_FUNCTION(vkGetDeviceFaultReportsKHR)(gpu.device, timeout, count, reports);
}

static void lose_device(VkCommandBuffer commands, const char *reason)
{
    CHECK(vkEndCommandBuffer(commands));
    VkSubmitInfo submit = {VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = &commands};
    catch_errors();
    VkResult submitted = vkQueueSubmit(gpu.queue, 1, &submit, VK_NULL_HANDLE), waited = vkQueueWaitIdle(gpu.queue);
    check_mentions(errors_caught(), reason);
    assert_int_equal(submitted, VK_SUCCESS);
    assert_int_equal(waited, VK_ERROR_DEVICE_LOST);
}

/* `expected` starts with the message's size, in two words. */
static void check_message(const uint32_t *expected, size_t size)
{
    VkDeviceFaultShaderAbortMessageInfoKHR message = {.sType =
                                                          VK_STRUCTURE_TYPE_DEVICE_FAULT_SHADER_ABORT_MESSAGE_INFO_KHR};
    VkDeviceFaultDebugInfoKHR info = {VK_STRUCTURE_TYPE_DEVICE_FAULT_DEBUG_INFO_KHR, &message, .vendorBinarySize = 9};
    CHECK(DEVICE_FUNCTION(vkGetDeviceFaultDebugInfoKHR)(gpu.device, &info));
    assert_int_equal(info.vendorBinarySize, 0);
    assert_int_equal(message.messageDataSize, size);

    message.pMessageData = case_memory(size);
    message.messageDataSize = size - 1;
    assert_int_equal(DEVICE_FUNCTION(vkGetDeviceFaultDebugInfoKHR)(gpu.device, &info), VK_INCOMPLETE);
    message.messageDataSize = size;
    CHECK(DEVICE_FUNCTION(vkGetDeviceFaultDebugInfoKHR)(gpu.device, &info));
    check_words(message.pMessageData, expected, size / sizeof *expected);
}

static VkCommandBuffer record_kernel(uint32_t first_to_abort, bool others_wait, const struct buffer *outputs)
{
    need("shaderAbort");
    need("shaderConstantData");
    struct buffer inputs = buffer_create(2 * sizeof(uint32_t), (uint32_t[]){first_to_abort, others_wait});
    struct kernel kernel = kernel_create("aborting.comp", PAIR, &inputs, outputs);
    VkCommandBuffer commands = commands_begin();
    kernel_record(commands, &kernel, 100);
    return commands;
}

TEST(an_abort_loses_the_device_and_leaves_its_message)
{
    struct buffer outputs = zero_words(1 + LANES);
    const uint32_t *marks = (uint32_t *)outputs.data + 1;
    commands_run(record_kernel(LANES, false, &outputs));
    assert_int_equal(marks[LANES - 1], 1);
    uint32_t count = 9;
    assert_int_equal(get_reports(1000, &count, NULL), VK_TIMEOUT);
    assert_int_equal(count, 0);

    /* The second dispatch would mark every lane. */
    memset(outputs.data, 0, outputs.size);
    VkCommandBuffer commands = record_kernel(21, false, &outputs);
    struct buffer harmless = buffer_create(2 * sizeof(uint32_t), (uint32_t[]){LANES, false});
    struct kernel later = kernel_create("aborting.comp", PAIR, &harmless, &outputs);
    commands_barrier(commands);
    kernel_record(commands, &later, 1);
    lose_device(commands, "the compute shader of a pipeline aborted");
    check_words(&marks[21], (uint32_t[LANES]){0}, LANES - 21);

    uint32_t expected[] = {20, 0, 0, 0, 21, PAIR & 0xFFFF, PAIR >> 16};
    memcpy(&expected[2], "stop!", sizeof "stop!");
    check_message(expected, sizeof expected);

    VkDeviceFaultInfoKHR reports[2] = {{.sType = VK_STRUCTURE_TYPE_DEVICE_FAULT_INFO_KHR}};
    assert_int_equal(get_reports(0, &count, reports), VK_INCOMPLETE);
    CHECK(get_reports(0, &count, NULL));
    assert_int_equal(count, 1);
    count = COUNT_OF(reports);
    CHECK(get_reports(0, &count, reports));
    assert_int_equal(count, 1);
    assert_int_equal(reports[0].flags, VK_DEVICE_FAULT_FLAG_DEVICE_LOST_KHR);
    check_mentions(reports[0].description, "aborted");
    assert_int_equal(get_reports(0, &count, reports), VK_TIMEOUT);
    assert_int_equal(count, 0);
}

TEST(constant_data_that_is_specialized_too_short_is_refused)
{
    struct buffer words = zero_words(2);
    struct set set = SET_OF(storage_buffer(&words), storage_buffer(&words));
    VkSpecializationInfo constants = {1, &(VkSpecializationMapEntry){.size = 3}, 3, "ab"};
    VkComputePipelineCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
        .stage = stage_of_shader(VK_SHADER_STAGE_COMPUTE_BIT, "aborting.comp", &constants),
        .layout = layout_of_sets((const struct set *[MAX_SETS]){&set}),
    };
    VkPipeline pipeline;
    catch_errors();
    VkResult result = vkCreateComputePipelines(gpu.device, VK_NULL_HANDLE, 1, &info, NULL, &pipeline);
    check_mentions(errors_caught(), "has 3 bytes, and needs 4");
    assert_true(result < VK_SUCCESS);
}

static void *await_report(void *report)
{
    uint32_t count = 1;
    return get_reports(UINT64_MAX, &count, report) == VK_SUCCESS ? report : NULL;
}

static VkDeviceFaultFlagsKHR lose_device_while_a_thread_waits(VkCommandBuffer commands, const char *reason)
{
    static VkDeviceFaultInfoKHR report = {.sType = VK_STRUCTURE_TYPE_DEVICE_FAULT_INFO_KHR};
    pthread_t thread;
    assert_int_equal(pthread_create(&thread, NULL, await_report, &report), 0);
    lose_device(commands, reason);
    void *result;
    pthread_join(thread, &result);
    assert_non_null(result);
    check_mentions(report.description, reason);
    return report.flags;
}

TEST(an_abort_ends_the_invocations_that_wait)
{
    struct buffer outputs = zero_words(1 + LANES);
    assert_int_equal(lose_device_while_a_thread_waits(record_kernel(1, true, &outputs), "aborted"),
                     VK_DEVICE_FAULT_FLAG_DEVICE_LOST_KHR);
}

TEST(a_timeout_is_reported_as_one)
{
    struct buffer outputs = zero_words(1 + LANES);
    assert_int_equal(lose_device_while_a_thread_waits(record_kernel(LANES, true, &outputs), "TUFF_TIMEOUT"),
                     VK_DEVICE_FAULT_FLAG_DEVICE_LOST_KHR | VK_DEVICE_FAULT_FLAG_WATCHDOG_TIMEOUT_KHR);
}

/* The target's width is odd, so its last quads have helper invocations to the right of it. */
TEST(a_fragment_aborts_but_a_helper_does_not)
{
    need("shaderAbort");
    enum { WIDTH = 101 };
    struct target target = target_create((VkExtent3D){WIDTH, 70, 1}, NULL, 0);
    struct pipeline_info state = {.vertex = "fullscreen.vert", .fragment = "aborting.frag", .variant = WIDTH - 1};
    target_draw(&target, state, 3);

    state.variant = WIDTH - 2;
    VkCommandBuffer commands = commands_begin();
    target_record(commands, &target, state, 3);
    lose_device(commands, "the fragment shader of a pipeline aborted");
    const uint32_t expected[] = {sizeof(uint32_t), 0, WIDTH - 1};
    check_message(expected, sizeof expected);
}
