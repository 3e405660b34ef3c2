/* Memory, and the rest of the world outside the registers. */
#include "interpreter/machine.h"
#include "simd/simd.h"

typedef __attribute__((aligned(1))) uint64_t unaligned_u64;
typedef __attribute__((aligned(1))) uint32_t unaligned_u32;
typedef __attribute__((aligned(1))) uint16_t unaligned_u16;

static union ir_access access_of(const struct step *step)
{
    return (union ir_access){.imm = step->imm};
}

static ALWAYS_INLINE uint8_t *to_pointer(uint64_t address)
{
    uint8_t *pointer;
    memcpy((void *)&pointer, &address, sizeof pointer);
    return pointer;
}

static ALWAYS_INLINE uint8_t *lane_address(const struct machine *m, const struct step *step, unsigned lane)
{
    const uint64_t *bases = register_at(m, step->offsets[IR_BASE]);
    return to_pointer(bases[lane] + words_at(m, step->offsets[IR_OFFSET])[lane] + access_of(step).displacement);
}

/* How many of a lane's components, of `bytes` each, are inside the limit. */
static ALWAYS_INLINE unsigned components_inside(const struct machine *m, const struct step *step, unsigned lane,
                                                unsigned bytes)
{
    union ir_access access = access_of(step);
    uint64_t offset = words_at(m, step->offsets[IR_OFFSET])[lane];
    uint64_t limit = words_at(m, step->offsets[IR_LIMIT])[lane];
    if (!step->sources[IR_LIMIT].bits || offset + (uint64_t)access.components * bytes <= limit)
        return access.components;
    return offset < limit && !(access.flags & IR_ACCESS_WHOLE) ? (unsigned)(limit - offset) / bytes : 0;
}

/* A bit for each lane whose components are all inside the limit. */
static ALWAYS_INLINE uint32_t lanes_inside(const struct machine *m, const struct step *step, unsigned bytes)
{
    if (!step->sources[IR_LIMIT].bits)
        return UINT32_MAX;
    const uint32_t *offsets = words_at(m, step->offsets[IR_OFFSET]);
    const uint32_t *limits = words_at(m, step->offsets[IR_LIMIT]);
    uint32_t size = access_of(step).components * bytes;
    union cell fits;
    for_each_lane(lane)
        fits.words[lane] = (limits[lane] >= size) & (offsets[lane] <= limits[lane] - size);
    return interpreter_true_lanes(fits.words);
}

static ALWAYS_INLINE uint64_t read_memory(const uint8_t *address, unsigned bytes)
{
    return bytes == 4   ? *(const unaligned_u32 *)address
           : bytes == 8 ? *(const unaligned_u64 *)address
           : bytes == 2 ? *(const unaligned_u16 *)address
                        : *address;
}

static const struct step *load_uniform(struct machine *m, const struct step *step)
{
    unsigned bytes = step->result.bits / 8;
    unsigned count = components_inside(m, step, 0, bytes);
    const uint8_t *address = lane_address(m, step, 0);
    for (unsigned i = 0; i < access_of(step).components; i++, address += bytes)
        write_all_lanes(m, operand_component(step->result, i), i < count ? read_memory(address, bytes) : 0);
    return step + 1;
}

/* Whether the lanes access consecutive elements, so that a whole register moves at once. */
static ALWAYS_INLINE bool is_contiguous(const struct step *step, unsigned bytes)
{
    return step->offset_stride == (int32_t)bytes && access_of(step).components == 1 &&
           step->sources[IR_BASE].is_uniform;
}

/* Inactive lanes read too wherever machine code lets them, because derivatives see their values. */
static ALWAYS_INLINE uint32_t lanes_that_load(const struct machine *m, const struct step *step)
{
    struct operand limit = step->sources[IR_LIMIT];
    bool is_bounded_alike = limit.bits && limit.is_uniform && step->sources[IR_BASE].is_uniform;
    return access_of(step).flags & IR_ACCESS_SAFE || is_bounded_alike ? m->all_lanes : m->mask;
}

static ALWAYS_INLINE const struct step *load(struct machine *m, const struct step *step, unsigned bytes)
{
    struct operand result = {step->result.offset, 8 * bytes, false};
    unsigned components = access_of(step).components;
    uint32_t wanted = lanes_that_load(m, step);
    bool is_complete = (wanted & lanes_inside(m, step, bytes)) == low_bits(LANE_COUNT);
    if (is_complete && is_contiguous(step, bytes)) {
        const uint8_t *address = lane_address(m, step, 0);
        for_each_lane(lane)
            write_lane(m, result, lane, read_memory(address + (size_t)lane * bytes, bytes));
    } else if (is_complete) {
        const uint8_t *addresses[LANE_COUNT];
        for_each_lane(lane)
            addresses[lane] = lane_address(m, step, lane);
        for (unsigned i = 0; i < components; i++)
            for (unsigned lane = 0; lane < LANE_COUNT; lane++)
                write_lane(m, operand_component(result, i), lane,
                           read_memory(addresses[lane] + (size_t)i * bytes, bytes));
    } else {
        for (unsigned i = 0; i < components; i++)
            write_all_lanes(m, operand_component(result, i), 0);
        for_each_bit(lane, wanted) {
            const uint8_t *address = lane_address(m, step, lane);
            for (unsigned i = components_inside(m, step, lane, bytes); i-- > 0;)
                write_lane(m, operand_component(result, i), lane, read_memory(address + (size_t)i * bytes, bytes));
        }
    }
    return step + 1;
}

/* Stores the low `bytes` of every lane, side by side. */
static ALWAYS_INLINE void store_register(uint8_t *address, const union cell *cells, unsigned bytes)
{
    if (bytes == 1) {
        for_each_lane(lane)
            address[lane] = (uint8_t)cells->words[lane];
    } else if (bytes == 2) {
        for_each_lane(lane)
            ((unaligned_u16 *)address)[lane] = (uint16_t)cells->words[lane];
    } else {
        memcpy(address, cells, (size_t)LANE_COUNT * bytes);
    }
}

/* Lanes store in turn, lowest first, as in machine code. The host is little-endian, so a value's low bytes lead. */
static ALWAYS_INLINE const struct step *store(struct machine *m, const struct step *step, unsigned bytes)
{
    union ir_access access = access_of(step);
    const size_t lane_bytes = register_bytes(8 * bytes) / LANE_COUNT;
    uint32_t wanted = access.flags & IR_ACCESS_ALL_LANES ? m->all_lanes : m->mask;
    uint32_t inside = wanted & lanes_inside(m, step, bytes);
    if (inside == low_bits(LANE_COUNT) && is_contiguous(step, bytes)) {
        store_register(lane_address(m, step, 0), register_at(m, step->sources[IR_OPERAND].offset), bytes);
        return step + 1;
    }

    /* If all lanes store to one place, only the last one's value stays. */
    if (wanted && wanted == inside && access.components == 1 && step->sources[IR_BASE].is_uniform &&
        step->sources[IR_OFFSET].is_uniform)
        wanted = 1U << (31 - __builtin_clz(wanted));

    const uint8_t *values[IR_MAX_COMPONENTS] = {0};
    for (unsigned i = 0; i < access.components; i++)
        values[i] = register_at(m, step->sources[IR_OPERAND + i].offset);
    for_each_bit(lane, wanted) {
        uint8_t *address = lane_address(m, step, lane);
        unsigned count = inside >> lane & 1 ? access.components : components_inside(m, step, lane, bytes);
        for (unsigned i = 0; i < count && values[i]; i++)
            memcpy(address + (size_t)i * bytes, values[i] + lane * lane_bytes, bytes);
    }
    return step + 1;
}

/* What inactive lanes load may be changing on another thread, and is not used. */
#define DEFINE_ACCESSES(bits)                                                                             \
    __attribute__((no_sanitize("thread"))) static const struct step *load_##bits(struct machine *m,       \
                                                                                 const struct step *step) \
    {                                                                                                     \
        return load(m, step, (bits) / 8);                                                                 \
    }                                                                                                     \
    static const struct step *store_##bits(struct machine *m, const struct step *step)                    \
    {                                                                                                     \
        return store(m, step, (bits) / 8);                                                                \
    }

DEFINE_ACCESSES(8)
DEFINE_ACCESSES(16)
DEFINE_ACCESSES(32)
DEFINE_ACCESSES(64)

static uint32_t *quad_address(const struct machine *m, const struct step *step, size_t source)
{
    return (uint32_t *)to_pointer(read_lane(m, step->sources[source], 0) + access_of(step).displacement);
}

static const struct step *load_quads(struct machine *m, const struct step *step)
{
    for (size_t quad = 0; quad < step->source_count; quad++)
        memcpy(&words_at(m, step->result.offset)[4 * quad], quad_address(m, step, quad), 4 * sizeof(uint32_t));
    return step + 1;
}

static const struct step *store_quads(struct machine *m, const struct step *step)
{
    const i32x4 *values = register_at(m, step->offsets[0]);
    const i32x4 *wanted = register_at(m, step->offsets[1]);
    for (size_t quad = 0; quad < step->source_count - 2; quad++) {
        i32x4 words;
        memcpy(&words, quad_address(m, step, 2 + quad), sizeof words);
        words = i32x4_select(-wanted[quad], values[quad], words);
        memcpy(quad_address(m, step, 2 + quad), &words, sizeof words);
    }
    return step + 1;
}

static uint64_t fold2(enum ir_op op, unsigned bits, unsigned source_bits, uint64_t x, uint64_t y)
{
    return ir_fold(op, bits, source_bits, 0, (uint64_t[]){x, y});
}

/* A number wins over a NaN, and -0 is less than +0. */
static uint64_t combine_floats(enum ir_atomic atomic, unsigned bits, uint64_t old, uint64_t operand)
{
    unsigned wide = MAX(bits, 32);
    uint64_t x = bits == 16 ? fold2(IR_F2F, 32, 16, old, 0) : old,
             y = bits == 16 ? fold2(IR_F2F, 32, 16, operand, 0) : operand;
    if (atomic == IR_ATOMIC_FADD) {
        uint64_t sum = fold2(IR_FADD, wide, wide, x, y);
        return bits == 16 ? fold2(IR_F2F, 16, 32, sum, 0) : sum;
    }
    bool is_min = atomic == IR_ATOMIC_FMIN;
    if (fold2(IR_FEQ, 1, wide, x, y))
        return is_min ? old | operand : old & operand;
    return fold2(IR_FLT, 1, wide, is_min ? y : x, is_min ? x : y) || !fold2(IR_FEQ, 1, wide, x, x) ? operand : old;
}

static uint64_t combine(enum ir_atomic atomic, unsigned bits, uint64_t old, uint64_t operand, uint64_t comparand)
{
    static const uint8_t ops[] = {
        [IR_ATOMIC_ADD] = IR_IADD,  [IR_ATOMIC_AND] = IR_AND,   [IR_ATOMIC_OR] = IR_OR,     [IR_ATOMIC_XOR] = IR_XOR,
        [IR_ATOMIC_UMIN] = IR_UMIN, [IR_ATOMIC_UMAX] = IR_UMAX, [IR_ATOMIC_SMIN] = IR_SMIN, [IR_ATOMIC_SMAX] = IR_SMAX,
    };
    if (atomic < ARRAY_SIZE(ops))
        return fold2(ops[atomic], bits, bits, old, operand);
    if (atomic == IR_ATOMIC_EXCHANGE || atomic == IR_ATOMIC_COMPARE_EXCHANGE)
        return atomic == IR_ATOMIC_EXCHANGE || old == comparand ? operand : old;
    return combine_floats(atomic, bits, old, operand);
}

/* On failure `*expected` becomes what is there. */
static bool exchange(void *address, unsigned bytes, uint64_t *expected, uint64_t desired)
{
    const int order = __ATOMIC_SEQ_CST;
    switch (bytes) {
    case 8: return __atomic_compare_exchange_n((uint64_t *)address, expected, desired, false, order, order);
    case 4: return __atomic_compare_exchange_n((uint32_t *)address, (uint32_t *)expected, desired, false, order, order);
    case 2: return __atomic_compare_exchange_n((uint16_t *)address, (uint16_t *)expected, desired, false, order, order);
    default: return __atomic_compare_exchange_n((uint8_t *)address, (uint8_t *)expected, desired, false, order, order);
    }
}

static const struct step *atomic(struct machine *m, const struct step *step)
{
    union ir_access access = access_of(step);
    unsigned bits = step->result.bits;
    write_all_lanes(m, step->result, 0);
    for_each_bit(lane, m->mask & lanes_inside(m, step, bits / 8)) {
        uint8_t *address = lane_address(m, step, lane);
        uint64_t operand = read_lane(m, step->sources[IR_OPERAND], lane);
        uint64_t comparand = read_lane(m, step->sources[IR_COMPARAND], lane);
        uint64_t old = 0;
        if (access.flags & IR_ACCESS_OWNED) {
            old = read_memory(address, bits / 8);
            memcpy(address, &(uint64_t){combine(access.atomic, bits, old, operand, comparand)}, bits / 8);
        } else if (access.atomic == IR_ATOMIC_ADD && bits == 32) {
            old = __atomic_fetch_add((uint32_t *)address, operand, __ATOMIC_SEQ_CST);
        } else {
            while (!exchange(address, bits / 8, &old, combine(access.atomic, bits, old, operand, comparand)))
                ;
        }
        write_lane(m, step->result, lane, old);
    }
    return step + 1;
}

static const struct step *fence(struct machine *m UNUSED, const struct step *step)
{
    atomic_thread_fence(memory_order_acq_rel);
    return step + 1;
}

static const struct step *call(struct machine *m, const struct step *step)
{
    uint64_t (*function)(uint64_t, uint64_t, uint64_t, uint64_t);
    uint64_t words[5];
    for (unsigned i = 0; i < ARRAY_SIZE(words); i++)
        words[i] = read_lane(m, step->sources[i], 0);
    memcpy((void *)&function, &words[0], sizeof function);
    uint64_t result = function(words[1], words[2], words[3], words[4]);
    if (step->result.bits)
        write_all_lanes(m, step->result, result & low_bits(step->result.bits));
    return step + 1;
}

static const struct step *read_argument(struct machine *m, const struct step *step)
{
    write_all_lanes(m, step->result, (uintptr_t)m->argument);
    return step + 1;
}

/* The imm of `data` has become the table's address. */
static const struct step *read_table_address(struct machine *m, const struct step *step)
{
    write_all_lanes(m, step->result, step->imm);
    return step + 1;
}

static const struct step *read_clock(struct machine *m, const struct step *step)
{
    write_all_lanes(m, step->result, simd_read_cycle_counter());
    return step + 1;
}

static struct implementation implement_access(const struct step *step, unsigned bits)
{
    static handler *const handlers[][2] = {
        {load_8, store_8}, {load_16, store_16}, {load_32, store_32}, {load_64, store_64}};
    unsigned components = access_of(step).components;
    if (step->op == IR_LOAD && step->result.is_uniform)
        return (struct implementation){load_uniform, 2 + components};
    return (struct implementation){handlers[__builtin_ctz(bits / 8)][step->op == IR_STORE],
                                   is_contiguous(step, bits / 8) ? 3 : 6 + 5 * components};
}

struct implementation interpreter_implement_memory(const struct step *step)
{
    switch (step->op) {
    case IR_LOAD: return implement_access(step, step->result.bits);
    case IR_STORE: return implement_access(step, step->sources[IR_OPERAND].bits);
    case IR_LOAD_QUADS: return (struct implementation){load_quads, 3};
    case IR_STORE_QUADS: return (struct implementation){store_quads, 4};
    case IR_ATOMIC: return (struct implementation){atomic, 80};
    case IR_FENCE: return (struct implementation){fence, 1};
    case IR_CALL: return (struct implementation){call, 30};
    case IR_LOOK_UP: return (struct implementation){call, 6};
    case IR_ARGUMENT: return (struct implementation){read_argument, 1};
    case IR_DATA: return (struct implementation){read_table_address, 1};
    case IR_CLOCK: return (struct implementation){read_clock, 8};
    default: return (struct implementation){0};
    }
}
