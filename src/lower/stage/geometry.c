/* The geometry stage. Each lane runs one invocation of one input primitive. */
#include <spirv/unified1/spirv.h>

#include "lower/stage/stage.h"

#define CALL_FIELD(stage, member) IR_FIELD((stage)->b, (stage)->call, struct geometry_call, member)

struct geometry {
    struct stage_context stage;
    ir_value index, primitive;
    ir_value vertex_count, open_strips; /* variables; the second has a bit a stream */
};

static ir_value load_word(struct ir_builder *b, ir_value array, ir_value index)
{
    return ir_load_fixed(b, array, ir_imul_imm(b, index, sizeof(uint32_t)), 32);
}

static void emit_vertex(struct geometry *g, unsigned stream)
{
    struct stage_context *stage = &g->stage;
    struct ir_builder *b = stage->b;
    uint32_t max_vertices = stage->shader->info.geometry.max_vertices;
    ir_value count = ir_get(b, g->vertex_count, 32);
    ir_value open_strips = ir_get(b, g->open_strips, 32);
    ir_value vertex = ir_iadd(b, ir_imul_imm(b, g->index, max_vertices), count);
    ir_value continues = ir_bit_is_set(b, open_strips, ir_u32(b, stream));

    ir_push_if(b, ir_ult_imm(b, count, max_vertices), IR_BRANCH_LIKELY);
    ir_value offset = ir_imul_imm(b, vertex, slots_record_bytes(&stage->key->outputs));
    stage_store_record(stage, (struct ir_address){CALL_FIELD(stage, records), offset, IR_NONE, 0});
    ir_store(b, (struct ir_address){CALL_FIELD(stage, marks), ir_imul_imm(b, vertex, sizeof(uint32_t)), IR_NONE, 0},
             ir_select(b, continues, ir_u32(b, stream), ir_u32(b, stream | MARK_STARTS_STRIP)));
    ir_set(b, g->vertex_count, ir_iadd_imm(b, count, 1));
    ir_set(b, g->open_strips, ir_or_imm(b, open_strips, 1U << stream));
    ir_pop_if(b);
}

static ir_value read_input(struct geometry *g, unsigned slot, ir_value vertex)
{
    struct stage_context *stage = &g->stage;
    struct ir_builder *b = stage->b;
    ir_value corner_count = CALL_FIELD(stage, corner_count);
    ir_value corner =
        ir_iadd(b, ir_imul(b, g->primitive, corner_count), ir_umin(b, vertex, ir_isub_imm(b, corner_count, 1)));
    ir_value offset = load_word(b, CALL_FIELD(stage, corners), corner);
    return stage_load_slot(b, &stage->key->inputs, slot,
                           (struct ir_address){CALL_FIELD(stage, inputs), offset, IR_NONE, IR_ACCESS_FIXED});
}

static ir_value geometry_hook(struct stage_context *stage, const struct ir_instr *instr, const ir_value *sources)
{
    struct ir_builder *b = stage->b;
    struct geometry *g = CONTAINER_OF(stage, struct geometry, stage);
    if (instr->op == IR_INPUT)
        return read_input(g, (union ir_slot){.imm = instr->imm}.slot, sources[0]);
    if (instr->op == IR_EMIT_VERTEX)
        emit_vertex(g, (unsigned)instr->imm);
    if (instr->op == IR_END_PRIMITIVE)
        ir_set(b, g->open_strips, ir_and_imm(b, ir_get(b, g->open_strips, 32), ~(1U << instr->imm)));
    switch (instr->op == IR_BUILT_IN ? (union ir_built_in){.imm = instr->imm}.name : SpvBuiltInMax) {
    case SpvBuiltInInvocationId: return ir_urem_imm(b, g->index, stage->shader->info.geometry.invocations);
    case SpvBuiltInPrimitiveId: return load_word(b, CALL_FIELD(stage, primitive_ids), g->primitive);
    default: return IR_NONE;
    }
}

void lower_geometry(struct stage_context *stage)
{
    struct ir_builder *b = stage->b;
    struct ir_for loop = ir_push_for(b, CALL_FIELD(stage, invocation_count), b->program.width);
    struct geometry g = {
        .stage = *stage,
        .index = ir_iadd(b, loop.index, ir_lane(b)),
        .vertex_count = ir_variable(b, ir_u32(b, 0)),
        .open_strips = ir_variable(b, ir_u32(b, 0)),
    };
    g.stage.hook = geometry_hook;
    g.primitive =
        ir_udiv_imm(b, ir_umin(b, g.index, ir_isub_imm(b, loop.end, 1)), stage->shader->info.geometry.invocations);
    stage_declare_outputs(&g.stage);
    stage_push_real_lanes(stage, g.index, loop.end);
    stage_inline_shader(&g.stage);
    stage_pop_real_lanes(stage);
    ir_store(
        b, (struct ir_address){CALL_FIELD(stage, vertex_counts), ir_imul_imm(b, g.index, sizeof(uint32_t)), IR_NONE, 0},
        ir_get(b, g.vertex_count, 32));
    ir_pop_for(b, &loop);
}
