/* The vertex stage: fetches attributes, runs the shader and writes records. */
#include <spirv/unified1/spirv.h>

#include "lower/stage/stage.h"
#include "lower/texture/texels.h"

#define CALL_FIELD(stage, member) IR_FIELD((stage)->b, (stage)->call, struct vertex_call, member)

struct vertex {
    struct stage_context stage;
    ir_value vertex_index, instance_index;
};

/* Vulkan, "Vertex Input Address Calculation". With a divisor of 0, all instances read the first one's element. */
static ir_value element_index(struct vertex *v, enum attribute_rate rate, ir_value attribute)
{
    struct ir_builder *b = v->stage.b;
    if (rate != RATE_DIVIDED)
        return rate == RATE_VERTEX ? v->vertex_index : v->instance_index;
    ir_value first = CALL_FIELD(&v->stage, base_instance);
    ir_value divisor = IR_FIELD(b, attribute, struct vertex_attribute, divisor);
    ir_value steps = ir_udiv(b, ir_isub(b, v->instance_index, first), divisor);
    return ir_select(b, ir_ieq_imm(b, divisor, 0), first, ir_iadd(b, first, steps));
}

/* A shared base with 32-bit offsets is the faster form, so only a far buffer gets an address for each lane. */
static struct ir_address element_address(struct ir_builder *b, ir_value attribute, ir_value index, bool is_far)
{
    ir_value bytes = IR_FIELD(b, attribute, struct vertex_attribute, bytes);
    ir_value stride = IR_FIELD(b, attribute, struct vertex_attribute, stride);
    if (!is_far)
        return (struct ir_address){bytes, ir_imul(b, index, stride), IR_NONE, IR_ACCESS_FIXED};
    ir_value offset = ir_imul(b, ir_uresize(b, index, 64), ir_uresize(b, stride, 64));
    return (struct ir_address){ir_iadd(b, bytes, offset), ir_u32(b, 0), IR_NONE, IR_ACCESS_FIXED};
}

/*
 * Fetches one component of an attribute. An element outside the buffer reads as zeros. Each component emits the whole
 * fetch, and the builder's value numbering merges the copies.
 */
static ir_value fetch(struct vertex *v, unsigned location, unsigned component)
{
    struct ir_builder *b = v->stage.b;
    const struct attribute_key *keys = v->stage.key->attributes;

    /* Three or four doubles take two locations. */
    if (!keys[location].format && location && format_from_id(keys[location - 1].format)->block_bytes > 16) {
        location--;
        component += 4;
    }
    const struct format *format = format_from_id(keys[location].format);
    if (!format->block_bytes)
        return IR_NONE;

    ir_value attribute = ir_iadd_imm(b, CALL_FIELD(&v->stage, attributes), location * sizeof(struct vertex_attribute));
    ir_value index = element_index(v, keys[location].rate, attribute);
    ir_value inside = ir_ule(b, index, IR_FIELD(b, attribute, struct vertex_attribute, last));
    struct ir_address address =
        element_address(b, attribute, ir_select(b, inside, index, ir_u32(b, 0)), keys[location].is_far);

    /* The lanes of a vector mostly belong to one instance. */
    address.flags |= keys[location].rate == RATE_VERTEX ? 0 : IR_ACCESS_PROBE;
    struct words words =
        (keys[location].is_far ? lower_load_exact_words : lower_load_words)(b, address, format->block_bytes);
    words = lower_zero_unless(b, inside, words);
    if (format_has_64_bit_channels(format))
        return component < words.count ? words.word[component] : IR_NONE;
    return lower_unpack_texel(b, format, words).channel[component];
}

static ir_value vertex_hook(struct stage_context *stage, const struct ir_instr *instr, const ir_value *sources UNUSED)
{
    struct vertex *v = CONTAINER_OF(stage, struct vertex, stage);
    if (instr->op == IR_INPUT) {
        unsigned component = (union ir_slot){.imm = instr->imm}.slot - SLOT_LOCATION;
        if (component >= 4 * MAX_VERTEX_ATTRIBUTES)
            return IR_NONE;
        return fetch(v, component / 4, component % 4);
    }
    switch (instr->op == IR_BUILT_IN ? (union ir_built_in){.imm = instr->imm}.name : SpvBuiltInMax) {
    case SpvBuiltInVertexIndex: return v->vertex_index;
    case SpvBuiltInInstanceIndex: return v->instance_index;
    case SpvBuiltInBaseVertex: return CALL_FIELD(stage, base_vertex);
    case SpvBuiltInBaseInstance: return CALL_FIELD(stage, base_instance);
    case SpvBuiltInDrawIndex: return CALL_FIELD(stage, draw_index);
    default: return IR_NONE;
    }
}

void lower_vertex(struct stage_context *stage)
{
    struct ir_builder *b = stage->b;
    struct vertex v = {.stage = *stage};
    v.stage.hook = vertex_hook;

    struct ir_for loop = ir_push_for(b, CALL_FIELD(stage, count), b->program.width);
    ir_value index = ir_iadd(b, loop.index, ir_lane(b));
    v.vertex_index = stage_load_lane_words(b, CALL_FIELD(stage, vertex_indices), loop.index);
    v.instance_index = stage_load_lane_words(b, CALL_FIELD(stage, instance_indices), loop.index);
    stage_declare_outputs(&v.stage);
    stage_push_real_lanes(stage, index, loop.end);
    stage_inline_shader(&v.stage);
    stage_pop_real_lanes(stage);
    ir_value offset = ir_imul_imm(b, index, slots_record_bytes(&stage->key->outputs));
    stage_store_record(&v.stage, (struct ir_address){CALL_FIELD(stage, records), offset, IR_NONE, IR_ACCESS_ALL_LANES});
    ir_pop_for(b, &loop);
}
