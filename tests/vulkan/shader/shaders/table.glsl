// The shader's side of table.h.
#extension GL_EXT_shader_explicit_arithmetic_types : require
#extension GL_EXT_spirv_intrinsics : require

layout(local_size_x = 64) in;
layout(constant_id = 0) const uint VARIANT = 0;

const uint INVOCATIONS = 128;
layout(binding = 0) readonly buffer Operands { uint64_t operands[]; };
layout(binding = 1) writeonly buffer Results { uint64_t results[]; };

uint invocation = gl_GlobalInvocationID.x;
uint row = 0;

uint64_t operand(uint number)
{
    return operands[number * INVOCATIONS + invocation];
}

double float_operand(uint number)
{
    return uint64BitsToDouble(operand(number));
}

void put(uint64_t result)
{
    results[row++ * INVOCATIONS + invocation] = result;
}

#define INTEGER(shader, host) put(uint64_t(shader));
#define FLOAT(shader, host, tolerance) put(doubleBitsToUint64(double(shader)));
