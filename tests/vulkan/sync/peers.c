/* Two processes that share memory, fences and semaphores. A case starts this program again to run its peer's half. */
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "handles.h"
#include "harness/errors.h"

#define PEER_VARIABLE "IS_PEER_OF_TEST"
#define ROUNDS 200
#define WORDS 4096

static pid_t peer;
static int channel; /* a socket to the other process */

/* A case that fails must not leave its peer behind. */
static void stop_peer(VkDevice device, void *handle, const VkAllocationCallbacks *allocator)
{
    (void)device, (void)handle, (void)allocator;
    if (peer && kill(peer, SIGKILL) == 0)
        waitpid(peer, NULL, 0);
    peer = 0;
    close(channel);
}

/* Returns true in the peer. */
static bool split(const char *case_name)
{
    if (getenv(PEER_VARIABLE)) {
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        channel = STDIN_FILENO;
        return true;
    }
    size_t count = 0;
    while (environ[count])
        count++;
    char **variables = case_memory(sizeof *variables * (count + 2));
    memcpy((void *)variables, (void *)environ, sizeof *variables * count);
    variables[count] = PEER_VARIABLE "=1";

    int ends[2];
    assert_int_equal(socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends), 0);
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, ends[1], STDIN_FILENO);
    posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, "/dev/null", O_WRONLY, 0);
    char program[PATH_MAX];
    assert_non_null(realpath("/proc/self/exe", program));
    char *arguments[] = {"sh", "-c", "exec $EMULATOR \"$0\" \"$1\"", program, (char *)case_name, NULL};
    assert_int_equal(posix_spawn(&peer, "/bin/sh", &actions, NULL, arguments, variables), 0);
    posix_spawn_file_actions_destroy(&actions);
    close(ends[1]);
    channel = ends[0];
    gpu_own(stop_peer, &peer);
    return false;
}

static void check_peer_ends_with(int expected_status)
{
    int status;
    assert_int_equal(waitpid(peer, &status, 0), peer);
    peer = 0;
    assert_int_equal(status, expected_status);
}

/* Sends the descriptor and closes it or, if it is -1, receives one. */
static int pass(int fd)
{
    _Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof fd)] = {0};
    struct iovec byte = {&(char){0}, 1};
    struct msghdr message = {
        .msg_iov = &byte, .msg_iovlen = 1, .msg_control = control, .msg_controllen = sizeof control};
    struct cmsghdr *header = CMSG_FIRSTHDR(&message);
    if (fd < 0) {
        assert_int_equal(recvmsg(channel, &message, 0), 1);
        memcpy(&fd, CMSG_DATA(header), sizeof fd);
        return fd;
    }
    *header = (struct cmsghdr){.cmsg_len = CMSG_LEN(sizeof fd), .cmsg_level = SOL_SOCKET, .cmsg_type = SCM_RIGHTS};
    memcpy(CMSG_DATA(header), &fd, sizeof fd);
    assert_int_equal(sendmsg(channel, &message, 0), 1);
    close(fd);
    return -1;
}

static int receive(void)
{
    return pass(-1);
}

/* Returns once both processes have called it. */
static void meet(void)
{
    assert_int_equal(write(channel, "", 1), 1);
    assert_int_equal(read(channel, &(char){0}, 1), 1);
}

/* The test exports it, and the peer imports it. Its first word is 77, and the others are 0. */
static struct buffer share_buffer(bool is_peer)
{
    const VkExternalMemoryHandleTypeFlagBits type = VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT;
    struct buffer buffer = {.size = sizeof(uint32_t[WORDS])};
    VkExternalMemoryBufferCreateInfo external = {VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_BUFFER_CREATE_INFO, NULL, type};
    VkBufferCreateInfo info = {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, &external, .size = buffer.size,
                               .usage = VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT};
    CHECK(vkCreateBuffer(gpu.device, &info, NULL, &buffer.handle));
    OWN(vkDestroyBuffer, buffer.handle);

    VkExportMemoryAllocateInfo exported = {VK_STRUCTURE_TYPE_EXPORT_MEMORY_ALLOCATE_INFO, NULL, type};
    VkImportMemoryFdInfoKHR imported = {VK_STRUCTURE_TYPE_IMPORT_MEMORY_FD_INFO_KHR, NULL, type,
                                        is_peer ? receive() : -1};
    VkMemoryAllocateInfo allocation = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, is_peer ? (void *)&imported : &exported,
                                       buffer.size, 0};
    VkDeviceMemory memory;
    CHECK(vkAllocateMemory(gpu.device, &allocation, NULL, &memory));
    OWN(vkFreeMemory, memory);
    CHECK(vkBindBufferMemory(gpu.device, buffer.handle, memory, 0));
    CHECK(vkMapMemory(gpu.device, memory, 0, VK_WHOLE_SIZE, 0, &buffer.data));
    if (!is_peer) {
        int fd;
        VkMemoryGetFdInfoKHR get = {VK_STRUCTURE_TYPE_MEMORY_GET_FD_INFO_KHR, NULL, memory, type};
        CHECK(DEVICE_FUNCTION(vkGetMemoryFdKHR)(gpu.device, &get, &fd));
        memset(buffer.data, 0, buffer.size);
        ((uint32_t *)buffer.data)[0] = 77;
        pass(fd);
    }
    return buffer;
}

static void transfer_ownership(VkCommandBuffer commands, const struct buffer *buffer, uint32_t from, uint32_t to)
{
    VkBufferMemoryBarrier barrier = {
        .sType = VK_STRUCTURE_TYPE_BUFFER_MEMORY_BARRIER,
        .srcAccessMask = VK_ACCESS_MEMORY_WRITE_BIT,
        .dstAccessMask = VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT,
        .srcQueueFamilyIndex = from,
        .dstQueueFamilyIndex = to,
        .buffer = buffer->handle,
        .size = VK_WHOLE_SIZE,
    };
    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 0, NULL,
                         1, &barrier, 0, NULL);
}

/* Step N copies word N to the next, so the first word reaches the end only if all steps run in order. */
static void submit_step(const struct buffer *buffer, uint32_t step, struct submission submission)
{
    need(VK_EXT_QUEUE_FAMILY_FOREIGN_EXTENSION_NAME);
    VkCommandBuffer commands = commands_begin();
    transfer_ownership(commands, buffer, VK_QUEUE_FAMILY_FOREIGN_EXT, 0);
    VkBufferCopy region = {sizeof(uint32_t) * step, sizeof(uint32_t) * (step + 1), sizeof(uint32_t)};
    vkCmdCopyBuffer(commands, buffer->handle, buffer->handle, 1, &region);
    transfer_ownership(commands, buffer, 0, VK_QUEUE_FAMILY_FOREIGN_EXT);
    CHECK(vkEndCommandBuffer(commands));
    submit(commands, submission);
}

static void check_steps(const struct buffer *buffer, uint32_t steps)
{
    uint32_t expected[WORDS] = {0};
    for (uint32_t i = 0; i <= steps; i++)
        expected[i] = 77;
    check_words(buffer->data, expected, WORDS);
}

static VkSemaphore share_semaphore(bool is_peer, VkSemaphoreType type, uint64_t value)
{
    if (is_peer)
        return imported_semaphore(OPAQUE, type, receive());
    VkSemaphore semaphore = exportable_semaphore(OPAQUE, type, value);
    pass(export_semaphore(semaphore, OPAQUE));
    return semaphore;
}

TEST(two_queues_take_turns_on_a_timeline)
{
    /* The values cross 2^32, where a futex's word would wrap. */
    const uint64_t first = UINT32_MAX - ROUNDS;
    bool is_peer = split(__func__);
    struct buffer buffer = share_buffer(is_peer);
    VkSemaphore timeline = share_semaphore(is_peer, VK_SEMAPHORE_TYPE_TIMELINE, first - 1);
    for (uint32_t step = is_peer; step < 2 * ROUNDS; step += 2)
        submit_step(&buffer, step,
                    (struct submission){.wait = {timeline, first + step}, .signal = {timeline, first + step + 1}});
    assert_int_equal(timeline_value(timeline), first - 1);
    meet();
    if (is_peer)
        signal_timeline(timeline, first);
    const uint64_t last = first + 2 * (uint64_t)ROUNDS;
    CHECK(wait_for_timeline(timeline, last, PATIENCE));
    assert_int_equal(timeline_value(timeline), last);
    check_steps(&buffer, 2 * ROUNDS);
    if (!is_peer)
        check_peer_ends_with(0);
}

TEST(two_queues_take_turns_on_a_binary_semaphore)
{
    bool is_peer = split(__func__);
    struct buffer buffer = share_buffer(is_peer);
    VkSemaphore semaphore = share_semaphore(is_peer, VK_SEMAPHORE_TYPE_BINARY, 0);
    VkSemaphore gate = is_peer ? VK_NULL_HANDLE : close_gate();
    for (uint32_t step = 0; step < 2 * ROUNDS; step++) {
        if (step % 2 == is_peer)
            submit_step(&buffer, step,
                        (struct submission){.wait.semaphore = step ? semaphore : VK_NULL_HANDLE,
                                            .signal.semaphore = semaphore});
        meet();
    }
    if (is_peer)
        return;
    open_gate(gate);
    check_signalled(fence_behind(semaphore, 0));
    check_steps(&buffer, 2 * ROUNDS);
    check_peer_ends_with(0);
}

TEST(two_queues_take_turns_by_sync_files)
{
    const uint32_t steps = 100; /* each holds a descriptor until it has run */
    bool is_peer = split(__func__);
    struct buffer buffer = share_buffer(is_peer);
    VkSemaphore semaphore = exportable_semaphore(SYNC_FILE, VK_SEMAPHORE_TYPE_BINARY, 0);
    VkSemaphore gate = is_peer ? VK_NULL_HANDLE : close_gate();
    for (uint32_t step = is_peer; step < steps; step += 2) {
        /* The wait is for the imported payload, and the signal goes to the permanent one. */
        CHECK(import_semaphore(semaphore, SYNC_FILE, TEMPORARY, step ? receive() : -1));
        submit_step(&buffer, step, (struct submission){.wait.semaphore = semaphore, .signal.semaphore = semaphore});
        pass(export_semaphore(semaphore, SYNC_FILE));
    }
    if (is_peer)
        return;
    VkFence done = imported_fence(SYNC_FILE, receive());
    check_unsignalled(done);
    open_gate(gate);
    check_signalled(done);
    check_steps(&buffer, steps);
    check_peer_ends_with(0);
}

TEST(one_process_signals_a_fence_and_the_other_resets_it)
{
    bool is_peer = split(__func__);
    struct buffer buffer = share_buffer(is_peer);
    VkFence fence = is_peer ? imported_fence(OPAQUE, receive()) : exportable_fence(OPAQUE, 0);
    if (!is_peer)
        pass(export_fence(fence, OPAQUE));
    for (uint32_t step = 0; step < 10; step++) {
        if (is_peer) {
            check_unsignalled(fence);
            submit_step(&buffer, step, (struct submission){.fence = fence});
        } else {
            check_signalled(fence);
            check_steps(&buffer, step + 1);
            CHECK(vkResetFences(gpu.device, 1, &fence));
        }
        meet();
    }
    if (!is_peer)
        check_peer_ends_with(0);
}

TEST(a_peer_that_is_killed_while_it_signals_leaves_the_timeline_usable)
{
    bool is_peer = split(__func__);
    VkSemaphore timeline = share_semaphore(is_peer, VK_SEMAPHORE_TYPE_TIMELINE, 0);
    if (is_peer) {
        submit_empty((struct submission){.wait = {timeline, INT64_MAX}});
        for (uint64_t value = 1;; value++)
            signal_timeline(timeline, value);
    }
    CHECK(wait_for_timeline(timeline, 10000, PATIENCE));
    kill(peer, SIGKILL);
    check_peer_ends_with(SIGKILL);

    uint64_t next = timeline_value(timeline) + 1;
    assert_int_equal(wait_for_timeline(timeline, next, 20 * MILLISECOND), VK_TIMEOUT);
    VkFence fence = fence_behind(timeline, next);
    check_unsignalled(fence);
    signal_timeline(timeline, next);
    check_signalled(fence);
}

static void export_signals_that_never_come(void)
{
    close_gate();
    for (enum handle handle = OPAQUE; handle <= SYNC_FILE; handle++) {
        VkFence fence = exportable_fence(handle, 0);
        VkSemaphore semaphore = exportable_semaphore(handle, VK_SEMAPHORE_TYPE_BINARY, 0);
        submit_empty((struct submission){.signal.semaphore = semaphore, .fence = fence});
        pass(export_fence(fence, handle));
        pass(export_semaphore(semaphore, handle));
    }
    raise(SIGKILL);
}

/* Nothing can release a queue that waits for a binary semaphore of the dead, so this takes a device of its own. */
static void check_device_can_be_destroyed(enum handle handle, int fd)
{
    const char *extension = VK_KHR_EXTERNAL_SEMAPHORE_FD_EXTENSION_NAME;
    VkDeviceQueueCreateInfo queue = {VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, .queueCount = 1,
                                     .pQueuePriorities = &(float){1}};
    VkDeviceCreateInfo info = {VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, .queueCreateInfoCount = 1,
                               .pQueueCreateInfos = &queue, .enabledExtensionCount = 1,
                               .ppEnabledExtensionNames = &extension};
    const struct gpu usual = gpu;
    CHECK(vkCreateDevice(gpu.physical_device, &info, NULL, &gpu.device));
    vkGetDeviceQueue(gpu.device, 0, 0, &gpu.queue);
    VkSemaphore semaphore;
    VkFence fence;
    CHECK(vkCreateSemaphore(gpu.device, &(VkSemaphoreCreateInfo){.sType = VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO},
                            NULL, &semaphore));
    CHECK(vkCreateFence(gpu.device, &(VkFenceCreateInfo){.sType = VK_STRUCTURE_TYPE_FENCE_CREATE_INFO}, NULL, &fence));
    CHECK(import_semaphore(semaphore, handle, TEMPORARY, fd));
    VkSubmitInfo wait = {VK_STRUCTURE_TYPE_SUBMIT_INFO, .waitSemaphoreCount = 1, .pWaitSemaphores = &semaphore,
                         .pWaitDstStageMask = &(VkPipelineStageFlags){VK_PIPELINE_STAGE_ALL_COMMANDS_BIT}};
    CHECK(vkQueueSubmit(gpu.queue, 1, &wait, fence));
    check_unsignalled(fence);

    vkDestroyFence(gpu.device, fence, NULL);
    vkDestroySemaphore(gpu.device, semaphore, NULL);
    catch_errors();
    vkDestroyDevice(gpu.device, NULL);
    gpu = usual;
    check_mentions(errors_caught(), "destroyed while a queue waits");
}

TEST(waits_for_the_signals_of_a_dead_peer_time_out)
{
    if (split(__func__))
        export_signals_that_never_come();
    int fds[2][2];
    for (int i = 0; i < 4; i++)
        fds[i / 2][i % 2] = receive();
    check_peer_ends_with(SIGKILL);
    for (enum handle handle = OPAQUE; handle <= SYNC_FILE; handle++) {
        check_unsignalled(imported_fence(handle, fds[handle][0]));
        check_device_can_be_destroyed(handle, fds[handle][1]);
    }
}
