/* Fractional spacing, isolines, the domain's origin, and the size of patches. */
#include <stdlib.h>

#include "harness/capture.h"

#define NEARLY 5e-4

/* The evaluation shaders capture these. */
struct coordinate {
    float u, v;
};

struct tessellated {
    const struct coordinate *points;
    uint32_t count;
};

enum spacing { EQUAL, EVEN, ODD };

/* Four outer levels, and two inner. */
static const float level_sets[][6] = {
    {2.5f, 4, 7.25f, 1, 3.5f, 5.75f},
    {5, 3, 2, 6, 4, 3},
    {1, 8.5f, 1.5f, 3.25f, 1.5f, 6.5f},
    {100, 2.25f, 5.5f, 9, 2.75f, 2},
};

/* Section "Tessellator Spacing". */
static float clamped_level(float level, enum spacing spacing)
{
    float limit = (float)(gpu.properties.limits.maxTessellationGenerationLevel - (spacing == ODD));
    return fminf(fmaxf(level, spacing == EVEN ? 2 : 1), limit);
}

static uint32_t segment_count(float level, enum spacing spacing)
{
    uint32_t count = (uint32_t)ceilf(clamped_level(level, spacing));
    return count + (spacing != EQUAL && count % 2 != (spacing == ODD));
}

static struct tessellated tessellate(enum state_method method, const char *evaluation, const float levels[6],
                                     VkTessellationDomainOrigin origin)
{
    struct buffer buffer = buffer_create(sizeof(float[6]), levels);
    struct set set = SET_OF(storage_buffer(&buffer));
    struct frame *frame = capture_frame(method, "fullscreen.vert");
    frame->state.fixed.control = "levels.tesc";
    frame->state.fixed.evaluation = evaluation;
    frame->state.fixed.set = &set;
    frame->state.topology = VK_PRIMITIVE_TOPOLOGY_PATCH_LIST;
    frame->state.domain_origin = origin;
    struct capture *capture = capture_begin(frame);
    vkCmdDraw(frame->commands, 1, 1, 0, 0);
    return (struct tessellated){capture->buffer.data, capture_finish(capture) / 2};
}

static int compare_floats(const void *a, const void *b)
{
    return (*(const float *)a > *(const float *)b) - (*(const float *)a < *(const float *)b);
}

/* The points where u, or else v, is `place` must divide that line as `level` asks. */
static void check_division(struct tessellated result, bool is_u_fixed, float place, float level, enum spacing spacing)
{
    float *stops = case_memory(sizeof *stops * result.count);
    uint32_t count = 0;
    for (const struct coordinate *point = result.points; point < result.points + result.count; point++)
        if (fabsf((is_u_fixed ? point->u : point->v) - place) < NEARLY)
            stops[count++] = is_u_fixed ? point->v : point->u;
    qsort(stops, count, sizeof *stops, compare_floats);

    float *lengths = case_memory(sizeof *lengths * result.count);
    uint32_t segments = 0;
    float longest = 0;
    for (uint32_t i = 1; i < count; i++) {
        if (stops[i] > stops[i - 1])
            lengths[segments++] = stops[i] - stops[i - 1];
        longest = fmaxf(longest, stops[i] - stops[i - 1]);
    }
    assert_int_equal(segments, segment_count(level, spacing));
    assert_true(stops[0] == 0 && stops[count - 1] == 1);

    uint32_t shorter = 0;
    for (uint32_t i = 0; i < segments; i++) {
        assert_float_equal(lengths[i], lengths[segments - 1 - i], NEARLY);
        shorter += lengths[i] < longest - NEARLY;
    }
    bool is_fractional = spacing != EQUAL && segments > 2 && (float)segments != clamped_level(level, spacing);
    assert_int_equal(shorter, is_fractional ? 2 : 0);
}

/* Section "Tessellator Vertex Winding Order", for shaders that ask for counter-clockwise triangles. */
static void check_tiling(struct tessellated result, VkTessellationDomainOrigin origin, double domain_area)
{
    double total = 0;
    for (const struct coordinate *p = result.points; p < result.points + result.count; p += 3) {
        double area = ((p[1].u - p[0].u) * (p[2].v - p[0].v) - (p[2].u - p[0].u) * (p[1].v - p[0].v)) / 2;
        area *= origin == VK_TESSELLATION_DOMAIN_ORIGIN_LOWER_LEFT ? 1 : -1;
        assert_true(area > 0);
        total += area;
    }
    assert_float_equal(total, domain_area, NEARLY);
}

/* A triangulation with B points on its boundary and I inside has B + 2 I - 2 triangles. */
STATE_TEST(fractional_quads_tile_their_domain)
{
    for (uint32_t round = 0; round < 2 * COUNT_OF(level_sets); round++) {
        describe_round("round %u", round);
        const float *levels = level_sets[round / 2];
        enum spacing spacing = round % 2 ? ODD : EVEN;
        VkTessellationDomainOrigin origin = round / 2 % 2;
        struct tessellated result =
            tessellate(method, spacing == ODD ? "odd_quads.tese" : "even_quads.tese", levels, origin);
        uint32_t triangles = 2 * (segment_count(levels[4], spacing) - 1) * (segment_count(levels[5], spacing) - 1) - 2;
        for (int edge = 0; edge < 4; edge++) {
            check_division(result, edge % 2 == 0, edge >= 2, levels[edge], spacing);
            triangles += segment_count(levels[edge], spacing);
        }
        assert_int_equal(result.count, 3 * triangles);
        check_tiling(result, origin, 1);
    }
}

STATE_TEST(fractional_triangles_tile_their_domain)
{
    for (uint32_t round = 0; round < 2 * COUNT_OF(level_sets); round++) {
        describe_round("round %u", round);
        const float *levels = level_sets[round / 2];
        enum spacing spacing = round % 2 ? ODD : EVEN;
        VkTessellationDomainOrigin origin = round / 2 % 2;
        struct tessellated result =
            tessellate(method, spacing == ODD ? "odd_triangles.tese" : "even_triangles.tese", levels, origin);
        check_division(result, true, 0, levels[0], spacing);
        check_division(result, false, 0, levels[1], spacing);
        int triangles = -2;
        for (int edge = 0; edge < 3; edge++)
            triangles += (int)segment_count(levels[edge], spacing);
        for (int side = (int)segment_count(levels[4], spacing) - 2; side >= 0; side -= 2)
            triangles += 2 * (side ? 3 * side : 1);
        assert_int_equal(result.count, 3 * triangles);
        check_tiling(result, origin, 0.5);
    }
}

TEST(isolines_are_evenly_spaced_and_each_divided_alike)
{
    for (uint32_t round = 0; round < 2 * COUNT_OF(level_sets); round++) {
        describe_round("round %u", round);
        const float *levels = level_sets[round / 2];
        enum spacing spacing = round % 2 ? ODD : EQUAL;
        struct tessellated result =
            tessellate(METHOD_STATIC, spacing == ODD ? "odd_isolines.tese" : "equal_isolines.tese", levels, 0);
        uint32_t lines = segment_count(levels[0], EQUAL);
        assert_int_equal(result.count, 2 * lines * segment_count(levels[1], spacing));
        for (uint32_t line = 0; line < lines; line++)
            check_division(result, false, (float)line / (float)lines, levels[1], spacing);
    }
}

/* Each patch becomes one line, whose two ends capture the sum of the patch's indices and its size. */
STATE_TEST(patches_have_their_size_and_restart)
{
    need("primitiveTopologyPatchListRestart");
    enum { INDICES = 90, RESTART_AT = 38 };
    uint16_t indices[INDICES];
    for (int i = 0; i < INDICES; i++)
        indices[i] = i == RESTART_AT ? UINT16_MAX : any_below(1000);
    struct buffer buffer = buffer_create(sizeof indices, indices);
    for (uint32_t size = 1; size <= 32; size = 3 * size - 1) {
        describe_round("%u control points", size);
        struct frame *frame = capture_frame(method, "numbered.vert");
        frame->state.fixed.control = "summed.tesc";
        frame->state.fixed.evaluation = "summed.tese";
        frame->state.topology = VK_PRIMITIVE_TOPOLOGY_PATCH_LIST;
        frame->state.patch_size = size;
        frame->state.restarts = true;
        struct capture *capture = capture_begin(frame);
        vkCmdBindIndexBuffer(frame->commands, buffer.handle, 0, VK_INDEX_TYPE_UINT16);
        vkCmdDrawIndexed(frame->commands, INDICES, 1, 0, 0, 0);
        uint32_t sum = 0;
        uint32_t taken = 0;
        for (int i = 0; i < INDICES; i++) {
            sum += indices[i];
            if (++taken == size && i != RESTART_AT)
                EXPECT_WORDS(capture, sum, size, sum, size);
            if (taken == size || i == RESTART_AT)
                sum = taken = 0;
        }
        capture_check(capture);
    }
}
