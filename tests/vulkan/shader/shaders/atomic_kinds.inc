/*
 * ALONE(function, cell, T, a, b, expected) puts a in the invocation's own cell, applies the function with b, and checks
 * both the old and the new value. In TOGETHER, each group of 8 invocations applies it to the cell of its first.
 */
#define ALONE(function, cell, T, a, b, expected) \
    INTEGER((STORE(cell, invocation, T(a)), int64_t(APPLY(function, cell, invocation, T(b)))), a) \
    INTEGER(int64_t(LOAD(cell, invocation)), expected)

#define TOGETHER(function, cell, T, a, b, expected) \
    INTEGER((STORE(cell, invocation, T(a)), wait(), APPLY(function, cell, leader, T(b)), wait(), \
             settled(int64_t(LOAD(cell, leader)))), expected)

#define INTEGERS(unsigned_cell, signed_cell, U, S, a, b, sa, sb, bits) \
    ALONE(Add, unsigned_cell, U, a, b, zero_extend(a + b, bits)) \
    ALONE(And, unsigned_cell, U, a, b, a & b) \
    ALONE(Or, unsigned_cell, U, a, b, a | b) \
    ALONE(Xor, unsigned_cell, U, a, b, a ^ b) \
    ALONE(Min, unsigned_cell, U, a, b, MIN(a, b)) \
    ALONE(Max, unsigned_cell, U, a, b, MAX(a, b)) \
    ALONE(Exchange, unsigned_cell, U, a, b, b) \
    INTEGER(SWAP(unsigned_cell, invocation, U(b ^ (a & 1)), U(a)), b) \
    INTEGER(LOAD(unsigned_cell, invocation), a & 1 ? b : a) \
    ALONE(Min, signed_cell, S, sa, sb, MIN(sa, sb)) \
    ALONE(Max, signed_cell, S, sa, sb, MAX(sa, sb)) \
    TOGETHER(Add, unsigned_cell, U, a, b, zero_extend(group_sum(table, 0, 1), bits))

/* The floats m and n are small whole numbers, whose sums are exact in any order. */
#define FLOATS(cell, F) \
    ALONE(Add, cell, F, m, n, m + n) \
    ALONE(Min, cell, F, m, n, MIN(m, n)) \
    ALONE(Max, cell, F, m, n, MAX(m, n)) \
    ALONE(Exchange, cell, F, m, n, n) \
    TOGETHER(Add, cell, F, m, n, group_sum(table, 2, 3))

INTEGERS(u32, s32, uint, int, a32, b32, sa32, sb32, 32)
INTEGERS(u64, s64, uint64_t, int64_t, a64, b64, sa64, sb64, 64)
FLOATS(f32, float)
