#include "ir/ir.h"

#include "ir/shader.h"

const struct ir_opcode ir_opcodes[IR_OP_COUNT] = {
#define OP(id, name, sources, flags) {#name, sources, flags},
    IR_OPCODES(OP)
#undef OP
};

static bool is_load_with(const struct ir_instr *instr, unsigned flags)
{
    return (instr->op == IR_LOAD || instr->op == IR_LOAD_QUADS) && (ir_access_of(instr).flags & flags) == flags;
}

bool ir_is_shareable(const struct ir_instr *instr)
{
    if (instr->op == IR_IMAGE)
        return !image_op_of(instr).storage;
    return ir_has_flag(instr, IR_PURE) || is_load_with(instr, IR_ACCESS_CONSTANT);
}

bool ir_is_speculable(const struct ir_instr *instr)
{
    return ir_has_flag(instr, IR_PURE) || is_load_with(instr, IR_ACCESS_FIXED);
}

bool ir_has_effect(const struct ir_instr *instr)
{
    if (instr->op == IR_IMAGE)
        return image_op_writes(image_op_of(instr));
    return ir_has_flag(instr, IR_EFFECT);
}

struct ir_program ir_clone(struct arena *arena, const struct ir_program *program)
{
    struct ir_program clone = *program;
    clone.code.capacity = clone.code.count;
    clone.code.items = arena_copy(arena, program->code.items, program->code.count * sizeof *program->code.items);
    ir_for_each(value, &clone) {
        struct ir_instr *instr = &clone.code.items[value];
        instr->sources = arena_copy(arena, instr->sources, instr->source_count * sizeof(ir_value));
    }

    clone.tables.capacity = clone.tables.count;
    clone.tables.items = arena_copy(arena, program->tables.items, program->tables.count * sizeof(struct ir_table));
    for (uint32_t i = 0; i < clone.tables.count; i++)
        clone.tables.items[i].bytes = arena_copy(arena, clone.tables.items[i].bytes, clone.tables.items[i].size);
    return clone;
}
