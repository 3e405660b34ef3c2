/* The table of opcodes, and the properties of instructions that decide how passes may move them. */
#include "ir/ir.h"

#include "ir/shader.h"

const struct ir_opcode ir_opcodes[IR_OP_COUNT] = {
#define OP(id, name, sources, flags) {#name, sources, flags},
    IR_OPCODES(OP)
#undef OP
};

bool ir_op_makes_float(enum ir_op op)
{
    return ir_opcodes[op].flags & IR_FLOAT || op == IR_F2F || op == IR_UNPACK_HALF;
}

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
