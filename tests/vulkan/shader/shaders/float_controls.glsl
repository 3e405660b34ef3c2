// The table for the type F of BITS bits, with DenormPreserve, SignedZeroInfNanPreserve and RoundingModeRTE.
#include "table.glsl"

spirv_execution_mode(capabilities = [4464], 4459, BITS);
spirv_execution_mode(capabilities = [4466], 4461, BITS);
spirv_execution_mode(capabilities = [4467], 4462, BITS);

spirv_instruction(id = 181) bool OpFUnordEqual(F a, F b);
spirv_instruction(id = 182) bool OpFOrdNotEqual(F a, F b);
spirv_instruction(id = 185) bool OpFUnordLessThan(F a, F b);
spirv_instruction(id = 187) bool OpFUnordGreaterThan(F a, F b);
spirv_instruction(id = 189) bool OpFUnordLessThanEqual(F a, F b);
spirv_instruction(id = 191) bool OpFUnordGreaterThanEqual(F a, F b);
spirv_instruction(set = "GLSL.std.450", id = 79) F NMin(F a, F b);
spirv_instruction(set = "GLSL.std.450", id = 80) F NMax(F a, F b);
spirv_instruction(set = "GLSL.std.450", id = 81) F NClamp(F x, F low, F high);

F unfused(F a, F b, F c)
{
    precise F result = a * b + c;
    return result;
}

void main()
{
    F a = F(float_operand(0)), b = F(float_operand(1)), c = F(float_operand(2));
    double unrounded = float_operand(3);
    int64_t n = int64_t(operand(4));
#include "float_controls.inc"
}
