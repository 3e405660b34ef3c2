/* VK_KHR_internally_synchronized_queues: several threads use one queue, with no lock of their own. */
#include <pthread.h>

#include "handles.h"

#define THREADS 4
#define CALLS 2000
#define BATCHES 8

static VkDevice device;
static VkQueue queue;

struct submitter {
    pthread_t thread;
    VkSemaphore timeline;
    uint32_t failures; /* only the test's own thread may fail the case */
};

/* Each batch waits for the one before it, so one that is lost or mixed with another thread's stops the count. */
static void *submit_chain(void *argument)
{
    struct submitter *submitter = argument;
    PFN_vkQueueSubmit2 submit_2 = (PFN_vkQueueSubmit2)vkGetDeviceProcAddr(device, "vkQueueSubmit2");
    for (uint64_t call = 0; call < CALLS; call++) {
        VkSemaphoreSubmitInfo points[BATCHES + 1];
        VkSubmitInfo2 batches[BATCHES];
        for (uint32_t i = 0; i <= BATCHES; i++)
            points[i] = (VkSemaphoreSubmitInfo){VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO, NULL, submitter->timeline,
                                                call * BATCHES + i, .stageMask = VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT};
        for (uint32_t i = 0; i < BATCHES; i++)
            batches[i] = (VkSubmitInfo2){VK_STRUCTURE_TYPE_SUBMIT_INFO_2, .waitSemaphoreInfoCount = 1,
                                         .pWaitSemaphoreInfos = &points[i], .signalSemaphoreInfoCount = 1,
                                         .pSignalSemaphoreInfos = &points[i + 1]};
        submitter->failures += submit_2(queue, BATCHES, batches, VK_NULL_HANDLE) != VK_SUCCESS;
        if (call % 500 == 499)
            submitter->failures += vkQueueWaitIdle(queue) != VK_SUCCESS;
    }
    return NULL;
}

/* The first family has one ordinary queue, and one that is internally synchronized. */
static void open_device(void)
{
    const char *extension = VK_KHR_INTERNALLY_SYNCHRONIZED_QUEUES_EXTENSION_NAME;
    const VkDeviceQueueCreateFlags flag = VK_DEVICE_QUEUE_CREATE_INTERNALLY_SYNCHRONIZED_BIT_KHR;
    VkPhysicalDeviceVulkan12Features old = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES,
                                            .timelineSemaphore = true};
    VkPhysicalDeviceVulkan13Features newer = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES, &old,
                                              .synchronization2 = true};
    VkPhysicalDeviceInternallySynchronizedQueuesFeaturesKHR feature = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_INTERNALLY_SYNCHRONIZED_QUEUES_FEATURES_KHR, &newer, true};
    VkDeviceQueueCreateInfo queues[] = {
        {VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, NULL, 0, 0, 1, &(float){1}},
        {VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, NULL, flag, 0, 1, &(float){1}},
    };
    VkDeviceCreateInfo info = {VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
                               &feature,
                               .queueCreateInfoCount = COUNT_OF(queues),
                               .pQueueCreateInfos = queues,
                               .enabledExtensionCount = 1,
                               .ppEnabledExtensionNames = &extension};
    CHECK(vkCreateDevice(gpu.physical_device, &info, NULL, &device));

    VkQueue ordinary;
    vkGetDeviceQueue(device, 0, 0, &ordinary);
    vkGetDeviceQueue2(device, &(VkDeviceQueueInfo2){VK_STRUCTURE_TYPE_DEVICE_QUEUE_INFO_2, NULL, flag, 0, 0}, &queue);
    assert_non_null(ordinary);
    assert_non_null(queue);
    assert_ptr_not_equal(queue, ordinary);
}

TEST(threads_submit_to_one_queue_and_wait_for_it_at_once)
{
    need("internallySynchronizedQueues");
    open_device();
    VkSemaphoreTypeCreateInfo type = {VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, NULL, VK_SEMAPHORE_TYPE_TIMELINE,
                                      0};
    VkSemaphoreCreateInfo info = {VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &type, 0};
    struct submitter submitters[THREADS] = {0};
    for (int i = 0; i < THREADS; i++) {
        CHECK(vkCreateSemaphore(device, &info, NULL, &submitters[i].timeline));
        assert_int_equal(pthread_create(&submitters[i].thread, NULL, submit_chain, &submitters[i]), 0);
    }
    PFN_vkGetSemaphoreCounterValue get_value =
        (PFN_vkGetSemaphoreCounterValue)vkGetDeviceProcAddr(device, "vkGetSemaphoreCounterValue");
    for (int i = 0; i < THREADS; i++) {
        pthread_join(submitters[i].thread, NULL);
        uint64_t value;
        CHECK(get_value(device, submitters[i].timeline, &value));
        assert_int_equal(submitters[i].failures, 0);
        assert_int_equal(value, CALLS * BATCHES);
        vkDestroySemaphore(device, submitters[i].timeline, NULL);
    }
    vkDestroyDevice(device, NULL);
}
