#include "submission.h"

VkFence create_fence(VkFenceCreateFlags flags)
{
    VkFence fence;
    CHECK(vkCreateFence(gpu.device, &(VkFenceCreateInfo){VK_STRUCTURE_TYPE_FENCE_CREATE_INFO, NULL, flags}, NULL,
                        &fence));
    OWN(vkDestroyFence, fence);
    return fence;
}

VkSemaphore create_semaphore(VkSemaphoreType type)
{
    VkSemaphoreTypeCreateInfo typed = {.sType = VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, .semaphoreType = type};
    VkSemaphoreCreateInfo info = {.sType = VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO,
                                  .pNext = type == VK_SEMAPHORE_TYPE_TIMELINE ? &typed : NULL};
    VkSemaphore semaphore;
    CHECK(vkCreateSemaphore(gpu.device, &info, NULL, &semaphore));
    OWN(vkDestroySemaphore, semaphore);
    return semaphore;
}

void submit(VkCommandBuffer commands, struct submission submission)
{
    VkTimelineSemaphoreSubmitInfo values = {
        .sType = VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO,
        .waitSemaphoreValueCount = submission.wait.semaphore != VK_NULL_HANDLE,
        .pWaitSemaphoreValues = &submission.wait.value,
        .signalSemaphoreValueCount = submission.signal.semaphore != VK_NULL_HANDLE,
        .pSignalSemaphoreValues = &submission.signal.value,
    };
    VkSubmitInfo info = {
        .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
        .pNext = submission.wait.value || submission.signal.value ? &values : NULL,
        .waitSemaphoreCount = values.waitSemaphoreValueCount,
        .pWaitSemaphores = &submission.wait.semaphore,
        .pWaitDstStageMask = &(VkPipelineStageFlags){VK_PIPELINE_STAGE_ALL_COMMANDS_BIT},
        .commandBufferCount = 1,
        .pCommandBuffers = &commands,
        .signalSemaphoreCount = values.signalSemaphoreValueCount,
        .pSignalSemaphores = &submission.signal.semaphore,
    };
    CHECK(vkQueueSubmit(gpu.queue, 1, &info, submission.fence));
}
