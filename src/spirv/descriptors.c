/* Finds the descriptors of a variable from its set and binding, and then the resources that they describe. */
#include "spirv/translator.h"

/* A binding that the layout lacks, or that is empty, reads as a null descriptor. */
static const struct combined_descriptor null_descriptor;
static const struct binding_layout missing_binding;

/* The descriptors of a binding, or the bytes of an inline uniform block. */
struct elements {
    ir_value base, count;
    uint32_t offset; /* of the first, from `base` */
};

static struct elements elements_of(struct ir_builder *b, const struct binding *binding)
{
    const struct binding_layout *layout = binding->layout;
    if (!layout->count)
        return (struct elements){ir_data(b, &null_descriptor, sizeof null_descriptor), ir_u32(b, 0), 0};
    if (binding_has_variable_count(layout) && layout->flags & BINDING_IN_BUFFER) {
        ir_value range = address_of(b, REGION_DYNAMIC_BUFFERS, binding->set);
        return (struct elements){IR_FIELD(b, range, struct buffer_descriptor, bytes),
                                 IR_FIELD(b, range, struct buffer_descriptor, size), 0};
    }
    ir_value set =
        address_of(b, descriptor_is_dynamic(layout->type) ? REGION_DYNAMIC_BUFFERS : REGION_SET, binding->set);
    return (struct elements){
        set, binding_has_variable_count(layout) ? ir_load_fixed(b, set, ir_u32(b, 0), 32) : ir_u32(b, layout->count),
        layout->offset};
}

/* Returns the descriptor's address, with the array index clamped. */
static ir_value descriptor_at(struct ir_builder *b, const struct binding_layout *layout, struct elements elements,
                              ir_value index)
{
    index = ir_umin_imm(b, index, MAX(layout->count, 1) - 1);
    if (binding_has_variable_count(layout) && !ir_equals(b, index, 0))
        index = ir_umin(b, index, ir_isub_imm(b, ir_umax_imm(b, elements.count, 1), 1));
    return ir_iadd_imm(b, ir_add_offset(b, elements.base, ir_imul_imm(b, index, layout->stride)), elements.offset);
}

void spirv_point_into_buffer(struct translator *t, struct value *pointer, ir_value descriptor)
{
    pointer->parts[POINTER_BASE] = IR_FIELD(t->b, descriptor, struct buffer_descriptor, bytes);
    pointer->parts[POINTER_LIMIT] = IR_FIELD(t->b, descriptor, struct buffer_descriptor, size);
}

static void resolve_in_set(struct translator *t, struct value *pointer)
{
    struct ir_builder *b = t->b;
    const struct binding_layout *layout = pointer->binding->layout;
    ir_value *parts = pointer->parts;
    struct elements elements = elements_of(b, pointer->binding);
    ir_value descriptor = descriptor_at(b, layout, elements, parts[POINTER_OFFSET]);
    if (spirv_is_image_or_sampler(pointer)) {
        bool is_lone = layout->type == VK_DESCRIPTOR_TYPE_SAMPLER ||
                       (layout->flags & BINDING_SAMPLER_FIRST && pointer->pointee->kind == TYPE_SAMPLER);
        parts[POINTER_BASE] = descriptor;
        pointer->sampler = ir_iadd_imm(b, descriptor, is_lone ? 0 : offsetof(struct combined_descriptor, sampler));
    } else if (layout->type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK) {
        parts[POINTER_BASE] = descriptor;
        parts[POINTER_LIMIT] = elements.count;
    } else {
        spirv_point_into_buffer(t, pointer, descriptor);
    }
}

void spirv_resolve_descriptor(struct translator *t, struct value *pointer)
{
    if (!pointer->binding || pointer->pointee->kind == TYPE_ARRAY)
        return;
    if (pointer->binding->mapping)
        spirv_resolve_mapping(t, pointer);
    else
        resolve_in_set(t, pointer);
    pointer->parts[POINTER_OFFSET] = ir_u32(t->b, 0);
    pointer->binding = NULL;
}

/* Whether NonWritable decorates the variable, or every member of its block. */
static bool is_non_writable(const struct translator *t, uint32_t variable, const struct type *element)
{
    bool all_members = element->kind == TYPE_STRUCT;
    for (uint32_t member = 0; all_members && member < element->length; member++)
        all_members = spirv_has_decoration(t, element->id, member, SpvDecorationNonWritable);
    return all_members || spirv_has_decoration(t, variable, NO_MEMBER, SpvDecorationNonWritable);
}

static VkSpirvResourceTypeFlagsEXT resource_type(const struct translator *t, uint32_t variable, SpvStorageClass storage,
                                                 const struct type *element)
{
    bool only_reads = is_non_writable(t, variable, element);
    switch (element->kind) {
    case TYPE_SAMPLER: return VK_SPIRV_RESOURCE_TYPE_SAMPLER_BIT_EXT;
    case TYPE_SAMPLED_IMAGE: return VK_SPIRV_RESOURCE_TYPE_COMBINED_SAMPLED_IMAGE_BIT_EXT;
    case TYPE_ACCELERATION_STRUCTURE: return VK_SPIRV_RESOURCE_TYPE_ACCELERATION_STRUCTURE_BIT_EXT;
    case TYPE_IMAGE:
        if (!element->is_storage_image)
            return VK_SPIRV_RESOURCE_TYPE_SAMPLED_IMAGE_BIT_EXT;
        return only_reads ? VK_SPIRV_RESOURCE_TYPE_READ_ONLY_IMAGE_BIT_EXT
                          : VK_SPIRV_RESOURCE_TYPE_READ_WRITE_IMAGE_BIT_EXT;
    default:
        if (storage == SpvStorageClassUniform &&
            !spirv_has_decoration(t, element->id, NO_MEMBER, SpvDecorationBufferBlock))
            return VK_SPIRV_RESOURCE_TYPE_UNIFORM_BUFFER_BIT_EXT;
        return only_reads ? VK_SPIRV_RESOURCE_TYPE_READ_ONLY_STORAGE_BUFFER_BIT_EXT
                          : VK_SPIRV_RESOURCE_TYPE_READ_WRITE_STORAGE_BUFFER_BIT_EXT;
    }
}

/* Whether decorations say that a read-only buffer may be written meanwhile, for example through another binding. */
static bool may_change(const struct translator *t, uint32_t variable, const struct type *block)
{
    static const SpvDecoration changing[] = {SpvDecorationAliased, SpvDecorationCoherent, SpvDecorationVolatile};
    for (uint32_t member = NO_MEMBER; member == NO_MEMBER || member < block->length; member++)
        for (size_t i = 0; i < ARRAY_SIZE(changing); i++)
            if (spirv_has_decoration(t, member == NO_MEMBER ? variable : block->id, member, changing[i]))
                return true;
    return false;
}

void spirv_sign_sets(struct translator *t)
{
    for (unsigned i = 0; i < MAX_DESCRIPTOR_SETS; i++) {
        const struct set_layout *layout = &t->source->sets[i];
        struct set_use *use = &t->info->sets[i];
        if (use->binding_count) {
            use->signature = set_layout_signature(layout, use->binding_count);
            use->whole_signature = set_layout_signature(layout, layout->binding_count);
        }
    }
}

void spirv_point_at_binding(struct translator *t, uint32_t id, struct value *pointer)
{
    const struct type *element = without_arrays(pointer->pointee);
    VkSpirvResourceTypeFlagsEXT type = resource_type(t, id, pointer->type->storage, element);

    struct binding *binding = ARENA_NEW(t->arena, struct binding, 1);
    binding->set = spirv_decoration_or(t, id, NO_MEMBER, SpvDecorationDescriptorSet, 0);
    binding->number = spirv_decoration_or(t, id, NO_MEMBER, SpvDecorationBinding, 0);
    binding->mapping = spirv_find_mapping(t, binding, type);
    if (binding->set < MAX_DESCRIPTOR_SETS)
        binding->layout = set_layout_find(&t->source->sets[binding->set], binding->number);
    if (binding->layout) {
        uint32_t *count = &t->info->sets[binding->set].binding_count;
        *count = MAX(*count, (uint32_t)(binding->layout - t->source->sets[binding->set].bindings) + 1);
    } else {
        binding->layout = &missing_binding;
    }
    pointer->origin = pointer->binding = binding;

    /* A descriptor that the shader does not reach may be invalid, so loads through it must not be speculated. */
    bool may_be_stale = binding->mapping || binding->layout->flags & VK_DESCRIPTOR_BINDING_PARTIALLY_BOUND_BIT;
    t->has_partially_bound_images |=
        may_be_stale && !binding->mapping && pointer->type->storage == SpvStorageClassUniformConstant;
    if (type == VK_SPIRV_RESOURCE_TYPE_UNIFORM_BUFFER_BIT_EXT ||
        (type == VK_SPIRV_RESOURCE_TYPE_READ_ONLY_STORAGE_BUFFER_BIT_EXT && !may_change(t, id, element)))
        pointer->access_flags = may_be_stale ? IR_ACCESS_CONSTANT : IR_ACCESS_FIXED;
    spirv_resolve_descriptor(t, pointer);
}
