/* Wayland surfaces, against a small compositor on a thread, which shows the test exactly what it receives. */
#define VK_USE_PLATFORM_WAYLAND_KHR
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

#include <wayland-client.h>
#include <wayland-server.h>

#include "icd/sync/queue.h"
#include "icd/sync/semaphore.h"
#include "os/cpu.h"
#include "presenter.h"

enum { MILLISECOND = 1000000, MOST_COMMITS = 16 };

/* The test reads this after a round trip, when the thread is idle. */
static struct compositor {
    struct wl_display *display;
    struct wl_listener client_end;
    int socket;
    pthread_t thread;
    atomic_bool is_hidden;                   /* it answers no frame callback */
    struct wl_resource *_Atomic keeps;       /* a buffer that it does not release */
    struct wl_resource *attached, *callback; /* pending */
    struct wl_resource *buffers[MOST_COMMITS];
    unsigned commit_count, callback_count;
    VkRect2D damage; /* the latest */
} compositor;

static struct wl_display *display;
static struct wl_compositor *factory;
static struct wl_surface *window;
static struct presenter presenter;

static void on_attach(UNUSED struct wl_client *client, UNUSED struct wl_resource *surface, struct wl_resource *buffer,
                      UNUSED int32_t x, UNUSED int32_t y)
{
    compositor.attached = buffer;
}

static void on_damage(UNUSED struct wl_client *client, UNUSED struct wl_resource *surface, int32_t x, int32_t y,
                      int32_t width, int32_t height)
{
    compositor.damage = (VkRect2D){{x, y}, {width, height}};
}

static void on_frame(struct wl_client *client, UNUSED struct wl_resource *surface, uint32_t id)
{
    compositor.callback = wl_resource_create(client, &wl_callback_interface, 1, id);
    compositor.callback_count++;
}

/* A buffer is held until the next one replaces it. */
static void on_commit(UNUSED struct wl_client *client, UNUSED struct wl_resource *surface)
{
    struct wl_resource *replaced = compositor.commit_count ? compositor.buffers[compositor.commit_count - 1] : NULL;
    if (replaced && replaced != compositor.keeps)
        wl_buffer_send_release(replaced);
    compositor.buffers[compositor.commit_count++] = compositor.attached;
    if (compositor.callback && !compositor.is_hidden) {
        wl_callback_send_done(compositor.callback, 0);
        wl_resource_destroy(compositor.callback);
        compositor.callback = NULL;
    }
}

static void on_create_surface(struct wl_client *client, struct wl_resource *resource, uint32_t id)
{
    static const struct wl_surface_interface requests = {
        .attach = on_attach, .frame = on_frame, .commit = on_commit, .damage_buffer = on_damage};
    struct wl_resource *surface =
        wl_resource_create(client, &wl_surface_interface, wl_resource_get_version(resource), id);
    wl_resource_set_implementation(surface, &requests, NULL, NULL);
}

static void on_bind(struct wl_client *client, UNUSED void *data, uint32_t version, uint32_t id)
{
    static const struct wl_compositor_interface requests = {.create_surface = on_create_surface};
    wl_resource_set_implementation(wl_resource_create(client, &wl_compositor_interface, (int)version, id), &requests,
                                   NULL, NULL);
}

static void on_client_end(UNUSED struct wl_listener *listener, UNUSED void *client)
{
    wl_display_terminate(compositor.display);
}

static void *run_compositor(UNUSED void *argument)
{
    wl_display_run(compositor.display);
    return NULL;
}

/* Returns the client's socket. */
static int start_compositor(void)
{
    int sockets[2];
    assert_int_equal(socketpair(AF_UNIX, SOCK_STREAM, 0, sockets), 0);
    compositor = (struct compositor){wl_display_create(), {.notify = on_client_end}, .socket = sockets[0]};
    wl_display_init_shm(compositor.display);
    wl_global_create(compositor.display, &wl_compositor_interface, 4, NULL, on_bind);
    wl_client_add_destroy_listener(wl_client_create(compositor.display, sockets[0]), &compositor.client_end);
    assert_int_equal(pthread_create(&compositor.thread, NULL, run_compositor, NULL), 0);
    return sockets[1];
}

static void on_global(UNUSED void *data, struct wl_registry *registry, uint32_t name, const char *interface,
                      uint32_t version)
{
    if (strcmp(interface, wl_compositor_interface.name) == 0)
        factory = wl_registry_bind(registry, name, &wl_compositor_interface, version);
}

static int open_window(UNUSED void **state)
{
    static const struct wl_registry_listener listener = {.global = on_global};
    display = wl_display_connect_to_fd(start_compositor());
    struct wl_registry *registry = wl_display_get_registry(display);
    wl_registry_add_listener(registry, &listener, NULL);
    wl_display_roundtrip(display);
    wl_registry_destroy(registry);
    window = wl_compositor_create_surface(factory);

    presenter_open(&presenter);
    VkWaylandSurfaceCreateInfoKHR info = {.display = display, .surface = window};
    assert_success(tuff_CreateWaylandSurfaceKHR(presenter.instance, &info, NULL, &presenter.info.surface));
    return 0;
}

/* The spec lets the display go before the surface. */
static int close_window(UNUSED void **state)
{
    tuff_DestroySwapchainKHR(presenter.device, presenter.swapchain, NULL);
    presenter.swapchain = VK_NULL_HANDLE;
    wl_proxy_destroy((struct wl_proxy *)window);
    wl_compositor_destroy(factory);
    wl_display_disconnect(display);
    presenter_close(&presenter);
    pthread_join(compositor.thread, NULL);
    wl_display_destroy(compositor.display);
    return 0;
}

static void assert_window_shows(unsigned pattern, uint32_t format)
{
    struct wl_shm_buffer *buffer = wl_shm_buffer_get(compositor.buffers[compositor.commit_count - 1]);
    VkExtent2D size = {wl_shm_buffer_get_width(buffer), wl_shm_buffer_get_height(buffer)};
    assert_memory_equal(&size, &presenter.info.imageExtent, sizeof size);
    assert_int_equal(wl_shm_buffer_get_format(buffer), format);
    const uint32_t *row = wl_shm_buffer_get_data(buffer);
    for (uint32_t y = 0; y < size.height; y++, row += wl_shm_buffer_get_stride(buffer) / sizeof *row)
        for (uint32_t x = 0; x < size.width; x++)
            assert_int_equal(row[x], pattern_color(pattern, x, y));
}

/* This runs first, so that its first frame is the one that is captured. */
static void the_compositor_gets_each_frame(UNUSED void **state)
{
    presenter_make_swapchain(&presenter);
    for (unsigned frame = 0; frame < 5; frame++) {
        assert_success(present_pattern(&presenter, frame, NULL));
        assert_window_shows(frame, WL_SHM_FORMAT_XRGB8888);
    }
    assert_int_equal(compositor.callback_count, 0);
    assert_frame_is_captured(0, 0);
}

static void a_new_swapchain_sets_size_and_alpha(UNUSED void **state)
{
    presenter_make_swapchain(&presenter);
    presenter.info.imageExtent = (VkExtent2D){256, 3};
    presenter.info.compositeAlpha = VK_COMPOSITE_ALPHA_PRE_MULTIPLIED_BIT_KHR;
    presenter_make_swapchain(&presenter);
    assert_success(present_pattern(&presenter, 0, NULL));
    assert_window_shows(0, WL_SHM_FORMAT_ARGB8888);
}

static VkResult present_without_id(uint32_t index)
{
    VkPresentInfoKHR info = {.swapchainCount = 1, .pSwapchains = &presenter.swapchain, .pImageIndices = &index};
    return tuff_QueuePresentKHR(presenter.queue, &info);
}

static void the_commit_comes_before_the_applications_next_request(UNUSED void **state)
{
    presenter_make_swapchain(&presenter);
    for (unsigned frame = 0; frame < 10; frame++) {
        assert_success(present_without_id(acquire_and_paint(&presenter, frame)));
        wl_display_roundtrip(display);
        assert_int_equal(compositor.commit_count, frame + 1);
    }
}

static void render_slowly(void *is_rendered)
{
    usleep(20000);
    *(atomic_bool *)is_rendered = true;
}

/* A present that waited for the stalled batch would never return. */
static void a_present_waits_for_its_rendering_and_not_for_later_work(UNUSED void **state)
{
    presenter_make_swapchain(&presenter);
    VkSemaphore rendered;
    assert_success(tuff_CreateSemaphore(presenter.device, &(VkSemaphoreCreateInfo){0}, NULL, &rendered));
    for (uint32_t semaphore_count = 0; semaphore_count < 2; semaphore_count++) {
        uint32_t index = acquire_and_paint(&presenter, semaphore_count);
        atomic_bool is_rendered = false;
        struct timeline_point signal = semaphore_signal_point(semaphore_from_handle(rendered), 0);
        struct submission rendering = {
            .signals = &signal, .signal_count = 1, .finish = render_slowly, .finish_context = &is_rendered};
        assert_success(queue_submit(device_queue_from_handle(presenter.queue)->queue, &rendering));
        VkSemaphore gate = presenter_stall_queue(&presenter);

        uint64_t number = semaphore_count + 1;
        VkPresentIdKHR id = {VK_STRUCTURE_TYPE_PRESENT_ID_KHR, NULL, 1, &number};
        VkPresentInfoKHR info = {.pNext = &id,
                                 .waitSemaphoreCount = semaphore_count,
                                 .pWaitSemaphores = &rendered,
                                 .swapchainCount = 1,
                                 .pSwapchains = &presenter.swapchain,
                                 .pImageIndices = &index};
        assert_success(tuff_QueuePresentKHR(presenter.queue, &info));
        assert_true(is_rendered);
        assert_success(tuff_WaitForPresentKHR(presenter.device, presenter.swapchain, number, 0));
        assert_window_shows(semaphore_count, WL_SHM_FORMAT_XRGB8888);
        presenter_resume_queue(&presenter, gate);
    }
    tuff_DestroySemaphore(presenter.device, rendered, NULL);
}

static void a_changed_region_is_the_damage(UNUSED void **state)
{
    presenter_make_swapchain(&presenter);
    VkPresentRegionKHR region = {1, &(VkRectLayerKHR){{3, 5}, {10, 7}, 0}};
    VkRect2D expected[] = {{{0, 0}, WINDOW_SIZE}, {{3, 5}, {10, 7}}};
    for (unsigned frame = 0; frame < 2; frame++) {
        assert_success(present_pattern(&presenter, frame, &region));
        assert_memory_equal(&compositor.damage, &expected[frame], sizeof(VkRect2D));
    }
}

static VkResult acquire(uint64_t timeout)
{
    return tuff_AcquireNextImageKHR(presenter.device, presenter.swapchain, timeout, VK_NULL_HANDLE, VK_NULL_HANDLE,
                                    &(uint32_t){0});
}

static void an_image_that_the_compositor_holds_is_passed_over(UNUSED void **state)
{
    presenter.info.minImageCount = 3;
    presenter_make_swapchain(&presenter);
    assert_success(present_pattern(&presenter, 0, NULL));
    compositor.keeps = compositor.buffers[0];
    for (unsigned frame = 1; frame < 6; frame++) {
        assert_success(present_pattern(&presenter, frame, NULL));
        assert_ptr_not_equal(compositor.buffers[frame], compositor.keeps);
    }
    assert_success(acquire(0));
    assert_int_equal(acquire(0), VK_NOT_READY);
    assert_int_equal(acquire(MILLISECOND), VK_TIMEOUT);
}

static void fifo_waits_for_frame_callbacks_but_not_for_ever(UNUSED void **state)
{
    presenter.info.presentMode = VK_PRESENT_MODE_FIFO_KHR;
    presenter_make_swapchain(&presenter);
    for (unsigned frame = 0; frame < 3; frame++)
        assert_success(present_pattern(&presenter, frame, NULL));
    assert_int_equal(compositor.callback_count, 3);

    compositor.is_hidden = true;
    assert_success(present_pattern(&presenter, 3, NULL));
    uint64_t start = cpu_nanoseconds();
    assert_success(present_pattern(&presenter, 4, NULL));
    assert_true(cpu_nanoseconds() - start >= 100 * MILLISECOND);
    assert_int_equal(compositor.callback_count, 4);
    assert_window_shows(4, WL_SHM_FORMAT_XRGB8888);
}

static void a_closed_connection_is_a_lost_surface(UNUSED void **state)
{
    presenter_make_swapchain(&presenter);
    assert_success(present_pattern(&presenter, 0, NULL));
    shutdown(compositor.socket, SHUT_RDWR);
    assert_int_equal(present_pattern(&presenter, 1, NULL), VK_ERROR_SURFACE_LOST_KHR);
    assert_int_equal(acquire(UINT64_MAX), VK_ERROR_SURFACE_LOST_KHR);
}

#define WINDOW_TEST(function) cmocka_unit_test_setup_teardown(function, open_window, close_window)

int main(void)
{
    const struct CMUnitTest tests[] = {
        WINDOW_TEST(the_compositor_gets_each_frame),
        WINDOW_TEST(a_new_swapchain_sets_size_and_alpha),
        WINDOW_TEST(the_commit_comes_before_the_applications_next_request),
        WINDOW_TEST(a_present_waits_for_its_rendering_and_not_for_later_work),
        WINDOW_TEST(a_changed_region_is_the_damage),
        WINDOW_TEST(an_image_that_the_compositor_holds_is_passed_over),
        WINDOW_TEST(fifo_waits_for_frame_callbacks_but_not_for_ever),
        WINDOW_TEST(a_closed_connection_is_a_lost_surface),
    };
    capture_to_new_directory();
    setenv("TUFF_CAPTURE_FRAMES", "0", true);
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    remove_capture_directory();
    return failures;
}
