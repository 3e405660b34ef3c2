#version 450
#extension GL_EXT_demote_to_helper_invocation : require
#extension GL_EXT_spirv_intrinsics : require
#extension GL_EXT_terminate_invocation : require

// RequireFullQuadsKHR and QuadDerivativesKHR
spirv_execution_mode(extensions = ["SPV_KHR_quad_control"], capabilities = [5087], 5089);
spirv_execution_mode(5088);
spirv_instruction(id = 5111) bool OpGroupNonUniformQuadAnyKHR(bool predicate);

layout(constant_id = 0) const bool TERMINATES = false;
layout(binding = 0) buffer Visits { uint visits[]; };
layout(location = 0) out vec4 color;

void main()
{
    ivec2 at = ivec2(gl_FragCoord.xy);
    uint pixel = 8 * at.y + at.x;
    bool leaves = (at.x + at.y) % 3 == 0;
    atomicAdd(visits[pixel], 1);
    color = vec4(0, 0, OpGroupNonUniformQuadAnyKHR(pixel % 5 == 0), 1);
    if (TERMINATES) {
        // A demoted invocation would never get out of this loop.
        while (leaves)
            terminateInvocation;
    } else {
        if (leaves)
            demote;
        color.xy = vec2(dFdxFine(float(pixel * pixel)), dFdyFine(float(helperInvocationEXT())));
    }
    atomicAdd(visits[pixel], 2);
}
