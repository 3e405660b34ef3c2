/* Writes and copies the descriptors of a set (Vulkan, "Descriptor Set Updates"). */
#include "icd/descriptor/set.h"

#include "icd/device/capabilities.h"
#include "icd/resource/acceleration_structure.h"
#include "icd/resource/buffer.h"
#include "icd/resource/buffer_view.h"
#include "icd/resource/image_view.h"
#include "icd/resource/sampler.h"

/*
 * Points to one array element of a binding. An update that runs past the end of a binding continues in the next, and
 * skips empty ones (Vulkan, "Consecutive Binding Updates").
 */
struct cursor {
    const struct set_contents *contents;
    const struct binding_layout *binding; /* NULL once the cursor is past the end of the set */
    uint32_t element;
};

static uint32_t element_count(const struct set_contents *contents, const struct binding_layout *binding)
{
    return binding == contents->layout->variable_binding ? contents->variable_count : binding->count;
}

static void cursor_advance(struct cursor *cursor, uint32_t elements)
{
    const struct set_layout *layout = &cursor->contents->layout->layout;
    cursor->element += elements;
    while (cursor->binding && cursor->element >= element_count(cursor->contents, cursor->binding)) {
        cursor->element -= element_count(cursor->contents, cursor->binding);
        if (++cursor->binding == layout->bindings + layout->binding_count)
            cursor->binding = NULL;
    }
}

static struct cursor cursor_at(const struct set_contents *contents, uint32_t binding, uint32_t element)
{
    struct cursor cursor = {contents, set_layout_find(&contents->layout->layout, binding), 0};
    cursor_advance(&cursor, element);
    return cursor;
}

static uint32_t cursor_elements_left(const struct cursor *cursor)
{
    return element_count(cursor->contents, cursor->binding) - cursor->element;
}

/*
 * Returns where a descriptor of `type` lies in the element. In a combined or mutable one, the sampler follows the
 * image.
 */
static void *cursor_address(const struct cursor *cursor, VkDescriptorType type)
{
    const struct binding_layout *binding = cursor->binding;
    assert(binding && cursor->element < element_count(cursor->contents, binding));
    if (descriptor_is_dynamic(binding->type))
        return &cursor->contents->dynamic_buffers[binding->offset / binding->stride + cursor->element];
    uint8_t *element = cursor->contents->descriptors + binding->offset + (size_t)cursor->element * binding->stride;
    bool follows_image = type == VK_DESCRIPTOR_TYPE_SAMPLER && binding->type != VK_DESCRIPTOR_TYPE_SAMPLER;
    return follows_image ? element + offsetof(struct combined_descriptor, sampler) : element;
}

static const struct sampler_descriptor *immutable_samplers(const struct cursor *cursor)
{
    const struct descriptor_set_layout *layout = cursor->contents->layout;
    return layout->immutable_samplers[cursor->binding - layout->layout.bindings];
}

/* Whether the cursor is inside the set, at a binding that can hold a descriptor of `type`. */
static bool cursor_accepts(const struct cursor *cursor, VkDescriptorType type)
{
    if (!cursor->binding)
        return false;
    bool can_mutate = !descriptor_is_dynamic(type) && type != VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK;
    return cursor->binding->type == type || (cursor->binding->type == VK_DESCRIPTOR_TYPE_MUTABLE_EXT && can_mutate);
}

/*
 * Shaders read an inline uniform block straight from the set, so a set that has one needs room for over-reads. They
 * clamp an index to the variable count, which leaves them at a first element even if that count is 0.
 */
size_t set_contents_size(const struct descriptor_set_layout *layout, uint32_t variable_count)
{
    size_t variable_bytes =
        layout->variable_binding ? (size_t)MAX(variable_count, 1) * layout->variable_binding->stride : 0;
    return layout->size + variable_bytes + (layout->has_inline_blocks ? OVERREAD_BYTES : 0);
}

void set_contents_init(const struct set_contents *contents)
{
    const struct descriptor_set_layout *layout = contents->layout;
    if (layout->variable_binding)
        memcpy(contents->descriptors, &contents->variable_count, sizeof contents->variable_count);
    for (uint32_t i = 0; layout->has_immutable_samplers && i < layout->layout.binding_count; i++) {
        const struct sampler_descriptor *samplers = layout->immutable_samplers[i];
        struct cursor cursor = {contents, &layout->layout.bindings[i], 0};
        for (; samplers && cursor_elements_left(&cursor); cursor.element++)
            memcpy(cursor_address(&cursor, VK_DESCRIPTOR_TYPE_SAMPLER), &samplers[cursor.element], sizeof *samplers);
    }
}

struct sampler_descriptor descriptor_of_sampler(VkSampler handle)
{
    return handle ? sampler_from_handle(handle)->descriptor : (struct sampler_descriptor){0};
}

static void write_sampler(const struct cursor *cursor, const VkDescriptorImageInfo *info)
{
    if (immutable_samplers(cursor))
        return;
    struct sampler_descriptor *target = cursor_address(cursor, VK_DESCRIPTOR_TYPE_SAMPLER);
    *target = descriptor_of_sampler(info->sampler);
}

struct image_descriptor descriptor_of_view(VkImageView handle, VkDescriptorType type)
{
    const struct image_view *view = image_view_from_handle(handle);
    if (!view)
        return (struct image_descriptor){0};
    bool is_sampled = type == VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE || type == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER;
    return is_sampled ? view->sampled : view->storage;
}

static void write_image(struct image_descriptor *target, const VkDescriptorImageInfo *info, VkDescriptorType type)
{
    *target = descriptor_of_view(info->imageView, type);
}

static void write_texel_buffer(struct image_descriptor *target, const VkBufferView *view)
{
    *target = *view ? buffer_view_from_handle(*view)->descriptor : (struct image_descriptor){0};
}

static struct dynamic_buffer describe_buffer(const VkDescriptorBufferInfo *info)
{
    const struct buffer *buffer = buffer_from_handle(info->buffer);
    if (!buffer)
        return (struct dynamic_buffer){0};
    if (!buffer->bytes)
        return REFUSE((struct dynamic_buffer){0}, "a descriptor's buffer has no memory bound, and reads as zeros");
    uint64_t size = buffer_range(buffer, info->offset, info->range);
    return (struct dynamic_buffer){
        .descriptor = {.bytes = buffer->bytes + info->offset, .size = (uint32_t)MIN(size, MAX_BUFFER_RANGE)},
        .bytes_to_end = buffer_range(buffer, info->offset, VK_WHOLE_SIZE),
    };
}

static void write_structure(struct buffer_descriptor *target, const VkAccelerationStructureKHR *handle)
{
    *target = (struct buffer_descriptor){.bytes = (uint8_t *)acceleration_structure_storage(*handle).structure};
}

static void write_descriptor(const struct cursor *cursor, VkDescriptorType type, const void *source)
{
    void *target = cursor_address(cursor, type);
    switch (type) {
    case VK_DESCRIPTOR_TYPE_SAMPLER: write_sampler(cursor, source); break;
    case VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER:
        write_image(target, source, type);
        write_sampler(cursor, source);
        break;
    case VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE:
    case VK_DESCRIPTOR_TYPE_STORAGE_IMAGE:
    case VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT: write_image(target, source, type); break;
    case VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER: write_texel_buffer(target, source); break;
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER:
        *(struct buffer_descriptor *)target = describe_buffer(source).descriptor;
        break;
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC:
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC: *(struct dynamic_buffer *)target = describe_buffer(source); break;
    case VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR: write_structure(target, source); break;
    default: break;
    }
}

void set_contents_write_entry(const struct set_contents *contents, const VkDescriptorUpdateTemplateEntry *entry,
                              const void *data)
{
    VkDescriptorType type = entry->descriptorType;
    const uint8_t *source = (const uint8_t *)data + entry->offset;
    struct cursor cursor = cursor_at(contents, entry->dstBinding, entry->dstArrayElement);
    for (uint32_t done = 0, step; done < entry->descriptorCount; done += step, cursor_advance(&cursor, step)) {
        if (!cursor_accepts(&cursor, type)) {
            log_line("a descriptor write to binding %u %s", entry->dstBinding,
                     cursor.binding ? "does not match the set's layout" : "reaches outside the set");
            return;
        }

        /* For an inline uniform block, the array element and the count are in bytes. */
        if (type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK) {
            step = MIN(entry->descriptorCount - done, cursor_elements_left(&cursor));
            memcpy(cursor_address(&cursor, type), source + done, step);
        } else {
            step = 1;
            write_descriptor(&cursor, type, source + done * entry->stride);
        }
    }
}

/*
 * Returns the array from which a write of this type reads, and its stride. The write's other pointers may be invalid.
 */
static const void *write_source(const VkWriteDescriptorSet *write, size_t *stride)
{
    const VkWriteDescriptorSetInlineUniformBlock *block;
    const VkWriteDescriptorSetAccelerationStructureKHR *structures;
    switch (write->descriptorType) {
    case VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK:
        block = FIND_IN_CHAIN(write, VkWriteDescriptorSetInlineUniformBlock);
        return block ? block->pData : NULL;
    case VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR:
        structures = FIND_IN_CHAIN(write, VkWriteDescriptorSetAccelerationStructureKHR);
        *stride = sizeof(VkAccelerationStructureKHR);
        return structures ? (const void *)structures->pAccelerationStructures : NULL;
    case VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER: *stride = sizeof(VkBufferView); return write->pTexelBufferView;
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER:
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC:
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC: *stride = sizeof *write->pBufferInfo; return write->pBufferInfo;
    default: *stride = sizeof *write->pImageInfo; return write->pImageInfo;
    }
}

void set_contents_write(const struct set_contents *contents, uint32_t count, const VkWriteDescriptorSet *writes)
{
    for (const VkWriteDescriptorSet *write = writes; write < writes + count; write++) {
        VkDescriptorUpdateTemplateEntry entry = {
            write->dstBinding, write->dstArrayElement, write->descriptorCount, write->descriptorType, 0, 0};
        const void *source = write_source(write, &entry.stride);
        if (source)
            set_contents_write_entry(contents, &entry, source);
    }
}

/* Returns how much of an element a copy takes. It stops short of an immutable sampler, which comes last. */
static size_t copied_bytes(const struct cursor *target, VkDescriptorType type)
{
    if (descriptor_is_dynamic(type))
        return sizeof(struct dynamic_buffer);
    return descriptor_stride(type) - (immutable_samplers(target) ? sizeof(struct sampler_descriptor) : 0);
}

static void copy_descriptors(const VkCopyDescriptorSet *copy)
{
    struct cursor source =
        cursor_at(&descriptor_set_from_handle(copy->srcSet)->contents, copy->srcBinding, copy->srcArrayElement);
    struct cursor target =
        cursor_at(&descriptor_set_from_handle(copy->dstSet)->contents, copy->dstBinding, copy->dstArrayElement);
    for (uint32_t i = 0; i < copy->descriptorCount; i++) {
        if (!source.binding || !target.binding) {
            log_line("a descriptor copy from binding %u to binding %u reaches outside a set", copy->srcBinding,
                     copy->dstBinding);
            return;
        }
        VkDescriptorType type = source.binding->type;
        if (type == VK_DESCRIPTOR_TYPE_MUTABLE_EXT)
            type = target.binding->type;
        if (!cursor_accepts(&source, type) || !cursor_accepts(&target, type)) {
            log_line("a descriptor copy to binding %u does not match the set's layout", copy->dstBinding);
            return;
        }
        memmove(cursor_address(&target, type), cursor_address(&source, type), copied_bytes(&target, type));
        cursor_advance(&source, 1);
        cursor_advance(&target, 1);
    }
}

void tuff_UpdateDescriptorSets(UNUSED VkDevice device, uint32_t write_count, const VkWriteDescriptorSet *writes,
                               uint32_t copy_count, const VkCopyDescriptorSet *copies)
{
    for (uint32_t i = 0; i < write_count; i++)
        set_contents_write(&descriptor_set_from_handle(writes[i].dstSet)->contents, 1, &writes[i]);
    for (uint32_t i = 0; i < copy_count; i++)
        copy_descriptors(&copies[i]);
}
