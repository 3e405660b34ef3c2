#version 450
// Each point has four rows of the target. In the layer of each invocation, it fills two of them with a strip.

layout(points, invocations = 3) in;
layout(triangle_strip, max_vertices = 24) out;
layout(constant_id = 0) const int SIZE = 1;
layout(location = 0) out vec4 value;

void main()
{
    for (int bar = 0; bar < 2; bar++) {
        int steps = 1 + (gl_PrimitiveIDIn + gl_InvocationID + bar) % 5;
        for (int i = 0; i < 2 * (steps + 1); i++) {
            vec2 pixel = vec2(8 * (i / 2), 4 * gl_PrimitiveIDIn + 2 * bar + i % 2);
            gl_Position = vec4(2 * pixel / SIZE - 1, 0, 1);
            gl_Layer = gl_InvocationID;
            value = vec4(gl_PrimitiveIDIn, gl_InvocationID, bar, 1);
            EmitVertex();
        }
        EndPrimitive();
    }
}
