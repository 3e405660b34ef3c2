/* The commands that bind descriptor sets, descriptor buffers, push descriptors and push constants. */
#include <inttypes.h>

#include "icd/command/command_buffer.h"
#include "icd/command/misuse.h"
#include "icd/descriptor/buffer.h"
#include "icd/descriptor/pipeline_layout.h"
#include "icd/descriptor/template.h"

/* Fails the recording, and returns false, unless the bind point and the first `set_count` sets exist. */
static bool check_target(struct command_buffer *commands, enum bind_point bind_point, uint64_t set_count)
{
    if (bind_point < BIND_POINT_COUNT && set_count <= MAX_DESCRIPTOR_SETS)
        return true;
    command_buffer_fail(commands, REFUSE(VK_ERROR_UNKNOWN, "descriptors go to a bind point or set that is not there"));
    return false;
}

/*
 * Returns a copy of a set's dynamic buffers with their offsets added and their ranges clamped to the buffer's end. It
 * consumes offsets in the order of binding number and array element (Vulkan, "Descriptor Set Binding").
 */
static const struct buffer_descriptor *apply_dynamic_offsets(struct command_buffer *commands,
                                                             const struct set_contents *contents,
                                                             const uint32_t **offsets, uint32_t *offsets_left)
{
    uint32_t count = contents->layout->dynamic_count;
    struct buffer_descriptor *buffers = count ? command_buffer_alloc(commands, count * sizeof *buffers) : NULL;
    for (uint32_t i = 0; buffers && i < count; i++) {
        const struct dynamic_buffer *buffer = &contents->dynamic_buffers[i];
        uint32_t offset = 0;
        if (*offsets_left) {
            offset = *(*offsets)++;
            --*offsets_left;
        }
        buffers[i] = buffer->descriptor;
        if (offset < buffer->bytes_to_end) {
            buffers[i].bytes += offset;
            buffers[i].size = (uint32_t)MIN(buffers[i].size, buffer->bytes_to_end - offset);
        } else {
            buffers[i].size = 0;
        }
    }
    return buffers;
}

static void bind_set(struct command_state *state, enum bind_point bind_point, uint32_t number, struct bound_set set,
                     const struct descriptor_set_layout *layout)
{
    command_state_edit_bindings(state, bind_point)->sets[number] = set;
    state->bind_points[bind_point].layouts[number] = (struct bound_layout){&layout->layout, layout->signature};
}

static void bind_sets(struct command_buffer *commands, enum bind_point bind_point, uint32_t first, uint32_t count,
                      const VkDescriptorSet *sets, uint32_t offset_count, const uint32_t *offsets)
{
    if (!check_target(commands, bind_point, (uint64_t)first + count))
        return;
    for (uint32_t i = 0; i < count; i++) {
        const struct descriptor_set *set = descriptor_set_from_handle(sets[i]);
        if (!set)
            continue;
        struct bound_set bound = {set->contents.descriptors,
                                  apply_dynamic_offsets(commands, &set->contents, &offsets, &offset_count)};
        bind_set(&commands->state, bind_point, first + i, bound, set->contents.layout);
    }
}

void tuff_CmdBindDescriptorSets(VkCommandBuffer handle, VkPipelineBindPoint bind_point, UNUSED VkPipelineLayout layout,
                                uint32_t first, uint32_t count, const VkDescriptorSet *sets, uint32_t offset_count,
                                const uint32_t *offsets)
{
    bind_sets(command_buffer_from_handle(handle), bind_point_from_api(bind_point), first, count, sets, offset_count,
              offsets);
}

void tuff_CmdBindDescriptorSets2(VkCommandBuffer handle, const VkBindDescriptorSetsInfo *info)
{
    for_each_bit(bind_point, bind_points_of(info->stageFlags))
        bind_sets(command_buffer_from_handle(handle), bind_point, info->firstSet, info->descriptorSetCount,
                  info->pDescriptorSets, info->dynamicOffsetCount, info->pDynamicOffsets);
}

static struct descriptor_set_layout *layout_of_set(VkPipelineLayout layout, uint32_t set)
{
    return layout ? pipeline_layout_from_handle(layout)->sets[set] : NULL;
}

void tuff_CmdBindDescriptorBuffersEXT(VkCommandBuffer handle, uint32_t count,
                                      const VkDescriptorBufferBindingInfoEXT *infos)
{
    struct api_call call = API_CALL(handle, "vkCmdBindDescriptorBuffersEXT");
    if (count > MAX_DESCRIPTOR_BUFFERS)
        misuse_report(call, "%u buffers are more than maxDescriptorBufferBindings", count);
    for (uint32_t i = 0; i < MAX_DESCRIPTOR_BUFFERS; i++) {
        struct span *bound = &call.commands->state.descriptor_buffers[i];
        *bound = i < count ? descriptor_buffer_find(call.commands->device, infos[i].address) : (struct span){0};
        if (i < count && !bound->bytes)
            misuse_report(call, "the address %#" PRIx64 " is in no descriptor buffer", infos[i].address);
    }
}

/*
 * Only the application knows how long a binding of variable count is, and its buffer may end there. Generated code
 * reads descriptors ahead of their use and in idle lanes too, so it clamps their indices to what this returns.
 */
static const struct buffer_descriptor *describe_variable_binding(struct command_buffer *commands,
                                                                 const struct binding_layout *binding, struct span set)
{
    static const struct combined_descriptor null_descriptor;
    uint64_t room = set.size - MIN(set.size, binding->offset);
    uint32_t count = binding->count ? (uint32_t)MIN(room / binding->stride, binding->count) : 0;
    struct buffer_descriptor *range = command_buffer_alloc(commands, sizeof *range);
    if (range)
        *range = (struct buffer_descriptor){.bytes = count ? set.bytes + binding->offset : (uint8_t *)&null_descriptor,
                                            .size = count};
    return range;
}

/* Returns false if the set cannot be bound. */
static bool bind_set_in_buffer(struct api_call call, enum bind_point bind_point, uint32_t number,
                               const struct descriptor_set_layout *layout, uint32_t buffer_index, VkDeviceSize offset)
{
    struct command_state *state = &call.commands->state;
    if (!layout || !layout->is_in_buffer)
        return misuse_report(call, "the pipeline layout has no set %u that can lie in a descriptor buffer", number);
    if (buffer_index >= MAX_DESCRIPTOR_BUFFERS || !state->descriptor_buffers[buffer_index].bytes)
        return misuse_report(call, "descriptor buffer %u is not bound", buffer_index);
    struct span buffer = state->descriptor_buffers[buffer_index];
    if (offset > buffer.size || (uintptr_t)(buffer.bytes + offset) % DESCRIPTOR_BUFFER_ALIGNMENT)
        return misuse_report(call, "the offset %" PRIu64 " is past the end of its buffer, or not aligned", offset);

    struct span rest = {buffer.bytes + offset, buffer.size - offset};
    struct bound_set set = {.descriptors = rest.bytes};
    if (layout->variable_binding)
        set.dynamic_buffers = describe_variable_binding(call.commands, layout->variable_binding, rest);
    bind_set(state, bind_point, number, set, layout);
    return true;
}

static void set_buffer_offsets(VkCommandBuffer handle, enum bind_point bind_point,
                               const VkSetDescriptorBufferOffsetsInfoEXT *info)
{
    struct api_call call = API_CALL(handle, "vkCmdSetDescriptorBufferOffsetsEXT");
    if (!check_target(call.commands, bind_point, (uint64_t)info->firstSet + info->setCount))
        return;
    for (uint32_t i = 0, number = info->firstSet; i < info->setCount; i++, number++) {
        if (bind_set_in_buffer(call, bind_point, number, layout_of_set(info->layout, number), info->pBufferIndices[i],
                               info->pOffsets[i]))
            continue;

        /* The commands that use the set are then dropped, and do not run with the one before. */
        command_state_edit_bindings(&call.commands->state, bind_point)->sets[number] = (struct bound_set){0};
        call.commands->state.bind_points[bind_point].layouts[number] = (struct bound_layout){0};
    }
}

void tuff_CmdSetDescriptorBufferOffsetsEXT(VkCommandBuffer handle, VkPipelineBindPoint bind_point,
                                           VkPipelineLayout layout, uint32_t first, uint32_t count,
                                           const uint32_t *buffer_indices, const VkDeviceSize *offsets)
{
    VkSetDescriptorBufferOffsetsInfoEXT info = {
        .layout = layout, .firstSet = first, .setCount = count, .pBufferIndices = buffer_indices, .pOffsets = offsets};
    set_buffer_offsets(handle, bind_point_from_api(bind_point), &info);
}

void tuff_CmdSetDescriptorBufferOffsets2EXT(VkCommandBuffer handle, const VkSetDescriptorBufferOffsetsInfoEXT *info)
{
    for_each_bit(bind_point, bind_points_of(info->stageFlags))
        set_buffer_offsets(handle, bind_point, info);
}

/* The samplers are copied, since the layouts may be destroyed before the commands run. */
static void bind_embedded_samplers(VkCommandBuffer handle, enum bind_point bind_point, VkPipelineLayout layout,
                                   uint32_t set)
{
    struct api_call call = API_CALL(handle, "vkCmdBindDescriptorBufferEmbeddedSamplersEXT");
    if (!check_target(call.commands, bind_point, (uint64_t)set + 1))
        return;
    struct set_contents contents = {.layout = layout_of_set(layout, set)};
    if (!contents.layout || contents.layout->dynamic_count || contents.layout->is_in_buffer) {
        misuse_report(call, "the pipeline layout has no set %u of embedded samplers", set);
        return;
    }
    size_t size = set_contents_size(contents.layout, 0);
    contents.descriptors = command_buffer_alloc(call.commands, size);
    if (!contents.descriptors)
        return;
    memset(contents.descriptors, 0, size);
    set_contents_init(&contents);
    bind_set(&call.commands->state, bind_point, set, (struct bound_set){.descriptors = contents.descriptors},
             contents.layout);
}

void tuff_CmdBindDescriptorBufferEmbeddedSamplersEXT(VkCommandBuffer handle, VkPipelineBindPoint bind_point,
                                                     VkPipelineLayout layout, uint32_t set)
{
    bind_embedded_samplers(handle, bind_point_from_api(bind_point), layout, set);
}

void tuff_CmdBindDescriptorBufferEmbeddedSamplers2EXT(VkCommandBuffer handle,
                                                      const VkBindDescriptorBufferEmbeddedSamplersInfoEXT *info)
{
    for_each_bit(bind_point, bind_points_of(info->stageFlags))
        bind_embedded_samplers(handle, bind_point, info->layout, info->set);
}

/*
 * Binds new storage for push descriptors, for the caller to write to. A push may update only some of the bindings, so
 * the storage starts as a copy of the previous push.
 */
static bool begin_push(struct command_buffer *commands, enum bind_point bind_point, VkPipelineLayout layout,
                       uint32_t set, struct set_contents *contents)
{
    if (!check_target(commands, bind_point, (uint64_t)set + 1))
        return false;
    struct descriptor_set_layout *set_layout = layout_of_set(layout, set);
    if (!set_layout || set_layout->dynamic_count || set_layout->is_in_buffer)
        return misuse_report((struct api_call){commands, "vkCmdPushDescriptorSet"},
                             "the pipeline layout has no set %u that can be pushed", set);
    size_t size = set_contents_size(set_layout, 0);
    *contents = (struct set_contents){.layout = set_layout, .descriptors = command_buffer_alloc(commands, size)};
    if (!contents->descriptors)
        return false;

    struct pushed_set *pushed = &commands->pushed_sets[bind_point];
    if (pushed->descriptors && pushed->size == size && pushed->signature == set_layout->signature)
        memcpy(contents->descriptors, pushed->descriptors, size);
    else
        memset(contents->descriptors, 0, size);
    set_contents_init(contents);
    *pushed = (struct pushed_set){contents->descriptors, size, set_layout->signature};
    bind_set(&commands->state, bind_point, set, (struct bound_set){.descriptors = contents->descriptors}, set_layout);
    return true;
}

void tuff_CmdPushDescriptorSet(VkCommandBuffer handle, VkPipelineBindPoint bind_point, VkPipelineLayout layout,
                               uint32_t set, uint32_t count, const VkWriteDescriptorSet *writes)
{
    struct set_contents contents;
    if (begin_push(command_buffer_from_handle(handle), bind_point_from_api(bind_point), layout, set, &contents))
        set_contents_write(&contents, count, writes);
}

void tuff_CmdPushDescriptorSet2(VkCommandBuffer handle, const VkPushDescriptorSetInfo *info)
{
    struct set_contents contents;
    for_each_bit(bind_point, bind_points_of(info->stageFlags))
        if (begin_push(command_buffer_from_handle(handle), bind_point, info->layout, info->set, &contents))
            set_contents_write(&contents, info->descriptorWriteCount, info->pDescriptorWrites);
}

void tuff_CmdPushDescriptorSetWithTemplate(VkCommandBuffer handle, VkDescriptorUpdateTemplate template_handle,
                                           VkPipelineLayout layout, uint32_t set, const void *data)
{
    const struct descriptor_template *template = descriptor_template_from_handle(template_handle);
    struct set_contents contents;
    if (begin_push(command_buffer_from_handle(handle), bind_point_from_api(template->bind_point), layout, set,
                   &contents))
        descriptor_template_apply(template, &contents, data);
}

void tuff_CmdPushDescriptorSetWithTemplate2(VkCommandBuffer handle, const VkPushDescriptorSetWithTemplateInfo *info)
{
    tuff_CmdPushDescriptorSetWithTemplate(handle, info->descriptorUpdateTemplate, info->layout, info->set, info->pData);
}

void tuff_CmdPushConstants(VkCommandBuffer handle, UNUSED VkPipelineLayout layout, VkShaderStageFlags stages,
                           uint32_t offset, uint32_t size, const void *values)
{
    struct command_buffer *commands = command_buffer_from_handle(handle);
    if ((uint64_t)offset + size > MAX_PUSH_CONSTANT_BYTES) {
        command_buffer_fail(commands, REFUSE(VK_ERROR_UNKNOWN, "push constants reach beyond maxPushConstantsSize"));
        return;
    }
    for_each_bit(bind_point, bind_points_of(stages))
        memcpy(command_state_edit_bindings(&commands->state, bind_point)->push_constants + offset, values, size);
}

void tuff_CmdPushConstants2(VkCommandBuffer handle, const VkPushConstantsInfo *info)
{
    tuff_CmdPushConstants(handle, info->layout, info->stageFlags, info->offset, info->size, info->pValues);
}
