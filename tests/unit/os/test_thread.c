/* What the driver's threads take from the thread that starts them, and what they must not. */
#include <sched.h>
#include <setjmp.h>
#include <signal.h>
#include <stdarg.h>

#include "os/cpu.h"
#include "os/thread.h"

#include <cmocka.h>

static struct {
    bool is_ours;
    int policy;
    sigset_t blocked;
    cpu_set_t cores;
} seen;

static void *look_around(UNUSED void *argument)
{
    seen.is_ours = thread_is_ours();
    seen.policy = sched_getscheduler(0);
    pthread_sigmask(SIG_BLOCK, NULL, &seen.blocked);
    sched_getaffinity(0, sizeof seen.cores, &seen.cores);
    return NULL;
}

static void look_from_a_new_thread(void)
{
    pthread_t thread;
    memset(&seen, 0, sizeof seen);
    if (thread_start(&thread, "test", look_around, NULL))
        pthread_join(thread, NULL);
    assert_true(seen.is_ours);
}

static void faults_are_open_and_other_signals_blocked(UNUSED void **state)
{
    look_from_a_new_thread();
    assert_false(thread_is_ours());
    static const int faults[] = {SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGTRAP, SIGSYS};
    static const int others[] = {SIGINT, SIGTERM, SIGALRM, SIGCHLD, SIGPIPE, SIGUSR1};
    for (size_t i = 0; i < ARRAY_SIZE(faults); i++)
        assert_false(sigismember(&seen.blocked, faults[i]));
    for (size_t i = 0; i < ARRAY_SIZE(others); i++)
        assert_true(sigismember(&seen.blocked, others[i]));
}

static void a_pinned_first_thread_changes_neither_the_cores_nor_their_count(UNUSED void **state)
{
    cpu_set_t all, one;
    assert_int_equal(sched_getaffinity(0, sizeof all, &all), 0);
    if (CPU_COUNT(&all) < 2) {
        print_message("skipped: the process has one core\n");
        skip();
    }
    unsigned allowance = cpu_allowance();
    CPU_ZERO(&one);
    CPU_SET(sched_getcpu(), &one);
    assert_int_equal(sched_setaffinity(0, sizeof one, &one), 0);
    look_from_a_new_thread();
    assert_true(CPU_EQUAL(&seen.cores, &all));
    assert_int_equal(cpu_allowance(), allowance);

    cpu_set_t callers;
    assert_int_equal(sched_getaffinity(0, sizeof callers, &callers), 0);
    assert_true(CPU_EQUAL(&callers, &one));
    assert_int_equal(sched_setaffinity(0, sizeof all, &all), 0);
}

static void *start_from_a_batch_thread(void *is_batch)
{
    *(bool *)is_batch = sched_setscheduler(0, SCHED_BATCH, &(struct sched_param){0}) == 0;
    look_from_a_new_thread();
    return NULL;
}

static void the_callers_policy_is_not_inherited(UNUSED void **state)
{
    pthread_t thread;
    bool is_batch;
    assert_int_equal(pthread_create(&thread, NULL, start_from_a_batch_thread, &is_batch), 0);
    pthread_join(thread, NULL);
    if (!is_batch || sched_getscheduler(0) != SCHED_OTHER) {
        print_message("skipped: the threads cannot have the two policies\n");
        skip();
    }
    assert_int_equal(seen.policy, SCHED_OTHER);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(faults_are_open_and_other_signals_blocked),
        cmocka_unit_test(a_pinned_first_thread_changes_neither_the_cores_nor_their_count),
        cmocka_unit_test(the_callers_policy_is_not_inherited),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
