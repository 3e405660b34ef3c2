/* Any number of sequences runs in bounded memory. Each case needs a process of its own, whose peak it reads. */
#include <sys/resource.h>

#include "harness/frame.h"
#include "harness/generated.h"

#define SEQUENCES (1 << 19)  /* their snapshots of the state take more than 256 MiB */
#define MOST_KIB (128 << 10) /* LLVM's own pages count too */
#define STAGES (VK_SHADER_STAGE_VERTEX_BIT | VK_SHADER_STAGE_FRAGMENT_BIT)

static long peak_kib(void)
{
    struct rusage usage;
    assert_int_equal(getrusage(RUSAGE_SELF, &usage), 0);
    return usage.ru_maxrss;
}

/* The fragment shader reads the sequence's index too, so its snapshot must last until the tiles have run. */
static void record_pass(VkCommandBuffer commands, struct frame *frame, uint32_t count, float pushed)
{
    frame->state.fixed.vertex = "speck.vert";
    frame->state.fixed.fragment = "stamp.frag";
    frame->state.input.count = 0;
    frame->state.blend[0] = blend_add;
    struct pipeline pipeline = {.layout = layout_of_sets((const struct set *[MAX_SETS]){0})};
    pipeline.handle = state_pipeline_create(&frame->state, pipeline.layout, NULL);
    const VkIndirectCommandsLayoutTokenEXT tokens[] = {
        TOKEN(SEQUENCE_INDEX, 0, PUSHED(push_constant_range.stageFlags, 0, 4)), TOKEN(DRAW, 0, 0)};
    struct buffer sequences = buffer_create(count * sizeof(VkDrawIndirectCommand), NULL);
    for (uint32_t i = 0; i < count; i++)
        ((VkDrawIndirectCommand *)sequences.data)[i] = (VkDrawIndirectCommand){3, 1, 0, 0};
    vkCmdBeginRendering(commands, &frame->rendering);
    pipeline_bind(commands, &pipeline, NULL);
    pipeline_push(commands, &pipeline, (float[]){0, pushed}, 2 * sizeof(float));
    generation_record(
        commands, (struct generation){tokens_info(STAGES, pipeline.layout, sizeof(VkDrawIndirectCommand), tokens, 2),
                                      NULL, pipeline.handle, sequences, .count = count});
    vkCmdEndRendering(commands);
}

/* Each pass has a target of its own, and no barrier lies between them. */
static void flood(uint32_t pass_count)
{
    need_with_addresses("deviceGeneratedCommands");
    uint32_t count = SEQUENCES / pass_count;
    struct frame *frames = case_memory(pass_count * sizeof *frames);
    VkCommandBuffer commands = commands_begin();
    for (uint32_t pass = 0; pass < pass_count; pass++) {
        struct frame *frame = frame_create((struct frame_info){0});
        record_pass(commands, frame, count, (float)pass);
        frames[pass] = *frame;
    }
    long before = peak_kib();
    commands_run(commands);
    assert_in_range(peak_kib() - before, 0, MOST_KIB);
    for (uint32_t pass = 0; pass < pass_count; pass++) {
        color *expected = frame_pixels((vec4){0});
        for (uint32_t i = 0; i < count; i++)
            expected[i % FRAME_PIXELS] += (color){1, pass, i % 1021, 0};
        describe_round("pass %u", pass);
        check_pixels(&frames[pass].colors[0], 0, expected, EXACT);
    }
}

TEST(half_a_million_sequences_in_one_pass)
{
    flood(1);
}

TEST(half_a_million_sequences_in_overlapping_passes)
{
    flood(256);
}
