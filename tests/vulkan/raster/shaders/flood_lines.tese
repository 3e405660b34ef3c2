#version 450

layout(isolines) in;
layout(binding = 0) buffer Runs { uint runs[]; };

// The lines of all patches are numbered, and each starts at its number.
void main()
{
    gl_Position = vec4(4096 * gl_in[0].gl_Position.x + 4096 * gl_TessCoord.y + 64 * gl_TessCoord.x);
    atomicAdd(runs[2], 1);
}
