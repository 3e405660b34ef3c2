#include "presenter.h"

#include <glob.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include <png.h>

#include "icd/wsi/swapchain.h"

#define PATIENCE UINT64_C(10000000000)

static char capture_parent[32];

void presenter_open(struct presenter *presenter)
{
    *presenter = (struct presenter){
        .info = {.minImageCount = 2,
                 .imageFormat = VK_FORMAT_B8G8R8A8_UNORM,
                 .imageExtent = WINDOW_SIZE,
                 .imageArrayLayers = 1,
                 .compositeAlpha = VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR,
                 .presentMode = VK_PRESENT_MODE_MAILBOX_KHR},
    };
    assert_success(tuff_CreateInstance(&(VkInstanceCreateInfo){0}, NULL, &presenter->instance));
    assert_success(tuff_EnumeratePhysicalDevices(presenter->instance, &(uint32_t){1}, &presenter->physical_device));
    VkDeviceQueueCreateInfo queue = {.queueCount = 1, .pQueuePriorities = &(float){1}};
    VkDeviceCreateInfo device = {.queueCreateInfoCount = 1, .pQueueCreateInfos = &queue};
    assert_success(tuff_CreateDevice(presenter->physical_device, &device, NULL, &presenter->device));
    tuff_GetDeviceQueue(presenter->device, 0, 0, &presenter->queue);
}

void presenter_close(struct presenter *presenter)
{
    tuff_DestroySwapchainKHR(presenter->device, presenter->swapchain, NULL);
    tuff_DestroySurfaceKHR(presenter->instance, presenter->info.surface, NULL);
    tuff_DestroyDevice(presenter->device, NULL);
    tuff_DestroyInstance(presenter->instance, NULL);
}

void presenter_make_swapchain(struct presenter *presenter)
{
    VkSwapchainCreateInfoKHR info = presenter->info;
    info.oldSwapchain = presenter->swapchain;
    assert_success(tuff_CreateSwapchainKHR(presenter->device, &info, NULL, &presenter->swapchain));
    tuff_DestroySwapchainKHR(presenter->device, info.oldSwapchain, NULL);
}

uint32_t pattern_color(unsigned pattern, uint32_t x, uint32_t y)
{
    return (pattern + 200) << 16 | x << 8 | y;
}

uint32_t acquire_and_paint(const struct presenter *presenter, unsigned pattern)
{
    uint32_t index;
    assert_success(tuff_AcquireNextImageKHR(presenter->device, presenter->swapchain, PATIENCE, VK_NULL_HANDLE,
                                            VK_NULL_HANDLE, &index));
    const struct surface *pixels = &swapchain_from_handle(presenter->swapchain)->images[index].buffer.surface;
    bool is_red_first = presenter->info.imageFormat == VK_FORMAT_R8G8B8A8_UNORM;
    for (uint32_t y = 0; y < pixels->height; y++) {
        for (uint32_t x = 0; x < pixels->width; x++) {
            uint32_t color = pattern_color(pattern, x, y);
            ((uint32_t *)surface_row(pixels, y, 0, 0))[x] = is_red_first ? __builtin_bswap32(color) >> 8 : color;
        }
    }
    return index;
}

VkResult present_pattern(struct presenter *presenter, unsigned pattern, const VkPresentRegionKHR *changed)
{
    uint32_t index = acquire_and_paint(presenter, pattern);
    presenter->present_id++;
    VkPresentRegionsKHR regions = {VK_STRUCTURE_TYPE_PRESENT_REGIONS_KHR, NULL, 1, changed};
    VkPresentIdKHR id = {VK_STRUCTURE_TYPE_PRESENT_ID_KHR, &regions, 1, &presenter->present_id};
    VkPresentInfoKHR info = {
        .pNext = &id, .swapchainCount = 1, .pSwapchains = &presenter->swapchain, .pImageIndices = &index};
    VkResult result = tuff_QueuePresentKHR(presenter->queue, &info);
    assert_success(tuff_WaitForPresentKHR(presenter->device, presenter->swapchain, presenter->present_id, PATIENCE));
    return result;
}

VkSemaphore presenter_stall_queue(const struct presenter *presenter)
{
    VkSemaphore gate;
    VkSemaphoreTypeCreateInfo type = {VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, NULL, VK_SEMAPHORE_TYPE_TIMELINE,
                                      0};
    assert_success(tuff_CreateSemaphore(presenter->device, &(VkSemaphoreCreateInfo){.pNext = &type}, NULL, &gate));
    VkSemaphoreSubmitInfo wait = {.semaphore = gate, .value = 1};
    VkSubmitInfo2 batch = {.waitSemaphoreInfoCount = 1, .pWaitSemaphoreInfos = &wait};
    assert_success(tuff_QueueSubmit2(presenter->queue, 1, &batch, VK_NULL_HANDLE));
    return gate;
}

void presenter_resume_queue(const struct presenter *presenter, VkSemaphore gate)
{
    assert_success(tuff_SignalSemaphore(presenter->device, &(VkSemaphoreSignalInfo){.semaphore = gate, .value = 1}));
    assert_success(tuff_QueueWaitIdle(presenter->queue));
    tuff_DestroySemaphore(presenter->device, gate, NULL);
}

void capture_to_new_directory(void)
{
    char path[PATH_MAX];
    snprintf(capture_parent, sizeof capture_parent, "/tmp/tuff-capture-XXXXXX");
    assert_non_null(mkdtemp(capture_parent));
    snprintf(path, sizeof path, "%s/frames", capture_parent);
    setenv("TUFF_CAPTURE", path, true);
}

void assert_frame_is_captured(unsigned frame, unsigned pattern)
{
    char name[32];
    snprintf(name, sizeof name, "frame-%06u.png", frame);
    assert_file_is_captured(name, pattern);
}

void assert_file_is_captured(const char *name, unsigned pattern)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/frames/%s", capture_parent, name);
    png_image image = {.version = PNG_IMAGE_VERSION};
    assert_true(png_image_begin_read_from_file(&image, path));
    assert_int_equal(image.width, WINDOW_SIZE.width);
    assert_int_equal(image.height, WINDOW_SIZE.height);
    image.format = PNG_FORMAT_BGRA;
    uint32_t pixels[image.height][image.width];
    assert_true(png_image_finish_read(&image, NULL, pixels, 0, NULL));
    for (uint32_t y = 0; y < image.height; y++)
        for (uint32_t x = 0; x < image.width; x++)
            assert_int_equal(pixels[y][x], 0xFF000000 | pattern_color(pattern, x, y));
}

unsigned remove_capture_directory(void)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/frames/*", capture_parent);
    glob_t files = {0};
    glob(path, 0, NULL, &files);
    unsigned count = 0;
    for (size_t i = 0; i < files.gl_pathc; i++)
        count += unlink(files.gl_pathv[i]) == 0;
    globfree(&files);
    *strrchr(path, '/') = '\0';
    rmdir(path);
    rmdir(capture_parent);
    unsetenv("TUFF_CAPTURE");
    return count;
}

const char *errors_of_process(void (*run)(void))
{
    static char text[4096];
    int ends[2], status;
    assert_int_equal(pipe(ends), 0);
    fflush(NULL);
    pid_t child = fork();
    if (child == 0) {
        /* A failed assertion must end the child, not go on to the next test in it. */
        setenv("CMOCKA_TEST_ABORT", "1", true);
        dup2(ends[1], STDERR_FILENO);
        run();
        _exit(EXIT_SUCCESS);
    }
    close(ends[1]);
    size_t length = 0;
    for (ssize_t count; (count = read(ends[0], text + length, sizeof text - 1 - length)) > 0;)
        length += count;
    text[length] = '\0';
    close(ends[0]);
    assert_int_equal(waitpid(child, &status, 0), child);
    if (status)
        fail_msg("the process failed: %s", text);
    return text;
}
