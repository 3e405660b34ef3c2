/* VK_EXT_frame_boundary, as TUFF_CAPTURE and TUFF_TRACE see it. */
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "icd/resource/image.h"
#include "presenter.h"

enum { MOST_IMAGES = 8, IMAGE_BYTES = 1 << 17 };

static struct presenter presenter;
static VkDeviceMemory memory;
static VkImage images[MOST_IMAGES];
static size_t image_count;

static void open_device(void)
{
    presenter_open(&presenter);
    VkMemoryAllocateInfo info = {.allocationSize = (uint64_t)MOST_IMAGES * IMAGE_BYTES};
    assert_success(tuff_AllocateMemory(presenter.device, &info, NULL, &memory));
}

static void close_device(void)
{
    assert_success(tuff_QueueWaitIdle(presenter.queue));
    while (image_count)
        tuff_DestroyImage(presenter.device, images[--image_count], NULL);
    tuff_FreeMemory(presenter.device, memory, NULL);
    presenter_close(&presenter);
}

static VkImageCreateInfo image_info_of_window(VkFormat format)
{
    return (VkImageCreateInfo){.imageType = VK_IMAGE_TYPE_2D,
                               .format = format,
                               .extent = {WINDOW_SIZE.width, WINDOW_SIZE.height, 1},
                               .mipLevels = 1,
                               .arrayLayers = 1,
                               .samples = VK_SAMPLE_COUNT_1_BIT};
}

static VkImage add_image(VkFormat format)
{
    VkImageCreateInfo info = image_info_of_window(format);
    assert_success(tuff_CreateImage(presenter.device, &info, NULL, &images[image_count]));
    assert_success(tuff_BindImageMemory(presenter.device, images[image_count], memory, image_count * IMAGE_BYTES));
    return images[image_count++];
}

/* For formats of red, green and blue in bytes, 16-bit UNORMs, 32-bit integers or floats. */
static VkImage paint(VkImage image, unsigned pattern)
{
    struct surface pixels = image_level(image_from_handle(image), 0, 0);
    size_t size = pixels.format->channels[0].bits / 8;
    for (uint32_t y = 0; y < pixels.height; y++) {
        for (size_t x = 0; x < pixels.width; x++) {
            for (unsigned channel = 0; channel < 3; channel++) {
                uint32_t byte = pattern_color(pattern, (uint32_t)x, y) >> (16 - 8 * channel) & 0xFF;
                VkClearColorValue value = {.uint32 = {size == 2 ? byte * 0x101 : byte}};
                if (pixels.format->numeric == NUMERIC_SFLOAT)
                    value.float32[0] = byte ? (float)byte / 255 : -1;
                else if (pixels.format->numeric == NUMERIC_SINT && !byte)
                    value.int32[0] = -1;
                memcpy(surface_row(&pixels, y, 0, 0) + x * pixels.format->block_bytes + channel * size, &value, size);
            }
        }
    }
    return image;
}

static VkFrameBoundaryEXT end_of(uint64_t id, uint32_t count, const VkImage *results)
{
    return (VkFrameBoundaryEXT){VK_STRUCTURE_TYPE_FRAME_BOUNDARY_EXT, .flags = VK_FRAME_BOUNDARY_FRAME_END_BIT_EXT,
                                .frameID = id, .imageCount = count, .pImages = results};
}

static void submit(VkFrameBoundaryEXT boundary)
{
    assert_success(tuff_QueueSubmit(presenter.queue, 1, &(VkSubmitInfo){.pNext = &boundary}, VK_NULL_HANDLE));
}

/* Frames 0 to 3 show the patterns of those numbers. */
static void end_frames_in_every_way(void)
{
    open_device();
    VkImage image = add_image(VK_FORMAT_R8G8B8A8_SRGB);
    VkFrameBoundaryEXT boundary = end_of(70, 1, &image);
    boundary.flags = 0;
    submit(boundary);

    /* The image is read when the queue gets to the end of the frame, and before that batch's signals. */
    VkSemaphore gate = presenter_stall_queue(&presenter);
    submit(end_of(70, 1, &image));
    paint(image, 0);
    presenter_resume_queue(&presenter, gate);

    boundary = end_of(71, 1, &image);
    paint(image, 1);
    assert_success(tuff_QueueSubmit2(presenter.queue, 1, &(VkSubmitInfo2){.pNext = &boundary}, VK_NULL_HANDLE));
    assert_success(tuff_QueueWaitIdle(presenter.queue));

    boundary.frameID = 72;
    paint(image, 2);
    assert_success(tuff_QueueBindSparse(presenter.queue, 1, &(VkBindSparseInfo){.pNext = &boundary}, VK_NULL_HANDLE));

    assert_success(tuff_CreateHeadlessSurfaceEXT(presenter.instance, NULL, NULL, &presenter.info.surface));
    presenter_make_swapchain(&presenter);
    uint32_t index = acquire_and_paint(&presenter, 3);
    VkPresentInfoKHR present = {
        .pNext = &boundary, .swapchainCount = 1, .pSwapchains = &presenter.swapchain, .pImageIndices = &index};
    assert_success(tuff_QueuePresentKHR(presenter.queue, &present));
    close_device();
}

static void each_end_of_a_frame_is_captured(UNUSED void **state)
{
    capture_to_new_directory();
    assert_string_equal(errors_of_process(end_frames_in_every_way), "");
    for (unsigned frame = 0; frame < 4; frame++)
        assert_frame_is_captured(frame, frame);
    assert_int_equal(remove_capture_directory(), 4);

    capture_to_new_directory();
    setenv("TUFF_CAPTURE_FRAMES", "2", true);
    errors_of_process(end_frames_in_every_way);
    unsetenv("TUFF_CAPTURE_FRAMES");
    assert_frame_is_captured(2, 2);
    assert_int_equal(remove_capture_directory(), 1);
}

static void end_a_frame_of_many_formats(void)
{
    open_device();
    paint(add_image(VK_FORMAT_R32G32B32A32_SFLOAT), 0);
    add_image(VK_FORMAT_BC1_RGB_UNORM_BLOCK);
    paint(add_image(VK_FORMAT_R16G16B16A16_UNORM), 2);
    paint(add_image(VK_FORMAT_R32G32B32A32_SINT), 3);
    add_image(VK_FORMAT_G8_B8R8_2PLANE_444_UNORM);
    VkImageCreateInfo unbound = image_info_of_window(VK_FORMAT_R8_UNORM);
    assert_success(tuff_CreateImage(presenter.device, &unbound, NULL, &images[image_count++]));
    submit(end_of(0, 0, NULL));
    submit(end_of(0, (uint32_t)image_count, images));
    close_device();
}

static void each_image_of_a_frame_gets_a_file_or_the_one_line(UNUSED void **state)
{
    capture_to_new_directory();
    assert_string_equal(errors_of_process(end_a_frame_of_many_formats),
                        "tuff: TUFF_CAPTURE leaves out a frame's images that have no memory, or a compressed, YCbCr or "
                        "64-bit format\n");
    assert_frame_is_captured(1, 0);
    assert_file_is_captured("frame-000001-2.png", 2);
    assert_file_is_captured("frame-000001-3.png", 3);
    assert_int_equal(remove_capture_directory(), 3);
}

static double number_after(const char *line, const char *key)
{
    return strtod(strstr(line, key) + strlen(key), NULL);
}

static void a_trace_has_frames_that_hold_their_submissions(UNUSED void **state)
{
    static const char *const names[] = {"\"frame: 0, ID 70\"", "\"frame: 1, ID 71\"", "\"frame: 2, ID 72\"",
                                        "\"frame: 3\""};
    char path[] = "/tmp/tuff-trace-XXXXXX";
    int file = mkstemp(path);
    FILE *trace = file < 0 ? NULL : fdopen(file, "r");
    if (!trace)
        abort();
    setenv("TUFF_TRACE", path, true);
    errors_of_process(end_frames_in_every_way);
    unsetenv("TUFF_TRACE");
    unlink(path);

    size_t count = 0;
    double last_end = 0, first_submission = 0;
    for (char line[1024]; fgets(line, sizeof line, trace);) {
        if (strstr(line, "\"cat\":\"submission\"") && !first_submission)
            first_submission = number_after(line, "\"ts\":");
        if (!strstr(line, "\"cat\":\"frame\""))
            continue;
        assert_true(count < ARRAY_SIZE(names) && strstr(line, names[count]));
        double start = number_after(line, "\"ts\":");
        assert_true(start >= last_end && start <= first_submission);
        last_end = start + number_after(line, "\"dur\":");
        assert_true(last_end >= first_submission);
        first_submission = 0;
        count++;
    }
    fclose(trace);
    assert_int_equal(count, ARRAY_SIZE(names));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_end_of_a_frame_is_captured),
        cmocka_unit_test(each_image_of_a_frame_gets_a_file_or_the_one_line),
        cmocka_unit_test(a_trace_has_frames_that_hold_their_submissions),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
