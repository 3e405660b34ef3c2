// The table for the types U and S.
spirv_instruction(id = 138) S OpSRem(S dividend, S divisor);
spirv_instruction(id = 201) U OpBitFieldInsert(U base, U field, uint offset, uint count);
spirv_instruction(id = 202) S OpBitFieldSExtract(S base, uint offset, uint count);
spirv_instruction(id = 203) U OpBitFieldUExtract(U base, uint offset, uint count);
spirv_instruction(id = 204) U OpBitReverse(U base);
spirv_instruction(id = 205) U OpBitCount(U base);

void rows(U a)
{
    U b = U(operand(1)), c = U(operand(2));
    S sa = S(a), sb = S(b), sc = S(c), divisor = S(operand(3));
    uint shift = uint(operand(4)), count = uint(operand(5));
#include "integers.inc"
}

#undef U
#undef S
