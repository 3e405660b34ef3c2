#include "support/descriptors.h"

#define MAX_BINDINGS 8

struct binding sampled_image(const struct image *image, VkSampler sampler)
{
    return (struct binding){VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER,
                            .image = {sampler, image->view, VK_IMAGE_LAYOUT_GENERAL}};
}

struct binding storage_image(const struct image *image)
{
    return (struct binding){VK_DESCRIPTOR_TYPE_STORAGE_IMAGE, .image = {NULL, image->view, VK_IMAGE_LAYOUT_GENERAL}};
}

struct binding input_attachment(const struct image *image)
{
    return (struct binding){VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT, .image = {NULL, image->view, VK_IMAGE_LAYOUT_GENERAL}};
}

struct binding uniform_buffer(const struct buffer *buffer)
{
    return (struct binding){VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, .buffer = {buffer->handle, 0, VK_WHOLE_SIZE}};
}

struct binding dynamic_uniform_buffer(const struct buffer *buffer, VkDeviceSize range)
{
    return (struct binding){VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC, .buffer = {buffer->handle, 0, range}};
}

struct binding storage_buffer(const struct buffer *buffer)
{
    return (struct binding){VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, .buffer = {buffer->handle, 0, VK_WHOLE_SIZE}};
}

struct binding uniform_texel_buffer(VkBufferView view)
{
    return (struct binding){VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER, .texels = view};
}

struct binding next_element(struct binding binding)
{
    binding.is_next_element = true;
    return binding;
}

static VkShaderStageFlags stages_for(VkDescriptorType type)
{
    return type == VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT ? VK_SHADER_STAGE_FRAGMENT_BIT : VK_SHADER_STAGE_ALL;
}

static VkDescriptorSetLayout create_layout(const struct binding *bindings, uint32_t count)
{
    VkDescriptorSetLayoutBinding slots[MAX_BINDINGS];
    uint32_t slot_count = 0;
    for (const struct binding *binding = bindings; binding < bindings + count; binding++) {
        if (binding->is_next_element && slot_count) {
            slots[slot_count - 1].descriptorCount++;
        } else {
            slots[slot_count] =
                (VkDescriptorSetLayoutBinding){slot_count, binding->type, 1, stages_for(binding->type), NULL};
            slot_count++;
        }
    }
    VkDescriptorSetLayoutCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO,
        .bindingCount = slot_count,
        .pBindings = slots,
    };
    VkDescriptorSetLayout layout;
    CHECK(vkCreateDescriptorSetLayout(gpu.device, &info, NULL, &layout));
    OWN(vkDestroyDescriptorSetLayout, layout);
    return layout;
}

static VkDescriptorPool create_pool(const struct binding *bindings, uint32_t count)
{
    VkDescriptorPoolSize sizes[MAX_BINDINGS];
    for (uint32_t i = 0; i < count; i++)
        sizes[i] = (VkDescriptorPoolSize){bindings[i].type, 1};
    VkDescriptorPoolCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO,
        .maxSets = 1,
        .poolSizeCount = count,
        .pPoolSizes = sizes,
    };
    VkDescriptorPool pool;
    CHECK(vkCreateDescriptorPool(gpu.device, &info, NULL, &pool));
    OWN(vkDestroyDescriptorPool, pool);
    return pool;
}

struct set set_create(const struct binding *bindings, uint32_t count)
{
    if (count > MAX_BINDINGS)
        gpu_fail("a set holds at most %d bindings", MAX_BINDINGS);
    struct set set = {.layout = create_layout(bindings, count)};
    VkDescriptorSetAllocateInfo allocation = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO,
        .descriptorPool = create_pool(bindings, count),
        .descriptorSetCount = 1,
        .pSetLayouts = &set.layout,
    };
    CHECK(vkAllocateDescriptorSets(gpu.device, &allocation, &set.handle));
    for (uint32_t i = 0, number = 0, element = 0; i < count; i++) {
        element = bindings[i].is_next_element ? element + 1 : 0;
        number += i && !element;
        VkWriteDescriptorSetAccelerationStructureKHR structure = {
            .sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET_ACCELERATION_STRUCTURE_KHR,
            .accelerationStructureCount = 1,
            .pAccelerationStructures = &bindings[i].structure,
        };
        VkWriteDescriptorSet write = {
            .sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
            .pNext = bindings[i].type == VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR ? &structure : NULL,
            .dstSet = set.handle,
            .dstBinding = number,
            .dstArrayElement = element,
            .descriptorCount = 1,
            .descriptorType = bindings[i].type,
            .pImageInfo = &bindings[i].image,
            .pBufferInfo = &bindings[i].buffer,
            .pTexelBufferView = &bindings[i].texels,
        };
        vkUpdateDescriptorSets(gpu.device, 1, &write, 0, NULL);
    }
    return set;
}
