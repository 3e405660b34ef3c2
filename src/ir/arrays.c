/*
 * Finds a place for the variables that are indexed at run time. One that only ever holds constants becomes a table.
 * The others go to private memory, element by element with the lanes side by side, so that a uniform index is a
 * vector access.
 *
 *     %1 = variable 8              %2 = umin %i, 7
 *     %2 = get %1, %i       =>     %3 = load (address_of private), (%2 * 16 + lane) * 4
 */
#include "ir/passes.h"
#include "ir/rewrite.h"
#include "ir/shader.h"

struct array {
    uint32_t length, element_bytes, offset;
    bool is_table;
    uint64_t *constants;
    bool *has_constant;
    void *table;
};

/* An array can be a table only while each write stores a constant at a constant index, and no two disagree. */
static void note_write(const struct ir_program *program, struct array *array, const struct ir_instr *set)
{
    const struct ir_instr *index = ir_at(program, set->sources[1]);
    const struct ir_instr *value = ir_at(program, set->sources[2]);
    if (index->op != IR_CONST || index->imm >= array->length || !ir_is_literal(value) ||
        (array->has_constant[index->imm] && array->constants[index->imm] != value->imm)) {
        array->is_table = false;
        return;
    }
    array->has_constant[index->imm] = true;
    array->constants[index->imm] = value->imm;
}

static struct array **find_arrays(struct arena *arena, const struct ir_program *program)
{
    struct array **arrays = ARENA_NEW(arena, struct array *, program->code.count);
    ir_for_each(value, program) {
        const struct ir_instr *instr = ir_at(program, value);
        if (instr->op == IR_VARIABLE) {
            arrays[value] = ARENA_NEW(arena, struct array, 1);
            *arrays[value] = (struct array){
                .length = (uint32_t)instr->imm,
                .element_bytes = 4,
                .is_table = true,
                .constants = ARENA_NEW(arena, uint64_t, instr->imm),
                .has_constant = ARENA_NEW(arena, bool, instr->imm),
            };
        } else if (instr->op == IR_GET || instr->op == IR_SET) {
            if ((instr->op == IR_SET ? ir_at(program, instr->sources[2]) : instr)->bits == 64)
                arrays[instr->sources[0]]->element_bytes = 8;
            if (instr->op == IR_SET)
                note_write(program, arrays[instr->sources[0]], instr);
        }
    }
    return arrays;
}

static void allocate_array(struct arena *arena, struct array *array, uint32_t *private_bytes)
{
    if (array->is_table) {
        array->table = arena_alloc(arena, (size_t)array->length * array->element_bytes);
        for (size_t i = 0; i < array->length; i++)
            memcpy((char *)array->table + i * array->element_bytes, &array->constants[i], array->element_bytes);
        return;
    }
    uint64_t end = *private_bytes + (uint64_t)array->length * array->element_bytes * SUBGROUP_SIZE;
    if (end > MAX_PRIVATE_BYTES)
        arena_fail(arena, ARENA_TOO_LARGE);
    array->offset = *private_bytes;
    *private_bytes = (uint32_t)end;
}

/* The index is clamped, so that an access out of bounds stays inside the array. */
static struct ir_address element_address(struct ir_builder *b, const struct array *array, ir_value index)
{
    index = ir_umin_imm(b, index, array->length - 1);
    if (array->is_table)
        return (struct ir_address){ir_data(b, array->table, array->length * array->element_bytes),
                                   ir_imul_imm(b, index, array->element_bytes), IR_NONE, IR_ACCESS_FIXED};

    ir_value memory = ir_nullary(b, IR_ADDRESS_OF, 64, (union ir_place){.region = REGION_PRIVATE}.imm);
    ir_value lane = ir_lane(b);
    ir_value element = ir_iadd(b, ir_imul_imm(b, index, SUBGROUP_SIZE), lane);
    return (struct ir_address){memory, ir_iadd_imm(b, ir_imul_imm(b, element, array->element_bytes), array->offset),
                               IR_NONE, IR_ACCESS_SAFE | IR_ACCESS_OWNED};
}

struct ir_program ir_place_arrays(struct arena *arena, const struct ir_program *program, uint32_t *private_bytes)
{
    struct array **arrays = find_arrays(arena, program);
    struct ir_builder b;
    struct ir_rewrite rewrite;
    ir_builder_init(&b, arena, program->width);
    ir_rewrite_init(&rewrite, &b, program);

    ir_for_each(value, program) {
        const struct ir_instr *instr = ir_at(program, value);
        if (instr->op == IR_VARIABLE) {
            allocate_array(arena, arrays[value], private_bytes);
        } else if (instr->op == IR_GET || instr->op == IR_SET) {
            const struct array *array = arrays[instr->sources[0]];
            struct ir_address address = element_address(&b, array, ir_rewritten(&rewrite, instr->sources[1]));
            unsigned bits = 8 * array->element_bytes;
            if (instr->op == IR_GET)
                rewrite.map[value] = ir_uresize(&b, ir_load(&b, address, bits), instr->bits);
            else if (!array->is_table)
                ir_store(&b, address, ir_uresize(&b, ir_rewritten(&rewrite, instr->sources[2]), bits));
        } else {
            ir_copy(&rewrite, value);
        }
    }
    return b.program;
}
