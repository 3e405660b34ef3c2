/* OpAbortKHR in a ray pipeline. It loses the device, so the group has only one case. */
#include "harness/errors.h"
#include "plan.h"

enum { STRIDE = 64 };

static VkPipeline create_pipeline(void)
{
    const VkPipelineShaderStageCreateInfo stages[] = {
        stage_of_shader(VK_SHADER_STAGE_RAYGEN_BIT_KHR, "waiting.rgen", NULL),
        stage_of_shader(VK_SHADER_STAGE_CALLABLE_BIT_KHR, "aborting.rcall", NULL),
    };
    VkRayTracingShaderGroupCreateInfoKHR groups[COUNT_OF(stages)];
    for (uint32_t i = 0; i < COUNT_OF(stages); i++)
        groups[i] = (VkRayTracingShaderGroupCreateInfoKHR){
            .sType = VK_STRUCTURE_TYPE_RAY_TRACING_SHADER_GROUP_CREATE_INFO_KHR,
            .generalShader = i,
            .closestHitShader = VK_SHADER_UNUSED_KHR,
            .anyHitShader = VK_SHADER_UNUSED_KHR,
            .intersectionShader = VK_SHADER_UNUSED_KHR,
        };
    VkRayTracingPipelineCreateInfoKHR info = {
        .sType = VK_STRUCTURE_TYPE_RAY_TRACING_PIPELINE_CREATE_INFO_KHR,
        .stageCount = COUNT_OF(stages),
        .pStages = stages,
        .groupCount = COUNT_OF(groups),
        .pGroups = groups,
        .layout = layout_of_sets((const struct set *[MAX_SETS]){0}),
    };
    VkPipeline pipeline;
    CHECK(DEVICE_FUNCTION(vkCreateRayTracingPipelinesKHR)(gpu.device, NULL, NULL, 1, &info, NULL, &pipeline));
    OWN(vkDestroyPipeline, pipeline);
    return pipeline;
}

TEST(an_abort_ends_the_loop_of_its_caller)
{
    need("shaderAbort");
    need("rayTracingPipeline");
    VkPipeline pipeline = create_pipeline();
    struct buffer table = any_words(2 * STRIDE / sizeof(uint32_t));
    for (size_t group = 0; group < 2; group++)
        write_record((uint8_t *)table.data + group * STRIDE, pipeline, group, 0);
    VkDeviceAddress address = buffer_device_address(&table);
    const VkStridedDeviceAddressRegionKHR regions[] = {
        {address, STRIDE, STRIDE}, {0}, {address + STRIDE, STRIDE, STRIDE}};

    VkCommandBuffer commands = commands_begin();
    vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_RAY_TRACING_KHR, pipeline);
    DEVICE_FUNCTION(vkCmdTraceRaysKHR)(commands, &regions[0], &regions[1], &regions[1], &regions[2], 50, 50, 1);
    CHECK(vkEndCommandBuffer(commands));
    VkSubmitInfo submit = {VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = &commands};
    catch_errors();
    VkResult submitted = vkQueueSubmit(gpu.queue, 1, &submit, VK_NULL_HANDLE), waited = vkQueueWaitIdle(gpu.queue);
    check_mentions(errors_caught(), "the callable shader of a pipeline aborted");
    assert_int_equal(submitted, VK_SUCCESS);
    assert_int_equal(waited, VK_ERROR_DEVICE_LOST);

    uint32_t words[3];
    VkDeviceFaultShaderAbortMessageInfoKHR message = {VK_STRUCTURE_TYPE_DEVICE_FAULT_SHADER_ABORT_MESSAGE_INFO_KHR,
                                                      NULL, sizeof words, words};
    VkDeviceFaultDebugInfoKHR info = {.sType = VK_STRUCTURE_TYPE_DEVICE_FAULT_DEBUG_INFO_KHR, .pNext = &message};
    CHECK(DEVICE_FUNCTION(vkGetDeviceFaultDebugInfoKHR)(gpu.device, &info));
    check_words(words, (uint32_t[]){sizeof(uint32_t), 0, 77}, COUNT_OF(words));
}
