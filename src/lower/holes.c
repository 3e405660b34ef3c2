#include "lower/holes.h"

#include "abi/abi.h"

/* Tests the bit of an address in a bitmap that has one for every 2^shift bytes. */
static ir_value test_bit(struct ir_builder *b, ir_value bitmap, unsigned shift, ir_value address)
{
    ir_value bit =
        ir_and_imm(b, ir_uresize(b, ir_ushr_imm(b, address, shift), 32), low_bits(HOLE_ADDRESS_BITS - shift));
    ir_value word = ir_load_fixed(b, bitmap, ir_imul_imm(b, ir_ushr_imm(b, bit, 5), sizeof(uint32_t)), 32);
    return ir_bit_is_set(b, word, ir_and_imm(b, bit, 31));
}

ir_value lower_is_hole(struct ir_builder *b, ir_value arguments, ir_value address)
{
    ir_value map = IR_FIELD(b, arguments, struct routine_arguments, holes);
    ir_value claimed = test_bit(b, ir_iadd_imm(b, map, offsetof(struct hole_map, claimed)), HOLE_REGION_SHIFT, address);
    ir_value bound = test_bit(b, ir_iadd_imm(b, map, offsetof(struct hole_map, bound)), SPARSE_BLOCK_SHIFT, address);
    return ir_and(b, claimed, ir_not(b, bound));
}

/* Stores the components of a vector that lie outside holes. An offset that would wrap stays past any limit. */
static void store_components(struct ir_builder *b, ir_value arguments, struct ir_address address, unsigned count,
                             const ir_value *components)
{
    uint64_t bytes = ir_bits(b, components[0]) / 8;
    for (unsigned i = 0; i < count; i++) {
        struct ir_address part = address;
        part.offset = ir_iadd_imm(b, ir_umin_imm(b, address.offset, UINT32_MAX - i * bytes), i * bytes);
        ir_push_if(b, ir_not(b, lower_is_hole(b, arguments, ir_add_offset(b, part.base, part.offset))), IR_BRANCH_ANY);
        ir_store(b, part, components[i]);
        ir_pop_if(b);
    }
}

void lower_guarded_write(struct ir_rewrite *rewrite, ir_value write, ir_value arguments)
{
    struct ir_builder *b = rewrite->b;
    const struct ir_instr *instr = ir_at(rewrite->from, write);
    const ir_value *s = ir_rewritten_sources(rewrite, write);
    union ir_access access = ir_access_of(instr);
    struct ir_address address = {ir_iadd_imm(b, s[IR_BASE], access.displacement), s[IR_OFFSET], s[IR_LIMIT],
                                 access.flags};
    unsigned count = instr->op == IR_STORE ? instr->source_count - IR_OPERAND : 1;
    ir_value first = ir_add_offset(b, address.base, address.offset);
    ir_value last = ir_iadd_imm(b, first, (count - 1) * ir_bits(b, s[IR_OPERAND]) / 8);
    ir_value starts_in_hole = lower_is_hole(b, arguments, first);
    ir_value ends_in_hole = lower_is_hole(b, arguments, last);

    /* A vector that is not aligned to its size can lie across the edge of a hole. */
    if (count > 1) {
        ir_push_if(b, ir_xor(b, starts_in_hole, ends_in_hole), IR_BRANCH_UNLIKELY);
        store_components(b, arguments, address, count, &s[IR_OPERAND]);
        ir_pop_if(b);
    }
    ir_value old = instr->bits ? ir_variable(b, ir_const(b, instr->bits, 0)) : IR_NONE;
    ir_push_if(b, ir_not(b, ir_or(b, starts_in_hole, ends_in_hole)), IR_BRANCH_LIKELY);
    ir_copy(rewrite, write);
    if (old)
        ir_set(b, old, rewrite->map[write]);
    ir_pop_if(b);
    if (old)
        rewrite->map[write] = ir_get(b, old, instr->bits);
}
