#version 450

layout(location = 0) in vec4 value;
layout(location = 0) out vec4 color;

void main()
{
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    if ((pixel.x / 3 + pixel.y / 5) % 3 == 0)
        discard;
    color = value;
}
