#version 450
#extension GL_GOOGLE_include_directive : require
#include "flood.glsl"

layout(lines, invocations = 32) in;
layout(triangle_strip, max_vertices = 3) out;
layout(constant_id = 0) const int SIZE = 1;
layout(location = BALLAST, xfb_buffer = 0, xfb_offset = 0, xfb_stride = 4) out int captured;
layout(binding = 0) buffer Runs { uint runs[]; };

// Every eighth invocation covers one pixel, and these go round the target row by row.
void main()
{
    atomicAdd(runs[3], 1);
    if (gl_InvocationID % 8 != 0)
        return;
    int number = int(round(min(gl_in[0].gl_Position.x, gl_in[1].gl_Position.x))) * 4 + gl_InvocationID / 8;
    for (int corner = 0; corner < 3; corner++) {
        vec2 pixel = vec2(number % SIZE, number / SIZE % SIZE) + 1.5 * vec2(corner & 1, corner >> 1);
        gl_Position = vec4(pixel * 2 / SIZE - 1, depth_of(number), 1);
        fill_ballast(number);
        captured = number;
        EmitVertex();
    }
}
