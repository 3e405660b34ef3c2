/* xcb and Xlib surfaces, on X servers of the test's own: one with shared memory, and one without. */
#define VK_USE_PLATFORM_XCB_KHR
#define VK_USE_PLATFORM_XLIB_KHR
#include <signal.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <X11/Xlib.h>
#include <X11/Xutil.h>

#include "icd/wsi/swapchain.h"
#include "presenter.h"

static struct {
    pid_t process;
    bool shares_memory;
    Display *display;
    xcb_connection_t *connection;
} server;

static struct presenter presenter;
static Window window;

/* The server picks a free display, and writes its number when it is ready. */
static int start_server(UNUSED void **state)
{
    int ends[2];
    assert_int_equal(pipe(ends), 0);
    server.process = fork();
    if (server.process == 0) {
        prctl(PR_SET_PDEATHSIG, SIGTERM);
        dup2(ends[1], STDOUT_FILENO);
        execlp("Xvfb", "Xvfb", "-displayfd", "1", "-screen", "0", "256x128x24", "-nolisten", "tcp", "-extension", "GLX",
               server.shares_memory ? "+extension" : "-extension", "MIT-SHM", NULL);
        _exit(EXIT_FAILURE);
    }
    close(ends[1]);
    char name[16] = ":";
    char *digit = name + 1;
    while (digit < name + sizeof name - 1 && read(ends[0], digit, 1) == 1 && *digit != '\n')
        digit++;
    assert_int_equal(*digit, '\n');
    *digit = '\0';
    close(ends[0]);
    server.display = XOpenDisplay(name);
    server.connection = xcb_connect(name, NULL);
    return !server.display || xcb_connection_has_error(server.connection);
}

static int stop_server(UNUSED void **state)
{
    xcb_disconnect(server.connection);
    XCloseDisplay(server.display);
    kill(server.process, SIGTERM);
    return waitpid(server.process, NULL, 0) < 0;
}

static Window create_window(int x)
{
    Window created = XCreateSimpleWindow(server.display, DefaultRootWindow(server.display), x, 0, WINDOW_SIZE.width,
                                         WINDOW_SIZE.height, 0, 0, 0);
    XMapWindow(server.display, created);
    XSync(server.display, false);
    return created;
}

static VkSurfaceKHR create_xlib_surface(Window target)
{
    VkSurfaceKHR surface;
    VkXlibSurfaceCreateInfoKHR info = {.dpy = server.display, .window = target};
    assert_success(tuff_CreateXlibSurfaceKHR(presenter.instance, &info, NULL, &surface));
    return surface;
}

static int open_xlib(UNUSED void **state)
{
    presenter_open(&presenter);
    window = create_window(0);
    presenter.info.surface = create_xlib_surface(window);
    presenter_make_swapchain(&presenter);
    return 0;
}

static int open_xcb(UNUSED void **state)
{
    presenter_open(&presenter);
    window = create_window(0);
    VkXcbSurfaceCreateInfoKHR info = {.connection = server.connection, .window = window};
    assert_success(tuff_CreateXcbSurfaceKHR(presenter.instance, &info, NULL, &presenter.info.surface));
    presenter_make_swapchain(&presenter);
    return 0;
}

static int close_window(UNUSED void **state)
{
    presenter_close(&presenter);
    if (window)
        XDestroyWindow(server.display, window);
    return 0;
}

static bool region_holds(const VkPresentRegionKHR *region, uint32_t x, uint32_t y)
{
    for (const VkRectLayerKHR *r = region->pRectangles; r < region->pRectangles + region->rectangleCount; r++)
        if (x - r->offset.x < r->extent.width && y - r->offset.y < r->extent.height)
            return true;
    return false;
}

/* Inside the region, if there is one, the window shows the next pattern. */
static void assert_window_shows(Window shown, unsigned pattern, const VkPresentRegionKHR *region)
{
    VkExtent2D size = presenter.info.imageExtent;
    XImage *image = XGetImage(server.display, shown, 0, 0, size.width, size.height, AllPlanes, ZPixmap);
    for (uint32_t y = 0; y < size.height; y++)
        for (uint32_t x = 0; x < size.width; x++)
            assert_int_equal(XGetPixel(image, x, y),
                             pattern_color(pattern + (region && region_holds(region, x, y)), x, y));
    XDestroyImage(image);
}

/* This runs first, so that its first frame is the one that is captured. */
static void the_window_shows_each_frame(UNUSED void **state)
{
    for (unsigned frame = 0; frame < 5; frame++) {
        assert_success(present_pattern(&presenter, frame, NULL));
        assert_window_shows(window, frame, NULL);
    }
    assert_frame_is_captured(0, 0);
    bool is_shared = swapchain_from_handle(presenter.swapchain)->images[0].buffer.x11.segment;
    assert_int_equal(is_shared, server.shares_memory);
    assert_int_equal(XPending(server.display), 0);
    assert_null(xcb_poll_for_event(server.connection));
}

static void after_the_first_frame_only_the_changed_region_is_sent(UNUSED void **state)
{
    VkRectLayerKHR rectangles[] = {{{3, 5}, {10, 7}, 0}, {{60, 30}, {1000, 1000}, 0}, {{20, 20}, {0, 4}, 0}};
    VkPresentRegionKHR region = {ARRAY_SIZE(rectangles), rectangles};
    assert_success(present_pattern(&presenter, 0, &region));
    assert_window_shows(window, 0, NULL);
    assert_success(present_pattern(&presenter, 1, &region));
    assert_window_shows(window, 0, &region);
}

static void more_rectangles_than_are_kept_all_arrive(UNUSED void **state)
{
    VkRectLayerKHR columns[2 * MAX_DAMAGE_RECTANGLES];
    for (unsigned i = 0; i < ARRAY_SIZE(columns); i++)
        columns[i] = (VkRectLayerKHR){{(int32_t)(40 - i), 2}, {1, 9}, 0};
    VkPresentRegionKHR region = {ARRAY_SIZE(columns), columns};
    assert_success(present_pattern(&presenter, 0, NULL));
    assert_success(present_pattern(&presenter, 1, &region));
    assert_window_shows(window, 0, &region);
}

static void resize(Window resized, VkExtent2D size)
{
    XResizeWindow(server.display, resized, size.width, size.height);
    XSync(server.display, false);
}

static void a_resize_puts_the_swapchain_out_of_date(UNUSED void **state)
{
    resize(window, (VkExtent2D){90, 30});
    assert_int_equal(present_pattern(&presenter, 0, NULL), VK_ERROR_OUT_OF_DATE_KHR);
    assert_int_equal(tuff_AcquireNextImageKHR(presenter.device, presenter.swapchain, 0, VK_NULL_HANDLE, VK_NULL_HANDLE,
                                              &(uint32_t){0}),
                     VK_ERROR_OUT_OF_DATE_KHR);
    assert_int_equal(tuff_WaitForPresentKHR(presenter.device, presenter.swapchain, 1000, UINT64_MAX),
                     VK_ERROR_OUT_OF_DATE_KHR);

    VkSurfaceCapabilitiesKHR surface;
    assert_success(
        tuff_GetPhysicalDeviceSurfaceCapabilitiesKHR(presenter.physical_device, presenter.info.surface, &surface));
    assert_int_equal(surface.currentExtent.width, 90);
    presenter.info.imageExtent = surface.currentExtent;
    presenter_make_swapchain(&presenter);
    assert_success(present_pattern(&presenter, 1, NULL));
    assert_window_shows(window, 1, NULL);
}

static void a_destroyed_window_is_a_lost_surface(UNUSED void **state)
{
    XDestroyWindow(server.display, window);
    XSync(server.display, false);
    window = None;
    assert_int_equal(present_pattern(&presenter, 0, NULL), VK_ERROR_SURFACE_LOST_KHR);
    assert_int_equal(XPending(server.display), 0);
}

static void a_window_has_one_swapchain_at_a_time(UNUSED void **state)
{
    assert_int_equal(tuff_CreateSwapchainKHR(presenter.device, &presenter.info, NULL, &(VkSwapchainKHR){0}),
                     VK_ERROR_NATIVE_WINDOW_IN_USE_KHR);
    tuff_DestroySwapchainKHR(presenter.device, presenter.swapchain, NULL);
    assert_success(tuff_CreateSwapchainKHR(presenter.device, &presenter.info, NULL, &presenter.swapchain));
}

static void one_present_serves_two_windows(UNUSED void **state)
{
    struct presenter second = presenter;
    Window second_window = create_window(128);
    second.swapchain = VK_NULL_HANDLE;
    second.info.surface = create_xlib_surface(second_window);
    presenter_make_swapchain(&second);

    VkSwapchainKHR swapchains[] = {presenter.swapchain, second.swapchain};
    VkResult results[2];
    for (unsigned frame = 0; frame < 4; frame++) {
        bool is_resized = frame == 3;
        if (is_resized)
            resize(second_window, (VkExtent2D){100, 100});
        uint32_t indices[] = {acquire_and_paint(&presenter, frame), acquire_and_paint(&second, frame + 10)};
        VkPresentInfoKHR info = {
            .swapchainCount = 2, .pSwapchains = swapchains, .pImageIndices = indices, .pResults = results};
        VkResult expected = is_resized ? VK_ERROR_OUT_OF_DATE_KHR : VK_SUCCESS;
        assert_int_equal(tuff_QueuePresentKHR(presenter.queue, &info), expected);
        assert_success(results[0]);
        assert_int_equal(results[1], expected);
    }

    /* The swapchain's end waits for the server. */
    presenter_make_swapchain(&presenter);
    tuff_DestroySwapchainKHR(second.device, second.swapchain, NULL);
    tuff_DestroySurfaceKHR(second.instance, second.info.surface, NULL);
    assert_window_shows(window, 3, NULL);
    assert_window_shows(second_window, 13, NULL);
    XDestroyWindow(server.display, second_window);
}

static VkResult acquire(uint64_t timeout)
{
    return tuff_AcquireNextImageKHR(presenter.device, presenter.swapchain, timeout, VK_NULL_HANDLE, VK_NULL_HANDLE,
                                    &(uint32_t){0});
}

/* The present waits behind a semaphore until the grab has begun, so the server cannot have read the image. */
static void an_acquire_keeps_to_its_timeout_while_the_server_is_grabbed(UNUSED void **state)
{
    uint32_t index = acquire_and_paint(&presenter, 0);
    assert_success(acquire(0));
    VkSemaphore gate = presenter_stall_queue(&presenter);
    VkPresentInfoKHR info = {.swapchainCount = 1, .pSwapchains = &presenter.swapchain, .pImageIndices = &index};
    assert_success(tuff_QueuePresentKHR(presenter.queue, &info));
    XGrabServer(server.display);
    XSync(server.display, false);
    presenter_resume_queue(&presenter, gate);

    VkResult results[] = {acquire(0), acquire(3000000)};
    XUngrabServer(server.display);
    XSync(server.display, false);
    assert_int_equal(results[0], VK_NOT_READY);
    assert_int_equal(results[1], VK_TIMEOUT);
    assert_success(acquire(UINT64_MAX - 1));
    assert_window_shows(window, 0, NULL);
}

static void support_depends_on_the_visual(UNUSED void **state)
{
    VisualID visual = XVisualIDFromVisual(DefaultVisual(server.display, 0));
    VkPhysicalDevice device = presenter.physical_device;
    assert_true(tuff_GetPhysicalDeviceXlibPresentationSupportKHR(device, 0, server.display, visual));
    assert_true(tuff_GetPhysicalDeviceXcbPresentationSupportKHR(device, 0, server.connection, visual));
    assert_false(tuff_GetPhysicalDeviceXcbPresentationSupportKHR(device, 0, server.connection, XCB_NONE));
}

#define ON(library, function) {#function " (" #library ")", function, open_##library, close_window, NULL}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON(xcb, the_window_shows_each_frame),
        ON(xlib, the_window_shows_each_frame),
        ON(xcb, after_the_first_frame_only_the_changed_region_is_sent),
        ON(xlib, more_rectangles_than_are_kept_all_arrive),
        ON(xcb, a_resize_puts_the_swapchain_out_of_date),
        ON(xlib, a_destroyed_window_is_a_lost_surface),
        ON(xlib, a_window_has_one_swapchain_at_a_time),
        ON(xcb, one_present_serves_two_windows),
        ON(xcb, an_acquire_keeps_to_its_timeout_while_the_server_is_grabbed),
        ON(xlib, support_depends_on_the_visual),
    };
    XInitThreads();
    capture_to_new_directory();
    setenv("TUFF_CAPTURE_FRAMES", "0", true);
    server.shares_memory = true;
    int failures = cmocka_run_group_tests_name("shared memory", tests, start_server, stop_server);
    server.shares_memory = false;
    failures += cmocka_run_group_tests_name("pixels sent", tests, start_server, stop_server);
    remove_capture_directory();
    return failures;
}
