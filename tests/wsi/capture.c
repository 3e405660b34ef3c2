/* TUFF_CAPTURE and TUFF_CAPTURE_FRAMES, on a headless surface. */
#include <stdlib.h>

#include "presenter.h"

enum { FRAME_COUNT = 5 };

/* Each frame has a new swapchain, and the order of the channels alternates. */
static void present_frames(void)
{
    struct presenter presenter;
    presenter_open(&presenter);
    assert_success(tuff_CreateHeadlessSurfaceEXT(presenter.instance, NULL, NULL, &presenter.info.surface));
    for (unsigned frame = 0; frame < FRAME_COUNT; frame++) {
        presenter.info.imageFormat = frame % 2 ? VK_FORMAT_R8G8B8A8_UNORM : VK_FORMAT_B8G8R8A8_SRGB;
        presenter_make_swapchain(&presenter);
        assert_success(present_pattern(&presenter, frame, NULL));
    }
    presenter_close(&presenter);
}

/* Returns the driver's messages. */
static const char *expect_frames(const char *option, unsigned first, unsigned last)
{
    capture_to_new_directory();
    setenv("TUFF_CAPTURE_FRAMES", option, true);
    const char *errors = errors_of_process(present_frames);
    for (unsigned frame = first; frame <= last; frame++)
        assert_frame_is_captured(frame, frame);
    assert_int_equal(remove_capture_directory(), last - first + 1);
    return errors;
}

static void the_chosen_frames_are_written(UNUSED void **state)
{
    assert_string_equal(expect_frames("", 0, FRAME_COUNT - 1), "");
    assert_string_equal(expect_frames("2", 2, 2), "");
    assert_string_equal(expect_frames("1-3", 1, 3), "");
    assert_string_equal(expect_frames("3-", 3, FRAME_COUNT - 1), "");
}

static void a_bad_range_is_named_and_ignored(UNUSED void **state)
{
    static const char *const ranges[] = {"3-1", "-2", "1-2-3", "1,2", "last", "99999999999999999999"};
    for (size_t i = 0; i < ARRAY_SIZE(ranges); i++)
        assert_non_null(strstr(expect_frames(ranges[i], 0, FRAME_COUNT - 1), "valid values are N, N-M and N-"));
}

static void a_directory_that_cannot_be_made_gets_one_line(UNUSED void **state)
{
    setenv("TUFF_CAPTURE", "/dev/null/frames", true);
    unsetenv("TUFF_CAPTURE_FRAMES");
    assert_string_equal(errors_of_process(present_frames),
                        "tuff: TUFF_CAPTURE is off: cannot write /dev/null/frames/frame-000000.png: Not a directory\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_chosen_frames_are_written),
        cmocka_unit_test(a_bad_range_is_named_and_ignored),
        cmocka_unit_test(a_directory_that_cannot_be_made_gets_one_line),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
