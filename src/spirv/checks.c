/* For TUFF_DEBUG=bounds: emits tests in front of a shader's accesses, which report bounds violations. */
#include <spirv/unified1/NonSemanticShaderDebugInfo100.h>
#include <stdio.h>

#include "abi/bounds_check.h"
#include "spirv/translator.h"

/* Returns the instruction that defines `id` if it has this opcode, and otherwise one without operands. */
static struct instruction definition_of(const struct translator *t, uint32_t id, SpvOp op)
{
    const uint32_t *words = id ? spirv_id_at(t, id)->definition : NULL;
    return words && spirv_decode(t, words).op == op ? spirv_decode(t, words) : (struct instruction){0};
}

void spirv_note_source_line(struct translator *t, const struct instruction *in)
{
    if (!t->options->checks_bounds)
        return;
    if (in->op == SpvOpLine) {
        t->file_id = spirv_word(t, in, 0);
        t->line = spirv_word(t, in, 1);
    } else if (in->op == SpvOpNoLine || spirv_word(t, in, 1) == NonSemanticShaderDebugInfo100DebugNoLine) {
        t->line = 0;
    } else if (spirv_word(t, in, 1) == NonSemanticShaderDebugInfo100DebugLine) {
        struct instruction source = definition_of(t, spirv_word(t, in, 2), SpvOpExtInst);
        t->file_id = source.count > 2 ? source.operands[2] : 0;
        t->line = (uint32_t)spirv_constant_at(t, spirv_word(t, in, 3));
    }
}

static ir_value describe_check(struct translator *t, enum bounds_kind kind, const struct binding *binding,
                               uint32_t bytes)
{
    struct bounds_check *place = ARENA_NEW(t->arena, struct bounds_check, 1);
    *place = (struct bounds_check){
        .kind = kind,
        .stage = t->info->stage,
        .bytes = bytes,
        .set = binding ? binding->set : 0,
        .binding = binding ? binding->number : NO_BINDING,
        .instruction = (uint32_t)(t->instruction - t->words) + HEADER_WORDS,
        .line = t->line,
    };
    struct instruction file = definition_of(t, t->file_id, SpvOpString);
    const char *path = file.count ? spirv_string_operand(t, &file, 0) : "";
    snprintf(place->file, sizeof place->file, "%s", path + strlen(path) - MIN(strlen(path), sizeof place->file - 1));
    return ir_data(t->b, place, sizeof *place);
}

/*
 * Calls the run-time check once for each distinct `where` among the suspect lanes, because a call takes only uniform
 * arguments. Returns, for each lane, whether the check found a violation.
 */
static ir_value report(struct translator *t, ir_value place, ir_value is_suspect, ir_value where, ir_value limit)
{
    struct ir_builder *b = t->b;
    ir_value is_violation = ir_variable(b, ir_bool(b, false));
    where = ir_uresize(b, where, 64);
    spirv_push_visible_write(t);
    ir_push_if(b, is_suspect, IR_BRANCH_UNLIKELY);
    ir_value done = ir_push_block(b);
    ir_push_loop(b, 0, NULL);
    ir_value first = ir_read_first(b, where);
    ir_value answer = IR_EMIT(b, IR_CHECK_BOUNDS, 8, 0, place, first, ir_uresize(b, ir_read_first(b, limit), 64));
    ir_set(b, is_violation, ir_ine_imm(b, answer, 0));
    ir_break_if(b, ir_ieq(b, where, first), done);
    ir_continue_with(b, 0, NULL);
    ir_pop_loop(b);
    ir_pop_block(b, done);
    ir_pop_if(b);
    spirv_pop_visible_write(t);
    return ir_get(b, is_violation, 1);
}

void spirv_check_index(struct translator *t, const struct value *pointer, ir_value index, uint32_t length)
{
    if (!t->options->checks_bounds || !length)
        return;
    index = ir_sresize(t->b, index, 32);
    report(t, describe_check(t, BOUNDS_OF_INDEX, pointer->origin, 0), ir_ule(t->b, ir_u32(t->b, length), index), index,
           ir_u32(t->b, length));
}

void spirv_check_coordinate(struct translator *t, const struct value *image, ir_value coordinate, ir_value size)
{
    report(t, describe_check(t, BOUNDS_OF_COORDINATE, image->origin, 0), ir_ule(t->b, size, coordinate), coordinate,
           size);
}

void spirv_check_access(struct translator *t, const struct value *pointer, struct ir_address *address, uint32_t bytes)
{
    struct ir_builder *b = t->b;
    if (!t->options->checks_bounds)
        return;
    if (pointer->type->storage == SpvStorageClassPhysicalStorageBuffer) {
        ir_value where = ir_add_offset(b, address->base, address->offset);
        ir_value is_violation =
            report(t, describe_check(t, BOUNDS_OF_ADDRESS, NULL, bytes), ir_bool(b, true), where, ir_u32(b, 0));
        address->limit = ir_select(b, is_violation, ir_u32(b, 0), ir_u32(b, UINT32_MAX));
    } else if (address->limit) {
        ir_value end = ir_iadd_imm(b, ir_uresize(b, address->offset, 64), bytes);
        report(t, describe_check(t, BOUNDS_OF_OFFSET, pointer->origin, bytes),
               ir_ult(b, ir_uresize(b, address->limit, 64), end), address->offset, address->limit);
    }
}
