#version 450

layout(vertices = 1) out;

struct Levels {
    float outer[4], inner[2];
};
layout(binding = 0) readonly buffer Patches { Levels patches[]; };

void main()
{
    for (int i = 0; i < 4; i++)
        gl_TessLevelOuter[i] = patches[gl_PrimitiveID].outer[i];
    for (int i = 0; i < 2; i++)
        gl_TessLevelInner[i] = patches[gl_PrimitiveID].inner[i];
}
