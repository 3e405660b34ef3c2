/* The fast path for loads whose lanes read rows of neighbouring texels. See IR_ACCESS_ROWS(). */
#include "jit/llvm/access.h"
#include "util/tuning.h"

/* Where a lane lies among rows of texels. A row's number is that of its first lane. */
struct row_place {
    unsigned row, column;
};

static struct row_place place_in_rows(const struct access *access, unsigned lane)
{
    if (access->hints & IR_HINT_ROWS_IN_QUADS)
        return (struct row_place){lane & (SUBGROUP_SIZE | 2), lane % SUBGROUP_SIZE / 4 * 2 + lane % 2};
    return (struct row_place){lane & ~7U, lane % 8};
}

static unsigned step_of(const struct access *access)
{
    unsigned step = access->hints & IR_HINT_ROW_STEP;
    assert(is_power_of_two(step));
    return step;
}

LLVMValueRef llvm_lanes_form_rows(struct emitter *e, const struct access *access)
{
    unsigned row_starts[IR_MAX_WIDTH];
    LLVMValueRef offsets = llvm_operand(e, access->offset, AS_VECTOR);
    LLVMValueRef distances[IR_MAX_WIDTH] = {0};
    for (unsigned lane = 0; lane < e->width; lane++) {
        struct row_place place = place_in_rows(access, lane);
        row_starts[lane] = place.row;
        distances[lane] = llvm_constant(e->i32, (uint64_t)place.column * step_of(access));
    }

    /* Lanes that go from the end of an image of 4 GiB to its start are no row, though their offsets wrap as if so. */
    LLVMTypeRef type = LLVMTypeOf(offsets);
    LLVMValueRef row_length = distances[e->width - 1];
    LLVMValueRef starts[] = {llvm_shuffle(e, offsets, NULL, row_starts, e->width),
                             llvm_splat(e, LLVMConstNot(row_length))};
    LLVMValueRef expected = LLVMBuildAdd(e->builder, llvm_call_intrinsic(e, "llvm.umin", &type, 1, starts, 2),
                                         LLVMConstVector(distances, e->width), "");
    return llvm_every_lane(e, llvm_boolean_of(e, LLVMBuildICmp(e->builder, LLVMIntEQ, offsets, expected, "")));
}

/*
 * A tile reads a short piece of many rows, which the CPU's prefetchers do not follow. The thread's next tile is usually
 * the one to the right, so we ask for that tile's part of the row, in the second level of the cache.
 */
static void prefetch_ahead(struct emitter *e, const struct access *access, LLVMValueRef row)
{
    enum { FOR_READING = 0, SECOND_LEVEL = 2, AS_DATA = 1 };
    for (unsigned done = 0; done < 8 * step_of(access); done += CACHE_LINE) {
        uint64_t distance = (uint64_t)TUNE_PREFETCH_TEXELS * step_of(access) + done;
        LLVMValueRef arguments[] = {llvm_byte_offset(e, row, llvm_constant(e->i64, distance)),
                                    llvm_constant(e->i32, FOR_READING), llvm_constant(e->i32, SECOND_LEVEL),
                                    llvm_constant(e->i32, AS_DATA)};
        llvm_call_intrinsic(e, "llvm.prefetch", &e->pointer, 1, arguments, ARRAY_SIZE(arguments));
    }
}

/*
 * Loads the part of each row that one register's lanes need, and gives each lane the element `index` places after its
 * texel's start. An element is a word, or a whole texel if that is smaller.
 */
static LLVMValueRef load_register(struct emitter *e, const struct access *access, const LLVMValueRef *rows,
                                  unsigned first_lane, unsigned index)
{
    unsigned length = llvm_register_lanes(e);
    unsigned bytes = MIN(step_of(access), sizeof(uint32_t));
    unsigned texel_elements = step_of(access) / bytes;
    unsigned first_column = place_in_rows(access, first_lane).column;
    unsigned columns = place_in_rows(access, first_lane + length - 1).column + 1 - first_column;
    uint64_t skipped = (uint64_t)(first_column + index / texel_elements) * step_of(access);
    LLVMTypeRef piece_type = LLVMVectorType(llvm_int_type(e, 8 * bytes), columns * texel_elements);

    LLVMValueRef pieces[2];
    unsigned piece_count = 0;
    unsigned starts[IR_MAX_WIDTH] = {0}, indices[SUBGROUP_SIZE];
    for (unsigned lane = first_lane; lane < first_lane + length; lane++) {
        struct row_place place = place_in_rows(access, lane);
        if (place.column == first_column) {
            assert(piece_count < ARRAY_SIZE(pieces));
            starts[place.row] = piece_count * columns * texel_elements;
            pieces[piece_count++] = llvm_load_unaligned(
                e, piece_type, llvm_byte_offset(e, rows[place.row], llvm_constant(e->i64, skipped)));
        }
        indices[lane - first_lane] =
            starts[place.row] + (place.column - first_column) * texel_elements + index % texel_elements;
    }
    return llvm_shuffle(e, llvm_concatenate(e, pieces, piece_count), NULL, indices, length);
}

static LLVMValueRef load_elements(struct emitter *e, const struct access *access, const LLVMValueRef *rows,
                                  unsigned index)
{
    unsigned length = llvm_register_lanes(e);
    LLVMValueRef registers[IR_MAX_WIDTH / 8];
    for (unsigned i = 0; i < e->width / length; i++)
        registers[i] = load_register(e, access, rows, i * length, index);
    return llvm_concatenate(e, registers, e->width / length);
}

void llvm_load_rows(struct emitter *e, const struct access *access, LLVMValueRef *values)
{
    assert(access->bits == 32);
    LLVMValueRef offsets = llvm_operand(e, access->offset, AS_VECTOR);
    LLVMValueRef rows[IR_MAX_WIDTH] = {0};
    for (unsigned lane = 0; lane < e->width; lane++) {
        if (place_in_rows(access, lane).column)
            continue;
        rows[lane] = llvm_byte_offset(e, llvm_base_pointer(e, access), llvm_lane_of(e, offsets, lane));
        prefetch_ahead(e, access, rows[lane]);
    }
    if (step_of(access) >= sizeof(uint32_t)) {
        for (unsigned i = 0; i < access->components; i++)
            values[i] = load_elements(e, access, rows, i);
        return;
    }

    /* Of a word that holds several small texels, LLVM leaves out those that are masked off later. */
    assert(access->components == 1);
    LLVMTypeRef words = llvm_type_in_form(e, 32, AS_VECTOR);
    values[0] = LLVMConstNull(words);
    for (uint64_t i = 0; i < sizeof(uint32_t) / step_of(access); i++) {
        LLVMValueRef texel = LLVMBuildZExt(e->builder, load_elements(e, access, rows, i), words, "");
        texel = LLVMBuildShl(e->builder, texel, llvm_constant(words, 8 * i * step_of(access)), "");
        values[0] = LLVMBuildOr(e->builder, values[0], texel, "");
    }
}
