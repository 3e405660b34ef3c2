/*
 * Executes generated commands (Vulkan, "Device-Generated Commands").
 *
 * The command keeps a copy of its command buffer's state. When the queue gets to it, each slice of its sequences starts
 * from that state, and is recorded as if the application had made the calls that the tokens stand for.
 */
#include <inttypes.h>

#include "icd/command/generator.h"
#include "icd/command/tokens.h"
#include "icd/resource/device_memory.h"

struct generated_commands {
    struct recorder recorder;
    const struct token_layout *layout;
    const struct execution_set *set;
    struct span sequences;
    uint32_t max_draw_count;

    /* Of the command buffer. */
    VkCommandBufferLevel level;
    struct rendering rendering;
    const struct open_label *label;
    struct command_state state;
};

/* The range must hold the first sequence. */
static uint64_t last_fitting_sequence(const struct generated_commands *generated)
{
    const struct token_layout *layout = generated->layout;
    return layout->stride ? (generated->sequences.size - layout->sequence_size) / layout->stride : UINT32_MAX;
}

static void record_sequences(const struct recorder *recorder, struct command_buffer *commands, uint32_t first,
                             uint32_t end)
{
    const struct generated_commands *generated = CONTAINER_OF(recorder, const struct generated_commands, recorder);
    commands->level = generated->level;
    commands->rendering = generated->rendering;
    commands->label = generated->label;
    commands->state = generated->state;

    uint64_t last = last_fitting_sequence(generated);
    struct sequence sequence = {commands, generated->layout, generated->set, generated->max_draw_count, .index = first};
    for (; sequence.index < end && sequence.index <= last; sequence.index++) {
        sequence.data = generated->sequences.bytes + (uint64_t)sequence.index * generated->layout->stride;
        sequence.previous_data = tokens_record(&sequence) ? sequence.data : NULL;
    }
    if (sequence.index < end)
        misuse_report((struct api_call){commands, EXECUTE_GENERATED},
                      "sequence %u reaches past the end of a range of %" PRIu64 " bytes", sequence.index,
                      generated->sequences.size);
}

static bool check_objects(struct api_call call, const struct token_layout *layout, const struct execution_set *set)
{
    if (!layout)
        return misuse_report(call, "the layout is VK_NULL_HANDLE");
    return tokens_fit_set(layout, set) || misuse_report(call, "the layout needs an execution set of its own type");
}

void tuff_CmdExecuteGeneratedCommandsEXT(VkCommandBuffer handle, UNUSED VkBool32 is_preprocessed,
                                         const VkGeneratedCommandsInfoEXT *info)
{
    struct api_call call = API_CALL(handle, EXECUTE_GENERATED);
    struct command_buffer *commands = call.commands;
    const struct token_layout *layout = token_layout_from_handle(info->indirectCommandsLayout);
    const struct execution_set *set = execution_set_from_handle(info->indirectExecutionSet);
    if (!info->maxSequenceCount || !check_objects(call, layout, set))
        return;
    VkDeviceAddressRangeKHR range = {info->indirectAddress, info->indirectAddressSize};
    struct span sequences = misuse_check_addresses(call, range, layout->sequence_size);
    struct generated_commands *generated = sequences.bytes ? command_buffer_alloc(commands, sizeof *generated) : NULL;
    if (!generated)
        return;
    *generated = (struct generated_commands){
        .recorder = {record_sequences, commands->device},
        .layout = layout,
        .set = set,
        .sequences = sequences,
        .max_draw_count = info->maxDrawCount,
        .level = commands->level,
        .rendering = commands->rendering,
        .label = commands->label,
    };
    command_state_keep(commands, layout->bind_point, &generated->state);

    /* The count in the buffer may be one that fits. If not, the first sequence too many gets the line. */
    struct generator generator = {
        .count = (uint32_t)MIN(info->maxSequenceCount - 1, last_fitting_sequence(generated) + 1) + 1,
        .count_in_buffer = host_address(info->sequenceCountAddress),
        .is_conditional = true,
    };
    generator_append(commands, &generated->recorder, generator);
}

/*
 * Sequences are read as they are executed, which needs no memory of the application's. That makes preprocessing
 * optional (VUID-vkCmdExecuteGeneratedCommandsEXT-isPreprocessed-11046), and leaves it nothing to do.
 */
void tuff_GetGeneratedCommandsMemoryRequirementsEXT(UNUSED VkDevice device,
                                                    UNUSED const VkGeneratedCommandsMemoryRequirementsInfoEXT *info,
                                                    VkMemoryRequirements2 *requirements)
{
    memory_requirements_fill(requirements, 0, false);
}

void tuff_CmdPreprocessGeneratedCommandsEXT(UNUSED VkCommandBuffer commands,
                                            UNUSED const VkGeneratedCommandsInfoEXT *info,
                                            UNUSED VkCommandBuffer state_commands)
{
}
