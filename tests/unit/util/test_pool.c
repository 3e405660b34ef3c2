#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <sched.h>
#include <stdatomic.h>
#include <time.h>

#include "os/cpu.h"
#include "util/pool.h"
#include "util/tuning.h"

enum { MOST_TASKS = 1000 };

struct visits {
    atomic_uint by_index[MOST_TASKS], strange_threads;
    unsigned pool_size;
};

static void visit(void *context, uint32_t index, unsigned thread)
{
    struct visits *visits = context;
    visits->by_index[index]++;
    visits->strange_threads += thread >= visits->pool_size;
}

static void check_job(struct pool *pool, __typeof__(pool_run) *run, uint32_t count)
{
    struct visits visits = {.pool_size = pool_size(pool)};
    run(pool, count, visit, &visits);
    for (uint32_t i = 0; i < MOST_TASKS; i++)
        assert_int_equal(visits.by_index[i], i < count);
    assert_int_equal(visits.strange_threads, 0);
}

static void each_index_runs_once(void **state)
{
    (void)state;
    const unsigned sizes[] = {1, 2, 7, 40}, counts[] = {0, 1, 2, 15, 17, MOST_TASKS};
    for (size_t size = 0; size < ARRAY_SIZE(sizes); size++) {
        struct pool *pool = pool_create(sizes[size]);
        assert_non_null(pool);
        for (size_t count = 0; count < ARRAY_SIZE(counts); count++) {
            check_job(pool, pool_run, counts[count]);
            check_job(pool, pool_run_apart, counts[count]);
        }
        pool_destroy(pool);
    }
}

/* Several times as long as any thread spins. */
static void outwait_spinning(void)
{
    nanosleep(&(struct timespec){.tv_nsec = 50L * TUNE_SPIN_NANOSECONDS}, NULL);
}

struct meeting {
    unsigned size;
    atomic_uint arrived, gave_up, threads;
};

/* Ends only if all tasks run at the same time. The workers then linger, so that the caller has to sleep. */
static void meet(void *context, UNUSED uint32_t index, unsigned thread)
{
    struct meeting *meeting = context;
    meeting->threads |= 1U << thread;
    meeting->arrived++;
    uint64_t deadline = cpu_nanoseconds() + UINT64_C(20000000000);
    while (meeting->arrived < meeting->size && cpu_nanoseconds() < deadline)
        sched_yield();
    meeting->gave_up += meeting->arrived < meeting->size;
    if (thread)
        outwait_spinning();
    meeting->arrived++;
}

static void a_job_wakes_as_many_sleepers_as_it_needs(UNUSED void **state)
{
    struct pool *pool = pool_create(24);
    const unsigned sizes[] = {24, 2, 24, 9, 3, 24};
    for (size_t i = 0; i < ARRAY_SIZE(sizes); i++) {
        struct meeting meeting = {.size = sizes[i]};
        pool_run(pool, meeting.size, meet, &meeting);
        assert_int_equal(meeting.gave_up, 0);
        assert_int_equal(meeting.arrived, 2 * meeting.size);
        assert_int_equal(__builtin_popcount(meeting.threads), meeting.size);
        outwait_spinning();
    }
    pool_destroy(pool);
}

static void jobs_that_are_started_run_side_by_side(UNUSED void **state)
{
    struct pool *pool = pool_create(6);
    struct meeting meeting = {.size = 6};
    struct pool_job *jobs[6];
    for (size_t i = 0; i < ARRAY_SIZE(jobs); i++)
        jobs[i] = pool_start(pool, (struct pool_loop){meet, &meeting, 1, 0});
    for (size_t i = 0; i < ARRAY_SIZE(jobs); i++)
        pool_help(jobs[i]);
    for (size_t i = 0; i < ARRAY_SIZE(jobs); i++)
        pool_finish(jobs[i]);
    assert_int_equal(meeting.gave_up, 0);
    assert_int_equal(meeting.arrived, 12);
    pool_destroy(pool);
}

/* The memory is plain, so that ThreadSanitizer sees whether the pool orders the caller's accesses and the tasks'. */
static void add_index(void *context, uint32_t index, UNUSED unsigned thread)
{
    ((uint32_t *)context)[index] += index + 1;
}

static void more_jobs_than_the_pool_holds_all_run(UNUSED void **state)
{
    enum { JOBS = 200, TASKS = 9 };
    struct pool *pool = pool_create(3);
    uint32_t sums[JOBS][TASKS] = {0};
    struct pool_job *jobs[JOBS];
    for (uint32_t i = 0; i < JOBS; i++)
        jobs[i] = pool_start(pool, (struct pool_loop){add_index, sums[i], TASKS, i % (TASKS + 1)});
    for (uint32_t i = 0; i < JOBS; i++) {
        pool_finish(jobs[i]);
        for (uint32_t task = 0; task < TASKS; task++)
            assert_int_equal(sums[i][task], task + 1);
    }
    pool_destroy(pool);
}

struct caller {
    struct pool *pool;
    pthread_t thread;
    unsigned wrong_sums;
};

static void *post_many_jobs(void *argument)
{
    enum { ROUNDS = 20000, MOST = 23 };
    struct caller *caller = argument;
    for (uint32_t round = 0; round < ROUNDS; round++) {
        uint32_t sums[MOST] = {0};
        uint32_t count = round % MOST;
        struct pool_job *job =
            pool_start(caller->pool, (struct pool_loop){add_index, sums, count, round % (count + 1)});
        if (round % 8 == 0)
            sched_yield();
        pool_finish(job);
        for (uint32_t i = 0; i < MOST; i++)
            caller->wrong_sums += sums[i] != (i < count ? i + 1 : 0);
    }
    return NULL;
}

static void late_workers_do_not_mix_up_the_jobs_of_several_callers(UNUSED void **state)
{
    struct pool *pool = pool_create(5);
    struct caller callers[3];
    for (size_t i = 0; i < ARRAY_SIZE(callers); i++) {
        callers[i] = (struct caller){.pool = pool};
        assert_int_equal(pthread_create(&callers[i].thread, NULL, post_many_jobs, &callers[i]), 0);
    }
    for (size_t i = 0; i < ARRAY_SIZE(callers); i++) {
        pthread_join(callers[i].thread, NULL);
        assert_int_equal(callers[i].wrong_sums, 0);
    }
    pool_destroy(pool);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_index_runs_once),
        cmocka_unit_test(a_job_wakes_as_many_sleepers_as_it_needs),
        cmocka_unit_test(jobs_that_are_started_run_side_by_side),
        cmocka_unit_test(more_jobs_than_the_pool_holds_all_run),
        cmocka_unit_test(late_workers_do_not_mix_up_the_jobs_of_several_callers),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
