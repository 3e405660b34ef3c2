// What the shaders of atomic_kinds.inc share.
#extension GL_EXT_shader_atomic_float : require
#extension GL_EXT_shader_atomic_float2 : require
#extension GL_EXT_shader_atomic_int64 : require
#extension GL_KHR_memory_scope_semantics : require
#include "table.glsl"

uint leader = invocation & ~7u;
uint64_t a64 = operand(0), b64 = operand(1);
uint a32 = uint(a64), b32 = uint(b64);
int64_t sa64 = int64_t(a64), sb64 = int64_t(b64);
int sa32 = int(a64), sb32 = int(b64), m = int(operand(2)), n = int(operand(3));

void wait()
{
    controlBarrier(gl_ScopeWorkgroup, gl_ScopeWorkgroup,
                   gl_StorageSemanticsBuffer | gl_StorageSemanticsShared | gl_StorageSemanticsImage,
                   gl_SemanticsAcquireRelease);
}

// Keeps the next row from storing while others still load.
int64_t settled(int64_t value)
{
    wait();
    return value;
}

#define RELAXED gl_ScopeWorkgroup, 0, gl_SemanticsRelaxed
