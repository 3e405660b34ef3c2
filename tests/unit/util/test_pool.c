#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <stdatomic.h>

#include "util/pool.h"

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

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(each_index_runs_once)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
