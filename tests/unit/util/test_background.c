#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <semaphore.h>
#include <stdatomic.h>

#include "util/background.h"

/* A job that says when it starts, and then waits to be let go if it is a held one. */
struct probe {
    struct background_job job;
    bool is_held;
    sem_t started, released;
    atomic_uint turn; /* 0 until it starts */
};

static atomic_uint turns;
static sem_t done;

static void run_probe(struct background_job *job)
{
    struct probe *probe = CONTAINER_OF(job, struct probe, job);
    probe->turn = ++turns;
    sem_post(&probe->started);
    if (probe->is_held)
        sem_wait(&probe->released);
}

static void post(struct background *background, struct probe *probe, enum background_priority priority)
{
    probe->job.run = run_probe;
    sem_init(&probe->started, 0, 0);
    sem_init(&probe->released, 0, 0);
    assert_true(background_post(background, &probe->job, priority));
}

/* Keeps one thread busy until the probe is released. */
static void occupy(struct background *background, struct probe *probe)
{
    probe->is_held = true;
    post(background, probe, BACKGROUND_SOON);
    sem_wait(&probe->started);
}

static struct background *begin(unsigned max_threads)
{
    turns = 0;
    sem_init(&done, 0, 0);
    struct background *background = background_create(max_threads);
    assert_non_null(background);
    return background;
}

static void say_done(void *context)
{
    sem_post(context);
}

static void finish(struct background *background)
{
    background_destroy(background, say_done, &done);
    sem_wait(&done);
}

static void jobs_run_by_priority_and_then_in_order(void **state UNUSED)
{
    const enum background_priority priorities[] = {BACKGROUND_LATER, BACKGROUND_SOON, BACKGROUND_MUST_RUN,
                                                   BACKGROUND_LATER, BACKGROUND_SOON};
    const unsigned expected_turns[] = {5, 3, 2, 6, 4};
    struct background *background = begin(1);
    struct probe first = {0}, probes[ARRAY_SIZE(priorities)] = {0};
    occupy(background, &first);
    for (size_t i = 0; i < ARRAY_SIZE(probes); i++)
        post(background, &probes[i], priorities[i]);
    sem_post(&first.released);
    for (size_t i = 0; i < ARRAY_SIZE(probes); i++) {
        sem_wait(&probes[i].started);
        assert_int_equal(probes[i].turn, expected_turns[i]);
    }
    finish(background);
}

/* The list's last job is taken back, so the next one posted must still be linked to the rest. */
static void only_a_waiting_job_can_be_withdrawn(void **state UNUSED)
{
    struct background *background = begin(1);
    struct probe running = {0}, kept = {0}, withdrawn = {0}, last = {0};
    occupy(background, &running);
    post(background, &kept, BACKGROUND_LATER);
    post(background, &withdrawn, BACKGROUND_LATER);
    assert_false(background_withdraw(background, &running.job));
    assert_true(background_withdraw(background, &withdrawn.job));
    assert_false(background_withdraw(background, &withdrawn.job));
    post(background, &last, BACKGROUND_LATER);
    sem_post(&running.released);
    sem_wait(&last.started);
    finish(background);
    assert_int_equal(kept.turn, 2);
    assert_int_equal(last.turn, 3);
    assert_int_equal(withdrawn.turn, 0);
}

static void a_lent_core_runs_one_more_job(void **state UNUSED)
{
    struct background *background = begin(2);
    struct probe first = {0}, second = {0}, third = {.is_held = true}, fourth = {0};
    occupy(background, &first);
    occupy(background, &second);
    post(background, &third, BACKGROUND_SOON);
    post(background, &fourth, BACKGROUND_SOON);
    background_lend_core(background);
    sem_wait(&third.started);
    assert_true(background_withdraw(background, &fourth.job));
    background_reclaim_core(background);
    sem_post(&first.released);
    sem_post(&second.released);
    sem_post(&third.released);
    finish(background);
}

static void destroying_waits_for_no_running_job_and_keeps_only_those_that_must_run(void **state UNUSED)
{
    struct background *background = begin(1);
    struct probe running = {0}, dropped = {0}, needed = {0};
    occupy(background, &running);
    post(background, &dropped, BACKGROUND_SOON);
    post(background, &needed, BACKGROUND_MUST_RUN);
    background_destroy(background, say_done, &done);
    assert_int_equal(needed.turn, 2);
    assert_int_not_equal(sem_trywait(&done), 0);
    sem_post(&running.released);
    sem_wait(&done);
    assert_int_equal(dropped.turn, 0);
}

static void without_a_long_job_destroying_ends_at_once(void **state UNUSED)
{
    for (unsigned count = 0; count < 3; count++) {
        struct background *background = begin(2);
        struct probe probes[2] = {0};
        for (unsigned i = 0; i < count; i++)
            post(background, &probes[i], BACKGROUND_MUST_RUN);
        background_destroy(background, say_done, &done);
        assert_int_equal(sem_trywait(&done), 0);
        assert_int_equal(turns, count);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(jobs_run_by_priority_and_then_in_order),
        cmocka_unit_test(only_a_waiting_job_can_be_withdrawn),
        cmocka_unit_test(a_lent_core_runs_one_more_job),
        cmocka_unit_test(destroying_waits_for_no_running_job_and_keeps_only_those_that_must_run),
        cmocka_unit_test(without_a_long_job_destroying_ends_at_once),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
