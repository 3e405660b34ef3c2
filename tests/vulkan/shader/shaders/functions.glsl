// The table for the type F, its vector V3 and its matrix M3.
spirv_instruction(id = 140) F OpFRem(F dividend, F divisor);

void rows(F a)
{
    F b = F(float_operand(1)), c = F(float_operand(2)), t = F(float_operand(3)), quarters = F(float_operand(4)), whole;
    V3 u = V3(a, b, c), v = V3(t, a, b);
    M3 m = M3(8, a, b, c, 8, t, b, a, 8);
    int exponent;
#include "functions.inc"
#ifndef IS_DOUBLE
#include "elementary.inc"
#endif
}

#undef F
#undef V3
#undef M3
