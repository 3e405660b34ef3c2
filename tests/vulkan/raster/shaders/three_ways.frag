#version 450

layout(location = 0) in vec4 value;
layout(location = 1) noperspective in vec3 on_screen;
layout(location = 2) flat in vec2 provoked;
layout(location = 0) out vec4 color;

void main()
{
    color = value + vec4(on_screen, gl_FragCoord.z) + vec4(provoked, gl_FrontFacing, gl_FragCoord.w);
}
