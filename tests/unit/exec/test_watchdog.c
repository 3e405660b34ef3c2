/* The warning after a minute. The test moves the start of the submission back instead of waiting. */
#include <setjmp.h>
#include <stdarg.h>
#include <unistd.h>

#include "exec/watchdog.h"
#include "os/cpu.h"
#include "util/log.h"

#include <cmocka.h>

#define SECOND UINT64_C(1000000000)

static atomic_int warnings;

static void count_warning(const char *line)
{
    warnings += strstr(line, "for a minute") && strstr(line, "TUFF_TIMEOUT");
}

static int warnings_after(struct watchdog *watchdog, uint64_t seconds, int expected)
{
    watchdog->since -= seconds * SECOND;
    for (int round = 0; round < 20 || (warnings < expected && round < 10000); round++) {
        pthread_cond_signal(&watchdog->changed);
        usleep(1000);
    }
    return warnings;
}

static void each_long_submission_gets_one_warning_and_goes_on(UNUSED void **state)
{
    if (cpu_nanoseconds() < 62 * SECOND) {
        print_message("skipped: the machine started less than 62 seconds ago, so the clock cannot be moved back\n");
        skip();
    }
    struct stop_signal stop = {0};
    struct watchdog watchdog;
    log_set_listener(count_warning);
    watchdog_init(&watchdog, &stop);
    for (int submission = 0; submission < 2; submission++) {
        watchdog_start_clock(&watchdog);
        assert_int_equal(warnings_after(&watchdog, 30, submission), submission);
        assert_int_equal(warnings_after(&watchdog, 31, submission + 1), submission + 1);
        assert_int_equal(warnings_after(&watchdog, 0, submission + 1), submission + 1);
        watchdog_stop_clock(&watchdog);
    }
    watchdog_finish(&watchdog);
    assert_false(stop.is_set);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(each_long_submission_gets_one_warning_and_goes_on)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
