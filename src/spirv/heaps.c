/*
 * Descriptor heaps, which a shader reaches directly or through a mapping of a binding. The formulas for mappings are
 * those of Vulkan, "Shader Bindings".
 */
#include "spirv/translator.h"

#define SOURCE(name) VK_DESCRIPTOR_MAPPING_SOURCE_##name##_EXT

/* When one word holds both indices of a combined image sampler, the image's is in this many low bits. */
#define IMAGE_INDEX_BITS 20

const struct heap_mapping *spirv_find_mapping(const struct translator *t, const struct binding *binding,
                                              VkSpirvResourceTypeFlagsEXT type)
{
    for (uint32_t i = 0; i < t->source->mappings.count; i++) {
        const struct heap_mapping *mapping = &t->source->mappings.items[i];
        if (mapping->set == binding->set && mapping->resource_mask & type &&
            binding->number >= mapping->first_binding &&
            binding->number - mapping->first_binding < mapping->binding_count)
            return mapping;
    }
    return NULL;
}

static struct ir_address whole_heap(struct ir_builder *b, enum heap heap)
{
    ir_value range = ir_iadd_imm(b, address_of(b, REGION_HEAPS, 0), heap * sizeof(struct buffer_descriptor));
    return (struct ir_address){IR_FIELD(b, range, struct buffer_descriptor, bytes), ir_u32(b, 0),
                               IR_FIELD(b, range, struct buffer_descriptor, size), 0};
}

static ir_value clamped_descriptor(struct ir_builder *b, struct ir_address address, uint32_t bytes)
{
    ir_value last = ir_isub_imm(b, ir_umax_imm(b, address.limit, bytes), bytes);
    return ir_add_offset(b, address.base, ir_umin(b, address.offset, last));
}

void spirv_point_at_heap(struct translator *t, struct value *pointer, enum heap heap)
{
    struct ir_address address = whole_heap(t->b, heap);
    pointer->parts[POINTER_BASE] = address.base;
    pointer->parts[POINTER_LIMIT] = address.limit;
    pointer->in_heap = true;
}

ir_value spirv_descriptor_in_heap(struct translator *t, const struct value *pointer, uint32_t bytes)
{
    if (!pointer->in_heap)
        spirv_reject(t, "a descriptor is read through a pointer that is neither a binding's nor a heap's");
    const ir_value *parts = pointer->parts;
    return clamped_descriptor(
        t->b, (struct ir_address){parts[POINTER_BASE], parts[POINTER_OFFSET], parts[POINTER_LIMIT], 0}, bytes);
}

static ir_value push_data(struct translator *t, uint32_t offset, unsigned bits)
{
    if (offset > MAX_PUSH_CONSTANT_BYTES - bits / 8)
        spirv_reject(t, "a mapping reads push data at offset %u, past maxPushDataSize", offset);
    return ir_load_fixed(t->b, address_of(t->b, REGION_PUSH_CONSTANTS, 0), ir_u32(t->b, offset), bits);
}

/* Loads through an address in the push data. That is valid only if the shader gets here, so the load is not SAFE. */
static ir_value indirect_data(struct translator *t, const struct heap_route *route, ir_value element, unsigned bits)
{
    ir_value offset = ir_iadd_imm(t->b, ir_imul_imm(t->b, element, bits / 8), route->address_offset);
    return ir_load(t->b, (struct ir_address){push_data(t, route->push_offset, 64), offset, IR_NONE, IR_ACCESS_CONSTANT},
                   bits);
}

/* The data of the shader's own record, from `offset` on. */
static struct ir_address record_data(struct translator *t, uint32_t offset)
{
    ir_value parts[POINTER_PARTS];
    spirv_point_at_record(t, &(struct value){.parts = parts});
    return (struct ir_address){parts[POINTER_BASE], ir_iadd_imm(t->b, parts[POINTER_OFFSET], offset), IR_NONE,
                               IR_ACCESS_CONSTANT | IR_ACCESS_PROBE};
}

static ir_value route_index(struct translator *t, const struct heap_mapping *mapping, const struct heap_route *route,
                            ir_value element)
{
    switch (mapping->source) {
    case SOURCE(HEAP_WITH_CONSTANT_OFFSET): return ir_u32(t->b, 0);
    case SOURCE(HEAP_WITH_PUSH_INDEX): return push_data(t, route->push_offset, 32);
    case SOURCE(HEAP_WITH_SHADER_RECORD_INDEX): return ir_load(t->b, record_data(t, route->push_offset), 32);
    case SOURCE(HEAP_WITH_INDIRECT_INDEX): return indirect_data(t, route, ir_u32(t->b, 0), 32);
    case SOURCE(HEAP_WITH_INDIRECT_INDEX_ARRAY): return indirect_data(t, route, element, 32);
    default: spirv_reject(t, "the mapping source %d cannot serve this resource", mapping->source);
    }
}

static ir_value routed_descriptor(struct translator *t, const struct value *pointer, enum heap heap, uint32_t bytes)
{
    struct ir_builder *b = t->b;
    const struct heap_mapping *mapping = pointer->binding->mapping;
    if (heap == HEAP_SAMPLERS && mapping->embeds_sampler)
        return ir_data(b, &mapping->sampler, sizeof mapping->sampler);

    bool is_combined = pointer->pointee->kind == TYPE_SAMPLED_IMAGE;
    bool shares = is_combined && mapping->shares_index;
    const struct heap_route *route = is_combined && heap == HEAP_SAMPLERS ? &mapping->sampler_route : &mapping->route;
    ir_value element =
        ir_iadd_imm(b, pointer->parts[POINTER_OFFSET], pointer->binding->number - mapping->first_binding);
    ir_value index = route_index(t, mapping, shares ? &mapping->route : route, element);
    if (shares)
        index = heap == HEAP_SAMPLERS ? ir_ushr_imm(b, index, IMAGE_INDEX_BITS)
                                      : ir_bit_field(b, index, 0, IMAGE_INDEX_BITS);

    struct ir_address address = whole_heap(b, heap);
    address.offset =
        ir_iadd(b, ir_imul_imm(b, index, route->index_stride), ir_imul_imm(b, element, route->array_stride));
    address.offset = ir_iadd_imm(b, address.offset, route->heap_offset);
    return clamped_descriptor(b, address, bytes);
}

/* Points at what is left of `memory` after `skipped` bytes. */
static void point_into_rest(struct ir_builder *b, struct value *pointer, struct ir_address memory, ir_value skipped)
{
    skipped = ir_umin(b, skipped, memory.limit);
    pointer->parts[POINTER_BASE] = ir_add_offset(b, memory.base, skipped);
    pointer->parts[POINTER_LIMIT] = ir_isub(b, memory.limit, skipped);
}

static void resolve_buffer(struct translator *t, struct value *pointer)
{
    struct ir_builder *b = t->b;
    const struct heap_mapping *mapping = pointer->binding->mapping;
    const struct heap_route *route = &mapping->route;
    pointer->parts[POINTER_LIMIT] = ir_u32(b, UINT32_MAX);
    switch (mapping->source) {
    case SOURCE(RESOURCE_HEAP_DATA):
        point_into_rest(b, pointer, whole_heap(b, HEAP_RESOURCES),
                        ir_iadd_imm(b, push_data(t, route->push_offset, 32), route->heap_offset));
        break;
    case SOURCE(PUSH_DATA):
        point_into_rest(b, pointer,
                        (struct ir_address){.base = address_of(b, REGION_PUSH_CONSTANTS, 0),
                                            .limit = ir_u32(b, MAX_PUSH_CONSTANT_BYTES)},
                        ir_u32(b, route->push_offset));
        break;
    case SOURCE(SHADER_RECORD_DATA): {
        struct ir_address data = record_data(t, route->push_offset);
        pointer->parts[POINTER_BASE] = ir_add_offset(b, data.base, data.offset);
        break;
    }
    case SOURCE(SHADER_RECORD_ADDRESS):
        pointer->parts[POINTER_BASE] = ir_load(b, record_data(t, route->push_offset), 64);
        break;
    case SOURCE(PUSH_ADDRESS): pointer->parts[POINTER_BASE] = push_data(t, route->push_offset, 64); break;
    case SOURCE(INDIRECT_ADDRESS): pointer->parts[POINTER_BASE] = indirect_data(t, route, ir_u32(b, 0), 64); break;
    default:
        spirv_point_into_buffer(t, pointer,
                                routed_descriptor(t, pointer, HEAP_RESOURCES, sizeof(struct buffer_descriptor)));
    }
}

void spirv_resolve_mapping(struct translator *t, struct value *pointer)
{
    enum type_kind kind = pointer->pointee->kind;
    if (!spirv_is_image_or_sampler(pointer)) {
        resolve_buffer(t, pointer);
        return;
    }
    if (kind != TYPE_SAMPLER)
        pointer->sampler = pointer->parts[POINTER_BASE] =
            routed_descriptor(t, pointer, HEAP_RESOURCES, sizeof(struct image_descriptor));
    if (kind != TYPE_IMAGE)
        pointer->sampler = routed_descriptor(t, pointer, HEAP_SAMPLERS, sizeof(struct sampler_descriptor));
}
