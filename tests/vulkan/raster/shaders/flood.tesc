#version 450

layout(vertices = 1) out;
layout(binding = 0) buffer Runs { uint runs[]; };

void main()
{
    gl_out[gl_InvocationID].gl_Position = gl_in[0].gl_Position;
    gl_TessLevelOuter = float[](64, 64, 64, 64);
    gl_TessLevelInner = float[](64, 64);
    atomicAdd(runs[1], 1);
}
