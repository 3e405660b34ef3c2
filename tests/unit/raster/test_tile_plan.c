#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "raster/tile_plan.h"
#include "util/tuning.h"

enum { MICROSECOND = 1000 };

static struct bins bins;
static struct tile_history history;
static struct tile_plan plan;
static struct tile_plan_request request = {.bins = &bins, .may_cut = true};

/* Each tile gets one segment of this many triangles. */
static void fill_bins(VkRect2D area, uint32_t triangles)
{
    if (bins.table.bytes)
        bins_end_pass(&bins);
    assert_true(bins_begin_pass(&bins, &(struct pass){.area = area, .layers = 1}));
    struct bin_allocator allocator = {0};
    for (uint32_t i = 0; i < bins.columns * bins.rows; i++)
        bins_push(&bins, &allocator, i, (struct segment){.entry_count = triangles});
}

static void plan_new_pass(unsigned threads, VkRect2D area, uint32_t triangles)
{
    tile_history_limit(&history, 0);
    request.threads = threads;
    fill_bins(area, triangles);
    assert_true(tile_plan_make(&plan, &history, &request));
}

static uint32_t rows_of(const struct tile_task *task)
{
    return task->band.segments ? task->band.last_row + 1U - task->band.first_row : TILE_SIZE;
}

/* Plans a row of tiles that took these times in the frame before. */
static void plan_second_frame(unsigned threads, const uint32_t *microseconds, uint32_t count, uint32_t triangles)
{
    VkRect2D area = {.extent = {count * TILE_SIZE, TILE_SIZE}};
    plan_new_pass(threads, area, triangles);
    for (const struct tile_task *task = plan.tasks; task < plan.tasks + plan.count; task++) {
        uint32_t segments = task->band.segments ? task->band.segments : bins.bins[task->number].last_segment;
        uint64_t setup = TUNE_TILE_SETUP_NANOSECONDS + TUNE_SEGMENT_SETUP_NANOSECONDS +
                         (uint64_t)triangles * TUNE_TRIANGLE_SETUP_NANOSECONDS;
        uint64_t shading = (uint64_t)microseconds[task->number] * MICROSECOND - setup;
        tile_plan_note(&plan, task, &bins, segments, setup + shading * rows_of(task) / TILE_SIZE);
    }
    fill_bins(area, triangles);
    assert_true(tile_plan_make(&plan, &history, &request));
}

/* Checks that the plan's tasks have these numbers and heights, and that a tile's bands follow one another. */
static void check_plan(const uint32_t (*expected)[2], uint32_t count)
{
    assert_int_equal(plan.count, count);
    for (uint32_t i = 0; i < count; i++) {
        const struct tile_task *task = &plan.tasks[i];
        assert_int_equal(task->number, expected[i][0]);
        assert_int_equal(rows_of(task), expected[i][1]);
        assert_int_equal(task->is_later_band, i && expected[i - 1][0] == expected[i][0]);
        if (task->is_later_band)
            assert_int_equal(task->band.first_row, task[-1].band.last_row + 1);
    }
}

#define CHECK_PLAN(...) check_plan((const uint32_t[][2]){__VA_ARGS__}, ARRAY_SIZE(((uint32_t[][2]){__VA_ARGS__})))

static void a_new_pass_is_cut_only_for_idle_threads(UNUSED void **state)
{
    const VkRect2D two_tiles = {.extent = {2 * TILE_SIZE, TILE_SIZE}};
    plan_new_pass(3, two_tiles, 1);
    CHECK_PLAN({0, 64}, {1, 64});
    plan_new_pass(5, two_tiles, 1);
    CHECK_PLAN({0, 32}, {0, 32}, {1, 32}, {1, 32});
    assert_int_equal(bins.bins[1].last_segment, 0);
    assert_true(bins.bins[1].started && !plan.tasks[3].band.is_started);
}

static void bands_keep_to_the_rows_of_the_render_area(UNUSED void **state)
{
    plan_new_pass(64, (VkRect2D){{0, 21}, {10, 18}}, 1);
    CHECK_PLAN({0, 8}, {0, 8}, {0, 8});
    assert_int_equal(plan.tasks[0].band.first_row, 16);
}

static void costly_tiles_come_first_and_the_others_keep_their_order(UNUSED void **state)
{
    const uint32_t times[] = {45, 44, 46, 60, 43, 45, 80, 47, 45, 70, 45};
    plan_second_frame(2, times, ARRAY_SIZE(times), 1);
    CHECK_PLAN({6, 64}, {9, 64}, {3, 64}, {0, 64}, {1, 64}, {2, 64}, {4, 64}, {5, 64}, {7, 64}, {8, 64}, {10, 64});
    assert_int_equal(plan.ordered, 3);
}

static void a_tile_that_dwarfs_the_rest_is_cut(UNUSED void **state)
{
    const uint32_t times[] = {30, 4000, 30};
    plan_second_frame(2, times, ARRAY_SIZE(times), 1);
    CHECK_PLAN({1, 16}, {1, 16}, {1, 16}, {1, 16}, {0, 64}, {2, 64});
}

static void a_tile_stays_whole_if_it_is_short_or_mostly_set_up(UNUSED void **state)
{
    plan_second_frame(8, (uint32_t[]){15}, 1, 1);
    CHECK_PLAN({0, 64});
    plan_second_frame(8, (uint32_t[]){4000}, 1, 3000 * MICROSECOND / TUNE_TRIANGLE_SETUP_NANOSECONDS);
    assert_in_range(plan.costs[0].total, 3999 * MICROSECOND, 4000 * MICROSECOND);
    CHECK_PLAN({0, 64});
}

static void a_tile_that_a_known_pass_has_never_touched_is_cut_like_a_new_one(UNUSED void **state)
{
    const uint32_t times[] = {15, 15};
    plan_second_frame(4, times, ARRAY_SIZE(times), 1);
    plan.costs[1].total = 0;
    assert_true(tile_plan_make(&plan, &history, &request));
    CHECK_PLAN({0, 64}, {1, 32}, {1, 32});
}

static void a_pass_can_forbid_bands(UNUSED void **state)
{
    const uint32_t times[] = {30, 4000};
    request.may_cut = false;
    plan_second_frame(16, times, ARRAY_SIZE(times), 1);
    request.may_cut = true;
    CHECK_PLAN({1, 64}, {0, 64});
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_new_pass_is_cut_only_for_idle_threads),
        cmocka_unit_test(bands_keep_to_the_rows_of_the_render_area),
        cmocka_unit_test(costly_tiles_come_first_and_the_others_keep_their_order),
        cmocka_unit_test(a_tile_that_dwarfs_the_rest_is_cut),
        cmocka_unit_test(a_tile_stays_whole_if_it_is_short_or_mostly_set_up),
        cmocka_unit_test(a_tile_that_a_known_pass_has_never_touched_is_cut_like_a_new_one),
        cmocka_unit_test(a_pass_can_forbid_bands),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
