#version 450

layout(binding = 0) uniform samplerCube cube;
layout(binding = 1) readonly buffer Directions { vec4 directions[]; };
layout(location = 0) out vec4 color;

void main()
{
    color = textureLod(cube, directions[int(gl_FragCoord.x)].xyz, 0);
}
