/* The bytes that shaders find after descriptors have been written, copied, pushed and bound. */
#include "fixture.h"
#include "icd/command/command_buffer.h"
#include "icd/descriptor/set.h"
#include "icd/resource/buffer.h"

#define TYPE(name) VK_DESCRIPTOR_TYPE_##name

static VkDescriptorSetLayout layout;
static VkDescriptorPool pool;

static void make_layout(const VkDescriptorSetLayoutBinding *bindings, uint32_t count)
{
    VkDescriptorSetLayoutCreateInfo info = {.bindingCount = count, .pBindings = bindings};
    assert_success(tuff_CreateDescriptorSetLayout(fixture.device, &info, NULL, &layout));
}

/* The set outlives the handle of its layout. */
static VkDescriptorSet make_set(const VkDescriptorSetLayoutBinding *bindings, uint32_t count)
{
    make_layout(bindings, count);
    assert_success(tuff_CreateDescriptorPool(fixture.device, &(VkDescriptorPoolCreateInfo){.maxSets = 1}, NULL, &pool));
    VkDescriptorSetAllocateInfo info = {.descriptorPool = pool, .descriptorSetCount = 1, .pSetLayouts = &layout};
    VkDescriptorSet set, one_too_many;
    assert_success(tuff_AllocateDescriptorSets(fixture.device, &info, &set));
    assert_int_equal(tuff_AllocateDescriptorSets(fixture.device, &info, &one_too_many), VK_ERROR_OUT_OF_POOL_MEMORY);
    tuff_DestroyDescriptorSetLayout(fixture.device, layout, NULL);
    return set;
}

static const void *element_of(VkDescriptorSet set, uint32_t number, uint32_t element)
{
    const struct set_contents *contents = &descriptor_set_from_handle(set)->contents;
    const struct binding_layout *binding = set_layout_find(&contents->layout->layout, number);
    return contents->descriptors + binding->offset + element * binding->stride;
}

static struct bound_set bound_compute_set(void)
{
    struct command_state *state = &command_buffer_from_handle(fixture.commands)->state;
    return command_state_edit_bindings(state, BIND_POINT_COMPUTE)->sets[0];
}

static VkWriteDescriptorSet buffer_write(VkDescriptorSet set, uint32_t element, VkDescriptorType type, uint32_t count,
                                         const VkDescriptorBufferInfo *buffers)
{
    return (VkWriteDescriptorSet){.dstSet = set,
                                  .dstArrayElement = element,
                                  .descriptorCount = count,
                                  .descriptorType = type,
                                  .pBufferInfo = buffers};
}

static void a_write_runs_on_into_later_bindings(UNUSED void **state)
{
    const VkDescriptorSetLayoutBinding bindings[] = {
        {7, TYPE(STORAGE_BUFFER), 1, 0, NULL}, {0, TYPE(STORAGE_BUFFER), 2, 0, NULL}, {3, TYPE(SAMPLER), 0, 0, NULL}};
    VkDescriptorSet set = make_set(bindings, ARRAY_SIZE(bindings));
    VkBuffer buffer = make_buffer(100);
    const VkDescriptorBufferInfo buffers[] = {{buffer, 0, 10}, {buffer, 16, VK_WHOLE_SIZE}};
    VkWriteDescriptorSet write = buffer_write(set, 1, TYPE(STORAGE_BUFFER), 2, buffers);
    tuff_UpdateDescriptorSets(fixture.device, 1, &write, 0, NULL);

    const struct buffer_descriptor *first = element_of(set, 0, 0), *last = element_of(set, 7, 0);
    assert_null(first[0].bytes);
    assert_int_equal(first[1].size, 10);
    assert_ptr_equal(last->bytes, buffer_address(buffer, 16));
    assert_int_equal(last->size, 84);
    tuff_DestroyDescriptorPool(fixture.device, pool, NULL);
}

static void samplers_in_immutable_and_mutable_bindings(UNUSED void **state)
{
    VkSampler fixed, other;
    assert_success(tuff_CreateSampler(fixture.device, &(VkSamplerCreateInfo){.maxLod = 1}, NULL, &fixed));
    assert_success(tuff_CreateSampler(fixture.device, &(VkSamplerCreateInfo){.maxLod = 2}, NULL, &other));
    const VkDescriptorSetLayoutBinding bindings[] = {{0, TYPE(COMBINED_IMAGE_SAMPLER), 1, 0, &fixed},
                                                     {1, TYPE(MUTABLE_EXT), 1, 0, NULL},
                                                     {2, TYPE(SAMPLER), 1, 0, NULL}};
    VkDescriptorSet set = make_set(bindings, ARRAY_SIZE(bindings));
    VkDescriptorImageInfo image = {.sampler = other};
    const VkWriteDescriptorSet writes[] = {
        {.dstSet = set, .descriptorCount = 1, .descriptorType = TYPE(COMBINED_IMAGE_SAMPLER), .pImageInfo = &image},
        {.dstSet = set, .dstBinding = 1, .descriptorCount = 1, .descriptorType = TYPE(SAMPLER), .pImageInfo = &image},
    };
    VkCopyDescriptorSet copy = {.srcSet = set, .srcBinding = 1, .dstSet = set, .dstBinding = 2, .descriptorCount = 1};
    tuff_UpdateDescriptorSets(fixture.device, ARRAY_SIZE(writes), writes, 1, &copy);

    assert_true(((const struct combined_descriptor *)element_of(set, 0, 0))->sampler.max_lod == 1);
    assert_true(((const struct combined_descriptor *)element_of(set, 1, 0))->sampler.max_lod == 2);
    assert_true(((const struct sampler_descriptor *)element_of(set, 2, 0))->max_lod == 2);
    tuff_DestroyDescriptorPool(fixture.device, pool, NULL);
    tuff_DestroySampler(fixture.device, fixed, NULL);
    tuff_DestroySampler(fixture.device, other, NULL);
}

static void dynamic_offsets_stay_inside_the_buffer(UNUSED void **state)
{
    VkDescriptorSet set = make_set(&(VkDescriptorSetLayoutBinding){0, TYPE(UNIFORM_BUFFER_DYNAMIC), 3, 0, NULL}, 1);
    VkBuffer buffer = make_buffer(128);
    const VkDescriptorBufferInfo buffers[] = {{buffer, 16, 64}, {buffer, 16, 64}, {buffer, 16, 64}};
    VkWriteDescriptorSet write = buffer_write(set, 0, TYPE(UNIFORM_BUFFER_DYNAMIC), 3, buffers);
    tuff_UpdateDescriptorSets(fixture.device, 1, &write, 0, NULL);
    const uint32_t offsets[] = {32, 96, 4096};
    tuff_CmdBindDescriptorSets(fixture.commands, VK_PIPELINE_BIND_POINT_COMPUTE, NULL, 0, 1, &set, 3, offsets);

    const struct buffer_descriptor *bound = bound_compute_set().dynamic_buffers;
    assert_ptr_equal(bound[0].bytes, buffer_address(buffer, 48));
    assert_int_equal(bound[0].size, 64);
    assert_int_equal(bound[1].size, 16);
    assert_int_equal(bound[2].size, 0);
    tuff_DestroyDescriptorPool(fixture.device, pool, NULL);
}

static void a_push_adds_to_a_copy_of_the_last(UNUSED void **state)
{
    make_layout(&(VkDescriptorSetLayoutBinding){0, TYPE(STORAGE_BUFFER), 2, 0, NULL}, 1);
    VkPipelineLayoutCreateInfo info = {.setLayoutCount = 1, .pSetLayouts = &layout};
    VkPipelineLayout pipeline_layout;
    assert_success(tuff_CreatePipelineLayout(fixture.device, &info, NULL, &pipeline_layout));
    tuff_DestroyDescriptorSetLayout(fixture.device, layout, NULL);

    const struct buffer_descriptor *pushed[2];
    for (uint32_t i = 0; i < 2; i++) {
        VkDescriptorBufferInfo buffer = {make_buffer(16 + i), 0, VK_WHOLE_SIZE};
        VkWriteDescriptorSet write = buffer_write(NULL, i, TYPE(STORAGE_BUFFER), 1, &buffer);
        tuff_CmdPushDescriptorSet(fixture.commands, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline_layout, 0, 1, &write);
        pushed[i] = (const struct buffer_descriptor *)bound_compute_set().descriptors;
    }
    assert_int_equal(pushed[0][1].size, 0);
    assert_int_equal(pushed[1][0].size, 16);
    assert_int_equal(pushed[1][1].size, 17);
    tuff_DestroyPipelineLayout(fixture.device, pipeline_layout, NULL);
}

int run_descriptor_tests(void)
{
    const struct CMUnitTest tests[] = {
        API_TEST(a_write_runs_on_into_later_bindings),
        API_TEST(samplers_in_immutable_and_mutable_bindings),
        API_TEST(dynamic_offsets_stay_inside_the_buffer),
        API_TEST(a_push_adds_to_a_copy_of_the_last),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
