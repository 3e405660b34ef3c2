#version 450

layout(vertices = 3) out;
layout(location = 0) in vec4 values[];
layout(location = 0) out vec4 passed[];

void main()
{
    gl_out[gl_InvocationID].gl_Position = gl_in[gl_InvocationID].gl_Position;
    passed[gl_InvocationID] = values[gl_InvocationID];
    gl_TessLevelOuter[gl_InvocationID] = 2;
    gl_TessLevelInner[0] = 2;
}
