#version 450
#extension GL_EXT_shader_atomic_int64 : require
#extension GL_EXT_shader_explicit_arithmetic_types_int64 : require
// An invocation adds its amounts to one counter until it meets an odd one, and passes over multiples of four.

layout(local_size_x = 50) in;
layout(constant_id = 0) const uint VARIANT = 0;
layout(binding = 0) readonly buffer Amounts { uint amounts[]; };
layout(binding = 1) writeonly buffer Tickets { uint64_t tickets[]; };
layout(binding = 2) buffer Narrow { uint narrow[]; };
layout(binding = 2) buffer Wide { uint64_t wide[]; };
layout(push_constant) uniform Constants { uint counter; };

const uint TURNS = 3, IN_WIDE_WORD = 1, IN_WORKGROUP = 2;
shared uint local;

void main()
{
    if (VARIANT == IN_WORKGROUP) {
        if (gl_LocalInvocationIndex == 0)
            local = narrow[counter];
        barrier();
    }
    for (uint turn = 0; turn < TURNS; turn++) {
        uint i = gl_GlobalInvocationID.x * TURNS + turn, amount = amounts[i];
        if (amount % 4 == 0)
            continue;
        if (VARIANT == IN_WIDE_WORD)
            tickets[i] = atomicAdd(wide[counter], uint64_t(amount) << 20);
        else if (VARIANT == IN_WORKGROUP)
            tickets[i] = atomicAdd(local, amount);
        else
            tickets[i] = atomicAdd(narrow[counter], amount);
        if (amount % 2 == 1)
            break;
    }
    if (VARIANT == IN_WORKGROUP) {
        barrier();
        if (gl_LocalInvocationIndex == 0)
            narrow[counter] = local;
    }
}
