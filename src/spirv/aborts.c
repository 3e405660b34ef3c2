/* OpAbortKHR, and the constant data that its messages are mostly made of. */
#include "abi/abi.h"
#include "spirv/translator.h"

/* The elements are packed, with the first in the lowest bits. */
void spirv_define_constant_data(struct translator *t, const struct instruction *in)
{
    const struct type *type = spirv_type_at(t, in->type_id);
    if (type->kind != TYPE_ARRAY || type->element->kind != TYPE_INT)
        spirv_reject(t, "the constant data %%%u is not an array of integers", in->result_id);
    const uint8_t *bytes = (const uint8_t *)in->operands;
    size_t size = in->count * sizeof *in->operands;
    if (in->op == SpvOpSpecConstantDataKHR)
        spirv_find_specialization(t, in->result_id, &bytes, &size);
    size_t step = type->element->bits / 8;
    if (size < type->length * step)
        spirv_reject(t, "the constant data %%%u has %zu bytes, and needs %zu", in->result_id, size,
                     type->length * step);

    struct value *result = spirv_define_result(t, in);
    for (uint32_t i = 0; i < type->length; i++) {
        uint64_t element = 0;
        memcpy(&element, bytes + i * step, step);
        result->parts[i] = ir_const(t->b, type->element->bits, element);
    }
}

static void store_message(struct translator *t, ir_value address, const struct type *type, const struct value *message)
{
    static const struct type into_buffer = {
        .kind = TYPE_POINTER, .storage = SpvStorageClassStorageBuffer, .part_count = POINTER_PARTS};
    struct value *pointer = spirv_new_value(t, &into_buffer);
    pointer->pointee = type;
    pointer->parts[POINTER_BASE] = address;
    pointer->parts[POINTER_OFFSET] = ir_u32(t->b, 0);
    pointer->parts[POINTER_LIMIT] = ir_u32(t->b, type->size);
    spirv_store_value(t, pointer, message);
}

/* The lowest of the lanes that abort together writes the message. A helper invocation only ends. */
void spirv_abort(struct translator *t, const struct instruction *in)
{
    struct ir_builder *b = t->b;
    const struct type *type = spirv_type_at(t, spirv_word(t, in, 0));
    const struct value *message = spirv_operand(t, in, 1);
    if (type->size > MAX_ABORT_MESSAGE_BYTES)
        spirv_reject(t, "the message of an abort has more than %u bytes", MAX_ABORT_MESSAGE_BYTES);
    t->info->writes_memory = t->info->loops_can_stop = true;

    spirv_push_visible_write(t);
    ir_value call = address_of(b, REGION_CALL, 0);
    ir_value helpers = IR_FIELD(b, call, struct shader_call, helpers);
    ir_value address = IR_EMIT(b, IR_CALL, 64, 0, IR_FIELD(b, helpers, struct shader_helpers, abort), call,
                               ir_const(b, 64, t->info->stage), ir_const(b, 64, type->size), IR_NONE);
    ir_value is_lowest = ir_ieq(b, ir_lane(b), ir_read_first(b, ir_lane(b)));
    ir_push_if(b, ir_and(b, ir_ine_imm(b, address, 0), is_lowest), IR_BRANCH_KEPT);
    store_message(t, address, type, message);
    ir_pop_if(b);
    spirv_pop_visible_write(t);
    ir_break(b, t->shader_exit);
}
