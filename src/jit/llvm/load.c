/*
 * Translates loads, each by the cheapest method that its address allows:
 *
 *     uniform       one scalar load
 *     lane-linear   one vector load, with shuffles if the stride leaves gaps
 *     varying       run-time tests for equal, consecutive or nearby offsets, or for rows of texels
 *     otherwise     a load for each lane, or a gather
 *
 * A component that is out of bounds reads as 0 (Vulkan, "Robust Buffer Access"). Its address is redirected to memory
 * that can be read, so that no lane needs a branch.
 *
 * A buffer may end where the application's own pages do, so loads from buffers are exact. Only a safe load without a
 * limit, which reads an image or the driver's own memory, may reach into the padding after it.
 */
#include "jit/llvm/access.h"
#include "jit/llvm/instructions.h"

static LLVMValueRef component_pointer(struct emitter *e, const struct access *access, LLVMValueRef pointer,
                                      uint64_t component)
{
    return llvm_byte_offset(e, pointer, llvm_constant(e->i64, component * access->component_bytes));
}

/* Whether a lane can have some of its components inside the limit, and others outside. */
static bool may_straddle(const struct access *access)
{
    return access->limit && access->components > 1 && !(access->flags & IR_ACCESS_WHOLE);
}

static void load_each_scalar(struct emitter *e, const struct access *access, LLVMValueRef *values)
{
    LLVMValueRef offset = llvm_operand(e, access->offset, AS_SCALAR);
    LLVMValueRef start = llvm_byte_offset(e, llvm_base_pointer(e, access), offset);
    for (unsigned i = 0; i < access->components; i++) {
        LLVMValueRef pointer = start;
        if (access->limit) {
            unsigned end = access->flags & IR_ACCESS_WHOLE ? access->bytes : (i + 1) * access->component_bytes;
            pointer = LLVMBuildSelect(e->builder, llvm_span_fits(e, access, offset, end), pointer, e->zeros, "");
        }
        values[i] = llvm_load_unaligned(e, llvm_int_type(e, access->bits), component_pointer(e, access, pointer, i));
        LLVMSetVolatile(values[i], (access->flags & IR_ACCESS_VOLATILE) != 0);
    }
}

/* Inside a loop, one branch checks all components. If that fails, they are checked one by one into a copy. */
static void load_scalars(struct emitter *e, const struct access *access, LLVMValueRef *values)
{
    if (!may_straddle(access) || !e->loop_depth || e->compact) {
        load_each_scalar(e, access, values);
        return;
    }
    LLVMValueRef offset = llvm_operand(e, access->offset, AS_SCALAR);
    LLVMValueRef source = llvm_stack_slot(e, e->pointer);
    LLVMBuildStore(e->builder, llvm_byte_offset(e, llvm_base_pointer(e, access), offset), source);
    LLVMBasicBlockRef straddling = llvm_new_block(e);
    LLVMBasicBlockRef done = llvm_new_block(e);
    llvm_branch_if(e, llvm_span_fits(e, access, offset, access->bytes), done, straddling, IR_BRANCH_LIKELY);

    llvm_enter_block(e, straddling);
    load_each_scalar(e, access, values);
    LLVMValueRef copy = llvm_spill(e, 0, LLVMGetPoison(LLVMVectorType(e->i32, 8)));
    for (unsigned i = 0; i < access->components; i++)
        llvm_store_unaligned(e, values[i], component_pointer(e, access, copy, i));
    LLVMBuildStore(e->builder, copy, source);
    LLVMBuildBr(e->builder, done);

    llvm_enter_block(e, done);
    for (unsigned i = 0; i < access->components; i++) {
        values[i] = llvm_load_unaligned(e, llvm_int_type(e, access->bits),
                                        component_pointer(e, access, llvm_read_slot(e, source), i));
        LLVMSetVolatile(values[i], (access->flags & IR_ACCESS_VOLATILE) != 0);
    }
}

static LLVMValueRef insert_load(struct emitter *e, LLVMValueRef vector, unsigned index, LLVMValueRef pointer)
{
    LLVMValueRef element = llvm_load_unaligned(e, LLVMGetElementType(LLVMTypeOf(vector)), pointer);
    return LLVMBuildInsertElement(e->builder, vector, element, llvm_constant(e->i32, index), "");
}

/*
 * Loads two words for each lane, as one 64-bit element. The first two lanes of each quad go to one vector and the other
 * two to a second, so that one shuffle of both collects each word.
 */
static void load_pairs(struct emitter *e, const struct lane_pointers *pointers, LLVMValueRef *values)
{
    LLVMValueRef halves[2];
    halves[0] = halves[1] = LLVMGetPoison(LLVMVectorType(llvm_type_in_form(e, 64, AS_FLOAT), e->width / 2));
    for (unsigned lane = 0; lane < e->width; lane++)
        halves[lane >> 1 & 1] =
            insert_load(e, halves[lane >> 1 & 1], lane / 4 * 2 + lane % 2, llvm_lane_pointer(e, pointers, lane, 0));
    for (unsigned half = 0; half < 2; half++)
        halves[half] = LLVMBuildBitCast(e->builder, halves[half], llvm_type_in_form(e, 32, AS_VECTOR | AS_FLOAT), "");
    for (unsigned word = 0; word < 2; word++) {
        unsigned indices[IR_MAX_WIDTH];
        for (unsigned lane = 0; lane < e->width; lane++)
            indices[lane] = (lane & ~3U) + (lane & 1) * 2 + word + (lane >> 1 & 1) * e->width;
        values[word] = llvm_shuffle(e, halves[0], halves[1], indices, e->width);
    }
}

static bool is_padded(const struct access *access)
{
    return !access->limit && access->flags & IR_ACCESS_SAFE;
}

static LLVMValueRef load_quad(struct emitter *e, const struct access *access, LLVMValueRef pointer)
{
    LLVMTypeRef word = llvm_type_in_form(e, 32, AS_FLOAT);
    if (access->components == 4 || is_padded(access))
        return llvm_load_unaligned(e, LLVMVectorType(word, 4), pointer);
    LLVMValueRef pair = llvm_load_unaligned(e, LLVMVectorType(word, 2), pointer);
    return insert_load(e, llvm_shuffle(e, pair, LLVMGetPoison(LLVMTypeOf(pair)), (unsigned[]){0, 1, 2, 3}, 4), 2,
                       component_pointer(e, access, pointer, 2));
}

/* Loads three or four words for each lane, and transposes them into a vector for each component. */
static void load_quads(struct emitter *e, const struct access *access, const struct lane_pointers *pointers,
                       LLVMValueRef *values)
{
    for (unsigned row = 0; row < 4; row++) {
        LLVMValueRef quads[IR_MAX_WIDTH / 4];
        for (unsigned quad = 0; quad < e->width / 4; quad++)
            quads[quad] = load_quad(e, access, llvm_lane_pointer(e, pointers, 4 * quad + row, 0));
        values[row] = llvm_concatenate(e, quads, e->width / 4);
    }
    llvm_transpose_quads(e, values);
}

static void split_words(struct emitter *e, const struct access *access, const LLVMValueRef *words, LLVMValueRef *values)
{
    for (uint64_t i = 0; i < access->components; i++) {
        LLVMValueRef word = words[i * access->bits / 32];
        word = LLVMBuildLShr(e->builder, word, llvm_constant(LLVMTypeOf(word), i * access->bits % 32), "");
        values[i] = LLVMBuildTruncOrBitCast(e->builder, word, llvm_type_in_form(e, access->bits, AS_VECTOR), "");
    }
}

static void load_lanes(struct emitter *e, const struct access *access, const struct lane_pointers *pointers,
                       LLVMValueRef *values)
{
    if (access->bits == 32 && access->components == 2) {
        load_pairs(e, pointers, values);
    } else if (access->bits == 32 && access->components > 2) {
        load_quads(e, access, pointers, values);
    } else {
        for (uint64_t i = 0; i < access->components; i++) {
            values[i] = LLVMGetPoison(llvm_type_in_form(e, access->bits, AS_VECTOR));
            for (unsigned lane = 0; lane < e->width; lane++)
                values[i] =
                    insert_load(e, values[i], lane, llvm_lane_pointer(e, pointers, lane, i * access->component_bytes));
        }
    }
    for (unsigned i = 0; i < access->components; i++)
        values[i] = LLVMBuildBitCast(e->builder, values[i], llvm_type_in_form(e, access->bits, AS_VECTOR), "");
}

/* Loads `stride` bytes for each lane as one long vector, and picks the components out with shuffles. */
static void load_dense(struct emitter *e, const struct access *access, LLVMValueRef pointer, unsigned stride,
                       LLVMValueRef *values)
{
    assert(stride % access->component_bytes == 0);
    unsigned step = stride / access->component_bytes;
    unsigned indices[IR_MAX_WIDTH];
    LLVMValueRef run = llvm_load_unaligned(e, LLVMVectorType(llvm_int_type(e, access->bits), e->width * step), pointer);
    for (unsigned i = 0; i < access->components; i++) {
        for (unsigned lane = 0; lane < e->width; lane++)
            indices[lane] = lane * step + i;
        values[i] = step == 1 ? run : llvm_shuffle(e, run, NULL, indices, e->width);
    }
}

/* Whether the lanes of a linear access lie so close that a few shuffles sort them. */
static bool is_dense(const struct access *access)
{
    enum { LONGEST_STEP = 4 };
    unsigned unit = access->component_bytes;
    unsigned stride = access->stride;
    return stride >= access->bytes && stride % unit == 0 && stride <= LONGEST_STEP * unit;
}

static void load_linear(struct emitter *e, const struct access *access, LLVMValueRef *values)
{
    struct lane_pointers pointers = llvm_linear_pointers(e, access);

    /* On AVX2, LLVM sorts whole quads of words with three times the shuffles that a transposition takes. */
    if (is_dense(access) && (access->bytes < 12 || access->bits != 32 || e->has_mask_registers))
        load_dense(e, access, pointers.base, access->stride, values);
    else
        load_lanes(e, access, &pointers, values);
}

static LLVMValueRef zero_unless(struct emitter *e, LLVMValueRef boolean, LLVMValueRef vector)
{
    return LLVMBuildSelect(e->builder, llvm_predicate_of(e, boolean), vector, LLVMConstNull(LLVMTypeOf(vector)), "");
}

/*
 * The gather instruction is slower than a load for each lane, but far less code. Its indices are signed and our offsets
 * are not, so we add 2^31 to the base and subtract it from the offsets.
 */
static LLVMValueRef gather_words(struct emitter *e, const struct access *access, LLVMValueRef wanted)
{
    LLVMTypeRef words = llvm_type_in_form(e, 32, AS_VECTOR);
    LLVMValueRef middle = llvm_byte_offset(e, llvm_base_pointer(e, access), llvm_constant(e->i64, UINT64_C(1) << 31));
    LLVMValueRef indices =
        LLVMBuildXor(e->builder, llvm_operand(e, access->offset, AS_VECTOR), llvm_constant(words, 1U << 31), "");
    LLVMValueRef pointers = LLVMBuildGEP2(e->builder, e->i8, middle, &indices, 1, "");
    LLVMValueRef arguments[] = {pointers, llvm_constant(e->i32, 1), llvm_predicate_of(e, wanted), LLVMConstNull(words)};
    return llvm_call_intrinsic(e, "llvm.masked.gather", (LLVMTypeRef[]){words, LLVMTypeOf(pointers)}, 2, arguments, 4);
}

static void gather_components(struct emitter *e, const struct access *access, LLVMValueRef *values)
{
    struct access word = *access;
    for (unsigned i = 0; i < access->components; i++, word.displacement += access->component_bytes)
        values[i] = gather_words(e, &word, llvm_lanes_fit(e, access, (i + 1) * access->component_bytes));
}

static bool any_lane_may_read(const struct access *access)
{
    return access->has_uniform_base && (access->limit || access->flags & IR_ACCESS_SAFE);
}

/* Without the instruction, LLVM would make a branch for each lane. */
static bool may_gather(const struct emitter *e, const struct access *access)
{
    return any_lane_may_read(access) && !e->has_quad_registers;
}

/* The general path, for lanes that are wholly inside the limit or read as zeros altogether. */
static void load_scattered(struct emitter *e, const struct access *access, LLVMValueRef *values)
{
    LLVMValueRef inside = llvm_lanes_fit(e, access, access->bytes);
    if (may_gather(e, access) && access->bytes == 4 && access->components == 1 &&
        (e->compact || access->flags & IR_ACCESS_PROBE)) {
        values[0] = gather_words(e, access, inside);
        return;
    }

    if (may_gather(e, access) && access->hints & IR_HINT_RARE && access->bits == 32 && !access->limit) {
        gather_components(e, access, values);
        return;
    }

    struct lane_pointers pointers;
    if (any_lane_may_read(access)) {
        LLVMValueRef base = llvm_base_pointer(e, access);
        LLVMValueRef offsets = llvm_operand(e, access->offset, AS_VECTOR);
        if (access->limit) {
            base = LLVMBuildSelect(e->builder, llvm_span_fits(e, access, llvm_constant(e->i32, 0), access->bytes), base,
                                   e->zeros, "");
            offsets = zero_unless(e, inside, offsets);
        }
        pointers = llvm_scattered_pointers(e, base, offsets);
    } else {
        LLVMValueRef wanted = access->flags & IR_ACCESS_SAFE ? inside : llvm_and_active(e, inside);
        LLVMValueRef zeros = llvm_splat(e, LLVMBuildPtrToInt(e->builder, e->zeros, e->i64, ""));
        pointers = llvm_scattered_pointers(
            e, NULL,
            LLVMBuildSelect(e->builder, llvm_predicate_of(e, wanted), llvm_lane_addresses(e, access), zeros, ""));
    }
    load_lanes(e, access, &pointers, values);
    for (unsigned i = 0; access->limit && i < access->components; i++)
        values[i] = zero_unless(e, inside, values[i]);
}

static LLVMValueRef no_lane_straddles(struct emitter *e, const struct access *access)
{
    LLVMValueRef straddles = LLVMBuildXor(e->builder, llvm_lanes_fit(e, access, access->component_bytes),
                                          llvm_lanes_fit(e, access, access->bytes), "");
    if (access->flags & IR_ACCESS_WRAPS) {
        LLVMValueRef offsets = llvm_operand(e, access->offset, AS_VECTOR);
        LLVMValueRef wraps =
            LLVMBuildICmp(e->builder, LLVMIntUGT, offsets, llvm_constant(LLVMTypeOf(offsets), 0U - access->bytes), "");
        straddles = LLVMBuildOr(e->builder, straddles, llvm_boolean_of(e, wraps), "");
    }
    return llvm_every_lane(e, LLVMBuildNot(e->builder, straddles, ""));
}

/* Emits a loop over the lanes, in which each component is checked by itself. */
static void load_lane_by_lane(struct emitter *e, const struct access *access, LLVMValueRef *values)
{

    LLVMBuilderRef b = e->builder;
    LLVMTypeRef element = llvm_int_type(e, access->bits);
    LLVMTypeRef vector = llvm_type_in_form(e, access->bits, AS_VECTOR);
    LLVMValueRef limits = llvm_operand(e, access->limit, AS_VECTOR);
    if (!any_lane_may_read(access) && !(access->flags & IR_ACCESS_SAFE))
        limits = zero_unless(e, llvm_active_lanes(e), limits);
    LLVMValueRef sources[] = {
        [IR_BASE] = llvm_spill(e, IR_BASE, llvm_operand(e, access->base, AS_VECTOR)),
        [IR_OFFSET] = llvm_spill(e, IR_OFFSET, llvm_operand(e, access->offset, AS_VECTOR)),
        [IR_LIMIT] = llvm_spill(e, IR_LIMIT, limits),
    };
    LLVMValueRef slots[IR_MAX_COMPONENTS];

    for (unsigned i = 0; i < access->components; i++)
        slots[i] = llvm_spill(e, IR_OPERAND + i, LLVMConstNull(vector));

    LLVMValueRef counter = llvm_stack_slot(e, e->i32);
    LLVMBasicBlockRef body = llvm_new_block(e);
    LLVMBasicBlockRef done = llvm_new_block(e);
    LLVMBuildStore(b, llvm_constant(e->i32, 0), counter);
    LLVMBuildBr(b, body);
    llvm_enter_block(e, body);
    LLVMValueRef lane = llvm_read_slot(e, counter);
    LLVMValueRef base = llvm_unspill(e, sources[IR_BASE], e->pointer, lane);
    LLVMValueRef first = LLVMBuildZExt(b, llvm_unspill(e, sources[IR_OFFSET], e->i32, lane), e->i64, "");
    LLVMValueRef limit = LLVMBuildZExt(b, llvm_unspill(e, sources[IR_LIMIT], e->i32, lane), e->i64, "");
    for (uint64_t i = 0; i < access->components; i++) {
        LLVMValueRef offset = LLVMBuildAdd(b, first, llvm_constant(e->i64, i * access->component_bytes), "");
        if (access->flags & IR_ACCESS_WRAPS)
            offset = LLVMBuildAnd(b, offset, llvm_constant(e->i64, UINT32_MAX), "");
        LLVMValueRef end = LLVMBuildAdd(b, offset, llvm_constant(e->i64, access->component_bytes), "");
        LLVMValueRef pointer = LLVMBuildSelect(b, LLVMBuildICmp(b, LLVMIntULE, end, limit, ""),
                                               llvm_byte_offset(e, base, offset), e->zeros, "");
        llvm_store_unaligned(e, llvm_load_unaligned(e, element, pointer),
                             LLVMBuildGEP2(b, element, slots[i], &lane, 1, ""));
    }
    LLVMValueRef next = LLVMBuildAdd(b, lane, llvm_constant(e->i32, 1), "");
    LLVMBuildStore(b, next, counter);
    llvm_branch_if(e, LLVMBuildICmp(b, LLVMIntULT, next, llvm_constant(e->i32, e->width), ""), body, done,
                   IR_BRANCH_ANY);

    llvm_enter_block(e, done);
    for (unsigned i = 0; i < access->components; i++)
        values[i] = llvm_load_unaligned(e, vector, slots[i]);
}

/*
 * The rare path, where a lane or a linear run straddles the limit. It is chosen to be little code, not to be fast.
 * Narrow components that fill words are returned as words.
 */
static void load_straddling(struct emitter *e, const struct access *access, LLVMValueRef *values)
{
    assert(access->limit && !access->displacement);
    if (access->bits == 32 && may_gather(e, access) && !(access->flags & IR_ACCESS_WRAPS)) {
        gather_components(e, access, values);
    } else if (packs_into_words(access)) {
        LLVMValueRef components[IR_MAX_COMPONENTS];
        load_lane_by_lane(e, access, components);
        llvm_join_words(e, access, components, values);
    } else {
        load_lane_by_lane(e, access, values);
    }
}

/* A chain of fast paths, each behind a run-time test. All of them join at `done`, with their values in `slots`. */
struct load_paths {
    LLVMBasicBlockRef done, next;
    LLVMValueRef slots[IR_MAX_COMPONENTS];
};

static void begin_path(struct emitter *e, struct load_paths *paths, LLVMValueRef condition, enum ir_branch_hint hint)
{
    if (!paths->done)
        paths->done = llvm_new_block(e);
    LLVMBasicBlockRef body = llvm_new_block(e);
    paths->next = llvm_new_block(e);
    llvm_branch_if(e, condition, body, paths->next, hint);
    llvm_enter_block(e, body);
}

static void end_path(struct emitter *e, const struct access *access, struct load_paths *paths, LLVMValueRef *values)
{
    for (unsigned i = 0; i < access->components; i++) {
        if (!paths->slots[i])
            paths->slots[i] = llvm_stack_slot(e, LLVMTypeOf(values[i]));
        LLVMBuildStore(e->builder, values[i], paths->slots[i]);
    }
    LLVMBuildBr(e->builder, paths->done);
    llvm_enter_block(e, paths->next);
    paths->next = paths->done;
}

/* If all lanes read within 128 bytes after lane 0's word, two vector loads and one AVX-512 permute serve them. */
static void probe_neighbourhood(struct emitter *e, const struct access *access, struct load_paths *paths,
                                LLVMValueRef *values)
{
    enum { VECTOR_BYTES = 64, REACH = 2 * VECTOR_BYTES };
    LLVMBuilderRef b = e->builder;
    LLVMValueRef offsets = llvm_operand(e, access->offset, AS_VECTOR);
    LLVMTypeRef type = LLVMTypeOf(offsets);
    LLVMValueRef start = LLVMBuildAnd(b, llvm_lane_of(e, offsets, 0), llvm_constant(e->i32, ~3U), "");
    LLVMValueRef distances = LLVMBuildSub(b, offsets, llvm_splat(e, start), "");
    LLVMValueRef excess = LLVMBuildAnd(b, distances, llvm_constant(type, ~(REACH - access->bytes)), "");
    LLVMValueRef are_near = llvm_every_lane(e, llvm_boolean_of(e, LLVMBuildIsNull(b, excess, "")));
    begin_path(e, paths, LLVMBuildAnd(b, are_near, llvm_span_fits(e, access, start, REACH), ""), IR_BRANCH_ANY);

    LLVMValueRef pointer = llvm_byte_offset(e, llvm_base_pointer(e, access), start);
    LLVMValueRef arguments[] = {
        llvm_load_unaligned(e, type, pointer), LLVMBuildLShr(b, distances, llvm_constant(type, 2), ""),
        llvm_load_unaligned(e, type, llvm_byte_offset(e, pointer, llvm_constant(e->i64, VECTOR_BYTES)))};
    LLVMValueRef word = llvm_call_intrinsic(e, "llvm.x86.avx512.vpermi2var.d.512", NULL, 0, arguments, 3);
    if (access->bytes < 4)
        word = LLVMBuildLShr(
            b, word,
            LLVMBuildShl(b, LLVMBuildAnd(b, distances, llvm_constant(type, 3), ""), llvm_constant(type, 3), ""), "");
    split_words(e, access, &word, values);
    end_path(e, access, paths, values);
}

/* Emits the fast paths for offsets that turn out at run time to be consecutive, equal or close together. */
static void probe_offsets(struct emitter *e, const struct access *access, struct load_paths *paths,
                          LLVMValueRef *values)
{
    LLVMValueRef offsets = llvm_operand(e, access->offset, AS_VECTOR);
    if (access->components == 1 || access->bytes <= 8) {
        begin_path(e, paths, llvm_offsets_are_linear(e, access, offsets, access->bytes), IR_BRANCH_ANY);
        load_dense(e, access, llvm_byte_offset(e, llvm_base_pointer(e, access), llvm_lane_of(e, offsets, 0)),
                   access->bytes, values);
        end_path(e, access, paths, values);
    }
    begin_path(e, paths, llvm_offsets_are_linear(e, access, offsets, 0), IR_BRANCH_ANY);
    LLVMValueRef pointer = llvm_byte_offset(e, llvm_base_pointer(e, access), llvm_lane_of(e, offsets, 0));
    for (unsigned i = 0; i < access->components; i++)
        values[i] = llvm_splat(
            e, llvm_load_unaligned(e, llvm_int_type(e, access->bits), component_pointer(e, access, pointer, i)));
    end_path(e, access, paths, values);
    if (e->has_mask_registers && e->width == SUBGROUP_SIZE && access->bytes <= 4 && is_power_of_two(access->bytes))
        probe_neighbourhood(e, access, paths, values);
}

/* Emits the fast path for lanes that read rows of neighbouring texels. */
static void probe_rows(struct emitter *e, const struct access *access, struct load_paths *paths, LLVMValueRef *values)
{
    begin_path(e, paths, llvm_lanes_form_rows(e, access), IR_BRANCH_ANY);
    llvm_load_rows(e, access, values);
    end_path(e, access, paths, values);
}

/* Emits the fast paths that the access allows, if there are any. */
static void probe(struct emitter *e, const struct access *access, struct load_paths *paths, LLVMValueRef *values)
{
    if (!any_lane_may_read(access) || (e->compact && !(access->is_linear && is_dense(access))))
        return;
    if (access->is_linear) {
        uint64_t span =
            (uint64_t)(e->width - 1) * access->stride + (is_dense(access) ? (unsigned)access->stride : access->bytes);
        begin_path(e, paths, llvm_span_fits(e, access, llvm_operand(e, access->offset, AS_SCALAR), span),
                   IR_BRANCH_LIKELY);
        load_linear(e, access, values);
        end_path(e, access, paths, values);
    } else if (access->hints & IR_HINT_ROW_STEP) {
        probe_rows(e, access, paths, values);
    } else if (access->flags & IR_ACCESS_PROBE && e->probes_left[MIN(e->loop_depth, PROBE_DEPTHS - 1)]) {
        e->probes_left[MIN(e->loop_depth, PROBE_DEPTHS - 1)]--;
        probe_offsets(e, access, paths, values);
    }
}

static LLVMValueRef load_from_table(struct emitter *e, const struct access *access)
{
    assert(access->bytes == sizeof(uint32_t) && is_padded(access));
    LLVMValueRef offsets = llvm_operand(e, access->offset, AS_VECTOR);
    LLVMValueRef table = llvm_load_unaligned(e, LLVMVectorType(e->i32, IR_TABLE_WORDS), llvm_base_pointer(e, access));
    return llvm_permute_words(e, table, LLVMBuildLShr(e->builder, offsets, llvm_constant(LLVMTypeOf(offsets), 2), ""));
}

/* `moved` is the access itself, or its words. Only the paths that check each component need to know the difference. */
static void load_by_any_path(struct emitter *e, const struct access *access, const struct access *moved,
                             LLVMValueRef *values)
{
    if (access->is_linear && is_padded(access)) {
        load_linear(e, moved, values);
        return;
    }
    struct load_paths paths = {0};
    probe(e, moved, &paths, values);
    if (access->is_linear && paths.done) {
        load_straddling(e, access, values);
    } else if (may_straddle(access)) {
        begin_path(e, &paths, no_lane_straddles(e, access), IR_BRANCH_LIKELY);
        load_scattered(e, moved, values);
        end_path(e, moved, &paths, values);
        load_straddling(e, access, values);
    } else {
        load_scattered(e, moved, values);
    }
    if (!paths.done)
        return;
    end_path(e, moved, &paths, values);
    for (unsigned i = 0; i < moved->components; i++)
        values[i] = llvm_read_slot(e, paths.slots[i]);
}

static void load_vectors(struct emitter *e, const struct access *access, LLVMValueRef *values)
{
    if (packs_into_words(access)) {
        /* Split after the paths have joined, a component that is widened again is never packed in between. */
        struct access wide = llvm_as_words(access);
        LLVMValueRef words[IR_MAX_COMPONENTS];
        load_by_any_path(e, access, &wide, words);
        split_words(e, access, words, values);
    } else {
        load_by_any_path(e, access, access, values);
    }
}

LLVMValueRef llvm_emit_load(struct emitter *e, const struct ir_instr *instr)
{
    struct access access = llvm_describe_access(e, instr, instr->bits);
    LLVMValueRef *values = e->emitted[e->current].components = ARENA_NEW(e->arena, LLVMValueRef, IR_MAX_COMPONENTS);
    if (access.is_uniform)
        load_scalars(e, &access, values);
    else if (access.hints & IR_HINT_TABLE && access.has_uniform_base)
        values[0] = load_from_table(e, &access);
    else
        load_vectors(e, &access, values);
    return values[0];
}

LLVMValueRef llvm_emit_load_quads(struct emitter *e, const struct ir_instr *instr)
{
    assert(instr->source_count == e->width / 4);
    LLVMValueRef quads[IR_MAX_WIDTH / 4];
    for (uint32_t i = 0; i < instr->source_count; i++) {
        LLVMValueRef pointer =
            LLVMBuildIntToPtr(e->builder, llvm_operand(e, instr->sources[i], AS_SCALAR), e->pointer, "");
        quads[i] =
            llvm_load_unaligned(e, LLVMVectorType(e->i32, 4),
                                llvm_byte_offset(e, pointer, llvm_constant(e->i64, ir_access_of(instr).displacement)));
    }
    return llvm_concatenate(e, quads, instr->source_count);
}
