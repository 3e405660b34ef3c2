/* Copies instructions from one program into a builder, and maps their sources on the way. */
#include "ir/rewrite.h"

void ir_rewrite_init(struct ir_rewrite *rewrite, struct ir_builder *b, const struct ir_program *from)
{
    assert(from != &b->program);
    *rewrite = (struct ir_rewrite){.b = b, .from = from, .map = ARENA_NEW(b->arena, ir_value, from->code.count)};
}

ir_value ir_rewritten(struct ir_rewrite *rewrite, ir_value old)
{
    const struct ir_instr *instr = ir_at(rewrite->from, old);
    if (!rewrite->map[old] && ir_is_literal(instr))
        rewrite->map[old] = ir_nullary(rewrite->b, instr->op, instr->bits, instr->imm);
    return rewrite->map[old];
}

ir_value *ir_rewritten_sources(struct ir_rewrite *rewrite, ir_value old)
{
    const struct ir_instr *instr = ir_at(rewrite->from, old);
    rewrite->sources.count = 0;
    for (uint32_t i = 0; i < instr->source_count; i++)
        LIST_PUSH(rewrite->b->arena, rewrite->sources, ir_rewritten(rewrite, instr->sources[i]));
    return rewrite->sources.items;
}

void ir_copy(struct ir_rewrite *rewrite, ir_value old)
{
    ir_copy_with(rewrite, old, ir_at(rewrite->from, old)->source_count, ir_rewritten_sources(rewrite, old));
}

void ir_copy_with(struct ir_rewrite *rewrite, ir_value old, uint32_t source_count, const ir_value *sources)
{
    struct ir_builder *b = rewrite->b;
    const struct ir_instr *instr = ir_at(rewrite->from, old);
    ir_value *copy = &rewrite->map[old];
    switch (instr->op) {
    case IR_NOP:
    case IR_CONST:
    case IR_UNDEF: break;
    case IR_BLOCK: *copy = ir_push_block(b); break;
    case IR_IF: ir_push_if(b, sources[0], (enum ir_branch_hint)instr->imm); break;
    case IR_LOOP: *copy = ir_push_loop(b, source_count, sources); break;
    case IR_SUBGROUPS: *copy = ir_push_subgroups(b, sources[0], sources[1]); break;
    case IR_END: ir_pop_construct(b, ir_at(rewrite->from, instr->link)->op); break;
    case IR_BREAK: ir_break_with(b, rewrite->map[instr->link], source_count, sources); break;
    case IR_CONTINUE: ir_continue_with(b, source_count, sources); break;
    case IR_DATA: {
        const struct ir_table *table = &rewrite->from->tables.items[instr->imm];
        *copy = ir_data(b, table->bytes, table->size);
        break;
    }
    default: *copy = ir_emit(b, instr->op, instr->bits, instr->imm, source_count, sources); break;
    }
}
