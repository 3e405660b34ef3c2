/* Commands that make several draws, and the draw parameters that their shaders see. */
#include "harness/capture.h"
#include "harness/dispatch.h"

#define DRAWS 5

/* Wider than any of the commands' structures, so that a stride is needed. */
union arguments {
    VkMultiDrawInfoEXT multi;
    VkMultiDrawIndexedInfoEXT multi_indexed;
    VkDrawIndirectCommand indirect;
    VkDrawIndexedIndirectCommand indexed;
    uint32_t padding[7];
};

static uint32_t index_at(uint32_t place)
{
    return 100 + place * 7 % 50;
}

static struct capture *begin_parameters(void)
{
    need("shaderDrawParameters");
    struct capture *capture = capture_begin(capture_frame(METHOD_STATIC, "parameters.vert"));
    struct buffer indices = zero_words(64);
    for (uint32_t i = 0; i < 64; i++)
        ((uint32_t *)indices.data)[i] = index_at(i);
    vkCmdBindIndexBuffer(capture->frame->commands, indices.handle, 0, VK_INDEX_TYPE_UINT32);
    return capture;
}

/* Draw 1 is empty, and still has its number. */
static VkDrawIndexedIndirectCommand any_draw(uint32_t number)
{
    VkDrawIndexedIndirectCommand draw = {.indexCount = number == 1 ? 0 : 1 + any_below(20)};
    draw.instanceCount = 1 + any_below(2);
    draw.firstIndex = any_below(40);
    draw.vertexOffset = (int32_t)any_below(100) - 50;
    draw.firstInstance = any_below(9);
    return draw;
}

/* Without indices, `firstIndex` is the first vertex. */
static void expect_draw(struct capture *capture, VkDrawIndexedIndirectCommand draw, bool is_indexed, uint32_t number)
{
    uint32_t base = is_indexed ? (uint32_t)draw.vertexOffset : draw.firstIndex;
    for (uint32_t instance = 0; instance < draw.instanceCount; instance++)
        for (uint32_t i = 0; i < draw.indexCount; i++)
            EXPECT_WORDS(capture, base + (is_indexed ? index_at(draw.firstIndex + i) : i),
                         draw.firstInstance + instance, base, draw.firstInstance, number);
}

TEST(a_multi_draw_numbers_its_draws)
{
    need("multiDraw");
    struct capture *capture = begin_parameters();
    VkCommandBuffer commands = capture->frame->commands;
    const int32_t shared_offset = -13;
    for (int round = 0; round < 3; round++) {
        union arguments arguments[DRAWS];
        for (uint32_t i = 0; i < DRAWS; i++) {
            VkDrawIndexedIndirectCommand draw = any_draw(i);
            arguments[i].multi_indexed =
                (VkMultiDrawIndexedInfoEXT){draw.firstIndex, draw.indexCount, draw.vertexOffset};
            draw.instanceCount = 1;
            draw.firstInstance = 4;
            draw.vertexOffset = round == 2 ? shared_offset : draw.vertexOffset;
            expect_draw(capture, draw, round > 0, i);
        }
        if (round == 0)
            DEVICE_FUNCTION(vkCmdDrawMultiEXT)(commands, DRAWS, &arguments->multi, 1, 4, sizeof *arguments);
        else
            DEVICE_FUNCTION(vkCmdDrawMultiIndexedEXT)(commands, DRAWS, &arguments->multi_indexed, 1, 4,
                                                      sizeof *arguments, round == 2 ? &shared_offset : NULL);
    }
    capture_check(capture);
}

/* The buffers are filled only after the commands have been recorded. */
TEST(an_indirect_count_limits_the_draws_and_is_limited_itself)
{
    need("drawIndirectCount");
    need("drawIndirectFirstInstance");
    struct capture *capture = begin_parameters();
    const uint32_t counts[] = {3, 0, 1000};
    for (size_t round = 0; round < 2 * COUNT_OF(counts); round++) {
        bool is_indexed = round % 2;
        struct buffer count = zero_words(2);
        struct buffer buffer = buffer_create(sizeof(union arguments[DRAWS + 2]), NULL);
        PFN_vkCmdDrawIndirectCount command = is_indexed ? vkCmdDrawIndexedIndirectCount : vkCmdDrawIndirectCount;
        command(capture->frame->commands, buffer.handle, sizeof(union arguments), count.handle, 4, DRAWS,
                sizeof(union arguments));

        ((uint32_t *)count.data)[1] = counts[round / 2];
        union arguments *arguments = (union arguments *)buffer.data + 1;
        for (uint32_t i = 0; i <= DRAWS; i++) {
            VkDrawIndexedIndirectCommand draw = arguments[i].indexed = any_draw(i);
            if (!is_indexed)
                arguments[i].indirect.firstInstance = draw.firstInstance;
            if (i < DRAWS && i < counts[round / 2])
                expect_draw(capture, draw, is_indexed, i);
        }
    }
    capture_check(capture);
}

TEST(indices_use_all_32_bits)
{
    need("fullDrawIndexUint32");
    const uint32_t indices[] = {0, 1U << 24, (1U << 24) + 1, 0x7FFFFFFF, 0x80000000, UINT32_MAX - 1, UINT32_MAX};
    struct capture *capture = begin_parameters();
    struct buffer buffer = buffer_create(sizeof indices, indices);
    vkCmdBindIndexBuffer(capture->frame->commands, buffer.handle, 0, VK_INDEX_TYPE_UINT32);
    vkCmdDrawIndexed(capture->frame->commands, COUNT_OF(indices), 1, 0, 0, 0);
    for (size_t i = 0; i < COUNT_OF(indices); i++)
        EXPECT_WORDS(capture, indices[i], 0, 0, 0, 0);
    capture_check(capture);
}
