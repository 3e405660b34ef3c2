/* Invalid commands that take addresses. Each gets one line and is dropped, and the commands around it still run. */
#include <string.h>

#include "harness/dispatch.h"
#include "harness/errors.h"
#include "harness/generated.h"

#define COMPUTE VK_SHADER_STAGE_COMPUTE_BIT
#define COLOR VK_IMAGE_ASPECT_COLOR_BIT

static void check_one_line(const char *errors, const char *words)
{
    check_mentions(errors, words);
    assert_ptr_equal(strchr(errors, '\n'), strrchr(errors, '\n'));
}

/* Makes the calls, which must log exactly one line that has the words. */
#define REPORTS(words, ...)                     \
    do {                                        \
        catch_errors();                         \
        __VA_ARGS__;                            \
        check_one_line(errors_caught(), words); \
    } while (0)

TEST(commands_keep_to_their_ranges)
{
    need_with_addresses("deviceAddressCommands");
    struct buffer source = any_words(8), target = zero_words(8);
    VkDeviceAddressRangeKHR small = address_range(&target, 0, 8), last = address_range(&target, 28, 4);
    VkDeviceMemoryCopyKHR region = {.srcRange = address_range(&source, 0, 12), .dstRange = small};
    VkCommandBuffer commands = commands_begin();
    REPORTS("vkCmdCopyMemoryKHR: 12 bytes do not fit in a range of 8",
            DEVICE_FUNCTION(vkCmdCopyMemoryKHR)(commands,
                                                &(VkCopyDeviceMemoryInfoKHR){.regionCount = 1, .pRegions = &region}));
    REPORTS("16 bytes do not fit", DEVICE_FUNCTION(vkCmdUpdateMemoryKHR)(commands, &small, 0, 16, source.data));
    REPORTS("at address 0", DEVICE_FUNCTION(vkCmdFillMemoryKHR)(commands, &(VkDeviceAddressRangeKHR){0, 4}, 0, 1));
    REPORTS("past the last address", DEVICE_FUNCTION(vkCmdFillMemoryKHR)(
                                         commands, &(VkDeviceAddressRangeKHR){small.address, VK_WHOLE_SIZE}, 0, 1));
    REPORTS("12 bytes do not fit",
            DEVICE_FUNCTION(vkCmdDispatchIndirect2KHR)(commands, &(VkDispatchIndirect2InfoKHR){.addressRange = small}));
    VkCopyMemoryIndirectInfoKHR two = {.copyCount = 2, .copyAddressRange = strided_range(&source, 0, 24)};
    REPORTS("48 bytes do not fit in a range of 32", DEVICE_FUNCTION(vkCmdCopyMemoryIndirectKHR)(commands, &two));
    DEVICE_FUNCTION(vkCmdFillMemoryKHR)(commands, &last, 0, 9);
    commands_run(commands);
    check_words(target.data, (uint32_t[8]){[7] = 9}, 8);
}

TEST(an_indirect_region_outside_its_image_is_dropped_when_it_runs)
{
    need_with_addresses("indirectMemoryToImageCopy");
    struct image image =
        image_create((struct image){VK_FORMAT_R8G8B8A8_UNORM, 2, 1, .usage = VK_IMAGE_USAGE_SAMPLED_BIT});
    image_write(&image, 0, (uint32_t[2]){0}, 4);
    struct buffer source = buffer_create(8, (uint32_t[]){5, 6});
    VkDeviceAddress address = buffer_device_address(&source);
    const struct {
        const char *words;
        VkCopyMemoryToImageIndirectCommandKHR region;
    } rounds[] = {
        {"outside a mip level", {address, 0, 0, {COLOR, 0, 0, 1}, {1, 0, 0}, {2, 1, 1}}},
        {"the mip levels from 40 on", {address, 0, 0, {COLOR, 40, 0, 1}, {1, 0, 0}, {1, 1, 1}}},
        {"at address 0", {0, 0, 0, {COLOR, 0, 0, 1}, {1, 0, 0}, {1, 1, 1}}},
    };
    for (uint32_t i = 0; i < COUNT_OF(rounds); i++) {
        *(uint32_t *)source.data = 5 + i;
        const VkCopyMemoryToImageIndirectCommandKHR regions[] = {rounds[i].region,
                                                                 {address, 0, 0, {COLOR, 0, 0, 1}, {0}, {1, 1, 1}}};
        struct buffer buffer = buffer_create(sizeof regions, regions);
        const VkImageSubresourceLayers layers[] = {regions[0].imageSubresource, regions[1].imageSubresource};
        VkCopyMemoryToImageIndirectInfoKHR info = {
            .copyCount = 2, strided_range(&buffer, 0, sizeof *regions), image.handle, VK_IMAGE_LAYOUT_GENERAL, layers};
        VkCommandBuffer commands = commands_begin();
        DEVICE_FUNCTION(vkCmdCopyMemoryToImageIndirectKHR)(commands, &info);
        REPORTS(rounds[i].words, commands_run(commands));
        check_words(image_read(&image, 0, 4), (uint32_t[]){5 + i, 0}, 2);
    }
}

TEST(a_layout_of_invalid_tokens_is_refused)
{
    need_with_addresses("deviceGeneratedCommands");
    const VkIndirectCommandsLayoutTokenEXT dispatch = TOKEN(DISPATCH, 0, 0),
                                           push = TOKEN(PUSH_CONSTANT, 0, PUSHED(0, 0, 4));
    const struct {
        const char *words;
        VkIndirectCommandsLayoutTokenEXT tokens[2];
    } rounds[] = {
        {"token 0 of a layout of generated commands is an action", {dispatch, dispatch}},
        {"token 1 of a layout of generated commands is the last", {push, push}},
        {"not supported", {push, TOKEN(DRAW_MESH_TASKS_NV, 0, 0)}},
        {"maxPushConstantsSize", {TOKEN(PUSH_CONSTANT, 0, PUSHED(0, UINT32_MAX - 3, 8)), dispatch}},
        {"maxPushConstantsSize", {TOKEN(SEQUENCE_INDEX, 0, PUSHED(0, 1 << 20, 4)), dispatch}},
        {"unknown shader stage", {TOKEN(EXECUTION_SET, 0, CHOSEN(SET_OF_SHADERS, VK_SHADER_STAGE_ALL)), dispatch}},
        {"maxVertexInputBindings",
         {TOKEN(VERTEX_BUFFER, 0, .pVertexBuffer = &(VkIndirectCommandsVertexBufferTokenEXT){1000}), dispatch}},
    };
    for (size_t i = 0; i < COUNT_OF(rounds); i++) {
        VkIndirectCommandsLayoutCreateInfoEXT info = tokens_info(COMPUTE, NULL, 16, rounds[i].tokens, 2);
        VkIndirectCommandsLayoutEXT layout;
        VkResult result;
        REPORTS(rounds[i].words,
                result = DEVICE_FUNCTION(vkCreateIndirectCommandsLayoutEXT)(gpu.device, &info, NULL, &layout));
        assert_int_equal(result, VK_ERROR_UNKNOWN);
    }
}

enum { SEQUENCES = 1000 };

/*
 * Runs `count` sequences of ledger.comp from a buffer that holds SEQUENCES. Two in every four choose `entry`, and must
 * run only if that is 0.
 */
static void run_entries(VkIndirectExecutionSetEXT set, VkIndirectExecutionSetInfoTypeEXT type, uint32_t entry,
                        uint32_t count, const char *words)
{
    struct pipeline pipeline = compute_pipeline_create("ledger.comp", 0, NULL);
    const VkIndirectCommandsLayoutTokenEXT tokens[] = {TOKEN(EXECUTION_SET, 0, CHOSEN(type, COMPUTE)),
                                                       TOKEN(SEQUENCE_INDEX, 0, PUSHED(0, 8, 4)),
                                                       TOKEN(DISPATCH, 4, 0)};
    struct buffer sequences = zero_words((size_t)4 * SEQUENCES), outputs = zero_words((size_t)4 * SEQUENCES);
    uint32_t *expected = case_memory(outputs.size);
    for (size_t i = 0; i < SEQUENCES; i++) {
        memcpy((uint32_t *)sequences.data + 4 * i, (uint32_t[]){i % 4 < 2 ? 0 : entry, 1, 1, 1}, 16);
        expected[4 * i] = set && (i % 4 < 2 || !entry) ? 100 : 0;
    }
    VkCommandBuffer commands = commands_begin();
    pipeline_bind(commands, &pipeline, NULL);
    pipeline_push(commands, &pipeline, (uint64_t[]){buffer_device_address(&outputs), 0}, 16);
    struct generation generation = {tokens_info(COMPUTE, pipeline.layout, 16, tokens, COUNT_OF(tokens)), set,
                                    .sequences = sequences, .count = count};
    REPORTS(words, generation_record(commands, generation), commands_run(commands));
    check_words(outputs.data, expected, (size_t)4 * SEQUENCES);
}

TEST(sequences_keep_to_their_set_and_their_range)
{
    need_with_addresses("deviceGeneratedCommands");
    VkPipeline pipeline =
        bindable_compute_pipeline("ledger.comp", 0, layout_of_sets((const struct set *[MAX_SETS]){0}));
    VkShaderEXT shader = bindable_shader(COMPUTE, "ledger.comp", 0, false);
    VkIndirectExecutionSetEXT pipelines = pipeline_set_create(pipeline, 2),
                              shaders = shader_set_create(&shader, 1, 2, false);
    REPORTS("entry 2 of an execution set of 2", pipeline_set_write(pipelines, 2, pipeline));
    REPORTS("the other kind", shader_set_write(pipelines, 1, shader));
    shader_set_write(shaders, 1, bindable_shader(VK_SHADER_STAGE_FRAGMENT_BIT, "flat.frag", 0, false));

    run_entries(pipelines, SET_OF_PIPELINES, 1, SEQUENCES, "entry 1 of the execution set has no pipeline");
    run_entries(pipelines, SET_OF_PIPELINES, 1U << 31, SEQUENCES, "has no pipeline");
    run_entries(shaders, SET_OF_SHADERS, 1, SEQUENCES, "entry 1 of the execution set has no compute shader");
    run_entries(pipelines, SET_OF_PIPELINES, 0, UINT32_MAX, "sequence 1000 reaches past the end of a range of 16000");
    run_entries(NULL, SET_OF_PIPELINES, 0, SEQUENCES, "needs an execution set");
}
