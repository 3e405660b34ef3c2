#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "exec/overlap.h"
#include "pipeline/program.h"

enum { IMAGE_BYTES = 64, NONE = -1 };

static uint8_t images[2 * MAX_OVERLAP_RANGES][IMAGE_BYTES];
static struct overlap overlap;
static struct shader shader;

static void begin_pass(int target, int resolve_target, uint32_t layers)
{
    struct pass pass = {.layers = layers};
    pass.attachments[1].surface = (struct surface){images[target], .slices = layers, .slice_pitch = IMAGE_BYTES};
    if (resolve_target != NONE) {
        pass.attachments[1].resolve_mode = VK_RESOLVE_MODE_AVERAGE_BIT;
        pass.attachments[1].resolve = (struct surface){images[resolve_target], .slices = 1, .slice_pitch = IMAGE_BYTES};
    }
    overlap_begin_pass(&overlap, &pass);
}

static void sample(int source, uint32_t levels)
{
    struct image_descriptor image = {
        .texels = images[source], .slices = 1, .slice_pitch = IMAGE_BYTES, .level_count = levels};
    overlap_add_images(&overlap, &(struct shader_info){.site_count = 1},
                       &(struct shader_bindings){.sets = {{.descriptors = (const uint8_t *)&image}}});
}

static bool is_independent(int target, int source)
{
    begin_pass(target, NONE, 1);
    sample(source, 1);
    return overlap_is_independent(&overlap);
}

/* Leaves one pass running, which reads image 2 and writes image 4. */
static void start_afresh(void)
{
    overlap_finish(&overlap);
    is_independent(4, 2);
    assert_true(overlap_end_pass(&overlap));
}

static void passes_may_share_only_what_both_read(UNUSED void **state)
{
    start_afresh();
    assert_true(is_independent(3, 2));
    assert_true(is_independent(5, 3));
    assert_false(is_independent(4, 0));
    assert_false(is_independent(2, 0));
    assert_false(is_independent(0, 4));
}

static void layers_levels_and_resolves_count(UNUSED void **state)
{
    start_afresh();
    begin_pass(0, NONE, 2);
    assert_true(overlap_is_independent(&overlap));
    sample(3, 5);
    assert_false(overlap_is_independent(&overlap));
    begin_pass(0, NONE, 3);
    assert_false(overlap_is_independent(&overlap));
    begin_pass(0, 2, 1);
    assert_false(overlap_is_independent(&overlap));
}

static void every_running_pass_counts_until_they_are_finished(UNUSED void **state)
{
    start_afresh();
    assert_true(is_independent(6, 7));
    assert_true(overlap_end_pass(&overlap));
    assert_false(is_independent(0, 4));
    assert_false(is_independent(0, 6));
    overlap_finish(&overlap);
    assert_true(is_independent(0, 6));
}

static void a_barrier_orders_the_next_pass_only(UNUSED void **state)
{
    start_afresh();
    overlap.has_barrier = true;
    assert_false(is_independent(0, 1));
    start_afresh();
    assert_true(is_independent(0, 1));
}

static void unknown_and_too_many_images_count_as_all(UNUSED void **state)
{
    start_afresh();
    assert_true(is_independent(0, 1));
    overlap_add_images(&overlap, &(struct shader_info){.has_unforeseen_images = true}, NULL);
    assert_false(overlap_is_independent(&overlap));
    assert_true(is_independent(0, 1));
    for (int i = 0; i < MAX_OVERLAP_RANGES; i++)
        sample(8 + i, 1);
    assert_false(overlap_is_independent(&overlap));
}

static bool add_shader(enum stage stage, struct shader_info info)
{
    static struct program program = {.shader = &shader};
    struct linked_programs linked = {0};
    shader.ir.info = info;
    linked.programs[stage] = &program;
    return overlap_add_programs(&overlap, &linked);
}

static void only_geometry_without_images_and_writes_runs_early(UNUSED void **state)
{
    start_afresh();
    assert_true(add_shader(STAGE_VERTEX, (struct shader_info){0}));
    assert_true(add_shader(STAGE_FRAGMENT, (struct shader_info){.image_op_count = 1}));
    assert_false(add_shader(STAGE_TESS_EVALUATION, (struct shader_info){.image_op_count = 1}));
    assert_false(add_shader(STAGE_VERTEX, (struct shader_info){.writes_memory = true}));
}

static void a_pass_whose_writes_buffers_may_see_runs_alone(UNUSED void **state)
{
    start_afresh();
    begin_pass(0, NONE, 1);
    add_shader(STAGE_FRAGMENT, (struct shader_info){.writes_memory = true});
    assert_false(overlap_is_independent(&overlap));
    assert_false(overlap_end_pass(&overlap));
    start_afresh();
    overlap_begin_pass(&overlap, &(struct pass){.has_linear_image = true});
    assert_false(overlap_is_independent(&overlap));
    assert_false(overlap_end_pass(&overlap));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(passes_may_share_only_what_both_read),
        cmocka_unit_test(layers_levels_and_resolves_count),
        cmocka_unit_test(every_running_pass_counts_until_they_are_finished),
        cmocka_unit_test(a_barrier_orders_the_next_pass_only),
        cmocka_unit_test(unknown_and_too_many_images_count_as_all),
        cmocka_unit_test(only_geometry_without_images_and_writes_runs_early),
        cmocka_unit_test(a_pass_whose_writes_buffers_may_see_runs_alone),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
