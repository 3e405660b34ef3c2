/* Once the host has seen a signal or a lost device, the queue must be done with everything that the host may free. */
#include <semaphore.h>
#include <signal.h>
#include <sys/mman.h>
#include <unistd.h>

#include "fixture.h"
#include "icd/device/device.h"
#include "icd/sync/fence.h"
#include "icd/sync/semaphore.h"

/* A timeline on a read-only page. The store to it faults, and the handler holds the queue up between two signals. */
static struct timeline *slow;

static void hold_up_the_store(UNUSED int number)
{
    nanosleep(&(struct timespec){.tv_nsec = 30000000}, NULL);
    mprotect(slow, sizeof *slow, PROT_READ | PROT_WRITE);
}

static VkFence fence;
static VkSemaphore semaphore;

static bool poll_fence(void)
{
    return tuff_GetFenceStatus(fixture.device, fence) == VK_SUCCESS;
}

static bool wait_for_fence(void)
{
    return tuff_WaitForFences(fixture.device, 1, &fence, true, 0) == VK_SUCCESS;
}

static bool poll_semaphore(void)
{
    uint64_t value;
    return tuff_GetSemaphoreCounterValue(fixture.device, semaphore, &value) == VK_SUCCESS && value == 1;
}

static bool wait_for_semaphore(void)
{
    VkSemaphoreWaitInfo info = {.semaphoreCount = 1, .pSemaphores = &semaphore, .pValues = &(uint64_t){1}};
    return tuff_WaitSemaphores(fixture.device, &info, 1000) == VK_SUCCESS;
}

static void check_observer(bool (*has_seen_signal)(void))
{
    VkSemaphoreTypeCreateInfo type = {VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, NULL, VK_SEMAPHORE_TYPE_TIMELINE,
                                      0};
    assert_success(tuff_CreateSemaphore(fixture.device, &(VkSemaphoreCreateInfo){.pNext = &type}, NULL, &semaphore));
    assert_success(tuff_CreateFence(fixture.device, &(VkFenceCreateInfo){0}, NULL, &fence));
    slow = mmap(NULL, sizeof *slow, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    struct timeline_point signals[] = {semaphore_signal_point(semaphore_from_handle(semaphore), 1),
                                       fence_point(fence_from_handle(fence)),
                                       {slow, .value = 7}};
    struct submission submission = {.signals = signals, .signal_count = ARRAY_SIZE(signals)};
    assert_success(queue_submit(device_queue_from_handle(fixture.queue)->queue, &submission));
    while (!has_seen_signal())
        usleep(100);
    assert_int_equal(slow->value, 7);
    munmap(slow, sizeof *slow);
    tuff_DestroyFence(fixture.device, fence, NULL);
    tuff_DestroySemaphore(fixture.device, semaphore, NULL);
}

static void whoever_sees_one_signal_of_a_batch_finds_all_stored(UNUSED void **state)
{
    struct sigaction before;
    sigaction(SIGSEGV, &(struct sigaction){.sa_handler = hold_up_the_store}, &before);
    check_observer(poll_fence);
    check_observer(wait_for_fence);
    check_observer(poll_semaphore);
    check_observer(wait_for_semaphore);
    sigaction(SIGSEGV, &before, NULL);
}

static sem_t has_lost, may_go_on;

static void lose_and_linger(void *domain)
{
    timeline_domain_lose(domain, "the test says so");
    sem_post(&has_lost);
    sem_wait(&may_go_on);
}

static void a_loss_is_reported_once_the_queue_has_let_go(UNUSED void **state)
{
    VkDevice device;
    VkQueue handle;
    assert_success(create_device(fixture.physical_device, (VkDeviceCreateInfo){0}, &device));
    assert_success(tuff_CreateFence(device, &(VkFenceCreateInfo){0}, NULL, &fence));
    tuff_GetDeviceQueue(device, 0, 0, &handle);
    struct queue *queue = device_queue_from_handle(handle)->queue;
    sem_init(&has_lost, 0, 0);
    sem_init(&may_go_on, 0, 0);
    struct submission losing = {.finish = lose_and_linger, .finish_context = &device_from_handle(device)->timelines};
    assert_success(queue_submit(queue, &losing));
    sem_wait(&has_lost);

    /* The null timeline stands for a semaphore that is destroyed by the time its batch comes up. */
    struct timeline_point gone = {NULL, .value = 1};
    struct submission later = {.waits = &gone, .wait_count = 1, .signals = &gone, .signal_count = 1};
    VkResult results[] = {tuff_GetFenceStatus(device, fence), tuff_WaitForFences(device, 1, &fence, true, 1000),
                          queue_submit(queue, &later)};
    sem_post(&may_go_on);
    assert_int_equal(results[0], VK_NOT_READY);
    assert_int_equal(results[1], VK_TIMEOUT);
    assert_success(results[2]);

    assert_int_equal(tuff_DeviceWaitIdle(device), VK_ERROR_DEVICE_LOST);
    assert_int_equal(tuff_GetFenceStatus(device, fence), VK_ERROR_DEVICE_LOST);
    assert_int_equal(queue_submit(queue, &later), VK_ERROR_DEVICE_LOST);
    tuff_DestroyFence(device, fence, NULL);
    tuff_DestroyDevice(device, NULL);
}

int run_signal_tests(void)
{
    const struct CMUnitTest tests[] = {
        API_TEST(whoever_sees_one_signal_of_a_batch_finds_all_stored),
        API_TEST(a_loss_is_reported_once_the_queue_has_let_go),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
