/* What an invocation learns from others and from its surroundings: derivatives, helpers, inputs, clocks and hints. */
#include <stdlib.h>

#include "harness/dispatch.h"
#include "harness/targets.h"

/* The neighbours of an invocation in its quad are `1` and `row_step` apart in the index. */
static void check_derivatives(const char *shader, uint32_t row_step)
{
    enum { COUNT = 6 * 4 };
    struct buffer inputs = zero_words(COUNT);
    int32_t *p = inputs.data;
    for (uint32_t i = 0; i < COUNT; i++)
        p[i] = (int32_t)any_below(1000);
    struct derivatives {
        int32_t x, y, width;
    }(*results)[2] = (void *)run_kernel(shader, 0, &inputs, 6 * COUNT, 1);
    digest_results(results, sizeof *results * COUNT);

    for (uint32_t i = 0; i < COUNT; i++) {
        describe_round("invocation %u", i);
        uint32_t column = i % 2;
        uint32_t row = i / row_step % 2;
        const int32_t *quad = &p[i - column - row * row_step];
        int32_t along_x[] = {quad[1] - quad[0], quad[row_step + 1] - quad[row_step]};
        int32_t along_y[] = {quad[row_step] - quad[0], quad[row_step + 1] - quad[1]};
        struct derivatives fine = results[i][0];
        struct derivatives coarse = results[i][1];
        assert_int_equal(fine.x, along_x[row]);
        assert_int_equal(fine.y, along_y[column]);
        assert_int_equal(fine.width, abs(fine.x) + abs(fine.y));
        assert_true(coarse.x == along_x[0] || coarse.x == along_x[1]);
        assert_true(coarse.y == along_y[0] || coarse.y == along_y[1]);
        assert_int_equal(coarse.width, abs(coarse.x) + abs(coarse.y));
    }
}

TEST(compute_derivatives_span_squares_of_the_workgroup)
{
    need("computeDerivativeGroupQuads");
    check_derivatives("derivatives_quads.comp", 6);
}

TEST(compute_derivatives_span_runs_of_four)
{
    need("computeDerivativeGroupLinear");
    check_derivatives("derivatives_linear.comp", 2);
}

/* As in the fragment shaders. */
enum { SIDE = 8, PIXELS = SIDE * SIDE };

static bool leaves(uint32_t pixel)
{
    return (pixel % SIDE + pixel / SIDE) % 3 == 0;
}

static void check_leaving(bool terminates)
{
    need("shaderQuadControl");
    struct buffer visits = zero_words(PIXELS);
    struct set set = SET_OF(storage_buffer(&visits));
    struct target target = target_create((VkExtent3D){SIDE, SIDE, 1}, NULL, 0);
    struct pipeline_info state = {
        .vertex = "fullscreen.vert", .fragment = "helpers.frag", .variant = terminates, .sets = {&set}};
    target_draw(&target, state, 3);

    color *expected = colors_create(PIXELS);
    uint32_t expected_visits[PIXELS];
    for (uint32_t i = 0; i < PIXELS; i++) {
        expected_visits[i] = leaves(i) ? 1 : 3;
        if (leaves(i))
            continue;
        uint32_t corner = i & ~(SIDE | 1U);
        bool any = !(corner % 5 && (corner + 1) % 5 && (corner + SIDE) % 5 && (corner + SIDE + 1) % 5);
        expected[i] = (color){0, 0, any, 1};
        if (!terminates)
            expected[i] += (color){2 * (i & ~1U) + 1, leaves(i | SIDE) - leaves(i & ~SIDE)};
    }
    check_pixels(&target.image, 0, expected, EXACT);
    check_words(visits.data, expected_visits, PIXELS);
}

TEST(a_demoted_invocation_writes_nothing_but_still_helps_its_quad)
{
    need("shaderDemoteToHelperInvocation");
    check_leaving(false);
}

TEST(a_terminated_invocation_stops_at_once)
{
    need("shaderTerminateInvocation");
    check_leaving(true);
}

TEST(inputs_and_outputs_of_16_and_64_bits_pass_between_stages)
{
    need("storageInputOutput16");
    need("shaderFloat64");
    struct target target = target_create((VkExtent3D){SIDE, SIDE, 1}, NULL, 0);
    target_draw(&target, (struct pipeline_info){.vertex = "varying_widths.vert", .fragment = "varying_widths.frag"}, 3);
    color *expected = colors_create(PIXELS);
    for (uint32_t y = 0; y < SIDE; y++) {
        for (uint32_t x = 0; x < SIDE; x++) {
            double position = x + 0.5 + 16 * (y + 0.5);
            expected[y * SIDE + x] = x % 2 ? (color){position, 60200, 7, 94} : (color){position, 59700, 6, 102};
        }
    }
    check_pixels(&target.image, 0, expected, 0.01);
}

TEST(clocks_advance_while_a_shader_works)
{
    need("shaderSubgroupClock");
    need("shaderDeviceClock");
    struct buffer rounds = buffer_create(sizeof(uint32_t), &(uint32_t){2000});
    struct {
        uint64_t subgroup[2], device[2], work;
    } *runs[2];
    for (int i = 0; i < 2; i++) {
        runs[i] = (void *)run_kernel("clocks.comp", 0, &rounds, sizeof *runs[i] / sizeof(uint32_t), 1);
        assert_true(runs[i]->subgroup[0] < runs[i]->subgroup[1]);
        assert_true(runs[i]->device[0] < runs[i]->device[1]);
    }
    assert_true(runs[0]->device[1] < runs[1]->device[0]);
}

TEST(composites_are_replicated_and_hints_and_notes_change_nothing)
{
    need("shaderReplicatedComposites");
    need("shaderExpectAssume");
    need("shaderRelaxedExtendedInstruction");
    need("VK_GOOGLE_hlsl_functionality1");
    need("VK_GOOGLE_user_type");
    struct buffer inputs = buffer_create(8 * sizeof(uint32_t), (uint32_t[8]){100});
    check_words(run_kernel("newer_forms.comp", 42, &inputs, 8, 1), (uint32_t[]){7, 7, 42, 42, 100, 100, 107, 107}, 8);
}
