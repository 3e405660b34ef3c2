/*
 * The tessellation stages. A control program runs one patch as a workgroup. An evaluation program runs the domain
 * points of one patch, one in each lane.
 */
#include <spirv/unified1/spirv.h>

#include "lower/stage/stage.h"

#define CONTROL_FIELD(stage, member) IR_FIELD((stage)->b, (stage)->call, struct control_call, member)
#define EVALUATION_FIELD(stage, member) IR_FIELD((stage)->b, (stage)->call, struct evaluation_call, member)

struct tessellation {
    struct stage_context stage;
    ir_value index; /* of the invocation, or of the vector's first point */
};

static struct ir_address output_record(struct stage_context *stage, union ir_slot slot, ir_value vertex)
{
    struct ir_builder *b = stage->b;
    const unsigned flags = IR_ACCESS_SAFE | IR_ACCESS_OWNED;
    if (slot.patch)
        return (struct ir_address){CONTROL_FIELD(stage, patch_record), ir_u32(b, 0), IR_NONE, flags};
    ir_value offset =
        ir_imul_imm(b, ir_umin_imm(b, vertex, MAX_PATCH_SIZE - 1), slots_record_bytes(&stage->key->outputs));
    return (struct ir_address){CONTROL_FIELD(stage, records), offset, IR_NONE, flags};
}

static ir_value control_hook(struct stage_context *stage, const struct ir_instr *instr, const ir_value *sources)
{
    struct ir_builder *b = stage->b;
    union ir_slot slot = {.imm = instr->imm};
    const struct slot_set *outputs = slot.patch ? &stage->key->patch : &stage->key->outputs;
    if (instr->op == IR_INPUT) {
        ir_value corner = ir_umin(b, sources[0], ir_isub_imm(b, CONTROL_FIELD(stage, corner_count), 1));
        ir_value offset = ir_load_fixed(b, CONTROL_FIELD(stage, corners), ir_imul_imm(b, corner, sizeof(uint32_t)), 32);
        return stage_load_slot(b, &stage->key->inputs, slot.slot,
                               (struct ir_address){CONTROL_FIELD(stage, inputs), offset, IR_NONE, IR_ACCESS_FIXED});
    }
    if (instr->op == IR_GET_OUTPUT)
        return stage_load_slot(b, outputs, slot.slot, output_record(stage, slot, sources[0]));
    if (instr->op == IR_SET_OUTPUT && slots_have(outputs, slot.slot)) {
        struct ir_address address = output_record(stage, slot, sources[0]);
        address.base = ir_iadd_imm(b, address.base, slots_before(outputs, slot.slot) * sizeof(uint32_t));
        ir_store(b, address, sources[1]);
    }
    switch (instr->op == IR_BUILT_IN ? (union ir_built_in){.imm = instr->imm}.name : SpvBuiltInMax) {
    case SpvBuiltInInvocationId: return CONTAINER_OF(stage, struct tessellation, stage)->index;
    case SpvBuiltInPatchVertices: return CONTROL_FIELD(stage, corner_count);
    case SpvBuiltInPrimitiveId: return CONTROL_FIELD(stage, primitive_id);
    default: return IR_NONE;
    }
}

void lower_control(struct stage_context *stage)
{
    struct tessellation t = {.stage = *stage};
    t.stage.hook = control_hook;
    struct ir_for loop;
    t.index = stage_push_workgroup(&t.stage, stage->key->patch_size, &loop);
    stage_inline_shader(&t.stage);
    stage_pop_workgroup(&t.stage, &loop);
}

static ir_value evaluation_hook(struct stage_context *stage, const struct ir_instr *instr, const ir_value *sources)
{
    struct ir_builder *b = stage->b;
    if (instr->op == IR_INPUT) {
        union ir_slot slot = {.imm = instr->imm};
        if (slot.patch)
            return stage_load_slot(
                b, &stage->key->patch, slot.slot,
                (struct ir_address){EVALUATION_FIELD(stage, patch_record), ir_u32(b, 0), IR_NONE, IR_ACCESS_FIXED});
        ir_value offset =
            ir_imul_imm(b, ir_umin_imm(b, sources[0], MAX_PATCH_SIZE - 1), slots_record_bytes(&stage->key->inputs));
        return stage_load_slot(b, &stage->key->inputs, slot.slot,
                               (struct ir_address){EVALUATION_FIELD(stage, inputs), offset, IR_NONE, IR_ACCESS_FIXED});
    }
    union ir_built_in built_in = {.imm = instr->imm};
    switch (instr->op == IR_BUILT_IN ? built_in.name : SpvBuiltInMax) {
    case SpvBuiltInTessCoord:
        return stage_load_lane_words(b, EVALUATION_FIELD(stage, coordinates[built_in.component % 3]),
                                     CONTAINER_OF(stage, struct tessellation, stage)->index);
    case SpvBuiltInPatchVertices: return EVALUATION_FIELD(stage, corner_count);
    case SpvBuiltInPrimitiveId: return EVALUATION_FIELD(stage, primitive_id);
    default: return IR_NONE;
    }
}

void lower_evaluation(struct stage_context *stage)
{
    struct ir_builder *b = stage->b;
    struct ir_for loop = ir_push_for(b, EVALUATION_FIELD(stage, count), b->program.width);
    struct tessellation t = {.stage = *stage, .index = loop.index};
    t.stage.hook = evaluation_hook;
    ir_value index = ir_iadd(b, loop.index, ir_lane(b));
    stage_declare_outputs(&t.stage);
    stage_push_real_lanes(stage, index, loop.end);
    stage_inline_shader(&t.stage);
    stage_pop_real_lanes(stage);
    ir_value offset = ir_imul_imm(b, index, slots_record_bytes(&stage->key->outputs));
    stage_store_record(&t.stage,
                       (struct ir_address){EVALUATION_FIELD(stage, records), offset, IR_NONE, IR_ACCESS_ALL_LANES});
    ir_pop_for(b, &loop);
}
