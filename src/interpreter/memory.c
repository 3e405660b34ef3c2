/* Memory, and the rest of the world outside the registers. */
#include <x86intrin.h>

#include "interpreter/machine.h"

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

/* Gives a lane's address, and how many of its components are inside the limit. */
static ALWAYS_INLINE uint8_t *locate(const struct machine *m, const struct step *step, unsigned lane, unsigned bytes,
                                     unsigned *count)
{
    union ir_access access = access_of(step);
    uint32_t offset = m->cells[step->cells[IR_OFFSET]].words[lane], limit = m->cells[step->cells[IR_LIMIT]].words[lane];
    *count = access.components;
    if (step->sources[IR_LIMIT].bits && (uint64_t)offset + (uint64_t)*count * bytes > limit)
        *count = offset < limit && !(access.flags & IR_ACCESS_WHOLE) ? (limit - offset) / bytes : 0;
    return to_pointer(((const uint64_t *)&m->cells[step->cells[IR_BASE]])[lane] + offset + access.displacement);
}

static ALWAYS_INLINE uint64_t read_memory(const uint8_t *address, unsigned bytes)
{
    typedef __attribute__((aligned(1))) uint64_t any_u64;
    typedef __attribute__((aligned(1))) uint32_t any_u32;
    typedef __attribute__((aligned(1))) uint16_t any_u16;
    return bytes == 4   ? *(const any_u32 *)address
           : bytes == 8 ? *(const any_u64 *)address
           : bytes == 2 ? *(const any_u16 *)address
                        : *address;
}

static ALWAYS_INLINE void write_memory(uint8_t *address, unsigned bytes, uint64_t value)
{
    if (bytes == 4)
        memcpy(address, &value, 4);
    else
        memcpy(address, &value, bytes);
}

/* The components follow one another in the registers. */
static struct operand component(struct operand first, unsigned index)
{
    first.cell += index * cells_for(first.bits);
    return first;
}

static const struct step *load_uniform(struct machine *m, const struct step *step)
{
    unsigned bytes = step->result.bits / 8, count;
    const uint8_t *address = locate(m, step, 0, bytes, &count);
    for (unsigned i = 0; i < access_of(step).components; i++, address += bytes)
        write_all_lanes(m, component(step->result, i), i < count ? read_memory(address, bytes) : 0);
    return step + 1;
}

/* Inactive lanes read too wherever machine code lets them: derivatives see their values. */
static ALWAYS_INLINE const struct step *load_lanes(struct machine *m, const struct step *step, unsigned bits)
{
    union ir_access access = access_of(step);
    struct operand result = {step->result.cell, bits, false}, limit = step->sources[IR_LIMIT];
    bool any_lane_may_read =
        access.flags & IR_ACCESS_SAFE || (limit.bits && limit.is_uniform && step->sources[IR_BASE].is_uniform);
    for (unsigned i = 0; i < access.components; i++)
        write_all_lanes(m, component(result, i), 0);
    for_each_bit(lane, any_lane_may_read ? m->all_lanes : m->mask) {
        unsigned count;
        const uint8_t *address = locate(m, step, lane, bits / 8, &count);
        for (unsigned i = 0; i < count; i++, address += bits / 8)
            write_lane(m, component(result, i), lane, read_memory(address, bits / 8));
    }
    return step + 1;
}

/* What inactive lanes read may be changing on another thread, and is not used. */
__attribute__((no_sanitize("thread"))) static const struct step *load(struct machine *m, const struct step *step)
{
    return step->result.bits == 32 ? load_lanes(m, step, 32) : load_lanes(m, step, step->result.bits);
}

static const struct step *store(struct machine *m, const struct step *step)
{
    unsigned bytes = step->sources[IR_OPERAND].bits / 8;
    for_each_bit(lane, access_of(step).flags & IR_ACCESS_ALL_LANES ? m->all_lanes : m->mask) {
        unsigned count;
        uint8_t *address = locate(m, step, lane, bytes, &count);
        for (unsigned i = 0; i < count; i++, address += bytes)
            write_memory(address, bytes, read_lane(m, step->sources[IR_OPERAND + i], lane));
    }
    return step + 1;
}

/* A word for each lane, one after another, with no limit and no lane left out. */
static const struct step *move_vector(struct machine *m, const struct step *step)
{
    unsigned count;
    uint8_t *address = locate(m, step, 0, sizeof(uint32_t), &count);
    union vector_register *cell = &m->cells[step->op == IR_LOAD ? step->result.cell : step->sources[IR_OPERAND].cell];
    for (size_t half = 0; half <= m->all_lanes >> (LANE_COUNT - 1); half++) {
        uint8_t *memory = address + half * sizeof *cell / 2, *lanes = (uint8_t *)cell + half * sizeof *cell / 2;
        memcpy(step->op == IR_LOAD ? lanes : memory, step->op == IR_LOAD ? memory : lanes, sizeof *cell / 2);
    }
    return step + 1;
}

static uint32_t *quad_address(const struct machine *m, const struct step *step, uint32_t source)
{
    return (uint32_t *)to_pointer(read_lane(m, step->sources[source], 0) + access_of(step).displacement);
}

static const struct step *load_quads(struct machine *m, const struct step *step)
{
    for (size_t quad = 0; quad < step->source_count; quad++)
        memcpy(&m->cells[step->result.cell].words[4 * quad], quad_address(m, step, quad), 4 * sizeof(uint32_t));
    return step + 1;
}

static const struct step *store_quads(struct machine *m, const struct step *step)
{
    for (size_t quad = 0; quad < step->source_count - 2; quad++) {
        const uint32_t *values = &m->cells[step->cells[0]].words[4 * quad],
                       *wanted = &m->cells[step->cells[1]].words[4 * quad];
        uint32_t *words = quad_address(m, step, 2 + quad), merged[4];
        for (unsigned i = 0; i < 4; i++)
            merged[i] = (values[i] & -wanted[i]) | (words[i] & (wanted[i] - 1));
        memcpy(words, merged, sizeof merged);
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
    unsigned bits = step->result.bits;
    write_all_lanes(m, step->result, 0);
    for_each_bit(lane, m->mask) {
        unsigned count;
        uint8_t *address = locate(m, step, lane, bits / 8, &count);
        uint64_t old = 0, operand = read_lane(m, step->sources[IR_OPERAND], lane),
                 comparand = read_lane(m, step->sources[IR_COMPARAND], lane);
        while (count &&
               !exchange(address, bits / 8, &old, combine(access_of(step).atomic, bits, old, operand, comparand)))
            ;
        write_lane(m, step->result, lane, old);
    }
    return step + 1;
}

static const struct step *call(struct machine *m, const struct step *step)
{
    uint64_t (*function)(uint64_t, uint64_t, uint64_t, uint64_t), words[5];
    for (unsigned i = 0; i < ARRAY_SIZE(words); i++)
        words[i] = read_lane(m, step->sources[i], 0);
    memcpy((void *)&function, &words[0], sizeof function);
    uint64_t result = function(words[1], words[2], words[3], words[4]);
    if (step->result.bits)
        write_all_lanes(m, step->result, result);
    return step + 1;
}

/* The imm of `data` has become the table's address. */
static const struct step *look_around(struct machine *m, const struct step *step)
{
    write_all_lanes(m, step->result,
                    step->op == IR_ARGUMENT ? (uintptr_t)m->argument
                    : step->op == IR_DATA   ? step->imm
                                            : __rdtsc());
    return step + 1;
}

static bool moves_vector(const struct step *step, unsigned bits, unsigned needed_flag)
{
    union ir_access access = access_of(step);
    return step->offset_stride == sizeof(uint32_t) && bits == 32 && access.components == 1 &&
           access.flags & needed_flag && step->sources[IR_BASE].is_uniform && !step->sources[IR_LIMIT].bits;
}

handler *interpreter_memory_handler(const struct step *step)
{
    switch (step->op) {
    case IR_LOAD:
        return step->result.is_uniform                                 ? load_uniform
               : moves_vector(step, step->result.bits, IR_ACCESS_SAFE) ? move_vector
                                                                       : load;
    case IR_STORE: return moves_vector(step, step->sources[IR_OPERAND].bits, IR_ACCESS_ALL_LANES) ? move_vector : store;
    case IR_LOAD_QUADS: return load_quads;
    case IR_STORE_QUADS: return store_quads;
    case IR_ATOMIC: return atomic;
    case IR_CALL:
    case IR_LOOK_UP: return call;
    case IR_ARGUMENT:
    case IR_DATA:
    case IR_CLOCK: return look_around;
    default: return NULL;
    }
}
