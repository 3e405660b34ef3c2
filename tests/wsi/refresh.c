/* TUFF_REFRESH, on a headless surface. A paced run has a least duration, and an unpaced one stays far below that. */
#include <stdlib.h>

#include "os/cpu.h"
#include "presenter.h"

#define SECOND UINT64_C(1000000000)

static struct run {
    VkPresentModeKHR mode;
    uint32_t images, presents;
    uint64_t at_least, under; /* in nanoseconds */
} run;

/* The swapchain is replaced on the way, which must not let a present through. */
static void present_and_time(void)
{
    struct presenter presenter;
    presenter_open(&presenter);
    presenter.info.presentMode = run.mode;
    presenter.info.minImageCount = run.images;
    assert_success(tuff_CreateHeadlessSurfaceEXT(presenter.instance, NULL, NULL, &presenter.info.surface));
    uint64_t start = cpu_nanoseconds();
    for (uint32_t i = 0; i < run.presents; i++) {
        if (i % 2 == 0)
            presenter_make_swapchain(&presenter);
        assert_success(present_pattern(&presenter, 0, NULL));
        assert_true(cpu_nanoseconds() - start < run.under);
    }
    assert_true(cpu_nanoseconds() - start >= run.at_least);
    presenter_close(&presenter);
}

static const char *errors_of_run(const char *rate, struct run chosen)
{
    run = chosen;
    setenv("TUFF_REFRESH", rate, true);
    return errors_of_process(present_and_time);
}

/* Presents in N different periods have N - 2 whole ones between them. */
static void fifo_takes_one_present_in_each_period(UNUSED void **state)
{
    assert_string_equal(errors_of_run("50", (struct run){VK_PRESENT_MODE_FIFO_KHR, 4, 12, SECOND / 5, UINT64_MAX}), "");
    errors_of_run("50", (struct run){VK_PRESENT_MODE_FIFO_RELAXED_KHR, 4, 12, SECOND / 5, UINT64_MAX});
}

static void latest_ready_takes_all_images_but_one(UNUSED void **state)
{
    errors_of_run("50", (struct run){VK_PRESENT_MODE_FIFO_LATEST_READY_KHR, 3, 24, SECOND / 5, UINT64_MAX});
    errors_of_run("1", (struct run){VK_PRESENT_MODE_FIFO_LATEST_READY_KHR, 31, 30, 0, 20 * SECOND});
}

static void other_modes_are_not_paced(UNUSED void **state)
{
    errors_of_run("1", (struct run){VK_PRESENT_MODE_MAILBOX_KHR, 2, 30, 0, 20 * SECOND});
    errors_of_run("1", (struct run){VK_PRESENT_MODE_IMMEDIATE_KHR, 2, 30, 0, 20 * SECOND});
}

static void a_bad_rate_is_named_and_ignored(UNUSED void **state)
{
    static const char *const rates[] = {"0", "-1", "1.5", "1Hz", "1001"};
    for (size_t i = 0; i < ARRAY_SIZE(rates); i++)
        assert_non_null(strstr(errors_of_run(rates[i], (struct run){VK_PRESENT_MODE_FIFO_KHR, 2, 30, 0, 20 * SECOND}),
                               "valid values are whole numbers of hertz"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(fifo_takes_one_present_in_each_period),
        cmocka_unit_test(latest_ready_takes_all_images_but_one),
        cmocka_unit_test(other_modes_are_not_paced),
        cmocka_unit_test(a_bad_rate_is_named_and_ignored),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
