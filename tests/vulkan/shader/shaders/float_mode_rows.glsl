// The rows for the type F of BITS bits. Each result lies at the start of 64 bits.
layout(binding = 1) buffer NAMED(Results) { F NAMED(results)[]; };
spirv_instruction(extensions = ["SPV_KHR_fma"], capabilities = [6030], id = 4427) F NAMED(fused)(F a, F b, F c);

#define ROW(number) NAMED(results)[(invocation * ROWS + number) * (64 / BITS)]

void NAMED(rows)()
{
    F a = FROM_BITS(operands[4 * invocation]);
    F b = FROM_BITS(operands[4 * invocation + 1]);
    F c = FROM_BITS(operands[4 * invocation + 2]);
    uint64_t word = operands[4 * invocation + 3];
    int64_t n = int64_t(word) >> (invocation % 64);
    ROW(0) = a + c;
    ROW(1) = a - c;
    ROW(2) = a * b;
    ROW(3) = a / b;
    ROW(4) = sqrt(a);
    ROW(5) = NAMED(fused)(a, b, c);
    precise F unfused = a * b + c;
    ROW(6) = unfused;
    ROW(7) = -a;
    ROW(8) = F(n);
    ROW(9) = F(uint64_t(n));
    ROW(10) = F(int(n));
    ROW(11) = F(uint(n));
    ROW(12) = F(uint64BitsToDouble(word));
    ROW(13) = ldexp(a, int(invocation % 64) - 32);
    ROW(14) = subgroupShuffleXor(a, 0);
    ROW(15) = subgroupClusteredAdd(a, 2);
    ROW(16) = a;
    ROW(17) = a;
    atomicAdd(ROW(16), c);
    ROW(18) = atomicMin(ROW(17), c);

    // All lanes of one workgroup add 1.75 units in the last place to the 1 that follows the rows.
    if (gl_WorkGroupID.x == 0)
        atomicAdd(NAMED(results)[gl_NumWorkGroups.x * 64 * ROWS * (64 / BITS)],
                  ldexp(F(1.75), BITS == 16 ? -10 : BITS == 32 ? -23 : -52));
}

#undef F
#undef BITS
#undef NAMED
#undef FROM_BITS
#undef ROW
