/* Helpers for building LLVM IR: types, constants, operands, shuffles, masks and basic blocks. */
#include "jit/llvm/instructions.h"

static bool is_vector(LLVMValueRef value)
{
    return LLVMGetTypeKind(LLVMTypeOf(value)) == LLVMVectorTypeKind;
}

LLVMTypeRef llvm_int_type(const struct emitter *e, unsigned bits)
{
    return LLVMIntTypeInContext(e->context, bits);
}

LLVMTypeRef llvm_type_in_form(const struct emitter *e, unsigned bits, unsigned form)
{
    if (bits == 1 && form & AS_VECTOR && !e->has_mask_registers)
        bits = 32;

    /* SSE4.2 and Armv8.0 cannot even select a half float without widening it, which would change a NaN's bits. */
    if (bits == 16 && e->has_quad_registers)
        form &= ~AS_FLOAT;
    LLVMTypeRef scalar = !(form & AS_FLOAT) ? llvm_int_type(e, bits)
                         : bits == 16       ? LLVMHalfTypeInContext(e->context)
                         : bits == 32       ? LLVMFloatTypeInContext(e->context)
                                            : LLVMDoubleTypeInContext(e->context);
    return form & AS_VECTOR ? LLVMVectorType(scalar, e->width) : scalar;
}

unsigned llvm_form_of(const struct emitter *e, ir_value value)
{
    return e->lanes[value].kind == IR_LANES_VARYING ? AS_VECTOR : AS_SCALAR;
}

LLVMValueRef llvm_constant(LLVMTypeRef type, uint64_t value)
{
    if (LLVMGetTypeKind(type) != LLVMVectorTypeKind)
        return LLVMConstInt(type, value & low_bits(LLVMGetIntTypeWidth(type)), false);
    LLVMValueRef elements[IR_MAX_WIDTH];
    elements[0] = llvm_constant(LLVMGetElementType(type), value);
    for (unsigned i = 1; i < LLVMGetVectorSize(type); i++)
        elements[i] = elements[0];
    return LLVMConstVector(elements, LLVMGetVectorSize(type));
}

LLVMValueRef llvm_lane_numbers(const struct emitter *e, uint32_t stride)
{
    LLVMValueRef elements[IR_MAX_WIDTH];
    for (uint64_t lane = 0; lane < e->width; lane++)
        elements[lane] = llvm_constant(e->i32, lane * stride);
    return LLVMConstVector(elements, e->width);
}

LLVMValueRef llvm_splat(struct emitter *e, LLVMValueRef scalar)
{
    LLVMValueRef poison = LLVMGetPoison(LLVMVectorType(LLVMTypeOf(scalar), e->width));
    LLVMValueRef first = LLVMBuildInsertElement(e->builder, poison, scalar, llvm_constant(e->i32, 0), "");
    return LLVMBuildShuffleVector(e->builder, first, poison, LLVMConstNull(LLVMVectorType(e->i32, e->width)), "");
}

/* Makes the vector of a uniform or lane-linear value from its scalar. */
static LLVMValueRef broadcast(struct emitter *e, ir_value value, LLVMValueRef scalar, unsigned form)
{
    unsigned bits = ir_at(e->program, value)->bits;
    int32_t stride = e->lanes[value].stride;
    if (bits == 1 && !e->has_mask_registers)
        scalar = LLVMBuildSExt(e->builder, scalar, e->i32, "");
    else
        scalar = LLVMBuildBitCast(e->builder, scalar, llvm_type_in_form(e, bits, stride ? 0 : form & AS_FLOAT), "");
    LLVMValueRef vector = llvm_splat(e, scalar);
    return stride ? LLVMBuildAdd(e->builder, vector, llvm_lane_numbers(e, stride), "") : vector;
}

/*
 * Broadcasts a scalar once, where it is defined, instead of inside the loop that uses it. That pays even if the vector
 * is spilled: it is then a memory operand, whereas the scalar would cost a broadcast at each use.
 */
static LLVMValueRef broadcast_at_definition(struct emitter *e, ir_value value, unsigned form)
{
    struct emitted *emitted = &e->emitted[value];
    if (!emitted->vector) {
        LLVMBuilderRef builder = e->builder;
        e->builder = e->side_builder;
        LLVMPositionBuilderBefore(e->builder, LLVMGetBasicBlockTerminator(emitted->block));
        emitted->vector = broadcast(e, value, emitted->value, form);
        e->builder = builder;
    }
    return emitted->vector;
}

LLVMValueRef llvm_operand(struct emitter *e, ir_value value, unsigned form)
{
    const struct ir_instr *instr = ir_at(e->program, value);
    const struct emitted *emitted = &e->emitted[value];
    LLVMValueRef result = emitted->value;
    if (ir_is_literal(instr))
        result = llvm_constant(llvm_int_type(e, instr->bits), instr->imm);
    else if (emitted->spill_slot && emitted->region != e->emitted[e->current].region)
        result = llvm_load_from_spill_slot(e, value);

    if (form & AS_VECTOR && !is_vector(result))
        result = result == emitted->value && emitted->loop_depth < e->loop_depth
                     ? broadcast_at_definition(e, value, form)
                     : broadcast(e, value, result, form);
    return LLVMBuildBitCast(e->builder, result, llvm_type_in_form(e, instr->bits, form), "");
}

/*
 * On AVX2, LLVM broadcasts a constant into a register before each use, which is a fifth of all instructions in a
 * shader. A whole vector in memory can be an operand itself. LLVM must not see its value, or it would shrink it again.
 */
static LLVMValueRef constant_in_memory(struct emitter *e, ir_value value)
{
    struct emitted *emitted = &e->emitted[value];
    LLVMTypeRef type = LLVMVectorType(e->i32, 8);
    if (!emitted->slot) {
        emitted->slot = LLVMAddGlobal(e->module, type, "");
        LLVMSetInitializer(emitted->slot, llvm_constant(type, ir_at(e->program, value)->imm));
        LLVMSetExternallyInitialized(emitted->slot, true);
        LLVMSetGlobalConstant(emitted->slot, true);
        LLVMSetLinkage(emitted->slot, LLVMPrivateLinkage);
    }
    LLVMValueRef copies[IR_MAX_WIDTH / 8];
    copies[0] = LLVMBuildLoad2(e->builder, LLVMVectorType(LLVMFloatTypeInContext(e->context), 8), emitted->slot, "");
    for (unsigned i = 1; i < e->width / 8; i++)
        copies[i] = copies[0];
    return llvm_concatenate(e, copies, e->width / 8);
}

LLVMValueRef llvm_float_operand(struct emitter *e, ir_value value, unsigned form)
{
    const struct ir_instr *instr = ir_at(e->program, value);
    bool is_loaded = instr->op == IR_CONST && instr->bits == 32 && instr->imm && form & AS_VECTOR;
    bool is_avx2 = !e->has_mask_registers && !e->has_quad_registers;
    return is_loaded && is_avx2 ? constant_in_memory(e, value) : llvm_operand(e, value, form | AS_FLOAT);
}

LLVMValueRef llvm_opaque(struct emitter *e, LLVMValueRef vector)
{

    LLVMTypeRef type = LLVMTypeOf(vector);
    LLVMTypeRef floats = LLVMVectorType(LLVMFloatTypeInContext(e->context), llvm_register_lanes(e));
    vector = LLVMBuildBitCast(e->builder, vector, floats, "");
    vector = llvm_call_intrinsic(e, "llvm.arithmetic.fence", &floats, 1, &vector, 1);
    return LLVMBuildBitCast(e->builder, vector, type, "");
}

LLVMValueRef llvm_lane_of(struct emitter *e, LLVMValueRef vector, unsigned lane)
{
    return LLVMBuildExtractElement(e->builder, vector, llvm_constant(e->i32, lane), "");
}

LLVMValueRef llvm_shuffle(struct emitter *e, LLVMValueRef a, LLVMValueRef b, const unsigned *indices, unsigned count)
{
    LLVMValueRef elements[4 * IR_MAX_WIDTH];
    assert(count <= ARRAY_SIZE(elements));
    for (unsigned i = 0; i < count; i++)
        elements[i] = llvm_constant(e->i32, indices[i]);
    return LLVMBuildShuffleVector(e->builder, a, b ? b : LLVMGetPoison(LLVMTypeOf(a)), LLVMConstVector(elements, count),
                                  "");
}

static LLVMValueRef shuffle_range(struct emitter *e, LLVMValueRef a, LLVMValueRef b, unsigned first, unsigned count)
{
    unsigned indices[4 * IR_MAX_WIDTH];
    for (unsigned i = 0; i < count; i++)
        indices[i] = first + i;
    return llvm_shuffle(e, a, b, indices, count);
}

LLVMValueRef llvm_slice(struct emitter *e, LLVMValueRef vector, unsigned first, unsigned count)
{
    assert(first + count <= LLVMGetVectorSize(LLVMTypeOf(vector)));
    return count == LLVMGetVectorSize(LLVMTypeOf(vector)) ? vector : shuffle_range(e, vector, NULL, first, count);
}

LLVMValueRef llvm_concatenate(struct emitter *e, LLVMValueRef *vectors, unsigned count)
{
    assert(is_power_of_two(count));
    if (count == 1)
        return vectors[0];
    LLVMValueRef low = llvm_concatenate(e, vectors, count / 2);
    LLVMValueRef high = llvm_concatenate(e, vectors + count / 2, count / 2);
    return shuffle_range(e, low, high, 0, 2 * LLVMGetVectorSize(LLVMTypeOf(low)));
}

LLVMValueRef llvm_stack_slot(struct emitter *e, LLVMTypeRef type)
{
    return LLVMBuildAlloca(e->entry_builder, type, "");
}

LLVMValueRef llvm_read_slot(struct emitter *e, LLVMValueRef slot)
{
    return LLVMBuildLoad2(e->builder, LLVMGetAllocatedType(slot), slot, "");
}

LLVMValueRef llvm_byte_offset(struct emitter *e, LLVMValueRef pointer, LLVMValueRef offset)
{
    offset = LLVMBuildZExtOrBitCast(e->builder, offset, e->i64, "");
    return LLVMBuildGEP2(e->builder, e->i8, pointer, &offset, 1, "");
}

LLVMValueRef llvm_call_intrinsic(struct emitter *e, const char *name, LLVMTypeRef *overloads, unsigned overload_count,
                                 LLVMValueRef *arguments, unsigned argument_count)
{
    unsigned id = LLVMLookupIntrinsicID(name, strlen(name));
    LLVMValueRef function = LLVMGetIntrinsicDeclaration(e->module, id, overloads, overload_count);
    return LLVMBuildCall2(e->builder, LLVMGlobalGetValueType(function), function, arguments, argument_count, "");
}

LLVMValueRef llvm_predicate_of(struct emitter *e, LLVMValueRef boolean)
{
    if (e->has_mask_registers || !is_vector(boolean))
        return boolean;
    return LLVMBuildICmp(e->builder, LLVMIntSLT, boolean, LLVMConstNull(LLVMTypeOf(boolean)), "");
}

LLVMValueRef llvm_boolean_of(struct emitter *e, LLVMValueRef predicate)
{
    if (e->has_mask_registers || !is_vector(predicate))
        return predicate;
    return LLVMBuildSExt(e->builder, predicate, llvm_type_in_form(e, 1, AS_VECTOR), "");
}

LLVMValueRef llvm_lane_bits(struct emitter *e, LLVMValueRef boolean)
{
    if (e->has_mask_registers)
        return LLVMBuildZExtOrBitCast(e->builder, LLVMBuildBitCast(e->builder, boolean, llvm_int_type(e, e->width), ""),
                                      e->i32, "");
    LLVMValueRef bits = llvm_boolean_bits(e, llvm_slice(e, boolean, 0, 8));
    for (unsigned first = 8; first < e->width; first += 8) {
        LLVMValueRef more = llvm_boolean_bits(e, llvm_slice(e, boolean, first, 8));
        bits = LLVMBuildOr(e->builder, bits, LLVMBuildShl(e->builder, more, llvm_constant(e->i32, first), ""), "");
    }
    return bits;
}

/* Whether any lane is true, with LLVMOr, or all are, with LLVMAnd. */
static LLVMValueRef vote(struct emitter *e, LLVMValueRef boolean, LLVMOpcode how)
{
    unsigned lanes = e->has_mask_registers ? e->width : e->has_quad_registers ? 4 : 8;
    LLVMValueRef merged = llvm_slice(e, boolean, 0, lanes);
    for (unsigned first = lanes; first < e->width; first += lanes)
        merged = LLVMBuildBinOp(e->builder, how, merged, llvm_slice(e, boolean, first, lanes), "");
    if (e->is_neon)
        return neon_vote(e, merged, how);
    LLVMValueRef bits = e->has_mask_registers ? llvm_lane_bits(e, merged) : llvm_boolean_bits(e, merged);
    return LLVMBuildICmp(e->builder, how == LLVMOr ? LLVMIntNE : LLVMIntEQ, bits,
                         llvm_constant(e->i32, how == LLVMOr ? 0 : low_bits(lanes)), "");
}

LLVMValueRef llvm_any_lane(struct emitter *e, LLVMValueRef boolean)
{
    return vote(e, boolean, LLVMOr);
}

LLVMValueRef llvm_every_lane(struct emitter *e, LLVMValueRef boolean)
{
    return vote(e, boolean, LLVMAnd);
}

LLVMValueRef llvm_active_lanes(struct emitter *e)
{
    return e->mask ? e->mask : LLVMConstAllOnes(llvm_type_in_form(e, 1, AS_VECTOR));
}

LLVMValueRef llvm_and_active(struct emitter *e, LLVMValueRef boolean)
{
    return e->mask ? LLVMBuildAnd(e->builder, e->mask, boolean, "") : boolean;
}

LLVMBasicBlockRef llvm_new_block(struct emitter *e)
{
    return LLVMCreateBasicBlockInContext(e->context, "");
}

void llvm_enter_block(struct emitter *e, LLVMBasicBlockRef block)
{
    LLVMAppendExistingBasicBlock(e->function, block);
    LLVMPositionBuilderAtEnd(e->builder, block);
    e->terminated = false;
}

void llvm_branch_if(struct emitter *e, LLVMValueRef condition, LLVMBasicBlockRef taken, LLVMBasicBlockRef not_taken,
                    enum ir_branch_hint hint)
{
    LLVMValueRef branch = LLVMBuildCondBr(e->builder, condition, taken, not_taken);
    if (hint != IR_BRANCH_LIKELY && hint != IR_BRANCH_UNLIKELY)
        return;
    enum { OFTEN = 30, RARELY = 1 };
    LLVMMetadataRef weights[] = {
        LLVMMDStringInContext2(e->context, "branch_weights", strlen("branch_weights")),
        LLVMValueAsMetadata(llvm_constant(e->i32, hint == IR_BRANCH_LIKELY ? OFTEN : RARELY)),
        LLVMValueAsMetadata(llvm_constant(e->i32, hint == IR_BRANCH_LIKELY ? RARELY : OFTEN)),
    };
    LLVMMetadataRef node = LLVMMDNodeInContext2(e->context, weights, ARRAY_SIZE(weights));
    LLVMSetMetadata(branch, LLVMGetMDKindIDInContext(e->context, "prof", strlen("prof")),
                    LLVMMetadataAsValue(e->context, node));
}
