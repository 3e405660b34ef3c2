/* Addresses and bounds checks for loads, stores and atomics. */
#include "jit/llvm/access.h"

struct access llvm_describe_access(const struct emitter *e, const struct ir_instr *instr, unsigned bits)
{
    union ir_access imm = ir_access_of(instr);
    struct access access = {
        .base = instr->sources[IR_BASE],
        .offset = instr->sources[IR_OFFSET],
        .limit = instr->sources[IR_LIMIT],
        .flags = imm.flags,
        .bits = bits,
        .components = imm.components,
        .component_bytes = bits / 8,
        .bytes = imm.components * bits / 8,
        .displacement = imm.displacement,
        .hints = imm.hints,
    };
    struct ir_divergence offset = e->lanes[access.offset];
    access.has_uniform_base = ir_is_uniform(e->lanes[access.base]) && ir_is_uniform(e->lanes[access.limit]);
    access.is_uniform = access.has_uniform_base && ir_is_uniform(offset);
    access.is_linear = access.has_uniform_base && offset.kind == IR_LANES_LINEAR && offset.stride > 0;
    access.stride = offset.stride;
    return access;
}

struct access llvm_as_words(const struct access *access)
{
    assert(packs_into_words(access));
    struct access words = *access;
    words.bits = 32;
    words.component_bytes = 4;
    words.components = access->bytes / 4;
    return words;
}

void llvm_join_words(struct emitter *e, const struct access *access, const LLVMValueRef *values, LLVMValueRef *words)
{
    LLVMTypeRef type = llvm_type_in_form(e, 32, AS_VECTOR);
    for (uint64_t i = 0; i < access->components; i++) {
        uint64_t place = i * access->bits;
        LLVMValueRef part = LLVMBuildShl(e->builder, LLVMBuildZExt(e->builder, values[i], type, ""),
                                         llvm_constant(type, place % 32), "");
        words[place / 32] = place % 32 ? LLVMBuildOr(e->builder, words[place / 32], part, "") : part;
    }
}

LLVMValueRef llvm_base_pointer(struct emitter *e, const struct access *access)
{
    assert(access->has_uniform_base);
    LLVMValueRef base = LLVMBuildIntToPtr(e->builder, llvm_operand(e, access->base, AS_SCALAR), e->pointer, "");
    return access->displacement ? llvm_byte_offset(e, base, llvm_constant(e->i64, access->displacement)) : base;
}

LLVMValueRef llvm_span_fits(struct emitter *e, const struct access *access, LLVMValueRef offset, uint64_t bytes)
{
    if (!access->limit)
        return llvm_constant(llvm_int_type(e, 1), true);
    LLVMValueRef end =
        LLVMBuildAdd(e->builder, LLVMBuildZExt(e->builder, offset, e->i64, ""), llvm_constant(e->i64, bytes), "");
    LLVMValueRef limit = LLVMBuildZExt(e->builder, llvm_operand(e, access->limit, AS_SCALAR), e->i64, "");
    return LLVMBuildICmp(e->builder, LLVMIntULE, end, limit, "");
}

/* offset + bytes <= limit could wrap around, so the test is offset < limit - (bytes - 1), saturating at 0. */
LLVMValueRef llvm_lanes_fit(struct emitter *e, const struct access *access, unsigned bytes)
{
    if (!access->limit)
        return LLVMConstAllOnes(llvm_type_in_form(e, 1, AS_VECTOR));
    unsigned form = ir_is_uniform(e->lanes[access->limit]) ? AS_SCALAR : AS_VECTOR;
    LLVMTypeRef type = llvm_type_in_form(e, 32, form);
    LLVMValueRef arguments[] = {llvm_operand(e, access->limit, form), llvm_constant(type, bytes - 1)};
    LLVMValueRef offset_end = llvm_call_intrinsic(e, "llvm.usub.sat", &type, 1, arguments, 2);
    if (form == AS_SCALAR)
        offset_end = llvm_splat(e, offset_end);
    return llvm_boolean_of(
        e, LLVMBuildICmp(e->builder, LLVMIntULT, llvm_operand(e, access->offset, AS_VECTOR), offset_end, ""));
}

LLVMValueRef llvm_offsets_are_linear(struct emitter *e, const struct access *access, LLVMValueRef offsets,
                                     uint32_t stride)
{
    LLVMValueRef first = llvm_lane_of(e, offsets, 0);
    LLVMValueRef expected = LLVMBuildAdd(e->builder, llvm_splat(e, first), llvm_lane_numbers(e, stride), "");
    LLVMValueRef matches =
        llvm_every_lane(e, llvm_boolean_of(e, LLVMBuildICmp(e->builder, LLVMIntEQ, offsets, expected, "")));
    uint32_t reach = (e->width - 1) * stride;

    /* The offsets match modulo 2^32, so without a limit they could go from the end of 4 GiB to its start. */
    LLVMValueRef fits =
        access->limit ? llvm_span_fits(e, access, first, (uint64_t)reach + access->bytes)
                      : LLVMBuildICmp(e->builder, LLVMIntULE, first, llvm_constant(e->i32, UINT32_MAX - reach), "");
    return LLVMBuildAnd(e->builder, matches, fits, "");
}

LLVMValueRef llvm_lane_addresses(struct emitter *e, const struct access *access)
{
    LLVMTypeRef type = llvm_type_in_form(e, 64, AS_VECTOR);
    LLVMValueRef offsets = LLVMBuildZExt(e->builder, llvm_operand(e, access->offset, AS_VECTOR), type, "");
    offsets = LLVMBuildAdd(e->builder, offsets, llvm_constant(type, access->displacement), "");
    return LLVMBuildAdd(e->builder, llvm_operand(e, access->base, AS_VECTOR), offsets, "");
}

struct lane_pointers llvm_linear_pointers(struct emitter *e, const struct access *access)
{
    assert(access->is_linear);
    return (struct lane_pointers){
        llvm_byte_offset(e, llvm_base_pointer(e, access), llvm_operand(e, access->offset, AS_SCALAR)), NULL,
        access->stride};
}

struct lane_pointers llvm_scattered_pointers(struct emitter *e, LLVMValueRef base, LLVMValueRef offsets)
{
    return (struct lane_pointers){base, llvm_spill(e, 0, offsets), 0};
}

LLVMValueRef llvm_lane_pointer(struct emitter *e, const struct lane_pointers *pointers, unsigned lane,
                               uint64_t displacement)
{
    assert(lane < e->width);
    LLVMValueRef pointer = pointers->base;
    if (pointers->offsets) {
        LLVMValueRef offset =
            llvm_unspill(e, pointers->offsets, pointer ? e->i32 : e->pointer, llvm_constant(e->i32, lane));
        pointer = pointer ? llvm_byte_offset(e, pointer, offset) : offset;
    }
    displacement += lane * pointers->stride;
    return displacement ? llvm_byte_offset(e, pointer, llvm_constant(e->i64, displacement)) : pointer;
}

LLVMValueRef llvm_spill(struct emitter *e, unsigned slot, LLVMValueRef vector)
{
    assert(slot < SPILL_SLOT_COUNT);
    if (!e->spill_slots[slot])
        e->spill_slots[slot] = llvm_stack_slot(e, llvm_type_in_form(e, 64, AS_VECTOR));
    LLVMSetAlignment(LLVMBuildStore(e->builder, vector, e->spill_slots[slot]), 32);
    return e->spill_slots[slot];
}

LLVMValueRef llvm_unspill(struct emitter *e, LLVMValueRef slot, LLVMTypeRef element, LLVMValueRef lane)
{
    LLVMValueRef value =
        LLVMBuildLoad2(e->builder, element, LLVMBuildGEP2(e->builder, element, slot, &lane, 1, ""), "");

    /* Without this, LLVM would forward the store to the load, and extract the lane with shuffles again. */
    LLVMSetVolatile(value, true);
    return value;
}

LLVMValueRef llvm_load_unaligned(struct emitter *e, LLVMTypeRef type, LLVMValueRef pointer)
{
    LLVMValueRef value = LLVMBuildLoad2(e->builder, type, pointer, "");
    LLVMSetAlignment(value, 1);
    return value;
}

void llvm_store_unaligned(struct emitter *e, LLVMValueRef value, LLVMValueRef pointer)
{
    LLVMSetAlignment(LLVMBuildStore(e->builder, value, pointer), 1);
}

/* In each quad, takes the elements that `pattern` names: 0 to 3 from a, 4 to 7 from b. */
static LLVMValueRef mix_quads(struct emitter *e, LLVMValueRef a, LLVMValueRef b, const unsigned pattern[4])
{
    unsigned indices[IR_MAX_WIDTH];
    for (unsigned i = 0; i < e->width; i++)
        indices[i] = (i & ~3U) + pattern[i & 3] % 4 + pattern[i & 3] / 4 * e->width;
    return llvm_shuffle(e, a, b, indices, e->width);
}

void llvm_transpose_quads(struct emitter *e, LLVMValueRef rows[4])
{
    static const unsigned words[2][4] = {{0, 4, 1, 5}, {2, 6, 3, 7}};
    static const unsigned pairs[2][4] = {{0, 1, 4, 5}, {2, 3, 6, 7}};
    LLVMValueRef upper[2], lower[2];
    for (unsigned half = 0; half < 2; half++) {
        upper[half] = mix_quads(e, rows[0], rows[1], words[half]);
        lower[half] = mix_quads(e, rows[2], rows[3], words[half]);
    }
    for (unsigned column = 0; column < 4; column++)
        rows[column] = mix_quads(e, upper[column / 2], lower[column / 2], pairs[column % 2]);
}
