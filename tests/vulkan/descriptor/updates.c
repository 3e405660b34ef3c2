/* The ways in which descriptors get into sets and command buffers, and the pools that sets come from. */
#include <string.h>

#include "sets.h"

#define WORDS 8
#define BYTES (WORDS * sizeof(uint32_t))
#define ADDEND 5

/* relay_block.comp adds a push constant to the uniform block at binding 0, and writes the sums to binding 1. */
struct relay {
    struct set set;
    struct pipeline pipeline;
    struct buffer inputs, outputs;
    VkDescriptorBufferInfo buffers[2];
    VkCommandBuffer commands;
};

static struct layout_info layout_with(VkDescriptorType type, uint32_t count)
{
    return (struct layout_info){.bindings = {{type, count, NULL}, {VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1, NULL}}};
}

static struct relay relay_begin(struct layout_info layout)
{
    need("maintenance6");
    bool is_pushed = layout.flags & VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT;
    struct relay relay = {
        .set = is_pushed ? (struct set){.layout = set_layout_create(&layout)} : empty_set_create(&layout),
        .inputs = any_words(WORDS),
        .outputs = zero_words(WORDS),
        .commands = commands_begin(),
    };
    relay.buffers[0] = uniform_buffer(&relay.inputs).buffer;
    relay.buffers[1] = storage_buffer(&relay.outputs).buffer;
    relay.pipeline = compute_pipeline_create("relay_block.comp", 0, &relay.set);
    pipeline_bind(relay.commands, &relay.pipeline, NULL);
    return relay;
}

static void relay_record(const struct relay *relay, const uint32_t *dynamic_offset)
{
    VkBindDescriptorSetsInfo sets = {
        .sType = VK_STRUCTURE_TYPE_BIND_DESCRIPTOR_SETS_INFO,
        .stageFlags = VK_SHADER_STAGE_COMPUTE_BIT,
        .layout = relay->pipeline.layout,
        .descriptorSetCount = 1,
        .pDescriptorSets = &relay->set.handle,
        .dynamicOffsetCount = dynamic_offset != NULL,
        .pDynamicOffsets = dynamic_offset,
    };
    if (relay->set.handle)
        DEVICE_FUNCTION(vkCmdBindDescriptorSets2)(relay->commands, &sets);
    VkPushConstantsInfo constants = {VK_STRUCTURE_TYPE_PUSH_CONSTANTS_INFO,
                                     NULL,
                                     relay->pipeline.layout,
                                     VK_SHADER_STAGE_ALL,
                                     0,
                                     sizeof(uint32_t),
                                     &(uint32_t){ADDEND}};
    DEVICE_FUNCTION(vkCmdPushConstants2)(relay->commands, &constants);
    vkCmdDispatch(relay->commands, 1, 1, 1);
}

static void relay_check(const struct relay *relay)
{
    commands_run(relay->commands);
    uint32_t expected[WORDS];
    for (uint32_t i = 0; i < WORDS; i++)
        expected[i] = ((uint32_t *)relay->inputs.data)[i] + ADDEND;
    check_words(relay->outputs.data, expected, WORDS);
}

static void copy_descriptors(const struct set *from, uint32_t from_element, const struct set *to, uint32_t to_element,
                             uint32_t count)
{
    VkCopyDescriptorSet copy = {
        VK_STRUCTURE_TYPE_COPY_DESCRIPTOR_SET, NULL, from->handle, 0, from_element, to->handle, 0, to_element, count};
    vkUpdateDescriptorSets(gpu.device, 0, NULL, 1, &copy);
}

static void write_inline(const struct set *set, uint32_t offset, uint32_t size, const void *bytes)
{
    VkWriteDescriptorSetInlineUniformBlock block = {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET_INLINE_UNIFORM_BLOCK, NULL,
                                                    size, bytes};
    VkWriteDescriptorSet write = {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,  &block, set->handle, 0,   offset, size,
                                  VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK, NULL,   NULL,        NULL};
    vkUpdateDescriptorSets(gpu.device, 1, &write, 0, NULL);
}

TEST(an_inline_block_is_written_and_copied_in_parts_after_it_is_bound)
{
    need("descriptorBindingInlineUniformBlockUpdateAfterBind");
    struct layout_info layout = layout_with(VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK, BYTES);
    layout.flags = VK_DESCRIPTOR_SET_LAYOUT_CREATE_UPDATE_AFTER_BIND_POOL_BIT;
    layout.binding_flags = VK_DESCRIPTOR_BINDING_UPDATE_AFTER_BIND_BIT;
    struct relay relay = relay_begin(layout);
    set_write(&relay.set, 1, 0, storage_buffer(&relay.outputs));
    relay_record(&relay, NULL);

    const char *bytes = relay.inputs.data;
    struct set other = empty_set_create(&layout);
    write_inline(&relay.set, 12, BYTES - 12, bytes + 12);
    write_inline(&other, 8, 12, bytes);
    copy_descriptors(&other, 8, &relay.set, 0, 12);
    relay_check(&relay);
}

TEST(a_mutable_descriptor_has_the_type_that_was_last_written_or_copied)
{
    need("mutableDescriptorType");
    static const VkDescriptorType types[] = {VK_DESCRIPTOR_TYPE_STORAGE_IMAGE, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER};
    struct image image = image_create((struct image){VK_FORMAT_R32_UINT, 1, 1, .usage = VK_IMAGE_USAGE_STORAGE_BIT});
    struct layout_info layout = layout_with(VK_DESCRIPTOR_TYPE_MUTABLE_EXT, 2);
    layout.next =
        &(VkMutableDescriptorTypeCreateInfoEXT){VK_STRUCTURE_TYPE_MUTABLE_DESCRIPTOR_TYPE_CREATE_INFO_EXT, NULL, 1,
                                                &(VkMutableDescriptorTypeListEXT){COUNT_OF(types), types}};
    for (int copies = 0; copies < 2; copies++) {
        struct relay relay = relay_begin(layout);
        struct set plain = SET_OF(uniform_buffer(&relay.inputs));
        set_write(&relay.set, 0, 0, storage_image(&image));
        if (copies)
            copy_descriptors(&plain, 0, &relay.set, 0, 1);
        else
            set_write(&relay.set, 0, 0, uniform_buffer(&relay.inputs));
        set_write(&relay.set, 0, 1, storage_image(&image));
        set_write(&relay.set, 1, 0, storage_buffer(&relay.outputs));
        relay_record(&relay, NULL);
        relay_check(&relay);
    }
}

TEST(a_copied_dynamic_buffer_takes_its_offset_at_the_bind)
{
    struct layout_info layout = layout_with(VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC, 1);
    struct relay relay = relay_begin(layout);
    const uint32_t offset = 256;
    struct buffer longer = zero_words(offset);
    memcpy((char *)longer.data + offset, relay.inputs.data, BYTES);
    struct set other = SET_OF(dynamic_uniform_buffer(&longer, BYTES));
    copy_descriptors(&other, 0, &relay.set, 0, 1);
    set_write(&relay.set, 1, 0, storage_buffer(&relay.outputs));
    relay_record(&relay, &offset);
    relay_check(&relay);
}

/* What the templates read. */
struct template_data {
    uint32_t words[WORDS];
    VkDescriptorBufferInfo buffers[2];
};

static struct template_data template_data_of(const struct relay *relay)
{
    struct template_data data = {.buffers = {relay->buffers[0], relay->buffers[1]}};
    memcpy(data.words, relay->inputs.data, BYTES);
    return data;
}

static VkDescriptorUpdateTemplate template_create(const struct relay *relay, VkDescriptorType type)
{
    bool is_inline = type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK;
    VkDescriptorUpdateTemplateEntry entries[] = {
        {1, 0, 1, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, offsetof(struct template_data, buffers[1]), 0},
        {0, 0, is_inline ? BYTES : 1, type, is_inline ? 0 : offsetof(struct template_data, buffers[0]), 0},
    };
    VkDescriptorUpdateTemplateCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_UPDATE_TEMPLATE_CREATE_INFO,
        .descriptorUpdateEntryCount = COUNT_OF(entries),
        .pDescriptorUpdateEntries = entries,
        .templateType = relay->set.handle ? VK_DESCRIPTOR_UPDATE_TEMPLATE_TYPE_DESCRIPTOR_SET
                                          : VK_DESCRIPTOR_UPDATE_TEMPLATE_TYPE_PUSH_DESCRIPTORS,
        .descriptorSetLayout = relay->set.layout,
        .pipelineBindPoint = VK_PIPELINE_BIND_POINT_COMPUTE,
        .pipelineLayout = relay->pipeline.layout,
    };
    VkDescriptorUpdateTemplate template;
    CHECK(vkCreateDescriptorUpdateTemplate(gpu.device, &info, NULL, &template));
    OWN(vkDestroyDescriptorUpdateTemplate, template);
    return template;
}

TEST(a_template_writes_buffers_and_inline_blocks)
{
    need("inlineUniformBlock");
    for (int is_inline = 0; is_inline < 2; is_inline++) {
        VkDescriptorType type = is_inline ? VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK : VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER;
        struct relay relay = relay_begin(layout_with(type, is_inline ? BYTES : 1));
        struct template_data data = template_data_of(&relay);
        vkUpdateDescriptorSetWithTemplate(gpu.device, relay.set.handle, template_create(&relay, type), &data);
        relay_record(&relay, NULL);
        relay_check(&relay);
    }
}

TEST(descriptors_are_pushed_by_each_of_four_commands)
{
    need("pushDescriptor");
    struct layout_info layout = layout_with(VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, 1);
    layout.flags = VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT;
    for (int way = 0; way < 4; way++) {
        describe_round("way %d", way);
        struct relay relay = relay_begin(layout);
        VkPipelineLayout pipeline_layout = relay.pipeline.layout;
        struct template_data data = template_data_of(&relay);
        VkDescriptorUpdateTemplate template = template_create(&relay, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER);
        VkWriteDescriptorSet writes[2];
        for (uint32_t i = 0; i < 2; i++)
            writes[i] = (VkWriteDescriptorSet){VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
                                               NULL,
                                               NULL,
                                               i,
                                               0,
                                               1,
                                               layout.bindings[i].type,
                                               NULL,
                                               &data.buffers[i],
                                               NULL};
        VkPushDescriptorSetInfo by_writes = {VK_STRUCTURE_TYPE_PUSH_DESCRIPTOR_SET_INFO,
                                             NULL,
                                             VK_SHADER_STAGE_COMPUTE_BIT,
                                             pipeline_layout,
                                             0,
                                             2,
                                             writes};
        VkPushDescriptorSetWithTemplateInfo by_template = {
            VK_STRUCTURE_TYPE_PUSH_DESCRIPTOR_SET_WITH_TEMPLATE_INFO, NULL, template, pipeline_layout, 0, &data};
        PFN_vkCmdPushDescriptorSet push = DEVICE_FUNCTION(vkCmdPushDescriptorSet);
        PFN_vkCmdPushDescriptorSetWithTemplate push_with_template = DEVICE_FUNCTION(vkCmdPushDescriptorSetWithTemplate);
        switch (way) {
        case 0: push(relay.commands, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline_layout, 0, 2, writes); break;
        case 1: push_with_template(relay.commands, template, pipeline_layout, 0, &data); break;
        case 2: DEVICE_FUNCTION(vkCmdPushDescriptorSet2)(relay.commands, &by_writes); break;
        default: DEVICE_FUNCTION(vkCmdPushDescriptorSetWithTemplate2)(relay.commands, &by_template);
        }
        memset(&data, 0, sizeof data);
        relay_record(&relay, NULL);
        relay_check(&relay);
    }
}

TEST(a_full_pool_has_room_again_after_a_free_or_a_reset)
{
    enum { SETS = 3 };
    struct layout_info layout = layout_with(VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, 1);
    VkDescriptorPoolSize sizes[] = {{layout.bindings[0].type, SETS}, {layout.bindings[1].type, SETS}};
    VkDescriptorPoolCreateInfo info = {VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO,
                                       NULL,
                                       VK_DESCRIPTOR_POOL_CREATE_FREE_DESCRIPTOR_SET_BIT,
                                       SETS,
                                       COUNT_OF(sizes),
                                       sizes};
    VkDescriptorPool pool;
    CHECK(vkCreateDescriptorPool(gpu.device, &info, NULL, &pool));
    OWN(vkDestroyDescriptorPool, pool);
    VkDescriptorSetLayout layouts[SETS];
    for (int i = 0; i < SETS; i++)
        layouts[i] = set_layout_create(&layout);

    /* The rounds after the first free some sets, or reset the pool. */
    VkDescriptorSet sets[SETS];
    for (uint32_t round = 0; round < 4; round++) {
        uint32_t count = round % 3 ? round : SETS;
        if (count < SETS)
            CHECK(vkFreeDescriptorSets(gpu.device, pool, count, sets));
        else
            CHECK(vkResetDescriptorPool(gpu.device, pool, 0));
        VkDescriptorSetAllocateInfo allocation = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, NULL, pool, count,
                                                  layouts};
        CHECK(vkAllocateDescriptorSets(gpu.device, &allocation, sets));

        struct relay relay = relay_begin(layout);
        relay.set.handle = sets[0];
        set_write(&relay.set, 0, 0, uniform_buffer(&relay.inputs));
        set_write(&relay.set, 1, 0, storage_buffer(&relay.outputs));
        relay_record(&relay, NULL);
        relay_check(&relay);
    }
}

TEST(a_layout_within_the_limits_is_supported_and_says_how_far_it_may_grow)
{
    need("descriptorBindingVariableDescriptorCount");
    VkDescriptorBindingFlags flags = VK_DESCRIPTOR_BINDING_VARIABLE_DESCRIPTOR_COUNT_BIT;
    VkDescriptorSetLayoutBindingFlagsCreateInfo flags_info = {
        VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_BINDING_FLAGS_CREATE_INFO, NULL, 1, &flags};
    VkDescriptorSetLayoutBinding binding = {0, VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE, 1024, VK_SHADER_STAGE_ALL, NULL};
    VkDescriptorSetLayoutCreateInfo info = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, &flags_info, 0, 1,
                                            &binding};
    VkDescriptorSetVariableDescriptorCountLayoutSupport variable = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_VARIABLE_DESCRIPTOR_COUNT_LAYOUT_SUPPORT};
    VkDescriptorSetLayoutSupport support = {.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_SUPPORT,
                                            .pNext = &variable};
    vkGetDescriptorSetLayoutSupport(gpu.device, &info, &support);
    assert_true(support.supported);
    assert_true(variable.maxVariableDescriptorCount >= binding.descriptorCount);

    binding.descriptorCount = variable.maxVariableDescriptorCount;
    flags = 0;
    vkGetDescriptorSetLayoutSupport(gpu.device, &info, &support);
    assert_true(support.supported);
    assert_int_equal(variable.maxVariableDescriptorCount, 0);
}
