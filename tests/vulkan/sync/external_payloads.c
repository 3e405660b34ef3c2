/* Imports and exports within one process (Vulkan, "Importing Fence Payloads" and "Importing Semaphore Payloads"). */
#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <sys/eventfd.h>
#include <sys/mman.h>
#include <unistd.h>

#include "handles.h"
#include "harness/errors.h"

static bool is_readable(int fd, int milliseconds)
{
    return poll(&(struct pollfd){.fd = fd, .events = POLLIN}, 1, milliseconds) == 1;
}

static VkExternalSemaphoreProperties semaphore_properties(VkSemaphoreType type, VkFlags handle_type)
{
    VkSemaphoreTypeCreateInfo typed = {VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, NULL, type, 0};
    VkPhysicalDeviceExternalSemaphoreInfo info = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_SEMAPHORE_INFO, &typed,
                                                  handle_type};
    VkExternalSemaphoreProperties properties = {VK_STRUCTURE_TYPE_EXTERNAL_SEMAPHORE_PROPERTIES, NULL, 1, 1, 1};
    vkGetPhysicalDeviceExternalSemaphoreProperties(gpu.physical_device, &info, &properties);
    return properties;
}

TEST(every_descriptor_is_offered_but_a_sync_file_of_a_timeline)
{
    const VkFlags both = VK_EXTERNAL_SEMAPHORE_FEATURE_EXPORTABLE_BIT | VK_EXTERNAL_SEMAPHORE_FEATURE_IMPORTABLE_BIT;
    const VkFlags opaque = VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT;
    const VkFlags sync_file = VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT;
    assert_int_equal(semaphore_properties(VK_SEMAPHORE_TYPE_BINARY, opaque).externalSemaphoreFeatures, both);
    assert_int_equal(semaphore_properties(VK_SEMAPHORE_TYPE_BINARY, sync_file).externalSemaphoreFeatures, both);
    assert_int_equal(semaphore_properties(VK_SEMAPHORE_TYPE_TIMELINE, opaque).compatibleHandleTypes, opaque);
    assert_int_equal(semaphore_properties(VK_SEMAPHORE_TYPE_TIMELINE, sync_file).externalSemaphoreFeatures, 0);
}

TEST(fences_with_one_payload_are_signalled_and_reset_together)
{
    VkFence first = exportable_fence(OPAQUE, VK_FENCE_CREATE_SIGNALED_BIT);
    VkFence second = imported_fence(OPAQUE, export_fence(first, OPAQUE));
    VkFence third = imported_fence(OPAQUE, export_fence(second, OPAQUE));
    check_signalled(third);
    CHECK(vkResetFences(gpu.device, 1, &second));
    check_unsignalled(first);
    check_unsignalled(third);
    submit_empty((struct submission){.fence = third});
    check_signalled(first);
}

TEST(a_reset_ends_a_temporary_import_and_spares_its_payload)
{
    VkFence source = exportable_fence(OPAQUE, VK_FENCE_CREATE_SIGNALED_BIT);
    VkFence permanent = exportable_fence(OPAQUE, VK_FENCE_CREATE_SIGNALED_BIT);
    VkFence fence = imported_fence(OPAQUE, export_fence(permanent, OPAQUE));
    CHECK(import_fence(fence, OPAQUE, TEMPORARY, export_fence(exportable_fence(OPAQUE, 0), OPAQUE)));
    check_unsignalled(fence);
    CHECK(import_fence(fence, OPAQUE, TEMPORARY, export_fence(source, OPAQUE)));
    check_signalled(fence);
    CHECK(vkResetFences(gpu.device, 1, &fence));
    check_signalled(source);
    check_unsignalled(permanent);
    submit_empty((struct submission){.fence = fence});
    check_signalled(permanent);
}

TEST(a_sync_file_takes_a_pending_signal_away_from_its_fence)
{
    VkFence fence = exportable_fence(SYNC_FILE, 0);
    VkSemaphore gate = close_gate();
    submit_empty((struct submission){.fence = fence});
    int fd = export_fence(fence, SYNC_FILE);
    VkFence copy = imported_fence(SYNC_FILE, dup(fd));
    VkFence copy_of_copy = imported_fence(SYNC_FILE, export_fence(imported_fence(SYNC_FILE, dup(fd)), SYNC_FILE));
    assert_false(is_readable(fd, 5));
    check_unsignalled(copy);
    check_unsignalled(copy_of_copy);

    open_gate(gate);
    assert_true(is_readable(fd, PATIENCE / MILLISECOND));
    check_signalled(copy);
    CHECK(vkResetFences(gpu.device, 1, &copy));
    check_unsignalled(copy);
    check_signalled(copy_of_copy);
    check_unsignalled(fence);
    close(fd);

    submit_empty((struct submission){.fence = fence});
    check_signalled(fence);
    check_signalled(imported_fence(SYNC_FILE, export_fence(fence, SYNC_FILE)));
    check_unsignalled(fence);
}

TEST(each_sync_file_of_a_semaphore_follows_its_own_signal)
{
    VkSemaphore semaphore = exportable_semaphore(SYNC_FILE, VK_SEMAPHORE_TYPE_BINARY, 0);
    VkSemaphore gates[3];
    int fds[COUNT_OF(gates)];
    for (size_t i = 0; i < COUNT_OF(gates); i++) {
        gates[i] = close_gate();
        submit_empty((struct submission){.signal.semaphore = semaphore});
        fds[i] = export_semaphore(semaphore, SYNC_FILE);
    }
    for (size_t i = 0; i < COUNT_OF(gates); i++) {
        assert_false(is_readable(fds[i], 5));
        open_gate(gates[i]);
        assert_true(is_readable(fds[i], PATIENCE / MILLISECOND));
        close(fds[i]);
    }
}

TEST(a_wait_ends_a_temporary_import_as_soon_as_it_is_submitted)
{
    VkSemaphore semaphore = exportable_semaphore(OPAQUE, VK_SEMAPHORE_TYPE_BINARY, 0);
    int event = eventfd(0, EFD_CLOEXEC);
    CHECK(import_semaphore(semaphore, SYNC_FILE, TEMPORARY, dup(event)));
    VkFence first = fence_behind(semaphore, 0);

    /* Only the permanent payload has an opaque handle. */
    VkSemaphore twin = imported_semaphore(OPAQUE, VK_SEMAPHORE_TYPE_BINARY, export_semaphore(semaphore, OPAQUE));
    submit_empty((struct submission){.signal.semaphore = twin});
    VkFence second = fence_behind(semaphore, 0);
    check_unsignalled(first);
    assert_int_equal(eventfd_write(event, 1), 0);
    check_signalled(second);
    close(event);
}

TEST(a_sync_file_of_minus_one_is_signalled)
{
    check_signalled(imported_fence(SYNC_FILE, -1));
    check_signalled(fence_behind(imported_semaphore(SYNC_FILE, VK_SEMAPHORE_TYPE_BINARY, -1), 0));
}

TEST(a_shared_fence_gives_a_sync_file_once_it_is_signalled)
{
    VkFence fence = exportable_fence(OPAQUE, 0);
    submit_empty((struct submission){.fence = fence});
    check_signalled(imported_fence(SYNC_FILE, export_fence(fence, SYNC_FILE)));
    check_unsignalled(fence);
}

static void *open_gate_soon(void *gate)
{
    usleep(5000);
    open_gate(gate);
    return NULL;
}

/* The fences are an ordinary one, one in shared memory, and one that a sync file signals. */
static void check_wait_for_any(int chosen)
{
    VkFence signalled[] = {create_fence(0), exportable_fence(OPAQUE, 0), exportable_fence(SYNC_FILE, 0)};
    VkSemaphore gate = close_gate(), later = VK_NULL_HANDLE;
    for (int i = 0; i < 3; i++) {
        submit_empty((struct submission){.fence = signalled[(chosen + i) % 3]});
        later = later ? later : close_gate();
    }
    VkFence fences[] = {signalled[0], imported_fence(OPAQUE, export_fence(signalled[1], OPAQUE)),
                        imported_fence(SYNC_FILE, export_fence(signalled[2], SYNC_FILE))};
    assert_int_equal(vkWaitForFences(gpu.device, 3, fences, VK_FALSE, 5 * MILLISECOND), VK_TIMEOUT);

    /* Without a timeout, a wait that missed the signal would not end. */
    for (int all = 0; all < 2; all++) {
        pthread_t thread;
        assert_int_equal(pthread_create(&thread, NULL, open_gate_soon, all ? later : gate), 0);
        assert_int_equal(vkWaitForFences(gpu.device, 3, fences, all, UINT64_MAX), VK_SUCCESS);
        for (int i = 0; i < 3; i++)
            assert_int_equal(vkGetFenceStatus(gpu.device, fences[i]), all || i == chosen ? VK_SUCCESS : VK_NOT_READY);
        pthread_join(thread, NULL);
    }
}

TEST(one_wait_takes_fences_of_every_kind)
{
    for (int chosen = 0; chosen < 3; chosen++)
        check_wait_for_any(chosen);
}

static void check_refused(VkResult result, const char *words)
{
    check_mentions(errors_caught(), words);
    assert_int_equal(result, VK_ERROR_INVALID_EXTERNAL_HANDLE);
}

TEST(a_wrong_descriptor_is_refused_and_stays_the_callers)
{
    VkFence fence = create_fence(VK_FENCE_CREATE_SIGNALED_BIT);
    VkSemaphore timeline = create_semaphore(VK_SEMAPHORE_TYPE_TIMELINE);
    int binary = export_semaphore(exportable_semaphore(OPAQUE, VK_SEMAPHORE_TYPE_BINARY, 0), OPAQUE);
    int event = eventfd(0, EFD_CLOEXEC), empty = memfd_create("empty", MFD_CLOEXEC);

    /* It has the bytes of a real handle, but it could shrink under a mapping. */
    int genuine = export_fence(exportable_fence(OPAQUE, 0), OPAQUE), copy = memfd_create("copy", MFD_CLOEXEC);
    char bytes[4096];
    ssize_t size = pread(genuine, bytes, sizeof bytes, 0);
    assert_int_equal(write(copy, bytes, size), size);
    assert_int_equal(ftruncate(genuine, 0), -1);

    const int fds[] = {-1, binary, event, empty, copy};
    for (size_t i = 0; i < COUNT_OF(fds); i++) {
        catch_errors();
        check_refused(import_fence(fence, OPAQUE, PERMANENT, fds[i]), "is not of a fence");
        catch_errors();
        check_refused(import_semaphore(timeline, OPAQUE, PERMANENT, fds[i]), "is not of a timeline semaphore");
    }
    catch_errors();
    check_refused(import_fence(fence, SYNC_FILE, TEMPORARY, genuine), "is not a sync file");
    catch_errors();
    check_refused(import_fence(fence, SYNC_FILE, TEMPORARY, -2), "is not a sync file");
    catch_errors();
    check_refused(import_semaphore(timeline, SYNC_FILE, TEMPORARY, event), "cannot import handle type 0x10");
    check_signalled(fence);
    for (size_t i = 1; i < COUNT_OF(fds); i++)
        assert_int_equal(close(fds[i]), 0);
    assert_int_equal(close(genuine), 0);
}

TEST(an_export_that_was_not_asked_for_is_refused)
{
    const VkFence fences[] = {create_fence(0), exportable_fence(SYNC_FILE, 0)};
    for (size_t i = 0; i < COUNT_OF(fences); i++) {
        VkFenceGetFdInfoKHR info = {VK_STRUCTURE_TYPE_FENCE_GET_FD_INFO_KHR, NULL, fences[i],
                                    VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_FD_BIT};
        catch_errors();
        VkResult result = DEVICE_FUNCTION(vkGetFenceFdKHR)(gpu.device, &info, &(int){0});
        check_mentions(errors_caught(), "was not created to export");
        assert_int_equal(result, VK_ERROR_UNKNOWN);
    }
}

/* Counts the descriptors that have these flags. A queue lets go of one submission before it runs the next. */
static int count_descriptors(int flags)
{
    commands_run(commands_begin());
    int count = 0;
    for (int fd = 0; fd < 1024; fd++)
        count += fcntl(fd, F_GETFD) == flags;
    return count;
}

TEST(descriptors_close_on_exec_and_with_their_objects)
{
    int closing = count_descriptors(FD_CLOEXEC), inherited = count_descriptors(0);
    VkSemaphore ordinary = create_semaphore(VK_SEMAPHORE_TYPE_BINARY);
    submit_empty((struct submission){.signal.semaphore = ordinary});
    check_signalled(fence_behind(ordinary, 0));
    assert_int_equal(count_descriptors(FD_CLOEXEC), closing);

    for (enum handle handle = OPAQUE; handle <= SYNC_FILE; handle++) {
        VkSemaphore gate = close_gate();
        VkSemaphore semaphore = exportable_semaphore(handle, VK_SEMAPHORE_TYPE_BINARY, 0);
        submit_empty((struct submission){.signal.semaphore = semaphore});
        int fd = export_semaphore(semaphore, handle);
        assert_int_equal(fcntl(fd, F_GETFD), FD_CLOEXEC);
        fence_behind(imported_semaphore(handle, VK_SEMAPHORE_TYPE_BINARY, dup(fd)), 0);
        imported_semaphore(handle, VK_SEMAPHORE_TYPE_BINARY, dup(fd));
        close(fd);
        open_gate(gate);
    }
    assert_int_equal(count_descriptors(0), inherited);
    assert_true(count_descriptors(FD_CLOEXEC) > closing);
    gpu_release_objects();
    assert_int_equal(count_descriptors(FD_CLOEXEC), closing);
}
