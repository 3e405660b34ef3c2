/* VK_EXT_device_generated_commands with dispatches. */
#include "harness/dispatch.h"
#include "harness/generated.h"

#define COMPUTE VK_SHADER_STAGE_COMPUTE_BIT

enum { SEQUENCES = 600, VARIANTS = 3, WORDS = 4 * SEQUENCES };
enum constants { FROM_LAYOUT, FROM_CHAINED_LAYOUT, FROM_PUSH_DATA };

/* The data is not in the order of the tokens. */
struct sequence {
    VkDispatchIndirectCommand grid;
    uint32_t value, padding, entry;
};

/* Binds the first variant of ledger.comp, and returns a set that has only that. */
static VkIndirectExecutionSetEXT bind_initial(VkCommandBuffer commands, bool has_objects, VkPipelineLayout layout)
{
    if (has_objects) {
        VkShaderEXT shader = bindable_shader(COMPUTE, "ledger.comp", 0, !layout);
        DEVICE_FUNCTION(vkCmdBindShadersEXT)(commands, 1, &(VkShaderStageFlagBits){COMPUTE}, &shader);
        return shader_set_create(&shader, 1, VARIANTS, !layout);
    }
    VkPipeline pipeline = bindable_compute_pipeline("ledger.comp", 0, layout);
    vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline);
    return pipeline_set_create(pipeline, VARIANTS);
}

static void push_address(VkCommandBuffer commands, VkPipelineLayout layout, VkDeviceAddress address)
{
    VkPushDataInfoEXT data = {VK_STRUCTURE_TYPE_PUSH_DATA_INFO_EXT, .data = {&address, sizeof address}};
    if (layout)
        vkCmdPushConstants(commands, layout, push_constant_range.stageFlags, 0, sizeof address, &address);
    else
        DEVICE_FUNCTION(vkCmdPushDataEXT)(commands, &data);
}

/* Returns the words that the first `count` sequences write. Runs of them have the same entry and value. */
static uint32_t *make_sequences(struct sequence *sequences, uint32_t count)
{
    uint32_t *expected = case_memory(sizeof *expected * WORDS);
    struct sequence next = {0};
    for (uint32_t i = 0; i < SEQUENCES; i++) {
        next.entry = any_below(2) ? next.entry : any_below(VARIANTS);
        next.value = any_below(2) ? next.value : any_below(100);
        next.grid = (VkDispatchIndirectCommand){any_below(5), 1, 1};
        sequences[i] = next;
        for (uint32_t group = 0; group < next.grid.x && i < count; group++)
            expected[4 * i + group] = next.value + 1000 * next.entry + 100 * next.grid.x;
    }
    return expected;
}

/* The sequences and their count arrive by commands, and the set is filled after the recording. */
static void check_ledger(bool has_objects, enum constants constants, uint32_t count)
{
    describe_round("objects %d, constants %d, count %u", has_objects, constants, count);
    VkPipelineLayout layout = constants == FROM_PUSH_DATA ? NULL : layout_of_sets((const struct set *[MAX_SETS]){0});
    VkShaderStageFlags pushed = push_constant_range.stageFlags;
    VkIndirectCommandsLayoutTokenEXT tokens[] = {
        TOKEN(EXECUTION_SET, offsetof(struct sequence, entry),
              CHOSEN(has_objects ? SET_OF_SHADERS : SET_OF_PIPELINES, COMPUTE)),
        TOKEN(PUSH_CONSTANT, offsetof(struct sequence, value), PUSHED(pushed, 12, 4)),
        TOKEN(SEQUENCE_INDEX, offsetof(struct sequence, padding), PUSHED(pushed, 8, 4)),
        TOKEN(DISPATCH, offsetof(struct sequence, grid), 0),
    };
    if (constants == FROM_PUSH_DATA) {
        tokens[1].type = TOKEN_TYPE(PUSH_DATA);
        tokens[2].type = TOKEN_TYPE(PUSH_DATA_SEQUENCE_INDEX);
    }
    struct sequence sequences[SEQUENCES];
    uint32_t *expected = make_sequences(sequences, count);
    struct buffer outputs = zero_words(WORDS), counter = zero_words(1);
    VkCommandBuffer commands = commands_begin();
    struct generation generation = {
        tokens_info(COMPUTE, constants == FROM_LAYOUT ? layout : NULL, sizeof *sequences, tokens, COUNT_OF(tokens)),
        bind_initial(commands, has_objects, layout), .sequences = zero_words(sizeof sequences / 4), .count = SEQUENCES,
        .count_address = buffer_device_address(&counter)};
    VkPipelineLayoutCreateInfo chained = {VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO, .pushConstantRangeCount = 1,
                                          .pPushConstantRanges = &push_constant_range};
    generation.tokens.pNext = constants == FROM_CHAINED_LAYOUT ? &chained : NULL;
    generation.tokens.flags = has_objects ? VK_INDIRECT_COMMANDS_LAYOUT_USAGE_EXPLICIT_PREPROCESS_BIT_EXT : 0;
    vkCmdUpdateBuffer(commands, generation.sequences.handle, 0, sizeof sequences, sequences);
    vkCmdFillBuffer(commands, counter.handle, 0, 4, count);
    commands_barrier(commands);
    push_address(commands, layout, buffer_device_address(&outputs));
    generation_record(commands, generation);
    push_address(commands, layout, 0);
    for (uint32_t i = 1; i < VARIANTS; i++) {
        if (has_objects)
            shader_set_write(generation.set, i, bindable_shader(COMPUTE, "ledger.comp", i, !layout));
        else
            pipeline_set_write(generation.set, i, bindable_compute_pipeline("ledger.comp", i, layout));
    }
    commands_run(commands);
    check_words(outputs.data, expected, WORDS);
}

TEST(each_sequence_chooses_its_shader_and_its_constants)
{
    need_with_addresses("dynamicGeneratedPipelineLayout");
    need("descriptorHeap");
    for (int has_objects = 0; has_objects < 2; has_objects++)
        for (enum constants constants = FROM_LAYOUT; constants <= FROM_PUSH_DATA; constants++)
            check_ledger(has_objects, constants, SEQUENCES);
}

TEST(a_count_in_a_buffer_limits_the_sequences)
{
    need_with_addresses("deviceGeneratedCommands");
    const uint32_t counts[] = {0, 1, 256, 257};
    for (size_t i = 0; i < COUNT_OF(counts); i++)
        check_ledger(false, FROM_LAYOUT, counts[i]);
}

/* The command buffer is submitted twice, and so shows that it reads the sequences and the predicate each time. */
TEST(generated_dispatches_see_the_bound_sets_and_the_condition)
{
    need_with_addresses("deviceGeneratedCommands");
    need("conditionalRendering");
    struct buffer predicate = zero_words(1), grid = buffer_create(12, (uint32_t[]){1, 1, 1}), outputs = zero_words(4);
    struct kernel kernel = kernel_create("tally.comp", 0, &grid, &outputs);
    VkIndirectCommandsLayoutTokenEXT token = TOKEN(DISPATCH, 0, 0);
    struct generation generation = {tokens_info(COMPUTE, NULL, 12, &token, 1), NULL, kernel.pipeline.handle, grid,
                                    .count = 1};
    VkConditionalRenderingBeginInfoEXT condition = {VK_STRUCTURE_TYPE_CONDITIONAL_RENDERING_BEGIN_INFO_EXT,
                                                    .buffer = predicate.handle};
    VkCommandBuffer commands = commands_begin();
    pipeline_bind(commands, &kernel.pipeline, &kernel.set);
    DEVICE_FUNCTION(vkCmdBeginConditionalRenderingEXT)(commands, &condition);
    generation_record(commands, generation);
    DEVICE_FUNCTION(vkCmdEndConditionalRenderingEXT)(commands);
    commands_barrier(commands);
    generation_record(commands, generation);
    commands_barrier(commands);
    commands_submit(commands);
    CHECK(vkQueueWaitIdle(gpu.queue));
    check_words(outputs.data, (uint32_t[]){1, 0, 0, 0}, 4);

    *(uint32_t *)predicate.data = 1;
    *(uint32_t *)grid.data = 3;
    VkSubmitInfo again = {VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = &commands};
    CHECK(vkQueueSubmit(gpu.queue, 1, &again, VK_NULL_HANDLE));
    CHECK(vkQueueWaitIdle(gpu.queue));
    check_words(outputs.data, (uint32_t[]){3, 2, 2, 0}, 4);
}
