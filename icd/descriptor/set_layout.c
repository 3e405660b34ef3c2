/*
 * Creates set layouts. The descriptors of a set are flat bytes, in the order of their binding numbers:
 *
 *   | variable count, if any | binding | binding | ... | binding with the variable count, if any |
 *
 * Each binding starts at a multiple of BINDING_ALIGNMENT. Dynamic buffers are in an array of their own, because each
 * vkCmdBindDescriptorSets copies them to add its offsets. A set in a descriptor buffer is the same without the count.
 */
#include "icd/descriptor/set_layout.h"

#include <stdlib.h>

#include "icd/device/capabilities.h"
#include "icd/resource/sampler.h"

/* Shaders address a set with 32-bit offsets. */
#define MAX_SET_BYTES (UINT64_C(1) << 31)

enum { BINDING_ALIGNMENT = 16 };

uint32_t descriptor_stride(VkDescriptorType type)
{
    switch (type) {
    case VK_DESCRIPTOR_TYPE_SAMPLER: return sizeof(struct sampler_descriptor);
    case VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER:
    case VK_DESCRIPTOR_TYPE_MUTABLE_EXT: return sizeof(struct combined_descriptor);
    case VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE:
    case VK_DESCRIPTOR_TYPE_STORAGE_IMAGE:
    case VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT:
    case VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER: return sizeof(struct image_descriptor);
    case VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR:
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER:
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC:
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC: return sizeof(struct buffer_descriptor);
    case VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK: return 1;
    default: return 0;
    }
}

/* Push descriptors and embedded samplers go with descriptor buffers, but lie in the command buffer as other sets do. */
static bool is_in_buffer(const VkDescriptorSetLayoutCreateInfo *info)
{
    return info->flags & VK_DESCRIPTOR_SET_LAYOUT_CREATE_DESCRIPTOR_BUFFER_BIT_EXT &&
           !(info->flags & (VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT |
                            VK_DESCRIPTOR_SET_LAYOUT_CREATE_EMBEDDED_IMMUTABLE_SAMPLERS_BIT_EXT));
}

/* The application writes each type at the start of an element, and steps by the size of the largest. */
static void fit_mutable_types(struct binding_layout *binding, const VkDescriptorSetLayoutCreateInfo *info,
                              uint32_t index)
{
    const VkMutableDescriptorTypeCreateInfoEXT *types = FIND_IN_CHAIN(info, VkMutableDescriptorTypeCreateInfoEXT);
    if (!types || index >= types->mutableDescriptorTypeListCount)
        return;
    const VkMutableDescriptorTypeListEXT *list = &types->pMutableDescriptorTypeLists[index];
    binding->stride = sizeof(struct buffer_descriptor);
    for (uint32_t i = 0; i < list->descriptorTypeCount; i++) {
        uint32_t stride = descriptor_stride(list->pDescriptorTypes[i]);
        binding->stride = MAX(binding->stride, stride);
        if (list->pDescriptorTypes[i] == VK_DESCRIPTOR_TYPE_SAMPLER)
            binding->flags |= BINDING_SAMPLER_FIRST;
    }
}

/* Any descriptor in a buffer is as if partially bound (Vulkan, "Binding Descriptor Buffers"). */
static void move_into_buffer(struct binding_layout *binding, const VkDescriptorSetLayoutCreateInfo *info,
                             uint32_t index)
{
    binding->flags |= BINDING_IN_BUFFER;
    if (binding->type != VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK)
        binding->flags |= VK_DESCRIPTOR_BINDING_PARTIALLY_BOUND_BIT;
    if (binding->type == VK_DESCRIPTOR_TYPE_MUTABLE_EXT)
        fit_mutable_types(binding, info, index);
}

/* Reads one binding of the create info. Its offset is left to place_bindings(). */
static struct binding_layout unplaced_binding(const VkDescriptorSetLayoutCreateInfo *info, uint32_t index)
{
    const VkDescriptorSetLayoutBindingFlagsCreateInfo *flags =
        FIND_IN_CHAIN(info, VkDescriptorSetLayoutBindingFlagsCreateInfo);
    const VkDescriptorSetLayoutBinding *given = &info->pBindings[index];
    struct binding_layout binding = {
        .number = given->binding,
        .type = given->descriptorType,
        .flags = flags && index < flags->bindingCount ? flags->pBindingFlags[index] : 0,
        .count = given->descriptorCount,
        .stride = descriptor_stride(given->descriptorType),
    };
    binding.flags &= ~(BINDING_IN_BUFFER | BINDING_SAMPLER_FIRST);
    if (is_in_buffer(info))
        move_into_buffer(&binding, info, index);
    return binding;
}

static uint64_t binding_bytes(const struct binding_layout *binding)
{
    return align_up((uint64_t)binding->count * binding->stride, BINDING_ALIGNMENT);
}

static bool is_supported(const VkDescriptorSetLayoutCreateInfo *info)
{
    uint64_t bytes = VARIABLE_COUNT_BYTES;
    for (uint32_t i = 0; i < info->bindingCount; i++) {
        struct binding_layout binding = unplaced_binding(info, i);
        if (binding.count && (!binding.stride || (is_in_buffer(info) && descriptor_is_dynamic(binding.type))))
            return false;
        bytes += binding_bytes(&binding);
    }
    return bytes <= MAX_SET_BYTES;
}

void tuff_GetDescriptorSetLayoutSupport(UNUSED VkDevice device, const VkDescriptorSetLayoutCreateInfo *info,
                                        VkDescriptorSetLayoutSupport *support)
{
    support->supported = is_supported(info);
    VkDescriptorSetVariableDescriptorCountLayoutSupport *variable =
        FIND_IN_CHAIN(support, VkDescriptorSetVariableDescriptorCountLayoutSupport);
    if (!variable)
        return;
    variable->maxVariableDescriptorCount = 0;
    for (uint32_t i = 0; i < info->bindingCount; i++) {
        struct binding_layout binding = unplaced_binding(info, i);
        bool is_inline = binding.type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK;
        if (binding_has_variable_count(&binding))
            variable->maxVariableDescriptorCount = is_inline ? MAX_INLINE_BLOCK_BYTES : MAX_SET_DESCRIPTORS;
    }
}

/* For other descriptor types pImmutableSamplers is ignored, so it may be invalid (Vulkan, "Descriptor Set Layout"). */
static uint32_t immutable_sampler_count(const VkDescriptorSetLayoutBinding *binding)
{
    bool has_samplers = binding->descriptorType == VK_DESCRIPTOR_TYPE_SAMPLER ||
                        binding->descriptorType == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER;
    return has_samplers && binding->pImmutableSamplers ? binding->descriptorCount : 0;
}

static int compare_bindings(const void *a, const void *b)
{
    uint32_t first = ((const struct binding_layout *)a)->number;
    uint32_t second = ((const struct binding_layout *)b)->number;
    return (first > second) - (first < second);
}

/* Sorts the bindings by number, and gives each its offset. */
static void place_bindings(struct descriptor_set_layout *layout, struct binding_layout *bindings, uint32_t count)
{
    qsort(bindings, count, sizeof *bindings, compare_bindings);
    layout->layout = (struct set_layout){count, bindings};
    if (count && binding_has_variable_count(&bindings[count - 1])) {
        layout->variable_binding = &bindings[count - 1];
        layout->size = layout->is_in_buffer ? 0 : VARIABLE_COUNT_BYTES;
    }
    for (struct binding_layout *binding = bindings; binding < bindings + count; binding++) {
        if (descriptor_is_dynamic(binding->type)) {
            binding->offset = layout->dynamic_count * binding->stride;
            layout->dynamic_count += binding->count;
            continue;
        }
        binding->offset = layout->size;
        assert(binding->offset % BINDING_ALIGNMENT == 0);
        if (binding != layout->variable_binding)
            layout->size += (uint32_t)binding_bytes(binding);
        layout->has_inline_blocks |= binding->type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK;
    }
}

static void copy_immutable_samplers(struct descriptor_set_layout *layout, const VkDescriptorSetLayoutCreateInfo *info,
                                    struct sampler_descriptor *samplers)
{
    for (uint32_t i = 0; i < info->bindingCount; i++) {
        const VkDescriptorSetLayoutBinding *binding = &info->pBindings[i];
        if (!immutable_sampler_count(binding))
            continue;
        layout->has_immutable_samplers = true;
        layout->immutable_samplers[set_layout_find(&layout->layout, binding->binding) - layout->layout.bindings] =
            samplers;
        for (uint32_t element = 0; element < binding->descriptorCount; element++)
            *samplers++ = sampler_from_handle(binding->pImmutableSamplers[element])->descriptor;
    }
}

/*
 * The layout may be freed after vkDestroyDescriptorSetLayout has returned, when that call's pAllocator can no longer be
 * used. So it comes from the device's allocator, as one block:
 *
 *   | struct descriptor_set_layout | a sampler pointer for each binding | bindings | immutable samplers |
 */
VkResult tuff_CreateDescriptorSetLayout(VkDevice device, const VkDescriptorSetLayoutCreateInfo *info,
                                        UNUSED const VkAllocationCallbacks *allocator, VkDescriptorSetLayout *handle)
{
    if (!is_supported(info))
        return REFUSE(VK_ERROR_OUT_OF_DEVICE_MEMORY,
                      "vkCreateDescriptorSetLayout: too large, or a type is not allowed");
    uint32_t count = info->bindingCount;
    size_t sampler_count = 0;
    for (uint32_t i = 0; i < count; i++)
        sampler_count += immutable_sampler_count(&info->pBindings[i]);

    size_t size = sizeof(struct descriptor_set_layout) + count * (sizeof(void *) + sizeof(struct binding_layout)) +
                  sampler_count * sizeof(struct sampler_descriptor);
    struct descriptor_set_layout *layout =
        object_alloc(&device_from_handle(device)->allocator, size, VK_SYSTEM_ALLOCATION_SCOPE_DEVICE);
    if (!layout)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    layout->references = 1;
    layout->is_in_buffer = is_in_buffer(info);
    layout->immutable_samplers = (const struct sampler_descriptor **)(layout + 1);
    struct binding_layout *bindings = (struct binding_layout *)(layout->immutable_samplers + count);
    for (uint32_t i = 0; i < count; i++)
        bindings[i] = unplaced_binding(info, i);
    place_bindings(layout, bindings, count);
    layout->signature = set_layout_signature(&layout->layout, count);
    copy_immutable_samplers(layout, info, (struct sampler_descriptor *)(bindings + count));
    *handle = descriptor_set_layout_to_handle(layout);
    return VK_SUCCESS;
}

struct descriptor_set_layout *descriptor_set_layout_retain(struct descriptor_set_layout *layout)
{
    if (layout)
        layout->references++;
    return layout;
}

void descriptor_set_layout_release(struct device *device, struct descriptor_set_layout *layout)
{
    assert(!layout || layout->references > 0);
    if (layout && --layout->references == 0)
        object_destroy(device, NULL, layout);
}

void tuff_DestroyDescriptorSetLayout(VkDevice device, VkDescriptorSetLayout layout,
                                     UNUSED const VkAllocationCallbacks *allocator)
{
    descriptor_set_layout_release(device_from_handle(device), descriptor_set_layout_from_handle(layout));
}
