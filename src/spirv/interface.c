/*
 * Input and output variables: assigns each of their scalars to a 32-bit slot or to a built-in. The rules are those of
 * Vulkan, "Location and Component Assignment" and "Transform Feedback".
 */
#include "spirv/translator.h"

#define NOT_SET UINT32_MAX
#define MAX_INTERFACE_PARTS 1024

/* The decorations in force at some depth of a variable's type. */
struct qualifiers {
    union ir_slot slot;
    uint32_t built_in, component, feedback_buffer;
    bool is_per_vertex;
};

struct assignment {
    struct interface *interface;
    uint32_t location, built_in_component;
    uint32_t feedback_offset; /* NOT_SET: not captured */
};

static const struct {
    SpvBuiltIn name;
    uint16_t slot, count;
    bool is_per_primitive; /* as an output of a mesh shader */
} built_in_slots[] = {
    {SpvBuiltInPosition, SLOT_POSITION, 4, false},
    {SpvBuiltInPointSize, SLOT_POINT_SIZE, 1, false},
    {SpvBuiltInClipDistance, SLOT_CLIP_DISTANCE, MAX_CLIP_DISTANCES, false},
    {SpvBuiltInCullDistance, SLOT_CULL_DISTANCE, MAX_CLIP_DISTANCES, false},
    {SpvBuiltInLayer, SLOT_LAYER, 1, true},
    {SpvBuiltInViewportIndex, SLOT_VIEWPORT, 1, true},
    {SpvBuiltInPrimitiveId, SLOT_PRIMITIVE_ID, 1, true},
    {SpvBuiltInPointCoord, SLOT_POINT_COORD, 2, false},
    {SpvBuiltInTessLevelOuter, SLOT_OUTER_LEVEL, 4, false},
    {SpvBuiltInTessLevelInner, SLOT_INNER_LEVEL, 2, false},
    {SpvBuiltInFragDepth, SLOT_DEPTH, 1, false},
    {SpvBuiltInFragStencilRefEXT, SLOT_STENCIL, 1, false},
    {SpvBuiltInSampleMask, SLOT_SAMPLE_MASK, 1, false},
    {SpvBuiltInPrimitivePointIndicesEXT, SLOT_CORNER, 1, true},
    {SpvBuiltInPrimitiveLineIndicesEXT, SLOT_CORNER, 2, true},
    {SpvBuiltInPrimitiveTriangleIndicesEXT, SLOT_CORNER, 3, true},
    {SpvBuiltInCullPrimitiveEXT, SLOT_IS_CULLED, 1, true},
    {SpvBuiltInPrimitiveShadingRateKHR, SLOT_SHADING_RATE, 1, true},
    {SpvBuiltInBaryCoordKHR, SLOT_BARYCENTRIC, 3, false},
    {SpvBuiltInBaryCoordNoPerspKHR, SLOT_LINEAR_BARYCENTRIC, 3, false},
    {SpvBuiltInFullyCoveredEXT, SLOT_FULLY_COVERED, 1, false},
};

/* Returns the row of built_in_slots, or -1 for a built-in that lowering computes instead of reading it from a slot. */
static int built_in_row(const struct translator *t, uint32_t name, bool is_output)
{
    if (!is_output &&
        (name == SpvBuiltInSampleMask || (name == SpvBuiltInPrimitiveId && t->info->stage != STAGE_FRAGMENT)))
        return -1;
    for (size_t i = 0; i < ARRAY_SIZE(built_in_slots); i++)
        if (built_in_slots[i].name == name)
            return (int)i;
    return -1;
}

/* Applies the decorations of a variable or a member on top of those that it inherits. */
static struct qualifiers qualify(struct translator *t, struct assignment *a, struct qualifiers q, uint32_t id,
                                 uint32_t member)
{
    q.built_in = spirv_decoration_or(t, id, member, SpvDecorationBuiltIn, q.built_in);
    q.component = spirv_decoration_or(t, id, member, SpvDecorationComponent, q.component);
    q.slot.stream = spirv_decoration_or(t, id, member, SpvDecorationStream, q.slot.stream) % MAX_STREAMS;
    q.slot.patch |= spirv_has_decoration(t, id, member, SpvDecorationPatch) || q.built_in == SpvBuiltInTessLevelOuter ||
                    q.built_in == SpvBuiltInTessLevelInner;
    if (spirv_has_decoration(t, id, member, SpvDecorationNoPerspective))
        q.slot.interpolation = INTERPOLATE_LINEAR;
    bool is_per_primitive = spirv_has_decoration(t, id, member, SpvDecorationPerPrimitiveEXT);
    q.slot.patch |= is_per_primitive && t->info->stage == STAGE_MESH;
    if (spirv_has_decoration(t, id, member, SpvDecorationFlat) || is_per_primitive)
        q.slot.interpolation = INTERPOLATE_FLAT;
    q.is_per_vertex |= spirv_has_decoration(t, id, member, SpvDecorationPerVertexKHR);
    if (spirv_has_decoration(t, id, member, SpvDecorationCentroid))
        q.slot.sample_point = AT_CENTROID;
    if (spirv_has_decoration(t, id, member, SpvDecorationSample))
        q.slot.sample_point = AT_OWN_SAMPLE;
    if (spirv_has_decoration(t, id, member, SpvDecorationBuiltIn))
        a->built_in_component = 0;

    a->location = spirv_decoration_or(t, id, member, SpvDecorationLocation, a->location);
    if (spirv_decoration_or(t, id, member, SpvDecorationIndex, 0))
        a->location += MAX_COLOR_ATTACHMENTS;
    q.feedback_buffer = spirv_decoration_or(t, id, member, SpvDecorationXfbBuffer, q.feedback_buffer);
    if (q.feedback_buffer < MAX_FEEDBACK_BUFFERS) {
        uint32_t *stride = &t->info->capture_strides[q.feedback_buffer];
        *stride = spirv_decoration_or(t, id, member, SpvDecorationXfbStride, *stride);
    }
    return q;
}

static void capture(struct translator *t, struct assignment *a, struct qualifiers q, const struct interface_part *part)
{
    if (!t->has_feedback || !a->interface->is_output || a->feedback_offset == NOT_SET ||
        q.feedback_buffer >= MAX_FEEDBACK_BUFFERS)
        return;
    uint32_t words = part->type->bits == 64 ? 2 : 1;
    a->feedback_offset = (uint32_t)align_up(a->feedback_offset, words * sizeof(uint32_t));
    for (uint32_t i = 0; i < words; i++, a->feedback_offset += sizeof(uint32_t))
        LIST_PUSH(t->arena, t->captures,
                  (struct capture){part->slot.slot + i, a->feedback_offset, q.feedback_buffer, q.slot.stream});
}

static void assign_built_in(struct translator *t, struct assignment *a, uint32_t name, struct interface_part *part)
{
    int row = built_in_row(t, name, a->interface->is_output);
    uint32_t component = a->built_in_component++;
    /* The entry point's interface lists it, which counts as static use. */
    t->info->per_sample |= name == SpvBuiltInSampleId || name == SpvBuiltInSamplePosition;
    part->is_built_in = row < 0 || component >= built_in_slots[row].count;
    part->built_in = (union ir_built_in){.name = name, .component = component};
    if (part->is_built_in)
        return;
    /* Its second word would lie in a slot of another meaning. */
    if (part->type->bits == 64)
        spirv_reject(t, "the built-in %s has 64 bits", SpvBuiltInToString(name));
    part->slot.slot = built_in_slots[row].slot + component;
    if (t->info->stage == STAGE_MESH)
        part->slot.patch = built_in_slots[row].is_per_primitive;
}

static void assign_vector(struct translator *t, struct assignment *a, struct qualifiers q, const struct type *type)
{
    uint32_t words = type->bits == 64 ? 2 : 1;
    uint32_t locations = (uint32_t)divide_up(q.component + (uint64_t)words * type->part_count, 4);
    if (q.built_in == NOT_SET && (uint64_t)a->location + locations > MAX_LOCATIONS)
        spirv_reject(t, "an input or output lies past location %u", MAX_LOCATIONS - 1);
    for (uint32_t i = 0; i < type->part_count; i++) {
        struct interface_part *part = &a->interface->parts[a->interface->part_count++];
        *part = (struct interface_part){.slot = q.slot, .type = type};
        if (!type->is_float || words == 2)
            part->slot.interpolation = INTERPOLATE_FLAT;
        if (q.is_per_vertex)
            part->slot.interpolation = INTERPOLATE_PER_VERTEX;
        if (q.built_in == NOT_SET)
            part->slot.slot = SLOT_LOCATION + 4 * a->location + q.component + i * words;
        else
            assign_built_in(t, a, q.built_in, part);
        if (!part->is_built_in)
            capture(t, a, q, part);
    }
    a->location += q.built_in == NOT_SET ? locations : 0;
}

static bool is_block(const struct translator *t, const struct type *type)
{
    return type->kind == TYPE_STRUCT && spirv_has_decoration(t, type->id, NO_MEMBER, SpvDecorationBlock);
}

/* Counts the blocks in an array of blocks. Transform feedback captures each one to the next buffer. */
static uint32_t block_count(const struct translator *t, const struct type *type)
{
    return type->kind == TYPE_ARRAY ? type->length * block_count(t, type->element) : is_block(t, type);
}

static void assign_type(struct translator *t, struct assignment *a, struct qualifiers q, const struct type *type)
{
    if (is_scalar(type) || type->kind == TYPE_VECTOR || (type->kind == TYPE_POINTER && type->part_count == 1)) {
        assign_vector(t, a, q, type);
        return;
    }
    if (type->alignment == 8 && a->feedback_offset != NOT_SET)
        a->feedback_offset = (uint32_t)align_up(a->feedback_offset, 8);
    uint32_t start = a->feedback_offset;
    for (uint32_t i = 0; i < MAX(type->length, 1) && type->part_count; i++) {
        uint32_t unused = 0;
        const struct type *child = spirv_child_type(t, type, i, &unused);
        struct qualifiers inner = q;
        if (type->kind == TYPE_STRUCT) {
            inner = qualify(t, a, q, type->id, i);
            if (spirv_has_decoration(t, type->id, i, SpvDecorationOffset))
                a->feedback_offset = type->members[i].offset + (is_block(t, type) || start == NOT_SET ? 0 : start);
            else if (start == NOT_SET)
                a->feedback_offset = NOT_SET;
        } else if (block_count(t, child) && q.feedback_buffer < MAX_FEEDBACK_BUFFERS) {
            inner.feedback_buffer += i * block_count(t, child);
            a->feedback_offset = start;
            if (inner.feedback_buffer < MAX_FEEDBACK_BUFFERS)
                t->info->capture_strides[inner.feedback_buffer] = t->info->capture_strides[q.feedback_buffer];
        }
        assign_type(t, a, inner, child);
    }
    if (type->alignment == 8 && a->feedback_offset != NOT_SET)
        a->feedback_offset = (uint32_t)align_up(a->feedback_offset, 8);
}

/* Whether the variable's outermost array has an element for each vertex or primitive, and so takes no locations. */
static bool has_vertex_array(const struct translator *t, struct qualifiers q, const struct type *type, bool is_output)
{
    const struct type *inner = without_arrays(type);
    if (t->info->stage == STAGE_FRAGMENT && !is_output)
        return type->kind == TYPE_ARRAY &&
               (q.is_per_vertex || spirv_has_decoration(t, inner->id, 0, SpvDecorationPerVertexKHR));
    if (!stage_has(t->info->stage, is_output ? STAGE_WRITES_VERTEX_ARRAY : STAGE_READS_VERTEX_ARRAY))
        return false;
    if (t->info->stage == STAGE_MESH)
        return type->kind == TYPE_ARRAY;
    return type->kind == TYPE_ARRAY && !q.slot.patch && !spirv_has_decoration(t, inner->id, 0, SpvDecorationPatch) &&
           (q.built_in == NOT_SET || built_in_row(t, q.built_in, is_output) >= 0);
}

void spirv_define_interface(struct translator *t, uint32_t id, struct value *pointer)
{
    struct interface *interface = ARENA_NEW(t->arena, struct interface, 1);
    interface->is_output = pointer->type->storage == SpvStorageClassOutput;
    struct assignment a = {.interface = interface,
                           .feedback_offset = spirv_decoration_or(t, id, NO_MEMBER, SpvDecorationOffset, NOT_SET)};
    struct qualifiers q =
        qualify(t, &a, (struct qualifiers){.built_in = NOT_SET, .feedback_buffer = NOT_SET}, id, NO_MEMBER);

    pointer->interface = interface;
    pointer->before_vertex = has_vertex_array(t, q, pointer->pointee, interface->is_output);
    pointer->parts[POINTER_BASE] = ir_u32(t->b, 0);
    const struct type *type = pointer->before_vertex ? pointer->pointee->element : pointer->pointee;
    if (type->part_count > MAX_INTERFACE_PARTS)
        spirv_reject(t, "the input or output %%%u is too large", id);
    interface->parts = ARENA_NEW(t->arena, struct interface_part, type->part_count);
    assign_type(t, &a, q, type);

    if (interface->is_output && !stage_has(t->info->stage, STAGE_WRITES_VERTEX_ARRAY)) {
        interface->variable = ir_nullary(t->b, IR_VARIABLE, 32, MAX(type->part_count, 1));
        LIST_PUSH(t->arena, t->outputs, interface);
    }
}

static ir_value read_built_in(struct translator *t, const struct interface_part *part)
{
    struct ir_builder *b = t->b;
    uint32_t name = part->built_in.name;

    /*
     * This is checked on use, because glslang declares whole blocks of built-ins, with members for extensions that the
     * shader never enables.
     */
    spirv_require_built_in(t, name);
    if (name == SpvBuiltInDeviceIndex || (name == SpvBuiltInViewIndex && t->source->view_is_device_index))
        return ir_u32(b, 0);
    if (name == SpvBuiltInHelperInvocation)
        return ir_nullary(b, IR_IS_HELPER, 1, 0);

    ir_value value = spirv_subgroup_built_in(t, part->built_in);
    if (!value)
        value = spirv_ray_built_in(t, part->built_in);
    return value ? value : ir_nullary(b, IR_BUILT_IN, 32, part->built_in.imm);
}

static ir_value read_word(struct translator *t, const struct interface *interface, union ir_slot slot, ir_value vertex,
                          const ir_value where[2])
{
    if (interface->is_output)
        return IR_EMIT(t->b, IR_GET_OUTPUT, 32, slot.imm, vertex);
    if (t->info->stage != STAGE_FRAGMENT)
        slot.interpolation = slot.sample_point = 0;
    return IR_EMIT(t->b, IR_INPUT, 32, slot.imm, vertex, where[0], where[1]);
}

static ir_value read_part(struct translator *t, const struct interface *interface, uint32_t index, ir_value vertex,
                          const union ir_slot *point, const ir_value where[2])
{
    assert(index < interface->part_count);
    struct ir_builder *b = t->b;
    const struct interface_part *part = &interface->parts[index];
    unsigned bits = part->type->bits;
    union ir_slot slot = part->slot;
    if (point)
        slot.sample_point = point->sample_point;
    t->info->per_sample |= !interface->is_output && part->slot.sample_point == AT_OWN_SAMPLE;

    ir_value word = part->is_built_in ? read_built_in(t, part) : read_word(t, interface, slot, vertex, where);
    if (bits == 64 && !part->is_built_in) {
        slot.slot++;
        return ir_join_words(b, word, read_word(t, interface, slot, vertex, where));
    }
    if (bits == 1)
        return ir_ine_imm(b, word, 0);
    return part->type->is_float ? ir_fresize(b, word, bits) : ir_uresize(b, word, bits);
}

static void write_part(struct translator *t, const struct interface_part *part, ir_value vertex, ir_value value)
{
    struct ir_builder *b = t->b;
    if (part->is_built_in)
        return;
    union ir_slot slot = {.slot = part->slot.slot, .patch = part->slot.patch};
    if (ir_bits(b, value) == 64) {
        IR_EMIT(b, IR_SET_OUTPUT, 0, slot.imm, vertex, ir_word_of(b, value, 0));
        slot.slot++;
        value = ir_word_of(b, value, 1);
    }
    value = part->type->is_float    ? widen(b, value)
            : part->type->is_signed ? ir_sresize(b, value, 32)
                                    : ir_uresize(b, value, 32);
    IR_EMIT(b, IR_SET_OUTPUT, 0, slot.imm, vertex, value);
}

/*
 * Slots cannot be indexed at run time, so an access selects among all scalars at which the pointer may start: one if
 * its offset is constant, and otherwise every `step`-th from `first` on.
 */
struct candidates {
    uint32_t first, step, end, count; /* count: scalars that are accessed for each vertex */
};

static struct candidates candidates_of(struct translator *t, const struct value *pointer)
{
    struct ir_builder *b = t->b;
    const struct type *type = pointer->before_vertex ? pointer->pointee->element : pointer->pointee;
    const struct ir_instr *offset = ir_def(b, pointer->parts[POINTER_OFFSET]);
    struct candidates c = {.step = MAX(pointer->step, 1), .count = type->part_count};
    c.end = pointer->interface->part_count + 1 - MIN(c.count, pointer->interface->part_count + 1);
    if (offset->op == IR_CONST) {
        c.first = (uint32_t)offset->imm;
        c.end = (uint32_t)MIN(c.end, offset->imm + 1);
    } else if (offset->op == IR_IADD && ir_is_const(b, offset->sources[1])) {
        int64_t constant = sign_extend(ir_def(b, offset->sources[1])->imm, 32);
        c.first = (uint32_t)((constant % c.step + c.step) % c.step);
    }
    return c;
}

static ir_value vertex_of(struct translator *t, const struct value *pointer, uint32_t vertex)
{
    return pointer->before_vertex ? ir_u32(t->b, vertex) : pointer->parts[POINTER_BASE];
}

void spirv_load_interface(struct translator *t, const struct value *pointer, const union ir_slot *sample_point,
                          const ir_value where[2], struct value *result)
{
    struct ir_builder *b = t->b;
    const struct interface *interface = pointer->interface;
    spirv_require_parts(t, result, pointer->pointee->part_count);
    const uint8_t *widths = spirv_part_widths(t, result->type);
    struct candidates c = candidates_of(t, pointer);
    for (uint32_t i = 0; i < result->type->part_count; i++) {
        ir_value value = ir_undef(b, widths[i]);
        for (uint32_t at = c.first; at < c.end; at += c.step) {
            uint32_t index = at + i % c.count;
            if (interface->parts[index].type->bits != widths[i])
                continue;
            ir_value candidate =
                interface->variable
                    ? IR_EMIT(b, IR_GET, widths[i], 0, interface->variable, ir_u32(b, index))
                    : read_part(t, interface, index, vertex_of(t, pointer, i / c.count), sample_point, where);
            value = ir_select(b, ir_ieq_imm(b, pointer->parts[POINTER_OFFSET], at), candidate, value);
        }
        result->parts[i] = value;
    }
}

void spirv_store_interface(struct translator *t, const struct value *pointer, const struct value *value)
{
    struct ir_builder *b = t->b;
    const struct interface *interface = pointer->interface;
    if (!interface->is_output)
        spirv_reject(t, "it stores to an input");
    struct candidates c = candidates_of(t, pointer);
    for (uint32_t at = c.first; at < c.end; at += c.step) {
        ir_push_if(b, ir_ieq_imm(b, pointer->parts[POINTER_OFFSET], at), IR_BRANCH_ANY);
        for (uint32_t i = 0; i < value->type->part_count; i++) {
            uint32_t index = at + i % c.count;
            if (interface->parts[index].type->bits != ir_bits(b, value->parts[i]))
                continue;
            if (interface->parts[index].is_built_in && ir_is_const(b, pointer->parts[POINTER_OFFSET]))
                spirv_require_built_in(t, interface->parts[index].built_in.name);
            if (interface->variable)
                IR_EMIT(b, IR_SET, 0, 0, interface->variable, ir_u32(b, index), value->parts[i]);
            else
                write_part(t, &interface->parts[index], vertex_of(t, pointer, i / c.count), value->parts[i]);
        }
        ir_pop_if(b);
    }
}

void spirv_flush_outputs(struct translator *t, uint32_t stream)
{
    for (uint32_t i = 0; i < t->outputs.count; i++) {
        const struct interface *interface = t->outputs.items[i];
        for (uint32_t index = 0; index < interface->part_count; index++) {
            const struct interface_part *part = &interface->parts[index];
            if (part->slot.stream == stream || t->info->stage != STAGE_GEOMETRY)
                write_part(t, part, ir_u32(t->b, 0),
                           IR_EMIT(t->b, IR_GET, part->type->bits, 0, interface->variable, ir_u32(t->b, index)));
        }
    }
}
